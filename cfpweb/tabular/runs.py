"""A column of months or of workshops: successive readings, longer periods among them, and their total."""

from decimal import Decimal
from itertools import pairwise

from cfpweb.engine.text import say
from cfpweb.tabular.asking import COUNT, SKIP, Choice
from cfpweb.tabular.cells import Cells
from cfpweb.tabular.formulas import Formula
from cfpweb.tabular.periods import When
from cfpweb.tabular.rows import Place, Row, by_item, digits, readable, total_in
from cfpweb.tabular.totals import adds_up, drop_rows

FIRST_DAYS = 5  # A meter that is read so early in a month shows last month's use.
MOST_LABELS = 12


def _month_of_use(read_on: When | None) -> When | None:
    if read_on is None or not 0 < read_on.day <= FIRST_DAYS:
        return read_on
    year, month = divmod(read_on.ordinal - 2, 12)
    return When(max(year, 0), month + 1)


def _skips_a_month(previous: When | None, when: When) -> bool:
    if previous is None or not previous.month:
        return False
    return (when.month - previous.month) % 12 > 1


def _subtract_previous(row: Row, previous: Row, formula: Formula) -> None:
    """Makes the row's amount what it adds to the one before."""
    column = formula.plus[0]
    earlier = previous.cells.value_or_none(previous.index, column) or Decimal(0)
    later = row.cells.value_or_none(row.index, column) or Decimal(0)
    if later < earlier:
        row.refuse(say("This figure is below the one before it (%(value)s).", value=digits(earlier)))
    multiplier = row.value / later if later else Decimal(1)
    row.value = (later - earlier) * multiplier
    row.working = f"({digits(later)} − {digits(earlier)})"
    if multiplier != 1:
        row.working += f" × {digits(multiplier)}"
    row.places.append(Place(row.block.grid.name, previous.index, column.index))
    row.when = _month_of_use(row.when)
    row.is_dated = True
    row.months = {}
    previous_month = _month_of_use(previous.cells.when(previous.index))
    if row.when and row.when.month and not _skips_a_month(previous_month, row.when):
        row.months = {(row.when.year, row.when.month): row.value}


def _date_order(row: Row) -> tuple[int, int, int]:
    when = row.when or When()
    return (when.year, when.month, when.day)


def differences(rows: list[Row], formula: Formula) -> list[Row]:
    """From a meter's successive readings, or from figures that run up through the year."""
    is_cumulative = formula.running == "cumulative"
    kept = []
    for readings in by_item([row for row in rows if not row.is_total]):
        if all(row.when and row.when.year for row in readings):
            readings.sort(key=_date_order)
        if is_cumulative:
            kept.append(readings[0])
        elif len(readings) == 1:
            readings[0].refuse(say("One reading alone gives no amount."))
        for previous, row in pairwise(readings):
            starts_a_new_year = is_cumulative and row.when and row.when.month == 1
            if not starts_a_new_year:
                _subtract_previous(row, previous, formula)
            kept.append(row)
    totals = [row for row in rows if row.is_total]
    return drop_rows(kept, totals, say("A total"))


def _covers(coarse: When, fine: When) -> bool:
    if coarse.length <= fine.length:
        return False
    if coarse.year and fine.year and coarse.year != fine.year:
        return False
    return coarse.is_year or coarse.month <= fine.month < coarse.month + coarse.length


def _mark_covering_periods(rows: list[Row], periods: set[When]) -> None:
    covering = set()
    for coarse in periods:
        if coarse.length > 1 and any(_covers(coarse, fine) for fine in periods):
            covering.add(coarse)
    for row in rows:
        if row.when in covering and not row.is_kept_by_user:
            row.is_total = True


def settle_longer_periods(rows: list[Row]) -> list[Row]:
    """一季度 below its three months is their total. Of 1-3月, 1-6月 and 1-12月, the last has it all."""
    superseded = []
    for item_rows in by_item([row for row in rows if row.is_dated]):
        periods = {row.when for row in item_rows if row.when and not row.is_total}
        starts = {(when.year, when.month or 1, when.day) for when in periods}
        each_has_its_own_period = len(periods) == len(item_rows)
        if len(starts) == 1 and len(periods) > 1 and each_has_its_own_period:
            longest = max(periods, key=lambda when: when.length)
            superseded += [row for row in item_rows if row.when != longest]
        else:
            _mark_covering_periods(item_rows, periods)
    return drop_rows(rows, superseded, say("A part of another figure"))


def _has_skipped_amounts(cells: Cells, first_row: int, last_row: int) -> bool:
    no_amount = say("No amount")
    spots = [remark.spot for remark in cells.interview.skipped if remark.spot and remark.text != no_amount]
    return any(spot.sheet == cells.block.sheet and first_row <= spot.row <= last_row for spot in spots)


def _should_add_up(total: Row, counted: list[Row], totals: list[Row]) -> bool:
    """Not so a subtotal, nor a total of rows of which some were left out or refused."""
    first_row = counted[0].index
    last_row = counted[-1].index
    years = {row.when.year for row in counted if row.when}
    if first_row < total.index < last_row or len(years) > 1:
        return False
    if total.cells.interview.refusals or _has_skipped_amounts(total.cells, first_row, last_row):
        return False
    if len(totals) > 1 and total.when and not total.when.is_year:
        return False
    previous_total = max((row.index for row in totals if row.index < total.index), default=-1)
    since_previous_total = [row for row in counted if previous_total < row.index < total.index]
    return not adds_up(total, since_previous_total)


def check_against_total(rows: list[Row]) -> list[Row]:
    """A column of months whose last row says otherwise has a slip in one or the other."""
    counted = [row for row in rows if not row.is_total]
    totals = [row for row in rows if row.is_total]
    if not counted or not totals:
        return rows
    total = max(totals, key=lambda row: row.value)
    if adds_up(total, counted) or not _should_add_up(total, counted, totals):
        return rows
    figures = {"sum": readable(total_in(total.unit, counted)), "total": readable(total.value)}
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


def _find_the_whole(rows: list[Row]) -> Row | None:
    """全厂 below the workshops, or an undated row at either end that is the sum of the others."""
    counted = [row for row in rows if not row.is_total]
    undated = [row for row in counted if not (row.when and row.is_dated) and not row.is_kept_by_user]
    if len(counted) < 2 or not undated:
        return None
    for row in undated:
        if row.label_says("whole"):
            return row
    has_a_named_total = len(counted) < len(rows)
    if has_a_named_total or len(counted) == 2:
        return None
    for row in (undated[0], undated[-1]):
        others = [other for other in counted if other is not row]
        if not row.label_says("part") and adds_up(row, others):
            return row
    return None


def ask_about_stages(rows: list[Row]) -> list[Row]:
    """Workshops in series each make the same goods, and those side by side each their own."""
    counted = [row for row in rows if not row.is_total]
    if len(counted) < 2 or counted[0].column.field != "output" or any(row.is_dated for row in counted):
        return rows
    first = counted[0]
    are_workshops = first.block.header.all("site") or all(row.label_says("part") for row in counted)
    if not are_workshops:
        return rows
    total = f"{readable(total_in(first.unit, counted))} {first.unit}"
    choices = [Choice(COUNT, say("Their sum: %(amount)s", amount=total))]
    for row in counted[-MOST_LABELS:]:
        workshop = " ".join(row.labels)
        choices.append(Choice(str(row.index), say("Only %(what)s", what=f"{workshop}: {row.quantity}")))
    text = say("Each workshop has an output. Which is that of the finished product?")
    addresses = [row.cell("amount") for row in counted]
    answer = first.cells.interview.choose(f"{first.block.key}.made", addresses, text, choices)
    if answer in ("", COUNT):
        return rows
    unchosen = [row for row in counted if str(row.index) != answer]
    return drop_rows(counted, unchosen, say("Left out by you"))


def ask_about_labels(rows: list[Row]) -> list[Row]:
    """Down a column go months, bills or workshops, which add up. Rows of anything else may not."""
    if whole := _find_the_whole(rows):
        whole.is_total = True
    counted = [row for row in rows if not row.is_total]
    doubtful = [row for row in counted if not (row.is_dated or row.is_kept_by_user or row.label_says("part"))]
    if not doubtful or len(counted) == 1:
        return rows
    first = doubtful[0]
    if first.block.header.all("site", "document", "movement"):
        return rows
    labels = {row: " ".join(row.labels) or row.cell("amount") for row in doubtful[:MOST_LABELS]}
    choices = [Choice(COUNT, say("Add up all the rows"))]
    if any(row.is_dated for row in counted):
        choices.append(Choice(SKIP, say("Only the rows with dates")))
    else:
        for row, label in labels.items():
            choices.append(Choice(str(row.index), say("Only %(what)s", what=f"{label}: {row.described}")))
    text = say("Can the rows be added up? One is “%(label)s”, with %(row)s.", label=labels[first], row=first.described)
    addresses = [row.cell("amount") for row in labels]
    answer = first.cells.interview.choose(f"{first.block.key}.labels", addresses, text, choices)
    if answer in ("", COUNT):
        return rows
    unchosen = [row for row in doubtful if str(row.index) != answer]
    return drop_rows(counted, unchosen, say("Left out by you"))
