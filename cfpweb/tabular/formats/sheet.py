"""Fills grids cell by cell, so that every format has the same rules and the same limits."""

import math
import re
from dataclasses import dataclass
from datetime import date, datetime
from typing import NamedTuple

from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

from cfpweb.engine.text import say
from cfpweb.tabular.formats.number_formats import GENERAL, NumberFormat
from cfpweb.tabular.grid import MAX_COLUMNS, MAX_ROWS, Broken, Cell, Grid, check_size, check_unpacked_size

UNSAVED = Broken(say("The formula has no saved value. Open the file in Excel or WPS, and save it again."))

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_INVISIBLE = re.compile("[\ufeff\u200b-\u200f\u2060\x00\x1a]")
_DAMAGE_IN_A_NUMBER = re.compile(r"(?<=[\d.,])[\x00\x1a]+(?=[\d.,])")  # It may stand where a digit was.
_SPACES = " \xa0\u3000\u2002\u2003"
_COPIES_PER_ROW = 20
_BYTES_PER_RUN = 20  # Less than its markup takes in any format.


class Style(NamedTuple):
    format: NumberFormat = GENERAL
    struck: bool = False
    indent: int = 0


class Run(NamedTuple):
    """A stretch of a cell's text in one font."""

    text: str
    struck: bool | None = None  # None where the cell's own font decides.
    raised: bool = False


class _Area(NamedTuple):
    """Bottom and right are exclusive."""

    top: int
    bottom: int
    left: int
    right: int


Value = Cell | list[Run]
PLAIN = Style()


def error_cell(text: object) -> Broken:
    return Broken(say("The cell holds the error %(error)s.", error=text))


@dataclass
class Book:
    """What the sheets of one file share."""

    from_1904: bool = False
    rows: int = 0
    copies: int = 0
    text_size: int = 0

    def count_copies(self, cells: int) -> None:
        """A few bytes can merge or repeat millions of cells, so those count against the limit before they are made."""
        self.copies += cells
        check_size(self.copies // _COPIES_PER_ROW, 0)

    def count_text(self, size: int) -> None:
        """A file holds a text once, however many cells show it."""
        self.text_size += size
        check_unpacked_size(self.text_size)


class Sheet:
    def __init__(self, book: Book) -> None:
        self.book = book
        self._grid = Grid("", [])
        self._merged_areas: list[_Area] = []
        self._hidden_rows: list[range] = []

    def put(self, row: int, column: int, value: Value, style: Style = PLAIN) -> None:
        if isinstance(value, list):
            self.book.count_text(sum(len(run.text) + _BYTES_PER_RUN for run in value))
            text, struck = _unstruck_text(value, style.struck)
            self._put_text(row, column, text, style._replace(struck=struck))
        elif isinstance(value, str):
            self.book.count_text(len(value))
            self._put_text(row, column, value, style)
        elif value is not None:
            self._put_non_text(row, column, value, style)

    def merge(self, row: int, column: int, height: int, width: int) -> None:
        if height > 1 or width > 1:
            self._merged_areas.append(_Area(row, row + height, column, min(column + width, MAX_COLUMNS)))

    def hide_rows(self, first: int, count: int = 1) -> None:
        if first < MAX_ROWS:
            self._hidden_rows.append(range(first, first + count))

    def hide_columns(self, first: int, count: int = 1) -> None:
        self._grid.hidden_columns.update(range(max(first, 0), min(first + count, MAX_COLUMNS)))

    def finish(self, name: str, *, hidden: bool = False) -> Grid:
        """What is merged or hidden beyond the last filled cell is left out."""
        grid = self._grid
        grid.name = name
        grid.hidden = hidden
        height = len(grid.rows)
        width = max(map(len, grid.rows), default=0)
        for top, bottom, left, right in self._merged_areas:
            merged_rows = min(bottom, height) - top
            merged_columns = right - left
            if merged_rows > 0 and merged_columns > 0:
                self.book.count_copies(merged_rows * merged_columns - 1)
                grid.merge(top, bottom, left, right)
        for rows in self._hidden_rows:
            grid.hidden_rows.update(range(rows.start, min(rows.stop, height)))
        grid.hidden_columns &= set(range(width))
        self.book.rows += height
        return grid

    def _put_text(self, row: int, column: int, text: str, style: Style) -> None:
        if _INVISIBLE.search(text):
            text = _INVISIBLE.sub("", _DAMAGE_IN_A_NUMBER.sub("\ufffd", text))
        stripped = text.strip()
        if not stripped:
            return
        self._store(row, column, stripped, style.struck)
        indent = style.indent + _leading_spaces(text)
        if indent:
            self._grid.indents[row, column] = indent

    def _put_non_text(self, row: int, column: int, cell: Cell, style: Style) -> None:
        shown = None
        if isinstance(cell, float):
            if not math.isfinite(cell):
                cell = error_cell("#NUM!")
            elif style.format.calendar:
                cell = self._date(cell, style.format)
            else:
                shown = style.format.shown_number(cell)
        if isinstance(cell, date):
            shown = style.format.shown_date(cell)
        if shown:
            self._grid.formatted[row, column] = shown
        self._store(row, column, cell, style.struck)

    def _store(self, row: int, column: int, cell: Cell, struck: bool) -> None:
        if row < 0 or column < 0:
            raise ValueError("A cell lies before the start of its sheet.")
        check_size(self.book.rows + row + 1, column + 1)
        rows = self._grid.rows
        while len(rows) <= row:
            rows.append([])
        cells = rows[row]
        while len(cells) <= column:
            cells.append(None)
        cells[column] = cell
        if struck:
            self._grid.struck.add((row, column))

    def _date(self, serial: float, cell_format: NumberFormat) -> Cell:
        """A time of day or a duration becomes text, so that it is never taken for an amount."""
        epoch = MAC_EPOCH if self.book.from_1904 else WINDOWS_EPOCH
        try:
            moment = from_excel(serial, epoch, timedelta="elapsed" in cell_format.calendar)
        except (OverflowError, ValueError):
            return error_cell("#VALUE!")
        return moment.date() if isinstance(moment, datetime) else str(moment)


def _leading_spaces(text: str) -> int:
    return len(text) - len(text.lstrip(_SPACES))


def _unstruck_text(runs: list[Run], cell_is_struck: bool) -> tuple[str, bool]:
    """The text less what is struck out of it; or all of it and True, if nothing would be left."""
    whole = unstruck = ""
    for run in runs:
        text = run.text
        if run.raised:  # A raised 3 after 10 would otherwise be read as 103.
            text = re.sub("^[-0-9]+", lambda digits: digits[0].translate(_RAISED), text)
        whole += text
        is_struck = cell_is_struck if run.struck is None else run.struck
        if not is_struck:
            unstruck += text
    if not _INVISIBLE.sub("", unstruck).strip():
        return whole, True
    return " " * _leading_spaces(whole) + unstruck.lstrip(), False
