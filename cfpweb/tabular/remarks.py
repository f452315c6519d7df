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
from cfpweb.tabular.totals import drop_rows, is_kept_by_user
from cfpweb.tabular.words import folded, simplified

_EVERY = {
    "month": re.compile(
        "^(每月|月均|月平均|monthly|permonth)(用量|值|数)?$|(为|按|是)(每月|月均|月平均)|(月均|月平均)(用量|消耗|耗|值)"
    ),
    "day": re.compile(
        "^(每[日天]|日均|日平均|daily|perday)(用量|值|数)?$|(为|按|是)(每[日天]|日均|日平均)|(日均|日平均)(用量|消耗|耗|值)"
    ),
}
_EVERY_IN_A_NAME = {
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
    return [text for column in row.block.header.all("note") if (text := row.cells.text(row.index, column))]


def stated_multiplier(block: Block) -> Decimal | None:
    """A meter's, written once above its readings. A transformer of 400/5 multiplies by 80."""
    for title in [*reversed(block.captions), *block.sheet_captions[:-1]]:
        if (found := _MULTIPLIER.search(folded(title))) and Decimal(found[1]) and int(found[2] or 1):
            return Decimal(found[1]) / int(found[2] or 1)
    return None


def every_in(texts: list[str]) -> str:
    """Whether they say that figures are for a month or a day."""
    return next((every for every, words in _EVERY.items() for text in texts if words.search(folded(text))), "")


def every_of(row: Row) -> str:
    return every_in(_notes(row))


def every_in_its_name(row: Row) -> str:
    return next((every for every, words in _EVERY_IN_A_NAME.items() if words.search(row.words)), "")


def _packed(row: Row, note: str) -> None:
    """One carton beside 6台/箱 may be a sixth of a carton."""
    found = _PACKED.search(folded(note))
    count = Decimal(next(filter(None, found.groups()))) if found else 0
    counts = [
        row.cells.value_or_none(row.index, column)
        for column in row.block.header.all("quantity", "pieces", "consumption")
    ]
    if count <= 1 or 1 not in counts or (row.basis and row.basis.totals) or row.is_dated:
        return
    choices = [
        Choice("share", say("Its share: %(row)s ÷ %(count)s", row=row.quantity, count=count)),
        Choice(COUNT, say("All of it: %(amount)s", amount=row.quantity)),
    ]
    text = say("“%(name)s” has the remark “%(note)s”. How much goes to one product?", name=row.name, note=note[:60])
    if row.cells.interview.choose(f"{row.block.key}.packed.{row.index}", [row.cell("note")], text, choices) == "share":
        row.times(1 / Decimal(count), f"÷ {count}")


def _other_unit(row: Row, note: str) -> None:
    found = _OTHER_UNIT.search(simplified(note))
    unit = (found[1] or found[2]) if found else ""
    if (
        not is_unit(unit)
        or not is_unit(row.unit)
        or ratio(unit, row.unit) == 1
        or (found and found[2] and not ratio(unit, row.unit))
    ):
        return
    choices = [
        Choice(each, say("%(title)s: %(amount)s", title=row.name, amount=f"{digits(row.value)} {each}"))
        for each in (unit, row.unit)
    ]
    text = say("The row has two units, %(one)s and %(other)s.", one=row.unit, other=unit)
    row.unit = (
        row.cells.interview.choose(f"{row.block.key}.remarked.{row.index}", [row.cell("note")], text, choices)
        or row.unit
    )


def heed_notes(rows: list[Row], formula: Formula) -> None:
    for row in rows:
        for note in _notes(row):
            if row.is_total or row.is_from_title:
                continue
            if not formula.over:
                _packed(row, note)
            _other_unit(row, note)
            if _RETURNED.search(folded(note)):
                row.notes.append(
                    say(
                        "%(cell)s says “%(note)s”. Nothing is taken off for that.",
                        cell=row.cell("note"),
                        note=note[:60],
                    )
                )


def ask_about_own_goods(rows: list[Row]) -> list[Row]:
    """What the plant makes of the other rows would count them a second time."""
    own = [row for row in rows if _SEMI_FINISHED.search(folded(f"{row.section}{row.name}{row.more.get('flow')}"))]
    own = [row for row in own if not is_kept_by_user(row) and not row.block.header.all("level", "parent")]
    if not own or len(own) == len(rows):
        return rows
    text = say("“%(row)s” is semi-finished. Is it made here, of the other materials?", row=own[0].described)
    choices = [Choice(SKIP, say("Yes: leave it out")), Choice(COUNT, say("No: count it as well"))]
    answer = own[0].cells.interview.choose(f"{own[0].block.key}.semi", [row.cell() for row in own[:10]], text, choices)
    return drop_rows(rows, own, say("Made of other rows")) if answer == SKIP else rows


def ask_about_recovery(rows: list[Row]) -> list[Row]:
    """What is recovered, goes round, or restates a solution as its pure substance, is seldom taken in as well."""
    for row in [row for row in rows if _RECOVERED.search(row.words) and len(rows) > 1 and not is_kept_by_user(row)][
        :50
    ]:
        text = say("Is “%(row)s” taken in besides the other rows?", row=row.described)
        choices = [Choice(SKIP, say("No: leave it out")), Choice(COUNT, say("Yes: count it as well"))]
        key = f"{row.block.key}.besides.{row.index}.{row.column.index}"
        if row.cells.interview.choose(key, [row.cell()], text, choices) == SKIP:
            rows = drop_rows(rows, [row], say("Left out by you"))
    return rows


def as_produced(row: Row) -> None:
    """In a ledger of finished goods, what was made is what came in, and not what was sent out."""
    came_in = row.block.header.first("purchase")
    if (
        row.kind != OUTPUT
        or row.is_dated
        or row.is_from_title
        or row.column.field not in ("issue", "opening")
        or not came_in
    ):
        return
    if (figure := Formula((came_in,)).figure_or_none(row.cells, row.index)) and figure.value >= 0:
        row.value, row.working, row.months = figure.value, "", {}
        row.column, row.places = came_in, [Place(row.block.grid.name, row.index, came_in.index)]
