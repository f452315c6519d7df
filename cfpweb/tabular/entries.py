"""Reads each of a block's rows by the chosen formula, and asks for the units and names that are missing."""

import re
from decimal import Decimal

from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.text import say
from cfpweb.engine.units import parse_unit
from cfpweb.engine.values import storable
from cfpweb.tabular.asking import SKIP, Choice, Question, as_written, leave_out
from cfpweb.tabular.aspects import aspect_of
from cfpweb.tabular.basis import TOTALS, Basis, Rate, names_a_period, output_in, per_product_in, read_rate, typed_count
from cfpweb.tabular.blocks import is_dots
from cfpweb.tabular.cells import MONEY, Cells
from cfpweb.tabular.columns import Column
from cfpweb.tabular.formulas import Figure, Formula
from cfpweb.tabular.measures import CellError, named_unit
from cfpweb.tabular.particulars import particulars, text_in
from cfpweb.tabular.periods import When
from cfpweb.tabular.rows import Row, digits
from cfpweb.tabular.screening import Screened
from cfpweb.tabular.series import Series
from cfpweb.tabular.words import folded

BY_ROW = "rows"
_OF_A_PERIOD = ("opening", "closing", "purchase", "issue", "previous", "current", "reading")
_REST = re.compile(r"余量|适量至100%?|[加补]?至100%?|to100%?|ad100%?|q\.?s\.?(to)?(100%?)?|balance|rest")


def _typed_unit(typed: str) -> Rate:
    if typed in (BY_ROW, SKIP):
        return Rate(typed)
    if not (rate := read_rate(typed)):
        parse_unit(typed)  # Which says what is wrong with it.
    return rate or Rate(typed)


class EntryReader:
    def __init__(self, cells: Cells, series: Series, formula: Formula, screened: Screened) -> None:
        self.cells, self.series, self.formula, self.screened = cells, series, formula, screened
        self.block, self.interview = cells.block, cells.interview
        self.name_column = None if series.is_across else cells.header.first("name")
        self.block_when = self.block.when
        self.block_basis = self.stated_basis()
        names = [cells.text(row, self.name_column) for row in screened.plain]
        self.is_journal = (
            series.is_across or len(set(names)) < len(names) or bool(cells.header.all("document", "movement"))
        )
        self.is_journal = self.is_journal and not self.block.is_ours
        self.last_name = ""

    def stated_basis(self) -> Basis | None:
        """What the amount's column says, or else the titles above the table."""
        column, block = self.formula.plus[0], self.block
        titles = [*reversed(block.captions), block.grid.name, *reversed(block.sheet_captions)]
        totals = next(filter(None, map(output_in, titles)), TOTALS)
        if column.basis:
            named = next((found for found in map(per_product_in, titles) if found and found.unit), None)
            is_vague = not (column.basis.unit or column.basis.functional or column.basis.totals)
            return named if named and is_vague else totals if column.basis.totals else column.basis
        if column.when or column.span:
            return totals
        beside_a_rate = any(other.basis and not other.basis.totals for other in self.series.columns)
        for title in titles:
            if (found := per_product_in(title)) and not beside_a_rate:
                return found if not self.formula.over else found._replace(amount=1) if found.unit else found
            if names_a_period(title) or output_in(title):
                return totals
        return totals if any(each.field in _OF_A_PERIOD for each in self.series.columns) else None

    def name(self, row: int) -> str:
        """Raises CellError."""
        if self.name_column is None:
            return self.series.name
        try:
            name = text_in(self.cells, row, self.name_column) or ""
        except InvalidValueError as error:
            raise CellError(self.name_column, error.text) from error
        others = [self.cells.text(row, column) for column in self.cells.header.all("second_name", "carrier", "code")]
        is_continued = (
            self.cells.when(row)
            or any(self.cells.text(row, column) for column in self.cells.header.all("site"))
            or aspect_of(self.cells, row)
        )
        if not name and is_continued and not any(others):
            name = self.last_name
        self.last_name = name or next(filter(None, others), "")
        return "" if is_dots(self.last_name) else self.last_name

    def figure(self, row: int) -> Figure | None:
        column = self.formula.plus[0]
        if column.field == "share" and _REST.fullmatch(folded(self.cells.text(row, column))):
            shares = [self.cells.peek(other, column) or Decimal(0) for other in self.screened.plain]
            working = " − ".join(["100", *(digits(share) for share in shares if share)])
            return Figure(100 - sum(shares, Decimal(0)), Rate("%"), [column], working)
        return self.formula.figure(self.cells, row)

    def refuse_overflow(self, row: int) -> None:
        last = max(column.index for column in self.cells.header.columns)
        if self.block.grid.delimiter == "," and any(self.block.grid.rows[row][last + 1 : self.block.span.stop]):
            cause = say("The row has more cells than the header. Put a number with commas in quotation marks.")
            self.cells.refuse(row, Column(last + 1, ""), cause)

    def entry(self, row: int) -> tuple[Row, Rate | None] | None:
        is_total = row in self.screened.totals
        try:
            figure = self.figure(row)
            name = self.name(row)
        except CellError as error:
            if is_total:
                self.cells.skip(row, say("A total"))
            else:
                self.cells.refuse(row, error.column, error.cause)
                for column, cause in self.formula.other_faults(self.cells, row, error.column):
                    self.cells.refuse(row, column, cause)
            return None
        if figure is None:
            if not self.series.is_across:
                self.cells.skip(row, say("A total") if is_total else say("No amount"))
            return None
        if figure.unit == MONEY:
            self.cells.skip(row, say("Money"))
            return None
        self.refuse_overflow(row)
        column = figure.columns[0]
        places = [(self.block.grid.name, row, each.index) for each in figure.columns]
        entry = Row(self.cells, row, column, name, figure.value, figure.unit, places=places, working=figure.working)
        if self.name_column and not self.block.is_ours and named_unit(name)[1]:
            bare, written = named_unit(name)
            entry.name = bare if _same_unit(written, figure.unit) else name
        entry.notes, entry.section = figure.notes, self.screened.sections[row]
        entry.is_from_title, entry.is_total = self.series.is_across, is_total
        entry.more = {} if is_total else particulars(self.cells, row, is_journal=self.is_journal)
        self.date(entry, figure)
        return entry, figure.rate

    def date(self, entry: Row, figure: Figure) -> None:
        own, column = self.cells.when(entry.index), self.formula.plus[0]
        years = [when.year for when in (own, column.when, self.block_when) if when and when.year]
        year = years[0] if years else 0
        entry.months = {(own_year or year, month): value for (own_year, month), value in figure.months.items()}
        when = own or (column.when if len(self.formula.plus) == 1 else None)
        is_this_month = self.block_when and not self.block_when.is_year and column.span != "year" and not column.when
        if when is None and is_this_month and not (self.block_basis and not self.block_basis.totals):
            when = self.block_when
        elif when is None and year and len({each.when.year for each in self.formula.plus if each.when}) < 2:
            when = When(year, length=12)
        entry.when = when._replace(year=when.year or year) if when else None
        entry.is_dated = own is not None and self.is_journal
        if (
            entry.when
            and entry.when.length == 1
            and entry.when.month
            and not entry.months
            and (self.is_journal or not own)
        ):
            entry.months = {(entry.when.year, entry.when.month): entry.value}
        if column.span == "month" and not entry.when and not entry.months:
            entry.notes.append(say("This is one month's figure."))

    def ask_units(self, bare: list[Row]) -> dict[Row, Rate | None]:
        """One question for a table without units. In a table with them, a blank one is a slip."""
        units = self.cells.header.first("unit")
        if (units and len(bare) < len(self.screened.plain) and not self.formula.each) or (units and len(bare) == 1):
            for entry in bare:
                self.cells.refuse(
                    entry.index, units, say("The row has no unit. Give it in a column, the header or the cell.")
                )
            return {}
        usual = (
            ("g", "kg")
            if self.formula.each
            else ("kWh", "m3", "t", "kg")
            if self.series.is_across
            else ("个", "kg", "g", "t")
        )
        example = f"{bare[0].name} {digits(bare[0].value)}"
        choices = [Choice(unit, as_written(f"{example} {unit}")) for unit in usual]
        if len({entry.name for entry in bare}) > 1:
            choices.append(Choice(BY_ROW, say("It differs from row to row")))
        text = say("No unit is given for “%(row)s”. Which is it?", row=example)
        question = Question(
            f"{self.series.key}.unit", [entry.cell("amount") for entry in bare], text, [*choices, leave_out()], "万kWh"
        )
        rate = self.interview.type_in(question, _typed_unit)
        if rate is None or rate.unit != BY_ROW:
            return dict.fromkeys(bare, rate)
        rates = {}
        for entry in bare:
            text = say("In which unit is “%(row)s”?", row=f"{entry.name} {digits(entry.value)}")
            question = Question(f"{self.series.key}.unit:{entry.words}", [entry.cell("amount")], text, example="kg")
            rates[entry] = self.interview.type_in(question, _typed_unit)
        return rates

    def over_the_period(self, entry: Row, every: str) -> bool:
        """Multiplies a daily or monthly rate up. False while that is being asked."""
        if not every or (entry.is_dated and every == "month") or (len(entry.months) > 1 and every == "month"):
            return True
        texts = {
            "month": say("“%(row)s” is for a month. How many such months has the period?", row=entry.described),
            "day": say("“%(row)s” is for a day. How many such days has the period?", row=entry.described),
            "hour": say("“%(row)s” is for an hour. How many such hours has the period?", row=entry.described),
        }
        example = {"month": "12", "day": "300", "hour": "7200"}[every]
        question = Question(f"{self.block.key}.count.{every}", [entry.cell("amount")], texts[every], example=example)
        if (count := self.interview.type_in(question, typed_count)) is None:
            return False
        entry.times(count, f"× {digits(count)}")
        return True

    def ask_name(self) -> str | None:
        column = self.formula.plus[0]
        text = say("The table does not say what “%(title)s” is of. What is its name?", title=self.formula.title)
        question = Question(f"{self.series.key}.name", [self.cells.title_address(column)], text, [leave_out()], "电力")
        return self.interview.type_in(question, lambda typed: storable(typed[:200]))

    def read(self) -> list[Row]:
        if self.series.is_across and not self.series.name:
            self.series.name = self.ask_name() or SKIP
            if self.series.name == SKIP:
                return []
        rates = dict(filter(None, map(self.entry, self.screened.rows)))
        counted = [entry for entry in rates if not entry.is_total]
        if bare := [entry for entry in counted if not entry.unit and entry.name]:
            given = self.ask_units(bare)
            for entry in bare:
                old, new = rates[entry], given.get(entry)
                rates[entry] = new and Rate(new.unit, new.basis or (old.basis if old else None), new.every)
        entries: list[Row] = []
        for entry, rate in rates.items():
            if rate and rate.unit == SKIP:
                entry.skip(say("Left out by you"))
                continue
            if not (rate and rate.unit) and entry.name and not entry.is_total:
                continue
            entry.unit = rate.unit if rate and rate.unit else entries[-1].unit if entries else ""
            every = (rate.every if rate else "") or entry.column.every
            entry.basis = rate.basis if rate and rate.basis and not rate.basis.totals else self.block_basis
            if (rate and rate.basis == TOTALS) or every or (entry.is_dated and not entry.basis):
                entry.basis = self.block_basis if self.block_basis and self.block_basis.totals else TOTALS
            if entry.is_total or self.over_the_period(entry, every):
                entries.append(entry)
        return entries


def _same_unit(written: str, unit: str) -> bool:
    rate = read_rate(written)
    return bool(rate and unit and read_rate(unit) and parse_unit(rate.unit) == parse_unit(unit))
