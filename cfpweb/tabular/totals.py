"""Keeps a list from counting anything twice: totals under any name, 其中 rows, and a whole beside its parts."""

import re
from decimal import Decimal

from cfpweb.engine.text import Text, say
from cfpweb.tabular import kinds
from cfpweb.tabular.asking import COUNT, SKIP, Choice
from cfpweb.tabular.cells import PERCENT
from cfpweb.tabular.columns import is_counted, is_electrical
from cfpweb.tabular.rows import Row, agree, digits, last_digit_exponent, readable, total_in
from cfpweb.tabular.words import patterns, says, without_brackets

WHOLE = "whole"
PARTS = "parts"
LONGEST_RUN = 60
LIKELY = Decimal("0.1")
_GENERIC = re.compile(r"[本全当]?[年月期页厂]度?|\d+|[()\d:、.]|消耗|用量|数量|重量|[总量]|以上|各项|grand|sub")


def apparent_kind(row: Row) -> str:
    """By its name and unit alone, for the steps that come before its kind is settled."""
    if kind := kinds.kind_by_name(row.name, row.dimension):
        return kind
    return kinds.ELECTRICITY if is_electrical(row.unit) else ""


def may_be_of_same_kind(part: Row, whole: Row) -> bool:
    return apparent_kind(part) in ("", apparent_kind(whole))


def _indent(row: Row) -> int:
    return row.block.grid.indents.get((row.index, row.column_of().index), 0)


def _serial(row: Row) -> str:
    return row.cells.text(row.index, row.block.header.first("serial"))


def adds_up(whole: Row, parts: list[Row]) -> bool:
    return agree(whole.value, [part.value_in(whole.unit) for part in parts])


def drop_rows(rows: list[Row], unwanted: list[Row], reason: Text) -> list[Row]:
    """Gives the rows that are left. Those that the user has said to count stay."""
    dropped = set()
    for row in unwanted:
        if not row.is_kept_by_user:
            row.skip(reason)
            dropped.add(row)
    return [row for row in rows if row not in dropped]


def ask_whole_or_parts(whole: Row, parts: list[Row]) -> str:
    """While the question is open, nothing is saved, so it does not matter which is kept."""
    names = "、".join(part.name for part in parts[:3])
    if len(parts) > 3:
        names += "…"
    amount = f"{readable(total_in(whole.unit, parts))} {whole.unit}"
    choices = [
        Choice(WHOLE, say("Only %(what)s", what=whole.described)),
        Choice(PARTS, say("Only %(what)s", what=f"{names} {amount}")),
        Choice(COUNT, say("Both: they are separate")),
    ]
    text = say("“%(name)s” may include %(others)s. What is to be counted?", name=whole.name, others=names)
    key = f"{whole.block.key}.whole.{whole.index}.{whole.column.index}"
    return whole.cells.interview.choose(key, [row.cell("amount") for row in (whole, *parts)], text, choices)


def keep_whole_or_parts(rows: list[Row], whole: Row, parts: list[Row], kept: str) -> list[Row]:
    if kept == WHOLE:
        return drop_rows(rows, parts, say("A part of another figure"))
    if kept == PARTS:
        return drop_rows(rows, [whole], say("A total"))
    return rows


def _kind_totalled(total: Row) -> str:
    """Electricity, for 用电合计."""
    if not total.unit:
        return ""
    subject = patterns("rows")["total"].sub("", without_brackets(total.words))
    return kinds.kind_by_name(_GENERIC.sub("", subject), total.dimension)


def drop_named_totals(rows: list[Row]) -> list[Row]:
    """用电合计 stays where no other row is of electricity."""
    items = [row for row in rows if not row.is_total]
    listed_dimensions = {row.dimension for row in items}
    listed_kinds = {apparent_kind(row) for row in items if row.unit}
    totals = []
    for position, row in enumerate(rows):
        if not row.is_total:
            continue
        kind = _kind_totalled(row)
        may_stay = kind in (*kinds.UTILITIES_AND_FUEL, kinds.OUTPUT) and not row.is_from_title
        has_detail = row.dimension in listed_dimensions and (kind in listed_kinds or _parts_beside(rows, position))
        if may_stay and not has_detail:
            row.is_total = False
            listed_dimensions.add(row.dimension)
            listed_kinds.add(kind)
        else:
            totals.append(row)
    return drop_rows(rows, totals, say("A total"))


def _is_under_merged_label(row: Row) -> bool:
    name_column = row.block.header.first("name")
    if name_column is None:
        return False
    return any((row.index, column) in row.block.grid.merged for column in range(name_column.index))


def _is_part_by_layout(row: Row, parent: Row, first_part: Row) -> bool | None:
    """None if its indent, its number and the merged cells do not tell."""
    if _indent(row) > _indent(parent):
        return True
    if _serial(parent) and not _serial(row) and not _serial(first_part):
        return True
    if _is_under_merged_label(row) and len(first_part.labels) > 1:
        return True
    if _serial(row):
        return False
    if _indent(first_part) > _indent(parent) and _indent(row) == _indent(parent):
        return False
    return None


def _is_further_part(row: Row, parent: Row, parts: list[Row]) -> bool | None:
    """Whether it is a further 其中 row, though only the first says so. None if that cannot be told."""
    if row.is_total or row.dimension != parent.dimension:
        return False
    by_layout = _is_part_by_layout(row, parent, parts[0])
    if by_layout is not None:
        return by_layout
    if len(parts) >= LONGEST_RUN:
        return True if says("part", row.words) else None
    parent_kind = apparent_kind(parent)
    if adds_up(parent, [*parts, row]):
        return True if parent_kind and may_be_of_same_kind(row, parent) else None
    if total_in(parent.unit, [*parts, row]) > parent.value:
        return False
    if says("part", row.words) and may_be_of_same_kind(row, parent):
        return True
    if parent_kind in kinds.UTILITIES and apparent_kind(row) == parent_kind:
        return None
    return False


def _ask_if_part(row: Row, parent: Row) -> bool:
    text = say("Is “%(row)s” a part of “%(whole)s”?", row=row.described, whole=parent.described)
    choices = [Choice(SKIP, say("Yes: leave it out")), Choice(COUNT, say("No: count it as well"))]
    return row.cells.interview.choose(f"{row.block.key}.part.{row.index}", [row.cell()], text, choices) != COUNT


def drop_of_which(rows: list[Row]) -> list[Row]:
    kept: list[Row] = []
    parts: list[Row] = []  # Of the last row that was kept.
    for row in rows:
        is_part: bool | None = row.label_says("of_which")
        if is_part and all(earlier.is_total for earlier in reversed(kept)):
            row.name = re.sub(r"^\W*(其中|of which)\W*", "", row.name, flags=re.IGNORECASE)
            is_part = False  # Nothing else details the total.
        elif not is_part and parts:
            is_part = _is_further_part(row, kept[-1], parts)
            if is_part is None:
                is_part = _ask_if_part(row, kept[-1])
        if is_part and not row.is_kept_by_user:
            parts.append(row)
            row.skip(say("A part of another figure"))
        else:
            kept.append(row)
            parts = []
    return kept


def _run_adding_up(whole: Row, neighbours: list[Row]) -> list[Row]:
    """The nearest rows that add up to it. Those of another dimension may stand between."""
    run: list[Row] = []
    total = Decimal(0)
    for row in neighbours:
        if row.is_total or not row.unit:
            continue
        if whole.unit and row.dimension != whole.dimension:
            continue
        run.append(row)
        total += row.value_in(whole.unit)
        if total > whole.value * Decimal("1.001"):
            break
        if total >= whole.value * Decimal("0.999") and adds_up(whole, run):
            return run
    return []


def _parts_beside(rows: list[Row], position: int) -> list[Row]:
    """The longer of the runs, below it and above it, that add up to the row at this position."""
    is_at_an_end = position in (0, len(rows) - 1)
    reach = len(rows) if is_at_an_end else LONGEST_RUN
    below = rows[position + 1 : position + 1 + reach]
    above = rows[max(0, position - reach) : position]
    above.reverse()
    whole = rows[position]
    return max(_run_adding_up(whole, below), _run_adding_up(whole, above), key=len)


def _is_round(row: Row) -> bool:
    return len(digits(row.value).replace(".", "").strip("0")) <= 1


def _chance_of_accident(parts: list[Row], tries: int) -> Decimal:
    """Roughly, that in so many rows one equals the sum of its neighbours by accident."""
    last_digit = min(last_digit_exponent(part.value) for part in parts)
    size = sum((abs(part.value) for part in parts), Decimal(0))
    steps = size.scaleb(-last_digit) / len(parts)
    return 2 * tries / max(steps, Decimal(1))


def _is_one_more_workshop(whole: Row, parts: list[Row]) -> bool:
    """So is 湿法车间 beside 干法车间, but 生产用电 may be them all."""
    if not all(says("part", row.words) for row in (whole, *parts)):
        return False
    return all(part.words[-2:] == whole.words[-2:] for part in parts) and not whole.words.startswith("生产")


def _are_of_one_supply(whole: Row, parts: list[Row]) -> bool:
    return apparent_kind(whole) in kinds.UTILITIES_AND_FUEL and all(may_be_of_same_kind(part, whole) for part in parts)


def _are_the_same_thing(whole: Row, parts: list[Row]) -> bool:
    if all(part.words == whole.words for part in parts):
        return False  # Several bills alike.
    if apparent_kind(whole) in kinds.UTILITIES and _are_of_one_supply(whole, parts):
        return True
    return all(whole.words in part.words for part in parts)


def _is_worth_asking(rows: list[Row], whole: Row, parts: list[Row]) -> bool:
    if _are_the_same_thing(whole, parts):
        return True
    if _serial(whole) and not any(map(_serial, parts)):
        return True
    peers = [row for row in rows if row.dimension == whole.dimension and not row.is_total]
    sums_them_all = len(parts) == len(peers) - 1
    if sums_them_all and not is_counted(whole.unit) and not all(map(_is_round, parts)):
        return True
    return _chance_of_accident(parts, len(peers)) < LIKELY


def _which_to_keep(rows: list[Row], whole: Row, parts: list[Row]) -> str:
    """Of a row that equals the sum of its neighbours; "" for both. Small whole numbers often do so by chance."""
    if not whole.name:
        return PARTS
    if says("heading", whole.words) and not says("heading", parts[0].words):
        is_numbered = re.match(r"\W?[一二三四五六七八九十]", _serial(whole) or whole.name)
        if len(parts) > 1 or is_numbered:
            return PARTS
        return ask_whole_or_parts(whole, parts)
    is_named_by_its_code = whole.name in whole.texts("code")
    if is_named_by_its_code:
        if is_counted(whole.unit) or _is_round(whole):
            return ""
        return ask_whole_or_parts(whole, parts)
    if len(parts) < 2:
        return ""
    if says("whole", whole.words) or re.search("(?<![量度力压位])计$", whole.words):
        return PARTS
    if _serial(parts[0]) and not _serial(whole):
        return PARTS
    if whole.unit == PERCENT or _is_one_more_workshop(whole, parts):
        return ""
    are_its_uses = all(says("part", part.words) for part in parts) and not says("part", whole.words)
    if are_its_uses and _are_of_one_supply(whole, parts):
        return WHOLE
    if _is_worth_asking(rows, whole, parts):
        return ask_whole_or_parts(whole, parts)
    return ""


def _possible_totals(rows: list[Row]) -> list[Row]:
    if len(rows) <= 10 * LONGEST_RUN:
        return rows
    # In so long a list, sums happen by chance.
    by_name = [row for row in rows if not row.name or says("whole", row.words) or says("heading", row.words)]
    return [*by_name, rows[0], rows[-1]]


def drop_unnamed_totals(rows: list[Row]) -> list[Row]:
    """Found by their arithmetic, from the smallest, so that subtotals are gone before the total of all is tried."""
    positions = {row: position for position, row in enumerate(rows)}
    for whole in sorted(_possible_totals(rows), key=lambda row: row.value):
        if whole not in positions:
            continue  # Dropped already.
        if whole.is_total or whole.is_dated or whole.is_kept_by_user or whole.value <= 0:
            continue
        parts = _parts_beside(rows, positions[whole])
        if not parts:
            continue
        if kept := _which_to_keep(rows, whole, parts):
            rows = keep_whole_or_parts(rows, whole, parts, kept)
            positions = {row: position for position, row in enumerate(rows)}
    return rows


def drop_intensities(rows: list[Row]) -> list[Row]:
    """单位产品电耗 below the year's totals repeats one of them."""
    per_product = [row for row in rows if row.is_per_product]
    if not per_product or len(per_product) == len(rows):
        return rows
    kinds_in_totals = {apparent_kind(row) for row in rows if not row.is_per_product} - {""}
    repeating = [row for row in per_product if says("intensity", row.words) or apparent_kind(row) in kinds_in_totals]
    return drop_rows(rows, repeating, say("Worked out from other rows"))
