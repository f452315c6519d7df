"""The styles of an OpenDocument spreadsheet. Its number styles are turned into Excel's format codes."""

import re

from cfpweb.tabular.formats.css import points
from cfpweb.tabular.formats.number_formats import number_format
from cfpweb.tabular.formats.safe_xml import Element, attributes, is_zero, local_name
from cfpweb.tabular.formats.sheet import Run, Style

_POINTS_PER_INDENT = 10
_MAX_ANCESTORS = 20
_CODES = {
    "scientific-number": "0E+0",
    "fraction": "?/?",
    "text-content": "@",
    "boolean": "General",
    "year": "yyyy",
    "month": "mm",
    "day": "dd",
    "day-of-week": "ddd",
    "hours": "hh",
    "seconds": "ss",
}


class Styles:
    def __init__(self) -> None:
        self._properties: dict[tuple[str, str], dict[str, str]] = {}  # By family and name.
        self._codes: dict[str, str] = {}
        self._branches: dict[str, list[tuple[str, str]]] = {}  # A condition, and the number style that it picks.
        self._cells: dict[str, Style] = {}

    def add(self, container: Element) -> None:
        for element in container:
            stated = attributes(element)
            name = stated.get("name", "")
            if local_name(element) == "style":
                for child in element:
                    stated |= attributes(child)
                self._properties[stated.get("family", ""), name] = stated
            elif local_name(element).endswith("-style"):
                self._codes[name] = "".join(_code(part, local_name(element)) for part in element)
                self._branches[name] = [
                    (branch["condition"].removeprefix("value()").replace("!=", "<>"), branch["apply-style-name"])
                    for branch in map(attributes, element.iterfind("{*}map"))
                ]

    def cell(self, name: str) -> Style:
        if name not in self._cells:
            stated = self._inherited("table-cell", name)
            shown_as = number_format(self._format_code(stated.get("data-style-name", "")))
            indent = round(points(stated.get("margin-left", "")) / _POINTS_PER_INDENT)
            self._cells[name] = Style(shown_as, bool(_is_struck(stated)), indent)
        return self._cells[name]

    def font(self, name: str, around: Run) -> Run:
        stated = self._inherited("text", name)
        if (struck := _is_struck(stated)) is not None:
            around = around._replace(struck=struck)
        if position := stated.get("text-position"):
            around = around._replace(raised=re.match("super|[1-9]", position) is not None)
        return around

    def hides(self, family: str, name: str) -> bool:
        """Whether a table, a row or a column with this style is out of sight."""
        stated = self._inherited(family, name)
        size = stated.get("row-height") or stated.get("column-width")
        return stated.get("display") == "false" or is_zero(size)

    def _inherited(self, family: str, name: str) -> dict[str, str]:
        stated: dict[str, str] = {}
        for _ in range(_MAX_ANCESTORS):  # Bounded, since parents may form a circle.
            own = self._properties.get((family, name))
            if own is None:
                break
            stated = own | stated
            name = own.get("parent-style-name", "")
        return stated

    def _format_code(self, name: str) -> str:
        sections = [f"[{condition}]{self._codes.get(other, '')}" for condition, other in self._branches.get(name, [])]
        return ";".join([*sections, self._codes.get(name, "General")])


def _is_struck(stated: dict[str, str]) -> bool | None:
    line = stated.get("text-line-through-style") or stated.get("text-line-through-type")
    return None if line is None else line != "none"


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '"\\""') + '"'


def _code(part: Element, kind: str) -> str:
    name, text = local_name(part), "".join(part.itertext())
    if name == "number":
        return _digits_code(part)
    if name == "currency-symbol":
        return f"[${text}]"
    if name == "text" and kind == "percentage-style":
        return "%".join(map(_quoted, text.split("%")))
    if name == "text":
        return _quoted(text)
    return _CODES.get(name, "")


def _digits_code(number: Element) -> str:
    code, placed = "", 0
    texts = {int(attributes(text)["position"]): text.text or "" for text in number.iterfind("{*}embedded-text")}
    for position in sorted(texts):
        if 0 <= position < 20:
            code, placed = _quoted(texts[position]) + "0" * (position - placed) + code, position
    thousands = (len(str(int(float(attributes(number).get("display-factor", 1))))) - 1) // 3
    if 0 in texts:  # The commas must follow a digit.
        return "0" + code.removesuffix(_quoted(texts[0])) + "," * thousands + _quoted(texts[0])
    if not code and attributes(number).get("min-integer-digits") == "0":  # As after the dash that stands for zero.
        return "?" + "," * thousands
    return "0" + code + "," * thousands
