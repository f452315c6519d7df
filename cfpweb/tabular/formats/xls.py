"""The binary workbook of Excel 97 to 2003."""

import io
from typing import Any

import xlrd
from xlrd.compdoc import CompDoc

from cfpweb.tabular.formats.number_formats import BUILT_IN, number_format
from cfpweb.tabular.formats.sheet import PLAIN, Book, Run, Sheet, Style, Value, error_cell
from cfpweb.tabular.grid import Grid

_SUPERSCRIPT = 1


def read_xls(raw: bytes) -> list[Grid]:
    _check_short_streams(raw)
    workbook = xlrd.open_workbook(
        file_contents=raw, formatting_info=True, ragged_rows=True, on_demand=True, logfile=io.StringIO()
    )
    book = Book(from_1904=workbook.datemode == 1)
    styles = {n: _style(workbook, record) for n, record in enumerate(workbook.xf_list)}
    grids = []
    for n in range(workbook.nsheets):
        worksheet = workbook.sheet_by_index(n)
        book.count_copies(worksheet.nrows)  # xlrd makes every row above the last formatted cell.
        grids.append(_grid(worksheet, Sheet(book), styles))
        workbook.unload_sheet(n)
    return grids


def _check_short_streams(raw: bytes) -> None:
    """Where the sectors of a small workbook form a circle, xlrd would follow them until the memory is full."""
    container = CompDoc(raw, logfile=io.StringIO())
    for entry in container.dirlist:
        is_workbook = entry.name.lower() in ("workbook", "book")
        if not is_workbook or entry.tot_size >= container.min_size_std_stream:
            continue
        sectors_seen = set()
        sector = entry.first_SID
        while sector >= 0:
            if sector in sectors_seen:
                raise ValueError("A stream has no end.")
            sectors_seen.add(sector)
            sector = container.SSAT[sector]


def _style(workbook: Any, record: Any) -> Style:
    format_record = workbook.format_map.get(record.format_key)
    if format_record and format_record.format_str:
        code = format_record.format_str
    else:
        code = BUILT_IN.get(record.format_key, "General")
    struck = False
    if record.font_index < len(workbook.font_list):
        struck = bool(workbook.font_list[record.font_index].struck_out)
    return Style(number_format(code), struck, record.alignment.indent_level)


def _grid(worksheet: Any, sheet: Sheet, styles: dict[int, Style]) -> Grid:
    for r, row in enumerate(worksheet.get_rows()):
        for c, cell in enumerate(row):
            if changes := worksheet.rich_text_runlist_map.get((r, c)):
                value: Value = _runs(cell.value, changes, worksheet.book.font_list)
            else:
                value = _value(cell)
            sheet.put(r, c, value, styles.get(cell.xf_index, PLAIN))
    for top, bottom, left, right in worksheet.merged_cells:
        sheet.merge(top, left, bottom - top, right - left)
    for r, row in worksheet.rowinfo_map.items():
        if row.hidden or (row.height == 0 and not row.has_default_height):
            sheet.hide_rows(r)
    for c, column in worksheet.colinfo_map.items():
        if column.hidden or column.width == 0:
            sheet.hide_columns(c)
    return sheet.finish(worksheet.name, hidden=worksheet.visibility != 0)


def _value(cell: Any) -> Value:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return error_cell(xlrd.error_text_from_code.get(cell.value))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value))
    if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return float(cell.value)
    return cell.value


def _runs(text: str, changes: list[tuple[int, int]], fonts: list[Any]) -> list[Run]:
    """Each change is an offset into the text, and the font from there on."""
    starts = [offset for offset, _font_index in changes]
    ends = [*starts[1:], len(text)]
    runs = [Run(text[: starts[0]])]
    for (start, font_index), end in zip(changes, ends, strict=True):
        if font_index < len(fonts):
            font = fonts[font_index]
            runs.append(Run(text[start:end], bool(font.struck_out), font.escapement == _SUPERSCRIPT))
        else:
            runs.append(Run(text[start:end]))
    return runs
