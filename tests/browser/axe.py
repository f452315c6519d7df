"""Checks a page with axe."""

import json
from pathlib import Path

from axe_playwright_python.base import AXE_SCRIPT

from tests.stack import SECOND_PASS

LOAD = f"window.loadAxe = function () {{ {AXE_SCRIPT}\n}};"
RUN = Path(__file__).with_suffix(".js").read_text()

_looks_that_passed = []


def provide_axe(context):
    """To each of its pages. It does nothing until a page is checked."""
    context.add_init_script(LOAD + RUN)


def violations(page, only_fit=False):
    """`only_fit` leaves the one rule whose outcome turns on how long the words are."""
    if SECOND_PASS:  # The first pass has checked the same pages, and axe reads no database.
        return []
    outcome = page.evaluate("given => runAxe(...JSON.parse(given))", json.dumps([only_fit, _looks_that_passed]))
    _looks_that_passed.extend(outcome["passed"])
    return [f"{rule}: {' '.join(markup.split())[:150]}" for rule, markup in outcome["found"]]
