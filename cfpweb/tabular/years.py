"""Keeps one year of a file that has several. The study's period chooses it, or else the user does."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from cfpweb.engine.numbers import plain
from cfpweb.engine.text import Text, say
from cfpweb.tabular.asking import COUNT, Choice, Interview
from cfpweb.tabular.cells import Cells
from cfpweb.tabular.columns import Column
from cfpweb.tabular.periods import When
from cfpweb.tabular.rows import Row, total_in

ALL, PERIOD = "all", "period"
_NO_AMOUNTS = ("opening", "closing", "previous", "current", "reading", "comparison", "price", "money", "plan")


def _spans_years(periods: Sequence[When]) -> bool:
    """Twelve months on end are one year, whichever month they start in."""
    if any(when.is_year for when in periods):
        return len({when.year for when in periods}) > 1
    return bool(periods) and max(when.ordinal for when in periods) - min(when.ordinal for when in periods) >= 12


class Years:
    def __init__(self, interview: Interview, period: Sequence[str]) -> None:
        """The period is the study's months, as 2025-01. Without a study there is none."""
        self.interview, self.months = interview, set(period)
        years = Counter(int(month[:4]) for month in period)
        self.year = years.most_common(1)[0][0] if years else 0

    def is_inside(self, when: When, chosen: str) -> bool:
        if chosen == ALL:
            return True
        if chosen != PERIOD:
            return str(when.year) == chosen
        return (
            when.year == self.year if when.is_year or not when.month else f"{when.year}-{when.month:02}" in self.months
        )

    def _choose(self, periods: Sequence[When], cells: list[str], samples: dict[int, str]) -> str:
        if "year" not in self.interview.answers and any(self.is_inside(when, PERIOD) for when in periods):
            return PERIOD
        choices = [
            Choice(str(year), say("%(title)s: %(amount)s", title=year, amount=samples[year]))
            for year in sorted(samples)
        ]
        choices.append(Choice(ALL, say("All of them together")))
        return self.interview.choose(
            "year", cells, say("The file has figures for several years. Which is meant?"), choices
        )

    def reason(self, chosen: str) -> Text:
        return say("Outside the study's period") if chosen == PERIOD else say("Of another year")

    def of_columns(self, cells: Cells, columns: list[Column], rows: list[int]) -> list[Column] | None:
        """None while the question is open."""
        dated = {column: column.when for column in columns if column.when and column.when.year}
        amounts = {column: when for column, when in dated.items() if column.field not in _NO_AMOUNTS}
        by_month = [when for when in amounts.values() if not when.is_year]
        if not _spans_years(by_month if len(by_month) > 1 else list(amounts.values())):
            return columns
        name, firsts = cells.text(rows[0], cells.header.first("name")), dict[int, Column]()
        for column, when in amounts.items():
            firsts.setdefault(when.year, column)
        samples = {
            year: f"{name} {cells.text(rows[0], column)} {column.unit}".strip() for year, column in firsts.items()
        }
        chosen = self._choose(list(amounts.values()), list(map(cells.title_address, firsts.values())), samples)
        if not chosen:
            return None
        if chosen == ALL:
            for column in amounts:
                column.field, column.when = "part", None
            return columns
        outside = [column for column, when in dated.items() if not self.is_inside(when, chosen)]
        outside = [column for column in outside if column.field not in ("opening", "previous", "reading")]
        for column in outside:
            cells.skip_column(column, self.reason(chosen))
        return [column for column in columns if column not in outside]

    def of_rows(self, rows: list[Row]) -> list[Row]:
        """A list whose items are each of another year is one of sources, and stays whole."""
        by_item = defaultdict(list)
        for row in rows:
            if row.when and row.when.year and not row.block.is_ours:
                by_item[row.item].append(row)
        several = [own for own in by_item.values() if _spans_years([row.when for row in own if row.when])]
        if not several:
            return self._astride(rows, [row for own in by_item.values() if len(own) > 1 for row in own])
        by_year = defaultdict(list)
        for row in max(several, key=lambda own: len({row.when.year for row in own if row.when})):
            by_year[row.when.year if row.when else 0].append(row)
        samples = {
            year: f"{own[0].name} {plain(float(total_in(own[0].unit, own)), 10)} {own[0].unit}"
            for year, own in by_year.items()
        }
        periods = [row.when for own in several for row in own if row.when]
        chosen = self._choose(periods, [own[0].cell("date", "amount") for own in by_year.values()], samples)
        dated = {row for own in by_item.values() for row in own}
        return self._keep(rows, dated, chosen) if chosen else [row for row in rows if row not in dated]

    def _astride(self, rows: list[Row], dated: list[Row]) -> list[Row]:
        """Twelve bills may be dated a month after their use, so those outside the period are asked about."""
        outside = [row for row in dated if row.when and not self.is_inside(row.when, PERIOD)]
        if not self.months or not outside or len(outside) == len(dated):
            return rows
        text = say("Some rows are dated outside the study's period, such as %(row)s.", row=outside[0].described)
        choices = [Choice(PERIOD, say("Count only the rows inside the period")), Choice(ALL, say("Count them all"))]
        chosen = self.interview.choose("outside", [row.cell("date", "amount") for row in outside], text, choices)
        return self._keep(rows, set(dated), chosen or PERIOD)

    def _keep(self, rows: list[Row], dated: set[Row], chosen: str) -> list[Row]:
        kept = []
        for row in rows:
            if (
                row in dated
                and row.when
                and not self.is_inside(row.when, chosen)
                and row.cells.answer_for(row.index) != COUNT
            ):
                row.skip(self.reason(chosen))
            else:
                kept.append(row)
        return kept
