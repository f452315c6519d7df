"""Gives each column its role. The title proposes one; the user's choice and the column's contents overrule it."""

import re
from collections.abc import Callable, Sequence

from cfpweb.engine.numbers import narrowed
from cfpweb.tabular.aspects import as_title
from cfpweb.tabular.basis import basis_in_a_cell, read_rate
from cfpweb.tabular.cells import MONEY, PERCENT, Cells
from cfpweb.tabular.columns import NAMES, UNKNOWN, Column
from cfpweb.tabular.grid import Broken, Cell, as_text
from cfpweb.tabular.kinds import kind_in_words
from cfpweb.tabular.periods import when_of
from cfpweb.tabular.values import is_figure
from cfpweb.tabular.words import first_matching_key, folded, patterns, says

AUTOMATIC, NOT_READ = "auto", "none"
SAMPLE = 200
_CODE = re.compile(r"[A-Za-z]{0,4}[-_.]?\d{3,}[\w.-]*|\d+([.-]\d+){2,}|[A-Z]{1,4}(-[A-Z\d]+)*-\d{2,}", re.ASCII)
_MOVEMENT = re.compile(
    r"(本[期年月]|生产|采购|材料)?(期初|期末|上年)?(库存|结存|结转|余额|[出入]库|领[料用]|退[料库货]|购[入进]|采购|消耗|耗用|发出|收入)(数量|量)?"
    r"|opening(stock)?|closing(stock)?|(goods)?(receipts?|issues?)|purchases?|returns?(to\w+)?"
)
_SUBSTANCE = re.compile("物料|[原材燃]料|能源|品名|存货|material|fuel|energy")
# The names under which the first release took a column's role.
_CHOSEN_AS = {"amount": "consumption", "month": "consumption", NOT_READ: "", "": ""}


def _mostly(cells: Sequence[Cell], test: Callable[[Cell], object]) -> bool:
    return bool(cells) and sum(bool(test(cell)) for cell in cells) > len(cells) / 2


def _sample(cells: Cells, column: Column) -> list[Cell]:
    """Without the rows of titles and totals, which hold words in any column."""
    rows = [row for row in cells.block.rows[:SAMPLE] if len(cells.block.cells(row)) > 1]
    found = [cells.shown(row, column) for row in rows if cells.is_filled(row, column)]
    return [cell for cell in found if not (isinstance(cell, str) and says("total", folded(cell)))]


def _is_code(cell: Cell) -> bool:
    return bool(_CODE.fullmatch(narrowed(as_text(cell))))


def _is_a_long_number(cell: Cell) -> bool:
    return _is_code(cell) and len(as_text(cell)) > 4


def _is_a_basis(cell: Cell) -> bool:
    return isinstance(cell, str) and basis_in_a_cell(cell) is not None


def _is_movement(cell: Cell) -> bool:
    return bool(_MOVEMENT.fullmatch(folded(as_text(cell))))


def _is_an_aspect(cell: Cell) -> bool:
    """计划, 实际 or 折标煤, down the side of a table whose columns are the things."""
    aspect = as_title(cell) if isinstance(cell, str) and not is_figure(cell) else None
    return bool(aspect and not kind_in_words(aspect.words) and aspect.field not in ("attribute", "money"))


def _is_unit(cell: Cell) -> bool:
    return isinstance(cell, str) and read_rate(cell) is not None


def _is_period(cell: Cell) -> bool:
    return not re.fullmatch(r"[\d.]+", as_text(cell)) and when_of(cell) is not None


def _counts_up(values: list[Cell], first: int) -> bool:
    return [as_text(cell) for cell in values] == [str(first + n) for n in range(len(values))]


def _of_figures(values: list[Cell], *, is_first: bool) -> str:
    """The role of figures whose title says nothing."""
    texts = [as_text(cell) for cell in values]
    if is_first and _counts_up(values, 1):
        return "serial"
    if is_first and re.fullmatch(r"20\d\d", texts[0]) and len(texts) > 1 and _counts_up(values, int(texts[0])):
        return "date"
    if all(re.fullmatch(r"0\d{2,}", text) for text in texts) or (is_first and all(map(_is_code, values))):
        return "code"
    return UNKNOWN


def _by_content(column: Column, values: list[Cell], *, is_first: bool) -> str:
    role = column.field
    if not values:
        return role
    if role in ("", *NAMES, "other", "site") and _mostly(values, _is_period):
        return "date"
    if role in ("", *NAMES, "flow", "other") and all(map(_is_movement, values)):
        return "movement"
    if role in ("", *NAMES) and len(values) > 1 and not _mostly(values, _is_unit) and _mostly(values, _is_an_aspect):
        return "aspect"
    if role == "unit" and not any(map(_is_unit, values)) and _mostly(values, lambda cell: len(as_text(cell)) > 2):
        return "site" if _mostly(values, lambda cell: says("part", folded(as_text(cell)))) else role
    if role in ("", "divisor", "other") and _mostly(values, _is_a_basis):
        return "basis"
    is_a_grade = re.fullmatch("材料|materials?", column.words)  # 304
    if role == "weak_name" and _mostly(values, is_figure) and not _mostly(values, _is_a_long_number) and not is_a_grade:
        return UNKNOWN if column.unit or not is_first else role  # 燃料(t), in a table of months.
    if role == "weak_name" and column.unit and _mostly(values, is_figure):
        return UNKNOWN
    if not role and _mostly(values, is_figure):
        return _of_figures(values, is_first=is_first and not column.unit)
    if not role and _mostly(values, _is_unit):
        return "unit"
    if not role and column.unit:
        return UNKNOWN
    return role


def _by_format(column: Column, values: list[Cell]) -> str:
    """¥3,200 is money and 85% is a share, whatever the title says."""
    texts = [narrowed(cell) for cell in values if isinstance(cell, str)]
    if (
        column.field in ("price", "money", "loss", "allocation", "attribute", "comparison")
        or len(texts) < len(values)
        or not texts
    ):
        return column.field
    if all(text.endswith(MONEY) or text.lstrip("-")[:1] in "¥￥$€£" for text in texts):
        return "money"
    if _mostly(values, lambda cell: as_text(cell).endswith(PERCENT)):
        if column.field == "moved":
            return "loss"
        return "share" if column.field in ("share", "consumption", "quantity", "norm", UNKNOWN) else "attribute"
    return column.field


def _is_words(values: list[Cell]) -> bool:
    return bool(values) and not any(is_figure(cell) or isinstance(cell, Broken) for cell in values)


def _is_a_device(column: Column) -> bool:
    return bool(re.search("设备|设施|装置|排放源|工序|工程|equipment|device", column.words))


def _titles_name_things(cells: Cells) -> bool:
    """As 天然气(m3) does, in a table of months."""
    amounts = [
        column for column in cells.header.columns if column.is_measure and column.field not in ("price", "money")
    ]
    if any(kind_in_words(column.subject) for column in amounts if column.field != "output"):
        return True
    return not cells.header.all("unit") and sum(column.field == UNKNOWN and bool(column.unit) for column in amounts) > 1


def _choose_name(cells: Cells, samples: dict[int, list[Cell]]) -> None:
    """One column names the rows. A code does so only where no words do."""
    header = cells.header
    if chosen := [column for column in header.all("name") if column.is_chosen]:
        best = chosen[0]
    else:
        ranks: tuple[str, ...] = ("name", "carrier", "weak_name", "gas", "product")
        titles_name_things = _titles_name_things(cells)
        if not titles_name_things:
            ranks += ("aspect",)
        if not header.all("date", "site") or not titles_name_things:
            ranks += ("", "note", "flow", "group", "material", "code")

        has_substance = any(_SUBSTANCE.search(column.words) for column in header.all(*NAMES))

        def rank(column: Column) -> tuple[bool, bool, bool, int, int]:
            values = samples[column.index]
            is_code = _mostly(values, _is_code) or _mostly(values, is_figure) or column.field == "code"
            return (
                not values,
                is_code,
                _is_a_device(column) and has_substance,
                ranks.index(column.field),
                -len(set(values)),
            )

        candidates = [column for column in header.all(*ranks) if not column.is_chosen]
        candidates = [column for column in candidates if column.field != "note" or not header.all("date")]
        candidates = [column for column in candidates if column.field or _is_words(samples[column.index])]
        if not candidates:
            return
        best = min(candidates, key=rank)
    for column in header.all(*NAMES):
        if column is not best:
            column.field = _beside_the_name(column, samples[column.index], has_material=bool(header.all("material")))
    best.was, best.field = best.field, "name"


def _beside_the_name(column: Column, values: list[Cell], *, has_material: bool) -> str:
    if _is_a_device(column):
        return "other"
    if column.field == "carrier" or re.search("种类|能源|类别|项目", column.words):
        return "carrier"
    if re.fullmatch("(主要)?(材料|原料|原材料)|materials?", column.words) and not has_material:
        return "code" if _mostly(values, lambda cell: len(as_text(cell)) > 5 and _is_code(cell)) else "material"
    if re.search("部件|组件|总成", column.words) and len(set(values)) < len(values):
        return "assembly"
    return "code" if _mostly(values, _is_code) else "second_name"


def _take_choices(cells: Cells) -> None:
    known = patterns("fields").keys() | patterns("measures").keys() | _CHOSEN_AS.keys()
    for column in cells.header.columns:
        role = cells.interview.answers.get(f"{cells.block.key}.{column.index}", AUTOMATIC)
        if role in known:
            column.field, column.is_chosen = _CHOSEN_AS.get(role, role), True


def settle_roles(cells: Cells) -> None:
    header = cells.header
    _take_choices(cells)
    samples = {column.index: _sample(cells, column) for column in header.columns}
    free = [column for column in header.columns if not column.is_chosen]
    if not cells.block.is_ours:
        for column in free:
            column.field = _by_content(column, samples[column.index], is_first=column is header.columns[0])
            if column.is_measure:
                column.field = _by_format(column, samples[column.index])
    figures = [c for c in header.columns if c.is_measure and any(map(is_figure, samples[c.index]))]
    for column in free:
        values = samples[column.index]
        if figures and column.is_measure and _is_words(values) and not column.unit and not column.when:
            column.field = _of_words(column, values)
    if not header.height and len(figures) == 1 and figures[0].field == UNKNOWN:
        figures[0].field = "quantity"
    if len(figures) == 1 and re.search("占比|比重|含量", figures[0].words) and not figures[0].is_chosen:
        figures[0].field = "share"
    _choose_name(cells, samples)


def _of_words(column: Column, values: list[Cell]) -> str:
    """A title such as 质量 or 排放 above words. 若干 under 消耗量 is still an amount, and is refused."""
    if _mostly(values, _is_unit):
        return "unit"
    if all(first_matching_key("movements", folded(as_text(cell))) for cell in values):
        return "movement"
    scales = column.field in ("multiplier", "divisor", "each", "allocation")
    if scales or (column.field in ("consumption", "issue") and column.words.endswith("量")):
        return column.field
    return "site" if column.field == "part" else ""
