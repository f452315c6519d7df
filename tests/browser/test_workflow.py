"""From an invitation, through a returned question, to an issued report and its public page."""

from hashlib import sha256

import pytest
from playwright.sync_api import expect

from cfpweb import paths
from tests.browser.steps import fill, first_administrator, go_to_table, invite, open_row, send, side
from tests.reports.reading import pdf_pages

pytestmark = pytest.mark.first_pass_only


def submit(clerk):
    side(clerk, "Submit for review")
    clerk.get_by_role("button", name="Submit").click()
    expect(clerk.locator(".studybar")).to_contain_text("Submitted")


def details(page, row):
    go_to_table(page, "A.2")
    page.locator(".saved-row", has_text=row).get_by_role("link", name="Details").click()


def test_from_invitation_to_public_page(window, server, tmp_path):
    (tmp_path / "bill.pdf").write_bytes(b"%PDF made up")
    consultant = first_administrator(window, server)
    consultant.get_by_role("link", name="Import a study file").click()
    consultant.locator("[name=file]").set_input_files(paths.FIXTURES / "demo" / "freshwater-pearl.json")
    consultant.get_by_role("button", name="Import").click()
    verifier = invite(consultant, window, "Invite a verifier", "verifier")
    clerk = invite(consultant, window, "Invite a clerk", "clerk")
    consultant.get_by_role("link", name="Freshwater pearl").click()
    clerk.get_by_role("link", name="淡水有核珍珠").click()
    submit(clerk)
    go_to_table(clerk, "A.2")
    expect(clerk.get_by_role("button", name="Edit")).to_have_count(0)

    details(consultant, "0.35")
    consultant.get_by_label("Question").fill("Is drying included?")
    consultant.get_by_role("button", name="Ask").click()
    side(consultant, "Review")
    consultant.get_by_label("What they should do").fill("Check the electricity.")
    consultant.get_by_role("button", name="Return the data").click()
    expect(consultant.locator(".studybar")).to_contain_text("Returned")

    clerk.goto("/")
    expect(clerk.locator("main")).to_contain_text("Check the electricity.")
    clerk.get_by_label("Answer").fill("It is now.")
    clerk.get_by_role("button", name="Answer").click()
    expect(clerk.locator(".question")).to_contain_text("Answered")
    clerk.locator(".question a").click()
    clerk.locator(".saved-row:target").click()
    send(open_row(clerk, "电力"), amount="1.35")
    details(clerk, "1.35")
    clerk.locator("[name=files]").set_input_files(tmp_path / "bill.pdf")
    clerk.get_by_role("button", name="Attach").click()
    expect(clerk.get_by_role("link", name="bill.pdf")).to_be_visible()
    submit(clerk)

    consultant.get_by_role("button", name="Calculate").click()
    expect(consultant.locator(".headline b").first).to_have_text("85.17")  # 84.59 + 1 kWh × 0.5777
    side(consultant, "Findings")
    for _ in range(consultant.locator(".finding.warning:not(.good)").count()):  # Lapsed with the new total.
        waiting = consultant.locator(".finding.warning:not(.good)")
        before = waiting.count()
        waiting.first.get_by_role("button", name="Save").click()
        expect(waiting).to_have_count(before - 1)
    expect(consultant.locator("#status")).to_contain_text("No open findings")
    side(consultant, "Review")
    expect(consultant.locator(".history")).to_contain_text("Amount: 0.35 → 1.35")
    consultant.get_by_role("button", name="Close the question").click()
    consultant.get_by_role("button", name="Approve").click()
    expect(consultant.get_by_role("button", name="Issue the report")).to_be_visible()

    verifier.get_by_role("link", name="淡水有核珍珠").click()
    side(verifier, "Results")
    verifier.get_by_role("link", name="电力 (珍珠清洗与保存)").click()
    expect(verifier.locator("main")).to_contain_text("1.35 kWh × 0.5777")
    expect(verifier.get_by_role("link", name="bill.pdf")).to_be_visible()
    side(verifier, "Overview")
    verifier.get_by_role("link", name="Third-party verification").click()
    verifier.locator("[name=outcome]").select_option("passed")
    fill(verifier, opinion="No material misstatement.")
    send(verifier.locator("main"), body="Made-up body")
    expect(verifier.locator("#status")).to_contain_text("No open findings")

    consultant.get_by_label("Publish it").check()
    consultant.get_by_role("button", name="Issue the report").click()  # On a page from before the verification.
    expect(consultant.locator("main")).to_contain_text("The study changed while you were looking.")
    consultant.get_by_role("button", name="Issue the report").dblclick()
    expect(consultant.locator("[data-file=pdf]")).to_contain_text("SHA-256", timeout=90_000)
    clerk.goto("/")
    with clerk.expect_download() as download:
        clerk.get_by_role("link", name="Download").click()
    pdf, address = download.value.path().read_bytes(), consultant.locator("#public").inner_text()
    pages = pdf_pages(pdf)
    assert address in pages[0]
    assert "-0001" in pages[0]
    assert "85.17" in pages[1]
    assert "草稿" not in "".join(pages)
    assert "Made-upbody" in "".join(pages)

    stranger = window(server.url, "en")
    stranger.goto(address)
    for words in ("85.17", "Valid", sha256(pdf).hexdigest()):
        expect(stranger.locator("main")).to_contain_text(words)
    assert server.run("audit").stdout == "Issued reports checked: 1. Differing: 0.\n"
