"""Chooses how a series' amounts are read. Where more than one reading of the sheet is left, it asks."""

import re
from collections import defaultdict
from dataclasses import replace

from cfpweb.engine.numbers import plain
from cfpweb.engine.text import Text, say
from cfpweb.tabular.asking import Choice, as_written, leave_out
from cfpweb.tabular.candidates import LAST_RESORTS, Candidates, alone, is_actual, is_per_product, preferring
from cfpweb.tabular.cells import Cells
from cfpweb.tabular.columns import UNKNOWN, Column
from cfpweb.tabular.formulas import Formula
from cfpweb.tabular.series import Series, is_part
from cfpweb.tabular.words import folded
from cfpweb.tabular.years import Years

MOST_CHOICES = 8
_DOUBTFUL = (
    UNKNOWN, "plan", "opening", "closing", "derived", "moved", "each", "gross", "comparison", "return", "reading",
    "current",
)  # fmt: skip
_WHOLE_WEIGHT = re.compile("总|合计|小计|共|total|ext")


class Chooser:
    def __init__(self, cells: Cells, series: Series, rows: list[int], years: Years) -> None:
        self.cells, self.series, self.rows, self.years = cells, series, rows, years
        self.sheet = Candidates(cells, series.columns, rows)

    def shown(self, formula: Formula, row: int) -> Choice:
        figure = formula.figure_or_none(self.cells, row)
        if figure is None:
            return Choice(formula.key, as_written(formula.title))
        name = self.series.name or self.cells.text(row, self.cells.header.first("name"))
        working = f"{figure.working} = " if 0 < len(figure.working) < 60 else ""
        amount = f"{name} {working}{plain(float(figure.value), 10)} {figure.unit}".strip()
        return Choice(formula.key, say("%(title)s: %(amount)s", title=formula.title, amount=amount))

    def ask(self, topic: str, text: Text, choices: dict[Formula, Choice], cells: list[str]) -> Formula | None:
        answer = self.cells.interview.choose(
            f"{self.series.key}.{topic}", cells, text, [*choices.values(), leave_out()]
        )
        return next((formula for formula, choice in choices.items() if choice.value == answer), None)

    def ask_which(self, formulas: list[Formula], topic: str = "amount", text: Text | None = None) -> Formula | None:
        """With the figures of the row that tells them apart best."""
        formulas = list({formula.key: formula for formula in formulas}.values())[:MOST_CHOICES]

        def different_amounts(row: int) -> int:
            return len({figure.value for formula in formulas if (figure := formula.figure_or_none(self.cells, row))})

        row = max(self.rows[:30], key=different_amounts)
        cells = list(dict.fromkeys(self.cells.title_address(formula.columns[-1]) for formula in formulas))
        choices = {formula: self.shown(formula, row) for formula in formulas}
        return self.ask(topic, text or say("Which figure is the amount that was used?"), choices, cells)

    def checked(self, stated: Formula, worked_out: Formula, topic: str = "check") -> Formula | None:
        by_statement, by_working = replace(stated, check=worked_out), replace(worked_out, check=stated)
        is_by_month = len(worked_out.plus) > 1 and all(column.when for column in worked_out.plus)
        if not (found := self.sheet.disagreement(stated, worked_out)):
            return by_working if is_by_month else by_statement
        row, one, other = found
        figures = {"sum": plain(float(other.value), 10), "total": plain(float(one.value), 10)}
        if is_by_month:
            text = say("The months add up to %(sum)s, but the total says %(total)s. Which is right?", **figures)
        else:
            text = say("The row's own figures give %(sum)s, but it says %(total)s. Which is right?", **figures)
        choices = {formula: self.shown(formula, row) for formula in (by_statement, by_working)}
        return self.ask(topic, text, choices, [self.cells.address(row, stated.plus[0])])

    def net_of_returns(self, formula: Formula) -> Formula | None:
        """退货 goes back to the supplier, and 退料 to the store."""
        column, returns = formula.plus[0], self.sheet.having("return")
        if self.sheet.having("purchase"):
            returns = [each for each in returns if ("货" in each.words) == (column.field == "purchase")]
        if formula.minus or all(self.sheet.is_always(each, 0) for each in returns):
            return formula
        net = replace(formula, minus=tuple(returns), check=None)
        if column.field in ("issue", "purchase") and not re.search("净|net", column.words):
            return net
        if self.sheet.having("issue") or formula.check:
            return formula
        return self.ask_which([net, formula], "returns", say("Have the returns been taken off already?"))

    def unless_running(self, formula: Formula) -> Formula | None:
        if self.sheet.is_dated and "累计" in formula.plus[0].words:
            return replace(formula, running="cumulative")
        is_a_run = self.sheet.is_dated and self.series.is_across if len(formula.plus) == 1 else formula.plus[0].when
        running = self.sheet.as_running(formula) if is_a_run and formula.plus[0].field != "consumption" else None
        if running is None:
            return formula
        choices = {
            running: Choice("running", say("They run on from month to month: count what they rise by")),
            formula: Choice("each", say("Each is one month's use: add them up")),
        }
        text = say("The figures of “%(title)s” only ever rise. What are they?", title=self.series.name or formula.title)
        return self.ask("running", text, choices, [self.cells.title_address(formula.plus[0])])

    def among_stated(self, stated: list[Column]) -> Formula | None:
        candidates, check = alone(stated), self.sheet.worked_out(None)
        proven = [each for each in candidates if check and not self.sheet.disagreement(each, check)]
        if len(proven) == 1:
            return replace(proven[0], check=check)
        if len({column.field for column in stated}) == 1:
            candidates.append(Formula(tuple(stated)))
        return self.ask_which(candidates)

    def plain_amount(self) -> Formula | None:
        stated = self.sheet.stated()
        if len(stated) > 1:
            formula = self.among_stated(stated)
        elif stated:
            formula = Formula((stated[0],))
            worked_out = self.sheet.worked_out(formula)
            formula = self.checked(formula, worked_out) if worked_out else self.unless_running(formula)
        elif worked_out := self.sheet.worked_out(None):
            return self.unconfirmed(worked_out)
        else:
            return self.last_resort()
        return self.net_of_returns(formula) if formula else None

    def unconfirmed(self, formula: Formula) -> Formula | None:
        """No column states the amount, so nothing shows that this sum is the whole of it."""
        first = formula.plus[0]
        unknown = [column for column in self.sheet.having(UNKNOWN) if column not in formula.columns]
        if first.field == "opening" and len(balances := self.sheet.balances()) > 1:
            return self.ask_which(balances)
        if unknown and is_part(first):
            return self.ask_which([Formula((*formula.plus, *unknown)), formula, *alone(unknown)])
        if not first.when or formula.minus:
            return self.ask_which([formula, *alone(unknown)]) if unknown else formula
        if len({column.when for column in formula.plus}) == len(formula.plus) or is_part(first):
            return self.unless_running(formula)
        by_title = defaultdict(list)  # Each month has several columns.
        for column in formula.plus:
            by_title[column.subject, column.unit].append(column)
        return self.ask_which([*(Formula(tuple(own)) for own in by_title.values()), formula])

    def last_resort(self) -> Formula | None:
        """Nothing says what was used. What was bought will do if it is all there is."""
        sheet = self.sheet
        if sheet.is_dated and (reading := sheet.one("reading") or sheet.one("current")):
            return Formula((reading,), times=sheet.one("multiplier"), running="reading")
        own = next(filter(None, (sheet.having(*roles) for roles in (("part",), *LAST_RESORTS, ("share",)))), [])
        own = preferring(preferring(own, lambda column: not is_per_product(column)), is_actual)
        moved = [column for column in sheet.having("moved") if not sheet.is_always(column, 0)]
        if len(own) == 1 and not sheet.having(UNKNOWN, "opening", "closing") and (is_actual(own[0]) or not moved):
            return self.net_of_returns(Formula((own[0],)))
        candidates = alone(own + sheet.having(*_DOUBTFUL))
        if own and moved:
            candidates.insert(0, Formula((own[0],), tuple(moved)))
        if len(unknown := sheet.having(UNKNOWN, "part")) > 1:
            candidates.insert(min(len(candidates), MOST_CHOICES - 1), Formula(tuple(unknown)))
        if (opening := sheet.one("opening")) and (closing := sheet.one("closing")):
            candidates = [Formula((opening,), (closing,)), Formula((closing,), (opening,)), *candidates]
        return self.ask_which(candidates) if candidates else None

    def divided(self, formula: Formula, divisor: Column) -> Formula | None:
        """A second column of amounts may be the quotient already."""
        amounts = self.sheet.having("consumption", "quantity")
        if len(amounts) < 2:
            return replace(formula, over=divisor, check=None)
        quotients = [Formula((column,), over=divisor) for column in amounts]
        for quotient in quotients:
            others = [other for other in alone(amounts) if other.plus != quotient.plus]
            if any(not self.sheet.disagreement(other, quotient) for other in others):
                return quotient
        return self.ask_which([*quotients, *alone(amounts)], "divisor")

    def scaled(self, formula: Formula | None) -> Formula | None:
        """By a base quantity, a meter's multiplier or a loss rate."""
        divisor, multiplier, loss = map(self.sheet.one, ("divisor", "multiplier", "loss"))
        is_a_ledger = self.sheet.having("opening", "closing", "previous", "current")
        if formula and divisor and not is_a_ledger and not self.sheet.is_always(divisor, 1):
            formula = self.divided(formula, divisor)
        if formula is None or formula.check:
            return formula
        if multiplier and not formula.times and not self.sheet.is_always(multiplier, 1):
            text = say("Has the multiplier been applied already?")
            return self.ask_which([replace(formula, times=multiplier), formula], "multiplier", text)
        if loss and not self.sheet.is_always(loss, 0) and not is_actual(formula.plus[0]):
            return self.ask_which(
                [replace(formula, loss=loss), formula], "loss", say("Is the loss to be added to the amount?")
            )
        return formula

    def allocated(self, formula: Formula | None) -> Formula | None:
        share = self.sheet.one("allocation")
        if formula is None or share is None or self.sheet.is_always(share, 100) or self.sheet.is_always(share, 1):
            return formula
        if re.search("分摊|本产品|allocated", formula.plus[0].words):
            return formula
        text = say("Is the product's share to be taken of the amount?")
        return self.ask_which([replace(formula, allocation=share, check=None), formula], "allocation", text)

    def counted_and_weighed(self, weights: list[Column]) -> Formula | None:
        """A count beside a weight, which may be that of one piece or of them all."""
        sheet = self.sheet
        sheet.columns = [column for column in sheet.columns if column not in weights]
        if (count := self.scaled(self.plain_amount())) is None:
            return None
        if each := sheet.one("each"):
            weighed = replace(count, each=each, check=replace(count.check, each=each) if count.check else None)
            return self.checked(Formula((weights[-1],)), weighed, "weights") if weights else weighed
        totals = [Formula((column,), check=count) for column in weights]
        products = [replace(count, each=column, check=None) for column in weights]
        if len(weights) == 2 and not sheet.disagreement(Formula((weights[1],)), products[0]):
            return replace(totals[1], check=products[0])
        is_journal = sheet.is_dated or self.cells.header.all("document", "movement")
        is_total = is_journal or sheet.having("price", "tare") or _WHOLE_WEIGHT.search(folded(weights[0].title))
        if len(weights) == 1 and (is_total or not sheet.disagreement(Formula((weights[0],)), products[0])):
            return totals[0]
        text = say("Is the weight that of one piece, or of all the pieces in its row?")
        return self.ask_which([*totals, *products, count], "weight", text)

    def choose(self) -> Formula | None:
        """None while a question is open, and where nothing is to be read."""
        sheet = self.sheet
        if chosen := [column for column in sheet.having("consumption") if column.is_chosen]:
            given = {column.field: column for column in sheet.columns if column.is_chosen}
            return Formula(
                tuple(chosen), times=given.get("multiplier"), over=given.get("divisor"), each=given.get("each")
            )
        if (of_one_year := self.years.of_columns(self.cells, sheet.columns, self.rows)) is None:
            return None
        sheet.columns = of_one_year
        sheet.keep_one_span()
        weights, counts = sheet.weights()
        if (weights and counts) or (sheet.one("each") and (counts or sheet.parts() or sheet.balances())):
            return self.allocated(self.counted_and_weighed(weights))
        return self.allocated(self.scaled(self.plain_amount()))
