"""The same thing in several tables of a file: months that join up, or a summary beside its detail."""

import re
from collections import defaultdict
from itertools import combinations

from cfpweb.engine.text import say
from cfpweb.tabular import kinds
from cfpweb.tabular.asking import COUNT, Choice
from cfpweb.tabular.blocks import Block
from cfpweb.tabular.rows import Row, agree, summed, total_in
from cfpweb.tabular.totals import without
from cfpweb.tabular.words import folded

_SUMMARY = re.compile("汇总|总表|合计|总计|全厂|年报|summary|overview|total")
_DETAIL = re.compile("明细|流水|分月|逐月|分车间|detail|journal")
_VERSION = re.compile(r"计划|预算|旧|备份|副本|草稿|作废|\(\d\)$|v\d|plan|budget|old|copy|draft|backup")
_SOURCES = {"purchase": "bought", "plan": "planned", "norm": "planned"}


def _title(block: Block) -> str:
    return folded(" ".join([block.grid.name, *block.captions[-2:]]))


def _label(block: Block) -> str:
    return " ".join(dict.fromkeys([block.grid.name, *block.captions[-1:]])).strip()[:40] or block.place


def _is_summary(block: Block) -> bool:
    return bool(_SUMMARY.search(_title(block))) and not _DETAIL.search(folded(block.grid.name))


def _substance(row: Row) -> tuple[str, str]:
    """Electricity is the same under any name."""
    return row.kind if row.kind in (*kinds.UTILITIES, kinds.OUTPUT) else row.words, row.dimension


def _months(row: Row) -> set[tuple[int, int]]:
    if row.months:
        return set(row.months)
    when = row.when
    return {(when.year, when.month + n) for n in range(when.length)} if when and when.month else set()


def _is_continued(rows: list[Row]) -> bool:
    """Each of another month, or a journal whose header is repeated on each page."""
    if len({row.block for row in rows}) < len(rows):
        return False
    if all(map(_months, rows)) and all(_months(one).isdisjoint(_months(other)) for one, other in combinations(rows, 2)):
        return True
    titles = {tuple(column.title for column in row.block.header.columns) for row in rows}
    is_one_list = len(titles) == 1 and len({row.block.sheet for row in rows}) == 1
    return is_one_list and all(
        row.block.header.all("date") and not row.is_from_title and not _is_summary(row.block) for row in rows
    )


def join_periods(rows: list[Row]) -> list[Row]:
    groups = defaultdict(list)
    for row in rows:
        if not row.block.is_ours and (_months(row) or row.is_dated) and not _is_summary(row.block):
            groups[row.item].append(row)
    joined = {own[0]: summed(own) for own in groups.values() if len(own) > 1 and _is_continued(own)}
    gone = {row for own in groups.values() if own[0] in joined for row in own[1:]}
    return [joined.get(row, row) for row in rows if row not in gone]


def _is_same_amount(one: list[Row], other: list[Row]) -> bool:
    unit = one[0].unit
    return agree(total_in(unit, one), [row.value_in(unit) for row in other])


def _has_detail(rows: list[Row]) -> bool:
    return any(row.is_dated or len(row.months) > 1 for row in rows) or bool(_DETAIL.search(_title(rows[0].block)))


def _may_repeat(own: list[Row], others: list[Row]) -> bool:
    """Two workshops' tables, or two stages', are both counted. These are the signs of anything else."""
    block, other = own[0].block, others[0].block
    if _is_summary(block) != _is_summary(other) or _has_detail(own) != _has_detail(others):
        return True
    if _SOURCES.get(own[0].column.field) != _SOURCES.get(others[0].column.field):
        return True
    if (
        bool(own[0].basis and own[0].basis.totals) != bool(others[0].basis and others[0].basis.totals)
        and own[0].basis
        and others[0].basis
    ):
        return True
    return any(
        _VERSION.search(folded(each.grid.name)) or re.search("计划|预算|采购|入库", _title(each))
        for each in (block, other)
    )


def _ask(rows: list[Row], own: list[Row], others: list[Row]) -> list[Row]:
    block, elsewhere = own[0].block, list(dict.fromkeys(row.block for row in others))
    there = ", ".join(map(_label, elsewhere[:3]))
    like = [row for row in others if _substance(row) == _substance(own[0])] or others
    here_too = [row for row in own if _substance(row) == _substance(own[0])]
    amounts = [
        summed([row for row in each if row.dimension == each[0].dimension]).described for each in (here_too, like)
    ]
    choices = [
        Choice("this", say("Only %(what)s", what=f"{_label(block)}: {amounts[0]}")),
        Choice("others", say("Only %(what)s", what=f"{there}: {amounts[1]}")),
        Choice(COUNT, say("Both: they are separate")),
    ]
    text = say("“%(name)s” is in more than one table. Which is to be counted?", name=own[0].name)
    answer = own[0].cells.interview.choose(
        f"{block.key}.overlap", [own[0].cell("amount"), like[0].cell("amount")], text, choices
    )
    if answer == COUNT:
        return rows
    return without(rows, others if answer == "this" else own, say("Counted from another table"))


def _settle_block(rows: list[Row], block: Block) -> list[Row]:
    mine: dict[tuple[str, str], list[Row]] = defaultdict(list)
    theirs: dict[tuple[str, str], list[Row]] = defaultdict(list)
    for row in rows:
        if not row.block.is_ours and row.block.labels.get("process") == block.labels.get("process"):
            (mine if row.block is block else theirs)[_substance(row)].append(row)
    shared = [key for key in mine if key in theirs]
    equal = [key for key in shared if _is_same_amount(mine[key], theirs[key])]
    doubtful = [key for key in shared if _may_repeat(mine[key], theirs[key])]
    if len(equal) == len(mine) and (
        len(equal) > 1 or len(theirs) == 1 or _has_detail(mine[equal[0]]) if equal else False
    ):
        doubtful = equal  # A copy of the whole table.
    for key in [key for key in equal if key in doubtful]:
        same_names = {row.words for row in mine[key]} == {row.words for row in theirs[key]}
        is_summary = _is_summary(block) or (_has_detail(theirs[key]) and not _has_detail(mine[key]))
        if is_summary and (same_names or len(mine[key]) == 1 == len(theirs[key])):
            rows = without(rows, mine[key], say("A summary; its detail is counted"))
            doubtful.remove(key)
    own, others = [row for key in doubtful for row in mine[key]], [row for key in doubtful for row in theirs[key]]
    if _is_summary(block) and not own:  # It may sum the detail by class, under names of its own.
        for dimension in {key[1] for key in mine if key not in shared}:
            here = [row for key, each in mine.items() if key[1] == dimension and key not in shared for row in each]
            there = [row for key, each in theirs.items() if key[1] == dimension and key not in shared for row in each]
            if there and _is_same_amount(here, there):
                own, others = own + here, others + there
    return _ask(rows, own, others) if own else rows


def count_once(rows: list[Row]) -> list[Row]:
    blocks = list(dict.fromkeys(row.block for row in rows if not row.block.is_ours))
    if len(blocks) < 2:
        return rows
    rows = join_periods(rows)
    of_block = defaultdict(list)
    for row in rows:
        of_block[row.block].append(row)
    answered_both = False
    for block in sorted(of_block, key=lambda block: (not _is_summary(block), _has_detail(of_block[block]))):
        if not answered_both:
            rows = _settle_block(rows, block)
            answered_both = rows[0].cells.interview.answers.get(f"{block.key}.overlap") == COUNT if rows else True
    return join_periods(rows)
