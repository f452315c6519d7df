"""The same thing in several tables of a file: months that join up, or a summary beside its detail."""

import re
from collections import defaultdict
from typing import NamedTuple

from cfpweb.engine.text import say
from cfpweb.tabular import kinds
from cfpweb.tabular.asking import COUNT, Choice
from cfpweb.tabular.blocks import Block
from cfpweb.tabular.rows import Month, Row, agree, by_block, by_item, summed, total_in
from cfpweb.tabular.totals import drop_rows
from cfpweb.tabular.words import folded

MOST_BLOCKS = 100  # That are each compared with all the others.
_SUMMARY = re.compile("汇总|总表|合计|总计|全厂|年报|summary|overview|total")
_DETAIL = re.compile("明细|流水|分月|逐月|分车间|detail|journal")
_VERSION = re.compile(r"计划|预算|旧|备份|副本|草稿|作废|\(\d\)$|v\d|plan|budget|old|copy|draft|backup")
_SOURCES = {"purchase": "bought", "plan": "planned", "norm": "planned"}


class Substance(NamedTuple):
    name: str
    dimension: str


Groups = dict[Substance, list[Row]]


def _title(block: Block) -> str:
    return folded(" ".join([block.grid.name, *block.captions[-2:]]))


def _label(block: Block) -> str:
    titles = dict.fromkeys([block.grid.name, *block.captions[-1:]])
    return " ".join(titles).strip()[:40] or block.place


def _is_summary(block: Block) -> bool:
    return bool(_SUMMARY.search(_title(block))) and not _DETAIL.search(folded(block.grid.name))


def _substance(row: Row) -> Substance:
    """Electricity is the same under any name."""
    if row.kind in (*kinds.UTILITIES, kinds.OUTPUT):
        return Substance(row.kind, row.dimension)
    return Substance(row.words, row.dimension)


def _months(row: Row) -> set[Month]:
    if row.months:
        return set(row.months)
    when = row.when
    if when is None or not when.month:
        return set()
    return {(when.year, month) for month in range(when.month, when.month + when.length)}


def _are_of_different_months(rows: list[Row]) -> bool:
    seen: set[Month] = set()
    for row in rows:
        months = _months(row)
        if not months or months & seen:
            return False
        seen |= months
    return True


def _are_pages_of_one_journal(rows: list[Row]) -> bool:
    """Its header is repeated on each page."""
    layouts = set()
    for row in rows:
        if not row.block.header.all("date") or row.is_from_title or _is_summary(row.block):
            return False
        titles = tuple(column.title for column in row.block.header.columns)
        layouts.add((row.block.sheet, titles))
    return len(layouts) == 1


def _is_continued(rows: list[Row]) -> bool:
    """Whether one item's rows go on from table to table."""
    if len(rows) < 2 or len({row.block for row in rows}) < len(rows):
        return False
    return _are_of_different_months(rows) or _are_pages_of_one_journal(rows)


def join_periods(rows: list[Row]) -> list[Row]:
    dated = [row for row in rows if not row.block.is_ours and (_months(row) or row.is_dated)]
    details = [row for row in dated if not _is_summary(row.block)]
    joined = {}  # By the first of its rows, whose place it takes.
    absorbed = set()
    for item_rows in by_item(details):
        if _is_continued(item_rows):
            joined[item_rows[0]] = summed(item_rows)
            absorbed.update(item_rows[1:])
    return [joined.get(row, row) for row in rows if row not in absorbed]


def _is_same_amount(one: list[Row], other: list[Row]) -> bool:
    unit = one[0].unit
    return agree(total_in(unit, one), [row.value_in(unit) for row in other])


def _has_detail(rows: list[Row]) -> bool:
    if any(row.is_dated or len(row.months) > 1 for row in rows):
        return True
    return bool(_DETAIL.search(_title(rows[0].block)))


def _may_be_another_version(block: Block) -> bool:
    return bool(_VERSION.search(folded(block.grid.name)) or re.search("计划|预算|采购|入库", _title(block)))


def _may_repeat(here: list[Row], elsewhere: list[Row]) -> bool:
    """Two workshops' tables, or two stages', are both counted. These are the signs of anything else."""
    one = here[0]
    other = elsewhere[0]
    if _is_summary(one.block) != _is_summary(other.block) or _has_detail(here) != _has_detail(elsewhere):
        return True
    if _SOURCES.get(one.column.field) != _SOURCES.get(other.column.field):
        return True
    if one.basis and other.basis and one.basis.totals != other.basis.totals:
        return True
    return _may_be_another_version(one.block) or _may_be_another_version(other.block)


def _described_sum(rows: list[Row]) -> str:
    """Of those that are of the first one's dimension."""
    return summed([row for row in rows if row.dimension == rows[0].dimension]).described


def _ask_which_table(rows: list[Row], here: list[Row], elsewhere: list[Row]) -> list[Row]:
    first = here[0]
    substance = _substance(first)
    sample_here = [row for row in here if _substance(row) == substance]
    sample_elsewhere = [row for row in elsewhere if _substance(row) == substance] or elsewhere
    other_blocks = list(by_block(elsewhere))
    other_labels = ", ".join(_label(block) for block in other_blocks[:3])
    choices = [
        Choice("this", say("Only %(what)s", what=f"{_label(first.block)}: {_described_sum(sample_here)}")),
        Choice("others", say("Only %(what)s", what=f"{other_labels}: {_described_sum(sample_elsewhere)}")),
        Choice(COUNT, say("Both: they are separate")),
    ]
    text = say("“%(name)s” is in more than one table. Which is to be counted?", name=first.name)
    addresses = [first.cell("amount"), sample_elsewhere[0].cell("amount")]
    answer = first.cells.interview.choose(f"{first.block.key}.overlap", addresses, text, choices)
    if answer == COUNT:
        return rows
    unwanted = elsewhere if answer == "this" else here
    return drop_rows(rows, unwanted, say("Counted from another table"))


def _rows_of(groups: Groups, substances: list[Substance]) -> list[Row]:
    rows = []
    for substance in substances:
        rows += groups[substance]
    return rows


def _is_a_copy(here: Groups, elsewhere: Groups, equal: list[Substance]) -> bool:
    """Every amount of the table is elsewhere too. Of a single one, that may be chance."""
    if not equal or len(equal) < len(here):
        return False
    return len(equal) > 1 or len(elsewhere) == 1 or _has_detail(here[equal[0]])


def _summarises(here: list[Row], elsewhere: list[Row]) -> bool:
    is_summary = _is_summary(here[0].block) or (_has_detail(elsewhere) and not _has_detail(here))
    has_the_same_names = {row.words for row in here} == {row.words for row in elsewhere}
    is_one_for_one = len(here) == 1 and len(elsewhere) == 1
    return is_summary and (has_the_same_names or is_one_for_one)


def _classes_and_details(here: Groups, elsewhere: Groups) -> tuple[list[Row], list[Row]]:
    """A summary may sum the detail by class, under names of its own."""
    only_here = [substance for substance in here if substance not in elsewhere]
    only_elsewhere = [substance for substance in elsewhere if substance not in here]
    all_classes = []
    all_details = []
    for dimension in sorted({substance.dimension for substance in here}):
        classes = _rows_of(here, [substance for substance in only_here if substance.dimension == dimension])
        details = _rows_of(elsewhere, [substance for substance in only_elsewhere if substance.dimension == dimension])
        if classes and details and _is_same_amount(classes, details):
            all_classes += classes
            all_details += details
    return all_classes, all_details


def _group_by_substance(rows: list[Row], block: Block) -> tuple[Groups, Groups]:
    """The block's rows, and those of the other tables of its process."""
    here: Groups = defaultdict(list)
    elsewhere: Groups = defaultdict(list)
    for row in rows:
        if row.block.is_ours or row.block.labels.get("process") != block.labels.get("process"):
            continue
        if row.block is block:
            here[_substance(row)].append(row)
        else:
            elsewhere[_substance(row)].append(row)
    return here, elsewhere


def _settle_block(rows: list[Row], block: Block) -> list[Row]:
    here, elsewhere = _group_by_substance(rows, block)
    shared = [substance for substance in here if substance in elsewhere]
    equal = [substance for substance in shared if _is_same_amount(here[substance], elsewhere[substance])]
    if _is_a_copy(here, elsewhere, equal):
        repeated = equal
    else:
        repeated = [substance for substance in shared if _may_repeat(here[substance], elsewhere[substance])]
    summarised = []
    doubtful = []
    for substance in repeated:
        if substance in equal and _summarises(here[substance], elsewhere[substance]):
            summarised.append(substance)
        else:
            doubtful.append(substance)
    rows = drop_rows(rows, _rows_of(here, summarised), say("A summary; its detail is counted"))
    if doubtful:
        return _ask_which_table(rows, _rows_of(here, doubtful), _rows_of(elsewhere, doubtful))
    if _is_summary(block):
        classes, details = _classes_and_details(here, elsewhere)
        if classes:
            return _ask_which_table(rows, classes, details)
    return rows


def count_once(rows: list[Row]) -> list[Row]:
    if len({row.block for row in rows if not row.block.is_ours}) < 2:
        return rows
    answers = rows[0].cells.interview.answers
    rows = join_periods(rows)
    rows_of_block = by_block([row for row in rows if not row.block.is_ours])

    def summaries_first(block: Block) -> tuple[bool, bool]:
        return (not _is_summary(block), _has_detail(rows_of_block[block]))

    for block in sorted(rows_of_block, key=summaries_first)[:MOST_BLOCKS]:
        rows = _settle_block(rows, block)
        if answers.get(f"{block.key}.overlap") == COUNT:  # The other tables would only ask the same again.
            break
    return join_periods(rows)
