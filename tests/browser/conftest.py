import os
import re
import shutil

import pytest
from playwright.sync_api import Locator, expect, sync_playwright

from tests.browser.axe import provide_axe

BROWSERS = [
    os.environ.get("CFPWEB_CHROMIUM", ""),
    "chromium-headless-shell",  # The same engine, without the cost of a browser's own interface.
    "chromium",
    "chromium-browser",
    "google-chrome",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
]
FEATURES_OFF = [
    "RenderDocument",  # A new frame for each page costs a sixth of the browser's time.
    # This list replaces Playwright's. These of its own keep input prompt, and the browser off the network.
    "AvoidUnnecessaryBeforeUnloadCheckSync",
    "HttpsFirstBalancedModeAutoEnable",
    "HttpsUpgrades",
    "MediaRouter",
    "NetworkTimeServiceQuerying",
    "OptimizationHints",
    "PaintHolding",
    "PreconnectToSearch",
]
FLAGS = [
    "--disable-background-networking",
    f"--disable-features={','.join(FEATURES_OFF)}",
    # No page lives long enough to repay the optimising compilers, or many small collections.
    "--js-flags=--no-turbofan --no-maglev --min-semi-space-size=64 --single-threaded-gc"
    " --no-flush-bytecode --no-incremental-marking --initial-old-space-size=512",
]

expect.set_options(timeout=30_000)


def is_fault(note):
    """Not the status of a page that is refused or missing, nor a request to a server that the test has stopped."""
    refused = note.location["url"] == note.page.url and re.search("status of 40[34]", note.text)
    return note.type == "error" and not refused and "net::ERR_" not in note.text


@pytest.fixture(autouse=True)
def whole_pages(monkeypatch):
    """Playwright goes on once a page starts to arrive. Counting needs all of it, and typing needs its scripts."""

    def waiting(action):
        def act(locator, *args, **kwargs):
            action(locator, *args, **kwargs)
            locator.page.wait_for_load_state()

        return act

    for name in ("click", "dblclick", "press"):
        monkeypatch.setattr(Locator, name, waiting(getattr(Locator, name)))


@pytest.fixture(scope="package")
def chromium():
    """The system's. It must end with this package, since Django refuses queries while Playwright's event loop runs."""
    program = next(filter(None, map(shutil.which, BROWSERS)), None)
    assert program, "Install Chromium, or name it in CFPWEB_CHROMIUM."
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=program, args=FLAGS) as browser:
        yield browser


@pytest.fixture
def window(chromium):
    """Opens a window with cookies of its own. No page may raise a script error, or log one."""
    failures = []

    def open_window(url, locale, width=1360):
        context = chromium.new_context(base_url=url, locale=locale, viewport={"width": width, "height": 900})
        provide_axe(context)
        page = context.new_page()
        page.on("pageerror", lambda error: failures.append(error))
        page.on("console", lambda note: is_fault(note) and failures.append(f"{page.url}: {note.text}"))
        return page

    yield open_window
    for context in chromium.contexts:
        context.close()
    assert failures == []
