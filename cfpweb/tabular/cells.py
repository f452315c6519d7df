"""A block's cells by row and column, as texts, numbers and units."""

import re
from decimal import Decimal
from functools import cache, lru_cache
from typing import NamedTuple

from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.numbers import narrowed, not_a_number
from cfpweb.engine.text import Text, say
from cfpweb.tabular.asking import COUNT, Interview, Remark, Spot
from cfpweb.tabular.blocks import Block
from cfpweb.tabular.columns import NAMES, Column
from cfpweb.tabular.grid import Broken, Cell, as_text
from cfpweb.tabular.periods import When, day_comes_first, when_of
from cfpweb.tabular.values import decimal_mark, is_blank, is_figure, read_signed

PERCENT = "%"
MONEY = "元"
_DITTO = ("〃", "同上", "″", "ditto")
# 80倍, or a transformer's 400/5.
_MULTIPLIER = re.compile(r"[×xX*]? ?(\d{1,9}(?:\.\d+)?) ?(?:倍|A? ?[/:] ?(\d{1,4}) ?A?)?")
_CURRENCY = re.compile(r"^([+-]?)(?:[¥￥$€£]|RMB|CNY|USD|NT\$) ?")


class Number(NamedTuple):
    value: Decimal
    unit: str = ""  # As its cell or its format has it.


@lru_cache(maxsize=65536)
def _read_number(cell: Cell, mark: str) -> Number:
    unit = ""
    if isinstance(cell, str):
        text = narrowed(cell)
        if text.endswith("%"):
            cell = text[:-1]
            unit = PERCENT
        elif _CURRENCY.match(text):
            cell = _CURRENCY.sub(r"\1", text)
            unit = MONEY
    amount, written_unit = read_signed(cell, mark)
    return Number(Decimal(repr(amount)), unit or written_unit)


def _read_multiplier(cell: Cell) -> Decimal | None:
    match = _MULTIPLIER.fullmatch(narrowed(as_text(cell)))
    if not match:
        return None
    denominator = int(match[2] or 1)
    return Decimal(match[1]) / denominator if denominator else None


class Cells:
    def __init__(self, block: Block, interview: Interview) -> None:
        self.block = block
        self.grid = block.grid
        self.header = block.header
        self.interview = interview
        numeric = {column.index for column in self.header.columns if column.is_measure or column.field == "distance"}
        self.decimal_mark = decimal_mark(self.grid, numeric or set(block.span))
        self._dittos = cache(self._find_dittos)
        self.units_above = cache(self._find_units_above)
        self.largest = cache(self._find_largest)
        self._day_first: dict[int, bool | None] = {}

    def raw(self, row: int, column: Column) -> Cell:
        """A cell merged downwards serves each of its rows, and a name merged across its row."""
        if origin := self.grid.merged.get((row, column.index)):
            origin_row, origin_column = origin
            if origin_column == column.index or column.field in (*NAMES, "date", "site"):
                return self.grid.cell(origin_row, origin_column)
        cell = self.grid.cell(row, column.index)
        if cell in _DITTO and not self.block.is_ours:
            return self._dittos(column.index).get(row, cell)
        return cell

    def _find_dittos(self, column: int) -> dict[int, Cell]:
        """What each row's cell is or stands for."""
        by_row: dict[int, Cell] = {}
        last: Cell = _DITTO[0]
        for row in self.block.rows:
            cell = self.grid.cell(row, column)
            if cell not in _DITTO:
                last = cell
            by_row[row] = last
        return by_row

    def _find_units_above(self, unit_column: Column) -> dict[int, str]:
        """Under a name that is written once for several rows, the unit is too."""
        by_row = {}
        last = ""
        for row in self.block.rows:
            unit = self.text(row, unit_column)
            if unit or self.name(row) or not self.header.all("name"):
                last = unit
            by_row[row] = last
        return by_row

    def _find_largest(self, column: Column) -> Decimal:
        return max(self.value_or_none(row, column) or Decimal(0) for row in self.block.rows)

    def shown(self, row: int, column: Column) -> Cell:
        """With what its format adds, such as a unit."""
        return self.grid.formatted.get((row, column.index)) or self.raw(row, column)

    def shows_percent(self, row: int, column: Column) -> bool:
        return as_text(self.shown(row, column)).endswith(PERCENT)

    def is_filled(self, row: int, column: Column) -> bool:
        return not is_blank(self.raw(row, column))

    def text(self, row: int, column: Column | None) -> str:
        if column is None:
            return ""
        cell = self.raw(row, column)
        return "" if is_blank(cell) else as_text(cell)

    def texts(self, row: int, *fields: str) -> list[str]:
        """One for each column that has one of these roles, the blank ones too."""
        return [self.text(row, column) for column in self.header.all(*fields)]

    def name(self, row: int) -> str:
        return self.text(row, self.header.first("name"))

    def number(self, row: int, column: Column) -> Number | None:
        """None if it is blank or struck out. Raises InvalidValueError."""
        cell = self.raw(row, column)
        if isinstance(cell, Broken):
            raise InvalidValueError(cell.cause)
        if is_blank(cell):
            return None
        if (row, column.index) in self.grid.struck and not self.is_kept_by_user(row):
            return None
        if not isinstance(cell, str | float):
            raise not_a_number(cell)
        shown = self.shown(row, column)
        # A multiplier that is a plain number is read as any other, with the file's decimal mark.
        if column.field == "multiplier" and not is_figure(shown):
            multiplier = _read_multiplier(shown)
            if multiplier is not None:
                return Number(multiplier)
        if isinstance(cell, float) and not is_figure(shown):
            raise InvalidValueError(say("This cell is shown as “%(value)s”. Type its number and unit.", value=shown))
        mark = self.decimal_mark if isinstance(cell, str) else "."
        number = _read_number(shown, mark)
        return Number(number.value * column.multiple, number.unit)

    def value_or_none(self, row: int, column: Column) -> Decimal | None:
        """For the arithmetic that refuses nothing."""
        try:
            number = self.number(row, column)
        except InvalidValueError:
            return None
        return number.value if number else None

    def when(self, row: int) -> When | None:
        """From all its date columns, since the year often has its own."""
        periods = []
        for column in self.header.all("date"):
            if when := self._when_in_column(row, column):
                periods.append(when)
        if not periods:
            return None
        finest = min(periods, key=lambda when: (when.length, when.day > 0))  # A bill's month, before its day of issue.
        if finest.year:
            return finest
        for when in periods:
            if when.year and (when.is_year or when.month == finest.month):
                return finest._replace(year=when.year)
        return finest

    def _when_in_column(self, row: int, column: Column) -> When | None:
        if column.index not in self._day_first:
            self._day_first[column.index] = day_comes_first(self.block.values(column))
        cell = self.raw(row, column)
        if isinstance(cell, float):
            cell = self.shown(row, column)
        if cell is None and re.fullmatch("年[份度]?|year", column.words):  # Written once for its twelve months.
            cell = self._nearest_above(row, column)
        if cell is None:
            return None
        return when_of(cell, column.title, self._day_first[column.index])

    def _nearest_above(self, row: int, column: Column) -> Cell:
        for above in range(row - 1, max(self.header.row, row - 20), -1):
            if cell := self.raw(above, column):
                return cell
        return None

    def labels(self, row: int) -> list[str]:
        """The texts that say what the row is: its name, and all that stands before it or before the figures."""
        if name_column := self.header.first("name"):
            stop = name_column.index + 1
        else:
            stop = min((column.index for column in self.header.measures), default=0)
        cells = self.grid.rows[row][self.block.span.start : stop]
        return [cell for cell in cells if isinstance(cell, str) and not is_blank(cell) and not is_figure(cell)]

    def address(self, row: int, column: Column) -> str:
        return self.grid.address(row, column.index)

    def title_address(self, column: Column) -> str:
        rows = range(self.header.row, self.header.row + self.header.height)
        titled = [row for row in rows if self.grid.cell(row, column.index) is not None]
        return self.address(titled[-1] if titled else self.header.row, column)

    def row_key(self, row: int) -> str:
        return f"{self.block.key}.row.{row}"

    def answer_for(self, row: int) -> str:
        return self.interview.answers.get(self.row_key(row), "")

    def is_kept_by_user(self, row: int) -> bool:
        return self.answer_for(row) == COUNT

    def remark(self, row: int, column: int, text: Text, about: str = "") -> Remark:
        spot = Spot(self.block.sheet, row, column)
        return Remark(self.grid.address(row, column), text, about, spot, self.row_key(row))

    def refuse(self, row: int, column: Column, cause: Text) -> None:
        remark = self.remark(row, column.index, cause)
        if remark not in self.interview.refusals[-10:]:  # One cell may serve several amounts of its row.
            self.interview.refusals.append(remark)

    def skip(self, row: int, reason: Text) -> None:
        filled = [index for index in self.block.span if self.grid.cell(row, index) is not None]
        column = filled[0] if filled else self.block.span.start
        name = self.name(row) or as_text(self.grid.cell(row, column))
        self.interview.skipped.append(self.remark(row, column, reason, name[:60]))

    def skip_column(self, column: Column, reason: Text) -> None:
        column.left_out = reason
        self.interview.skipped.append(Remark(self.title_address(column), reason, column.title[:60]))
