"""The tables of an HTML page and the text around them, however carelessly its tags are closed."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from lxml import etree

from cfpweb.tabular.formats.css import Names, StyleSheet
from cfpweb.tabular.formats.safe_xml import is_zero
from cfpweb.tabular.formats.sheet import Run
from cfpweb.tabular.grid import MAX_ROWS, check_size

_BLOCKS = {"br", "p", "div", "li", "center", "caption", "hr", "table", "h1", "h2", "h3", "h4", "h5", "h6"}
_NO_CONTENT = {"script", "style", "title", "xml", "comment", "noframes", "noscript", "template", "button", "select"}
_WHITE_SPACE = re.compile("[ \t\r\n\f]+")
_MAX_CELLS = 20 * MAX_ROWS
_MAX_DEPTH = 4 * MAX_ROWS
_MAX_SEARCHED_TAGS = 10**9  # For each end tag, libxml2 may look through all those that are open.


@dataclass(slots=True)
class HtmlCell:
    attributes: dict[str, str]
    css: dict[str, str]
    hidden: bool = False
    struck: bool = False
    content: "list[Run | HtmlTable]" = field(default_factory=list)


@dataclass(slots=True)
class HtmlRow:
    hidden: bool = False
    cells: list[HtmlCell] = field(default_factory=list)


@dataclass(slots=True)
class HtmlTable:
    hidden: bool = False
    caption: "list[Run | HtmlTable]" = field(default_factory=list)
    columns: list[HtmlCell] = field(default_factory=list)
    rows: list[HtmlRow] = field(default_factory=list)


Content = list[Run | HtmlTable]


class _Context(NamedTuple):
    """What an open element passes on to those inside it."""

    content: Content  # Where their text goes.
    table: HtmlTable | None = None
    above: Names = frozenset()
    struck: bool = False
    raised: bool = False
    hidden: bool = False  # Since the start of the cell, the table or the page.
    tag: str = ""


def parse_page(text: str, styles: StyleSheet) -> Content:
    # With a target no tree is built, so tags that are never closed cannot reach libxml2's limit on depth.
    collector = _Collector(styles, max_depth=min(_MAX_DEPTH, _MAX_SEARCHED_TAGS // (text.count("</") + 1)))
    parser = etree.HTMLParser(target=collector, encoding="utf-8", no_network=True, huge_tree=True)
    # Exports join whole pages together, and libxml2 may stop at the end of the first.
    parser.feed(re.sub(r"</(?:html|body)\s*>", "", text, flags=re.IGNORECASE).encode() or b" ")
    return parser.close()


class _Collector:
    """A parser target: lxml calls start, data, end and close."""

    def __init__(self, styles: StyleSheet, max_depth: int) -> None:
        self.styles, self.max_depth = styles, max_depth
        self.open = [_Context([])]
        self.in_table: dict[int, _Context] = {}  # By table, the context that its next row starts from.
        self.in_row: dict[int, _Context] = {}  # By table, that of the row which is open.
        self.from_excel = False
        self.cells = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        check_size(len(self.open) * MAX_ROWS // self.max_depth, 0)
        if tag == "meta" and attributes.get("content") == "Excel.Sheet":
            self.from_excel = True
        around = self._around(tag)
        names = _names(tag, attributes)
        css = self.styles.declarations(names, around.above, attributes.get("style", ""))
        hidden = _is_hidden(tag, attributes, css)
        if tag == "span" and self.from_excel:  # Excel hides the end of a text that its column is too narrow for.
            hidden = False
        inside = _Context(
            content=[] if tag in _NO_CONTENT else around.content,
            table=around.table,
            above=around.above | (names & self.styles.ancestors),
            struck=around.struck or tag in ("s", "del", "strike") or "line-through" in css.get("text-decoration", ""),
            raised=around.raised or tag == "sup" or css.get("vertical-align") == "super",
            hidden=around.hidden or hidden,
            tag=tag,
        )
        if tag in _BLOCKS:
            around.content.append(Run("\n"))
        self.open.append(self._add(inside, attributes, css))

    def data(self, text: str) -> None:
        inside = self.open[-1]
        between_cells = inside.tag in ("table", "tr", "tbody") and text.isspace()
        if not inside.hidden and not between_cells:
            inside.content.append(Run(_WHITE_SPACE.sub(" ", text), inside.struck, inside.raised))

    def end(self, tag: str) -> None:
        if len(self.open) == 1:
            return
        closed = self.open.pop()
        if closed.tag in _BLOCKS and closed.tag != "br":
            self.open[-1].content.append(Run("\n"))
        if closed.tag == "tr":
            self.in_row.pop(id(closed.table), None)
        if closed.tag in ("thead", "tbody", "tfoot") and closed.table:
            self.in_table[id(closed.table)] = self.open[-1]

    def close(self) -> Content:
        return self.open[0].content

    def _around(self, tag: str) -> _Context:
        """A row or a cell starts afresh: it takes no look from a tag left open in the one before."""
        around = self.open[-1]
        if around.table and tag in ("td", "th"):
            return self.in_row.get(id(around.table)) or self.in_table[id(around.table)]
        if around.table and tag == "tr":
            return self.in_table[id(around.table)]
        return around

    def _add(self, inside: _Context, attributes: dict[str, str], css: dict[str, str]) -> _Context:
        tag, table = inside.tag, inside.table
        if tag == "table":
            table = HtmlTable(inside.hidden)
            inside.content.append(table)
            inside = self.in_table[id(table)] = inside._replace(content=table.caption, table=table, hidden=False)
        elif table is None:
            return inside
        elif tag in ("thead", "tbody", "tfoot"):
            self.in_table[id(table)] = inside
        elif tag == "col" or (tag == "colgroup" and "span" in attributes):
            table.columns.append(HtmlCell(dict(attributes), css, inside.hidden))
        elif tag == "tr":
            self._add_row(table, inside)
        elif tag in ("td", "th"):
            return self._add_cell(table, inside, HtmlCell(dict(attributes), css, inside.hidden, inside.struck))
        return inside

    def _add_row(self, table: HtmlTable, inside: _Context) -> None:
        table.rows.append(HtmlRow(inside.hidden))
        check_size(len(table.rows) // 4, 0)  # Early; empty rows count little.
        self.in_row[id(table)] = inside._replace(hidden=False)

    def _add_cell(self, table: HtmlTable, inside: _Context, cell: HtmlCell) -> _Context:
        if id(table) not in self.in_row:
            self._add_row(table, self.in_table[id(table)])
        table.rows[-1].cells.append(cell)
        self.cells += 1
        check_size(self.cells * MAX_ROWS // _MAX_CELLS, 0)
        # Excel gives the cell the font of its first run, and wraps each struck run in <s>.
        return inside._replace(content=cell.content, hidden=False, struck=inside.struck and not self.from_excel)


def _names(tag: str, attributes: dict[str, str]) -> Names:
    names = [tag, *(f".{name}" for name in attributes.get("class", "").lower().split())]
    if "id" in attributes:
        names.append("#" + attributes["id"].lower())
    return frozenset(names)


def _is_hidden(tag: str, attributes: dict[str, str], css: dict[str, str]) -> bool:
    if "hidden" in attributes or css.get("display") == "none" or css.get("visibility") in ("hidden", "collapse"):
        return True
    if tag == "tr":
        return is_zero(css.get("height") or attributes.get("height"))
    return tag in ("col", "colgroup") and is_zero(css.get("width") or attributes.get("width"))
