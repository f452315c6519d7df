"""The same thing in several tables of a file: months that join up, or a summary beside its detail."""

import re
from collections import defaultdict

from cfpweb.engine.text import say
from cfpweb.tabular import kinds
from cfpweb.tabular.asking import COUNT, Choice
from cfpweb.tabular.blocks import Block
from cfpweb.tabular.rows import Row, agree, by_item, summed, total_in
from cfpweb.tabular.totals import drop_rows
from cfpweb.tabular.words import folded

MOST_BLOCKS = 100  # That are each compared with all the others.
Substance = tuple[str, str]
Groups = dict[Substance, list[Row]]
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


def _substance(row: Row) -> Substance:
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
    months = [_months(row) for row in rows]
    if all(months) and len(set().union(*months)) == sum(map(len, months)):
        return True
    titles = {tuple(column.title for column in row.block.header.columns) for row in rows}
    is_one_list = len(titles) == 1 and len({row.block.sheet for row in rows}) == 1
    return is_one_list and all(
        row.block.header.all("date") and not row.is_from_title and not _is_summary(row.block) for row in rows
    )


def join_periods(rows: list[Row]) -> list[Row]:
    dated = [row for row in rows if not row.block.is_ours and (_months(row) or row.is_dated)]
    groups = by_item([row for row in dated if not _is_summary(row.block)])
    joined = {own[0]: summed(own) for own in groups if len(own) > 1 and _is_continued(own)}
    gone = {row for own in groups if own[0] in joined for row in own[1:]}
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
    if own[0].basis and others[0].basis and own[0].basis.totals != others[0].basis.totals:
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
    return drop_rows(rows, others if answer == "this" else own, say("Counted from another table"))


def _flat(groups: Groups, keys: list[Substance]) -> list[Row]:
    return [row for key in keys for row in groups[key]]


def _is_a_copy(here: Groups, there: Groups, equal: list[Substance]) -> bool:
    """Every amount of the table is elsewhere too. Of a single one, that may be chance."""
    if len(equal) < len(here) or not equal:
        return False
    return len(equal) > 1 or len(there) == 1 or _has_detail(here[equal[0]])


def _summarises(own: list[Row], others: list[Row]) -> bool:
    is_summary = _is_summary(own[0].block) or (_has_detail(others) and not _has_detail(own))
    has_its_names = {row.words for row in own} == {row.words for row in others} or len(own) == len(others) == 1
    return is_summary and has_its_names


def _by_class(here: Groups, there: Groups) -> tuple[list[Row], list[Row]]:
    """A summary may sum the detail by class, under names of its own."""
    own, others = list[Row](), list[Row]()
    for dimension in sorted({dimension for _name, dimension in here}):
        classes = _flat(here, [key for key in here if key[1] == dimension and key not in there])
        details = _flat(there, [key for key in there if key[1] == dimension and key not in here])
        if classes and details and _is_same_amount(classes, details):
            own += classes
            others += details
    return own, others


def _settle_block(rows: list[Row], block: Block) -> list[Row]:
    here: Groups = defaultdict(list)
    there: Groups = defaultdict(list)
    for row in rows:
        if not row.block.is_ours and row.block.labels.get("process") == block.labels.get("process"):
            groups = here if row.block is block else there
            groups[_substance(row)].append(row)
    shared = [key for key in here if key in there]
    equal = [key for key in shared if _is_same_amount(here[key], there[key])]
    doubtful = (
        equal if _is_a_copy(here, there, equal) else [key for key in shared if _may_repeat(here[key], there[key])]
    )
    summarised = [key for key in doubtful if key in equal and _summarises(here[key], there[key])]
    rows = drop_rows(rows, _flat(here, summarised), say("A summary; its detail is counted"))
    doubtful = [key for key in doubtful if key not in summarised]
    own, others = _flat(here, doubtful), _flat(there, doubtful)
    if not own and _is_summary(block):
        own, others = _by_class(here, there)
    return _ask(rows, own, others) if own else rows


def count_once(rows: list[Row]) -> list[Row]:
    if len({row.block for row in rows if not row.block.is_ours}) < 2:
        return rows
    rows, answers = join_periods(rows), rows[0].cells.interview.answers
    of_block = defaultdict(list)
    for row in rows:
        if not row.block.is_ours:
            of_block[row.block].append(row)
    summaries_first = sorted(of_block, key=lambda block: (not _is_summary(block), _has_detail(of_block[block])))
    for block in summaries_first[:MOST_BLOCKS]:
        rows = _settle_block(rows, block)
        if answers.get(f"{block.key}.overlap") == COUNT:  # The other tables would only ask the same again.
            break
    return join_periods(rows)
