"""The ways in which a series could be read: the columns that state an amount, and the sums that work one out."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise, product
from typing import NamedTuple

from cfpweb.tabular.cells import Cells
from cfpweb.tabular.columns import UNKNOWN, Column, is_mass
from cfpweb.tabular.formulas import Figure, Formula
from cfpweb.tabular.series import is_part
from cfpweb.tabular.words import folded

# The roles that state an amount, the surest first.
_TIERS = [("consumption",), ("issue",), ("emission", "quantity", "total", "mass"), ("pieces",)]
STATING = [role for tier in _TIERS for role in tier]
LAST_RESORTS = [("purchase",), ("norm",), ("output",)]
_BY_PERIOD = [("consumption",), ("issue",), ("emission", "quantity", "total", "mass", "part", UNKNOWN), *LAST_RESORTS]
_ACTUAL = re.compile("实际|实耗|实用|实发|实领|含损耗|净耗|净领|净购|actual")
_COMING_IN = re.compile("调入|盘盈|其他入|transferin")
_OF_READINGS = re.compile("读数|底数|示数|表底|表码|抄表|reading")


class Disagreement(NamedTuple):
    row: int
    stated: Figure
    worked_out: Figure


def months_of(column: Column) -> int:
    """How long a time it covers; 0 if its title does not say."""
    if column.when:
        return column.when.length
    if column.span == "year":
        return 12
    if column.span == "month" or "本期" in column.words:
        return 1
    return 0


def is_actual(column: Column) -> bool:
    return bool(_ACTUAL.search(column.words))


def is_weight(column: Column) -> bool:
    return column.field == "mass" or is_mass(column.unit)


def preferring(columns: list[Column], is_better: Callable[[Column], object]) -> list[Column]:
    """The better ones, or all if none is."""
    return [column for column in columns if is_better(column)] or columns


def preferring_totals(columns: list[Column]) -> list[Column]:
    return preferring(columns, lambda column: not column.is_per_product)


def single_formulas(columns: list[Column]) -> list[Formula]:
    return [Formula((column,)) for column in columns]


def _surest_tier(columns: list[Column]) -> list[Column]:
    for tier in _TIERS:
        in_tier = [column for column in columns if column.field in tier]
        if in_tier:
            return in_tier
    return []


def _are_parts_of_one_group(columns: list[Column]) -> bool:
    """As under 消耗量, above each workshop's name."""
    if len(columns) < 2 or not columns[0].group:
        return False
    share_group_and_unit = len({(column.group, column.unit) for column in columns}) == 1
    have_distinct_subjects = len({column.subject for column in columns}) == len(columns)
    return share_group_and_unit and have_distinct_subjects and not any(map(months_of, columns))


def _possible_signs(movement: Column) -> tuple[int, int, int]:
    """The likeliest first. With 0 it is no part of the balance."""
    if _COMING_IN.search(movement.words):
        return (1, -1, 0)
    return (-1, 1, 0)


class Candidates:
    def __init__(self, cells: Cells, columns: list[Column], rows: list[int]) -> None:
        self.cells = cells
        self.columns = list(columns)
        self.rows = rows
        dates = {cells.when(row) for row in rows[:200]}
        self.is_dated = len([when for when in dates if when and not when.is_year]) > 1

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.field in roles]

    def first(self, role: str) -> Column | None:
        columns = self.having(role)
        return columns[0] if columns else None

    def is_always(self, column: Column, value: int) -> bool:
        return all(self.cells.value_or_none(row, column) in (None, value) for row in self.rows)

    def disagreement(self, stated: Formula, worked_out: Formula) -> Disagreement | None:
        """The first row in which the two give different amounts."""
        for row in self.rows:
            stated_figure = stated.figure_or_none(self.cells, row)
            worked_figure = worked_out.figure_or_none(self.cells, row)
            if stated_figure and worked_figure and not worked_figure.confirms(stated_figure):
                return Disagreement(row, stated_figure, worked_figure)
        return None

    def agree(self, stated: Formula, worked_out: Formula) -> bool:
        return self.disagreement(stated, worked_out) is None

    def repeats(self, column: Column, other: Column) -> bool:
        """Whether the other has the same figure wherever this one has any."""
        filled = [row for row in self.rows if self.cells.is_filled(row, column)]
        is_covered = all(self.cells.is_filled(row, other) for row in filled)
        return is_covered and self.agree(Formula((other,)), Formula((column,)))

    def keep_one_span(self) -> None:
        """The year's figure, not this month's beside it. Down a list of months it is the other way round."""
        amounts = self.having(*STATING, "purchase", "part")
        spans = {months_of(column) for column in amounts}
        if self.is_dated:
            if spans != {12}:
                yearly = [column for column in amounts if months_of(column) == 12]
                self.columns = [column for column in self.columns if column not in yearly]
        elif not self.sum_of_periods():
            stating = self.having(*STATING)
            longest = max(map(months_of, stating), default=0)
            if any(0 < span < longest for span in spans):
                kept = [column for column in stating if months_of(column) == longest]
                self.columns = kept + self.having("each")

    def stated(self) -> list[Column]:
        """The columns that could each be the amount."""
        has_parts = len(self.parts()) > 1  # First, since it may change roles.
        columns = self.having(*STATING)
        if has_parts:
            columns = [column for column in columns if not is_part(column)]
        if self.sum_of_periods():
            totals = [column for column in columns if months_of(column) in (0, 12) and not column.is_per_product]
            return totals[-1:]
        columns = preferring_totals(columns)
        columns = preferring(columns, lambda column: not column.every)
        best = _surest_tier(columns)
        best += [column for column in columns if column.field == "total" and column not in best]
        best = preferring(best, is_actual)
        best = preferring(best, lambda column: "辅" not in column.words)
        if any("产生" in column.words for column in best):  # What arises is not all emitted.
            best = preferring(best, lambda column: column.field == "emission")
        distinct: list[Column] = []
        for column in best + self._rivals(best):
            if not any(self.repeats(column, other) for other in distinct):
                distinct.append(column)
        return distinct

    def _rivals(self, best: list[Column]) -> list[Column]:
        """A title as vague as 数量 does not win over a column that nothing explains."""
        if not best or self.having("opening", "closing", "previous") or self.parts():
            return []
        if all(column.field in ("quantity", "total") and not column.is_proven for column in best):
            return self.having(UNKNOWN, "purchase")
        if best[0].field == "mass" and not self.having("tare"):
            return self.having("gross")
        return []

    def parts(self) -> list[Column]:
        """The columns that each hold a part of the amount. Those known only by their group are given that role."""
        amounts = [column for column in self.having(*STATING, "part", UNKNOWN) if column.field != "total"]
        known_parts = [column for column in amounts if is_part(column)]
        if known_parts:
            return preferring(known_parts, lambda column: column.sums_into)
        grouped = self.having("consumption", "quantity", "issue")
        if not _are_parts_of_one_group(grouped):
            return []
        for column in grouped:
            column.field = "part"
        return grouped

    def sum_of_periods(self) -> Formula | None:
        """Months or quarters side by side."""
        dated = [column for column in self.columns if column.when and not column.when.is_year]
        for roles in _BY_PERIOD:
            columns = preferring_totals([column for column in dated if column.field in roles])
            fewest_months = min(map(months_of, columns), default=0)
            shortest = [column for column in columns if months_of(column) == fewest_months]
            if len({column.when for column in shortest}) > 1:
                return Formula(tuple(preferring(shortest, lambda column: not is_part(column))))
        return None

    def difference_of_readings(self) -> Formula | None:
        earlier = self.first("previous")
        later = self.first("current")
        multiplier = self.first("multiplier")
        successive = self.having("reading", "current")
        if not (earlier and later) and successive and len(self.having("previous") + successive) > 1:
            earlier = earlier or successive[0]
            later = successive[-1]
        if not (earlier and later) and multiplier and not self.having("purchase"):
            earlier = self.first("opening")
            later = self.first("closing")
        if earlier and later and earlier is not later:
            return Formula((later,), (earlier,), times=multiplier)
        return None

    def _only_rise(self, columns: Sequence[Column]) -> bool:
        """Over three figures or more: down a single column, or else along each row."""
        lines = []
        if len(columns) == 1:
            lines.append([self.cells.value_or_none(row, columns[0]) for row in self.rows])
        else:
            for row in self.rows:
                lines.append([self.cells.value_or_none(row, column) for column in columns])
        longest = 0
        for line in lines:
            values = [value for value in line if value is not None]
            if any(later < earlier for earlier, later in pairwise(values)):
                return False
            longest = max(longest, len(values))
        return longest >= 3

    def as_running(self, formula: Formula) -> Formula | None:
        """Figures that only rise, under a title that speaks of readings or a running total, may be just that."""
        block = self.cells.block
        titles = folded(" ".join([*block.captions, block.grid.name]))
        is_cumulative = "累计" in titles
        if not is_cumulative and not _OF_READINGS.search(titles):
            return None
        if not self._only_rise(formula.plus):
            return None
        if len(formula.plus) == 1:
            running = "cumulative" if is_cumulative else "reading"
            return Formula(formula.plus, times=self.first("multiplier"), running=running)
        filled = [column for column in formula.plus if not self.is_always(column, 0)]
        if not filled:
            return None
        if is_cumulative:
            return Formula((filled[-1],))
        return Formula((filled[-1],), (filled[0],), times=self.first("multiplier"))

    def balances(self) -> list[Formula]:
        """Opening + in − closing. Other movements may go either way, so there is one for each way."""
        opening = self.first("opening")
        closings = self.having("closing")
        bought = self.having("purchase")
        if not (opening and closings and bought):
            return []
        movements = self.having("moved", "return")[:4]
        sign_choices = [_possible_signs(column) for column in movements]
        formulas = []
        for closing in closings[:3]:
            for signs in product(*sign_choices):
                signed = list(zip(movements, signs, strict=True))
                plus = [column for column, sign in signed if sign > 0 and column.field != "return"]
                minus = [column for column, sign in signed if sign < 0]
                formulas.append(Formula((opening, *bought, *plus), (*minus, closing)))
        return formulas

    def worked_out(self, stated: Formula | None) -> Formula | None:
        if formula := self.sum_of_periods() or self.difference_of_readings():
            return formula
        parts = self.parts()
        if len(parts) > 1:
            return Formula(tuple(parts))
        gross = self.first("gross")
        tare = self.first("tare")
        if gross and tare:
            return Formula((gross,), (tare,))
        return self._best_balance(stated)

    def _best_balance(self, stated: Formula | None) -> Formula | None:
        """The first that gives the stated amount, with its returns or without, and else the likeliest."""
        balances = self.balances()
        if not balances:
            return None
        if stated is None:
            return balances[0]
        returns = self.having("return")
        net = replace(stated, minus=tuple(returns))
        for balance in balances:
            if self.agree(stated, balance) or self.agree(net, balance):
                if returns and stated.plus[0].field == "issue":
                    return None  # It holds, and the working is the simpler one of issues less returns.
                return balance
        return balances[0]

    def weights_and_counts(self) -> tuple[list[Column], list[Column]]:
        amounts = [column for column in self.having(*STATING, "purchase", "norm") if not is_part(column)]
        weights = [column for column in amounts if is_weight(column) and not column.when]
        counts = [column for column in amounts if not is_weight(column)]
        if not self.first("each"):
            weights = [column for column in weights if column.field in ("mass", "total")]
            if weights and not self.having("tare"):
                weights += self.having("gross")
            counts = [column for column in counts if column.field != "total"]
        elif not weights and len(counts) > 1 and not self.sum_of_periods():
            weights = [column for column in counts if column.field == "total"]
        return weights, counts
