"""Reads each of a block's rows by the chosen formula."""

import re
from collections.abc import Collection
from decimal import Decimal

from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.text import say
from cfpweb.engine.units import is_unit, parse_unit
from cfpweb.tabular.asking import COUNT, SKIP
from cfpweb.tabular.aspects import aspect_of
from cfpweb.tabular.basis import Rate, read_rate
from cfpweb.tabular.blocks import is_dots
from cfpweb.tabular.cells import MONEY, PERCENT, Cells
from cfpweb.tabular.columns import Column
from cfpweb.tabular.formulas import Figure, Formula
from cfpweb.tabular.gaps import ask_name, ask_units, over_the_period
from cfpweb.tabular.kinds import kind_in_words
from cfpweb.tabular.measures import CellError, named_unit
from cfpweb.tabular.particulars import particulars, text_in
from cfpweb.tabular.remarks import every_in_its_name, every_of, stated_multiplier
from cfpweb.tabular.rows import Place, Row, digits
from cfpweb.tabular.scope import Scope
from cfpweb.tabular.screening import Screened
from cfpweb.tabular.series import Series
from cfpweb.tabular.words import folded

_OF_A_METER = ("current", "reading", "quantity")
_REST = re.compile(r"余量|适量至100%?|[加补]?至100%?|to100%?|ad100%?|q\.?s\.?(to)?(100%?)?|balance|rest")


def _without_its_unit(name: str, unit: str) -> str:
    bare, written = named_unit(name)
    rate = read_rate(written) if written else None
    return bare if rate and is_unit(unit) and parse_unit(rate.unit) == parse_unit(unit) else name


class EntryReader:
    def __init__(self, cells: Cells, series: Series, formula: Formula, screened: Screened) -> None:
        self.cells, self.series, self.formula, self.screened = cells, series, formula, screened
        self.block, self.header = cells.block, cells.header
        self.scope = Scope(self.block, series, formula)
        self.name_column = None if series.is_across else self.header.first("name")
        names = [cells.text(row, self.name_column) for row in screened.item_rows]
        has_repeats = len(set(names)) < len(names) or self.header.all("document", "movement")
        self.is_journal = bool(series.is_across or has_repeats) and not self.block.is_ours
        is_read_off = formula.running == "reading" or (formula.minus and formula.plus[0].field in _OF_A_METER)
        self.multiplier = stated_multiplier(self.block) if is_read_off and not formula.times else None
        self.names_above: dict[int, str] = {}
        name = ""
        for row in self.block.rows:
            self.names_above[row] = name = cells.text(row, self.name_column) or name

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
            others = (cells.text(row, column) for column in self.header.all("second_name", "carrier", "code"))
            name = next(filter(None, others), "")
        if not name and (cells.when(row) or cells.text(row, self.header.first("site")) or aspect_of(cells, row)):
            name = self.names_above[row]
        return "" if is_dots(name) else name

    def figure(self, row: int) -> Figure | None:
        column = self.formula.plus[0]
        if column.field == "share" and _REST.fullmatch(folded(self.cells.text(row, column))):
            shares = [self.cells.value_or_none(other, column) or Decimal(0) for other in self.screened.item_rows]
            working = " − ".join(["100", *(digits(share) for share in shares if share)])
            return Figure(100 - sum(shares, Decimal(0)), Rate(PERCENT), [column], working)
        return self.formula.figure(self.cells, row)

    def refuse_overflow(self, row: int) -> None:
        last = self.header.columns[-1].index
        if self.block.grid.delimiter == "," and any(self.block.grid.rows[row][last + 1 : self.block.span.stop]):
            cause = say("The row has more cells than the header. Put a number with commas in quotation marks.")
            self.cells.refuse(row, Column(last + 1, ""), cause)

    def refuse(self, row: int, error: CellError) -> None:
        if row in self.screened.totals:
            self.cells.skip(row, say("A total"))
            return
        for column, cause in [(error.column, error.cause), *self.formula.other_faults(self.cells, row, error.column)]:
            self.cells.refuse(row, column, cause)

    def entry(self, row: int) -> tuple[Row, Rate] | None:
        is_total = row in self.screened.totals
        try:
            figure, name = self.figure(row), self.name(row)
        except CellError as error:
            self.refuse(row, error)
            return None
        if figure is None:
            if not self.series.is_across:
                self.cells.skip(row, say("A total") if is_total else say("No amount"))
            return None
        if figure.unit == MONEY:
            self.cells.skip(row, say("Money"))
            return None
        self.refuse_overflow(row)
        if self.name_column and not self.block.is_ours:
            name = _without_its_unit(name, figure.unit)
        entry = Row(self.cells, row, figure.columns[0], name, figure.value, figure.unit)
        entry.places = [Place(self.block.grid.name, row, column.index) for column in figure.columns]
        entry.working, entry.months, entry.notes = figure.working, figure.months, figure.notes
        entry.section, entry.is_from_title, entry.is_total = (
            self.screened.sections[row],
            self.series.is_across,
            is_total,
        )
        if not is_total:
            entry.more = particulars(self.cells, row, is_journal=self.is_journal)
        if self.multiplier:
            entry.times(self.multiplier, f"× {digits(self.multiplier)}")
        when = self.cells.when(row)
        entry.is_dated = when is not None and self.is_journal
        self.scope.date(entry, when)
        return entry, figure.rate or Rate("")

    def missing_units(self, bare: list[Row]) -> dict[Row, Rate | None]:
        """In a table with a column of units, a blank one is a slip."""
        units = self.header.first("unit")
        has_others = len(bare) < len(self.screened.item_rows) or len(bare) == 1
        if not (units and has_others) or self.formula.each:
            return ask_units(self.series, self.formula, bare)
        for row in bare:
            self.cells.refuse(
                row.index, units, say("The row has no unit. Give it in a column, the header or the cell.")
            )
        return dict.fromkeys(bare)

    def restates(self, row: Row, rows: list[Row]) -> bool:
        """As 月均用电量 does beside the year's 用电量."""
        kind = kind_in_words(row.words)
        return bool(kind) and any(kind_in_words(each.words) == kind and not every_in_its_name(each) for each in rows)

    def read(self, assemblies: Collection[int]) -> list[Row]:
        """An assembly is only counted, so it needs no unit."""
        if self.series.is_across and not self.series.name:
            self.series.name = ask_name(self.cells, self.series, self.formula)
            if not self.series.name:
                return []
        rates = dict(filter(None, map(self.entry, self.screened.rows)))
        if self.series.is_across or any(row.is_dated for row in rates):
            assemblies = ()
        bare = [row for row in rates if not row.unit and row.name and not row.is_total]
        bare = [row for row in bare if row.index not in assemblies or self.cells.answer_for(row.index) == COUNT]
        given = self.missing_units(bare) if bare else {}
        rows: list[Row] = []
        for row, own in rates.items():
            if (rate := given.get(row, own)) is None:
                continue
            if rate.unit == SKIP:
                row.skip(say("Left out by you"))
                continue
            row.unit = rate.unit
            if not row.unit and rows and row.index not in assemblies:  # A total often goes without.
                row.unit = rows[-1].unit
            every = rate.every or row.column.every
            if not (every or row.is_dated or self.block.is_ours):
                if every_in_its_name(row) and self.restates(row, list(rates)):
                    row.skip(say("Worked out from other rows"))
                    continue
                every = every_in_its_name(row) or every_of(row) or self.scope.every
            row.basis = self.scope.basis_of(row, Rate(rate.unit, rate.basis or own.basis, every))
            if row.is_total or over_the_period(row, every):
                rows.append(row)
        return rows
