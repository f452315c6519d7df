"""Sums a run of bills, deliveries or months by item."""

from decimal import Decimal

from cfpweb.engine.text import say
from cfpweb.tabular.asking import COUNT, SKIP, Choice, leave_out
from cfpweb.tabular.rows import Row, by_item, digits, summed
from cfpweb.tabular.totals import drop_rows, is_kept_by_user
from cfpweb.tabular.values import negative


def ask_about_repeats(rows: list[Row]) -> list[Row]:
    """The same item and amount under the same document's number."""
    first_of: dict[tuple[object, ...], Row] = {}
    repeats = []
    for row in rows:
        document = row.cells.text(row.index, row.block.header.first("document"))
        if (
            document
            and first_of.setdefault((row.item, row.value, document, row.when), row) is not row
            and not is_kept_by_user(row)
        ):
            repeats.append(row)
    if not repeats:
        return rows
    text = say("“%(row)s” is there twice under one number. Does it count twice?", row=repeats[0].described)
    choices = [Choice(SKIP, say("Count it once")), Choice(COUNT, say("Count both"))]
    answer = repeats[0].cells.interview.choose(
        f"{repeats[0].block.key}.repeats", [row.cell() for row in repeats], text, choices
    )
    return drop_rows(rows, repeats, say("Entered twice")) if answer == SKIP else rows


def _rate_by_month(own: list[Row]) -> list[Row]:
    """Twelve months' kWh/t do not add up to the year's."""
    total = summed(own)
    total.times(1 / Decimal(len(own)), f"÷ {len(own)}")
    total.months = {}
    text = say("“%(name)s” is per unit of product, month by month, so it cannot be added up.", name=total.name)
    choices = [Choice("mean", say("Take the mean: %(row)s", row=total.described)), leave_out()]
    answer = total.cells.interview.choose(
        f"{total.block.key}.mean.{total.index}.{total.column.index}", [total.cell("amount")], text, choices
    )
    if answer != "mean":
        return []
    return [total]


def sum_by_item(rows: list[Row]) -> list[Row]:
    """Rows of one name in a plain list stay apart, as two parts of a bill of materials may."""
    merged = []
    for own in by_item(rows):
        header = own[0].block.header
        runs = (
            own[0].is_from_title or header.all("document", "site") or any(row.is_dated or row.value < 0 for row in own)
        )
        if own[0].block.is_ours or not runs:
            merged += own
        elif own[0].basis and not own[0].basis.totals and len({row.when for row in own}) > 1:
            merged += _rate_by_month(own)
        else:
            merged.append(summed(own))
    kept = []
    for row in sorted(merged, key=lambda row: row.column.index if row.is_from_title else row.index):
        if row.value < 0:
            row.refuse(negative(digits(row.value)).text)
        else:
            kept.append(row)
    return kept
