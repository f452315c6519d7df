"""Gives each column its role. The title proposes one; the user's choice and the column's contents overrule it."""

import re
from collections.abc import Callable, Sequence

from cfpweb.engine.numbers import narrowed
from cfpweb.tabular.aspects import as_title
from cfpweb.tabular.basis import basis_in_a_cell, read_rate
from cfpweb.tabular.cells import MONEY, PERCENT, Cells
from cfpweb.tabular.columns import NAMES, UNKNOWN, Column
from cfpweb.tabular.grid import Broken, Cell, as_text
from cfpweb.tabular.headers import Header
from cfpweb.tabular.kinds import kind_in_words
from cfpweb.tabular.periods import when_of
from cfpweb.tabular.values import is_figure
from cfpweb.tabular.words import first_matching_key, folded, patterns, says

AUTOMATIC = "auto"
NOT_READ = "none"
SAMPLE = 200
Samples = dict[int, list[Cell]]  # By column.
_CODE = re.compile(r"[A-Za-z]{0,4}[-_.]?\d{3,}[\w.-]*|\d+([.-]\d+){2,}|[A-Z]{1,4}(-[A-Z\d]+)*-\d{2,}", re.ASCII)
_MOVEMENT = re.compile(
    r"(本[期年月]|生产|采购|材料)?(期初|期末|上年)?(库存|结存|结转|余额|[出入]库|领[料用]|退[料库货]|购[入进]|采购|消耗|耗用|发出|收入)(数量|量)?"
    r"|opening(stock)?|closing(stock)?|(goods)?(receipts?|issues?)|purchases?|returns?(to\w+)?"
)
_SUBSTANCE = re.compile("物料|[原材燃]料|能源|品名|存货|material|fuel|energy")
# The names under which the first release took a column's role.
_CHOSEN_AS = {"amount": "consumption", "month": "consumption", NOT_READ: "", "": ""}


def _mostly(cells: Sequence[Cell], test: Callable[[Cell], object]) -> bool:
    passing = [cell for cell in cells if test(cell)]
    return len(passing) > len(cells) / 2


def _names_a_total(cell: Cell) -> bool:
    return isinstance(cell, str) and says("total", folded(cell))


def _sample(cells: Cells, column: Column) -> list[Cell]:
    """Without the rows of titles and totals, which hold words in any column."""
    rows = [row for row in cells.block.rows[:SAMPLE] if len(cells.block.cells(row)) > 1]
    values = [cells.shown(row, column) for row in rows if cells.is_filled(row, column)]
    return [cell for cell in values if not _names_a_total(cell)]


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
    if not isinstance(cell, str) or is_figure(cell):
        return False
    aspect = as_title(cell)
    if aspect is None:
        return False
    return not kind_in_words(aspect.words) and aspect.field not in ("attribute", "money")


def _is_unit(cell: Cell) -> bool:
    return isinstance(cell, str) and read_rate(cell) is not None


def _is_period(cell: Cell) -> bool:
    return not re.fullmatch(r"[\d.]+", as_text(cell)) and when_of(cell) is not None


def _counts_up(texts: list[str], first: int) -> bool:
    return texts == [str(number) for number in range(first, first + len(texts))]


def _role_of_figures(values: list[Cell], *, is_first: bool) -> str:
    """For figures whose title says nothing."""
    texts = [as_text(cell) for cell in values]
    if is_first:
        if _counts_up(texts, 1):
            return "serial"
        if len(texts) > 1 and re.fullmatch(r"20\d\d", texts[0]) and _counts_up(texts, int(texts[0])):
            return "date"
        if all(map(_is_code, values)):
            return "code"
    if all(re.fullmatch(r"0\d{2,}", text) for text in texts):
        return "code"
    return UNKNOWN


def _role_of_words(column: Column, values: list[Cell]) -> str:
    """A title such as 质量 or 排放 above words. 若干 under 消耗量 is still an amount, and is refused."""
    if _mostly(values, _is_unit):
        return "unit"
    if all(first_matching_key("movements", folded(as_text(cell))) for cell in values):
        return "movement"
    if column.field in ("multiplier", "divisor", "each", "allocation"):
        return column.field
    if column.field in ("consumption", "issue") and column.words.endswith("量"):
        return column.field
    return "site" if column.field == "part" else ""


def _holds_sites(values: list[Cell]) -> bool:
    """单位 also means a department."""
    if any(map(_is_unit, values)) or not _mostly(values, lambda cell: len(as_text(cell)) > 2):
        return False
    return _mostly(values, lambda cell: says("part", folded(as_text(cell))))


def _weak_name_holds_amounts(column: Column, values: list[Cell], *, is_first: bool) -> bool:
    """As 燃料(t) does, in a table of months."""
    if not _mostly(values, is_figure):
        return False
    if column.unit:
        return True
    may_hold_grades = re.fullmatch("材料|materials?", column.words)  # 304
    return not (is_first or may_hold_grades or _mostly(values, _is_a_long_number))


def _role_by_content(column: Column, values: list[Cell], *, is_first: bool) -> str:
    role = column.field
    if not values:
        return role
    if role in ("", *NAMES, "other", "site") and _mostly(values, _is_period):
        return "date"
    if role in ("", *NAMES, "flow", "other") and all(map(_is_movement, values)):
        return "movement"
    if role in ("", *NAMES) and len(values) > 1 and not _mostly(values, _is_unit) and _mostly(values, _is_an_aspect):
        return "aspect"
    if role == "unit" and _holds_sites(values):
        return "site"
    if role in ("", "divisor", "other") and _mostly(values, _is_a_basis):
        return "basis"
    if role == "weak_name" and _weak_name_holds_amounts(column, values, is_first=is_first):
        return UNKNOWN
    if role:
        return role
    if _mostly(values, is_figure):
        return _role_of_figures(values, is_first=is_first and not column.unit)
    if _mostly(values, _is_unit):
        return "unit"
    return UNKNOWN if column.unit else ""


def _role_by_format(column: Column, values: list[Cell]) -> str:
    """¥3,200 is money and 85% is a share, whatever the title says."""
    if column.field in ("price", "money", "loss", "allocation", "attribute", "comparison"):
        return column.field
    texts = [narrowed(cell) for cell in values if isinstance(cell, str)]
    if not texts or len(texts) < len(values):
        return column.field
    if all(text.endswith(MONEY) or text.lstrip("-")[:1] in "¥￥$€£" for text in texts):
        return "money"
    if not _mostly(values, lambda cell: as_text(cell).endswith(PERCENT)):
        return column.field
    if column.field == "moved":
        return "loss"
    if column.field in ("share", "consumption", "quantity", "norm", UNKNOWN):
        return "share"
    return "attribute"


def _are_words(values: list[Cell]) -> bool:
    return bool(values) and not any(is_figure(cell) or isinstance(cell, Broken) for cell in values)


def _is_a_device(column: Column) -> bool:
    return bool(re.search("设备|设施|装置|排放源|工序|工程|equipment|device", column.words))


def _titles_name_things(header: Header) -> bool:
    """As 天然气(m3) does, in a table of months."""
    amounts = [column for column in header.measures if column.field not in ("price", "money")]
    if any(kind_in_words(column.subject) for column in amounts if column.field != "output"):
        return True
    unknown_with_units = [column for column in amounts if column.field == UNKNOWN and column.unit]
    return len(unknown_with_units) > 1 and not header.all("unit")


def _naming_roles(header: Header) -> list[str]:
    """Those whose column may name the rows, the best first."""
    roles = ["name", "carrier", "weak_name", "gas", "product"]
    titles_name_things = _titles_name_things(header)
    if not titles_name_things:
        roles.append("aspect")
    if not titles_name_things or not header.all("date", "site"):
        roles += ["", "note", "flow", "group", "material", "code"]
    return roles


def _may_name_rows(header: Header, column: Column, values: list[Cell]) -> bool:
    if column.is_chosen:
        return False
    if column.field == "note":
        return not header.all("date")
    return bool(column.field) or _are_words(values)


def _best_name_column(header: Header, samples: Samples) -> Column | None:
    """A code names the rows only where no words do."""
    for column in header.all("name"):
        if column.is_chosen:
            return column
    roles = _naming_roles(header)
    has_substance = any(_SUBSTANCE.search(column.words) for column in header.all(*NAMES))

    def drawbacks(column: Column) -> tuple[bool, bool, bool, int, int]:
        values = samples[column.index]
        is_empty = not values
        is_code = _mostly(values, _is_code) or _mostly(values, is_figure) or column.field == "code"
        is_device_beside_substance = has_substance and _is_a_device(column)
        variety = len(set(values))
        return (is_empty, is_code, is_device_beside_substance, roles.index(column.field), -variety)

    candidates = [column for column in header.all(*roles) if _may_name_rows(header, column, samples[column.index])]
    return min(candidates, key=drawbacks, default=None)


def _choose_name(header: Header, samples: Samples) -> None:
    """One column names the rows, and the others that could get lesser roles."""
    best = _best_name_column(header, samples)
    if best is None:
        return
    for column in header.all(*NAMES):
        if column is not best:
            column.field = _role_beside_name(column, samples[column.index], has_material=bool(header.all("material")))
    best.was = best.field
    best.field = "name"


def _role_beside_name(column: Column, values: list[Cell], *, has_material: bool) -> str:
    if _is_a_device(column):
        return "other"
    if column.field == "carrier" or re.search("种类|能源|类别|项目", column.words):
        return "carrier"
    if re.fullmatch("(主要)?(材料|原料|原材料)|materials?", column.words) and not has_material:
        holds_long_codes = _mostly(values, lambda cell: len(as_text(cell)) > 5 and _is_code(cell))
        return "code" if holds_long_codes else "material"
    if re.search("部件|组件|总成", column.words) and len(set(values)) < len(values):
        return "assembly"
    return "code" if _mostly(values, _is_code) else "second_name"


def _apply_chosen_roles(cells: Cells) -> None:
    known_roles = patterns("fields").keys() | patterns("measures").keys() | _CHOSEN_AS.keys()
    for column in cells.header.columns:
        role = cells.interview.answers.get(f"{cells.block.key}.{column.index}", AUTOMATIC)
        if role in known_roles:
            column.field = _CHOSEN_AS.get(role, role)
            column.is_chosen = True


def _settle_sole_figure_column(header: Header, column: Column) -> None:
    if not header.height and column.field == UNKNOWN:
        column.field = "quantity"
    if re.search("占比|比重|含量", column.words) and not column.is_chosen:
        column.field = "share"


def settle_roles(cells: Cells) -> None:
    header = cells.header
    _apply_chosen_roles(cells)
    samples = {column.index: _sample(cells, column) for column in header.columns}
    unchosen = [column for column in header.columns if not column.is_chosen]
    if not cells.block.is_ours:
        for column in unchosen:
            column.field = _role_by_content(column, samples[column.index], is_first=column is header.columns[0])
            if column.is_measure:
                column.field = _role_by_format(column, samples[column.index])
    with_figures = [column for column in header.measures if any(map(is_figure, samples[column.index]))]
    if with_figures:
        for column in unchosen:
            values = samples[column.index]
            if column.is_measure and _are_words(values) and not column.unit and not column.when:
                column.field = _role_of_words(column, values)
    if len(with_figures) == 1:
        _settle_sole_figure_column(header, with_figures[0])
    _choose_name(header, samples)
