"""Sorts a block's rows by their words and looks, before any amount is read."""

import re
from dataclasses import dataclass, field

from cfpweb.engine.text import Text, say
from cfpweb.engine.units import dimension
from cfpweb.tabular.asking import COUNT, SKIP, Choice
from cfpweb.tabular.aspects import sort_by_aspect
from cfpweb.tabular.basis import read_rate
from cfpweb.tabular.cells import PERCENT, Cells
from cfpweb.tabular.columns import is_carbon, is_coal_equivalent, is_concentration, is_money
from cfpweb.tabular.grid import Cell, as_text
from cfpweb.tabular.kinds import kind_in_words
from cfpweb.tabular.values import is_figure
from cfpweb.tabular.words import BRACKETS, folded, says

_SIGNED = re.compile(
    "签[字名章]|盖章|负责人|审[核批]|制表|填[表报]|经办|主管|批准|复核|编制|校对|signature|approved|prepared|checked"
)
_A_DEVICE = re.compile(r"(累计|汇总|总计).{0,6}[器仪机箱板件阀块]$|(累计|汇总).{0,3}[量力度]计$")
_CIRCUMSTANTIAL = {"人", "人次", "天", "小时", "年", "day", "hour", "year", "area"}
_NUMBERED = re.compile(r"[一二三四五六七八九十]+[、.]|\([一二三四五六七八九十]+\)|【")


@dataclass
class Screened:
    rows: list[int] = field(default_factory=list)
    totals: set[int] = field(default_factory=set)  # Among the rows. Their figures still check the others.
    sections: dict[int, str] = field(default_factory=dict)

    @property
    def item_rows(self) -> list[int]:
        return [row for row in self.rows if row not in self.totals] or self.rows


def _units(cells: Cells, row: int, name: str) -> list[str]:
    """All that could be its unit, as written."""
    own = [cells.text(row, column) for column in cells.header.all("unit")]
    of_columns = [column.unit for column in cells.header.columns if column.is_measure]
    return [unit for unit in (*own, *BRACKETS.findall(name), *of_columns) if unit]


def _is_sold(words: str, dimensions: set[str]) -> bool:
    """Not so 输出电容 in pieces."""
    is_energy = not dimensions or "energy" in dimensions or bool(re.search("蒸汽|热水|steam", words))
    if re.search("(销量|销售数?量|发货数?量|出货量)$|^(sales|unitssold)", words):
        return True
    return is_energy and says("sold", words) and not says("self_used", words.partition("(")[0])


def _is_derived(words: str, units: list[str], dimensions: set[str]) -> bool:
    is_converted = any(is_carbon(unit) or is_coal_equivalent(unit) for unit in units)
    return says("derived", words) and (not dimensions or is_converted or "综合" in words)


def _is_circumstance(words: str, units: list[str], dimensions: set[str]) -> bool:
    if any(map(is_concentration, units)) or (PERCENT in map(folded, units) and re.search("率|比|rate|share", words)):
        return True
    return says("circumstance", words) and dimensions <= _CIRCUMSTANTIAL


def _no_consumption(cells: Cells, row: int) -> Text | None:
    """What its name and its unit together rule out."""
    name = cells.text(row, cells.header.first("name"))
    words, units = folded(name), _units(cells, row, name)
    dimensions = {dimension(rate.unit) for rate in map(read_rate, units) if rate}
    if any(map(is_money, units)) or (says("money", words) and not dimensions):
        return say("Money")
    labels = [folded(label) for label in cells.labels(row)]
    is_a_statistic = any(says("carried", label) or (says("statistic", label) and len(label) < 12) for label in labels)
    is_a_rate = re.search("[月日]平?均", words) and kind_in_words(words)  # 月均用电量 may be all that is known.
    if (is_a_statistic and not is_a_rate) or _is_derived(words, units, dimensions):
        return say("Worked out from other rows")
    if _is_circumstance(words, units, dimensions):
        return say("Not something that is used")
    if _is_sold(words, dimensions):
        return say("Sold, not used")
    remarks = [folded(cells.text(row, column)) for column in cells.header.all("note", "movement")]
    if any(says("void", text) for text in [*remarks, *BRACKETS.findall(words)] if len(text) < 20):
        return say("Marked as void")
    marks = (folded(cells.text(row, column)) for column in cells.header.all("", "note", "flow", "carrier", "serial"))
    if any(says("alternative", text) for text in (*marks, *BRACKETS.findall(words))):
        return say("An alternative to another row")
    return None


def _is_struck(cells: Cells, row: int, filled: list[int]) -> bool:
    name = cells.header.first("name", "date")
    struck = cells.grid.struck
    return bool(name and (row, name.index) in struck) or all((row, index) in struck for index in filled)


def _is_total(cells: Cells, row: int) -> bool:
    labels = [folded(label) for label in cells.labels(row)]
    beside = (
        folded(cells.text(row, column)) for column in cells.header.all("note", "movement", "site", "specification", "")
    )
    labels += [text for text in beside if re.fullmatch("(本.|.{0,4}[月年度])?[合总小累]计:?", text)]
    return any(says("total", label) and not _A_DEVICE.search(label) for label in labels)


def _numbers_the_columns(own: list[Cell]) -> bool:
    """甲 乙 丙 1 2 3, as statistical forms have below their header."""
    texts = [folded(as_text(cell)).strip("()") for cell in own]
    if texts[:2] == ["甲", "乙"] or (texts[:1] == ["甲"] and texts[1:3] == ["1", "2"]):
        return True
    return len(texts) > 2 and texts == [str(n + 1) for n in range(len(texts))]


def _is_a_note(cells: Cells, row: int) -> bool:
    own = cells.block.cells(row)
    line = " ".join(map(as_text, own))
    if row == cells.block.rows[0] and _numbers_the_columns(own):
        return True
    if any(map(is_figure, own)):
        return False
    return len(own) == 1 or bool(_SIGNED.search(folded(line)))


def _is_heading(labels: list[str]) -> bool:
    """Not an item whose amount was left blank."""
    return says("heading", folded(labels[-1])) or bool(_NUMBERED.match(folded("、".join(labels))))


def _hidden_are_counted(cells: Cells, hidden: list[int]) -> str:
    name = cells.header.first("name", "date") or cells.header.columns[0]
    example = " ".join(as_text(cell) for cell in cells.block.cells(hidden[0])[:6])[:80]
    text = say(
        "Rows are hidden in the sheet (%(count)s), such as “%(row)s”. Do they count?", count=len(hidden), row=example
    )
    choices = [Choice(COUNT, say("Count them")), Choice(SKIP, say("Leave them out"))]
    return cells.interview.choose(
        f"{cells.block.key}.hidden", [cells.address(row, name) for row in hidden], text, choices
    )


def _reason(cells: Cells, row: int, filled: list[int]) -> Text | None:
    if cells.answer_for(row) == SKIP:
        return say("Left out by you")
    if not filled:
        return say("No amount") if len(cells.block.cells(row)) > 1 else say("A title or note")
    if cells.answer_for(row) == COUNT:
        return None
    if _is_struck(cells, row, filled):
        return say("Struck out")
    if cells.block.is_ours:
        return None
    return say("A title or note") if _is_a_note(cells, row) else _no_consumption(cells, row)


def screen(cells: Cells) -> Screened:
    found, section = Screened(), ""
    measures = [column for column in cells.header.columns if column.is_measure]
    actual, beside_it = (set(), set()) if cells.block.is_ours else sort_by_aspect(cells)
    for row in cells.block.rows:
        filled = [column.index for column in measures if cells.is_filled(row, column)]
        if not filled and (labels := cells.labels(row)) and len(cells.block.cells(row)) <= 2 and _is_heading(labels):
            section = labels[-1]
        if reason := _reason(cells, row, filled):
            cells.skip(row, reason)
            continue
        if row in beside_it and cells.answer_for(row) != COUNT:
            cells.skip(row, say("Another row has the figure that was used"))
            continue
        found.rows.append(row)
        found.sections[row] = section
        is_own = any(cells.text(row, column) for column in cells.header.all("id"))
        if _is_total(cells, row) and cells.answer_for(row) != COUNT and not is_own and row not in actual:
            found.totals.add(row)
    hidden = [row for row in found.item_rows if row in cells.grid.hidden_rows and not cells.answer_for(row)]
    if hidden and _hidden_are_counted(cells, hidden) == SKIP:
        for row in hidden:
            cells.skip(row, say("Hidden"))
        found.rows = sorted(set(found.rows) - set(hidden))
    return found
