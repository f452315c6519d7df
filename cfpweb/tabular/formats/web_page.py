"""A web page saved under the name .xls, as HTML or as a single-file archive (MHTML). Each table is a sheet."""

import email
import html
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from email.errors import CloseBoundaryNotFoundDefect
from typing import NamedTuple

from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.text import say
from cfpweb.tabular.formats.charsets import declared_charset, decode
from cfpweb.tabular.formats.css import StyleSheet, points
from cfpweb.tabular.formats.html_tables import Content, HtmlCell, HtmlTable, parse_page
from cfpweb.tabular.formats.number_formats import GENERAL, NumberFormat, number_format
from cfpweb.tabular.formats.sheet import Book, Run, Sheet, Style, Value, error_cell
from cfpweb.tabular.grid import MAX_COLUMNS, Grid

_STYLE = re.compile(r"<style\b[^<>]*>(.*?)(?:</style|\Z)", re.DOTALL | re.IGNORECASE)
_SHEET_NAME = re.compile(r"<x:ExcelWorksheet>\s*<x:Name>([^<]*)", re.IGNORECASE)
_FIGURE = re.compile(r"[-+¥]?[\d.,]+(?![\d.,]*[-/年])")  # Not the start of a date.
_ONLY_A_NUMBER = re.compile(r"[-+(]?[\d\s.,#]*(?:E[-+]\d+)?\)?")
_POINTS_PER_INDENT = 9
_MAX_LAYOUT_DEPTH = 30


class _TitledTable(NamedTuple):
    titles: list[list[Run]]
    table: HtmlTable


def read_web_page(raw: bytes) -> list[Grid]:
    return _grids([decode(raw, declared_charset(raw))], [])


def read_web_archive(raw: bytes) -> list[Grid]:
    pages = []
    styles = []
    for part in email.message_from_bytes(raw).walk():
        if any(isinstance(defect, CloseBoundaryNotFoundDefect) for defect in part.defects):
            raise ValueError("The archive is cut short.")
        body = part.get_payload(decode=True)
        is_tab_strip = "tabstrip" in str(part.get("Content-Location"))  # Excel's table of links to the sheets.
        if not isinstance(body, bytes) or is_tab_strip:
            continue
        if part.get_content_type() == "text/html":
            pages.append(decode(body, declared_charset(body) or part.get_content_charset("")))
        elif part.get_content_type() == "text/css":
            styles.append(decode(body, part.get_content_charset("")))
    return _grids(pages, styles)


def _grids(pages: list[str], styles: list[str]) -> list[Grid]:
    if any(_is_cut_short(page) for page in pages):
        raise ValueError("The page is cut short.")
    all_pages = "\n".join(pages)
    style_sheet = StyleSheet("\n".join(styles + _STYLE.findall(all_pages)))
    tables: list[_TitledTable] = []
    for page in pages:
        tables.extend(_data_tables(parse_page(page, style_sheet), titles=[]))
    if not tables and re.search("<frameset", all_pages, re.IGNORECASE):
        raise InvalidValueError(
            say(
                "This file only points to sheets in a folder beside it, and holds no data. "
                "Open it in Excel or WPS where that folder is, and save it as xlsx."
            )
        )
    if not tables:
        raise InvalidValueError(say("This web page holds no table with data. Export the table as xlsx or CSV."))
    book = Book()
    names = _sheet_names(all_pages, len(tables))
    return [_grid(Sheet(book), table, name) for table, name in zip(tables, names, strict=True)]


def _is_cut_short(page: str) -> bool:
    """It ends within a row, though it closes its other rows. Its last amount may then have lost digits."""
    _rows, last_row_end, rest = page.lower().rpartition("</tr")
    if not last_row_end:
        return False
    starts_another_row = re.search(r"<t[rdh]\b", rest) is not None
    is_closed = re.search("</(?:table|body|html)", rest) is not None
    return starts_another_row and not is_closed


def _sheet_names(page: str, count: int) -> list[str]:
    names = [html.unescape(name).strip() for name in _SHEET_NAME.findall(page)]
    if len(names) == len(set(names)) == count:
        return names
    if count == 1:
        return [""]
    return [f"Sheet{n + 1}" for n in range(count)]


def _data_tables(content: Content, titles: list[list[Run]], depth: int = 0) -> Iterator[_TitledTable]:
    """Lines of text gather in `titles` until a table takes them."""
    if depth > _MAX_LAYOUT_DEPTH:
        raise ValueError("Tables are nested too deeply.")
    loose_text: list[Run] = []
    for item in content:
        if isinstance(item, Run):
            loose_text.append(item)
            continue
        titles += _lines(loose_text)
        loose_text = []
        yield from _data_tables(item.caption, titles, depth + 1)
        cells = item.all_cells()
        cells_with_tables = [cell for cell in cells if _holds_table(cell)]
        if _is_layout(item, has_tables=bool(cells_with_tables), is_nested=depth > 0):
            for cell in cells:
                yield from _data_tables(cell.content, titles, depth + 1)
            continue
        if any(_is_filled(cell) for cell in cells):
            yield _TitledTable(titles.copy(), item)
            titles.clear()
        for cell in cells_with_tables:
            inner_tables = [inner for inner in cell.content if _is_separate_table(inner)]
            yield from _data_tables(inner_tables, [], depth + 1)
    titles += _lines(loose_text)


def _is_separate_table(item: Run | HtmlTable) -> bool:
    """A table that only wraps one cell of text is part of the cell around it."""
    if isinstance(item, Run):
        return False
    cells = item.all_cells()
    if len(cells) == 1:
        return _holds_table(cells[0])
    return len(cells) > 1


def _holds_table(cell: HtmlCell) -> bool:
    return any(map(_is_separate_table, cell.content))


def _is_layout(table: HtmlTable, *, has_tables: bool, is_nested: bool) -> bool:
    """It only arranges other tables and their titles, and has no figures of its own beside a name."""
    if not has_tables:
        return is_nested and not _is_separate_table(table)
    for row in table.rows:
        texts = [_plain_text(cell) for cell in row.cells if _is_filled(cell)]
        if len(texts) > 1 and any(_FIGURE.match(text) for text in texts):
            return False
    return True


def _runs(content: Content) -> Iterator[Run]:
    for item in content:
        if isinstance(item, Run):
            yield item
        elif not _is_separate_table(item):
            for cell in item.all_cells():
                yield from _runs(cell.content)


def _plain_text(cell: HtmlCell) -> str:
    return "".join(run.text for run in _runs(cell.content)).strip()


def _is_filled(cell: HtmlCell) -> bool:
    return bool(_plain_text(cell) or cell.attributes.get("x:num"))


def _has_text(runs: list[Run]) -> bool:
    return any(run.text.strip() for run in runs)


def _lines(runs: Iterable[Run]) -> list[list[Run]]:
    """As a browser shows them: white space collapses, and only a no-break space can begin a line."""
    lines: list[list[Run]] = [[]]
    after_space = True
    for run in runs:
        if run.text == "\n":
            lines.append([])
            after_space = True
            continue
        text = run.text.lstrip(" ") if after_space else run.text
        if text:
            lines[-1].append(Run(text.replace("\xa0", " "), run.struck, run.raised))
            after_space = text.endswith(" ")
    return [line for line in lines if _has_text(line)]


def _grid(sheet: Sheet, titled_table: _TitledTable, name: str) -> Grid:
    titles, table = titled_table
    for row, title in enumerate(titles):
        sheet.put(row, 0, title)
    first_column = 0
    for column in table.columns:
        count = _span(column, "span")
        if column.hidden:
            sheet.hide_columns(first_column, count)
        first_column += count
    _put_cells(sheet, table, top=len(titles))
    return sheet.finish(name, hidden=table.hidden)


def _visible_positions(table: HtmlTable) -> set[int]:
    """Where some row has a cell that is not hidden."""
    positions = set()
    for row in table.rows:
        for position, cell in enumerate(row.cells):
            if not cell.hidden:
                positions.add(position)
    return positions


def _put_cells(sheet: Sheet, table: HtmlTable, top: int) -> None:
    visible_positions = _visible_positions(table)
    first_free_row: dict[int, int] = {}  # By column, the first that no cell above reaches into.
    for r, row in enumerate(table.rows, top):
        if row.hidden:
            sheet.hide_rows(r)
        column = 0
        for position, cell in enumerate(row.cells):
            # Unless its whole column is hidden, the next cell takes its place.
            if cell.hidden and position in visible_positions:
                continue
            while first_free_row.get(column, 0) > r:
                column += 1
            if cell.hidden:
                sheet.hide_columns(column)
            width = _span(cell, "colspan")
            height = _span(cell, "rowspan")
            if cell.attributes.get("rowspan") == "0":
                height = len(table.rows)
            value, style = _value_and_style(cell)
            sheet.put(r, column, value, style)
            if "span" not in cell.css.get("mso-ignore", ""):  # Excel's mark on a text that merely overflows.
                sheet.merge(r, column, height, width)
            if height > 1:
                first_free_row |= dict.fromkeys(range(column, min(column + width, MAX_COLUMNS)), r + height)
            column += width


def _span(cell: HtmlCell, name: str) -> int:
    digits = re.match(r"\s*(\d{1,9})", cell.attributes.get(name, ""))
    return max(int(digits[1]), 1) if digits else 1


def _value_and_style(cell: HtmlCell) -> tuple[Value, Style]:
    runs = _cell_runs(cell)
    strikes = [run.struck for run in runs if run.text.strip()]
    if cell.struck and not any(strikes):
        runs = [run._replace(struck=True) for run in runs]
    is_all_struck = bool(strikes) and all(strikes)
    code = _format_code(cell)
    style = Style(number_format(code), cell.struck or is_all_struck, _indent(cell))
    if "x:err" in cell.attributes:
        return error_cell(cell.attributes["x:err"] or _plain_text(cell)), style
    if code != "BOOLEAN":
        number = _number(cell, style.format)
        if number is not None:
            return number, style
    return runs, style


def _cell_runs(cell: HtmlCell) -> list[Run]:
    runs: list[Run] = []
    for line in _lines(_runs(cell.content)):
        if runs:
            runs.append(Run("\n"))
        runs.extend(line)
    return runs


def _format_code(cell: HtmlCell) -> str:
    if excel_code := cell.css.get("mso-number-format"):
        return excel_code
    # LibreOffice gives the format after two language codes.
    _language, _semicolon, rest = cell.attributes.get("sdnum", "").partition(";")
    _language, _semicolon, code = rest.partition(";")
    return code or "General"


def _number(cell: HtmlCell, cell_format: NumberFormat) -> float | None:
    """None where the cell is to be read as its text."""
    is_marked_as_number = "x:num" in cell.attributes or "sdval" in cell.attributes
    # An export may give a bare number and a format, and leave it to Excel to show the unit.
    if not is_marked_as_number and not cell_format.adds_text:
        return None
    text = _plain_text(cell)
    if cell_format is GENERAL and not _ONLY_A_NUMBER.fullmatch(text):
        return None  # The format is lost, and only the text still has the unit or the date.
    exact = cell.attributes.get("x:num") or cell.attributes.get("sdval")
    with suppress(ValueError):
        if exact:
            return float(exact)
        if re.fullmatch(r"-?[\d.]+", text) and not cell_format.calendar:
            return float(text)
    return None


def _indent(cell: HtmlCell) -> int:
    count = cell.css.get("mso-char-indent-count", "")
    if count.isdecimal():
        return int(count[:3])
    width = sum(points(cell.css.get(name, "")) for name in ("padding-left", "margin-left", "text-indent"))
    return int(width / _POINTS_PER_INDENT)
