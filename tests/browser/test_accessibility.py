"""Follows the links of the demo as each role, and has axe check one page of each kind."""

import re
from urllib.parse import urlsplit

import pytest
from django.urls import resolve

from tests.browser.steps import faults, send
from tests.stack import POSTGRES, site, until

FILES = {"workbook", "table_csv", "export", "frozen_file", "label", "evidence", "file", "find"}


def kind(url):
    match = resolve(urlsplit(url).path)
    return match.url_name, match.kwargs.get("page"), match.kwargs.get("group")


def pages(page):
    """Leaves the window on each kind of page in turn."""
    waiting, seen = ["/"], {kind("/")}
    while waiting:
        assert page.goto(waiting.pop()).ok, page.url
        links = page.eval_on_selector_all("a[href^='/']", "links => links.map(link => link.href)")
        yield kind(page.url)
        for url in links:
            if kind(url) not in seen and kind(url)[0] not in FILES:
                seen.add(kind(url))
                waiting.append(url.partition("#")[0])


@pytest.mark.skipif(bool(POSTGRES), reason="the demo is always on SQLite")
@pytest.mark.parametrize(("locale", "width"), [("zh-CN", 1360), ("en", 375)])
def test_every_kind_of_page_passes(window, tmp_path, locale, width):
    found, visited = [], set()
    with site(tmp_path, "demo") as server:
        until(lambda: not server.sql("SELECT 1 FROM jobs_job WHERE state != 'done'", "demo"))
        for role in ("admin", "clerk"):
            page = window(server.url, locale, width)
            page.goto("/login/")
            found += faults(page)
            send(page.locator("main"), username=role, password=re.search(rf"{role} +(\S+)", server.greeting)[1])
            page.wait_for_url("/")
            for name, *_rest in pages(page):
                visited.add(name)
                found += faults(page)
        page.goto("/nowhere/")
        found += faults(page)
    assert visited >= {"home", "table", "results_page", "findings", "library", "people", "issue", "trace", "submit"}
    assert not found, "\n".join(found)
