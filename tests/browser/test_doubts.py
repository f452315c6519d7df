"""Saving one row raises and settles doubts about another, without a reload."""

import pytest
from playwright.sync_api import expect

from tests.browser.steps import faults, fill, first_administrator, go_to_table, new_mask_study, save_row, send

pytestmark = pytest.mark.first_pass_only


def test_a_doubt_follows_the_edits_of_other_rows(window, server):
    page = first_administrator(window, server)
    new_mask_study(page)
    go_to_table(page, "A.2")
    page.evaluate("window.neverReloaded = true")
    fill(page, output__amount="480万")
    send(
        page.locator("[data-section=emissions] .open-row"),
        flow="waste:landfill",
        name="废料",
        amount="5500",
        unit="t",
    )
    doubt = page.locator(".saved-row", has_text="废料").locator(".doubt")
    expect(page.locator(".saved-row", has_text="废料")).to_be_visible()
    expect(doubt).to_have_count(0)

    save_row(page, "Pearl extract", amount="3.5", unit="t")
    expect(doubt).to_contain_text("5,500 t")
    assert faults(page) == []

    send(page.locator("[data-section=materials] .open-row").last, name="基料", amount="6000", unit="t")
    expect(doubt).to_have_count(0)
    assert page.evaluate("window.neverReloaded")
