"""A web page saved under the name .xls, as HTML or as a single-file archive (MHTML). Each table is a sheet."""

import email
import html
import re
from collections.abc import Iterator
from contextlib import suppress
from email.errors import CloseBoundaryNotFoundDefect
from typing import NamedTuple

from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.text import say
from cfpweb.tabular.formats.charsets import declared_charset, decode
from cfpweb.tabular.formats.css import StyleSheet, points
from cfpweb.tabular.formats.html_tables import Content, HtmlCell, HtmlTable, parse_page
from cfpweb.tabular.formats.number_formats import GENERAL, number_format
from cfpweb.tabular.formats.sheet import Book, Run, Sheet, Style, Value, error_cell
from cfpweb.tabular.grid import MAX_COLUMNS, Grid

_STYLE = re.compile(r"<style\b[^<>]*>(.*?)(?:</style|\Z)", re.DOTALL | re.IGNORECASE)
_SHEET_NAME = re.compile(r"<x:ExcelWorksheet>\s*<x:Name>([^<]*)", re.IGNORECASE)
_POINTS_PER_INDENT = 9
_MAX_LAYOUT_DEPTH = 30


class _Found(NamedTuple):
    titles: list[list[Run]]
    table: HtmlTable


def read_web_page(raw: bytes) -> list[Grid]:
    return _grids([decode(raw, declared_charset(raw))], [])


def read_web_archive(raw: bytes) -> list[Grid]:
    pages, styles = [], []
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
    if any(map(_is_cut_short, pages)):
        raise ValueError("The page is cut short.")
    whole = "\n".join(pages)
    style_sheet = StyleSheet("\n".join(styles + _STYLE.findall(whole)))
    found = [each for page in pages for each in _data_tables(parse_page(page, style_sheet), [])]
    if not found and re.search("<frameset", whole, re.IGNORECASE):
        raise InvalidValueError(
            say(
                "This file only points to sheets in a folder beside it, and holds no data. "
                "Open it in Excel or WPS where that folder is, and save it as xlsx."
            )
        )
    if not found:
        raise InvalidValueError(say("This web page holds no table with data. Export the table as xlsx or CSV."))
    book, names = Book(), _sheet_names(whole, len(found))
    return [_grid(Sheet(book), each, name) for each, name in zip(found, names, strict=True)]


def _is_cut_short(page: str) -> bool:
    """It ends within a row, though it closes its other rows. Its last amount may then have lost digits."""
    _rows, closed, rest = page.lower().rpartition("</tr")
    return bool(closed) and re.search(r"<t[rdh]\b", rest) is not None and not re.search("</(?:table|body|html)", rest)


def _sheet_names(page: str, count: int) -> list[str]:
    names = [html.unescape(name).strip() for name in _SHEET_NAME.findall(page)]
    if len(names) == len(set(names)) == count:
        return names
    if count == 1:
        return [""]
    return [f"Sheet{n + 1}" for n in range(count)]


def _data_tables(content: Content, titles: list[list[Run]], depth: int = 0) -> Iterator[_Found]:
    """Lines of text gather in `titles` until a table takes them."""
    if depth > _MAX_LAYOUT_DEPTH:
        raise ValueError("Tables are nested too deeply.")
    loose: list[Run] = []
    for item in content:
        if isinstance(item, Run):
            loose.append(item)
            continue
        titles += _lines(loose)
        loose = []
        yield from _data_tables(item.caption, titles, depth + 1)
        cells = [cell for row in item.rows for cell in row.cells]
        holders = [cell for cell in cells if any(map(_is_own_table, cell.content))]
        if _is_layout(item, has_tables=bool(holders), is_nested=depth > 0):
            for cell in cells:
                yield from _data_tables(cell.content, titles, depth + 1)
            continue
        if any(map(_is_filled, cells)):
            yield _Found(titles.copy(), item)
            titles.clear()
        for cell in holders:
            yield from _data_tables(list(filter(_is_own_table, cell.content)), [], depth + 1)
    titles += _lines(loose)


def _is_own_table(item: Run | HtmlTable) -> bool:
    """A table that only wraps one cell of text is part of the cell around it."""
    if isinstance(item, Run):
        return False
    cells = [cell for row in item.rows for cell in row.cells]
    return len(cells) > 1 or any(_is_own_table(inner) for cell in cells for inner in cell.content)


def _is_layout(table: HtmlTable, *, has_tables: bool, is_nested: bool) -> bool:
    """It only arranges other tables and their titles, and has no figures of its own beside a name."""
    if not has_tables:
        return is_nested and not _is_own_table(table)
    for row in table.rows:
        texts = [_plain_text(cell) for cell in row.cells if _is_filled(cell)]
        if len(texts) > 1 and any(re.match(r"[-+¥]?[\d.,]+(?![\d.,]*[-/年])", text) for text in texts):
            return False
    return True


def _runs(content: Content) -> Iterator[Run]:
    for item in content:
        if isinstance(item, Run):
            yield item
        elif not _is_own_table(item):
            for row in item.rows:
                for cell in row.cells:
                    yield from _runs(cell.content)


def _plain_text(cell: HtmlCell) -> str:
    return "".join(run.text for run in _runs(cell.content)).strip()


def _is_filled(cell: HtmlCell) -> bool:
    return bool(_plain_text(cell) or cell.attributes.get("x:num"))


def _lines(runs: list[Run]) -> list[list[Run]]:
    """As a browser shows them: white space collapses, and only a no-break space can begin a line."""
    lines: list[list[Run]] = [[]]
    after_space = True
    for run in runs:
        if run.text == "\n":
            lines.append([])
            after_space = True
        elif text := (run.text.lstrip(" ") if after_space else run.text):
            lines[-1].append(Run(text.replace("\xa0", " "), run.struck, run.raised))
            after_space = text.endswith(" ")
    return [line for line in lines if any(run.text.strip() for run in line)]


def _grid(sheet: Sheet, found: _Found, name: str) -> Grid:
    table = found.table
    for row, title in enumerate(found.titles):
        sheet.put(row, 0, title)
    column = 0
    for stated in table.columns:
        count = _span(stated, "span")
        if stated.hidden:
            sheet.hide_columns(column, count)
        column += count
    _put_cells(sheet, table, top=len(found.titles))
    return sheet.finish(name, hidden=table.hidden)


def _put_cells(sheet: Sheet, table: HtmlTable, top: int) -> None:
    shown = {n for row in table.rows for n, cell in enumerate(row.cells) if not cell.hidden}
    free_from: dict[int, int] = {}  # By column, the first row that no cell above reaches into.
    for r, row in enumerate(table.rows, top):
        if row.hidden:
            sheet.hide_rows(r)
        column = 0
        for n, cell in enumerate(row.cells):
            if cell.hidden and n in shown:  # Unless its whole column is hidden, the next cell takes its place.
                continue
            while free_from.get(column, 0) > r:
                column += 1
            if cell.hidden:
                sheet.hide_columns(column)
            height, width = _span(cell, "rowspan"), _span(cell, "colspan")
            if cell.attributes.get("rowspan") == "0":
                height = len(table.rows)
            sheet.put(r, column, *_value_and_style(cell))
            if "span" not in cell.css.get("mso-ignore", ""):  # Excel's mark on a text that merely overflows.
                sheet.merge(r, column, height, width)
            if height > 1:
                free_from |= dict.fromkeys(range(column, min(column + width, MAX_COLUMNS)), r + height)
            column += width


def _span(cell: HtmlCell, name: str) -> int:
    digits = re.match(r"\s*(\d{1,9})", cell.attributes.get(name, ""))
    return max(int(digits[1]), 1) if digits else 1


def _value_and_style(cell: HtmlCell) -> tuple[Value, Style]:
    stated, text = cell.attributes, _plain_text(cell)
    runs = [run for line in _lines(list(_runs(cell.content))) for run in (Run("\n"), *line)][1:]
    struck = [run.struck for run in runs if run.text.strip()]
    if cell.struck and not any(struck):
        runs = [run._replace(struck=True) for run in runs]
    # LibreOffice gives the format after two language codes.
    code = cell.css.get("mso-number-format") or "".join(stated.get("sdnum", "").split(";", 2)[2:])
    style = Style(number_format(code or "General"), cell.struck or (bool(struck) and all(struck)), _indent(cell))
    if "x:err" in stated:
        return error_cell(stated["x:err"] or text), style
    # An export may give a bare number and a format, and leave it to Excel to show the unit.
    if code == "BOOLEAN" or not ("x:num" in stated or "sdval" in stated or style.format.adds_text):
        return runs, style
    if style.format is GENERAL and not re.fullmatch(r"[-+(]?[\d\s.,#]*(?:E[-+]\d+)?\)?", text):
        return runs, style  # The format is lost, and only the text still has the unit or the date.
    with suppress(ValueError):
        if exact := stated.get("x:num") or stated.get("sdval"):
            return float(exact), style
        if re.fullmatch(r"-?[\d.]+", text) and not style.format.calendar:
            return float(text), style
    return runs, style


def _indent(cell: HtmlCell) -> int:
    if (count := cell.css.get("mso-char-indent-count", "")).isdecimal():
        return int(count[:3])
    width = sum(points(cell.css.get(name, "")) for name in ("padding-left", "margin-left", "text-indent"))
    return int(width / _POINTS_PER_INDENT)
