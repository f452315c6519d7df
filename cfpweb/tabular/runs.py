"""A column of months or of workshops: successive readings, longer periods among them, and their total."""

from decimal import Decimal

from cfpweb.engine.numbers import plain
from cfpweb.engine.text import say
from cfpweb.tabular.asking import COUNT, SKIP, Choice
from cfpweb.tabular.formulas import Formula
from cfpweb.tabular.periods import When
from cfpweb.tabular.rows import Row, by_item, digits, total_in
from cfpweb.tabular.totals import adds_up, is_forced, without
from cfpweb.tabular.words import folded, says


def differences(rows: list[Row], formula: Formula) -> list[Row]:
    """From a meter's successive readings, or from figures that run up through the year."""
    kept = []
    for own in by_item([row for row in rows if not row.is_total]):
        if all(row.when for row in own):
            own.sort(key=lambda row: row.when[:3] if row.when else ())
        states = [
            (row.value, row.cells.peek(row.index, formula.plus[0]) or Decimal(0), list(row.places)) for row in own
        ]
        if formula.running == "cumulative":
            kept.append(own[0])
        elif len(own) == 1:
            own[0].refuse(say("One reading alone gives no amount."))
        for n, row in enumerate(own[1:]):
            (_before, earlier, places), (after, later, _places) = states[n], states[n + 1]
            if formula.running == "cumulative" and row.when and row.when.month == 1:
                kept.append(row)
                continue
            if later < earlier:
                row.refuse(say("This figure is below the one before it (%(value)s).", value=digits(earlier)))
            multiplier = after / later if later else Decimal(1)
            row.value, row.places = (later - earlier) * multiplier, [*places, *row.places]
            row.working = f"({digits(later)} − {digits(earlier)})" + (
                f" × {digits(multiplier)}" if multiplier != 1 else ""
            )
            if row.when and 0 < row.when.day <= 5:  # Read on the first, so it is last month's.
                year, month = divmod(row.when.ordinal - 2, 12)
                row.when = When(max(year, 0), month + 1)
            previous = own[n].when
            is_a_month = (
                row.when
                and row.when.month
                and (not previous or not previous.month or (row.when.ordinal - previous.ordinal) % 12 <= 1)
            )
            row.months = {(row.when.year, row.when.month): row.value} if row.when and is_a_month else {}
            row.is_dated = True
            kept.append(row)
    return without(kept, [row for row in rows if row.is_total], say("A total"))


def _covers(coarse: When, fine: When) -> bool:
    if coarse.length <= fine.length or (coarse.year and fine.year and coarse.year != fine.year):
        return False
    return coarse.is_year or coarse.month <= fine.month < coarse.month + coarse.length


def settle_longer_periods(rows: list[Row]) -> list[Row]:
    """一季度 below its three months is their total. Of 1-3月, 1-6月 and 1-12月, the last has it all."""
    earlier = []
    for own in by_item(rows):
        periods = {row.when for row in own if row.when and row.is_dated and not row.is_total}
        if (
            len(periods) > 1
            and len({(when.year, when.month or 1, when.day) for when in periods}) == 1
            and len(periods) == len(own)
        ):
            longest = max(periods, key=lambda when: when.length)
            earlier += [row for row in own if row.when != longest]
            continue
        covering = {
            coarse for coarse in periods if coarse.length > 1 and any(_covers(coarse, fine) for fine in periods)
        }
        for row in own:
            row.is_total = row.is_total or (row.when in covering and not is_forced(row))
    return without(rows, earlier, say("A part of another figure"))


def check_against_total(rows: list[Row]) -> list[Row]:
    """A column of months whose last row says otherwise has a slip in one or the other."""
    counted, totals = [row for row in rows if not row.is_total], [row for row in rows if row.is_total]
    if not counted or not totals or not all(row.is_from_title for row in rows):
        return rows
    years = {row.when.year for row in counted if row.when}
    total = max(totals, key=lambda row: row.value)
    is_of_all = len(totals) == 1 or not total.when or total.when.is_year
    left_out = any(
        each.spot
        and each.spot.sheet == total.block.sheet
        and counted[0].index <= each.spot.row <= counted[-1].index
        and each.text != say("No amount")
        for each in total.cells.interview.skipped
    )
    is_subtotal = counted[0].index < total.index < counted[-1].index or adds_up(
        total,
        [
            row
            for row in counted
            if row.index < total.index
            and row.index > max((each.index for each in totals if each.index < total.index), default=-1)
        ],
    )
    if (
        adds_up(total, counted)
        or not is_of_all
        or len(years) > 1
        or left_out
        or is_subtotal
        or total.cells.interview.refusals
    ):
        return rows
    figures = {"sum": plain(float(total_in(total.unit, counted)), 10), "total": plain(total.amount, 10)}
    choices = [
        Choice("rows", say("The rows: %(name)s %(sum)s %(unit)s", name=total.name, unit=total.unit, **figures)),
        Choice("total", say("The total: %(name)s %(total)s %(unit)s", name=total.name, unit=total.unit, **figures)),
    ]
    text = say("The rows add up to %(sum)s, but the total says %(total)s. Which is right?", **figures)
    if (
        total.cells.interview.choose(
            f"{total.block.key}.sum.{total.column.index}", [total.cell("amount")], text, choices
        )
        != "total"
    ):
        return rows
    total.is_total = False
    return without(rows, counted, say("A part of another figure"))


def _mark_wholes(rows: list[Row]) -> None:
    """全厂 below the workshops, or any undated row at either end that is the sum of the others."""
    counted = [row for row in rows if not row.is_total]
    for row in counted:
        if (row.when and row.when.month) or is_forced(row) or len(counted) < 2:
            continue
        is_called_so = any(says("whole", folded(label)) for label in row.cells.labels(row.index))
        is_at_an_end = len(counted) > 2 and row in (counted[0], counted[-1]) and not (row.when and row.is_dated)
        if is_called_so or (is_at_an_end and adds_up(row, [each for each in counted if each is not row])):
            row.is_total = True
            return


def ask_about_labels(rows: list[Row]) -> list[Row]:
    """Down a column go months, bills or workshops, which add up. Rows of anything else may not."""
    _mark_wholes(rows)
    odd = []
    for row in rows:
        labels = [folded(label) for label in row.cells.labels(row.index)]
        is_known = row.when or row.is_total or is_forced(row) or row.block.header.all("site", "document", "movement")
        name = row.block.header.first("name")
        if (
            not is_known
            and not any(says("part", label) for label in labels)
            and not (name and name.was == "product" and len(rows) == 1)
        ):
            odd.append(row)
    if not odd or len(rows) == 1:
        return rows
    first, dated = odd[0], [row for row in rows if row.when and not row.is_total]
    if len(odd) == 1 and dated and adds_up(first, dated):
        first.is_total = True
        return rows
    choices = [Choice(COUNT, say("Add up all the rows"))]
    labelled = {row: " ".join(row.cells.labels(row.index)) or row.cell("amount") for row in odd}
    if dated:
        choices.append(Choice(SKIP, say("Only the rows with dates")))
    else:
        choices += [
            Choice(str(row.index), say("Only %(what)s", what=f"{label}: {row.described}"))
            for row, label in list(labelled.items())[:12]
        ]
    text = say(
        "Can the rows be added up? One is “%(label)s”, with %(row)s.", label=labelled[first], row=first.described
    )
    answer = first.cells.interview.choose(
        f"{first.block.key}.labels", [row.cell("amount") for row in odd], text, choices
    )
    if answer in ("", COUNT):
        return rows
    return [
        row
        for row in without(rows, [row for row in odd if str(row.index) != answer], say("Left out by you"))
        if not row.is_total
    ]
