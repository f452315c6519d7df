"""A recipe in per cent becomes amounts for one batch."""

from decimal import Decimal

from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.text import say
from cfpweb.tabular.asking import Choice, Question
from cfpweb.tabular.basis import Basis, batch_in, per_product_in, typed_quantity
from cfpweb.tabular.cells import PERCENT
from cfpweb.tabular.columns import is_mass
from cfpweb.tabular.grid import as_text
from cfpweb.tabular.rows import Row, digits

OF_THE_BATCH, OF_THEIR_SUM = "batch", "sum"


def _typed_batch(typed: str) -> Basis:
    amount, unit = typed_quantity(typed)
    if not is_mass(unit):
        raise InvalidValueError(say("Give a mass, such as 1000 kg."))
    return Basis(amount=amount, unit=unit)


def _batch(shares: list[Row]) -> tuple[Basis, Basis | None] | None:
    """Its mass, and what that mass is for. A typed one may be a batch, a piece or the year, so the preview asks."""
    first, block = shares[0], shares[0].block
    notes = [" ".join(map(as_text, block.cells(row))) for row in block.rows if row > shares[-1].index]
    for title in [*reversed(block.captions), *notes, *block.sheet_captions]:
        found = batch_in(title) or per_product_in(title)
        if found and is_mass(found.unit):
            return found, found
    text = say("The recipe is in per cent (%(row)s). What mass of the mixture is it for?", row=first.described)
    question = Question(f"{block.key}.batch", [first.cells.title_address(first.column)], text, example="1000 kg")
    typed = first.cells.interview.type_in(question, _typed_batch)
    return (typed, None) if typed else None


def _whole(shares: list[Row]) -> Decimal | None:
    """What the shares are parts of: 100, 1, or their own sum."""
    first, total = shares[0], sum((row.value for row in shares), Decimal(0))
    shows_percent = first.cells.shows_percent(first.index, first.column)
    if abs(total - 100) <= Decimal("0.5"):
        return Decimal(100)
    if abs(total - 1) <= Decimal("0.005") and not shows_percent:
        return Decimal(1)
    if not (shows_percent or first.column.is_percent) and "份" in first.column.title and total:
        return total
    figures = {"name": first.name, "share": digits(first.value), "sum": digits(total)}
    choices = [Choice(OF_THE_BATCH, say("Take them as they are: %(name)s %(share)s of 100", **figures))]
    if total:
        choices.append(Choice(OF_THEIR_SUM, say("Scale them to the whole: %(name)s %(share)s of %(sum)s", **figures)))
    text = say("The shares add up to %(sum)s, not to 100. How are they meant?", **figures)
    answer = first.cells.interview.choose(
        f"{first.block.key}.shares", [first.cells.title_address(first.column)], text, choices
    )
    return {OF_THE_BATCH: Decimal(100), OF_THEIR_SUM: total}.get(answer)


def weigh_out(rows: list[Row]) -> list[Row]:
    shares = [row for row in rows if row.unit == PERCENT]
    if not shares:
        return rows
    if shares[0].cells.interview.refusals:  # Their sum means nothing until the bad cells are mended.
        return [row for row in rows if row.unit != PERCENT]
    whole, batch = _whole(shares), _batch(shares)
    if whole is None or batch is None:
        return [row for row in rows if row.unit != PERCENT]
    mass, basis = batch
    amount = Decimal(repr(mass.amount))
    for row in shares:
        row.times(amount / whole, f"÷ {digits(whole)} × {digits(amount)}")
        row.unit, row.basis = mass.unit, basis
    return rows
