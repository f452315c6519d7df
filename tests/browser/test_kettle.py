"""From an empty installation and a plant's own two files to the right footprint, with no amount typed."""

import json
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.steps import faults, fill, first_administrator, send, side
from tests.reports.reading import pdf_pages

pytestmark = pytest.mark.first_pass_only

KETTLE = Path(__file__).parents[1] / "sheets" / "kettle"
STUDY = json.loads((KETTLE / "study.json").read_text("utf-8"))


def upload(page, name, counted):
    side(page, "Spreadsheets")
    page.get_by_label("File").set_input_files(KETTLE / name)
    expect(page.locator("#counted")).to_contain_text(counted)
    assert faults(page) == []
    page.get_by_role("button", name="Import", exact=True).click()


def give_factor(page, name, key, slot="factor"):
    factor = STUDY["factors"][key]
    place = (
        page.locator("tr").filter(has=page.get_by_role("link", name=name, exact=True)).locator(f"[data-slot='{slot}']")
    )
    chip = place.locator(f".chip:has([value='{key}'])").or_(place.locator(".chip", has_text=factor["name"]))
    action = "add" if place.locator(".chip").count() else "use"  # A fuel takes two.
    place.locator("> button").click()
    if factor["quality"]["source"] == "supplier":
        page.locator("#picker").get_by_role("link", name="Type a factor").click()
        fill(page, name=factor["name"], citation=factor["citation"])
        send(page.locator("main"), co2e=str(factor["co2e"]), per=factor["per"])
    else:
        page.locator("#picker [name=q]").fill(factor["name"])
        page.locator(f"#picker [name={action}][value$=':{key}']").click()
    expect(chip).to_be_visible()


def test_the_kettles_own_files_give_its_footprint(window, server):
    lines = [line for process in STUDY["processes"] for line in process["lines"]]
    page = first_administrator(window, server)
    page.get_by_role("link", name="New study").first.click()
    page.locator("[name=rule][value=general]").check()
    period = {"period__start": "2025-01-01", "period__end": "2025-12-31"}
    send(page.locator("main"), enterprise_name="示例电器", product="kettle", functional_unit__unit="台", **period)

    upload(page, "bom.xlsx", "For 1 台 of kettle: 861 g of materials.")
    upload(page, "ledger.xlsx", "For an output of 240 万台: 1,800,000 kWh of electricity")

    side(page, "Emission factors")
    give_factor(page, lines[0]["name"], lines[0]["transport"][0]["factor"], "transport.0.factor")
    for line in lines:
        for key in line["factor"] if isinstance(line["factor"], list) else [line["factor"]]:
            give_factor(page, line["name"], key)
    expect(page.get_by_text("All chosen")).to_be_visible()
    page.get_by_role("button", name="Calculate").click()
    expect(page.locator(".headline b").first).to_have_text("2.853")

    side(page, "Drafts")
    with page.expect_download(timeout=120_000) as download:
        page.locator("[data-format=pdf] [data-language=zh]").get_by_role("button").click()
    assert "碳足迹为2.853kg" in "".join(pdf_pages(download.value.path().read_bytes()))
