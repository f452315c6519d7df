"""Which columns measure one thing. In a list that is all of them; in a table of months, each thing has its own."""

import re
import unicodedata
from dataclasses import dataclass, field

from cfpweb.engine.text import Text, say
from cfpweb.engine.units import dimension
from cfpweb.tabular import kinds
from cfpweb.tabular.cells import Cells
from cfpweb.tabular.columns import UNKNOWN, Column, is_electrical, subject_of
from cfpweb.tabular.words import first_matching_key, folded, says, simplified, without_brackets

AMOUNTS = ("consumption", "emission", "issue", "quantity", "total", "mass", "pieces", "purchase", "output", UNKNOWN)
_SIDE_FIGURES = ("price", "money", "derived", "factor", "attribute", "comparison", "share", "loss", "allocation")
_THING = re.compile(
    r"天然气|液化石油气|液化气|蒸汽|柴油|汽油|原煤|自来水|废水|污水|电力|用电|用水|用气|燃气|电(?=[表费量耗])|水(?=[表费量耗])|煤"
    r"|electricity|natural gas|water|steam|diesel",
    re.IGNORECASE,
)
_PLACE = re.compile(
    r"^.*(车间|分厂|厂区|工段|工序|产线|[\da-z一二三四五六号#]线|办公楼?|生活区?|食堂|宿舍|仓库|[楼栋房站区]|尖峰?|高?峰|平段?|低?谷)(时?段)?|^生产"
)
_LABELLED_NAME = re.compile(r"(?:物料|材料|原料|能源|存货)?(?:名称|品名|品种)\s*:\s*(\S+)")
_OF_THE_PERIOD = re.compile(r"^(本|当|全)?(年度?|月度?|期|累计)+(?=..)")


@dataclass(eq=False)
class Series:
    key: str
    columns: list[Column] = field(default_factory=list)
    name: str = ""  # Empty in a list, whose rows have their own; and where nothing names the thing.
    is_across: bool = False  # The things stand across the table, each with its columns.


def _thing_measured(column: Column) -> str:
    """天然气, whether the title is 天然气用量, 燃气 above 本期读数, or 一车间天然气."""
    subject = column.subject
    if column.group:
        above = subject_of(column.group)
        below = subject.removeprefix(above)
        has_a_lesser_role = column.field in (*_SIDE_FIGURES, "part", "plan")
        if not below or has_a_lesser_role or first_matching_key("measures", below) == "part":
            subject = above
    elif column.field in ("part", "pieces", "each", "gross", "tare", "divisor"):
        return ""
    subject = _PLACE.sub("", subject)
    return "电" if subject == "电力" else subject


def is_part(column: Column) -> bool:
    if column.field == "part" or column.sums_into is not None:
        return True
    return bool(_PLACE.match(column.subject.removeprefix(folded(column.group))))


def _is_whole_amount(column: Column) -> bool:
    return column.field in AMOUNTS and not is_part(column)


def _has_output(columns: list[Column]) -> bool:
    return any(column.field == "output" for column in columns)


def _name_below_group(column: Column) -> str:
    return column.name.removeprefix(column.group)


def _is_across(cells: Cells, measures: list[Column]) -> bool:
    name_column = cells.header.first("name")
    if name_column is None:
        return True
    if cells.block.is_ours:
        return False
    amounts = [column for column in measures if column.field in AMOUNTS and column.field != "output"]
    measured_kinds = {kinds.kind_in_words(_thing_measured(column)) for column in amounts}
    utilities = measured_kinds.intersection(kinds.UTILITIES_AND_FUEL)
    if len(utilities) > 1:
        return True
    return bool(utilities) and name_column.was == "product"


def _name_from_titles(columns: list[Column], thing: str) -> str:
    """In the plant's own words, where one column's title has them."""
    amounts = [column for column in columns if _is_whole_amount(column)]
    amounts = [column for column in amounts if column.field != "total"] or amounts
    if not amounts:
        amounts = [column for column in columns if column.field not in _SIDE_FIGURES]
    if len(amounts) == 1 and amounts[0].field in ("consumption", "quantity", "output", "emission", UNKNOWN):
        for title in (_name_below_group(amounts[0]).strip(), amounts[0].group):
            if thing in folded(title):
                return _OF_THE_PERIOD.sub("", title)
    spaced_out = r"\s*".join(re.escape(character) for character in thing) + "力?"
    for column in columns:
        if match := re.search(spaced_out, column.name, re.IGNORECASE):
            return match[0]
    return thing


def _name_from_captions(cells: Cells, columns: list[Column]) -> str:
    """A table of one thing says in its title what that is."""
    block = cells.block
    titles = [simplified(text) for text in (*reversed(block.captions), block.grid.name, *block.sheet_captions)]
    for title in titles:
        labelled = _LABELLED_NAME.search(title)
        if labelled and not re.search("(单位|企业|公司|产品|客户|部门)$", title[: labelled.start()]):
            return labelled[1]
    for title in titles:
        after_company = re.sub(r"^.*(公司|厂)", "", without_brackets(title))
        things = {thing.removeprefix("用") for thing in _THING.findall(after_company)}
        if len(things) == 1:
            return things.pop()
    if _has_output(columns):
        return columns[0].name
    if any(is_electrical(column.unit) or "度数" in column.words for column in columns):
        return "电"
    return ""


def _in_its_script(name: str, titles: list[str]) -> str:
    """電力 stays in Traditional Chinese."""
    for title in titles:
        written = unicodedata.normalize("NFKC", title)
        start = simplified(title).find(name)
        if start >= 0 and len(written) == len(simplified(title)):
            return written[start : start + len(name)]
    return name


def _unit_fits(column: Column, series: Series) -> bool:
    units = [other.unit for other in series.columns if other.unit]
    return not column.unit or not units or dimension(column.unit) == dimension(units[0])


def _reason_to_skip(column: Column, measures: list[Column]) -> Text | None:
    lowest = folded(_name_below_group(column))
    words = folded(column.title)
    if says("of_which", lowest) or says("of_which", words):
        return say("A part of another figure")
    if says("sold", words) and not says("self_used", lowest):
        return say("Sold, not used")
    if says("generated", column.words) and any(says("self_used", other.words) for other in measures):
        return say("Generated; the part that was used is counted")
    return None


def _columns_to_read(cells: Cells, measures: list[Column]) -> list[Column]:
    kept = []
    for column in measures:
        if column.is_chosen or column.field in _SIDE_FIGURES:
            kept.append(column)
        elif reason := _reason_to_skip(column, measures):
            cells.skip_column(column, reason)
        elif column.is_per_product and any(other.field in AMOUNTS and not other.basis for other in measures):
            column.field = "derived"
        else:
            kept.append(column)
    return kept


def _awaits_its_amount(unnamed: Series, column: Column) -> bool:
    """As 上期读数, 本期读数 and 倍率 do, before 用电量."""
    return _unit_fits(column, unnamed) and not any(map(_is_whole_amount, unnamed.columns))


def _group_by_thing(block_key: str, columns: list[Column]) -> dict[str, Series]:
    """A column that names no thing goes with the series before it, or else under the empty name."""
    by_thing: dict[str, Series] = {}
    current: Series | None = None
    for column in columns:
        thing = _thing_measured(column)
        if column.field == "output":
            thing = column.words
        elif column.field in _SIDE_FIGURES and thing not in by_thing:
            thing = ""
        if not thing and current and _unit_fits(column, current) and not _has_output(current.columns):
            current.columns.append(column)
            continue
        if thing not in by_thing:
            if "" in by_thing and _awaits_its_amount(by_thing[""], column):
                by_thing[thing] = by_thing.pop("")
            else:
                by_thing[thing] = Series(f"{block_key}.{column.index}", is_across=True)
        current = by_thing[thing]
        current.columns.append(column)
    return by_thing


def _settle_sum_columns(cells: Cells, all_series: list[Series]) -> None:
    """A column that adds up things with columns of their own, such as 总用电 beside 市电 and 光伏, is not another."""
    owner: dict[Column, Series] = {}
    for series in all_series:
        for column in series.columns:
            owner[column] = series
    for whole in dict.fromkeys(column.sums_into for column in owner if column.sums_into in owner):
        parts = [column for column in owner if column.sums_into is whole]
        if whole is None or all(owner[part] is owner[whole] for part in parts):
            continue
        span_several_series = len({owner[part] for part in parts}) > 1
        each_names_a_kind = all(kinds.kind_in_words(_thing_measured(part)) for part in parts)
        if span_several_series and (each_names_a_kind or not _thing_measured(whole)):
            owner[whole].columns.remove(whole)
            cells.skip_column(whole, say("A total"))
            for part in parts:
                part.sums_into = None
        else:
            for part in parts:
                owner[part].columns.remove(part)
                owner[whole].columns.append(part)


def _series_across(cells: Cells, measures: list[Column]) -> list[Series]:
    by_thing = _group_by_thing(cells.block.key, _columns_to_read(cells, measures))
    for thing, series in by_thing.items():
        name = _name_from_titles(series.columns, thing) if thing else _name_from_captions(cells, series.columns)
        titles = [column.title for column in series.columns]
        series.name = _in_its_script(name, titles + cells.block.captions)
    _settle_sum_columns(cells, list(by_thing.values()))
    to_read = []
    for series in by_thing.values():
        amounts = [column for column in series.columns if column.field in AMOUNTS]
        if len(amounts) == 1 and amounts[0].field == UNKNOWN and amounts[0].title:
            amounts[0].field = "quantity"
        if any(column.field not in _SIDE_FIGURES for column in series.columns):
            to_read.append(series)
    return to_read


def series_of(cells: Cells, rows: list[int]) -> list[Series]:
    measures = []
    for column in cells.header.measures:
        if column.when or any(cells.is_filled(row, column) for row in rows):
            measures.append(column)
    if _is_across(cells, measures):
        return _series_across(cells, measures)
    for column in measures:
        if says("of_which", folded(_name_below_group(column))) and not column.is_chosen:
            column.field = "comparison"
    return [Series(cells.block.key, measures)]
