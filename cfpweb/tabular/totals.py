"""Keeps a list from counting anything twice: totals under any name, 其中 rows, and a whole beside its parts."""

import re
from decimal import Decimal

from cfpweb.engine.numbers import plain
from cfpweb.engine.text import Text, say
from cfpweb.tabular import kinds
from cfpweb.tabular.asking import COUNT, SKIP, Choice
from cfpweb.tabular.cells import PERCENT
from cfpweb.tabular.columns import is_counted
from cfpweb.tabular.rows import Row, agree, digits, total_in
from cfpweb.tabular.words import folded, patterns, says, without_brackets

WHOLE, PARTS = "whole", "parts"
LONGEST_RUN = 60
LIKELY = Decimal("0.1")
_GENERIC = re.compile(r"[本全当]?[年月期页厂]度?|\d+|[()\d:、.]|消耗|用量|数量|重量|[总量]|以上|各项|grand|sub")


def is_kept_by_user(row: Row) -> bool:
    return row.cells.answer_for(row.index) == COUNT


def kind(row: Row) -> str:
    named = kinds.kind_by_name(row.name, row.dimension)
    return named or (kinds.ELECTRICITY if re.search("wh|度|瓦时", row.unit.lower()) else "")


def indent(row: Row) -> int:
    return row.block.grid.indents.get((row.index, row.column_of().index), 0)


def serial(row: Row) -> str:
    return row.cells.text(row.index, row.block.header.first("serial"))


def adds_up(whole: Row, parts: list[Row]) -> bool:
    return agree(whole.value, [part.value_in(whole.unit) for part in parts])


def drop_rows(rows: list[Row], dropped: list[Row], reason: Text) -> list[Row]:
    gone = {row for row in dropped if not is_kept_by_user(row)}
    for row in dropped:
        if row in gone:
            row.skip(reason)
    return [row for row in rows if row not in gone]


def whole_or_parts(whole: Row, parts: list[Row]) -> str:
    """Asks. While the question is open, nothing is saved, so it does not matter which is kept."""
    names = "、".join(part.name for part in parts[:3]) + ("…" if len(parts) > 3 else "")
    amount = f"{plain(float(total_in(whole.unit, parts)), 10)} {whole.unit}"
    choices = [
        Choice(WHOLE, say("Only %(what)s", what=whole.described)),
        Choice(PARTS, say("Only %(what)s", what=f"{names} {amount}")),
        Choice(COUNT, say("Both: they are separate")),
    ]
    text = say("“%(name)s” may include %(others)s. What is to be counted?", name=whole.name, others=names)
    key = f"{whole.block.key}.whole.{whole.index}.{whole.column.index}"
    return whole.cells.interview.choose(key, [row.cell("amount") for row in (whole, *parts)], text, choices)


def settle(rows: list[Row], whole: Row, parts: list[Row], kept: str) -> list[Row]:
    if kept == WHOLE:
        return drop_rows(rows, parts, say("A part of another figure"))
    return drop_rows(rows, [whole], say("A total")) if kept == PARTS else rows


def drop_named_totals(rows: list[Row]) -> list[Row]:
    """用电合计 stays where no other row is of electricity."""
    plain_rows = [row for row in rows if not row.is_total]
    dimensions, known = {row.dimension for row in plain_rows}, {kind(row) for row in plain_rows if row.unit}
    totals = []
    for n, row in enumerate(rows):
        if not row.is_total:
            continue
        subject = _GENERIC.sub("", patterns("rows")["total"].sub("", without_brackets(row.words)))
        own = kinds.kind_by_name(subject, row.dimension) if row.unit else ""
        is_alone = row.dimension not in dimensions or (own not in known and not _sum_beside(rows, n))
        if own in (*kinds.UTILITIES, kinds.FUEL, kinds.OUTPUT) and is_alone and not row.is_from_title:
            row.is_total = False
            dimensions.add(row.dimension)
            known.add(own)
        else:
            totals.append(row)
    return drop_rows(rows, totals, say("A total"))


def _is_of_which(row: Row) -> bool:
    return any(says("of_which", folded(label)) for label in row.cells.labels(row.index))


def _continues(row: Row, parent: Row, parts: list[Row]) -> bool | None:
    """Whether it is a further 其中 row, though only the first says so. None if that cannot be told."""
    if row.is_total or row.dimension != parent.dimension:
        return False
    if indent(row) > indent(parent) or (serial(parent) and not serial(row) and not serial(parts[0])):
        return True
    name = row.block.header.first("name")
    if (
        name
        and any((row.index, column) in row.block.grid.merged for column in range(name.index))
        and len(row.cells.labels(parts[0].index)) > 1
    ):
        return True
    if serial(row) or (indent(parts[0]) > indent(parent) and indent(row) == indent(parent)):
        return False
    if len(parts) >= LONGEST_RUN:
        return says("part", row.words) or None
    if adds_up(parent, [*parts, row]):
        return True if kind(parent) and kind(row) in ("", kind(parent)) else None
    if total_in(parent.unit, [*parts, row]) > parent.value:
        return False
    if says("part", row.words) and kind(row) in ("", kind(parent)):
        return True
    return None if kind(row) == kind(parent) != "" and kind(row) in kinds.UTILITIES else False


def drop_of_which(rows: list[Row]) -> list[Row]:
    kept: list[Row] = []
    parts: list[Row] = []
    for row in rows:
        parent = kept[-1] if kept else None
        is_part: bool | None = _is_of_which(row)
        if is_part and (parent is None or (parent.is_total and all(each.is_total for each in kept))):
            row.name = re.sub(r"^\W*(其中|of which)\W*", "", row.name, flags=re.IGNORECASE)
            is_part = False  # Nothing else details the total.
        elif not is_part and parent and parts:
            is_part = _continues(row, parent, parts)
        if is_part is None and parent:
            text = say("Is “%(row)s” a part of “%(whole)s”?", row=row.described, whole=parent.described)
            choices = [Choice(SKIP, say("Yes: leave it out")), Choice(COUNT, say("No: count it as well"))]
            key = f"{row.block.key}.part.{row.index}"
            is_part = row.cells.interview.choose(key, [row.cell()], text, choices) != COUNT
        if is_part and not is_kept_by_user(row):
            parts.append(row)
            row.skip(say("A part of another figure"))
        else:
            kept.append(row)
            parts = []
    return kept


def _run(whole: Row, others: list[Row]) -> list[Row]:
    """The nearest rows that add up to it. Those of another dimension may stand between."""
    run: list[Row] = []
    total = Decimal(0)
    for row in others:
        if row.is_total or not row.unit or (whole.unit and row.dimension != whole.dimension):
            continue
        run.append(row)
        total += row.value_in(whole.unit)
        if total > whole.value * Decimal("1.001"):
            break
        if total >= whole.value * Decimal("0.999") and adds_up(whole, run):
            return run
    return []


def _sum_beside(rows: list[Row], n: int) -> list[Row]:
    reach = len(rows) if n in (0, len(rows) - 1) else LONGEST_RUN
    runs = (_run(rows[n], rows[n + 1 : n + 1 + reach]), _run(rows[n], rows[max(0, n - reach) : n][::-1]))
    return max(runs, key=len)


def _is_round(row: Row) -> bool:
    return len(digits(row.value).replace(".", "").strip("0")) <= 1


def _chance(parts: list[Row], tries: int) -> Decimal:
    """Roughly, that in so many rows one equals the sum of its neighbours by accident."""
    last_digit = min(int(part.value.normalize().as_tuple().exponent) for part in parts)
    steps = sum((abs(part.value) for part in parts), Decimal(0)).scaleb(-last_digit) / len(parts)
    return 2 * tries / max(steps, Decimal(1))


def _is_like_its_parts(whole: Row, parts: list[Row]) -> bool:
    """湿法车间 beside 干法车间 is one more workshop, but 生产用电 may be them all."""
    return all(part.words[-2:] == whole.words[-2:] for part in parts) and not whole.words.startswith("生产")


def _verdict(rows: list[Row], whole: Row, parts: list[Row]) -> str:
    """What to keep of a row that equals the sum of its neighbours. Small whole numbers often do so by chance."""
    if not whole.name:
        return PARTS
    if says("heading", whole.words) and not says("heading", parts[0].words):
        is_numbered = re.match(r"\W?[一二三四五六七八九十]", serial(whole) or whole.name)
        return PARTS if len(parts) > 1 or is_numbered else whole_or_parts(whole, parts)
    if any(whole.name == whole.cells.text(whole.index, column) for column in whole.block.header.all("code")):
        return "" if is_counted(whole.unit) or _is_round(whole) else whole_or_parts(whole, parts)
    if len(parts) < 2:
        return ""
    if says("whole", whole.words) or re.search("(?<![量度力压位])计$", whole.words):
        return PARTS
    if serial(parts[0]) and not serial(whole):
        return PARTS
    if whole.unit == PERCENT or (
        all(says("part", row.words) for row in (whole, *parts)) and _is_like_its_parts(whole, parts)
    ):
        return ""
    is_utility = kind(whole) in (*kinds.UTILITIES, kinds.FUEL) and all(
        kind(part) in ("", kind(whole)) for part in parts
    )
    if is_utility and all(says("part", part.words) for part in parts) and not says("part", whole.words):
        return WHOLE
    is_same_thing = (is_utility and kind(whole) in kinds.UTILITIES) or all(whole.words in part.words for part in parts)
    is_same_thing = is_same_thing and any(part.words != whole.words for part in parts)  # Not several bills alike.
    has_serial_alone = bool(serial(whole)) and not any(map(serial, parts))
    peers = [row for row in rows if row.dimension == whole.dimension and not row.is_total]
    sums_them_all = len(parts) == len(peers) - 1 and not is_counted(whole.unit) and not all(map(_is_round, parts))
    if is_same_thing or has_serial_alone or sums_them_all or _chance(parts, len(peers)) < LIKELY:
        return whole_or_parts(whole, parts)
    return ""


def drop_unnamed_totals(rows: list[Row]) -> list[Row]:
    """Found by their arithmetic, from the smallest, so that subtotals are gone before the total of all is tried."""
    if not rows:
        return rows
    positions = {row: n for n, row in enumerate(rows)}
    suspects = rows
    if len(rows) > 10 * LONGEST_RUN:  # In so long a list, sums happen by chance.
        suspects = [row for row in rows if not row.name or says("whole", row.words) or says("heading", row.words)]
        suspects += [rows[0], rows[-1]]
    for whole in sorted(suspects, key=lambda row: row.value):
        if whole not in positions or whole.is_total or whole.is_dated or is_kept_by_user(whole) or whole.value <= 0:
            continue
        if (parts := _sum_beside(rows, positions[whole])) and (kept := _verdict(rows, whole, parts)):
            rows = settle(rows, whole, parts, kept)
            positions = {row: n for n, row in enumerate(rows)}
    return rows


def drop_intensities(rows: list[Row]) -> list[Row]:
    """单位产品电耗 below the year's totals repeats one of them."""
    per_product = [row for row in rows if row.basis and not row.basis.totals]
    if not 0 < len(per_product) < len(rows):
        return rows
    in_totals = {kind(row) for row in set(rows) - set(per_product)} - {""}
    repeating = [row for row in per_product if says("intensity", row.words) or kind(row) in in_totals]
    return drop_rows(rows, repeating, say("Worked out from other rows"))
