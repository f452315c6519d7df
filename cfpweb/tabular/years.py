"""Keeps one year of a file that has several. The study's period chooses it, or else the user does."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from cfpweb.engine.text import Text, say
from cfpweb.tabular.asking import Choice, Interview
from cfpweb.tabular.cells import Cells
from cfpweb.tabular.columns import Column
from cfpweb.tabular.periods import When
from cfpweb.tabular.rows import Row, by_item, readable, total_in
from cfpweb.tabular.totals import drop_rows

ALL = "all"
PERIOD = "period"
_NO_AMOUNTS = ("opening", "closing", "previous", "current", "reading", "comparison", "price", "money", "plan")


def _spans_years(periods: Sequence[When]) -> bool:
    """Twelve months on end are one year, whichever month they start in."""
    if not periods:
        return False
    if any(when.is_year for when in periods):
        return len({when.year for when in periods}) > 1
    ordinals = [when.ordinal for when in periods]
    return max(ordinals) - min(ordinals) >= 12


def _periods_of(rows: list[Row]) -> list[When]:
    return [row.when for row in rows if row.when]


def _by_year(rows: list[Row]) -> dict[int, list[Row]]:
    by_year = defaultdict(list)
    for row in rows:
        if row.when:
            by_year[row.when.year].append(row)
    return by_year


def _reason_to_skip(chosen: str) -> Text:
    return say("Outside the study's period") if chosen == PERIOD else say("Of another year")


class Years:
    """What is `chosen` is a year, ALL or PERIOD; it is "" while the question is open."""

    def __init__(self, interview: Interview, period: Sequence[str]) -> None:
        """The period is the study's months, as 2025-01. Without a study there is none."""
        self.interview = interview
        self.months = set(period)
        self.main_year = 0
        if period:
            months_by_year = Counter(int(month[:4]) for month in period)
            self.main_year, _months = months_by_year.most_common(1)[0]

    def is_inside(self, when: When, chosen: str) -> bool:
        if chosen == ALL:
            return True
        if chosen != PERIOD:
            return str(when.year) == chosen
        if when.is_year or not when.month:
            return when.year == self.main_year
        return f"{when.year}-{when.month:02}" in self.months

    def _is_row_outside(self, row: Row, chosen: str) -> bool:
        return row.when is not None and not self.is_inside(row.when, chosen)

    def _choose(self, periods: Sequence[When], addresses: list[str], samples: dict[int, str]) -> str:
        if "year" not in self.interview.answers and any(self.is_inside(when, PERIOD) for when in periods):
            return PERIOD
        choices = []
        for year, sample in sorted(samples.items()):
            choices.append(Choice(str(year), say("%(title)s: %(amount)s", title=year, amount=sample)))
        choices.append(Choice(ALL, say("All of them together")))
        text = say("The file has figures for several years. Which is meant?")
        return self.interview.choose("year", addresses, text, choices)

    def _choose_for_columns(self, cells: Cells, amounts: dict[Column, When], sample_row: int) -> str:
        samples = {}
        addresses = []
        for column, when in amounts.items():
            if when.year not in samples:
                samples[when.year] = f"{cells.name(sample_row)} {cells.text(sample_row, column)} {column.unit}".strip()
                addresses.append(cells.title_address(column))
        return self._choose(list(amounts.values()), addresses, samples)

    def of_columns(self, cells: Cells, columns: list[Column], rows: list[int]) -> list[Column] | None:
        """None while the question is open."""
        dated = {column: column.when for column in columns if column.when and column.when.year}
        amounts = {column: when for column, when in dated.items() if column.field not in _NO_AMOUNTS}
        by_month = [when for when in amounts.values() if not when.is_year]
        periods = by_month if len(by_month) > 1 else list(amounts.values())
        if not _spans_years(periods):
            return columns
        chosen = self._choose_for_columns(cells, amounts, rows[0])
        if not chosen:
            return None
        if chosen == ALL:
            for column in amounts:
                column.field = "part"
                column.when = None
            return columns
        outside = [column for column, when in dated.items() if not self.is_inside(when, chosen)]
        outside = [column for column in outside if column.field not in ("opening", "previous", "reading")]
        for column in outside:
            cells.skip_column(column, _reason_to_skip(chosen))
        return [column for column in columns if column not in outside]

    def _choose_for_rows(self, items: list[list[Row]]) -> str:
        """The item that has the most years serves as the sample."""
        sample_item = max(items, key=lambda item_rows: len(_by_year(item_rows)))
        samples = {}
        addresses = []
        for year, year_rows in _by_year(sample_item).items():
            first = year_rows[0]
            samples[year] = f"{first.name} {readable(total_in(first.unit, year_rows))} {first.unit}"
            addresses.append(first.cell("date", "amount"))
        periods = []
        for item_rows in items:
            periods += _periods_of(item_rows)
        return self._choose(periods, addresses, samples)

    def of_rows(self, rows: list[Row]) -> list[Row]:
        """A list whose items are each of another year is one of sources, and stays whole."""
        dated = [row for row in rows if row.when and row.when.year and not row.block.is_ours]
        items = by_item(dated)
        of_several_years = [item_rows for item_rows in items if _spans_years(_periods_of(item_rows))]
        if not of_several_years:
            return self._ask_about_rows_outside(rows, items)
        chosen = self._choose_for_rows(of_several_years)
        dated_rows = set(dated)
        if not chosen:
            return [row for row in rows if row not in dated_rows]
        return self._drop_outside(rows, dated_rows, chosen)

    def _ask_about_rows_outside(self, rows: list[Row], items: list[list[Row]]) -> list[Row]:
        """Twelve bills may be dated a month after their use, so those outside the period are asked about."""
        bills = []
        for item_rows in items:
            if len(item_rows) > 1:
                bills += item_rows
        outside = [row for row in bills if self._is_row_outside(row, PERIOD)]
        if not self.months or not outside or len(outside) == len(bills):
            return rows
        text = say("Some rows are dated outside the study's period, such as %(row)s.", row=outside[0].described)
        choices = [Choice(PERIOD, say("Count only the rows inside the period")), Choice(ALL, say("Count them all"))]
        chosen = self.interview.choose("outside", [row.cell("date", "amount") for row in outside], text, choices)
        return self._drop_outside(rows, set(bills), chosen or PERIOD)

    def _drop_outside(self, rows: list[Row], dated: set[Row], chosen: str) -> list[Row]:
        outside = [row for row in rows if row in dated and self._is_row_outside(row, chosen)]
        return drop_rows(rows, outside, _reason_to_skip(chosen))
