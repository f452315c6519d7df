"""A clerk types a year's bills month by month, and never adds them up."""

import pytest
from playwright.sync_api import expect

from tests.browser.steps import faults, first_administrator, go_to_table, new_mask_study, open_row

pytestmark = pytest.mark.first_pass_only


def test_a_new_row_is_typed_month_by_month(window, server):
    page = first_administrator(window, server)
    new_mask_study(page)
    go_to_table(page, "A.2")
    row = open_row(page, "Electricity")
    row.get_by_role("button", name="More").click()
    row.get_by_label("Specification").fill("10 kV")
    row.get_by_role("button", name="Enter it month by month").click()
    expect(row.locator(".month-boxes input").first).to_be_focused()
    for figure in ["100.1", "50.2", "1000", *["100"] * 8]:
        page.keyboard.type(figure)
        page.keyboard.press("Tab")
    expect(row.locator("[name=amount]")).to_have_value("1950.3")
    assert faults(page) == []
    page.keyboard.press("Enter")
    saved = page.locator(".saved-row", has_text="10 kV")
    expect(saved).to_contain_text("1,950.3")
    expect(saved.locator(".remark")).to_contain_text(["No figure for", "(1,000)"])
    assert faults(page) == []
    saved.get_by_role("link", name="Monthly figures").click()
    expect(page.locator(".months > div")).to_have_count(12)
    page.set_viewport_size({"width": 375, "height": 900})
    assert faults(page) == []
