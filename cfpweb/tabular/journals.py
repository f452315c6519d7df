"""Sums a run of bills, deliveries or months by item, with returns netted and no period counted twice."""

import re
from collections import defaultdict
from decimal import Decimal

from cfpweb.engine.numbers import plain
from cfpweb.engine.text import say
from cfpweb.tabular.asking import COUNT, SKIP, Choice, leave_out
from cfpweb.tabular.formulas import Formula
from cfpweb.tabular.periods import When
from cfpweb.tabular.rows import Row, digits, summed, total_in
from cfpweb.tabular.totals import adds_up, is_forced, without
from cfpweb.tabular.values import negative
from cfpweb.tabular.words import first_found, folded, says

_BACK = ("return", "refund", "reversal")
_RETURNED = re.compile(r"[(（\-\s]*(退料|退货|退库|退回|红冲|冲红|returns?|returned)[)）]?", re.IGNORECASE)
_USED = re.compile("消耗|耗用|使用|consum|used")


def by_item(rows: list[Row]) -> list[list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row.item].append(row)
    return list(groups.values())


def _negate(row: Row) -> None:
    row.value = -row.value
    row.working = f"-{row.term}" if row.working else ""
    row.months = {month: -figure for month, figure in row.months.items()}


def _movement(row: Row) -> str:
    texts = [folded(row.cells.text(row.index, column)) for column in row.block.header.all("movement")]
    notes = [folded(row.cells.text(row.index, column)) for column in row.block.header.all("note")]
    for text in [*texts, *notes]:
        if text in notes and len(text) > 12:
            continue
        if re.search("期初|年初|上年结|opening", text):
            return "opening"
        if says("stock", text):
            return "closing"
        found = first_found("movements", text) or ("issue" if _USED.search(text) else "")
        is_telling = found in _BACK or (found in ("issue", "purchase") and len(text) <= 4)
        if found and (text in texts or is_telling):
            return found
    return ""


def _net(rows: list[Row], moves: dict[Row, str], counted: str) -> list[Row]:
    """One item's rows. `counted` is the movement that is its amount."""
    back = {"issue": ("return", "reversal"), "purchase": ("refund", "return", "reversal")}.get(counted, _BACK)
    forward = [row for row in rows if moves[row] in (counted, "") or is_forced(row)]
    stocks = [row for row in rows if moves[row] in ("opening", "closing")]
    if counted != "purchase" or len(stocks) != 2 or moves[stocks[0]] == moves[stocks[1]]:
        stocks = []
    if counted == "issue" and forward and all(row.value <= 0 for row in forward):
        for row in forward:  # As an ERP signs what leaves the store.
            _negate(row)
    kept = []
    for row in rows:
        is_back = moves[row] in back or (row in stocks and moves[row] == "closing")
        if is_back and row.value > 0:
            _negate(row)
        if is_back or row in stocks or moves[row] in (counted, "") or is_forced(row):
            row.is_dated = True
            row.months = {} if stocks else row.months
            kept.append(row)
        elif moves[row] in ("purchase", "refund"):
            row.skip(say("A purchase; what was issued is counted"))
        else:
            row.skip(say("Stock or a transfer, not use"))
    return kept


def net_movements(rows: list[Row]) -> list[Row]:
    names = {row.words for row in rows}
    moves = {}
    for row in rows:
        bare = _RETURNED.sub("", row.name)
        is_return = bare != row.name and folded(bare) in names and not row.is_from_title
        row.name = bare if is_return else row.name
        moves[row] = "reversal" if is_return else "" if row.is_total else _movement(row)
    kinds = set(moves.values())
    is_journal = rows and (rows[0].block.header.all("movement") or any(row.is_dated for row in rows))
    if not kinds & set(_BACK) and not (is_journal and kinds - {""}):
        return rows
    counted = "issue" if "issue" in kinds else "purchase" if "purchase" in kinds else ""
    kept = {row for own in by_item(rows) for row in _net(own, moves, counted)}
    return [row for row in rows if row in kept]


def drop_stock_rows(rows: list[Row]) -> list[Row]:
    def is_stock(row: Row) -> bool:
        return any(says("stock", folded(label)) for label in row.cells.labels(row.index) or [row.name])

    stock = [row for row in rows if not row.block.header.all("movement") and is_stock(row)]
    return without(rows, stock, say("Stock or a transfer, not use"))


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
        if row.when and row.when.month or is_forced(row) or len(counted) < 2:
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


def ask_about_repeats(rows: list[Row]) -> list[Row]:
    """The same item and amount under the same document's number."""
    first_of: dict[tuple[object, ...], Row] = {}
    repeats = []
    for row in rows:
        document = row.cells.text(row.index, row.block.header.first("document"))
        if (
            document
            and first_of.setdefault((row.item, row.value, document, row.when), row) is not row
            and not is_forced(row)
        ):
            repeats.append(row)
    if not repeats:
        return rows
    text = say("“%(row)s” is there twice under one number. Does it count twice?", row=repeats[0].described)
    choices = [Choice(SKIP, say("Count it once")), Choice(COUNT, say("Count both"))]
    answer = repeats[0].cells.interview.choose(
        f"{repeats[0].block.key}.repeats", [row.cell() for row in repeats], text, choices
    )
    return without(rows, repeats, say("Entered twice")) if answer == SKIP else rows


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
    return [total] if answer == "mean" else []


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
