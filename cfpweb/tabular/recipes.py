"""A recipe in per cent becomes amounts for one batch."""

from decimal import Decimal
from typing import NamedTuple

from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.text import say
from cfpweb.tabular.asking import Choice, Question
from cfpweb.tabular.basis import Basis, batch_in, per_product_in, typed_quantity
from cfpweb.tabular.cells import PERCENT
from cfpweb.tabular.columns import is_mass
from cfpweb.tabular.grid import as_text
from cfpweb.tabular.rows import Row, digits

OF_THE_BATCH = "batch"
OF_THEIR_SUM = "sum"


class _Batch(NamedTuple):
    mass: Basis
    basis: Basis | None  # What that mass is for.


def _typed_batch(typed: str) -> Basis:
    amount, unit = typed_quantity(typed)
    if not is_mass(unit):
        raise InvalidValueError(say("Give a mass, such as 1000 kg."))
    return Basis(amount=amount, unit=unit)


def _find_batch(shares: list[Row]) -> _Batch | None:
    """A typed mass may be a batch, a piece or the year, so it has no basis and the preview asks."""
    first = shares[0]
    block = first.block
    notes = [" ".join(map(as_text, block.cells(row))) for row in block.rows if row > shares[-1].index]
    for title in [*reversed(block.captions), *notes, *block.sheet_captions]:
        stated = batch_in(title) or per_product_in(title)
        if stated and is_mass(stated.unit):
            return _Batch(mass=stated, basis=stated)
    text = say("The recipe is in per cent (%(row)s). What mass of the mixture is it for?", row=first.described)
    question = Question(f"{block.key}.batch", [first.cells.title_address(first.column)], text, example="1000 kg")
    typed = first.cells.interview.type_in(question, _typed_batch)
    return _Batch(mass=typed, basis=None) if typed else None


def _find_whole(shares: list[Row]) -> Decimal | None:
    """What the shares are parts of: 100, 1, or their own sum."""
    first = shares[0]
    total = sum((row.value for row in shares), Decimal(0))
    shows_percent = first.cells.shows_percent(first.index, first.column)
    if abs(total - 100) <= Decimal("0.5"):
        return Decimal(100)
    if abs(total - 1) <= Decimal("0.005") and not shows_percent:
        return Decimal(1)
    is_in_parts = "份" in first.column.title and not shows_percent and not first.column.is_percent
    if is_in_parts and total:
        return total
    return _ask_about_whole(first, total)


def _ask_about_whole(first: Row, total: Decimal) -> Decimal | None:
    figures = {"name": first.name, "share": digits(first.value), "sum": digits(total)}
    choices = [Choice(OF_THE_BATCH, say("Take them as they are: %(name)s %(share)s of 100", **figures))]
    if total:
        choices.append(Choice(OF_THEIR_SUM, say("Scale them to the whole: %(name)s %(share)s of %(sum)s", **figures)))
    text = say("The shares add up to %(sum)s, not to 100. How are they meant?", **figures)
    address = first.cells.title_address(first.column)
    answer = first.cells.interview.choose(f"{first.block.key}.shares", [address], text, choices)
    if answer == OF_THE_BATCH:
        return Decimal(100)
    if answer == OF_THEIR_SUM:
        return total
    return None


def shares_to_amounts(rows: list[Row]) -> list[Row]:
    shares = [row for row in rows if row.unit == PERCENT]
    if not shares:
        return rows
    other_rows = [row for row in rows if row.unit != PERCENT]
    if shares[0].cells.interview.refusals:  # Their sum means nothing until the bad cells are mended.
        return other_rows
    whole = _find_whole(shares)
    batch = _find_batch(shares)
    if whole is None or batch is None:
        return other_rows
    amount = Decimal(repr(batch.mass.amount))
    for row in shares:
        row.times(amount / whole, f"÷ {digits(whole)} × {digits(amount)}")
        row.unit = batch.mass.unit
        row.basis = batch.basis
    return rows
