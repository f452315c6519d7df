"""From the bytes of an xlsx, xls or delimited text file to grids. The content decides the format, not the name."""

import codecs
import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import date, datetime
from typing import Any

import openpyxl
import xlrd
from openpyxl.utils import range_boundaries

from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.text import say
from cfpweb.tabular.grid import MAX_MB, MAX_ROWS, MAX_UNPACKED_MB, Broken, Cell, Grid, check_size

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200c\u200d\u200e\u200f\u2060\x1a"))
_UNSAVED = Broken(say("The formula has no saved value. Open the file in Excel or WPS, and save it again."))


def _plain(value: Any) -> Cell:
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return None if value is None else str(value).translate(_INVISIBLE).strip() or None


def _error(text: object) -> Broken:
    return Broken(say("The cell holds the error %(error)s.", error=text))


def _trimmed(cells: list[Cell]) -> list[Cell]:
    while cells and cells[-1] is None:
        cells.pop()
    return cells


def _xlsx_rows(sheet: Any, formulas: Any, zero_is_unsaved: bool) -> Iterator[list[Cell]]:
    sources = iter(formulas.rows) if formulas else None
    for row in sheet.rows:
        cells = [_error(cell.value) if cell.data_type == "e" else _plain(cell.value) for cell in row]
        for n, source in enumerate(next(sources) if sources else ()):
            unsaved = row[n].data_type == "n" and (cells[n] is None or (zero_is_unsaved and cells[n] == 0))
            cells[n] = _UNSAVED if source.data_type == "f" and unsaved else cells[n]
        yield _trimmed(cells)


def _with_raised_digits(archive: zipfile.ZipFile) -> bytes | None:
    """A 3 that is formatted as raised after 10 would otherwise be read as 103."""
    parts = {name: archive.read(name) for name in archive.namelist() if name.endswith((".xml", ".rels"))}
    run = re.compile(rb'(vertAlign val="superscript"(?:(?!</r>).){0,600}?<t(?: [^>]*)?>)([-0-9]+)', re.DOTALL)
    if not any(map(run.search, parts.values())):
        return None
    with zipfile.ZipFile(copy := io.BytesIO(), "w") as written:
        for name, xml in parts.items():
            written.writestr(name, run.sub(lambda found: found[1] + found[2].decode().translate(_RAISED).encode(), xml))
    return copy.getvalue()


def _xlsx(raw: bytes) -> Iterator[Grid]:
    archive = zipfile.ZipFile(io.BytesIO(raw))
    if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_MB * 2**20:
        raise InvalidValueError(say("Unpacked, the file is larger than %(size)s MB.", size=MAX_UNPACKED_MB))
    raw = _with_raised_digits(archive) or raw
    book: Any = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
    # Programs that write formulas without calculating them save 0, and ask for a calculation on opening.
    zero_is_unsaved = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
    with_formulas: Any = None
    count = 0
    for sheet in book.worksheets:
        xml = archive.read(sheet._worksheet_path)
        check_size(
            count + len(re.findall(rb"</(?:\w+:)?row>", xml)) // 4, 0
        )  # Early; formatted empty rows count little.
        formulas = None
        if re.search(rb"<(?:\w+:)?f[ />]", xml):
            with_formulas = with_formulas or openpyxl.load_workbook(io.BytesIO(raw), read_only=True)
            formulas = with_formulas[sheet.title]
            formulas.reset_dimensions()
        sheet.reset_dimensions()  # The stated size is often wrong.
        grid = Grid(sheet.title, [], hidden=sheet.sheet_state != "visible")
        for n, cells in enumerate(_xlsx_rows(sheet, formulas, zero_is_unsaved)):
            if cells:
                check_size(count + n + 1, len(cells))
                grid.rows += [[] for _ in range(n - len(grid.rows))] + [cells]
        count += len(grid.rows)
        for area in re.findall(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', xml):
            left, top, right, bottom = (int(n or 0) for n in range_boundaries(area.decode()))
            grid.merge(top - 1, bottom, left - 1, right)
            check_size(len(grid.merged) // 20, 0)
        yield grid


def _xls(raw: bytes) -> Iterator[Grid]:
    book = xlrd.open_workbook(file_contents=raw, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    readers = {
        xlrd.XL_CELL_ERROR: lambda value: _error(xlrd.error_text_from_code.get(value)),
        xlrd.XL_CELL_DATE: lambda value: _plain(xlrd.xldate_as_datetime(value, book.datemode)),
        xlrd.XL_CELL_BOOLEAN: lambda value: str(bool(value)),
    }
    check_size(sum(sheet.nrows for sheet in book.sheets()) // 2, 0)
    for sheet in book.sheets():
        rows = [_trimmed([readers.get(c.ctype, _plain)(c.value) for c in row]) for row in sheet.get_rows()]
        check_size(sum(map(bool, rows)), max(map(len, rows), default=0))
        grid = Grid(sheet.name, rows, hidden=sheet.visibility != 0)
        for area in sheet.merged_cells:
            grid.merge(*area)
        yield grid


def _decoded(raw: bytes) -> str:
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encodings = ["utf-32"]
    elif raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif b"\0" in raw and len(raw) % 2 == 0:  # UTF-16 with no mark: its line ends tell the byte order.
        encodings = ["utf-16-le" if raw[0::2].count(b"\n") >= raw[1::2].count(b"\n") else "utf-16-be"]
    elif any(word.encode("cp950") in raw for word in ("單位", "名稱")):
        encodings = ["utf-8", "cp950"]
    else:
        encodings = ["utf-8"] if raw.startswith(codecs.BOM_UTF8) else ["utf-8", "gb18030"]
    for encoding in encodings:
        try:
            return raw.decode(encoding).lstrip("\ufeff")
        except UnicodeDecodeError:
            continue
    raise InvalidValueError(say("The file is not text in UTF-8, UTF-16 or GB18030. Save it as UTF-8."))


def _delimiter(text: str) -> str:
    """The one that splits most lines. A comma comes last, since it also stands inside numbers."""
    lines = re.sub(r'"[^"]*"', "", text[:100_000]).splitlines()
    counts = {mark: sum(mark in line for line in lines) for mark in "\t;,"}
    return next(mark for mark, count in counts.items() if count >= max(counts.values()))


def _text(raw: bytes) -> Iterator[Grid]:
    text = _decoded(raw)
    if text.lstrip().startswith("<"):
        raise InvalidValueError(
            say("This is a web page or XML, not a table. Open it in Excel or WPS and save it as xlsx.")
        )
    check_size(min(text.count("\n"), MAX_ROWS + 1), 0)
    delimiter = stated[1] if (stated := re.match(r'"?sep=(.)', text)) else _delimiter(text)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        # An apostrophe before = + - or @ only keeps the text from being a formula.
        rows = [_trimmed([_plain(re.sub(r"^'(?=[=+@-])", "", value)) for value in row]) for row in reader]
    except csv.Error as error:
        cause = say("Line %(line)s has a quotation mark that is not closed, or an overlong cell.", line=reader.line_num)
        raise InvalidValueError(cause) from error
    check_size(len(rows), max(map(len, rows), default=0))
    yield Grid("", rows, delimiter=delimiter)


def read_grids(raw: bytes) -> list[Grid]:
    """Raises InvalidValueError for a file that cannot be opened, or is past a limit."""
    if len(raw) > MAX_MB * 2**20:
        raise InvalidValueError(say("The file is larger than %(size)s MB.", size=MAX_MB))
    reader = _xlsx if raw.startswith(b"PK\x03\x04") else _xls if raw.startswith(b"\xd0\xcf\x11\xe0") else _text
    try:
        with warnings.catch_warnings(action="ignore"):  # Of styles and extensions that openpyxl leaves out.
            return list(reader(raw))
    except InvalidValueError:
        raise
    except Exception as error:  # A damaged file can fail anywhere inside these libraries.
        cause = say("The file cannot be opened. It may be damaged or have a password; save it again as xlsx.")
        raise InvalidValueError(cause) from error
