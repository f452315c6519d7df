"""People type on while a page, or an answer, is still on its way."""

import pytest
from playwright.sync_api import expect

from tests.browser.steps import fill, first_administrator, go_to_table, new_mask_study, open_row, save_row

pytestmark = pytest.mark.first_pass_only


@pytest.fixture
def page(window, server):
    page = first_administrator(window, server)
    new_mask_study(page)
    go_to_table(page, "A.1")
    return page


def hold(page, address):
    """Holds the next such request back, and gives the function that lets it go."""
    held = []
    page.route(address, lambda route: held.append(route), times=1)

    def release():
        for _ in range(600):
            if held:
                break
            page.wait_for_timeout(50)
        held.pop().continue_()

    return release


def test_rows_typed_before_the_page_is_ready_are_saved(page):
    release = hold(page, "**/tables*.js")
    page.reload(wait_until="commit")
    fill(open_row(page, "Farmed pearls"), amount="150")
    page.keyboard.press("Enter")
    page.keyboard.press("Enter")
    fill(open_row(page, "Feed"), amount="4200")
    release()
    expect(page.locator(".saved-row", has_text="150")).to_be_visible()

    go_to_table(page, "A.2")  # Leaving saves the other row.
    go_to_table(page, "A.1")
    expect(page.locator(".saved-row")).to_have_count(2)


def test_a_slow_answer_is_followed_by_a_fresh_one(page):
    release = hold(page, "**/status/*")
    with page.expect_request("**/status/*"):
        save_row(page, "Farmed pearls", amount="150")
    save_row(page, "Feed", amount="4200")
    with page.expect_request("**/status/*"):
        release()

    page.get_by_role("link", name="Factor library").click()
    release = hold(page, "**/library/?*")
    with page.expect_request("**/library/?*"):
        fill(page, q="diesel")
    fill(page, q="nothing by this name")
    page.keyboard.press("Enter")
    release()
    expect(page.locator("#found")).to_contain_text("Factors found: 0")
