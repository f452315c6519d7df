"""A long table can be typed in before all of it has arrived."""

from playwright.sync_api import expect

from tests.browser.steps import fill, first_administrator, go_to_table, open_row, send
from tests.stack import site


def test_rows_typed_before_the_page_is_ready_are_saved(window, tmp_path):
    with site(tmp_path, "serve") as server:
        page = first_administrator(window, server)
        page.get_by_role("link", name="New study").first.click()
        page.get_by_label("Pearl mask").check()
        send(page.locator("main"), enterprise_name="Plant", product="Mask")
        go_to_table(page, "A.1")

        held = []
        page.route("**/tables*.js", lambda route: held.append(route), times=1)
        page.reload(wait_until="commit")
        fill(open_row(page, "Farmed pearls"), amount="150")
        page.keyboard.press("Enter")
        page.keyboard.press("Enter")
        fill(open_row(page, "Feed"), amount="4200")
        held.pop().continue_()
        expect(page.locator(".saved-row", has_text="150")).to_be_visible()

        go_to_table(page, "A.2")  # Leaving saves the other row.
        go_to_table(page, "A.1")
        expect(page.locator(".saved-row")).to_have_count(2)
