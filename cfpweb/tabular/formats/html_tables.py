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

    def all_cells(self) -> list[HtmlCell]:
        cells = []
        for row in self.rows:
            cells.extend(row.cells)
        return cells


Content = list[Run | HtmlTable]


class _Context(NamedTuple):
    """What an open element passes on to those inside it."""

    content: Content  # Where their text goes.
    table: HtmlTable | None = None
    ancestor_names: Names = frozenset()
    struck: bool = False
    raised: bool = False
    hidden: bool = False  # Since the start of the cell, the table or the page.
    tag: str = ""


def parse_page(text: str, styles: StyleSheet) -> Content:
    # With a target no tree is built, so tags that are never closed cannot reach libxml2's limit on depth.
    end_tags = text.count("</")
    collector = _Collector(styles, max_depth=min(_MAX_DEPTH, _MAX_SEARCHED_TAGS // (end_tags + 1)))
    parser = etree.HTMLParser(target=collector, encoding="utf-8", no_network=True, huge_tree=True)
    # Exports join whole pages together, and libxml2 may stop at the end of the first.
    text = re.sub(r"</(?:html|body)\s*>", "", text, flags=re.IGNORECASE)
    parser.feed(text.encode() or b" ")
    return parser.close()


class _Collector:
    """A parser target: lxml calls start, data, end and close."""

    def __init__(self, styles: StyleSheet, max_depth: int) -> None:
        self.styles = styles
        self.max_depth = max_depth
        self.open_elements = [_Context([])]
        self.table_contexts: dict[int, _Context] = {}  # By table, the context that its next row starts from.
        self.row_contexts: dict[int, _Context] = {}  # By table, that of the row which is open.
        self.from_excel = False
        self.cell_count = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        check_size(len(self.open_elements) * MAX_ROWS // self.max_depth, 0)
        if tag == "meta" and attributes.get("content") == "Excel.Sheet":
            self.from_excel = True
        outer = self._outer_context(tag)
        names = _names(tag, attributes)
        css = self.styles.declarations(names, outer.ancestor_names, attributes.get("style", ""))
        hidden = _is_hidden(tag, attributes, css)
        if tag == "span" and self.from_excel:  # Excel hides the end of a text that its column is too narrow for.
            hidden = False
        content = outer.content
        if tag in _NO_CONTENT:
            content = []  # Nobody reads this list, so the element's text is dropped.
        inner = _Context(
            content=content,
            table=outer.table,
            ancestor_names=outer.ancestor_names | (names & self.styles.ancestor_names),
            struck=outer.struck or _is_struck(tag, css),
            raised=outer.raised or _is_raised(tag, css),
            hidden=outer.hidden or hidden,
            tag=tag,
        )
        if tag in _BLOCKS:
            outer.content.append(Run("\n"))
        self.open_elements.append(self._start_table_part(inner, attributes, css))

    def data(self, text: str) -> None:
        inner = self.open_elements[-1]
        between_cells = inner.tag in ("table", "tr", "tbody") and text.isspace()
        if not inner.hidden and not between_cells:
            inner.content.append(Run(_WHITE_SPACE.sub(" ", text), inner.struck, inner.raised))

    def end(self, tag: str) -> None:
        if len(self.open_elements) == 1:
            return
        closed = self.open_elements.pop()
        if closed.tag in _BLOCKS and closed.tag != "br":
            self.open_elements[-1].content.append(Run("\n"))
        if closed.tag == "tr":
            self.row_contexts.pop(id(closed.table), None)
        if closed.tag in ("thead", "tbody", "tfoot") and closed.table:
            self.table_contexts[id(closed.table)] = self.open_elements[-1]

    def close(self) -> Content:
        return self.open_elements[0].content

    def _outer_context(self, tag: str) -> _Context:
        """A row or a cell starts afresh: it takes no look from a tag left open in the one before."""
        outer = self.open_elements[-1]
        if outer.table and tag in ("td", "th"):
            return self.row_contexts.get(id(outer.table)) or self.table_contexts[id(outer.table)]
        if outer.table and tag == "tr":
            return self.table_contexts[id(outer.table)]
        return outer

    def _start_table_part(self, inner: _Context, attributes: dict[str, str], css: dict[str, str]) -> _Context:
        """Records an element that is a table or a part of one, and gives the context for what is inside it."""
        tag = inner.tag
        if tag == "table":
            return self._add_table(inner)
        table = inner.table
        if table is None:
            return inner
        if tag in ("td", "th"):
            return self._add_cell(table, inner, HtmlCell(dict(attributes), css, inner.hidden, inner.struck))
        if tag == "tr":
            self._add_row(table, inner)
        elif tag in ("thead", "tbody", "tfoot"):
            self.table_contexts[id(table)] = inner
        elif tag == "col" or (tag == "colgroup" and "span" in attributes):
            table.columns.append(HtmlCell(dict(attributes), css, inner.hidden))
        return inner

    def _add_table(self, inner: _Context) -> _Context:
        table = HtmlTable(inner.hidden)
        inner.content.append(table)
        context = inner._replace(content=table.caption, table=table, hidden=False)
        self.table_contexts[id(table)] = context
        return context

    def _add_row(self, table: HtmlTable, inner: _Context) -> None:
        table.rows.append(HtmlRow(inner.hidden))
        check_size(len(table.rows) // 4, 0)  # Early; empty rows count little.
        self.row_contexts[id(table)] = inner._replace(hidden=False)

    def _add_cell(self, table: HtmlTable, inner: _Context, cell: HtmlCell) -> _Context:
        if id(table) not in self.row_contexts:
            self._add_row(table, self.table_contexts[id(table)])
        table.rows[-1].cells.append(cell)
        self.cell_count += 1
        check_size(self.cell_count * MAX_ROWS // _MAX_CELLS, 0)
        # Excel gives the cell the font of its first run, and wraps each struck run in <s>.
        return inner._replace(content=cell.content, hidden=False, struck=inner.struck and not self.from_excel)


def _names(tag: str, attributes: dict[str, str]) -> Names:
    names = [tag]
    for class_name in attributes.get("class", "").lower().split():
        names.append("." + class_name)
    if "id" in attributes:
        names.append("#" + attributes["id"].lower())
    return frozenset(names)


def _is_struck(tag: str, css: dict[str, str]) -> bool:
    return tag in ("s", "del", "strike") or "line-through" in css.get("text-decoration", "")


def _is_raised(tag: str, css: dict[str, str]) -> bool:
    return tag == "sup" or css.get("vertical-align") == "super"


def _is_hidden(tag: str, attributes: dict[str, str], css: dict[str, str]) -> bool:
    if "hidden" in attributes or css.get("display") == "none" or css.get("visibility") in ("hidden", "collapse"):
        return True
    if tag == "tr":
        return is_zero(css.get("height") or attributes.get("height"))
    if tag in ("col", "colgroup"):
        return is_zero(css.get("width") or attributes.get("width"))
    return False
