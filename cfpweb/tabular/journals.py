"""Sums a run of bills, deliveries or months by item."""

from decimal import Decimal

from cfpweb.engine.text import say
from cfpweb.tabular.asking import COUNT, SKIP, Choice, leave_out
from cfpweb.tabular.rows import Row, by_item, digits, summed
from cfpweb.tabular.totals import drop_rows
from cfpweb.tabular.values import negative


def _repeated_entries(rows: list[Row]) -> list[Row]:
    """The same item and amount under the same document's number."""
    seen = set()
    repeats = []
    for row in rows:
        document = row.cells.text(row.index, row.block.header.first("document"))
        if not document:
            continue
        entry = (row.item, row.value, document, row.when)
        if entry in seen and not row.is_kept_by_user:
            repeats.append(row)
        seen.add(entry)
    return repeats


def ask_about_repeats(rows: list[Row]) -> list[Row]:
    repeats = _repeated_entries(rows)
    if not repeats:
        return rows
    first = repeats[0]
    text = say("“%(row)s” is there twice under one number. Does it count twice?", row=first.described)
    choices = [Choice(SKIP, say("Count it once")), Choice(COUNT, say("Count both"))]
    addresses = [row.cell() for row in repeats]
    if first.cells.interview.choose(f"{first.block.key}.repeats", addresses, text, choices) == SKIP:
        return drop_rows(rows, repeats, say("Entered twice"))
    return rows


def _ask_about_mean(monthly_rates: list[Row]) -> Row | None:
    """Twelve months' kWh/t do not add up to the year's."""
    mean = summed(monthly_rates)
    mean.times(1 / Decimal(len(monthly_rates)), f"÷ {len(monthly_rates)}")
    mean.months = {}
    text = say("“%(name)s” is per unit of product, month by month, so it cannot be added up.", name=mean.name)
    choices = [Choice("mean", say("Take the mean: %(row)s", row=mean.described)), leave_out()]
    key = f"{mean.block.key}.mean.{mean.index}.{mean.column.index}"
    answer = mean.cells.interview.choose(key, [mean.cell("amount")], text, choices)
    return mean if answer == "mean" else None


def _are_journal_entries(item_rows: list[Row]) -> bool:
    first = item_rows[0]
    if first.block.is_ours:
        return False
    if first.is_from_title or first.block.header.all("document", "site"):
        return True
    return any(row.is_dated or row.value < 0 for row in item_rows)


def _position_in_table(row: Row) -> int:
    return row.column.index if row.is_from_title else row.index


def sum_by_item(rows: list[Row]) -> list[Row]:
    """Rows of one name in a plain list stay apart, as two parts of a bill of materials may."""
    merged = []
    for item_rows in by_item(rows):
        if not _are_journal_entries(item_rows):
            merged += item_rows
        elif item_rows[0].is_per_product and len({row.when for row in item_rows}) > 1:
            if mean := _ask_about_mean(item_rows):
                merged.append(mean)
        else:
            merged.append(summed(item_rows))
    kept = []
    for row in sorted(merged, key=_position_in_table):
        if row.value < 0:
            row.refuse(negative(digits(row.value)).text)
        else:
            kept.append(row)
    return kept
