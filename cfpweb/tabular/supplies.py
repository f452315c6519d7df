"""Power, heat and water by where they come from and go: a main meter, a roof's generation, and what is passed on."""

import re
from decimal import Decimal

from cfpweb.engine.numbers import plain
from cfpweb.engine.text import say
from cfpweb.tabular import kinds
from cfpweb.tabular.asking import COUNT, SKIP, Choice, leave_out
from cfpweb.tabular.formulas import Formula
from cfpweb.tabular.rows import Row, digits, step, total_in
from cfpweb.tabular.totals import drop_rows, is_kept_by_user, kind, settle, whole_or_parts
from cfpweb.tabular.words import says, without_brackets

LESS = "less"


def _measured_by(whole: Row, rows: list[Row]) -> list[Row]:
    """The rows that it may include."""
    own = kind(whole)
    others = [row for row in rows if row is not whole and row.dimension == whole.dimension]
    uses = [row for row in others if says("part", row.words) and kind(row) in ("", own)]
    if not says("whole", whole.words):
        uses = [row for row in uses if kind(row)]
        is_a_supply = (
            kinds.kind_by_name(whole.name, whole.dimension) in kinds.UTILITIES
            and not says("part", whole.words)
            and not says("self_used", whole.words)
        )
        is_likely = len(uses) > 1 or own != kinds.WATER
        return uses if is_a_supply and is_likely and total_in(whole.unit, uses) <= whole.value else []
    if own in kinds.UTILITIES:
        return [row for row in others if kind(row) == own or row in uses]
    if own == kinds.FUEL:
        return uses
    return others if re.search("^总|^整[机台]|^全部|^total", whole.words) else []


def ask_about_main_meters(rows: list[Row]) -> list[Row]:
    """总表 beside 一车间 measures that workshop too, though the two do not add up."""
    has_uses = any(says("part", row.words) for row in rows)
    suspects = [row for row in rows if says("whole", row.words) or (has_uses and kind(row) in kinds.UTILITIES)]
    asked: set[Row] = set()
    for whole in sorted(suspects, key=lambda row: not says("whole", row.words))[:50]:
        if whole not in rows or is_kept_by_user(whole) or whole in asked:
            continue
        parts = [row for row in _measured_by(whole, rows) if row not in asked]
        if any(row.value_in(whole.unit) <= whole.value for row in parts):
            asked |= {whole, *parts}
            rows = settle(rows, whole, parts, whole_or_parts(whole, parts))
    return rows


def _take_off(row: Row, amount: Decimal) -> None:
    row.working, row.months = f"{row.term} − {digits(amount)}", {}
    row.value -= amount


def _sold_beside(row: Row) -> Decimal:
    """What the rows or the column that were left out as sold come to, in this row's unit."""
    cells, sold = row.cells, say("Sold, not used")
    own_rows = {place[1] for place in row.places}
    places = [(index, column) for column in cells.header.columns if column.left_out == sold for index in own_rows]
    for each in cells.interview.skipped:
        if each.text == sold and each.spot and each.row_key == cells.row_key(each.spot.row):
            own_columns = {place[2] for place in row.places}
            places += [(each.spot.row, column) for column in cells.header.columns if column.index in own_columns]
    figures = filter(None, (Formula((column,)).figure_or_none(cells, index) for index, column in places))
    return sum((abs(figure.value) * step(figure.unit, row.unit) for figure in figures), Decimal(0))


def _generated(rows: list[Row], row: Row) -> list[Row]:
    if not 0 < (sold := _sold_beside(row)) <= row.value:
        return rows
    used = f"{digits(row.value)} − {digits(sold)} = {plain(float(row.value - sold), 10)} {row.unit}"
    choices = [
        Choice(LESS, say("What was not sold: %(amount)s", amount=used)),
        Choice(COUNT, say("All of it: %(amount)s", amount=row.quantity)),
        leave_out(),
    ]
    text = say("Power was sold as well. How much of “%(name)s” was used here?", name=row.name)
    key = f"{row.block.key}.generated.{row.index}.{row.column.index}"
    answer = row.cells.interview.choose(key, [row.cell("amount")], text, choices)
    if answer == LESS:
        _take_off(row, sold)
    return drop_rows(rows, [row], say("Left out by you")) if answer == SKIP else rows


def _passed_on(rows: list[Row], row: Row) -> list[Row]:
    sources = [each for each in rows if each is not row and each.dimension == row.dimension and kind(each) == kind(row)]
    source = max(sources, key=lambda each: each.value_in(row.unit), default=None)
    choices = [leave_out(), Choice(COUNT, say("Count it: another site supplies it to this one"))]
    if source and source.value_in(row.unit) >= row.value:
        choices.insert(0, Choice(LESS, say("Take it off %(row)s", row=source.described)))
    text = say("“%(row)s” is passed on. How does it count?", row=row.described)
    key = f"{row.block.key}.passed.{row.index}.{row.column.index}"
    answer = row.cells.interview.choose(key, [row.cell()], text, choices)
    if answer == COUNT:
        return rows
    if answer == LESS and source:
        _take_off(source, row.value_in(source.unit))
        source.places += row.places
        return [each for each in rows if each is not row]
    return drop_rows(rows, [row], say("Sold, not used"))


def settle_own_generation(rows: list[Row]) -> list[Row]:
    """What a roof generates is not all used, and what is passed on to a tenant is not used at all."""
    generated = [row for row in rows if says("generated", without_brackets(row.words))]
    generated = [row for row in generated if not says("self_used", row.words) and not is_kept_by_user(row)]
    if any(says("self_used", row.words) for row in rows):
        rows = drop_rows(rows, generated, say("Generated; the part that was used is counted"))
    else:
        for row in generated:
            rows = _generated(rows, row)
    for row in [row for row in rows if says("passed_on", row.words) and not is_kept_by_user(row)]:
        rows = _passed_on(rows, row)
    return rows
