"""The styles of an OpenDocument spreadsheet. Its number styles are turned into Excel's format codes."""

import re
from typing import NamedTuple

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


class _Branch(NamedTuple):
    condition: str
    style_name: str  # The number style for the values that meet it.


class Styles:
    def __init__(self) -> None:
        self._properties: dict[tuple[str, str], dict[str, str]] = {}  # By family and name.
        self._codes: dict[str, str] = {}
        self._branches: dict[str, list[_Branch]] = {}
        self._cells: dict[str, Style] = {}

    def add(self, container: Element) -> None:
        for element in container:
            if local_name(element) == "style":
                self._add_style(element)
            elif local_name(element).endswith("-style"):
                self._add_number_style(element)

    def cell(self, name: str) -> Style:
        if name not in self._cells:
            properties = self._inherited_properties("table-cell", name)
            cell_format = number_format(self._format_code(properties.get("data-style-name", "")))
            indent = round(points(properties.get("margin-left", "")) / _POINTS_PER_INDENT)
            self._cells[name] = Style(cell_format, bool(_is_struck(properties)), indent)
        return self._cells[name]

    def font(self, name: str, outer_font: Run) -> Run:
        properties = self._inherited_properties("text", name)
        font = outer_font
        struck = _is_struck(properties)
        if struck is not None:
            font = font._replace(struck=struck)
        if position := properties.get("text-position"):
            font = font._replace(raised=re.match("super|[1-9]", position) is not None)
        return font

    def hides(self, family: str, name: str) -> bool:
        """Whether a table, a row or a column with this style is out of sight."""
        properties = self._inherited_properties(family, name)
        size = properties.get("row-height") or properties.get("column-width")
        return properties.get("display") == "false" or is_zero(size)

    def _add_style(self, element: Element) -> None:
        properties = attributes(element)
        name = properties.get("name", "")
        for child in element:
            properties |= attributes(child)
        self._properties[properties.get("family", ""), name] = properties

    def _add_number_style(self, element: Element) -> None:
        name = attributes(element).get("name", "")
        self._codes[name] = "".join(_code(part, local_name(element)) for part in element)
        self._branches[name] = []
        for branch in element.iterfind("{*}map"):
            attrs = attributes(branch)
            condition = attrs["condition"].removeprefix("value()").replace("!=", "<>")
            self._branches[name].append(_Branch(condition, attrs["apply-style-name"]))

    def _inherited_properties(self, family: str, name: str) -> dict[str, str]:
        properties: dict[str, str] = {}
        for _ in range(_MAX_ANCESTORS):  # Bounded, since parents may form a circle.
            style = self._properties.get((family, name))
            if style is None:
                break
            properties = style | properties
            name = style.get("parent-style-name", "")
        return properties

    def _format_code(self, name: str) -> str:
        sections = []
        for branch in self._branches.get(name, []):
            sections.append(f"[{branch.condition}]{self._codes.get(branch.style_name, '')}")
        sections.append(self._codes.get(name, "General"))
        return ";".join(sections)


def _is_struck(properties: dict[str, str]) -> bool | None:
    """None where the style does not say."""
    line = properties.get("text-line-through-style") or properties.get("text-line-through-type")
    if line is None:
        return None
    return line != "none"


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '"\\""') + '"'


def _code(part: Element, kind: str) -> str:
    name = local_name(part)
    text = "".join(part.itertext())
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
    attrs = attributes(number)
    texts: dict[int, str] = {}  # Embedded among the digits, by how many of them follow.
    for text in number.iterfind("{*}embedded-text"):
        texts[int(attributes(text)["position"])] = text.text or ""
    code = ""
    digits_placed = 0
    for position in sorted(texts):
        if 0 <= position < 20:
            code = _quoted(texts[position]) + "0" * (position - digits_placed) + code
            digits_placed = position
    display_factor = int(float(attrs.get("display-factor", 1)))
    thousands = (len(str(display_factor)) - 1) // 3
    commas = "," * thousands  # Each divides by a thousand.
    if 0 in texts:  # The commas must follow a digit.
        suffix = _quoted(texts[0])
        return "0" + code.removesuffix(suffix) + commas + suffix
    if not code and attrs.get("min-integer-digits") == "0":  # As after the dash that stands for zero.
        return "?" + commas
    return "0" + code + commas
