"""Reads the demo: its dashboard, and as each role one page of each kind, which axe checks."""

import re
from urllib.parse import urlsplit

import pytest
from django.urls import resolve
from playwright.sync_api import expect

from tests.browser.steps import faults, send, side
from tests.stack import Stack, until

FILES = {"workbook", "table_csv", "export", "frozen_file", "label", "evidence", "file", "find", "rule_file"}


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


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    """Shared, so its tests only read. It is always on SQLite."""
    with Stack(tmp_path_factory.mktemp("demo"), postgres=False) as stack:
        stack.start_web("demo")
        until(lambda: not stack.sql("SELECT 1 FROM jobs_job WHERE state != 'done'", "demo"))
        yield stack
        stack.assert_clean_log()


def log_in(page, demo, role):
    send(page.locator("main"), username=role, password=re.search(rf"{role} +(\S+)", demo.greeting)[1])
    page.wait_for_url("/")


def test_the_demo_shows_studies_in_several_states(window, demo):
    page = window(demo.url, "zh-CN")
    page.goto("/")
    log_in(page, demo, "consultant")
    expect(page.locator("td [class*=state-]")).to_have_text(
        ["已提交", "已批准", "已退回", "已签发", "填报中", "已签发"]
    )
    expect(page.get_by_text("无待处理项")).to_have_count(5)
    page.get_by_role("button", name="English").click()
    page.get_by_role("link", name="珍珠保湿面膜").click()
    side(page, "Emission factors")
    expect(page.locator("tr", has_text="淡水珍珠")).to_contain_text("淡水有核珍珠 直径 9–12 mm 84.59 kg CO₂e/kg")


@pytest.mark.parametrize(("locale", "width"), [("zh-CN", 1360), ("en", 375)])
def test_every_kind_of_page_passes(window, demo, locale, width):
    found, visited = [], set()
    for role in ("admin", "clerk"):
        page = window(demo.url, locale, width)
        page.goto("/login/")
        found += faults(page)
        log_in(page, demo, role)
        for name, *_rest in pages(page):
            visited.add(name)
            found += faults(page)
    page.goto("/nowhere/")
    found += faults(page)
    assert visited >= {"home", "table", "results_page", "findings", "library", "people", "issue", "trace", "submit"}
    assert not found, "\n".join(found)
