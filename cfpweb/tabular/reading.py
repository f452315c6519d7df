"""Every row of a file: read, skipped with a reason, or refused by cell."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from math import isclose
from typing import Any, NamedTuple

from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.numbers import plain
from cfpweb.engine.text import Text, say
from cfpweb.engine.units import is_unit, parse_unit, ratio
from cfpweb.engine.values import storable
from cfpweb.tabular.blocks import Block, blocks_of
from cfpweb.tabular.formats import read_grids
from cfpweb.tabular.grid import Broken, Cell, Grid, as_text
from cfpweb.tabular.headers import Column, folded
from cfpweb.tabular.values import decimal_mark, is_blank, read_date, read_quantity, unit_after_name

TEXTS = ("id", "flow", "group", "gas", "place", "mode", "source", "type", "category", "note", "per_unit")
_TOTAL = re.compile(r"(.*(合计|总计|小计)|总和|累计|总量|共计|(.*sub|grand)?totals?|sum)(\(.*\))?:?")
_DOTS = re.compile(r"[….·⋯。\s]+")


class Remark(NamedTuple):
    cell: str
    text: Text
    about: str = ""


@dataclass
class Row:
    block: Block
    index: int
    name: str
    amount: float
    unit: str
    more: dict[str, Any]  # By field; None for a blank cell of a column that the file has.
    notes: list[Text]

    def cell(self, *fields: str) -> str:
        """The address of the first of these that it has, or else of its name."""
        columns = [c for name in (*fields, "name", "product") for c in self.block.header.all(name)]
        return self.block.grid.address(self.index, columns[0].index)


@dataclass
class Reading:
    grids: list[Grid]
    blocks: list[Block] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    skipped: list[Remark] = field(default_factory=list)
    problems: list[Remark] = field(default_factory=list)


class _RowReader:
    def __init__(self, block: Block, index: int, mark: str) -> None:
        self.block, self.grid, self.index, self.mark = block, block.grid, index, mark
        self.columns = block.header.all
        self.problems: list[Remark] = []
        self.notes: list[Text] = []
        self.units: list[tuple[str, Column]] = []  # Every place that names one.

    def refuse(self, column: Column, cause: Text) -> None:
        self.problems.append(Remark(self.grid.address(self.index, column.index), cause))

    def raw(self, column: Column) -> Cell:
        """A cell merged downwards serves each of its rows."""
        origin = self.grid.merged.get((self.index, column.index))
        return (
            self.grid.cell(*origin)
            if origin and origin[1] == column.index
            else self.grid.cell(self.index, column.index)
        )

    def attempt(self, column: Column, read: Callable[[Cell], Any]) -> Any:
        cell = self.raw(column)
        try:
            if isinstance(cell, Broken):
                raise InvalidValueError(cell.cause)
            return None if is_blank(cell) else read(cell)
        except InvalidValueError as error:
            self.refuse(column, error.text)
            return None

    def text(self, column: Column) -> str | None:
        return self.attempt(column, lambda cell: storable(as_text(cell)))

    def number(self, column: Column) -> Decimal | None:
        if (found := self.attempt(column, lambda cell: read_quantity(cell, self.mark))) is None:
            return None
        if (self.index, column.index) in self.grid.merged:
            self.refuse(column, say("This amount is merged over several rows. Give each row its own."))
        self.units += [(unit, column) for unit in (found[1], column.unit) if unit]
        return Decimal(repr(found[0])) * column.multiple

    def distance(self, column: Column) -> float | None:
        if (found := self.attempt(column, lambda cell: read_quantity(cell, self.mark))) is None:
            return None
        unknown = re.search(r"[(（/]", column.title) and not column.unit
        if (step := None if unknown and not found[1] else ratio(found[1] or column.unit or "km", "km")) is None:
            self.refuse(column, say("Give the distance in km or m."))
        return found[0] * column.multiple * (step or 0)

    def amount(self) -> Decimal | None:
        if not (months := self.columns("month")):
            return self.number(self.columns("amount")[0])
        values = {column.month: self.number(column) for column in months}
        stated = next(((column, self.number(column)) for column in self.columns("total")), (months[0], None))
        if all(value is None for value in values.values()):
            return stated[1]
        total = sum((value for value in values.values() if value is not None), Decimal(0))
        if blank := [str(month) for month in range(1, 13) if values.get(month) is None]:
            self.notes.append(say("No figure for month %(months)s.", months=", ".join(blank)))
        if stated[1] is not None and not self.problems:
            last_digit = min(0, int(stated[1].normalize().as_tuple().exponent))
            # A total may be rounded, but not by enough to hide a wrong month.
            slack = min(0.5 * 10.0**last_digit, 0.001 * float(total))
            if not isclose(total, stated[1], rel_tol=1e-9, abs_tol=slack):
                sums = {"sum": plain(float(total)), "total": plain(float(stated[1]))}
                self.refuse(stated[0], say("The months add up to %(sum)s, but the total says %(total)s.", **sums))
        return total

    def unit(self, name: Column, after_name: str) -> str:
        own = [(text, column) for column in self.columns("unit") if (text := self.text(column))]
        named = own + self.units + ([(after_name, name)] if after_name else [])
        amount = (self.columns("amount") or self.columns("month"))[0]
        fallback = amount.hint or self.block.labels.get("unit", "")
        if not named and is_unit(fallback):
            return fallback
        try:
            if not named:
                if self.problems:
                    return ""
                raise InvalidValueError(say("The row has no unit. Give it in a column, the header or the cell."))
            parse_unit(named[0][0])
            if other := next((unit for unit, _column in named if ratio(unit, named[0][0]) != 1), None):
                raise InvalidValueError(
                    say("The row has two units, %(one)s and %(other)s.", one=named[0][0], other=other)
                )
        except InvalidValueError as error:
            self.refuse(named[0][1] if named else (self.columns("unit") or [amount])[0], error.text)
        return named[0][0] if named else ""

    def read(self) -> Row | Text | None:
        """A reason for a row that is skipped; None for one that is refused."""
        name_column = (self.columns("name") or self.columns("product"))[0]
        cells = self.grid.rows[self.index]
        literal = any(self.raw(column) for column in self.columns("id"))  # One of our own rows, whatever its name.
        leading = [folded(as_text(cell)) for cell in cells[: name_column.index + 1] if cell is not None]
        if not literal and leading and _TOTAL.fullmatch(leading[-1]):
            return say("A total")
        name = self.text(name_column) or ""
        unreadable = bool(self.problems)
        if (amount := self.amount()) is None and not self.problems:
            return say("No amount") if len([cell for cell in cells if cell is not None]) > 1 else say("A title or note")
        if not literal and (not name or _DOTS.fullmatch(name)) and not unreadable:
            self.refuse(name_column, say("The amount has no name."))
        last = max(column.index for column in self.block.header.columns)
        if self.grid.delimiter == "," and len(cells) > last + 1:
            cause = say("The row has more cells than the header. Put a number with commas in quotation marks.")
            self.refuse(Column(last + 1, ""), cause)
        bare, after_name = (name, "") if literal else unit_after_name(name)
        unit = self.unit(name_column, after_name)
        more: dict[str, Any] = {key: self.text(column) for key in TEXTS for column in self.columns(key)}
        for column in self.block.header.columns:
            if column.field == "distance":
                more["distance"] = self.distance(column)
            elif column.field == "date":
                more["date"] = self.attempt(column, read_date)
            elif column.field == "per_amount":
                more["per_amount"] = self.attempt(column, lambda cell: read_quantity(cell, self.mark)[0])
        return (
            None
            if self.problems or amount is None
            else Row(self.block, self.index, bare, float(amount), unit, more, self.notes)
        )


def _doubles(block: Block) -> list[Remark]:
    seen: dict[tuple[str, int], Column] = {}
    found = []
    for column in block.header.columns:
        first = seen.setdefault((column.field, column.month), column)
        if first is not column and column.field in ("name", "amount", "unit", "month", "total", "distance"):
            titles = {"one": first.title, "other": column.title}
            cause = say("“%(one)s” and “%(other)s” could both be meant. Keep one, or say which.", **titles)
            found += [Remark(block.grid.address(block.header.row, each.index), cause) for each in (first, column)]
    return found


def _read_block(block: Block, reading: Reading) -> None:
    grid, header = block.grid, block.header
    if header.columns:
        reading.blocks.append(block)
    if doubles := _doubles(block):
        reading.problems += doubles
        return
    mark = decimal_mark(grid, {c.index for c in header.columns if c.field in ("amount", "month", "total", "distance")})
    for index in block.rows:
        found: Row | Text | None = (
            say("Above the first header") if not header.columns else say("No column of names and amounts is known")
        )
        if header.is_whole:
            found = (reader := _RowReader(block, index, mark)).read()
            reading.problems += reader.problems
        if isinstance(found, Row):
            reading.rows.append(found)
        elif found:
            column, cell = next((n, cell) for n, cell in enumerate(grid.rows[index]) if cell is not None)
            reading.skipped.append(Remark(grid.address(index, column), found, as_text(cell)[:60]))


def read_table(raw: bytes, corrections: Mapping[str, str] | None = None) -> Reading:
    """A correction gives the field of a column, under the key "BLOCK.COLUMN". Raises InvalidValueError."""
    reading = Reading(read_grids(raw))
    for number, grid in enumerate(reading.grids):
        if grid.hidden:
            reading.skipped += [] if grid.name.startswith("cfpweb") else [Remark(grid.name, say("A hidden sheet"))]
            continue
        for block in blocks_of(grid, number):
            for column in block.header.columns:
                column.field = (corrections or {}).get(f"{block.key}.{column.index}", column.field)
                column.month = column.month or (100 + column.index) * (column.field == "month")
            _read_block(block, reading)
    if not reading.problems and not any(block.header.is_whole for block in reading.blocks):
        cause = say("No table was found. It needs a header with a name and an amount, such as 名称, 数量, 单位.")
        reading.problems.append(Remark("A1", cause))
    return reading
