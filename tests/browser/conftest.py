import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

expect.set_options(timeout=30_000)


@pytest.fixture
def window():
    """Opens a window of the system's Chromium. No page may raise a script error."""
    names = [os.environ.get("CFPWEB_CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome"]
    names.append("/Applications/Google Chrome.app/Contents/MacOS/Google Chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    assert program, "Install Chromium, or name it in CFPWEB_CHROMIUM."
    failures = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=["--disable-background-networking"])

        def open_window(url, locale):
            page = browser.new_context(base_url=url, locale=locale, viewport={"width": 1360, "height": 900}).new_page()
            page.on("pageerror", lambda error: failures.append(error))
            return page

        yield open_window
        browser.close()
    assert failures == []
