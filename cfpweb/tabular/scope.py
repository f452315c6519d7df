"""What a table's amounts cover, as far as its titles say: how much product, and which period."""

from cfpweb.engine.text import say
from cfpweb.tabular.basis import TOTALS, Basis, Rate, basis_in_a_cell, names_a_period, output_in, per_product_in
from cfpweb.tabular.blocks import Block
from cfpweb.tabular.candidates import is_per_product
from cfpweb.tabular.formulas import Formula
from cfpweb.tabular.periods import When
from cfpweb.tabular.remarks import every_in
from cfpweb.tabular.rows import Row
from cfpweb.tabular.series import Series

_OF_A_PERIOD = ("opening", "closing", "purchase", "issue", "previous", "current", "reading")


def _titles(block: Block) -> list[str]:
    """The nearest first. The title of the sheet's first table is not that of a later one which has its own."""
    inherited = block.sheet_captions[:-1] if block.captions else block.sheet_captions
    return [*reversed(block.captions), block.grid.name, *reversed(inherited)]


class Scope:
    def __init__(self, block: Block, series: Series, formula: Formula) -> None:
        self.series, self.formula, self.column = series, formula, formula.plus[0]
        self.titles, self.when = _titles(block), block.when
        self.totals = next(filter(None, map(output_in, self.titles)), TOTALS)
        self.basis = self._of_the_column() or self._of_the_table()
        self.every = "" if self.column.span or self.column.when else every_in(block.captions)
        self.spans_periods = len({column.when.year for column in formula.plus if column.when}) > 1

    def _of_the_column(self) -> Basis | None:
        own = self.column.basis
        if own is None:
            return self.totals if self.column.when or self.column.span else None
        if own.totals:
            return self.totals
        if own.unit or own.functional:
            return own
        return next((found for found in map(per_product_in, self.titles) if found and found.unit), own)

    def _of_the_table(self) -> Basis | None:
        is_beside_a_rate = any(is_per_product(column) for column in self.series.columns if column.field != "divisor")
        for title in self.titles:
            if (found := per_product_in(title)) and not is_beside_a_rate:
                is_divided_twice = self.formula.over and found.amount != 1
                return None if is_divided_twice else found
            if names_a_period(title) or output_in(title):
                return self.totals
        return self.totals if any(column.field in _OF_A_PERIOD for column in self.series.columns) else None

    def basis_of(self, row: Row, rate: Rate) -> Basis | None:
        if rate.basis and not rate.basis.totals:
            return rate.basis
        beside = (row.cells.text(row.index, column) for column in row.block.header.all("basis", "note"))
        if not (rate.basis or rate.every or row.block.is_ours) and (
            own := next(filter(None, map(basis_in_a_cell, beside)), None)
        ):
            return own
        if rate.basis or rate.every or (row.is_dated and not self.basis):
            return self.totals
        return self.basis

    def _period(self, own: When | None, year: int) -> When | None:
        when = own or (self.column.when if len(self.formula.plus) == 1 else None)
        if when:
            return when._replace(year=when.year or year)
        is_a_rate = self.basis and not self.basis.totals
        has_its_own = self.column.span == "year" or self.column.when
        if self.when and not self.when.is_year and not has_its_own and not is_a_rate:
            return self.when
        return When(year, length=12) if year and not self.spans_periods else None

    def date(self, row: Row, own: When | None) -> None:
        """`own` is the date in its cells. In a plain list that is the age of a figure, and not its month."""
        year = next((when.year for when in (own, self.column.when, self.when) if when and when.year), 0)
        row.months = {(stated or year, month): value for (stated, month), value in row.months.items()}
        row.when = when = self._period(own, year)
        if when and when.length == 1 and when.month and not row.months and (row.is_dated or not own):
            row.months = {(when.year, when.month): row.value}
        if self.column.span == "month" and not row.months:
            row.notes.append(say("This is one month's figure."))
