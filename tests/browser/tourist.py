"""A person who uses the site in one language, and has every page that they stop at checked."""

import os
import re
from itertools import count
from pathlib import Path
from urllib.parse import urlsplit

from django.urls import Resolver404, resolve

from cfpweb.engine.text import say
from tests.browser.steps import PASSWORD, faults, send
from tests.stack import SECOND_PASS

PICTURES = os.environ.get("CFPWEB_SCREENSHOTS")
LOCALES = {"zh": "zh-CN", "en": "en"}
WIDTHS = (1360, 375)
# Both languages have the same elements and colours. So each has all of axe's rules at one width, and the fit at both.
WIDTH_FOR_ALL_RULES = {"zh": 1360, "en": 375}
WORDS = """() => {
    const own = "body [lang], [translate=no], code, .hash, datalist, textarea";
    const found = [document.title];
    for (const element of document.body.querySelectorAll("*")) {
        if (element.closest(own)) continue;
        found.push(...[...element.childNodes].filter(node => node instanceof Text).map(node => node.data));
        found.push(...["aria-label", "placeholder", "title", "alt"].map(name => element.getAttribute(name) ?? ""));
    }
    return found.map(text => text.trim()).filter(Boolean);
}"""
# In English, a rule's counted unit keeps the standard's character. In Chinese, names and symbols are no sentence.
FOREIGN = {"en": r"[\u4e00-\u9fff]{2}", "zh": r"^[^\u4e00-\u9fff]*\b[A-Za-z][a-z]{3,}\b[^\u4e00-\u9fff]*$"}
NAMES = r"cfpweb|Excel|Word|English|中文|\[.*\]|http\S+"


class Tour:
    def __init__(self, window, url, language):
        self.window, self.url, self.language = window, url, language
        self.faults, self.routes, self.numbers = {}, set(), count(1)

    def tourist(self):
        return Tourist(self, self.window(self.url, LOCALES[self.language]))

    def check(self, page, name):
        try:
            self.routes.add(resolve(urlsplit(page.url).path).url_name)
        except Resolver404:
            self.routes.add("")
        if SECOND_PASS:  # How a page looks does not depend on the database, and the first pass has checked it.
            return
        number, found = next(self.numbers), []
        for width in reversed(WIDTHS):
            page.set_viewport_size({"width": width, "height": 900})
            found += faults(page, only_fit=width != WIDTH_FOR_ALL_RULES[self.language])
            if PICTURES:
                path = Path(PICTURES, f"{self.language}-{width}", f"{number:03}-{name}.png")
                page.evaluate("scrollTo({top: 0, behavior: 'instant'})")
                page.screenshot(path=path, caret="initial", full_page=not page.locator("dialog[open]").count())
        texts = (re.sub(NAMES, "", text) for text in page.evaluate(WORDS))
        found += [f"untranslated: {text}" for text in texts if re.search(FOREIGN[self.language], text)]
        if page.locator("h1").count() != 1:
            found.append("It needs one heading that says where one is.")
        if page.locator(".side").count() and page.locator(".side [aria-current]").count() != 1:
            found.append("The menu does not say where one is.")
        for fault in found:
            self.faults.setdefault(fault, name)


class Tourist:
    def __init__(self, tour, page):
        self.tour, self.page, self.main = tour, page, page.locator("main")
        page.on("dialog", lambda dialog: dialog.accept())

    def t(self, message, **values):
        return say(message, **values).pick(self.tour.language)

    def own(self, zh, en):
        """What they type is in their language."""
        return zh if self.tour.language == "zh" else en

    def look(self, name):
        self.page.wait_for_load_state()
        self.page.locator(".htmx-request, .working").first.wait_for(state="detached", timeout=120_000)
        self.tour.check(self.page, name)

    def press(self, message, then="", scope="main", **values):
        """A link or a button. With `then`, the page that it leads to is checked."""
        where, name = self.page.locator(scope), re.compile(rf"^\W*{re.escape(self.t(message, **values))}\W*$")
        where.get_by_role("link", name=name).or_(where.get_by_role("button", name=name)).first.click()
        if then:
            self.look(then)

    def menu(self, message, then=""):
        self.press(message, then, "header, .side")

    def table(self, key, then=""):
        self.page.locator(f".side a[href$='/tables/{key}/']").click()
        if then:
            self.look(then)

    def send(self, then="", **typed):
        with self.page.expect_navigation():
            send(self.main, **typed)
        if then:
            self.look(then)

    def invite(self, button, name, looks=False):
        self.press(button, "invite" if looks else "")
        self.press("Make the link", "link" if looks else "")
        link = re.search(r"http\S+/", self.page.locator("#link").input_value())[0]
        self.press("Done")
        guest = self.tour.tourist()
        guest.page.goto(link)
        guest.look("join")
        guest.send("home", username=name, password1=PASSWORD, password2=PASSWORD)
        guest.link = link
        return guest
