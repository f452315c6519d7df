"""Chooses how a series' amounts are read. Where more than one reading of the sheet is left, it asks."""

import re
from dataclasses import replace
from itertools import product

from cfpweb.engine.numbers import plain
from cfpweb.engine.text import Text, say
from cfpweb.engine.units import dimension, is_unit
from cfpweb.tabular.asking import Choice, as_written, leave_out
from cfpweb.tabular.cells import Cells
from cfpweb.tabular.columns import UNKNOWN, Column
from cfpweb.tabular.formulas import Figure, Formula
from cfpweb.tabular.series import Series, is_part
from cfpweb.tabular.words import folded
from cfpweb.tabular.years import Years

# The roles that state an amount, the surest first.
_TIERS = [("consumption",), ("issue",), ("emission", "quantity", "total", "mass"), ("pieces",)]
_STATING = [role for tier in _TIERS for role in tier]
_LAST_RESORTS = [("purchase",), ("norm",), ("output",)]
_DOUBTFUL = (
    UNKNOWN,
    "plan",
    "opening",
    "closing",
    "derived",
    "moved",
    "each",
    "gross",
    "comparison",
    "return",
    "reading",
    "current",
)
_ACTUAL = re.compile("实际|实耗|实用|实发|实领|含损耗|净耗|净领|actual")
_WHOLE_WEIGHT = re.compile("总|合计|小计|共|total|ext")
_COMING_IN = re.compile("调入|盘盈|其他入|transferin")
MOST_CHOICES = 8


def _months_of(column: Column) -> int:
    """How long a time it covers; 0 if its title does not say."""
    if column.when:
        return column.when.length
    return {"year": 12, "month": 1}.get(column.span, 1 if "本期" in column.words else 0)


def _is_per_product(column: Column) -> bool:
    return bool(column.basis and not column.basis.totals)


def _is_weight(column: Column) -> bool:
    return column.field == "mass" or (is_unit(column.unit) and dimension(column.unit) == "mass")


def _preferring(columns: list[Column], wanted: list[Column]) -> list[Column]:
    return wanted or columns


class Chooser:
    def __init__(self, cells: Cells, series: Series, rows: list[int], years: Years) -> None:
        self.cells, self.series, self.rows, self.years = cells, series, rows, years
        self.columns = list(series.columns)
        self.is_dated = len({when for row in rows[:200] if (when := cells.when(row)) and not when.is_year}) > 1
        self.is_journal = self.is_dated or bool(cells.header.all("document", "movement"))

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.field in roles]

    def one(self, role: str) -> Column | None:
        found = self.having(role)
        return found[0] if found else None

    def is_trivial(self, column: Column, value: int) -> bool:
        return all(self.cells.peek(row, column) in (None, value) for row in self.rows)

    # Asking

    def shown(self, formula: Formula, row: int) -> Choice:
        figure = formula.glance(self.cells, row)
        if figure is None:
            return Choice(formula.key, as_written(formula.title))
        name = self.series.name or self.cells.text(row, self.cells.header.first("name"))
        working = f"{figure.working} = " if 0 < len(figure.working) < 60 else ""
        amount = f"{name} {working}{plain(float(figure.value), 10)} {figure.unit}".strip()
        return Choice(formula.key, say("%(title)s: %(amount)s", title=formula.title, amount=amount))

    def ask(self, formulas: list[Formula], text: Text | None = None, *, row: int | None = None) -> Formula | None:
        """With a row, the question is about that row's figures, and is not remembered for the layout."""
        formulas = list({formula.key: formula for formula in formulas}.values())[:MOST_CHOICES]
        if row is None:
            key = f"{self.series.key}.amount"
            cells = list(dict.fromkeys(self.cells.title_address(formula.columns[-1]) for formula in formulas))
            row = max(
                self.rows[:30], key=lambda n: len({f.value for each in formulas if (f := each.glance(self.cells, n))})
            )
        else:
            key, cells = f"{self.series.key}.check", [self.cells.address(row, formulas[0].plus[0])]
        choices = [*(self.shown(formula, row) for formula in formulas), leave_out()]
        answer = self.cells.interview.choose(
            key, cells, text or say("Which figure is the amount that was used?"), choices
        )
        return next((formula for formula in formulas if formula.key == answer), None)

    def disagreement(self, stated: Formula, worked_out: Formula) -> tuple[int, Figure, Figure] | None:
        for row in self.rows:
            one, other = stated.glance(self.cells, row), worked_out.glance(self.cells, row)
            if one and other and not other.confirms(one):
                return row, one, other
        return None

    def checked(self, stated: Formula, worked_out: Formula) -> Formula | None:
        is_by_month = len(worked_out.plus) > 1 and all(column.when for column in worked_out.plus)
        if not (found := self.disagreement(stated, worked_out)):
            return replace(worked_out, check=stated) if is_by_month else replace(stated, check=worked_out)
        row, one, other = found
        figures = {"sum": plain(float(other.value), 10), "total": plain(float(one.value), 10)}
        if is_by_month:
            text = say("The months add up to %(sum)s, but the total says %(total)s. Which is right?", **figures)
        else:
            text = say("The row's own figures give %(sum)s, but it says %(total)s. Which is right?", **figures)
        return self.ask([replace(stated, check=worked_out), replace(worked_out, check=stated)], text, row=row)

    # What the sheet states

    def keep_one_span(self) -> None:
        """The year's figure, not this month's beside it. Down a list of months it is the other way round."""
        amounts = self.having(*_STATING, "purchase", "part")
        spans = {_months_of(column) for column in amounts}
        if self.is_dated and spans != {12}:
            self.columns = [column for column in self.columns if column not in amounts or _months_of(column) != 12]
        elif not self.is_dated and not self.periods():
            longest = max((_months_of(column) for column in self.having(*_STATING)), default=0)
            if any(0 < span < longest for span in spans):
                kept = [column for column in self.having(*_STATING) if _months_of(column) == longest]
                self.columns = kept + self.having("each")

    def periods(self) -> Formula | None:
        """Months or quarters side by side."""
        dated = [column for column in self.columns if column.when and not column.when.is_year]
        for tier in (
            ("consumption",),
            ("issue",),
            ("emission", "quantity", "total", "mass", "part", UNKNOWN),
            *_LAST_RESORTS,
        ):
            own = [column for column in dated if column.field in tier and not _is_per_product(column)]
            own = own or [column for column in dated if column.field in tier and tier == ("consumption",)]
            shortest = [column for column in own if _months_of(column) == min(map(_months_of, own))]
            if len({column.when for column in shortest}) > 1:
                whole = [column for column in shortest if not is_part(column)]
                return Formula(tuple(whole or shortest))
        return None

    def stated(self) -> list[Column]:
        """The columns that could each be the amount."""
        columns = [column for column in self.having(*_STATING) if not is_part(column) or len(self.parts()) < 2]
        if self.periods():
            return [column for column in columns if _months_of(column) in (0, 12) and not _is_per_product(column)][-1:]
        columns = _preferring(columns, [column for column in columns if not _is_per_product(column)])
        columns = _preferring(columns, [column for column in columns if not column.every])
        best = next((own for tier in _TIERS if (own := [column for column in columns if column.field in tier])), [])
        best += [column for column in columns if column.field == "total" and column not in best]
        best = _preferring(best, [column for column in best if _ACTUAL.search(column.words)])
        best = _preferring(best, [column for column in best if "辅" not in column.words])
        if any("产生" in column.words for column in best):
            best = _preferring(best, [column for column in best if column.field == "emission"])
        if (
            best
            and all(column.field in ("quantity", "total") and not column.is_proven for column in best)
            and not self.having("opening", "closing", "previous")
            and not self.parts()
        ):
            best += self.having(UNKNOWN, "purchase")
        distinct: list[Column] = []
        for column in best:
            if all(
                self.disagreement(Formula((other,)), Formula((column,))) or not self.overlap(other, column)
                for other in distinct
            ):
                distinct.append(column)
        return distinct

    def overlap(self, one: Column, other: Column) -> bool:
        """Whether the first has a figure wherever the other has."""
        return all(self.cells.is_filled(row, one) for row in self.rows if self.cells.is_filled(row, other))

    def parts(self) -> list[Column]:
        parts = [
            column for column in self.having(*_STATING, "part", UNKNOWN) if is_part(column) and column.field != "total"
        ]
        parts = _preferring(parts, [column for column in parts if column.sums_into])
        groups = {column.group for column in self.having("consumption", "quantity", "issue")}
        if not parts and len(groups) == 1 and "" not in groups:  # 消耗量, above each workshop's name.
            own = self.having("consumption", "quantity", "issue")
            parts = (
                own
                if len({column.subject for column in own}) == len(own) > 1
                and not any(map(_months_of, own))
                and len({column.unit for column in own}) == 1
                else []
            )
            for column in parts:
                column.field = "part"
        return parts

    # What can be worked out

    def readings(self) -> Formula | None:
        earlier, later = self.one("previous"), self.one("current")
        successive = self.having("reading", "current")
        if not (earlier and later) and len(successive) + bool(earlier) > 1 and not self.is_dated:
            earlier, later = earlier or successive[0], successive[-1]
        if not (earlier and later) and self.one("multiplier") and not self.having("purchase"):
            earlier, later = self.one("opening"), self.one("closing")
        if earlier and later:
            return Formula((later,), (earlier,), times=self.one("multiplier"))
        return None

    def balances(self) -> list[Formula]:
        """Opening + in − closing. Other movements may go either way, so there is one for each way."""
        opening, closing, bought = self.one("opening"), self.having("closing"), self.having("purchase")
        if not (opening and closing and bought):
            return []
        others = self.having("moved", "return")[:4]
        ways = [(1, -1, 0) if _COMING_IN.search(column.words) else (-1, 1, 0) for column in others]
        found = []
        for last, signs in product(closing[:3], product(*ways)):
            plus = [column for column, sign in zip(others, signs, strict=True) if sign > 0 and column.field != "return"]
            minus = [column for column, sign in zip(others, signs, strict=True) if sign < 0]
            found.append(Formula((opening, *bought, *plus), (*minus, last)))
        return found

    def net_of_returns(self, formula: Formula) -> Formula | None:
        is_bought = formula.plus[0].field == "purchase"
        returns = [
            column
            for column in self.having("return")
            if ("货" in column.words) == is_bought or not self.having("purchase")
        ]
        if not returns or formula.minus or all(self.is_trivial(column, 0) for column in returns):
            return formula
        net = replace(formula, minus=tuple(returns), check=None)
        if formula.plus[0].field in ("issue", "purchase") and not re.search("净|net", formula.plus[0].words):
            return net
        if self.having("issue") or formula.check:
            return formula
        return self.ask([net, formula], say("Have the returns been taken off already?"))

    def worked_out(self, stated: Formula | None) -> Formula | None:
        if found := self.periods() or self.readings():
            return found
        if len(parts := self.parts()) > 1:
            return Formula(tuple(parts))
        if (gross := self.one("gross")) and (tare := self.one("tare")):
            return Formula((gross,), (tare,))
        balances = self.balances()
        if stated and balances:
            nets = [stated, replace(stated, minus=tuple(self.having("return")))]
            closing = [each for each in balances for net in nets if not self.disagreement(net, each)]
            if closing and self.having("return") and stated.plus[0].field == "issue":
                return None  # It holds, and the working is the simpler one of issues less returns.
            return (closing or balances)[0]
        return balances[0] if balances else None

    # The choice

    def plain_amount(self) -> Formula | None:
        stated = self.stated()
        if len(stated) > 1:
            candidates = [Formula((column,)) for column in stated]
            check = self.worked_out(None)
            proven = [each for each in candidates if check and not self.disagreement(each, check)]
            if len(proven) != 1:
                if len({column.field for column in stated}) == 1:
                    candidates.append(Formula(tuple(stated)))
                return self.ask(candidates)
            stated = list(proven[0].plus)
        formula = Formula((stated[0],)) if stated else None
        worked_out = self.worked_out(formula)
        if formula and worked_out:
            formula = self.checked(formula, worked_out)
            return formula and self.net_of_returns(formula)
        if worked_out:
            return self.complete(worked_out)
        if formula and self.is_dated and "累计" in formula.plus[0].words:
            return replace(formula, running="cumulative")
        return self.net_of_returns(formula) if formula else self.last_resort()

    def complete(self, formula: Formula) -> Formula | None:
        """No column states the amount, so nothing confirms that this is the whole of it."""
        unknown = [column for column in self.having(UNKNOWN) if column not in formula.columns]
        if formula.plus[0].field == "opening" and (self.having("moved", "return") or len(self.having("closing")) > 1):
            return self.ask(self.balances())
        if unknown and is_part(formula.plus[0]):
            return self.ask([Formula((*formula.plus, *unknown)), formula, *(Formula((column,)) for column in unknown)])
        if (
            len({column.when for column in formula.plus}) < len(formula.plus)
            and formula.plus[0].when
            and not is_part(formula.plus[0])
        ):
            by_title: dict[str, list[Column]] = {}
            for column in formula.plus:
                by_title.setdefault(column.subject + column.unit, []).append(column)
            return self.ask([*(Formula(tuple(own)) for own in by_title.values()), formula])
        if unknown and not formula.plus[0].when:
            return self.ask([formula, *(Formula((column,)) for column in unknown)])
        return formula

    def last_resort(self) -> Formula | None:
        if self.is_dated and (reading := self.one("reading") or self.one("current")):
            return Formula((reading,), times=self.one("multiplier"), running="reading")
        doubtful = self.having(*_DOUBTFUL)
        for roles in (("part",), *_LAST_RESORTS, ("share",)):
            if own := self.having(*roles):
                own = _preferring(own, [column for column in own if not _is_per_product(column)])
                rivals = self.having(UNKNOWN, "opening", "closing")
                if len(own) == 1 and not rivals:
                    return self.net_of_returns(Formula((own[0],)))
                doubtful = own + doubtful
                break
        if not doubtful:
            return None
        candidates = [Formula((column,)) for column in doubtful]
        if len(unknown := self.having(UNKNOWN, "part")) > 1:
            candidates.insert(min(len(candidates), MOST_CHOICES - 1), Formula(tuple(unknown)))
        if (opening := self.one("opening")) and (closing := self.one("closing")):
            candidates.insert(0, Formula((closing,), (opening,)))
            candidates.insert(0, Formula((opening,), (closing,)))
        return self.ask(candidates)

    def scaled(self, formula: Formula) -> Formula | None:
        """By a base quantity, a meter's multiplier or a loss rate."""
        if (divisor := self.one("divisor")) and not self.is_trivial(divisor, 1):
            formula = replace(formula, over=divisor, check=None)
            if _ACTUAL.search(formula.plus[0].words) or len(self.having("consumption", "quantity")) > 1:
                others = [
                    Formula((column,), over=over)
                    for column in self.having("consumption", "quantity")
                    for over in (divisor, None)
                ]
                same = [
                    one
                    for one in others
                    if one.over
                    for other in others
                    if not other.over and other.plus != one.plus and not self.disagreement(other, one)
                ]
                return same[0] if same else self.ask(others)
        multiplier = self.one("multiplier")
        if multiplier and not (formula.times or formula.check or self.is_trivial(multiplier, 1)):
            return self.ask(
                [replace(formula, times=multiplier), formula], say("Has the multiplier been applied already?")
            )
        loss = self.one("loss")
        if loss and not self.is_trivial(loss, 0) and not _ACTUAL.search(formula.plus[0].words) and not formula.check:
            return self.ask([replace(formula, loss=loss), formula], say("Is the loss to be added to the amount?"))
        return formula

    def counted_and_weighed(self, weights: list[Column]) -> Formula | None:
        """A count beside a weight, which may be that of one piece or of them all."""
        self.columns = [column for column in self.columns if column not in weights]
        each = self.one("each")
        count = self.plain_amount()
        count = count and self.scaled(count)
        if count is None:
            return None
        weights = _preferring(weights, [column for column in weights if column.field != "total"] if not each else [])
        if each:
            weighed = replace(count, each=each, check=count.check and replace(count.check, each=each))
            return self.checked(Formula((weights[-1],)), weighed) if weights else weighed
        totals = [Formula((column,), check=count) for column in weights]
        products = [replace(count, each=column, check=None) for column in weights]
        if len(weights) == 2 and not self.disagreement(Formula((weights[1],)), products[0]):
            return replace(totals[1], check=products[0])
        is_total = self.is_journal or self.having("price", "tare") or _WHOLE_WEIGHT.search(folded(weights[0].title))
        if len(weights) == 1 and (is_total or not self.disagreement(Formula((weights[0],)), products[0])):
            return totals[0]
        choices = [*totals, *products, count]
        return self.ask(choices, say("Is the weight that of one piece, or of all the pieces in its row?"))

    def choose(self) -> Formula | None:
        if chosen := [column for column in self.having("consumption") if column.is_chosen]:
            given = {column.field: column for column in self.columns if column.is_chosen}
            return Formula(
                tuple(chosen), times=given.get("multiplier"), over=given.get("divisor"), each=given.get("each")
            )
        kept = self.years.of_columns(self.cells, self.columns, self.rows)
        if kept is None:
            return None
        self.columns = kept
        self.keep_one_span()
        amounts = [column for column in self.having(*_STATING, "purchase", "norm") if not is_part(column)]
        weights = [column for column in amounts if _is_weight(column) and not column.when]
        counts = [column for column in amounts if not _is_weight(column)]
        if self.one("each") and not weights and len(counts) > 1:
            weights = [column for column in counts if column.field == "total" and not self.periods()]
        if not self.one("each"):
            weights = [column for column in weights if column.field in ("mass", "total")]
            counts = [column for column in counts if column.field != "total"]
        if (self.one("each") and (counts or self.parts() or self.balances())) or (weights and counts):
            return self.counted_and_weighed(weights)
        formula = self.plain_amount()
        return formula and self.scaled(formula)
