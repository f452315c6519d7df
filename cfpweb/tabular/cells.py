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

PERCENT, MONEY = "%", "元"
_DITTO = ("〃", "同上", "″", "ditto")
_TIMES = re.compile(r"[×xX*]? ?(\d{1,9}(?:\.\d+)?) ?(?:倍|A? ?[/:] ?(\d{1,4}) ?A?)?")  # 80倍, or a transformer's 400/5.
_CURRENCY = re.compile(r"^([+-]?)(?:[¥￥$€£]|RMB|CNY|USD|NT\$) ?")


class Number(NamedTuple):
    value: Decimal
    unit: str = ""  # As its cell or its format has it.


@lru_cache(maxsize=65536)
def _number(cell: Cell, mark: str) -> Number:
    unit = ""
    if isinstance(cell, str):
        text = narrowed(cell)
        if text.endswith("%"):
            cell, unit = text[:-1], PERCENT
        elif _CURRENCY.match(text):
            cell, unit = _CURRENCY.sub(r"\1", text), MONEY
    amount, written = read_signed(cell, mark)
    return Number(Decimal(repr(amount)), unit or written)


class Cells:
    def __init__(self, block: Block, interview: Interview) -> None:
        self.block, self.grid, self.header, self.interview = block, block.grid, block.header, interview
        named = {column.index for column in self.header.columns if column.is_measure or column.field == "distance"}
        self.decimal_mark = decimal_mark(self.grid, named or set(block.span))
        self._dittos = cache(self._find_dittos)
        self.units_above = cache(self._find_units_above)
        self.largest = cache(self._find_largest)
        self._day_first: dict[int, bool | None] = {}

    def raw(self, row: int, column: Column) -> Cell:
        """A cell merged downwards serves each of its rows, and a name merged across its row."""
        origin = self.grid.merged.get((row, column.index))
        if origin and (origin[1] == column.index or column.field in (*NAMES, "date", "site")):
            return self.grid.cell(*origin)
        cell = self.grid.cell(row, column.index)
        return self._dittos(column.index).get(row, cell) if cell in _DITTO and not self.block.is_ours else cell

    def _find_dittos(self, column: int) -> dict[int, Cell]:
        """What each row's cell is or stands for."""
        found: dict[int, Cell] = {}
        last: Cell = _DITTO[0]
        for row in self.block.rows:
            if (cell := self.grid.cell(row, column)) not in _DITTO:
                last = cell
            found[row] = last
        return found

    def _find_units_above(self, units: Column) -> dict[int, str]:
        """Under a name that is written once for several rows, the unit is too."""
        found, last = {}, ""
        for row in self.block.rows:
            if self.text(row, units) or self.text(row, self.header.first("name")) or not self.header.all("name"):
                last = self.text(row, units)
            found[row] = last
        return found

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
        if column is None or is_blank(cell := self.raw(row, column)):
            return ""
        return as_text(cell)

    def number(self, row: int, column: Column) -> Number | None:
        """None if it is blank or struck out. Raises InvalidValueError."""
        cell = self.raw(row, column)
        if isinstance(cell, Broken):
            raise InvalidValueError(cell.cause)
        if is_blank(cell) or ((row, column.index) in self.grid.struck and self.answer_for(row) != COUNT):
            return None
        if not isinstance(cell, str | float):
            raise not_a_number(cell)
        shown = self.shown(row, column)
        if (
            column.field == "multiplier"
            and not is_figure(shown)  # A plain number is read as any other, with the file's decimal mark.
            and (times := _TIMES.fullmatch(narrowed(as_text(shown))))
            and int(times[2] or 1)
        ):
            return Number(Decimal(times[1]) / int(times[2] or 1))
        if isinstance(cell, float) and not is_figure(shown):
            raise InvalidValueError(say("This cell is shown as “%(value)s”. Type its number and unit.", value=shown))
        found = _number(shown, self.decimal_mark if isinstance(cell, str) else ".")
        return Number(found.value * column.multiple, found.unit)

    def value_or_none(self, row: int, column: Column) -> Decimal | None:
        """Its value if it has one, for the arithmetic that refuses nothing."""
        try:
            found = self.number(row, column)
        except InvalidValueError:
            return None
        return found.value if found else None

    def when(self, row: int) -> When | None:
        """From all its date columns, since the year often has its own."""
        found = [when for column in self.header.all("date") if (when := self._when(row, column))]
        if not found:
            return None
        finest = min(found, key=lambda when: (when.length, when.day > 0))  # A bill's month, before its day of issue.
        years = (when.year for when in found if when.is_year or when.month == finest.month)
        return finest._replace(year=finest.year or next(filter(None, years), 0))

    def _when(self, row: int, column: Column) -> When | None:
        if column.index not in self._day_first:
            self._day_first[column.index] = day_comes_first(self.block.values(column))
        cell = self.raw(row, column)
        if isinstance(cell, float):
            cell = self.shown(row, column)
        if cell is None and re.fullmatch("年[份度]?|year", column.words):  # Written once for its twelve months.
            above = (self.raw(n, column) for n in range(row - 1, max(self.header.row, row - 20), -1))
            cell = next(filter(None, above), None)
        return when_of(cell, column.title, self._day_first[column.index]) if cell is not None else None

    def labels(self, row: int) -> list[str]:
        """The texts that say what the row is: its name, and all that stands before it or before the figures."""
        name = self.header.first("name")
        last = name.index if name else min((c.index for c in self.header.columns if c.is_measure), default=0) - 1
        cells = self.grid.rows[row][self.block.span.start : last + 1]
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

    def remark(self, row: int, column: int, text: Text, about: str = "") -> Remark:
        return Remark(
            self.grid.address(row, column), text, about, Spot(self.block.sheet, row, column), self.row_key(row)
        )

    def refuse(self, row: int, column: Column, cause: Text) -> None:
        remark = self.remark(row, column.index, cause)
        if remark not in self.interview.refusals[-10:]:  # One cell may serve several amounts of its row.
            self.interview.refusals.append(remark)

    def skip(self, row: int, reason: Text) -> None:
        filled = [n for n in self.block.span if self.grid.cell(row, n) is not None] or [self.block.span.start]
        name = self.text(row, self.header.first("name")) or as_text(self.grid.cell(row, filled[0]))
        self.interview.skipped.append(self.remark(row, filled[0], reason, name[:60]))

    def skip_column(self, column: Column, reason: Text) -> None:
        column.left_out = reason
        self.interview.skipped.append(Remark(self.title_address(column), reason, column.title[:60]))
