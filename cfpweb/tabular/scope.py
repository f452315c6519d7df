"""What a table's amounts cover, as far as its titles say: how much product, and which period."""

from cfpweb.engine.text import say
from cfpweb.tabular.basis import TOTALS, Basis, Rate, basis_in_a_cell, names_a_period, output_in, per_product_in
from cfpweb.tabular.blocks import Block
from cfpweb.tabular.formulas import Formula
from cfpweb.tabular.periods import When
from cfpweb.tabular.remarks import interval_in
from cfpweb.tabular.rows import Row
from cfpweb.tabular.series import Series

_OF_A_PERIOD = ("opening", "closing", "purchase", "issue", "previous", "current", "reading")


def _titles(block: Block) -> list[str]:
    """The nearest first. The title of the sheet's first table is not that of a later one which has its own."""
    inherited = block.sheet_captions[:-1] if block.captions else block.sheet_captions
    return [*reversed(block.captions), block.grid.name, *reversed(inherited)]


class Scope:
    def __init__(self, block: Block, series: Series, formula: Formula) -> None:
        self.series = series
        self.formula = formula
        self.column = formula.plus[0]
        self.titles = _titles(block)
        self.when = block.when
        self.totals = self._totals_basis()
        self.basis = self._column_basis() or self._table_basis()
        self.every = "" if self.column.span or self.column.when else interval_in(block.captions)
        self.spans_years = len({column.when.year for column in formula.plus if column.when}) > 1

    def _totals_basis(self) -> Basis:
        """With the output that they went into, if a title gives it."""
        for title in self.titles:
            if output := output_in(title):
                return output
        return TOTALS

    def _column_basis(self) -> Basis | None:
        basis = self.column.basis
        if basis is None:
            return self.totals if self.column.when or self.column.span else None
        if basis.totals:
            return self.totals
        if basis.unit or basis.functional:
            return basis
        for title in self.titles:  # The column says only "per unit", and a title may say which.
            in_title = per_product_in(title)
            if in_title and in_title.unit:
                return in_title
        return basis

    def _table_basis(self) -> Basis | None:
        is_beside_a_rate = any(column.is_per_product for column in self.series.columns if column.field != "divisor")
        for title in self.titles:
            per_product = per_product_in(title)
            if per_product and not is_beside_a_rate:
                is_divided_twice = self.formula.over and per_product.amount != 1
                return None if is_divided_twice else per_product
            if names_a_period(title) or output_in(title):
                return self.totals
        if any(column.field in _OF_A_PERIOD for column in self.series.columns):
            return self.totals
        return None

    def basis_of(self, row: Row, rate: Rate) -> Basis | None:
        if rate.basis and not rate.basis.totals:
            return rate.basis
        if rate.basis or rate.every:
            return self.totals
        if not row.block.is_ours:
            for text in row.texts("basis", "note"):
                if basis := basis_in_a_cell(text):
                    return basis
        if row.is_dated and not self.basis:
            return self.totals
        return self.basis

    def _year(self, row_date: When | None) -> int:
        for when in (row_date, self.column.when, self.when):
            if when and when.year:
                return when.year
        return 0

    def _period(self, row_date: When | None, year: int) -> When | None:
        when = row_date
        if when is None and len(self.formula.plus) == 1:
            when = self.column.when
        if when:
            return when._replace(year=when.year or year)
        is_per_product = self.basis and not self.basis.totals
        column_has_a_period = self.column.span == "year" or self.column.when
        if self.when and not self.when.is_year and not column_has_a_period and not is_per_product:
            return self.when
        if year and not self.spans_years:
            return When(year, length=12)
        return None

    def set_period(self, row: Row, row_date: When | None) -> None:
        """In a plain list, the date in a row's cells is the age of its figure, and not its month."""
        year = self._year(row_date)
        row.months = {(stated_year or year, month): value for (stated_year, month), value in row.months.items()}
        when = self._period(row_date, year)
        row.when = when
        is_only_its_age = row_date and not row.is_dated
        if when and when.length == 1 and when.month and not row.months and not is_only_its_age:
            row.months = {(when.year, when.month): row.value}
        if self.column.span == "month" and not row.months:
            row.notes.append(say("This is one month's figure."))
