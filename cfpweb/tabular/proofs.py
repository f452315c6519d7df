"""Lets a table's own arithmetic say what a column is, where its title does not."""

import re
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from functools import partial
from itertools import pairwise, permutations

from cfpweb.tabular.cells import Cells
from cfpweb.tabular.columns import UNKNOWN, Column
from cfpweb.tabular.rows import agree, nearly

SAMPLE = 40
MOST_COLUMNS = 16  # Past that, trying every product costs too much, and is right too often by chance.
VAGUE = (UNKNOWN, "quantity", "total")
_AMOUNTS = (*VAGUE, "consumption", "issue", "purchase", "pieces", "mass", "norm", "plan")
_SCALES = [Decimal(10) ** power for power in (0, -4, 4, -3, 3)]  # 万元 beside 元, t beside kg.
_LEDGER_ORDER = [("opening",), ("purchase",), ("issue", "consumption"), ("closing",)]


def _mostly_hold(results: list[bool]) -> bool:
    """So that one slip does not undo a proof."""
    return bool(results) and results.count(True) >= 0.75 * len(results)


def _is_scaled_product(scale: Decimal, result: Decimal, one: Decimal, other: Decimal) -> bool:
    return nearly(result, one * other * scale)


def _is_metered_use(earlier: Decimal, later: Decimal, use: Decimal, multiplier: Decimal = Decimal(1)) -> bool:
    return nearly(use, (later - earlier) * multiplier)


class _Sample:
    """The figures of a table's first rows, by column."""

    def __init__(self, cells: Cells, rows: Sequence[int]) -> None:
        self.values: dict[Column, list[Decimal | None]] = {}
        for column in cells.header.measures:
            values = [cells.value_or_none(row, column) for row in rows[:SAMPLE]]
            if any(values):
                self.values[column] = values
        self.columns = list(self.values)

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.field in roles]

    def open_to_proof(self, *roles: str) -> list[Column]:
        return [column for column in self.having(*roles) if not column.is_chosen and not column.is_proven]

    def rows(self, columns: Sequence[Column]) -> Iterator[tuple[Decimal | None, ...]]:
        return zip(*(self.values[column] for column in columns), strict=True)

    def holds(self, columns: Sequence[Column], test: Callable[..., bool]) -> bool:
        """In most of the rows that have all these figures."""
        return _mostly_hold([test(*row) for row in self.rows(columns) if all(row)])

    def is_product(self, result: Column, one: Column, other: Column) -> bool:
        if one.field in VAGUE and all(value in (None, 1) for value in self.values[one]):
            return False
        return any(self.holds((result, one, other), partial(_is_scaled_product, scale)) for scale in _SCALES)

    def is_sum(self, result: Column, terms: Sequence[Column], signs: Sequence[int]) -> bool:
        results = []
        for stated, *values in self.rows([result, *terms]):
            if not stated:
                continue
            signed = [sign * value for sign, value in zip(signs, values, strict=True) if value]
            if len(signed) > 1:
                results.append(agree(stated, signed))
        return _mostly_hold(results)


def _prove(column: Column, role: str) -> None:
    if not column.is_chosen:
        column.field = role
        column.is_proven = True


def _prove_products(sample: _Sample, rate_role: str, result_role: str, open_roles: Sequence[str]) -> None:
    """Finds the column that is an amount times a rate."""
    for rate in sample.having(rate_role):
        for amount in sample.having(*_AMOUNTS):
            for result in sample.having(result_role) + sample.open_to_proof(*open_roles):
                unit_allows_it = result.field == result_role or not result.unit or rate_role == "factor"
                if result is not amount and unit_allows_it and sample.is_product(result, rate, amount):
                    _prove(result, result_role)
                    if amount.field == UNKNOWN:
                        _prove(amount, "quantity")
                    break


def _prove_prices(sample: _Sample) -> None:
    """An unknown column is a price if an amount times it gives the money."""
    for amount in sample.having("consumption", "issue", "purchase", "quantity", "pieces"):
        for rate, result in permutations(sample.open_to_proof(UNKNOWN) + sample.having("money"), 2):
            if rate.field == UNKNOWN and result.field == "money" and sample.is_product(result, rate, amount):
                _prove(rate, "price")


def _mark_money_after_price(sample: _Sample) -> None:
    """单价, 小计: the total is money even where tax or a discount spoils the product."""
    for price, following in pairwise(sample.columns):
        if price.field != "price" or following.unit:
            continue
        follows_an_amount = any(column.index < price.index for column in sample.having(*_AMOUNTS))
        if follows_an_amount and following in sample.open_to_proof("total"):
            following.field = "money"


def _prove_balance(sample: _Sample) -> None:
    """Opening + in − out = closing, in the order in which every ledger has them."""
    flows = [column for column in sample.columns if column.field not in ("price", "money")]
    for start in range(len(flows) - 3):
        ledger = flows[start : start + 4]
        opening, received, issued, closing = ledger
        expected_roles = list(zip(ledger, _LEDGER_ORDER, strict=True))
        if not all(column.field in (*roles, *VAGUE) for column, roles in expected_roles):
            continue
        if issued.field in VAGUE and closing.field in VAGUE:
            continue  # The sum holds with these two either way round.
        if sample.is_sum(closing, (opening, received, issued), (1, 1, -1)):
            for column, roles in expected_roles:
                role = column.field if column.field in roles else roles[0]
                _prove(column, role)


def _prove_readings(sample: _Sample) -> None:
    """(Later − earlier) × multiplier = use."""
    multipliers = sample.having("multiplier")
    if not multipliers and not sample.having("reading"):
        return
    if sample.having("previous") and sample.having("current"):
        return
    unclear = sample.open_to_proof(UNKNOWN, "reading", "opening", "closing", "comparison", "quantity")
    for earlier, later in permutations(unclear + sample.having("previous", "current"), 2):
        if earlier.when and later.when and len(sample.having("reading")) > 2:
            continue
        if not sample.holds((earlier, later), lambda before, after: after > before):
            continue
        for use in sample.having("consumption", *VAGUE):
            if use in (earlier, later):
                continue
            if sample.holds((earlier, later, use, *multipliers[:1]), _is_metered_use):
                _prove(earlier, "previous")
                _prove(later, "current")
                _prove(use, "consumption")
                return


def _may_be_a_sum(column: Column) -> bool:
    if column.field not in (*VAGUE, "consumption", "issue"):
        return False
    if column.when and not column.when.is_year:
        return False
    # One workshop may equal two others by chance.
    is_one_workshop = re.search("车间|工段|产线", column.words) and not re.search("合计|总计|小计", column.words)
    return not is_one_workshop


def _parts_beside(sample: _Sample, amounts: list[Column], position: int) -> list[Column]:
    """The run of two or more columns, just before it or just after, that add up to the one at this position."""
    whole = amounts[position]
    runs_before = [amounts[start:position] for start in range(position - 1)]
    runs_after = [amounts[position + 1 : stop] for stop in range(position + 3, len(amounts) + 1)]
    for run in runs_before + runs_after:
        if any(column.when and column.when != whole.when for column in run):
            continue
        if sample.is_sum(whole, run, [1] * len(run)):
            return run
    return []


def _prove_sums(sample: _Sample) -> None:
    """Columns that add up to the one beside them are its parts."""
    amounts = [column for column in sample.columns if column.field not in ("price", "money", "attribute", "share")]
    for position, whole in enumerate(amounts):
        if not _may_be_a_sum(whole):
            continue
        parts = _parts_beside(sample, amounts, position)
        if not parts:
            continue
        if all(part.field in (UNKNOWN, "quantity", "consumption", "issue", "part") for part in parts):
            for part in parts:
                part.sums_into = whole
            whole.is_proven = True
        elif any(part.field == "opening" for part in parts):
            _prove(whole, "derived")  # What there was to use.


def prove_roles(cells: Cells, rows: Sequence[int]) -> None:
    sample = _Sample(cells, rows)
    if len(sample.columns) < 3:
        return
    if len(sample.columns) <= MOST_COLUMNS:
        _prove_products(sample, "price", "money", open_roles=VAGUE)
        _prove_products(sample, "factor", "derived", open_roles=(UNKNOWN, "total", "emission"))
        _prove_prices(sample)
        _prove_readings(sample)
    _mark_money_after_price(sample)
    _prove_balance(sample)
    if len(sample.columns) <= 3 * MOST_COLUMNS:
        _prove_sums(sample)
