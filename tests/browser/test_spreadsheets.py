"""From a factory's own workbook to a footprint, with no amount typed."""

import pytest
from playwright.sync_api import expect

from tests.browser.steps import faults, first_administrator, go_to_table, new_mask_study, side
from tests.sheets.books import book

pytestmark = pytest.mark.first_pass_only

MONTHS = [f"{n}月" for n in range(1, 13)]
UNTIDY = {
    "物料": [
        ["示例化妆品有限公司 2025 年物料台账"],
        ["制表人：统计员", None, "制表日期：2026年1月8日"],
        [],
        ["序號", "物料名稱", "年消耗量", "運輸", None],
        [None, None, None, "運輸方式", "運輸距離（km）"],
        [1, "甘油（公噸）", "２.４", "汽运", "1,200"],
        [2, "自来水", "3,600 吨", "/", "/"],
        ["……"],
        [None, "合计", 3602.4],
        [],
        ["产品产出"],
        ["产品名称", "产量", "单位"],
        ["珍珠面膜", 480, "万片"],
    ],
    "能源": [["能源名称", "单位", *MONTHS, "合计"], ["电力", "万度", *[1.5] * 12, 18]],
}
PASTE = """text => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    document.activeElement.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true, cancelable: true}));
}"""


def test_an_untidy_workbook_becomes_a_footprint(window, server, tmp_path):
    (tmp_path / "台账.xlsx").write_bytes(book(UNTIDY, {"物料": ["A1:E1", "A4:A5", "B4:B5", "C4:C5", "D4:E4"]}))
    plant = 2400 * 2.16 + 3600 * 0.168 + 2.4 * 1200 * 0.2157 + 180_000 * 0.5777 + 6 * 1530

    page = first_administrator(window, server)
    new_mask_study(page, "示例化妆品有限公司", "珍珠面膜")

    side(page, "Spreadsheets")
    page.get_by_label("File").set_input_files(tmp_path / "台账.xlsx")
    expect(page.locator("main")).to_contain_text("To add: 3. To change: 0.")
    page.get_by_role("button", name="Import").click()

    go_to_table(page, "A.2")
    page.locator("[data-section=emissions] .open-row [name=name]").focus()
    page.evaluate(PASTE, "HFC-134a\t6\tkg\n")
    page.get_by_role("button", name="The whole period").click()
    page.get_by_role("button", name="Import").click()
    expect(page.locator(".saved-row")).to_have_count(4)

    page.get_by_role("link", name="Emission factors").first.click()
    page.get_by_role("link", name="Suggest factors").click()
    page.locator("[value='library:tw-glycerol']").check()  # A stand-in, so not ticked in advance.
    page.get_by_role("button", name="Confirm the ticked factors").click()
    expect(page.get_by_text("All chosen")).to_be_visible()
    page.get_by_role("button", name="Calculate").click()
    expect(page.locator(".headline b").first).to_have_text(f"{plant / 4_800_000:.4g}")


def test_the_preview_settles_a_file_without_a_second_upload(window, server, tmp_path):
    (tmp_path / "领料.csv").write_text(
        "领料汇总\n名称,数量,单位\n甘油,若干,kg\n膜布,21,kg\n香精,70,kg\n合计,,\n", "utf-8"
    )
    page = first_administrator(window, server)
    new_mask_study(page)
    side(page, "Spreadsheets")
    page.get_by_label("File").set_input_files(tmp_path / "领料.csv")
    expect(page.locator("#open li")).to_have_count(2)
    assert faults(page) == []

    page.get_by_label("B3").fill("12")
    page.get_by_label("B3").press("Enter")
    page.get_by_label("What are these amounts for?").fill("1 万片")
    page.get_by_role("button", name="Take this").click()
    page.locator("[data-cell=B5]").click()
    page.keyboard.type("7")
    page.get_by_role("button", name="Correct").click()
    expect(page.locator("#counted")).to_contain_text("For 1 片 of Mask: 4 g of materials.")
    page.set_viewport_size({"width": 390, "height": 800})
    assert faults(page) == []
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.locator(".saved-row")).to_have_count(3)
