"""A column of months or of workshops: successive readings, longer periods among them, and their total."""

from decimal import Decimal
from itertools import pairwise

from cfpweb.engine.numbers import plain
from cfpweb.engine.text import say
from cfpweb.tabular.asking import COUNT, SKIP, Choice
from cfpweb.tabular.formulas import Formula
from cfpweb.tabular.periods import When
from cfpweb.tabular.rows import Place, Row, by_item, digits, total_in
from cfpweb.tabular.totals import adds_up, drop_rows, is_kept_by_user
from cfpweb.tabular.words import folded, says

FIRST_DAYS = 5  # A meter that is read so early in a month shows last month's use.
MOST_LABELS = 12


def _month_read(when: When | None) -> When | None:
    if when is None or not 0 < when.day <= FIRST_DAYS:
        return when
    year, month = divmod(when.ordinal - 2, 12)
    return When(max(year, 0), month + 1)


def _rise(row: Row, before: Row, formula: Formula) -> None:
    """Makes the row's amount what it adds to the one before."""
    column = formula.plus[0]
    earlier, later = (each.cells.value_or_none(each.index, column) or Decimal(0) for each in (before, row))
    if later < earlier:
        row.refuse(say("This figure is below the one before it (%(value)s).", value=digits(earlier)))
    multiplier = row.value / later if later else Decimal(1)
    row.value, row.working = (later - earlier) * multiplier, f"({digits(later)} − {digits(earlier)})"
    if multiplier != 1:
        row.working += f" × {digits(multiplier)}"
    row.places.append(Place(row.block.grid.name, before.index, column.index))
    row.when, row.months, row.is_dated = _month_read(row.when), {}, True
    last = _month_read(before.cells.when(before.index))
    if row.when and row.when.month and (not last or not last.month or (row.when.month - last.month) % 12 <= 1):
        row.months = {(row.when.year, row.when.month): row.value}


def differences(rows: list[Row], formula: Formula) -> list[Row]:
    """From a meter's successive readings, or from figures that run up through the year."""
    kept, is_cumulative = [], formula.running == "cumulative"
    for own in by_item([row for row in rows if not row.is_total]):
        if all(row.when for row in own) and all(row.when.year for row in own if row.when):
            own.sort(key=lambda row: row.when[:3] if row.when else ())
        if is_cumulative:
            kept.append(own[0])
        elif len(own) == 1:
            own[0].refuse(say("One reading alone gives no amount."))
        for before, row in pairwise(own):
            if not (is_cumulative and row.when and row.when.month == 1):  # A year's running total starts afresh.
                _rise(row, before, formula)
            kept.append(row)
    return drop_rows(kept, [row for row in rows if row.is_total], say("A total"))


def _covers(coarse: When, fine: When) -> bool:
    if coarse.length <= fine.length or (coarse.year and fine.year and coarse.year != fine.year):
        return False
    return coarse.is_year or coarse.month <= fine.month < coarse.month + coarse.length


def settle_longer_periods(rows: list[Row]) -> list[Row]:
    """一季度 below its three months is their total. Of 1-3月, 1-6月 and 1-12月, the last has it all."""
    earlier = []
    for own in by_item([row for row in rows if row.is_dated]):
        periods = {row.when for row in own if row.when and not row.is_total}
        starts = {(when.year, when.month or 1, when.day) for when in periods}
        if len(starts) == 1 < len(periods) == len(own):
            longest = max(periods, key=lambda when: when.length)
            earlier += [row for row in own if row.when != longest]
            continue
        longer = [when for when in periods if when.length > 1]
        covering = {coarse for coarse in longer if any(_covers(coarse, fine) for fine in periods)}
        for row in own:
            if row.when in covering and not is_kept_by_user(row):
                row.is_total = True
    return drop_rows(rows, earlier, say("A part of another figure"))


def _should_add_up(total: Row, counted: list[Row], totals: list[Row]) -> bool:
    """Not so a subtotal, nor a total of rows of which some were left out or refused."""
    interview, first, last = total.cells.interview, counted[0].index, counted[-1].index
    if interview.refusals or first < total.index < last or len({row.when.year for row in counted if row.when}) > 1:
        return False
    spots = [each.spot for each in interview.skipped if each.spot and each.text != say("No amount")]
    if any(spot.sheet == total.block.sheet and first <= spot.row <= last for spot in spots):
        return False
    if len(totals) > 1 and total.when and not total.when.is_year:
        return False
    start = max((each.index for each in totals if each.index < total.index), default=-1)
    return not adds_up(total, [row for row in counted if start < row.index < total.index])


def check_against_total(rows: list[Row]) -> list[Row]:
    """A column of months whose last row says otherwise has a slip in one or the other."""
    counted, totals = [row for row in rows if not row.is_total], [row for row in rows if row.is_total]
    if not counted or not totals:
        return rows
    total = max(totals, key=lambda row: row.value)
    if adds_up(total, counted) or not _should_add_up(total, counted, totals):
        return rows
    figures = {"sum": plain(float(total_in(total.unit, counted)), 10), "total": plain(total.amount, 10)}
    choices = [
        Choice("rows", say("The rows: %(name)s %(sum)s %(unit)s", name=total.name, unit=total.unit, **figures)),
        Choice("total", say("The total: %(name)s %(total)s %(unit)s", name=total.name, unit=total.unit, **figures)),
    ]
    text = say("The rows add up to %(sum)s, but the total says %(total)s. Which is right?", **figures)
    key = f"{total.block.key}.sum.{total.column.index}"
    if total.cells.interview.choose(key, [total.cell("amount")], text, choices) != "total":
        return rows
    total.is_total = False
    return drop_rows(rows, counted, say("A part of another figure"))


def _label_says(what: str, row: Row) -> bool:
    return any(says(what, folded(label)) for label in row.cells.labels(row.index))


def _mark_the_whole(rows: list[Row]) -> None:
    """全厂 below the workshops, or any undated row that is the sum of the others."""
    counted = [row for row in rows if not row.is_total]
    undated = [row for row in counted if not (row.when and row.is_dated) and not is_kept_by_user(row)]
    if len(counted) < 2 or not undated:
        return
    ends = []
    if len(counted) > 2 and len(counted) == len(rows):  # A row that is called the total leaves none to find.
        ends = [row for row in (undated[0], undated[-1]) if not _label_says("part", row)]
    called_so = (row for row in undated if _label_says("whole", row))
    summing = (row for row in ends if adds_up(row, [each for each in counted if each is not row]))
    if whole := next(called_so, None) or next(summing, None):
        whole.is_total = True


def ask_about_stages(rows: list[Row]) -> list[Row]:
    """Workshops in series each make the same goods, and those side by side each their own."""
    counted = [row for row in rows if not row.is_total]
    if len(counted) < 2 or counted[0].column.field != "output" or any(row.is_dated for row in counted):
        return rows
    first = counted[0]
    if not first.block.header.all("site") and not all(_label_says("part", row) for row in counted):
        return rows
    total = f"{plain(float(total_in(first.unit, counted)), 10)} {first.unit}"
    choices = [Choice(COUNT, say("Their sum: %(amount)s", amount=total))]
    for row in counted[-MOST_LABELS:]:
        choices.append(
            Choice(
                str(row.index), say("Only %(what)s", what=f"{' '.join(row.cells.labels(row.index))}: {row.quantity}")
            )
        )
    text = say("Each workshop has an output. Which is that of the finished product?")
    answer = first.cells.interview.choose(
        f"{first.block.key}.made", [row.cell("amount") for row in counted], text, choices
    )
    if answer in ("", COUNT):
        return rows
    return drop_rows(counted, [row for row in counted if str(row.index) != answer], say("Left out by you"))


def ask_about_labels(rows: list[Row]) -> list[Row]:
    """Down a column go months, bills or workshops, which add up. Rows of anything else may not."""
    _mark_the_whole(rows)
    counted = [row for row in rows if not row.is_total]
    odd = [row for row in counted if not (row.is_dated or is_kept_by_user(row) or _label_says("part", row))]
    if not odd or len(counted) == 1 or odd[0].block.header.all("site", "document", "movement"):
        return rows
    labels = {row: " ".join(row.cells.labels(row.index)) or row.cell("amount") for row in odd[:MOST_LABELS]}
    choices = [Choice(COUNT, say("Add up all the rows"))]
    if any(row.is_dated for row in counted):
        choices.append(Choice(SKIP, say("Only the rows with dates")))
    else:
        choices += [
            Choice(str(row.index), say("Only %(what)s", what=f"{labels[row]}: {row.described}")) for row in labels
        ]
    first = odd[0]
    text = say("Can the rows be added up? One is “%(label)s”, with %(row)s.", label=labels[first], row=first.described)
    answer = first.cells.interview.choose(
        f"{first.block.key}.labels", [row.cell("amount") for row in labels], text, choices
    )
    if answer in ("", COUNT):
        return rows
    return drop_rows(counted, [row for row in odd if str(row.index) != answer], say("Left out by you"))
