"""From an empty `cfpweb serve` to a PDF, with the real server, worker and browser."""

import re

from playwright.sync_api import expect

from tests.processes import site
from tests.reports.reading import pdf_pages

PASSWORD = "plum-river-42"


def fill(scope, **typed):
    for name, value in typed.items():
        field = scope.locator(f"[name='{name.replace('__', '.')}']")
        field.select_option(value) if name in ("mode", "flow") else field.fill(value)


def send(scope, **typed):
    fill(scope, **typed)
    scope.locator("input:not([type=hidden], [type=radio])").first.press("Enter")


def open_row(page, name):
    return page.locator(".open-row").filter(has=page.locator(f"[name=name][value='{name}']"))


def save_row(page, name, **typed):
    send(open_row(page, name), **typed)
    expect(page.locator(".saved-row", has_text=name)).to_be_visible()


def go_to_table(page, key):
    page.locator(".side a", has_text=key).click()
    expect(page.locator("h1")).to_contain_text(key)


def clerk_fills_in(page):
    page.get_by_role("link", name="珍珠面膜").click()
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
    passwords = {"password1": PASSWORD, "password2": PASSWORD}

    def log_in(name, locale):
        page = window(server.url, locale)
        page.goto("/")
        send(page.locator("main"), username=name, password=PASSWORD)
        expect(page.locator("header")).to_contain_text(name)
        return page

    with site(tmp_path, "serve") as server:
        admin = window(server.url, "en")
        admin.goto(re.search(r"http\S+token=\w+", server.printed)[0])
        send(admin.locator("main"), firm_name="Firm", username="admin", **passwords)
        admin.get_by_role("link", name="People").click()
        admin.get_by_role("link", name="Add a consultant").click()
        send(admin.locator("main"), username="consultant", **passwords)
        expect(admin.get_by_text("can now log in")).to_be_visible()

        consultant = log_in("consultant", "en")
        consultant.get_by_role("link", name="New study").click()
        consultant.get_by_label("Pearl mask").check()
        send(consultant.locator("main"), enterprise_name="示例化妆品有限公司", product="珍珠面膜")
        consultant.get_by_role("link", name="Add a clerk").click()
        send(consultant.locator("main"), username="clerk", **passwords)
        consultant.get_by_role("link", name="Pearl mask").click()

        clerk_fills_in(log_in("clerk", "zh-CN"))
        consultant_chooses_factors(consultant)
        consultant.get_by_role("button", name="Calculate").click()
        expect(consultant.locator(".headline b").first).to_have_text(total)

        consultant.locator(".side").get_by_role("link", name="Report").click()
        pdf = consultant.locator("[data-format=pdf] [data-language=zh]")
        pdf.get_by_role("button").click()
        with consultant.expect_download(timeout=90_000) as download:
            pdf.get_by_role("link", name="Download").click(timeout=90_000)
        pages = pdf_pages(download.value.path().read_bytes())
        assert f"碳足迹为{total}kg" in pages[1]
        assert "统计员" in "".join(pages)

        go_to_table(consultant, "A.5")
        consultant.locator(".saved-row").click()
        send(open_row(consultant, "废塑料"), amount="8")
        expect(consultant.locator("#status")).to_contain_text("Out of date")


def test_the_demo_calculates_its_five_studies(window, tmp_path):
    with site(tmp_path, "demo") as server:
        page = window(server.url, "zh-CN")
        page.goto("/")
        send(page.locator("main"), username="verifier", password=re.search(r"verifier +(\S+)", server.printed)[1])
        page.get_by_role("link", name="超声波流量计").click()
        expect(page.locator("#status")).to_contain_text("434.7")  # The last to be queued.
        page.goto("/")
        expect(page.get_by_text("可出具报告")).to_have_count(5)
        page.get_by_role("button", name="English").click()
        expect(page.get_by_text("Ready to report")).to_have_count(5)
