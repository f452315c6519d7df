"""From an empty `cfpweb serve` to a PDF, with the real server, worker and browser."""

from playwright.sync_api import expect

from tests.browser.steps import (
    fill,
    first_administrator,
    go_to_table,
    invite,
    new_mask_study,
    open_row,
    save_row,
    send,
    side,
)
from tests.reports.reading import pdf_pages
from tests.stack import site


def clerk_fills_in(page):
    page.get_by_role("link", name="珍珠面膜 · ").click()
    go_to_table(page, "A.1")
    page.evaluate("window.neverReloaded = true")
    fill(page, prepared_by="统计员")
    fill(page, output__amount="3,000")  # Leaving the header saves it.
    expect(page.locator(".sheet-header")).to_contain_text("已保存")
    send(open_row(page, "珍珠养殖"), amount="若干", place="诸暨")
    expect(page.locator(".c-amount .invalid-feedback")).to_contain_text("不是数字")
    expect(open_row(page, "珍珠养殖").locator("[name=place]")).to_have_value("诸暨")
    save_row(page, "珍珠养殖", amount="１５０")
    expect(open_row(page, "饲料").locator("[name=amount]")).to_be_focused()
    save_row(page, "电力", amount="4200")
    assert page.evaluate("window.neverReloaded")

    go_to_table(page, "A.2")
    fill(page, output__amount="480万")
    save_row(page, "珍珠提取物", amount="2.4", unit="吨")
    save_row(page, "塑料包装物", amount="26400", mode="truck", distance="210")
    save_row(page, "电力", amount="18.6", unit="万度")
    send(
        page.locator("[data-section=emissions] .open-row"), flow="emission:air", name="HFC-134a", amount="6", unit="kg"
    )
    expect(page.locator("[data-section=emissions] .open-row [name=name]")).to_be_focused()

    go_to_table(page, "A.3")
    fill(open_row(page, "从生产地到总经销商"), mode="truck", amount="38")
    page.locator(".side a", has_text="A.4").click()  # Held back, since the row lacks its distance.
    expect(page.locator(".c-distance .invalid-feedback")).to_be_visible()
    fill(open_row(page, "从生产地到总经销商"), distance="620")
    go_to_table(page, "A.4")  # Saved on the way out.
    save_row(page, "废水", amount="1.5")
    go_to_table(page, "A.5")
    save_row(page, "废塑料", amount="7.1", unit="g", flow="waste:incinerate")


def choose(page, row, search, key, slot="factor"):
    button = page.locator("tr", has_text=row).locator(f"[data-slot='{slot}'] .btn-warning").first
    waiting = page.locator(".btn-warning").count()
    button.click()
    page.locator("#picker [name=q]").fill(search)
    page.locator(f"#picker [name=use][value$=':{key}']").click()
    expect(page.locator(".btn-warning")).not_to_have_count(waiting)


def consultant_chooses_factors(page):
    page.get_by_role("link", name="Emission factors").first.click()
    for _ in range(2):
        choose(page, "电力", "national average", "elec-cf-national-2024")
    choose(page, "塑料包装物", "薄膜袋", "cpcd-film-bag")
    choose(page, "塑料包装物", "18t", "gbt51366-truck-diesel-18t", "transport.0.factor")  # And for A.3's truck.
    choose(page, "废水", "污水", "cpcd-sewage")
    choose(page, "废塑料", "复合", "ademe-incin-plastic-mixed")
    page.locator(".btn-warning").click()
    page.locator("#picker").get_by_role("link", name="Type a factor").click()
    fill(page, citation="Made-up value")
    send(page.locator("main"), co2e="86", per="kg")
    expect(page.get_by_text("All chosen")).to_be_visible()


def test_a_clerk_fills_in_a_mask_and_the_pdf_shows_its_total(window, tmp_path):
    extract = (150 * 86 + 4200 * 0.5777) * 2400 / 3000
    plant = 26400 * 3.24 + 26.4 * 210 * 0.129 + 186_000 * 0.5777 + 6 * 1530
    downstream = 38e-6 * 620 * 0.129 + 0.0015 * 0.9 + 7.1e-6 * 2655
    total = f"{(extract + plant) / 4_800_000 + downstream:.4g}"

    with site(tmp_path, "serve") as server:
        admin = first_administrator(window, server)
        admin.get_by_role("link", name="People").click()
        consultant = invite(admin, window, "Invite a consultant", "consultant")
        new_mask_study(consultant, "示例化妆品有限公司", "珍珠面膜")
        clerk = invite(consultant, window, "Invite a clerk", "clerk", "zh-CN")
        consultant.get_by_role("link", name="Pearl mask").click()

        clerk_fills_in(clerk)
        consultant_chooses_factors(consultant)
        consultant.get_by_role("button", name="Calculate").click()
        expect(consultant.locator(".headline b").first).to_have_text(total)

        side(consultant, "Drafts")
        pdf = consultant.locator("[data-format=pdf] [data-language=zh]")
        with consultant.expect_download(timeout=90_000) as download:
            pdf.get_by_role("button").click()
        pages = pdf_pages(download.value.path().read_bytes())
        assert f"碳足迹为{total}kg" in pages[1]
        assert "统计员" in "".join(pages)

        go_to_table(consultant, "A.5")
        consultant.locator(".saved-row").click()
        send(open_row(consultant, "废塑料"), amount="8")
        expect(consultant.locator("#status")).to_contain_text("Out of date")
