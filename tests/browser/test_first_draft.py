"""From an empty install to a draft PDF of 30 rows, by the steps that the guide counts."""

import pytest
from playwright.sync_api import expect

from tests.browser.steps import faults, first_administrator, new_mask_study
from tests.reports.reading import pdf_pages
from tests.sheets.books import book

pytestmark = pytest.mark.first_pass_only

WATER = [["自来水", 100 * n, "t", f"{n} 号车间"] for n in range(1, 16)]
POWER = [["电力", 1000 * n, "kWh", f"{n} 号电表"] for n in range(1, 16)]
LEDGER = [
    ["名称", "年消耗量", "单位", "备注"],
    *WATER,
    *POWER,
    [],
    ["产品产出"],
    ["产品名称", "产量", "单位"],
    ["面膜", 5000, "片"],
]


def test_the_next_step_button_leads_to_a_draft(window, server, tmp_path):
    (tmp_path / "ledger.xlsx").write_bytes(book({"台账": LEDGER}))
    page = first_administrator(window, server)
    new_mask_study(page)
    page.get_by_text("Next step: Bring in the data").click()
    page.get_by_label("File").set_input_files(tmp_path / "ledger.xlsx")
    expect(page.locator("main")).to_contain_text("To add: 30.")
    assert faults(page) == []
    page.get_by_role("button", name="Import").click()
    page.get_by_text("Next step: Match factors").click()
    expect(page.locator("h1")).to_have_text("Suggested factors")
    assert faults(page) == []
    page.get_by_role("button", name="Confirm the ticked factors").click()
    with page.expect_download(timeout=120_000) as download:
        page.get_by_text("Next step: Get a draft PDF").click()
    total = (12_000 * 0.168 + 120_000 * 0.5777) / 5000
    assert f"{total:.4g}kg" in pdf_pages(download.value.path().read_bytes())[1]
    expect(page.get_by_text("Next step: Settle the findings")).to_be_visible()
