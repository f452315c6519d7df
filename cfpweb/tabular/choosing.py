"""Chooses how a series' amounts are read. Where more than one reading of the sheet is left, it asks."""

import re
from collections import defaultdict
from dataclasses import replace

from cfpweb.engine.text import Text, say
from cfpweb.tabular.asking import Choice, as_written, leave_out
from cfpweb.tabular.candidates import (
    LAST_RESORTS,
    Candidates,
    is_actual,
    preferring,
    preferring_totals,
    single_formulas,
)
from cfpweb.tabular.cells import Cells
from cfpweb.tabular.columns import UNKNOWN, Column
from cfpweb.tabular.formulas import Formula
from cfpweb.tabular.rows import readable
from cfpweb.tabular.series import Series, is_part
from cfpweb.tabular.words import folded
from cfpweb.tabular.years import Years

MOST_CHOICES = 8
_DOUBTFUL = (
    UNKNOWN, "plan", "opening", "closing", "derived", "moved", "each", "gross", "comparison", "return", "reading",
    "current",
)  # fmt: skip
_WHOLE_WEIGHT = re.compile("总|合计|小计|共|total|ext")


def _with_weight_each(count: Formula, each: Column) -> Formula:
    check = replace(count.check, each=each) if count.check else None
    return replace(count, each=each, check=check)


def _distinct(formulas: list[Formula]) -> list[Formula]:
    """Of those that differ only in their signs, the last keeps the bare key, which stored answers mean by it."""
    last_by_key = {formula.key: formula for formula in formulas}
    by_key = {}
    for formula in formulas:
        if formula.minus != last_by_key[formula.key].minus:
            formula = replace(formula, variant=f"-less{len(formula.minus)}")
        by_key[formula.key] = formula
    return list(by_key.values())


class Chooser:
    """In place of a formula, its methods give None while a question is open, and where nothing is to be read."""

    def __init__(self, cells: Cells, series: Series, rows: list[int], years: Years) -> None:
        self.cells = cells
        self.series = series
        self.rows = rows
        self.years = years
        self.candidates = Candidates(cells, series.columns, rows)

    def choose(self) -> Formula | None:
        if formula := self.chosen_by_user():
            return formula
        candidates = self.candidates
        of_one_year = self.years.of_columns(self.cells, candidates.columns, self.rows)
        if of_one_year is None:
            return None
        candidates.columns = of_one_year
        candidates.keep_one_span()
        weights, counts = candidates.weights_and_counts()
        if self.is_counted_and_weighed(weights, counts):
            formula = self.counted_and_weighed(weights)
        else:
            formula = self.scaled_amount()
        return self.allocated(formula) if formula else None

    def chosen_by_user(self) -> Formula | None:
        chosen = [column for column in self.candidates.columns if column.is_chosen]
        amounts = tuple(column for column in chosen if column.field == "consumption")
        if not amounts:
            return None
        by_role = {column.field: column for column in chosen}
        return Formula(amounts, times=by_role.get("multiplier"), over=by_role.get("divisor"), each=by_role.get("each"))

    def choice_for(self, formula: Formula, row: int) -> Choice:
        """With what it gives for this row."""
        figure = formula.figure_or_none(self.cells, row)
        if figure is None:
            return Choice(formula.key, as_written(formula.title))
        name = self.series.name or self.cells.name(row)
        working = f"{figure.working} = " if 0 < len(figure.working) < 60 else ""
        amount = f"{name} {working}{readable(figure.value)} {figure.unit}".strip()
        return Choice(formula.key, say("%(title)s: %(amount)s", title=formula.title, amount=amount))

    def ask(self, topic: str, text: Text, choices: dict[Formula, Choice], addresses: list[str]) -> Formula | None:
        key = f"{self.series.key}.{topic}"
        answer = self.cells.interview.choose(key, addresses, text, [*choices.values(), leave_out()])
        for formula, choice in choices.items():
            if choice.value == answer:
                return formula
        return None

    def ask_which(self, formulas: list[Formula], topic: str = "amount", text: Text | None = None) -> Formula | None:
        """With the figures of the row that tells them apart best."""
        formulas = _distinct(formulas)[:MOST_CHOICES]

        def different_amounts(row: int) -> int:
            figures = [formula.figure_or_none(self.cells, row) for formula in formulas]
            return len({figure.value for figure in figures if figure})

        row = max(self.rows[:30], key=different_amounts)
        addresses = list(dict.fromkeys(self.cells.title_address(formula.columns[-1]) for formula in formulas))
        choices = {formula: self.choice_for(formula, row) for formula in formulas}
        return self.ask(topic, text or say("Which figure is the amount that was used?"), choices, addresses)

    def checked(self, stated: Formula, worked_out: Formula, topic: str = "check") -> Formula | None:
        by_statement = replace(stated, check=worked_out)
        by_working = replace(worked_out, check=stated)
        is_by_month = len(worked_out.plus) > 1 and all(column.when for column in worked_out.plus)
        disagreement = self.candidates.disagreement(stated, worked_out)
        if disagreement is None:
            return by_working if is_by_month else by_statement
        figures = {"sum": readable(disagreement.worked_out.value), "total": readable(disagreement.stated.value)}
        if is_by_month:
            text = say("The months add up to %(sum)s, but the total says %(total)s. Which is right?", **figures)
        else:
            text = say("The row's own figures give %(sum)s, but it says %(total)s. Which is right?", **figures)
        choices = {formula: self.choice_for(formula, disagreement.row) for formula in (by_statement, by_working)}
        return self.ask(topic, text, choices, [self.cells.address(disagreement.row, stated.plus[0])])

    def returns_against(self, amount: Column) -> list[Column]:
        """退货 goes back to the supplier, and 退料 to the store."""
        returns = self.candidates.having("return")
        if not self.candidates.having("purchase"):
            return returns
        if amount.field == "purchase":
            return [column for column in returns if "货" in column.words]
        return [column for column in returns if "货" not in column.words]

    def net_of_returns(self, formula: Formula) -> Formula | None:
        amount = formula.plus[0]
        returns = self.returns_against(amount)
        if formula.minus or all(self.candidates.is_always(column, 0) for column in returns):
            return formula
        net = replace(formula, minus=tuple(returns), check=None)
        if amount.field in ("issue", "purchase") and not re.search("净|net", amount.words):
            return net
        if self.candidates.having("issue") or formula.check:
            return formula
        return self.ask_which([net, formula], "returns", say("Have the returns been taken off already?"))

    def may_be_running(self, formula: Formula) -> bool:
        first = formula.plus[0]
        if first.field == "consumption":
            return False
        if len(formula.plus) == 1:
            return self.candidates.is_dated and self.series.is_across
        return first.when is not None

    def settle_running(self, formula: Formula) -> Formula | None:
        """Whether each month's figure stands alone, or runs on from the one before."""
        if self.candidates.is_dated and "累计" in formula.plus[0].words:
            return replace(formula, running="cumulative")
        if not self.may_be_running(formula):
            return formula
        running = self.candidates.as_running(formula)
        if running is None:
            return formula
        choices = {
            running: Choice("running", say("They run on from month to month: count what they rise by")),
            formula: Choice("each", say("Each is one month's use: add them up")),
        }
        text = say("The figures of “%(title)s” only ever rise. What are they?", title=self.series.name or formula.title)
        return self.ask("running", text, choices, [self.cells.title_address(formula.plus[0])])

    def among_stated(self, stated: list[Column]) -> Formula | None:
        formulas = single_formulas(stated)
        if check := self.candidates.worked_out(None):
            proven = [formula for formula in formulas if self.candidates.agree(formula, check)]
            if len(proven) == 1:
                return replace(proven[0], check=check)
        if len({column.field for column in stated}) == 1:
            formulas.append(Formula(tuple(stated)))
        return self.ask_which(formulas)

    def only_stated(self, column: Column) -> Formula | None:
        formula = Formula((column,))
        if worked_out := self.candidates.worked_out(formula):
            return self.checked(formula, worked_out)
        return self.settle_running(formula)

    def unscaled_amount(self) -> Formula | None:
        stated = self.candidates.stated()
        if not stated:
            worked_out = self.candidates.worked_out(None)
            return self.unconfirmed(worked_out) if worked_out else self.last_resort()
        formula = self.among_stated(stated) if len(stated) > 1 else self.only_stated(stated[0])
        return self.net_of_returns(formula) if formula else None

    def unconfirmed(self, formula: Formula) -> Formula | None:
        """No column states the amount, so nothing shows that this sum is the whole of it."""
        first = formula.plus[0]
        if first.field == "opening":
            balances = self.candidates.balances()
            if len(balances) > 1:
                return self.ask_which(balances)
        unknown = [column for column in self.candidates.having(UNKNOWN) if column not in formula.columns]
        if unknown and is_part(first):
            with_unknown = Formula((*formula.plus, *unknown))
            return self.ask_which([with_unknown, formula, *single_formulas(unknown)])
        is_by_period = first.when and not formula.minus
        if not is_by_period:
            return self.ask_which([formula, *single_formulas(unknown)]) if unknown else formula
        has_one_column_a_period = len({column.when for column in formula.plus}) == len(formula.plus)
        if has_one_column_a_period or is_part(first):
            return self.settle_running(formula)
        by_title = defaultdict(list)
        for column in formula.plus:
            by_title[column.subject, column.unit].append(column)
        sums = [Formula(tuple(columns)) for columns in by_title.values()]
        return self.ask_which([*sums, formula])

    def last_resort_columns(self) -> list[Column]:
        for roles in (("part",), *LAST_RESORTS, ("share",)):
            if columns := self.candidates.having(*roles):
                return preferring(preferring_totals(columns), is_actual)
        return []

    def last_resort(self) -> Formula | None:
        """Nothing says what was used. What was bought will do if it is all there is."""
        candidates = self.candidates
        reading = candidates.first("reading") or candidates.first("current")
        if reading and candidates.is_dated:
            return Formula((reading,), times=candidates.first("multiplier"), running="reading")
        columns = self.last_resort_columns()
        moved = [column for column in candidates.having("moved") if not candidates.is_always(column, 0)]
        has_no_rival = len(columns) == 1 and not candidates.having(UNKNOWN, "opening", "closing")
        if has_no_rival and (is_actual(columns[0]) or not moved):
            return self.net_of_returns(Formula((columns[0],)))
        formulas = self.guesses(columns, moved)
        return self.ask_which(formulas) if formulas else None

    def guesses(self, last_resorts: list[Column], moved: list[Column]) -> list[Formula]:
        """In the order in which they are offered."""
        formulas = single_formulas(last_resorts + self.candidates.having(*_DOUBTFUL))
        if last_resorts and moved:
            formulas.insert(0, Formula((last_resorts[0],), tuple(moved)))
        unknown = self.candidates.having(UNKNOWN, "part")
        if len(unknown) > 1:
            formulas.insert(min(len(formulas), MOST_CHOICES - 1), Formula(tuple(unknown)))
        opening = self.candidates.first("opening")
        closing = self.candidates.first("closing")
        if opening and closing:
            return [Formula((opening,), (closing,)), Formula((closing,), (opening,)), *formulas]
        return formulas

    def divided(self, formula: Formula) -> Formula | None:
        """By a base quantity. A second column of amounts may be the quotient already."""
        divisor = self.candidates.first("divisor")
        is_a_ledger = self.candidates.having("opening", "closing", "previous", "current")
        if divisor is None or is_a_ledger or self.candidates.is_always(divisor, 1):
            return formula
        amounts = single_formulas(self.candidates.having("consumption", "quantity"))
        if len(amounts) < 2:
            return replace(formula, over=divisor, check=None)
        quotients = [replace(amount, over=divisor) for amount in amounts]
        for quotient in quotients:
            others = [amount for amount in amounts if amount.plus != quotient.plus]
            if any(self.candidates.agree(other, quotient) for other in others):
                return quotient
        return self.ask_which([*quotients, *amounts], "divisor")

    def multiplied(self, formula: Formula) -> Formula | None:
        """By a meter's multiplier or a loss rate, unless the sheet's own arithmetic confirms the amount."""
        if formula.check:
            return formula
        multiplier = self.candidates.first("multiplier")
        if multiplier and not formula.times and not self.candidates.is_always(multiplier, 1):
            text = say("Has the multiplier been applied already?")
            return self.ask_which([replace(formula, times=multiplier), formula], "multiplier", text)
        loss = self.candidates.first("loss")
        if loss and not self.candidates.is_always(loss, 0) and not is_actual(formula.plus[0]):
            text = say("Is the loss to be added to the amount?")
            return self.ask_which([replace(formula, loss=loss), formula], "loss", text)
        return formula

    def scaled_amount(self) -> Formula | None:
        formula = self.unscaled_amount()
        if formula:
            formula = self.divided(formula)
        if formula:
            formula = self.multiplied(formula)
        return formula

    def allocated(self, formula: Formula) -> Formula | None:
        share = self.candidates.first("allocation")
        if share is None or self.candidates.is_always(share, 100) or self.candidates.is_always(share, 1):
            return formula
        if re.search("分摊|本产品|allocated", formula.plus[0].words):
            return formula
        text = say("Is the product's share to be taken of the amount?")
        return self.ask_which([replace(formula, allocation=share, check=None), formula], "allocation", text)

    def is_counted_and_weighed(self, weights: list[Column], counts: list[Column]) -> bool:
        if weights and counts:
            return True
        if not self.candidates.first("each"):
            return False
        return bool(counts or self.candidates.parts() or self.candidates.balances())

    def weighs_all_pieces(self, weight: Column) -> bool:
        is_journal = self.candidates.is_dated or self.cells.header.all("document", "movement")
        if is_journal or self.candidates.having("price", "tare"):
            return True
        return bool(_WHOLE_WEIGHT.search(folded(weight.title)))

    def counted_and_weighed(self, weights: list[Column]) -> Formula | None:
        """A count beside a weight, which may be that of one piece or of them all."""
        candidates = self.candidates
        candidates.columns = [column for column in candidates.columns if column not in weights]
        count = self.scaled_amount()
        if count is None:
            return None
        if each := candidates.first("each"):
            weighed = _with_weight_each(count, each)
            if not weights:
                return weighed
            return self.checked(Formula((weights[-1],)), weighed, "weights")
        totals = [Formula((column,), check=count) for column in weights]
        products = [replace(count, each=column, check=None) for column in weights]
        if len(weights) == 2 and candidates.agree(Formula((weights[1],)), products[0]):
            return replace(totals[1], check=products[0])
        if len(weights) == 1:
            weight = weights[0]
            if self.weighs_all_pieces(weight) or candidates.agree(Formula((weight,)), products[0]):
                return totals[0]
        text = say("Is the weight that of one piece, or of all the pieces in its row?")
        return self.ask_which([*totals, *products, count], "weight", text)
