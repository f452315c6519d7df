"""The OpenDocument spreadsheet of LibreOffice, zipped (.ods) or as one XML file (.fods)."""

import re
from collections.abc import Iterator
from datetime import date
from itertools import product
from typing import IO
from zipfile import ZipFile

from cfpweb.engine.errors import InvalidValueError
from cfpweb.tabular.formats.number_formats import GENERAL, number_format
from cfpweb.tabular.formats.ods_styles import Styles
from cfpweb.tabular.formats.safe_xml import NO_SPREADSHEET, Element, attributes, elements, is_on, local_name
from cfpweb.tabular.formats.sheet import UNSAVED, Book, Run, Sheet, Style, Value, error_cell
from cfpweb.tabular.grid import MAX_COLUMNS, Grid, check_size

_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_STYLES = (f"{_OFFICE}styles", f"{_OFFICE}automatic-styles")
_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A|Err:\d+")
_CURRENCY_SIGNS = {"CNY": "¥", "JPY": "¥", "USD": "$", "EUR": "€", "GBP": "£"}
_MAX_SPACES = 100


def read_ods(archive: ZipFile) -> list[Grid]:
    styles = Styles()
    if "styles.xml" in archive.namelist():
        with archive.open("styles.xml") as part:
            for container in elements(part, *_STYLES):
                styles.add(container)
    with archive.open("content.xml") as part:
        return _grids(part, styles)


def read_flat_ods(source: IO[bytes]) -> list[Grid]:
    return _grids(source, Styles())


def _grids(source: IO[bytes], styles: Styles) -> list[Grid]:
    book = Book()
    grids = []
    table = _Table(book, styles)
    for element in elements(source, *_STYLES, f"{_TABLE}table", f"{_TABLE}table-column", f"{_TABLE}table-row"):
        name = local_name(element)
        if not _belongs_to_workbook(element):
            continue
        if element.tag in _STYLES:
            styles.add(element)
        elif name == "table-column":
            table.add_columns(element)
        elif name == "table-row":
            table.add_rows(element)
        else:
            attrs = attributes(element)
            hidden = styles.hides("table", attrs.get("style-name", ""))
            grids.append(table.sheet.finish(attrs.get("name", ""), hidden=hidden))
            table = _Table(book, styles)
    if not grids:
        raise InvalidValueError(NO_SPREADSHEET)
    return grids


def _belongs_to_workbook(element: Element) -> bool:
    """A chart, a link to another file and a text document have tables and styles too."""
    if element.tag in _STYLES:
        return element.getparent().getparent() is None
    if element.tag != f"{_TABLE}table":
        element = next(element.iterancestors(f"{_TABLE}table"), element)
    parent = element.getparent()
    if parent is None or parent.tag != f"{_OFFICE}spreadsheet":
        return False
    return len(list(parent.iterancestors())) == 2  # The body and the root. An embedded spreadsheet has more.


class _Table:
    def __init__(self, book: Book, styles: Styles) -> None:
        self.sheet = Sheet(book)
        self.styles = styles
        self.column_styles: dict[int, str] = {}
        self.next_row = self.next_column = 0

    def add_columns(self, element: Element) -> None:
        attrs = attributes(element)
        first = self.next_column
        count = _count(attrs, "number-columns-repeated")
        self.next_column += count
        if self._is_hidden(element, attrs):
            self.sheet.hide_columns(first, count)
        if style := attrs.get("default-cell-style-name"):
            self.column_styles |= dict.fromkeys(range(first, min(first + count, MAX_COLUMNS)), style)

    def add_rows(self, element: Element) -> None:
        attrs = attributes(element)
        rows = range(self.next_row, self.next_row + _count(attrs, "number-rows-repeated"))
        self.next_row = rows.stop
        if self._is_hidden(element, attrs):
            self.sheet.hide_rows(rows.start, len(rows))
        columns = range(0)
        for cell in element.iterchildren(f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell"):
            cell_attrs = attributes(cell)
            columns = range(columns.stop, columns.stop + _count(cell_attrs, "number-columns-repeated"))
            if cell.tag == f"{_TABLE}table-cell":  # Nobody sees what a covered cell may still hold.
                self._add_cells(cell, cell_attrs, rows, columns, attrs.get("default-cell-style-name"))

    def _add_cells(
        self, cell: Element, cell_attrs: dict[str, str], rows: range, columns: range, row_style: str | None
    ) -> None:
        height = _count(cell_attrs, "number-rows-spanned")
        width = _count(cell_attrs, "number-columns-spanned")
        value = self._value(cell, cell_attrs)
        if value is None:  # A file ends with a million such rows.
            self.sheet.merge(rows.start, columns.start, height, width)
            return
        check_size(rows.stop, columns.stop)
        self.sheet.book.count_copies(len(rows) * len(columns) - 1)
        for row, column in product(rows, columns):
            style_name = cell_attrs.get("style-name") or row_style or self.column_styles.get(column, "Default")
            self.sheet.put(row, column, value, _with_format_of_type(self.styles.cell(style_name), cell_attrs))
            self.sheet.merge(row, column, height, width)

    def _is_hidden(self, element: Element, attrs: dict[str, str]) -> bool:
        if attrs.get("visibility") in ("collapse", "filter"):
            return True
        if any(group.get(f"{_TABLE}display") == "false" for group in element.iterancestors(f"{element.tag}-group")):
            return True
        return self.styles.hides(local_name(element), attrs.get("style-name", ""))

    def _value(self, cell: Element, cell_attrs: dict[str, str]) -> Value:
        kind = cell.get(f"{_OFFICE}value-type")
        is_error = cell_attrs.get("value-type") == "error"  # LibreOffice adds a second type of its own.
        if is_error or "formula" in cell_attrs:
            text = "".join(run.text for run in self._text(cell))
            if is_error or _ERROR.fullmatch(text):
                return error_cell(text)
            if kind is None and cell.find(f"{_TEXT}p") is None:
                return UNSAVED
        if kind in ("float", "percentage", "currency") and cell_attrs.get("value"):
            return float(cell_attrs["value"])
        if kind == "date":
            return date.fromisoformat(cell_attrs["date-value"][:10])
        if kind == "boolean":
            return str(is_on(cell_attrs.get("boolean-value")))
        runs = self._text(cell)
        if any(run.text.strip() for run in runs):
            return runs
        return cell_attrs.get("string-value") or cell_attrs.get("time-value") or None

    def _text(self, cell: Element) -> list[Run]:
        """Only the cell's own paragraphs: those of a comment or a drawing lie deeper."""
        runs: list[Run] = []
        for paragraph in cell.iterchildren(f"{_TEXT}p", f"{_TEXT}h"):
            if runs:
                runs.append(Run("\n"))
            runs += self._runs(paragraph, Run(""))
        return runs

    def _runs(self, element: Element, font: Run) -> Iterator[Run]:
        name = local_name(element)
        if name == "span":
            font = self.styles.font(element.get(f"{_TEXT}style-name", ""), font)
        if name == "s":
            text = " " * min(_count(attributes(element), "c"), _MAX_SPACES)
        elif name == "tab":
            text = "\t"
        elif name == "line-break":
            text = "\n"
        else:
            text = element.text or ""
        yield Run(text, font.struck, font.raised)
        for child in element:
            if child.tag.startswith(_TEXT):
                yield from self._runs(child, font)
            yield Run(child.tail or "", font.struck, font.raised)


def _count(attrs: dict[str, str], name: str) -> int:
    return min(max(int(attrs.get(name, 1)), 1), 2**31)


def _with_format_of_type(style: Style, cell_attrs: dict[str, str]) -> Style:
    """A per cent or an amount of money is shown as one even without a number style."""
    if style.format is not GENERAL:
        return style
    if cell_attrs.get("value-type") == "percentage":
        return style._replace(format=number_format("0%"))
    if cell_attrs.get("value-type") == "currency":
        code = cell_attrs.get("currency", "¤")
        return style._replace(format=number_format(f"[${_CURRENCY_SIGNS.get(code, code)}]0"))
    return style
