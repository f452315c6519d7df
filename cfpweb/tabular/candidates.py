"""The ways in which a series could be read: the columns that state an amount, and the sums that work one out."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise, product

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


def months_of(column: Column) -> int:
    """How long a time it covers; 0 if its title does not say."""
    if column.when:
        return column.when.length
    if column.span == "year":
        return 12
    return 1 if column.span == "month" or "本期" in column.words else 0


def is_per_product(column: Column) -> bool:
    return bool(column.basis and not column.basis.totals)


def is_actual(column: Column) -> bool:
    return bool(_ACTUAL.search(column.words))


def is_weight(column: Column) -> bool:
    return column.field == "mass" or is_mass(column.unit)


def preferring(columns: list[Column], is_better: Callable[[Column], object]) -> list[Column]:
    return [column for column in columns if is_better(column)] or columns


def alone(columns: list[Column]) -> list[Formula]:
    return [Formula((column,)) for column in columns]


class Candidates:
    def __init__(self, cells: Cells, columns: list[Column], rows: list[int]) -> None:
        self.cells, self.columns, self.rows = cells, list(columns), rows
        self.is_dated = len({when for row in rows[:200] if (when := cells.when(row)) and not when.is_year}) > 1

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.field in roles]

    def one(self, role: str) -> Column | None:
        return next(iter(self.having(role)), None)

    def is_always(self, column: Column, value: int) -> bool:
        return all(self.cells.value_or_none(row, column) in (None, value) for row in self.rows)

    def disagreement(self, stated: Formula, worked_out: Formula) -> tuple[int, Figure, Figure] | None:
        """The first row in which the two give different amounts."""
        for row in self.rows:
            one, other = stated.figure_or_none(self.cells, row), worked_out.figure_or_none(self.cells, row)
            if one and other and not other.confirms(one):
                return row, one, other
        return None

    def repeats(self, column: Column, other: Column) -> bool:
        """Whether the other has the same figure wherever this one has any."""
        filled = [row for row in self.rows if self.cells.is_filled(row, column)]
        is_covered = all(self.cells.is_filled(row, other) for row in filled)
        return is_covered and not self.disagreement(Formula((other,)), Formula((column,)))

    def keep_one_span(self) -> None:
        """The year's figure, not this month's beside it. Down a list of months it is the other way round."""
        amounts = self.having(*STATING, "purchase", "part")
        spans = {months_of(column) for column in amounts}
        if self.is_dated and spans != {12}:
            self.columns = [column for column in self.columns if column not in amounts or months_of(column) != 12]
        elif not self.is_dated and not self.periods():
            longest = max(map(months_of, self.having(*STATING)), default=0)
            if any(0 < span < longest for span in spans):
                kept = [column for column in self.having(*STATING) if months_of(column) == longest]
                self.columns = kept + self.having("each")

    def stated(self) -> list[Column]:
        """The columns that could each be the amount."""
        has_parts = len(self.parts()) > 1
        columns = [column for column in self.having(*STATING) if not (has_parts and is_part(column))]
        if self.periods():
            return [column for column in columns if months_of(column) in (0, 12) and not is_per_product(column)][-1:]
        columns = preferring(columns, lambda column: not is_per_product(column))
        columns = preferring(columns, lambda column: not column.every)
        best = next((own for tier in _TIERS if (own := [column for column in columns if column.field in tier])), [])
        best += [column for column in columns if column.field == "total" and column not in best]
        best = preferring(preferring(best, is_actual), lambda column: "辅" not in column.words)
        if any("产生" in column.words for column in best):  # What arises is not all emitted.
            best = preferring(best, lambda column: column.field == "emission")
        best += self._rivals(best)
        distinct: list[Column] = []
        for column in best:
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
        amounts = [column for column in self.having(*STATING, "part", UNKNOWN) if column.field != "total"]
        if named := [column for column in amounts if is_part(column)]:
            return preferring(named, lambda column: column.sums_into)
        own = self.having("consumption", "quantity", "issue")  # 消耗量, above each workshop's name.
        is_one_group = len({(column.group, column.unit) for column in own}) == 1 and own[0].group
        if is_one_group and len({column.subject for column in own}) == len(own) > 1 and not any(map(months_of, own)):
            for column in own:
                column.field = "part"
            return own
        return []

    def periods(self) -> Formula | None:
        """Months or quarters side by side."""
        dated = [column for column in self.columns if column.when and not column.when.is_year]
        for roles in _BY_PERIOD:
            own = [column for column in dated if column.field in roles]
            own = preferring(own, lambda column: not is_per_product(column))
            shortest = [column for column in own if months_of(column) == min(map(months_of, own))]
            if len({column.when for column in shortest}) > 1:
                return Formula(tuple(preferring(shortest, lambda column: not is_part(column))))
        return None

    def readings(self) -> Formula | None:
        earlier, later = self.one("previous"), self.one("current")
        successive = self.having("reading", "current")
        if not (earlier and later) and len(self.having("previous") + successive) > 1 and successive:
            earlier, later = earlier or successive[0], successive[-1]
        if not (earlier and later) and self.one("multiplier") and not self.having("purchase"):
            earlier, later = self.one("opening"), self.one("closing")
        if earlier and later and earlier is not later:
            return Formula((later,), (earlier,), times=self.one("multiplier"))
        return None

    def as_running(self, formula: Formula) -> Formula | None:
        """Figures that only rise, under a title that speaks of readings or a running total, may be just that."""
        block = self.cells.block
        titles = folded(" ".join([*block.captions, block.grid.name]))
        if not (_OF_READINGS.search(titles) or "累计" in titles):
            return None
        if len(formula.plus) > 1:
            peeked = [[self.cells.value_or_none(row, column) for column in formula.plus] for row in self.rows]
        else:
            peeked = [[self.cells.value_or_none(row, formula.plus[0]) for row in self.rows]]
        runs = [[value for value in run if value is not None] for run in peeked]
        rises = all(earlier <= later for run in runs for earlier, later in pairwise(run))
        if not rises or max(map(len, runs)) < 3:
            return None
        if len(formula.plus) == 1:
            running = "cumulative" if "累计" in titles else "reading"
            return Formula(formula.plus, times=self.one("multiplier"), running=running)
        filled = [column for column in formula.plus if not self.is_always(column, 0)]
        if "累计" in titles:
            return Formula((filled[-1],))
        return Formula((filled[-1],), (filled[0],), times=self.one("multiplier"))

    def balances(self) -> list[Formula]:
        """Opening + in − closing. Other movements may go either way, so there is one for each way."""
        opening, closing, bought = self.one("opening"), self.having("closing"), self.having("purchase")
        if not (opening and closing and bought):
            return []
        others = self.having("moved", "return")[:4]
        ways = [(1, -1, 0) if _COMING_IN.search(column.words) else (-1, 1, 0) for column in others]
        found = []
        for last, signs in product(closing[:3], product(*ways)):
            signed = list(zip(others, signs, strict=True))
            plus = [column for column, sign in signed if sign > 0 and column.field != "return"]
            minus = [column for column, sign in signed if sign < 0]
            found.append(Formula((opening, *bought, *plus), (*minus, last)))
        return found

    def worked_out(self, stated: Formula | None) -> Formula | None:
        if found := self.periods() or self.readings():
            return found
        if len(parts := self.parts()) > 1:
            return Formula(tuple(parts))
        if (gross := self.one("gross")) and (tare := self.one("tare")):
            return Formula((gross,), (tare,))
        balances = self.balances()
        if not (stated and balances):
            return next(iter(balances), None)
        nets = [stated, replace(stated, minus=tuple(self.having("return")))]
        closing = [each for each in balances for net in nets if not self.disagreement(net, each)]
        if closing and self.having("return") and stated.plus[0].field == "issue":
            return None  # It holds, and the working is the simpler one of issues less returns.
        return (closing or balances)[0]

    def weights(self) -> tuple[list[Column], list[Column]]:
        """The columns of weights, and those of the counts beside them."""
        amounts = [column for column in self.having(*STATING, "purchase", "norm") if not is_part(column)]
        weights = [column for column in amounts if is_weight(column) and not column.when]
        counts = [column for column in amounts if not is_weight(column)]
        if not self.one("each"):
            weights = [column for column in weights if column.field in ("mass", "total")]
            if weights and not self.having("tare"):
                weights += self.having("gross")
            return weights, [column for column in counts if column.field != "total"]
        if not weights and len(counts) > 1 and not self.periods():
            weights = [column for column in counts if column.field == "total"]
        return weights, counts
