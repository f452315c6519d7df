"""Checks a page with axe, which takes most of the browser tests' time."""

from axe_playwright_python.base import AXE_SCRIPT

from tests.stack import SECOND_PASS

# The contrast rule parses the same few colours thousands of times on a page, so each is parsed once.
LOAD = """window.loadAxe = function () {
    %s
    const Color = axe.commons.color.Color, parse = Color.prototype.parseString, parsed = new Map();
    Color.prototype.parseString = function (text) {
        if (!parsed.has(text)) parsed.set(text, parse.call(new Color(), text));
        const {r, g, b, alpha} = parsed.get(text);
        return Object.assign(this, {r, g, b, alpha});
    };
}"""
RUN = """async () => {
    if (!window.axe) loadAxe();
    const {violations} = await axe.run({resultTypes: ["violations"], selectors: false});
    return violations.flatMap(({id, nodes}) => nodes.slice(0, 2).map(node => [id, node.html]));
}"""


def provide_axe(context):
    """To each of its pages. Chromium then compiles it once, and it does nothing until a page is checked."""
    context.add_init_script(LOAD % AXE_SCRIPT)


def violations(page):
    if SECOND_PASS:  # The first pass has checked the same pages, and axe reads no database.
        return []
    return [f"{rule}: {' '.join(markup.split())[:150]}" for rule, markup in page.evaluate(RUN)]
