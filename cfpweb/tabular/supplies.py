"""Power, heat and water by where they come from and go: a main meter, a roof's generation, and what is passed on."""

import re
from decimal import Decimal

from cfpweb.engine.text import say
from cfpweb.tabular import kinds
from cfpweb.tabular.asking import COUNT, SKIP, Choice, leave_out
from cfpweb.tabular.columns import Column
from cfpweb.tabular.formulas import Formula
from cfpweb.tabular.rows import Row, digits, readable, step, total_in
from cfpweb.tabular.totals import (
    apparent_kind,
    ask_whole_or_parts,
    drop_rows,
    keep_whole_or_parts,
    may_be_of_same_kind,
)
from cfpweb.tabular.words import says, without_brackets

LESS = "less"


def _is_a_supply(row: Row) -> bool:
    if kinds.kind_by_name(row.name, row.dimension) not in kinds.UTILITIES:
        return False
    return not says("part", row.words) and not says("self_used", row.words)


def _uses_within_supply(supply: Row, uses: list[Row]) -> list[Row]:
    """For a row such as 电力, whose name does not say that it is the whole."""
    if not _is_a_supply(supply):
        return []
    uses = [row for row in uses if apparent_kind(row)]
    if apparent_kind(supply) == kinds.WATER and len(uses) < 2:
        return []
    if total_in(supply.unit, uses) <= supply.value:
        return uses
    return []


def _possible_parts(whole: Row, rows: list[Row]) -> list[Row]:
    kind = apparent_kind(whole)
    others = [row for row in rows if row is not whole and row.dimension == whole.dimension]
    uses = [row for row in others if says("part", row.words) and may_be_of_same_kind(row, whole)]
    if not says("whole", whole.words):
        return _uses_within_supply(whole, uses)
    if kind in kinds.UTILITIES:
        return [row for row in others if apparent_kind(row) == kind or row in uses]
    if kind == kinds.FUEL:
        return uses
    if re.search("^总|^整[机台]|^全部|^total", whole.words):
        return others
    return []


def _possible_main_meters(rows: list[Row]) -> list[Row]:
    """First those whose names say so."""
    meters = [row for row in rows if says("whole", row.words)]
    if any(says("part", row.words) for row in rows):
        meters += [row for row in rows if apparent_kind(row) in kinds.UTILITIES and not says("whole", row.words)]
    return meters


def ask_about_main_meters(rows: list[Row]) -> list[Row]:
    """总表 beside 一车间 measures that workshop too, though the two do not add up."""
    asked: set[Row] = set()
    for whole in _possible_main_meters(rows)[:50]:
        if whole not in rows or whole.is_kept_by_user or whole in asked:
            continue
        parts = [row for row in _possible_parts(whole, rows) if row not in asked]
        if any(row.value_in(whole.unit) <= whole.value for row in parts):
            asked |= {whole, *parts}
            kept = ask_whole_or_parts(whole, parts)
            rows = keep_whole_or_parts(rows, whole, parts, kept)
    return rows


def _take_off(row: Row, amount: Decimal) -> None:
    row.working = f"{row.term} − {digits(amount)}"
    row.months = {}
    row.value -= amount


def _sold_cells(row: Row) -> list[tuple[int, Column]]:
    """Where its own rows and columns cross the columns and rows that were left out as sold."""
    cells = row.cells
    sold = say("Sold, not used")
    source_rows = {place.row for place in row.places}
    source_columns = {place.column for place in row.places}
    crossings = []
    for column in cells.header.columns:
        if column.left_out == sold:
            crossings += [(index, column) for index in source_rows]
    for remark in cells.interview.skipped:
        if remark.text != sold or remark.spot is None:
            continue
        index = remark.spot.row
        is_in_this_table = remark.row_key == cells.row_key(index)
        if is_in_this_table:
            crossings += [(index, column) for column in cells.header.columns if column.index in source_columns]
    return crossings


def _amount_sold(row: Row) -> Decimal:
    """In this row's unit."""
    total = Decimal(0)
    for index, column in _sold_cells(row):
        if figure := Formula((column,)).figure_or_none(row.cells, index):
            total += abs(figure.value) * step(figure.unit, row.unit)
    return total


def _ask_about_generated(rows: list[Row], row: Row) -> list[Row]:
    sold = _amount_sold(row)
    if not 0 < sold <= row.value:
        return rows
    used = f"{digits(row.value)} − {digits(sold)} = {readable(row.value - sold)} {row.unit}"
    choices = [
        Choice(LESS, say("What was not sold: %(amount)s", amount=used)),
        Choice(COUNT, say("All of it: %(amount)s", amount=row.quantity)),
        leave_out(),
    ]
    text = say("Power was sold as well. How much of “%(name)s” was used here?", name=row.name)
    key = f"{row.block.key}.generated.{row.index}.{row.column.index}"
    answer = row.cells.interview.choose(key, [row.cell("amount")], text, choices)
    if answer == SKIP:
        return drop_rows(rows, [row], say("Left out by you"))
    if answer == LESS:
        _take_off(row, sold)
    return rows


def _ask_about_passed_on(rows: list[Row], row: Row) -> list[Row]:
    others = [other for other in rows if other is not row]
    kind = apparent_kind(row)
    sources = [other for other in others if other.dimension == row.dimension and apparent_kind(other) == kind]
    source = max(sources, key=lambda other: other.value_in(row.unit), default=None)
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
        return others
    return drop_rows(rows, [row], say("Sold, not used"))


def _is_generated(row: Row) -> bool:
    return says("generated", without_brackets(row.words)) and not says("self_used", row.words)


def settle_own_generation(rows: list[Row]) -> list[Row]:
    """What a roof generates is not all used, and what is passed on to a tenant is not used at all."""
    generated = [row for row in rows if _is_generated(row) and not row.is_kept_by_user]
    if any(says("self_used", row.words) for row in rows):
        rows = drop_rows(rows, generated, say("Generated; the part that was used is counted"))
    else:
        for row in generated:
            rows = _ask_about_generated(rows, row)
    passed_on = [row for row in rows if says("passed_on", row.words) and not row.is_kept_by_user]
    for row in passed_on:
        rows = _ask_about_passed_on(rows, row)
    return rows
