"""Reads each of a block's rows by the chosen formula."""

import re
from collections.abc import Collection, Iterable
from decimal import Decimal

from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.text import say
from cfpweb.engine.units import is_unit, parse_unit
from cfpweb.tabular.asking import SKIP
from cfpweb.tabular.aspects import aspect_of
from cfpweb.tabular.basis import Rate, read_rate
from cfpweb.tabular.blocks import is_dots
from cfpweb.tabular.cells import MONEY, PERCENT, Cells
from cfpweb.tabular.columns import Column
from cfpweb.tabular.formulas import Figure, Formula
from cfpweb.tabular.gaps import ask_name, ask_units, scale_to_period
from cfpweb.tabular.kinds import kind_in_words
from cfpweb.tabular.measures import CellError, named_unit
from cfpweb.tabular.particulars import particulars, text_in
from cfpweb.tabular.remarks import interval_in_name, interval_in_notes, stated_multiplier
from cfpweb.tabular.rows import Place, Row, digits
from cfpweb.tabular.scope import Scope
from cfpweb.tabular.screening import Screened
from cfpweb.tabular.series import Series
from cfpweb.tabular.words import folded

_OF_A_METER = ("current", "reading", "quantity")
_REST = re.compile(r"余量|适量至100%?|[加补]?至100%?|to100%?|ad100%?|q\.?s\.?(to)?(100%?)?|balance|rest")


def _without_its_unit(name: str, unit: str) -> str:
    bare_name, written = named_unit(name)
    rate = read_rate(written) if written else None
    if rate and is_unit(unit) and parse_unit(rate.unit) == parse_unit(unit):
        return bare_name
    return name


def _is_read_off_a_meter(formula: Formula) -> bool:
    if formula.running == "reading":
        return True
    return bool(formula.minus) and formula.plus[0].field in _OF_A_METER


def _restates_another(row: Row, rows: Iterable[Row]) -> bool:
    """As 月均用电量 does beside the year's 用电量."""
    if not interval_in_name(row):
        return False
    kind = kind_in_words(row.words)
    return bool(kind) and any(kind_in_words(other.words) == kind and not interval_in_name(other) for other in rows)


class EntryReader:
    def __init__(self, cells: Cells, series: Series, formula: Formula, screened: Screened) -> None:
        self.cells = cells
        self.series = series
        self.formula = formula
        self.screened = screened
        self.block = cells.block
        self.header = cells.header
        self.scope = Scope(self.block, series, formula)
        self.name_column = None if series.is_across else self.header.first("name")
        self.is_journal = self._is_journal()
        self.names_above = self._names_above()
        self.multiplier: Decimal | None = None
        if _is_read_off_a_meter(formula) and not formula.times:
            self.multiplier = stated_multiplier(self.block)

    def _is_journal(self) -> bool:
        """Whether one thing may have many rows."""
        if self.block.is_ours:
            return False
        if self.series.is_across or self.header.all("document", "movement"):
            return True
        names = [self.cells.text(row, self.name_column) for row in self.screened.item_rows]
        return len(set(names)) < len(names)

    def _names_above(self) -> dict[int, str]:
        """For each row, the last name written at or above it."""
        names = {}
        name = ""
        for row in self.block.rows:
            name = self.cells.text(row, self.name_column) or name
            names[row] = name
        return names

    def name(self, row: int) -> str:
        """One that is written once serves the months or workshops below it. Raises CellError."""
        cells = self.cells
        if self.name_column is None:
            return self.series.name
        try:
            name = text_in(cells, row, self.name_column) or ""
        except InvalidValueError as error:
            raise CellError(self.name_column, error.text) from error
        if not name:
            other_names = cells.texts(row, "second_name", "carrier", "code")
            name = next((text for text in other_names if text), "")
        if not name and (cells.when(row) or cells.text(row, self.header.first("site")) or aspect_of(cells, row)):
            name = self.names_above[row]
        return "" if is_dots(name) else name

    def figure(self, row: int) -> Figure | None:
        column = self.formula.plus[0]
        if column.field == "share" and _REST.fullmatch(folded(self.cells.text(row, column))):
            return self.rest_of_the_recipe(column)
        return self.formula.figure(self.cells, row)

    def rest_of_the_recipe(self, column: Column) -> Figure:
        shares = [self.cells.value_or_none(row, column) or Decimal(0) for row in self.screened.item_rows]
        subtracted = [digits(share) for share in shares if share]
        working = " − ".join(["100", *subtracted])
        return Figure(100 - sum(shares, Decimal(0)), Rate(PERCENT), [column], working)

    def refuse_overflow(self, row: int) -> None:
        first_extra = self.header.columns[-1].index + 1
        if self.block.grid.delimiter == "," and any(self.block.grid.rows[row][first_extra : self.block.span.stop]):
            cause = say("The row has more cells than the header. Put a number with commas in quotation marks.")
            self.cells.refuse(row, Column(first_extra, ""), cause)

    def refuse(self, row: int, error: CellError) -> None:
        if row in self.screened.totals:
            self.cells.skip(row, say("A total"))
            return
        for fault in [error, *self.formula.other_faults(self.cells, row, error.column)]:
            self.cells.refuse(row, fault.column, fault.cause)

    def new_row(self, index: int, name: str, figure: Figure) -> Row:
        if self.name_column and not self.block.is_ours:
            name = _without_its_unit(name, figure.unit)
        when = self.cells.when(index)
        row = Row(
            self.cells,
            index,
            figure.columns[0],
            name,
            figure.value,
            figure.unit,
            notes=figure.notes,
            places=[Place(self.block.grid.name, index, column.index) for column in figure.columns],
            working=figure.working,
            months=figure.months,
            section=self.screened.sections[index],
            is_from_title=self.series.is_across,
            is_total=index in self.screened.totals,
            is_dated=when is not None and self.is_journal,
        )
        if not row.is_total:
            row.more = particulars(self.cells, index, is_journal=self.is_journal)
        if self.multiplier:
            row.times(self.multiplier, f"× {digits(self.multiplier)}")
        self.scope.set_period(row, when)
        return row

    def rows_with_rates(self) -> dict[Row, Rate]:
        """The rows that have an amount, each with the unit that the sheet gives it."""
        rates = {}
        for index in self.screened.rows:
            try:
                figure = self.figure(index)
                name = self.name(index)
            except CellError as error:
                self.refuse(index, error)
                continue
            if figure is None:
                if not self.series.is_across:
                    reason = say("A total") if index in self.screened.totals else say("No amount")
                    self.cells.skip(index, reason)
            elif figure.unit == MONEY:
                self.cells.skip(index, say("Money"))
            else:
                self.refuse_overflow(index)
                row = self.new_row(index, name, figure)
                rates[row] = figure.rate or Rate("")
        return rates

    def missing_units(self, rows: Iterable[Row], assemblies: Collection[int]) -> dict[Row, Rate | None]:
        """As the user gives them; None until then. In a table with a column of units, a blank one is a slip."""
        unitless = [row for row in rows if not row.unit and row.name and not row.is_total]
        unitless = [row for row in unitless if row.index not in assemblies or row.is_kept_by_user]
        if not unitless:
            return {}
        unit_column = self.header.first("unit")
        is_all_blank = len(unitless) > 1 and len(unitless) >= len(self.screened.item_rows)
        if unit_column is None or is_all_blank or self.formula.each:
            return ask_units(self.series, self.formula, unitless)
        cause = say("The row has no unit. Give it in a column, the header or the cell.")
        for row in unitless:
            self.cells.refuse(row.index, unit_column, cause)
        return dict.fromkeys(unitless)

    def read(self, assemblies: Collection[int]) -> list[Row]:
        """An assembly is only counted, so it needs no unit."""
        if self.series.is_across and not self.series.name:
            self.series.name = ask_name(self.cells, self.series, self.formula)
            if not self.series.name:
                return []
        stated_rates = self.rows_with_rates()
        if self.series.is_across or any(row.is_dated for row in stated_rates):
            assemblies = ()
        answered_rates = self.missing_units(stated_rates, assemblies)
        rows: list[Row] = []
        for row, stated_rate in stated_rates.items():
            rate = answered_rates.get(row, stated_rate)
            if rate is None:
                continue
            if rate.unit == SKIP:
                row.skip(say("Left out by you"))
                continue
            row.unit = rate.unit
            if not row.unit and rows and row.index not in assemblies:  # A total often goes without.
                row.unit = rows[-1].unit
            every = rate.every or row.column.every
            if not (every or row.is_dated or self.block.is_ours):
                if _restates_another(row, stated_rates):
                    row.skip(say("Worked out from other rows"))
                    continue
                every = interval_in_name(row) or interval_in_notes(row) or self.scope.every
            row.basis = self.scope.basis_of(row, Rate(rate.unit, rate.basis or stated_rate.basis, every))
            if row.is_total or scale_to_period(row, every):
                rows.append(row)
        return rows
