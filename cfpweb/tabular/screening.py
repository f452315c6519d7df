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

_SIGNATURE = re.compile(
    "签[字名章]|盖章|负责人|审[核批]|制表|填[表报]|经办|主管|批准|复核|编制|校对|signature|approved|prepared|checked"
)
_A_DEVICE = re.compile(r"(累计|汇总|总计).{0,6}[器仪机箱板件阀块]$|(累计|汇总).{0,3}[量力度]计$")
_CIRCUMSTANTIAL = {"人", "人次", "天", "小时", "年", "day", "hour", "year", "area"}
_JUST_A_TOTAL = re.compile("(本.|.{0,4}[月年度])?[合总小累]计:?")
_NUMBERED = re.compile(r"[一二三四五六七八九十]+[、.]|\([一二三四五六七八九十]+\)|【")


@dataclass
class Screened:
    rows: list[int] = field(default_factory=list)
    totals: set[int] = field(default_factory=set)  # Among the rows. Their figures still check the others.
    sections: dict[int, str] = field(default_factory=dict)

    @property
    def item_rows(self) -> list[int]:
        """Those that are no totals, unless all are."""
        return [row for row in self.rows if row not in self.totals] or self.rows


def _possible_units(cells: Cells, row: int, name: str) -> list[str]:
    """As written."""
    of_columns = [column.unit for column in cells.header.measures]
    return [unit for unit in (*cells.texts(row, "unit"), *BRACKETS.findall(name), *of_columns) if unit]


def _is_sold(words: str, dimensions: set[str]) -> bool:
    """Not so 输出电容 in pieces."""
    if re.search("(销量|销售数?量|发货数?量|出货量)$|^(sales|unitssold)", words):
        return True
    may_be_energy = not dimensions or "energy" in dimensions or bool(re.search("蒸汽|热水|steam", words))
    return may_be_energy and says("sold", words) and not says("self_used", words.partition("(")[0])


def _is_statistic(labels: list[str], words: str) -> bool:
    if re.search("[月日]平?均", words) and kind_in_words(words):
        return False  # 月均用电量 may be all that is known.
    return any(says("carried", label) or (says("statistic", label) and len(label) < 12) for label in labels)


def _is_derived(words: str, units: list[str], dimensions: set[str]) -> bool:
    if not says("derived", words):
        return False
    is_converted = any(is_carbon(unit) or is_coal_equivalent(unit) for unit in units)
    return not dimensions or is_converted or "综合" in words


def _is_circumstance(words: str, units: list[str], dimensions: set[str]) -> bool:
    if any(map(is_concentration, units)):
        return True
    if PERCENT in map(folded, units) and re.search("率|比|rate|share", words):
        return True
    return says("circumstance", words) and dimensions <= _CIRCUMSTANTIAL


def _is_void(cells: Cells, row: int, words: str) -> bool:
    remarks = [folded(text) for text in cells.texts(row, "note", "movement")] + BRACKETS.findall(words)
    return any(says("void", remark) for remark in remarks if len(remark) < 20)


def _is_alternative(cells: Cells, row: int, words: str) -> bool:
    remarks = [folded(text) for text in cells.texts(row, "", "note", "flow", "carrier", "serial")]
    return any(says("alternative", remark) for remark in remarks + BRACKETS.findall(words))


def _why_no_consumption(cells: Cells, row: int) -> Text | None:
    """What its name and its unit together rule out."""
    name = cells.name(row)
    words = folded(name)
    units = _possible_units(cells, row, name)
    dimensions = {dimension(rate.unit) for rate in map(read_rate, units) if rate}
    if any(map(is_money, units)) or (says("money", words) and not dimensions):
        return say("Money")
    labels = [folded(label) for label in cells.labels(row)]
    if _is_statistic(labels, words) or _is_derived(words, units, dimensions):
        return say("Worked out from other rows")
    if _is_circumstance(words, units, dimensions):
        return say("Not something that is used")
    if _is_sold(words, dimensions):
        return say("Sold, not used")
    if _is_void(cells, row, words):
        return say("Marked as void")
    if _is_alternative(cells, row, words):
        return say("An alternative to another row")
    return None


def _is_struck(cells: Cells, row: int, filled: list[int]) -> bool:
    name_column = cells.header.first("name", "date")
    if name_column and (row, name_column.index) in cells.grid.struck:
        return True
    return all((row, index) in cells.grid.struck for index in filled)


def _is_total(cells: Cells, row: int) -> bool:
    if cells.is_kept_by_user(row) or any(cells.texts(row, "id")):
        return False
    labels = [folded(label) for label in cells.labels(row)]
    beside = [folded(text) for text in cells.texts(row, "note", "movement", "site", "specification", "")]
    labels += [text for text in beside if _JUST_A_TOTAL.fullmatch(text)]
    return any(says("total", label) and not _A_DEVICE.search(label) for label in labels)


def _numbers_the_columns(row_cells: list[Cell]) -> bool:
    """甲 乙 丙 1 2 3, as statistical forms have below their header."""
    texts = [folded(as_text(cell)).strip("()") for cell in row_cells]
    if texts[:2] == ["甲", "乙"] or texts[:3] == ["甲", "1", "2"]:
        return True
    return len(texts) > 2 and texts == [str(number) for number in range(1, len(texts) + 1)]


def _is_a_note(cells: Cells, row: int) -> bool:
    row_cells = cells.block.cells(row)
    if row == cells.block.rows[0] and _numbers_the_columns(row_cells):
        return True
    if any(map(is_figure, row_cells)):
        return False
    line = " ".join(map(as_text, row_cells))
    return len(row_cells) == 1 or bool(_SIGNATURE.search(folded(line)))


def _heading_in(cells: Cells, row: int) -> str:
    """Of a row without amounts. Blank for an item whose amount was left out."""
    labels = cells.labels(row)
    if not labels or len(cells.block.cells(row)) > 2:
        return ""
    if says("heading", folded(labels[-1])) or _NUMBERED.match(folded("、".join(labels))):
        return labels[-1]
    return ""


def _ask_about_hidden(cells: Cells, hidden: list[int]) -> str:
    column = cells.header.first("name", "date") or cells.header.columns[0]
    example = " ".join(as_text(cell) for cell in cells.block.cells(hidden[0])[:6])[:80]
    text = say(
        "Rows are hidden in the sheet (%(count)s), such as “%(row)s”. Do they count?", count=len(hidden), row=example
    )
    choices = [Choice(COUNT, say("Count them")), Choice(SKIP, say("Leave them out"))]
    addresses = [cells.address(row, column) for row in hidden]
    return cells.interview.choose(f"{cells.block.key}.hidden", addresses, text, choices)


def _reason_to_skip(cells: Cells, row: int, filled: list[int]) -> Text | None:
    if cells.answer_for(row) == SKIP:
        return say("Left out by you")
    if not filled:
        return say("No amount") if len(cells.block.cells(row)) > 1 else say("A title or note")
    if cells.is_kept_by_user(row):
        return None
    if _is_struck(cells, row, filled):
        return say("Struck out")
    if cells.block.is_ours:
        return None
    if _is_a_note(cells, row):
        return say("A title or note")
    return _why_no_consumption(cells, row)


def _settle_hidden_rows(cells: Cells, screened: Screened) -> None:
    hidden = [row for row in screened.item_rows if row in cells.grid.hidden_rows and not cells.answer_for(row)]
    if hidden and _ask_about_hidden(cells, hidden) == SKIP:
        for row in hidden:
            cells.skip(row, say("Hidden"))
        screened.rows = sorted(set(screened.rows) - set(hidden))


def screen(cells: Cells) -> Screened:
    screened = Screened()
    measures = cells.header.measures
    use_rows: set[int] = set()
    other_aspect_rows: set[int] = set()
    if not cells.block.is_ours:
        use_rows, other_aspect_rows = sort_by_aspect(cells)
    section = ""
    for row in cells.block.rows:
        filled = [column.index for column in measures if cells.is_filled(row, column)]
        if not filled:
            section = _heading_in(cells, row) or section
        if reason := _reason_to_skip(cells, row, filled):
            cells.skip(row, reason)
            continue
        if row in other_aspect_rows and not cells.is_kept_by_user(row):
            cells.skip(row, say("Another row has the figure that was used"))
            continue
        screened.rows.append(row)
        screened.sections[row] = section
        if row not in use_rows and _is_total(cells, row):
            screened.totals.add(row)
    _settle_hidden_rows(cells, screened)
    return screened
