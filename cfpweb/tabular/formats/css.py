"""As much of CSS as says whether a cell is hidden, struck or indented, and gives Excel's number format.

Excel's own CSS is not valid (its escapes have exactly four digits), so a conforming parser would misread it.
"""

import re
from collections import defaultdict
from itertools import chain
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
    rank: tuple[int, ...]  # The higher one wins.
    names: Names
    ancestor_names: Names
    declarations: dict[str, str]


class StyleSheet:
    """Selectors of tags, classes and ids. Those of ancestors may match in any order, and other kinds never do."""

    def __init__(self, text: str) -> None:
        self._rules: dict[str, list[_Rule]] = defaultdict(list)
        self._cache: dict[tuple[Names, Names, str], dict[str, str]] = {}
        self.ancestor_names: set[str] = set()  # The names that some rule looks for above an element.
        text = re.sub(r"/\*.*?(?:\*/|\Z)|<!--|-->|@(?:import|charset)[^;]*;?", "", text, flags=re.DOTALL)
        text = re.sub(r"@media\s+print[^{}@]*+\{(?:[^{}]*+\{[^{}]*+\})*+", "", text)
        for order, block in enumerate(text.split("}")):
            selectors, _, body = block.rpartition("{")
            if declarations := _declarations(body):
                for selector in selectors.rpartition("{")[2].split(","):
                    self._add(selector, order, declarations)

    def declarations(self, names: Names, ancestor_names: Names, inline_style: str) -> dict[str, str]:
        """Those that hold for an element."""
        key = (names, ancestor_names, inline_style)
        if key not in self._cache:
            declarations: dict[str, str] = {}
            for rule in self._matching_rules(names, ancestor_names):
                declarations |= rule.declarations
            self._cache[key] = declarations | _declarations(inline_style)
        return self._cache[key]

    def _matching_rules(self, names: Names, ancestor_names: Names) -> list[_Rule]:
        """The weakest first."""
        rules = []
        for name in names:
            for rule in self._rules.get(name, []):
                if rule.names <= names and rule.ancestor_names <= ancestor_names:
                    rules.append(rule)
        return sorted(rules, key=lambda rule: rule.rank)

    def _add(self, selector: str, order: int, declarations: dict[str, str]) -> None:
        if not re.fullmatch(r"[\w\s.#>-]+", selector):
            return
        steps = [re.findall(r"[.#]?[\w-]+", step) for step in selector.lower().replace(">", " ").split()]
        if not steps or not steps[-1]:
            return
        *ancestors, names = steps
        ancestor_names = frozenset(chain.from_iterable(ancestors))
        rank = (selector.count("#"), selector.count("."), len(steps), order)
        rules = self._rules[names[-1]]
        if len(rules) < _MAX_RULES_PER_NAME:
            rules.append(_Rule(rank, frozenset(names), ancestor_names, declarations))
            self.ancestor_names |= ancestor_names


def points(length: str) -> float:
    match = re.fullmatch(r"(\d{0,4}\.?\d{1,20})([a-z]+)", length)
    if match is None:
        return 0
    number, unit = match.groups()
    return float(number) * _POINTS.get(unit, 0)


def _declarations(text: str) -> dict[str, str]:
    declarations = {}
    for name, value in _DECLARATION.findall(text):
        name = _ALIASES.get(name.lower(), name.lower())
        if name == "mso-number-format":
            declarations[name] = _unescaped(value.strip())
        elif name in _PROPERTIES:
            declarations[name] = value.lower().removesuffix("!important").strip()
    return declarations


def _escaped_character(escape: re.Match[str]) -> str:
    hex_digits, character = escape.groups()
    if hex_digits:
        return chr(int(hex_digits, 16))
    return character


def _unescaped(value: str) -> str:
    if value.startswith(('"', "'")) and value.endswith(value[0]):
        value = value[1:-1]
    text = re.sub(r"\\(?:([0-9A-Fa-f]{4})|(.))", _escaped_character, value)
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")  # A rare character takes two escapes.
