"""From a site with no firm, each role goes through every page, in each language and at both widths."""

import re

import pytest
from playwright.sync_api import expect

from cfpweb.engine.rules import get_rule, rule_keys
from tests.browser.steps import PASSWORD, fill, open_row, save_row, send
from tests.browser.tourist import Tour
from tests.routes import routes
from tests.selection import first_again_on_postgres
from tests.sheets.books import book

# These answer with a file, a part of a page or a redirect.
NO_PAGES = """
    health set_language logout access cancel_invitation find header delete_process output add_row row edit_row
    delete_row delete_study restore reply table_evidence line_evidence evidence remove_evidence calculate status chart
    export file frozen_file label correct publish archive_factor delete_factor decide_version pick unpick workbook
    table_csv undo_import doubts rule_file remove_rule
"""


def is_next(person, message):
    expect(person.page.locator("#next-step")).to_contain_text(person.t(message))


def follow(person, message, then):
    is_next(person, message)
    person.page.locator("#next-step").click()
    person.look(then)


def administer(admin, server):
    admin.page.goto(re.search(r"http\S+token=\w+", server.greeting)[0])
    admin.look("setup")
    firm = admin.own("示例咨询公司", "Made-up Consulting")
    admin.send(
        "home-empty", firm_name=firm, username=admin.own("管理员", "admin"), password1=PASSWORD, password2=PASSWORD
    )
    admin.menu("Enterprises", "enterprises-empty")
    admin.menu("People", "people")
    admin.press("The firm's details", "firm")
    admin.menu("People")
    consultant = admin.invite("Invite a consultant", admin.own("咨询师", "consultant"), looks=True)
    admin.page.reload()
    admin.press("Reset password", "reset-password")
    admin.page.locator("header a[title]").click()
    admin.look("password")
    admin.menu("Log out", "login")
    admin.page.goto(consultant.link)
    admin.look("used-link")
    return consultant


def keep_the_library(consultant):
    consultant.menu("Product rules", "rules")
    consultant.menu("Factor library", "library")
    consultant.main.locator(".offers a").first.click()
    consultant.look("library-entry")
    consultant.press("Studies that use an older one", "updates-empty")
    consultant.menu("Factor library")
    consultant.press("Import", "import-factors")
    consultant.menu("Factor library")
    consultant.press("Build a fuel's factor", "fuels")
    consultant.menu("Factor library")
    consultant.press("Add a factor", "add-library-factor")
    source = consultant.own("虚构数值", "Made-up value")
    consultant.send("own-entry", name=consultant.own("茶叶", "Tea leaves"), per="kg", co2e="2", citation=source)
    return consultant.page.url


def set_up_studies(consultant):
    consultant.menu("Enterprises")
    consultant.press("New enterprise", "add-enterprise")
    consultant.send("enterprise-empty", name=consultant.own("示例工厂", "Made-up Plant"))
    consultant.press("Rename", "edit-enterprise")
    consultant.press("Cancel")
    consultant.press("New product", "add-product")
    consultant.send("enterprise", name=consultant.own("袋泡茶", "Tea bags"))
    consultant.press("Rename", "edit-product", "main .panel")
    consultant.menu("Studies")
    consultant.press("Import a study file", "import-study")
    for key in sorted(rule_keys(), key=lambda key: key == "general"):
        rule = get_rule(key)
        consultant.menu("Studies")
        consultant.press("New study", "new-study" if key == "general" else "")
        consultant.main.locator(f"[name=rule][value={key}]").check()
        consultant.main.locator("[name=enterprise]").select_option(index=1)
        product = (
            consultant.own("袋泡茶", "Tea bags") if key == "general" else consultant.own(rule.name.zh, rule.name.en)
        )
        consultant.send(f"overview-{key}", product=product, functional_unit__unit=rule.unit or "kg")
        is_next(consultant, "Bring in the data")
        consultant.table(rule.tables[1].key, f"table-{key}")
    consultant.press("Process settings", "process")
    consultant.press("Cancel")
    consultant.press("Add a unit process", "add-process")
    for name in ("Emission factors", "Results", "Findings", "Interpretation", "Drafts", "Review", "Issue", "Settings"):
        consultant.menu(name, f"{name.lower().split()[-1]}-empty")
    consultant.menu("Overview")


def fill_in(clerk, study, folder):
    clerk.page.goto(study)
    clerk.look("clerk-overview")
    clerk.table("3", "clerk-table")
    fill(clerk.page, prepared_by=clerk.own("统计员", "Statistician"))
    fill(clerk.page, output__amount="1000")
    power, steam = clerk.own("电力", "Electricity"), clerk.own("蒸汽", "Steam")
    send(open_row(clerk.page, power), amount=clerk.own("若干", "some"))
    open_row(clerk.page, power).locator(".is-invalid").wait_for()
    open_row(clerk.page, power).locator("[data-more]").click()
    clerk.look("row-refused")
    save_row(clerk.page, power, amount="1200")
    clerk.press("Paste or upload", "upload")
    head = clerk.own(
        ["名称", "年消耗量", "单位", "运输方式", "运输距离(km)"],
        ["Name", "Annual amount", "Unit", "Transport mode", "Distance (km)"],
    )
    leaves = [clerk.own("茶叶", "Tea leaves"), 1.1, "t", clerk.own("汽运", "truck"), 200]
    for name, amount in (("preview-refused", "?"), ("preview", 30)):
        rows = [head, leaves, [steam, amount, "t"], [clerk.own("滤纸", "Filter sachet"), 40, "kg"]]
        (file := folder / clerk.own("台账.xlsx", "2025.xlsx")).write_bytes(book({clerk.own("台账", "Ledger"): rows}))
        with clerk.page.expect_navigation():
            clerk.main.locator("[name=file]").set_input_files(file)
        clerk.look(name)
        clerk.press("Import" if amount == 30 else "Choose another file")
    clerk.look("table-filled")
    clerk.main.locator(".saved-row", has_text=steam).click()
    open_row(clerk.page, steam).locator("[data-more]").click()
    clerk.press("Convert steam by its pressure", "steam")
    clerk.send(pressure="0.8")
    clerk.main.locator(".saved-row", has_text=leaves[0]).click()
    open_row(clerk.page, leaves[0]).locator("[data-more]").click()
    clerk.press("Several legs or suppliers, and all other settings", "line")
    clerk.press("Cancel")
    clerk.main.locator(".others > summary").click()
    clerk.press("Wastewater methane", "methane")
    clerk.menu("Descriptions", "organization")
    clerk.menu("Submit for review", "submit")
    clerk.press("Submit", "clerk-submitted")
    is_next(clerk, "Waiting for the consultant's review")


def question_and_answer(consultant, clerk):
    consultant.menu("Studies", "home")
    consultant.main.locator("td a").first.click()
    consultant.table("3")
    consultant.press("Details", "trace")
    consultant.main.locator("[name=text]").fill(consultant.own("含烘干吗？", "Is drying included?"))
    consultant.press("Ask")
    follow(consultant, "Check the submission", "review")
    consultant.main.locator("[name=text]").last.fill(consultant.own("请核对电量。", "Check the electricity."))
    consultant.press("Return the data", "returned")
    is_next(consultant, "Waiting for the enterprise to submit again")
    clerk.menu("Studies", "clerk-returned")
    clerk.main.locator("[name=text]").fill(clerk.own("含。", "It is."))
    clerk.press("Answer")
    clerk.main.locator(".question blockquote").wait_for()
    clerk.main.locator(".question a").first.click()
    clerk.menu("History", "history")
    clerk.menu("Submit for review")
    clerk.press("Submit")


def choose_factors(consultant):
    consultant.menu("Emission factors", "factors-missing")
    follow(consultant, "Check the submission", "review-again")
    consultant.press("Match factors", "suggestions")
    consultant.press("Confirm the ticked factors")
    consultant.press("Choose a factor")
    consultant.page.locator("#picker [name=q]").fill("electricity")
    consultant.page.locator("#picker [value$=':elec-cf-national-2024']").wait_for()
    consultant.look("picker")
    consultant.press("Use this", scope="#picker")
    consultant.page.locator("#picker [name='conversion.amount']").wait_for()
    consultant.look("picker-conversion")
    consultant.press("Type a factor", "type-factor", "#picker")
    consultant.send("factors", co2e="1.5", per="kg", citation=consultant.own("虚构数值", "Made-up value"))
    expect(consultant.main).to_contain_text(consultant.t("All chosen"))
    consultant.main.locator(".offers li").last.get_by_role("link").click()
    consultant.look("factor")
    consultant.press("Cancel")
    consultant.press("Type a factor", "add-factor")
    consultant.press("Cancel")


def calculate(consultant):
    consultant.press("Calculate", scope="#status")
    consultant.main.locator(".headline").wait_for()
    consultant.page.locator("#status .figure").wait_for()


def complete_the_report(consultant):
    consultant.menu("Descriptions")
    for tab in consultant.main.locator(".tabs a").evaluate_all("links => links.map(link => link.href)")[:-1]:
        consultant.page.goto(tab)
        consultant.look(f"description-{tab.split('/')[-2]}")
        asked = consultant.main.locator(".mb-3", has_text=consultant.t("The report requires this."))
        for field in asked.locator("[type=text], textarea").all():
            field.fill(field.input_value() or consultant.own("虚构内容", "Made up"))
        consultant.press("Save")
    calculate(consultant)
    consultant.look("results")
    for name in ("Data quality", "Arithmetic", "Sensitivity", "Uncertainty", "Compare"):
        consultant.press(name, name.lower().split()[-1], ".tabs")
    consultant.menu("Interpretation", "interpretation")
    consultant.menu("History", "history-whole")
    consultant.menu("Drafts", "drafts")
    consultant.menu("Findings", "findings")
    assert consultant.main.locator(".finding.error").all_inner_texts() == []
    waiting = consultant.main.locator(".finding.warning:not(.good)")
    for left in reversed(range(waiting.count())):
        waiting.first.locator("[name=text]").fill(consultant.own("虚构理由", "A made-up reason"))
        waiting.first.get_by_role("button").first.click()
        expect(waiting).to_have_count(left)
    expect(consultant.page.locator("#status")).to_contain_text(consultant.t("No open findings"))
    follow(consultant, "Approve the data", "review-ready")
    consultant.press("Approve", "issue")


def verify(verifier, study):
    verifier.page.goto(study)
    verifier.look("verifier-overview")
    verifier.table("3", "verifier-table")
    verifier.press("Details", "verifier-trace")
    follow(verifier, "Record your opinion", "verification")
    verifier.main.locator("[name=outcome]").select_option("passed")
    fill(verifier.main, opinion=verifier.own("未发现重大错误。", "No material misstatement."))
    verifier.send(body=verifier.own("示例机构", "Made-up body"))
    is_next(verifier, "Waiting for the report to be issued")
    verifier.page.goto("/library/")
    verifier.look("forbidden")
    verifier.page.goto("/nowhere/")
    verifier.look("missing")


def issue(consultant, clerk, entry):
    consultant.page.reload()
    consultant.main.locator("[name=publish]").check()
    consultant.look("issue-published")
    consultant.press("Issue the report", "issued")
    issued, stranger = consultant.page.url, consultant.tour.tourist()
    stranger.page.goto(consultant.page.locator("#public").inner_text())
    stranger.look("public")
    clerk.menu("Studies", "clerk-issued")
    for name in ("Offer it to a study", "Withdraw the report", "Copy to a new period or product"):
        consultant.press(name, name.split()[0].lower())
        consultant.page.goto(issued)
    consultant.page.goto(entry)
    consultant.press("Edit", "edit-library-factor")
    consultant.send(co2e="2.5")
    consultant.press("Studies that use an older one", "updates")
    consultant.page.goto(issued)
    consultant.menu("Results")
    consultant.press("Compare", scope=".tabs")
    consultant.press("Make a what-if copy", "what-if")
    consultant.send(label=consultant.own("光伏", "Solar power"))
    calculate(consultant)
    follow(consultant, "Compare the results", "comparison")


@pytest.mark.parametrize("language", first_again_on_postgres("zh", "en"))
def test_every_page_is_accessible_translated_and_says_where_one_is(window, server, tmp_path, language):
    used_link = "Not Found: /join/<token>/"
    logged_before = server.log.count(used_link)  # The server may be shared.
    tour = Tour(window, server.url, language)
    consultant = administer(tour.tourist(), server)
    entry = keep_the_library(consultant)
    set_up_studies(consultant)
    study = consultant.page.url
    verifier = consultant.invite("Invite a verifier", consultant.own("核查员", "verifier"), looks=True)
    clerk = consultant.invite("Invite a clerk", consultant.own("填报员", "clerk"), looks=True)
    fill_in(clerk, study, tmp_path)
    question_and_answer(consultant, clerk)
    choose_factors(consultant)
    complete_the_report(consultant)
    verify(verifier, study)
    issue(consultant, clerk, entry)
    unsigned = server.sql("SELECT kind, key FROM studies_event WHERE user_id IS NULL")
    assert not tour.faults, "\n".join(f"{name}: {fault}" for fault, name in tour.faults.items())
    assert unsigned == []
    assert server.log.count(used_link) > logged_before
    assert {name for name, _parameters in routes()} - tour.routes == set(NO_PAGES.split())
