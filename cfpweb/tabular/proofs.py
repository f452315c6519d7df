"""Lets a table's own arithmetic say what a column is, where its title does not."""

import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from itertools import permutations

from cfpweb.tabular.cells import Cells
from cfpweb.tabular.columns import UNKNOWN, Column
from cfpweb.tabular.rows import agree, nearly

SAMPLE = 40
MOST_COLUMNS = 16  # Past that, trying every product costs too much, and is right too often by chance.
VAGUE = (UNKNOWN, "quantity", "total")
_AMOUNTS = (*VAGUE, "consumption", "issue", "purchase", "pieces", "mass", "norm", "plan")
_SCALES = [Decimal(10) ** power for power in (0, -4, 4, -3, 3)]  # 万元 beside 元, t beside kg.


class _Figures:
    def __init__(self, cells: Cells, rows: Sequence[int]) -> None:
        measures = [column for column in cells.header.columns if column.is_measure]
        values = {column: [cells.value_or_none(row, column) for row in rows[:SAMPLE]] for column in measures}
        self.values = {column: own for column, own in values.items() if any(own)}
        self.columns = list(self.values)

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.field in roles]

    def open_to_proof(self, *roles: str) -> list[Column]:
        return [column for column in self.having(*roles) if not column.is_chosen and not column.is_proven]

    def hold(self, columns: Sequence[Column], test: Callable[..., bool]) -> bool:
        """In most of the rows that have all these figures, so that one slip does not undo a proof."""
        rows = [row for row in zip(*(self.values[column] for column in columns), strict=True) if all(row)]
        return bool(rows) and sum(test(*row) for row in rows) >= 0.75 * len(rows)

    def is_product(self, result: Column, one: Column, other: Column) -> bool:
        if all(value in (None, 1) for value in self.values[one]) and one.field in VAGUE:
            return False
        return any(
            self.hold((result, one, other), lambda c, a, b, scale=scale: nearly(c, a * b * scale)) for scale in _SCALES
        )

    def is_sum(self, result: Column, terms: Sequence[Column], signs: Sequence[int]) -> bool:
        checked = []
        for stated, *row in zip(self.values[result], *(self.values[term] for term in terms), strict=True):
            if stated and sum(bool(value) for value in row) > 1:
                checked.append(
                    agree(stated, [sign * (value or Decimal(0)) for sign, value in zip(signs, row, strict=True)])
                )
        return bool(checked) and sum(checked) >= 0.75 * len(checked)


def _prove(column: Column, role: str) -> None:
    if not column.is_chosen:
        column.field, column.is_proven = role, True


def _is_unitless(column: Column) -> bool:
    return not column.unit


def _products(figures: _Figures) -> None:
    """Quantity × price = money, and amount × factor = a derived figure."""
    for rate_role, result_role, open_roles in [
        ("price", "money", VAGUE),
        ("factor", "derived", (UNKNOWN, "total", "emission")),
    ]:
        for rate in figures.having(rate_role):
            for amount in figures.having(*_AMOUNTS):
                results = [*figures.having(result_role), *figures.open_to_proof(*open_roles)]
                for result in results:
                    if (
                        result is not amount
                        and figures.is_product(result, rate, amount)
                        and (result.field == result_role or _is_unitless(result) or rate_role == "factor")
                    ):
                        _prove(result, result_role)
                        if amount.field == UNKNOWN:
                            _prove(amount, "quantity")
                        break
    for amount in figures.having("consumption", "issue", "purchase", "quantity", "pieces"):
        for rate, result in permutations(figures.open_to_proof(UNKNOWN) + figures.having("money"), 2):
            if rate.field == UNKNOWN and result.field == "money" and figures.is_product(result, rate, amount):
                _prove(rate, "price")


def _beside_a_price(figures: _Figures) -> None:
    """单价, 小计: the total is money even where tax or a discount spoils the product."""
    for price, following in zip(figures.columns, figures.columns[1:], strict=False):
        before = [column for column in figures.having(*_AMOUNTS) if column.index < price.index]
        if (
            price.field == "price"
            and before
            and following in figures.open_to_proof("total")
            and _is_unitless(following)
        ):
            following.field = "money"


def _balance(figures: _Figures) -> None:
    """Opening + in − out = closing, in the order in which every ledger has them."""
    order = [("opening",), ("purchase",), ("issue", "consumption"), ("closing",)]
    flows = [column for column in figures.columns if column.field not in ("price", "money")]
    for start in range(len(flows) - 3):
        four = flows[start : start + 4]
        fits = all(column.field in (*roles, *VAGUE) for column, roles in zip(four, order, strict=True))
        knows_the_way_out = four[2].field not in VAGUE or four[3].field not in VAGUE
        if fits and knows_the_way_out and figures.is_sum(four[3], four[:3], (1, 1, -1)):
            for column, roles in zip(four, order, strict=True):
                _prove(column, column.field if column.field in roles else roles[0])


def _readings(figures: _Figures) -> None:
    """(Later − earlier) × multiplier = use."""
    multipliers = figures.having("multiplier")
    unclear = figures.open_to_proof(UNKNOWN, "reading", "opening", "closing", "comparison", "quantity")
    if not (multipliers or figures.having("reading")) or (figures.having("previous") and figures.having("current")):
        return
    for earlier, later in permutations(unclear + figures.having("previous", "current"), 2):
        if earlier.when and later.when and len(figures.having("reading")) > 2:
            continue
        if not figures.hold((earlier, later), lambda a, b: b > a):
            continue
        for use in figures.having("consumption", *VAGUE):
            columns = (earlier, later, use, *multipliers[:1])
            if use not in (earlier, later) and figures.hold(columns, lambda a, b, c, m=1: nearly(c, (b - a) * m)):
                _prove(earlier, "previous")
                _prove(later, "current")
                _prove(use, "consumption")
                return


def _sums(figures: _Figures) -> None:
    """Columns that add up to the one beside them are its parts."""
    amounts = [column for column in figures.columns if column.field not in ("price", "money", "attribute", "share")]
    for n, whole in enumerate(amounts):
        if whole.field not in (*VAGUE, "consumption", "issue") or (whole.when and not whole.when.is_year):
            continue
        if re.search("车间|工段|产线", whole.words) and not re.search("合计|总计|小计", whole.words):
            continue  # One workshop may equal two others by chance.
        runs = [amounts[start:n] for start in range(n - 1)] + [
            amounts[n + 1 : end] for end in range(n + 3, len(amounts) + 1)
        ]
        for run in runs:
            if any(column.when and column.when != whole.when for column in run):
                continue
            if not figures.is_sum(whole, run, [1] * len(run)):
                continue
            if all(column.field in (UNKNOWN, "quantity", "consumption", "issue", "part") for column in run):
                for column in run:
                    column.sums_into = whole
                whole.is_proven = True
            elif any(column.field == "opening" for column in run):
                _prove(whole, "derived")  # What there was to use.
            break


def prove_roles(cells: Cells, rows: Sequence[int]) -> None:
    figures = _Figures(cells, rows)
    if len(figures.columns) < 3:
        return
    if len(figures.columns) <= MOST_COLUMNS:
        _products(figures)
        _readings(figures)
    _beside_a_price(figures)
    _balance(figures)
    if len(figures.columns) <= 3 * MOST_COLUMNS:
        _sums(figures)
