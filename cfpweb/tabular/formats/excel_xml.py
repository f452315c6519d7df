"""The XML workbook of Excel 2003 (SpreadsheetML), which many ERP systems export under the name .xls."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from typing import IO

from cfpweb.engine.errors import InvalidValueError
from cfpweb.tabular.formats.number_formats import number_format
from cfpweb.tabular.formats.safe_xml import NO_SPREADSHEET, Element, attributes, elements, is_on, is_zero, local_name
from cfpweb.tabular.formats.sheet import PLAIN, UNSAVED, Book, Run, Sheet, Style, Value, error_cell
from cfpweb.tabular.grid import MAX_COLUMNS, Grid


def read_excel_xml(source: IO[bytes]) -> list[Grid]:
    book = Book()
    grids = []
    styles = {"Default": PLAIN}
    table = _Table(book, styles)
    for element in elements(source, "{*}Style", "{*}Date1904", "{*}Column", "{*}Row", "{*}Worksheet"):
        name = local_name(element)
        attrs = attributes(element)
        if name == "Style":
            inherited = styles.get(attrs.get("Parent", ""), styles["Default"])
            styles[attrs.get("ID", "")] = _style(element, inherited)
        elif name == "Date1904":
            book.from_1904 = True
        elif name == "Worksheet":
            hidden = element.findtext("{*}WorksheetOptions/{*}Visible", "").endswith("Hidden")
            grids.append(table.sheet.finish(attrs.get("Name", ""), hidden=hidden))
            table = _Table(book, styles)
        elif local_name(element.getparent()) != "Table":  # Page breaks have rows and columns too.
            continue
        elif name == "Column":
            table.add_column(attrs)
        else:
            table.add_row(element, attrs)
    if not grids:
        raise InvalidValueError(NO_SPREADSHEET)
    return grids


class _Table:
    def __init__(self, book: Book, styles: dict[str, Style]) -> None:
        self.sheet = Sheet(book)
        self.styles = styles
        self.column_styles: dict[int, str] = {}
        self.next_row = self.next_column = 0

    def add_column(self, attrs: dict[str, str]) -> None:
        first = _position(attrs, self.next_column)
        count = _span(attrs, "Span")
        self.next_column = first + count
        if is_on(attrs.get("Hidden")) or is_zero(attrs.get("Width")):
            self.sheet.hide_columns(first, count)
        if style := attrs.get("StyleID"):
            self.column_styles |= dict.fromkeys(range(first, min(first + count, MAX_COLUMNS)), style)

    def add_row(self, element: Element, attrs: dict[str, str]) -> None:
        row = _position(attrs, self.next_row)
        count = _span(attrs, "Span")
        self.next_row = row + count
        if is_on(attrs.get("Hidden")) or is_zero(attrs.get("Height")):
            self.sheet.hide_rows(row, count)
        column = 0
        for cell in element.iterchildren("{*}Cell"):
            cell_attrs = attributes(cell)
            column = _position(cell_attrs, column)
            width = _span(cell_attrs, "MergeAcross")
            style = cell_attrs.get("StyleID") or attrs.get("StyleID") or self.column_styles.get(column, "")
            value = _value(cell.find("{*}Data"), is_formula="Formula" in cell_attrs)
            self.sheet.put(row, column, value, self.styles.get(style, self.styles["Default"]))
            self.sheet.merge(row, column, _span(cell_attrs, "MergeDown"), width)
            column += width


def _position(attrs: dict[str, str], default: int) -> int:
    position = int(attrs.get("Index", default + 1)) - 1
    if position < default:  # Excel refuses this too: one cell would overwrite another.
        raise ValueError("An index goes backwards.")
    return position


def _span(attrs: dict[str, str], name: str) -> int:
    """The file counts the rows or columns after the first."""
    return max(int(attrs.get(name) or 0), 0) + 1


def _style(element: Element, style: Style) -> Style:
    font = element.find("{*}Font")
    if font is not None:
        style = style._replace(struck=is_on(attributes(font).get("StrikeThrough")))
    alignment = element.find("{*}Alignment")
    if alignment is not None:
        style = style._replace(indent=int(float(attributes(alignment).get("Indent", 0))))
    cell_format = element.find("{*}NumberFormat")
    if cell_format is not None:
        style = style._replace(format=number_format(attributes(cell_format).get("Format", "General")))
    return style


def _value(data: Element | None, *, is_formula: bool) -> Value:
    if data is None:
        return UNSAVED if is_formula else None
    if len(data):
        return _rich_text(data)
    kind = attributes(data).get("Type")
    text = data.text or ""
    if kind == "Error":
        return error_cell(text)
    if kind == "Boolean":
        return str(is_on(text))
    if kind == "Number" and is_formula and not text:
        return UNSAVED
    with suppress(ValueError):  # Exports call any text a number. It then stays text.
        if kind == "Number" and "_" not in text:
            return float(text)
        if kind == "DateTime" and text.startswith(("1899-12-30T", "1899-12-31T")):  # A time of day.
            return text[11:19]
        if kind == "DateTime":
            return date.fromisoformat(text.strip()[:10])
    return text


def _rich_text(data: Element) -> list[Run]:
    font = Run("")
    if data.find(".//{*}S") is not None:  # Then it marks all that is struck itself, whatever the cell's font is.
        font = Run("", struck=False)
    return list(_runs(data, font))


def _runs(element: Element, font: Run) -> Iterator[Run]:
    if local_name(element) == "S":
        font = font._replace(struck=True)
    elif local_name(element) == "Sup":
        font = font._replace(raised=True)
    yield font._replace(text=element.text or "")
    for child in element:
        yield from _runs(child, font)
        yield font._replace(text=child.tail or "")
