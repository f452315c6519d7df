"""As much of CSS as says whether a cell is hidden, struck or indented, and gives Excel's number format.

Excel's own CSS is not valid (its escapes have exactly four digits), so a conforming parser would misread it.
"""

import re
from collections import defaultdict
from typing import NamedTuple

Names = frozenset[str]  # What a selector can call an element: "td", ".xl65", "#total".

_PROPERTIES = {
    "display",
    "height",
    "margin-left",
    "mso-char-indent-count",
    "mso-ignore",
    "mso-number-format",
    "padding-left",
    "text-decoration",
    "text-indent",
    "vertical-align",
    "visibility",
    "width",
}
_ALIASES = {"text-decoration-line": "text-decoration", "vnd.ms-excel.numberformat": "mso-number-format"}
_DECLARATION = re.compile(r"""(?<![\w.-])([\w.-]++)\s*+:((?:\\.|"(?:\\.|[^"\\])*+"|'[^']*+'|[^;])*+)""", re.DOTALL)
_POINTS = {"pt": 1, "px": 0.75, "em": 10, "rem": 10, "pc": 12, "in": 72, "cm": 72 / 2.54, "mm": 72 / 25.4}
_MAX_RULES_PER_NAME = 200  # More would make matching quadratic.


class _Rule(NamedTuple):
    rank: tuple[int, ...]
    own: Names
    above: Names
    declarations: dict[str, str]


class StyleSheet:
    """Selectors of tags, classes and ids. Those of ancestors may match in any order, and other kinds never do."""

    def __init__(self, text: str) -> None:
        self._rules: dict[str, list[_Rule]] = defaultdict(list)
        self._known: dict[tuple[Names, Names, str], dict[str, str]] = {}
        self.ancestors: set[str] = set()  # The names that some rule looks for above an element.
        text = re.sub(r"/\*.*?(?:\*/|\Z)|<!--|-->|@(?:import|charset)[^;]*;?", "", text, flags=re.DOTALL)
        text = re.sub(r"@media\s+print[^{}@]*+\{(?:[^{}]*+\{[^{}]*+\})*+", "", text)
        for order, block in enumerate(text.split("}")):
            selectors, _, body = block.rpartition("{")
            if declarations := _declarations(body):
                for selector in selectors.rpartition("{")[2].split(","):
                    self._add(selector, order, declarations)

    def declarations(self, own: Names, above: Names, inline: str) -> dict[str, str]:
        if (own, above, inline) not in self._known:
            found: dict[str, str] = {}
            rules = [rule for name in own for rule in self._rules.get(name, [])]
            for rule in sorted(rules, key=lambda rule: rule.rank):
                if rule.own <= own and rule.above <= above:
                    found |= rule.declarations
            self._known[own, above, inline] = found | _declarations(inline)
        return self._known[own, above, inline]

    def _add(self, selector: str, order: int, declarations: dict[str, str]) -> None:
        if not re.fullmatch(r"[\w\s.#>-]+", selector):
            return
        steps = [re.findall(r"[.#]?[\w-]+", step) for step in selector.lower().replace(">", " ").split()]
        if not steps or not steps[-1]:
            return
        above = frozenset(name for step in steps[:-1] for name in step)
        rank = (selector.count("#"), selector.count("."), len(steps), order)
        rules = self._rules[steps[-1][-1]]
        if len(rules) < _MAX_RULES_PER_NAME:
            rules.append(_Rule(rank, frozenset(steps[-1]), above, declarations))
            self.ancestors |= above


def points(length: str) -> float:
    found = re.fullmatch(r"(\d{0,4}\.?\d{1,20})([a-z]+)", length)
    return float(found[1]) * _POINTS.get(found[2], 0) if found else 0


def _declarations(text: str) -> dict[str, str]:
    found = {}
    for name, value in _DECLARATION.findall(text):
        name = _ALIASES.get(name.lower(), name.lower())
        if name == "mso-number-format":
            found[name] = _unescaped(value.strip())
        elif name in _PROPERTIES:
            found[name] = value.lower().removesuffix("!important").strip()
    return found


def _unescaped(value: str) -> str:
    if value.startswith(('"', "'")) and value.endswith(value[0]):
        value = value[1:-1]
    text = re.sub(r"\\(?:([0-9A-Fa-f]{4})|(.))", lambda found: found[2] or chr(int(found[1], 16)), value)
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")  # A rare character takes two escapes.
