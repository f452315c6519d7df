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
    source = xlrd.open_workbook(
        file_contents=raw, formatting_info=True, ragged_rows=True, on_demand=True, logfile=io.StringIO()
    )
    book = Book(from_1904=source.datemode == 1)
    styles = {n: _style(source, record) for n, record in enumerate(source.xf_list)}
    grids = []
    for n in range(source.nsheets):
        table = source.sheet_by_index(n)
        book.count_copies(table.nrows)  # xlrd makes every row above the last formatted cell.
        grids.append(_grid(table, Sheet(book), styles))
        source.unload_sheet(n)
    return grids


def _check_short_streams(raw: bytes) -> None:
    """Where the sectors of a small workbook form a circle, xlrd would follow them until the memory is full."""
    container = CompDoc(raw, logfile=io.StringIO())
    for entry in container.dirlist:
        if entry.name.lower() in ("workbook", "book") and entry.tot_size < container.min_size_std_stream:
            sector, seen = entry.first_SID, set()
            while sector >= 0:
                if sector in seen:
                    raise ValueError("A stream has no end.")
                seen.add(sector)
                sector = container.SSAT[sector]


def _style(source: Any, record: Any) -> Style:
    stated = source.format_map.get(record.format_key)
    code = getattr(stated, "format_str", None) or BUILT_IN.get(record.format_key, "General")
    struck = any(font.struck_out for font in source.font_list[record.font_index : record.font_index + 1])
    return Style(number_format(code), struck, record.alignment.indent_level)


def _grid(table: Any, sheet: Sheet, styles: dict[int, Style]) -> Grid:
    for r, row in enumerate(table.get_rows()):
        for c, cell in enumerate(row):
            if changes := table.rich_text_runlist_map.get((r, c)):
                value: Value = _runs(cell.value, changes, table.book.font_list)
            else:
                value = _value(cell)
            sheet.put(r, c, value, styles.get(cell.xf_index, PLAIN))
    for top, bottom, left, right in table.merged_cells:
        sheet.merge(top, left, bottom - top, right - left)
    for r, row in table.rowinfo_map.items():
        if row.hidden or (row.height == 0 and not row.has_default_height):
            sheet.hide_rows(r)
    for c, column in table.colinfo_map.items():
        if column.hidden or column.width == 0:
            sheet.hide_columns(c)
    return sheet.finish(table.name, hidden=table.visibility != 0)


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
    ends = [offset for offset, _font in changes[1:]] + [len(text)]
    runs = [Run(text[: changes[0][0]])]
    for (start, font), end in zip(changes, ends, strict=True):
        if font < len(fonts):
            runs.append(Run(text[start:end], bool(fonts[font].struck_out), fonts[font].escapement == _SUPERSCRIPT))
        else:
            runs.append(Run(text[start:end]))
    return runs
