"""One way to read a row's amount from its cells: (plus − minus) × times ÷ over, and then by a weight each."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from decimal import Decimal

from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.numbers import not_a_number
from cfpweb.engine.text import Text, say
from cfpweb.engine.units import dimension, is_unit
from cfpweb.tabular.basis import Rate
from cfpweb.tabular.cells import PERCENT, Cells
from cfpweb.tabular.columns import Column, is_mass
from cfpweb.tabular.grid import as_text
from cfpweb.tabular.measures import CellError, rate_of
from cfpweb.tabular.rows import Month, agree, digits, nearly, signed_sum, step

_MAY_BE_BLANK = ("part", "return", "moved", "purchase")  # A blank there says that there was none.


@dataclass
class Figure:
    value: Decimal
    rate: Rate | None
    columns: list[Column]
    working: str = ""
    terms: list[Decimal] = field(default_factory=list)  # Where it is a plain sum.
    months: dict[Month, Decimal] = field(default_factory=dict)
    notes: list[Text] = field(default_factory=list)

    @property
    def unit(self) -> str:
        return self.rate.unit if self.rate else ""

    def then(self, sign: str, value: Decimal, column: Column, written: str = "") -> None:
        own = self.working or digits(self.value)
        self.working = f"({own})" if re.search(r"^[^(]* [+−] ", own) else own
        self.working += f" {sign} {written or digits(value)}"
        factor = value if sign == "×" else 1 / value
        self.value = self.value * value if sign == "×" else self.value / value
        self.months = {month: figure * factor for month, figure in self.months.items()}
        self.columns, self.terms = [*self.columns, column], []

    def confirms(self, stated: "Figure") -> bool:
        if is_unit(self.unit) and is_unit(stated.unit) and dimension(self.unit) != dimension(stated.unit):
            return False
        factor = step(self.unit, stated.unit)
        if self.terms:
            return agree(stated.value, [term * factor for term in self.terms])
        return nearly(stated.value, self.value * factor)


@dataclass(frozen=True)
class Formula:
    plus: tuple[Column, ...]
    minus: tuple[Column, ...] = ()
    times: Column | None = None
    over: Column | None = None
    loss: Column | None = None
    each: Column | None = None
    allocation: Column | None = None
    check: "Formula | None" = None  # It gives the same amounts, shows how, and serves where this one's cells are blank.
    running: str = ""  # "reading" or "cumulative": a row's amount is what it adds to the row before.

    @property
    def columns(self) -> list[Column]:
        return [*self.plus, *self.minus, *filter(None, (self.times, self.over, self.loss, self.each, self.allocation))]

    @property
    def key(self) -> str:
        return "-".join(str(column.index) for column in self.columns)

    @property
    def title(self) -> str:
        def titled(column: Column) -> str:
            return column.title or f"#{column.index + 1}"

        plus = [titled(column) for column in self.plus]
        text = " + ".join(plus if len(plus) < 5 else [plus[0], "…", plus[-1]])
        text = " − ".join([text, *map(titled, self.minus)])
        steps = [("×", self.times), ("÷", self.over), ("×", self.each), ("×", self.allocation)]
        more = "".join(f" {sign} {titled(column)}" for sign, column in steps if column)
        more += f" × (1 + {titled(self.loss)})" if self.loss else ""
        return f"({text}){more}" if more and len(self.plus + self.minus) > 1 else text + more

    def figure(self, cells: Cells, row: int) -> Figure | None:
        """None where its cells are blank. Raises CellError."""
        own = self._own(cells, row)
        if self.check is None:
            return own
        if own is None:
            return self.check.figure(cells, row)
        checking = self.check.figure_or_none(cells, row)
        if checking and checking.working and not own.working and checking.confirms(own):
            own.columns, own.months = [*own.columns, *checking.columns], checking.months
            factor = step(checking.unit, own.unit)
            own.working = checking.working if factor == 1 else f"({checking.working}) × {digits(factor)}"
        if checking and own.rate is None:
            own.rate = checking.rate
        return own

    def figure_or_none(self, cells: Cells, row: int) -> Figure | None:
        try:
            return self.figure(cells, row)
        except CellError:
            return None

    def other_faults(self, cells: Cells, row: int, known: Column) -> list[tuple[Column, Text]]:
        """So that all the bad cells of a row are named at once."""
        faults = []
        for column in self.columns:
            try:
                _value(cells, row, column)
            except CellError as error:
                faults.append((column, error.cause))
        return [fault for fault in faults if fault[0] is not known]

    def _own(self, cells: Cells, row: int) -> Figure | None:
        figure = self._sum(cells, row)
        if figure is None:
            return None
        for sign, column in [("×", self.times), ("÷", self.over)]:
            value = _value(cells, row, column) if column else None
            if column and value is None:
                figure.notes.append(say("“%(title)s” is blank, and is taken as 1.", title=column.title))
            elif column and not value:
                raise CellError(column, say("It must be above zero."))
            elif column and value and value != 1:
                figure.then(sign, value, column)
        if self.loss and (loss := _per_cent(cells, row, self.loss)):
            figure.then("×", 1 + loss / 100, self.loss, f"(1 + {digits(loss)}%)")
        if self.allocation and (share := _per_cent(cells, row, self.allocation)) is not None:
            figure.then("×", share / 100, self.allocation, f"{digits(share)}%")
        if self.each:
            _weigh(figure, cells, row, self.each)
        return figure

    def _sum(self, cells: Cells, row: int) -> Figure | None:
        signed = [(1, column) for column in self.plus] + [(-1, column) for column in self.minus]
        values = {column: _value(cells, row, column) for _sign, column in signed}
        filled = [(sign, column, value) for sign, column in signed if (value := values[column]) is not None]
        if not filled:
            return None
        rates = {column: rate_of(cells, row, column) for _sign, column, _value in filled}
        rate = next(filter(None, rates.values()), None)
        figure = Figure(Decimal(0), rate, [column for _sign, column, _value in filled])
        months: dict[Month, Decimal] = defaultdict(Decimal)
        for sign, column, value in filled:
            term = value * _step_to(rate, rates[column], column)
            figure.terms.append(-abs(term) if column.field == "return" else sign * term)
            if column.when and column.when.length == 1:
                months[column.when.year, column.when.month] += figure.terms[-1]
        figure.value = sum(figure.terms, Decimal(0))
        if figure.value < 0 and self.minus and self.minus[0].field in ("previous", "reading"):
            cause = say("This figure is below the one before it (%(value)s).", value=digits(-figure.terms[-1]))
            raise CellError(self.plus[0], cause)
        if len(filled) > 1:
            figure.working = signed_sum([digits(term) for term in figure.terms])
        if all(column.when and column.when.length == 1 for column in self.plus) and not self.minus:
            figure.months = dict(months)
        figure.notes = self._blanks(cells, row, [column for column, value in values.items() if value is None])
        return figure

    def _blanks(self, cells: Cells, row: int, blank: list[Column]) -> list[Text]:
        notes = []
        for column in blank:
            if column.field in ("previous", "current", "reading", "gross"):
                raise CellError(column, say("This figure is missing, and the amount cannot be worked out without it."))
            if (row, column.index) in cells.grid.struck:
                notes.append(say("%(cell)s is struck out, and is not counted.", cell=cells.address(row, column)))
            elif (self.minus and column.field not in _MAY_BE_BLANK) or (column.when and column.when.length > 1):
                notes.append(say("“%(title)s” is blank, and is taken as none.", title=column.title))
        return notes


def _value(cells: Cells, row: int, column: Column) -> Decimal | None:
    try:
        number = cells.number(row, column)
    except InvalidValueError as error:
        raise CellError(column, error.text) from error
    if number and number.unit == PERCENT and column.field not in ("share", "loss", "allocation"):
        raise CellError(column, not_a_number(as_text(cells.shown(row, column))).text)
    if (
        number
        and (row, column.index) in cells.grid.merged
        and column.field not in ("multiplier", "divisor", "each", "loss", "allocation")
    ):
        raise CellError(column, say("This amount is merged over several rows. Give each row its own."))
    return number.value if number else None


def _step_to(wanted: Rate | None, rate: Rate | None, column: Column) -> Decimal:
    if wanted is None or rate is None:
        return Decimal(1)
    if (
        rate.unit != wanted.unit
        and is_unit(rate.unit)
        and is_unit(wanted.unit)
        and dimension(rate.unit) != dimension(wanted.unit)
    ):
        raise CellError(column, say("The row has two units, %(one)s and %(other)s.", one=wanted.unit, other=rate.unit))
    return step(rate.unit, wanted.unit)


def _per_cent(cells: Cells, row: int, column: Column) -> Decimal | None:
    """Under a title without the sign, a column of small figures holds fractions. A loss of 1 is 1%."""
    value = _value(cells, row, column)
    if value is None or column.is_percent or cells.shows_percent(row, column):
        return value
    largest = cells.largest(column)
    return value * 100 if largest < 1 or (largest == 1 and column.field == "allocation") else value


def _weigh(figure: Figure, cells: Cells, row: int, each: Column) -> None:
    """A row that is in kg already, or has no weight, stays as it is."""
    weight = _value(cells, row, each)
    if is_mass(figure.unit):
        return
    if not weight:
        figure.notes.append(say("“%(title)s” is blank, so this stays a count.", title=each.title))
        return
    rate = rate_of(cells, row, each)
    per = (rate.basis if rate else None) or each.basis
    pieces = Decimal(1)
    if is_unit(figure.unit) and per and per.unit and dimension(per.unit) == dimension(figure.unit):
        pieces = step(figure.unit, per.unit) / Decimal(repr(per.amount))
    elif is_unit(figure.unit) and dimension(figure.unit) not in ("length", "area", "volume"):
        pieces = step(figure.unit, dimension(figure.unit)) / Decimal(repr(per.amount if per else 1))  # 万个
    if pieces != 1:
        figure.then("×", pieces, figure.columns[0])
    figure.then("×", weight, each)
    old = figure.rate or Rate("")
    figure.rate = Rate(rate.unit if rate else "", old.basis, old.every)
