"""What people do again and again in the browser tests."""

import re

from playwright.sync_api import expect

from tests.browser.axe import violations

PASSWORD = "plum-river-42"
SHAPES = """() => ({
    sideways: document.documentElement.scrollWidth > innerWidth,
    chartsAlone: [...document.querySelectorAll(".result:has(img):not(:has(table))")].length,
})"""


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
    page.wait_for_load_state()  # The click may have been held back while a row was saved.


def first_administrator(window, server):
    page = window(server.url, "en")
    page.goto(re.search(r"http\S+token=\w+", server.greeting)[0])
    send(page.locator("main"), firm_name="Firm", username="admin", password1=PASSWORD, password2=PASSWORD)
    return page


def new_mask_study(page, enterprise="Plant", product="Mask"):
    page.get_by_role("link", name="New study").first.click()
    page.get_by_label("Pearl mask").check()
    send(page.locator("main"), enterprise_name=enterprise, product=product)


def invite(page, window, button, name, locale="en"):
    """Gives the invited person's window."""
    page.get_by_role("link", name=button).click()
    page.get_by_role("button", name="Make the link").click()
    link = page.locator("#link").input_value().split()[-1]
    page.get_by_role("link", name="Done").click()
    guest = window(link.split("/join/")[0], locale)
    guest.goto(link)
    send(guest.locator("main"), username=name, password1=PASSWORD, password2=PASSWORD)
    expect(guest.locator("header")).to_contain_text(name)
    return guest


def side(page, name):
    page.locator(".side").get_by_role("link", name=name, exact=True).click()


def faults(page, only_fit=False):
    """What axe finds, and what does not fit the window."""
    found = violations(page, only_fit) + [key for key, bad in page.evaluate(SHAPES).items() if bad]
    return [f"{page.url} {each}" for each in found]
