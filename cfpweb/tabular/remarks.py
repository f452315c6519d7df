"""Words beside a table's figures that change what they mean: 每月, 6台/箱, 单位为kg, 倍率：200, 半成品."""

import re
from decimal import Decimal

from cfpweb.engine.text import say
from cfpweb.engine.units import is_unit, ratio
from cfpweb.tabular.asking import COUNT, SKIP, Choice
from cfpweb.tabular.blocks import Block
from cfpweb.tabular.formulas import Formula
from cfpweb.tabular.kinds import OUTPUT
from cfpweb.tabular.rows import Place, Row, digits
from cfpweb.tabular.totals import drop_rows
from cfpweb.tabular.words import folded, simplified

_INTERVALS = {
    "month": re.compile(
        "^(每月|月均|月平均|monthly|permonth)(用量|值|数)?$|(为|按|是)(每月|月均|月平均)|(月均|月平均)(用量|消耗|耗|值)"
    ),
    "day": re.compile(
        "^(每[日天]|日均|日平均|daily|perday)(用量|值|数)?$|(为|按|是)(每[日天]|日均|日平均)|(日均|日平均)(用量|消耗|耗|值)"
    ),
}
_INTERVALS_IN_A_NAME = {
    "month": re.compile("每月|月均|月平均|^月[耗用][电水气汽量]|monthly|permonth"),
    "day": re.compile("每[日天]|日均|日平均|^日耗|^日用[电水气汽量]|daily|perday"),
}
_RECOVERED = re.compile("(回收|回用|循环利?用?)量$|循环水量?$|折[百纯干]")
_MULTIPLIER = re.compile(r"(?:倍率|变比|倍数|multiplier)[:为=]?(\d+(?:\.\d+)?)(?:a?[/:](\d+))?")
_PACKED = re.compile(
    r"(\d+)[台件个套只袋包盒瓶片支双](?:装?/|每|一)[箱托盒袋包板]|每[箱托]装?(\d+)|(\d+)(?:pcs|units?)(?:/|per)(?:carton|ctn|box|pallet)"
)
_OTHER_UNIT = re.compile(r"(?:单位[为是:]?|unit[: ])\s*([^\s,;。]+)|[以按](.{1,4}?)计")
_SEMI_FINISHED = re.compile("半成品|在制品|中间产?品|semi-?finished")
_RETURNED = re.compile(r"(退[料库回货还]|return|转供|外供|[含括].{0,6}(租户|宿舍|食堂|其他))\D{0,6}\d|含转供")


def _notes(row: Row) -> list[str]:
    return [text for text in row.texts("note") if text]


def stated_multiplier(block: Block) -> Decimal | None:
    """A meter's, written once above its readings. A transformer of 400/5 multiplies by 80."""
    for title in [*reversed(block.captions), *block.sheet_captions[:-1]]:
        match = _MULTIPLIER.search(folded(title))
        if not match:
            continue
        numerator = Decimal(match[1])
        denominator = int(match[2] or 1)
        if numerator and denominator:
            return numerator / denominator
    return None


def interval_in(texts: list[str]) -> str:
    """Gives "month" or "day" if they say that figures are for one."""
    for interval, pattern in _INTERVALS.items():
        if any(pattern.search(folded(text)) for text in texts):
            return interval
    return ""


def interval_in_notes(row: Row) -> str:
    return interval_in(_notes(row))


def interval_in_name(row: Row) -> str:
    for interval, pattern in _INTERVALS_IN_A_NAME.items():
        if pattern.search(row.words):
            return interval
    return ""


def _ask_about_packing(row: Row, note: str) -> None:
    """One carton beside 6台/箱 may be a sixth of a carton."""
    match = _PACKED.search(folded(note))
    is_for_the_period = row.is_dated or (row.basis and row.basis.totals)
    if not match or is_for_the_period:
        return
    count = Decimal(match[1] or match[2] or match[3])
    count_columns = row.block.header.all("quantity", "pieces", "consumption")
    is_one_pack = any(row.cells.value_or_none(row.index, column) == 1 for column in count_columns)
    if count <= 1 or not is_one_pack:
        return
    choices = [
        Choice("share", say("Its share: %(row)s ÷ %(count)s", row=row.quantity, count=count)),
        Choice(COUNT, say("All of it: %(amount)s", amount=row.quantity)),
    ]
    text = say("“%(name)s” has the remark “%(note)s”. How much goes to one product?", name=row.name, note=note[:60])
    answer = row.cells.interview.choose(f"{row.block.key}.packed.{row.index}", [row.cell("note")], text, choices)
    if answer == "share":
        row.times(1 / count, f"÷ {count}")


def _ask_about_other_unit(row: Row, note: str) -> None:
    match = _OTHER_UNIT.search(simplified(note))
    if not match:
        return
    called_the_unit, reckoned_in = match.groups()  # 单位为kg, or 按kg计.
    noted_unit = called_the_unit or reckoned_in
    if not is_unit(noted_unit) or not is_unit(row.unit):
        return
    factor = ratio(noted_unit, row.unit)
    if factor == 1 or (reckoned_in and not factor):
        return
    choices = [
        Choice(unit, say("%(title)s: %(amount)s", title=row.name, amount=f"{digits(row.value)} {unit}"))
        for unit in (noted_unit, row.unit)
    ]
    text = say("The row has two units, %(one)s and %(other)s.", one=row.unit, other=noted_unit)
    answer = row.cells.interview.choose(f"{row.block.key}.remarked.{row.index}", [row.cell("note")], text, choices)
    if answer:
        row.unit = answer


def apply_notes(rows: list[Row], formula: Formula) -> None:
    for row in rows:
        if row.is_total or row.is_from_title:
            continue
        for note in _notes(row):
            if not formula.over:
                _ask_about_packing(row, note)
            _ask_about_other_unit(row, note)
            if _RETURNED.search(folded(note)):
                cell = row.cell("note")
                warning = say("%(cell)s says “%(note)s”. Nothing is taken off for that.", cell=cell, note=note[:60])
                row.notes.append(warning)


def _may_be_made_here(row: Row) -> bool:
    if not _SEMI_FINISHED.search(folded(f"{row.section}{row.name}{row.more.get('flow')}")):
        return False
    return not row.is_kept_by_user and not row.block.header.all("level", "parent")


def ask_about_semi_finished(rows: list[Row]) -> list[Row]:
    """What the plant makes of the other rows would count them a second time."""
    semi_finished = [row for row in rows if _may_be_made_here(row)]
    if not semi_finished or len(semi_finished) == len(rows):
        return rows
    first = semi_finished[0]
    text = say("“%(row)s” is semi-finished. Is it made here, of the other materials?", row=first.described)
    choices = [Choice(SKIP, say("Yes: leave it out")), Choice(COUNT, say("No: count it as well"))]
    addresses = [row.cell() for row in semi_finished[:10]]
    if first.cells.interview.choose(f"{first.block.key}.semi", addresses, text, choices) == SKIP:
        return drop_rows(rows, semi_finished, say("Made of other rows"))
    return rows


def ask_about_recovery(rows: list[Row]) -> list[Row]:
    """What is recovered, goes round, or restates a solution as its pure substance, is seldom taken in as well."""
    if len(rows) < 2:
        return rows
    recovered = [row for row in rows if _RECOVERED.search(row.words) and not row.is_kept_by_user]
    for row in recovered[:50]:
        text = say("Is “%(row)s” taken in besides the other rows?", row=row.described)
        choices = [Choice(SKIP, say("No: leave it out")), Choice(COUNT, say("Yes: count it as well"))]
        key = f"{row.block.key}.besides.{row.index}.{row.column.index}"
        if row.cells.interview.choose(key, [row.cell()], text, choices) == SKIP:
            rows = drop_rows(rows, [row], say("Left out by you"))
    return rows


def as_produced(row: Row) -> None:
    """In a ledger of finished goods, what was made is what came in, and not what was sent out."""
    if row.kind != OUTPUT or row.is_dated or row.is_from_title:
        return
    receipts = row.block.header.first("purchase")
    if receipts is None or row.column.field not in ("issue", "opening"):
        return
    figure = Formula((receipts,)).figure_or_none(row.cells, row.index)
    if figure is None or figure.value < 0:
        return
    row.value = figure.value
    row.working = ""
    row.months = {}
    row.column = receipts
    row.places = [Place(row.block.grid.name, row.index, receipts.index)]
