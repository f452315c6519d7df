"""One way to read a row's amount from its cells: (plus − minus) × times ÷ over, and then by a weight each."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.numbers import not_a_number
from cfpweb.engine.text import Text, say
from cfpweb.engine.units import dimension, is_unit
from cfpweb.tabular.basis import Basis, Rate
from cfpweb.tabular.cells import PERCENT, Cells
from cfpweb.tabular.columns import Column, is_mass
from cfpweb.tabular.grid import as_text
from cfpweb.tabular.measures import CellError, rate_of
from cfpweb.tabular.rows import Month, agree, digits, nearly, signed_sum, step

_MAY_BE_BLANK = ("part", "return", "moved", "purchase")  # A blank there says that there was none.
_MAY_BE_MERGED = ("multiplier", "divisor", "each", "loss", "allocation")  # One figure may hold for several rows.


class _Term(NamedTuple):
    sign: int
    column: Column
    value: Decimal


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

    def multiply(self, factor: Decimal, column: Column, written: str = "") -> None:
        self._add_step(f"× {written or digits(factor)}", factor, column)
        self.value *= factor

    def divide(self, divisor: Decimal, column: Column) -> None:
        self._add_step(f"÷ {digits(divisor)}", 1 / divisor, column)
        self.value /= divisor

    def _add_step(self, written: str, factor: Decimal, column: Column) -> None:
        so_far = self.working or digits(self.value)
        if re.search(r"^[^(]* [+−] ", so_far):
            so_far = f"({so_far})"
        self.working = f"{so_far} {written}"
        self.months = {month: figure * factor for month, figure in self.months.items()}
        self.columns = [*self.columns, column]
        self.terms = []

    def confirms(self, stated: "Figure") -> bool:
        if _differ_in_dimension(self.unit, stated.unit):
            return False
        factor = step(self.unit, stated.unit)
        if self.terms:
            return agree(stated.value, [term * factor for term in self.terms])
        return nearly(stated.value, self.value * factor)

    def take_working_from(self, check: "Figure") -> None:
        self.columns = [*self.columns, *check.columns]
        self.months = check.months
        factor = step(check.unit, self.unit)
        self.working = check.working if factor == 1 else f"({check.working}) × {digits(factor)}"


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
    variant: str = ""  # Tells it from another that has the same columns with other signs.

    @property
    def columns(self) -> list[Column]:
        optional = (self.times, self.over, self.loss, self.each, self.allocation)
        factors = [column for column in optional if column]
        return [*self.plus, *self.minus, *factors]

    @property
    def key(self) -> str:
        return "-".join(str(column.index) for column in self.columns) + self.variant

    @property
    def title(self) -> str:
        added = [_title_or_number(column) for column in self.plus]
        if len(added) >= 5:
            added = [added[0], "…", added[-1]]
        terms = " + ".join(added)
        for column in self.minus:
            terms += f" − {_title_or_number(column)}"
        factors = ""
        for sign, factor in [("×", self.times), ("÷", self.over), ("×", self.each), ("×", self.allocation)]:
            if factor:
                factors += f" {sign} {_title_or_number(factor)}"
        if self.loss:
            factors += f" × (1 + {_title_or_number(self.loss)})"
        if factors and len(self.plus + self.minus) > 1:
            return f"({terms}){factors}"
        return terms + factors

    def figure(self, cells: Cells, row: int) -> Figure | None:
        """None where its cells are blank. Raises CellError."""
        figure = self._unchecked_figure(cells, row)
        if self.check is None:
            return figure
        if figure is None:
            return self.check.figure(cells, row)
        check = self.check.figure_or_none(cells, row)
        if check is None:
            return figure
        if check.working and not figure.working and check.confirms(figure):
            figure.take_working_from(check)
        if figure.rate is None:
            figure.rate = check.rate
        return figure

    def figure_or_none(self, cells: Cells, row: int) -> Figure | None:
        try:
            return self.figure(cells, row)
        except CellError:
            return None

    def other_faults(self, cells: Cells, row: int, known: Column) -> list[CellError]:
        """So that all the bad cells of a row are named at once."""
        faults = []
        for column in self.columns:
            if column is known:
                continue
            try:
                _read_value(cells, row, column)
            except CellError as error:
                faults.append(error)
        return faults

    def _unchecked_figure(self, cells: Cells, row: int) -> Figure | None:
        figure = self._sum(cells, row)
        if figure is None:
            return None
        if self.times:
            multiplier = _read_scale(figure, cells, row, self.times)
            if multiplier != 1:
                figure.multiply(multiplier, self.times)
        if self.over:
            divisor = _read_scale(figure, cells, row, self.over)
            if divisor != 1:
                figure.divide(divisor, self.over)
        if self.loss:
            loss = _read_per_cent(cells, row, self.loss)
            if loss:
                figure.multiply(1 + loss / 100, self.loss, f"(1 + {digits(loss)}%)")
        if self.allocation:
            share = _read_per_cent(cells, row, self.allocation)
            if share is not None:
                figure.multiply(share / 100, self.allocation, f"{digits(share)}%")
        if self.each:
            _weigh(figure, cells, row, self.each)
        return figure

    def _sum(self, cells: Cells, row: int) -> Figure | None:
        filled = []
        blank = []
        for sign, columns in ((1, self.plus), (-1, self.minus)):
            for column in columns:
                value = _read_value(cells, row, column)
                if value is not None:
                    filled.append(_Term(sign, column, value))
                elif column not in blank:
                    blank.append(column)
        if not filled:
            return None
        figure = _add_up(cells, row, filled)
        if figure.value < 0 and self.minus and self.minus[0].field in ("previous", "reading"):
            cause = say("This figure is below the one before it (%(value)s).", value=digits(-figure.terms[-1]))
            raise CellError(self.plus[0], cause)
        if not self.minus and all(map(_is_one_month, self.plus)):
            figure.months = _by_month(figure)
        figure.notes = self._notes_on_blanks(cells, row, blank)
        return figure

    def _notes_on_blanks(self, cells: Cells, row: int, blank: list[Column]) -> list[Text]:
        notes = []
        for column in blank:
            if column.field in ("previous", "current", "reading", "gross"):
                raise CellError(column, say("This figure is missing, and the amount cannot be worked out without it."))
            is_expected = self.minus and column.field not in _MAY_BE_BLANK
            is_several_months = column.when and column.when.length > 1
            if (row, column.index) in cells.grid.struck:
                notes.append(say("%(cell)s is struck out, and is not counted.", cell=cells.address(row, column)))
            elif is_expected or is_several_months:
                notes.append(say("“%(title)s” is blank, and is taken as none.", title=column.title))
        return notes


def _title_or_number(column: Column) -> str:
    return column.title or f"#{column.index + 1}"


def _is_one_month(column: Column) -> bool:
    return column.when is not None and column.when.length == 1


def _differ_in_dimension(one: str, other: str) -> bool:
    return one != other and is_unit(one) and is_unit(other) and dimension(one) != dimension(other)


def _add_up(cells: Cells, row: int, terms: list[_Term]) -> Figure:
    """In the first unit that any of the terms has."""
    rates = [rate_of(cells, row, term.column) for term in terms]
    common_rate = next((rate for rate in rates if rate), None)
    signed_values = []
    for term, rate in zip(terms, rates, strict=True):
        value = term.value * _conversion(rate, common_rate, term.column)
        if term.column.field == "return":
            signed_values.append(-abs(value))
        else:
            signed_values.append(term.sign * value)
    figure = Figure(sum(signed_values, Decimal(0)), common_rate, [term.column for term in terms], terms=signed_values)
    if len(terms) > 1:
        figure.working = signed_sum([digits(value) for value in signed_values])
    return figure


def _by_month(figure: Figure) -> dict[Month, Decimal]:
    """Of a plain sum whose columns are months."""
    months: dict[Month, Decimal] = defaultdict(Decimal)
    for column, value in zip(figure.columns, figure.terms, strict=True):
        if column.when:
            months[column.when.year, column.when.month] += value
    return dict(months)


def _read_value(cells: Cells, row: int, column: Column) -> Decimal | None:
    try:
        number = cells.number(row, column)
    except InvalidValueError as error:
        raise CellError(column, error.text) from error
    if number is None:
        return None
    if number.unit == PERCENT and column.field not in ("share", "loss", "allocation"):
        raise CellError(column, not_a_number(as_text(cells.shown(row, column))).text)
    if (row, column.index) in cells.grid.merged and column.field not in _MAY_BE_MERGED:
        raise CellError(column, say("This amount is merged over several rows. Give each row its own."))
    return number.value


def _read_scale(figure: Figure, cells: Cells, row: int, column: Column) -> Decimal:
    """A multiplier or a divisor. A blank one is 1, and is noted on the figure."""
    value = _read_value(cells, row, column)
    if value is None:
        figure.notes.append(say("“%(title)s” is blank, and is taken as 1.", title=column.title))
        return Decimal(1)
    if value == 0:
        raise CellError(column, say("It must be above zero."))
    return value


def _conversion(source: Rate | None, target: Rate | None, column: Column) -> Decimal:
    if source is None or target is None:
        return Decimal(1)
    if _differ_in_dimension(source.unit, target.unit):
        cause = say("The row has two units, %(one)s and %(other)s.", one=target.unit, other=source.unit)
        raise CellError(column, cause)
    return step(source.unit, target.unit)


def _read_per_cent(cells: Cells, row: int, column: Column) -> Decimal | None:
    """Under a title without the sign, a column of small figures holds fractions. A loss of 1 is 1%."""
    value = _read_value(cells, row, column)
    if value is None or column.is_percent or cells.shows_percent(row, column):
        return value
    largest = cells.largest(column)
    holds_fractions = largest < 1 or (largest == 1 and column.field == "allocation")
    return value * 100 if holds_fractions else value


def _weighed_lots_in(unit: str, weighed_lot: Basis | None) -> Decimal:
    """How many of what the weight is given for make one of the count's unit: 10,000 for 万个 and g/个."""
    if not is_unit(unit):
        return Decimal(1)
    if weighed_lot and weighed_lot.unit and dimension(weighed_lot.unit) == dimension(unit):
        return step(unit, weighed_lot.unit) / Decimal(repr(weighed_lot.amount))
    if dimension(unit) in ("length", "area", "volume"):
        return Decimal(1)
    lot_size = weighed_lot.amount if weighed_lot else 1
    return step(unit, dimension(unit)) / Decimal(repr(lot_size))


def _weigh(figure: Figure, cells: Cells, row: int, weight_column: Column) -> None:
    """A row that is in kg already, or has no weight, stays as it is."""
    weight = _read_value(cells, row, weight_column)
    if is_mass(figure.unit):
        return
    if not weight:
        figure.notes.append(say("“%(title)s” is blank, so this stays a count.", title=weight_column.title))
        return
    weight_rate = rate_of(cells, row, weight_column) or Rate("")
    lots = _weighed_lots_in(figure.unit, weight_rate.basis or weight_column.basis)
    if lots != 1:
        figure.multiply(lots, figure.columns[0])
    figure.multiply(weight, weight_column)
    count_rate = figure.rate or Rate("")
    figure.rate = count_rate._replace(unit=weight_rate.unit)
