"""Which columns measure one thing. In a list that is all of them; in a table of months, each thing has its own."""

import re
import unicodedata
from dataclasses import dataclass, field

from cfpweb.engine.text import say
from cfpweb.engine.units import dimension
from cfpweb.tabular import kinds
from cfpweb.tabular.cells import Cells
from cfpweb.tabular.columns import UNKNOWN, Column
from cfpweb.tabular.periods import when_in
from cfpweb.tabular.words import first_matching_key, folded, patterns, says, simplified, without_brackets

AMOUNTS = ("consumption", "emission", "issue", "quantity", "total", "mass", "pieces", "purchase", "output", UNKNOWN)
_ASIDE = ("price", "money", "derived", "factor", "attribute", "comparison", "share", "loss", "allocation")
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


@dataclass
class Series:
    key: str
    columns: list[Column] = field(default_factory=list)
    name: str = ""  # Empty in a list, whose rows have their own; and where nothing names the thing.
    is_across: bool = False


def _thing(column: Column) -> str:
    """天然气, whether the title is 天然气用量, 燃气 above 本期读数, or 一车间天然气."""
    subject = column.subject
    if column.field in ("part", "pieces", "each", "gross", "tare", "divisor") and not column.group:
        return ""
    if column.group:
        above = patterns("fillers")["any"].sub("", folded(when_in(column.group)[1]))
        below = subject.removeprefix(above)
        is_a_detail = (
            not below or column.field in (*_ASIDE, "part", "plan") or first_matching_key("measures", below) == "part"
        )
        if is_a_detail:
            subject = above
    subject = _PLACE.sub("", subject)
    return "电" if subject == "电力" else subject


def is_part(column: Column) -> bool:
    return (
        column.field == "part"
        or column.sums_into is not None
        or bool(_PLACE.match(column.subject.removeprefix(folded(column.group))))
    )


def _is_across(cells: Cells, measures: list[Column]) -> bool:
    if not cells.header.all("name"):
        return True
    if cells.block.is_ours:
        return False
    things = {_thing(column) for column in measures if column.field in AMOUNTS and column.field != "output"}
    utilities = {thing for thing in things if kinds.kind_in_words(thing) in (*kinds.UTILITIES, kinds.FUEL)}
    if len({kinds.kind_in_words(thing) for thing in utilities}) > 1:
        return True
    return bool(utilities) and cells.header.all("name")[0].was == "product"


def _title_of(columns: list[Column], thing: str) -> str:
    """In the plant's own words, where one column's title has them."""
    amounts = [column for column in columns if column.field in AMOUNTS and not is_part(column)]
    amounts = [column for column in amounts if column.field != "total"] or amounts
    amounts = amounts or [column for column in columns if column.field not in _ASIDE][:2]
    if len(amounts) == 1 and amounts[0].field in ("consumption", "quantity", "output", "emission", UNKNOWN):
        column = amounts[0]
        lowest = column.name.removeprefix(column.group).strip()
        title = lowest if thing in folded(lowest) else column.group
        if thing in folded(title):
            return _OF_THE_PERIOD.sub("", title)
    for column in columns:
        if found := re.search(r"\s*".join(map(re.escape, thing)) + "力?", column.name, re.IGNORECASE):
            return found[0]
    return thing


def _named_above(cells: Cells, columns: list[Column]) -> str:
    """A table of one thing says in its title what that is."""
    block = cells.block
    titles = [simplified(text) for text in (*reversed(block.captions), block.grid.name, *block.sheet_captions)]
    for title in titles:
        labelled = _LABELLED_NAME.search(title)
        if labelled and not re.search("(单位|企业|公司|产品|客户|部门)$", title[: labelled.start()]):
            return labelled[1]
    for title in titles:
        things = {
            found.removeprefix("用") for found in _THING.findall(re.sub(r"^.*(公司|厂)", "", without_brackets(title)))
        }
        if len(things) == 1:
            return things.pop()
    if any(column.field == "output" for column in columns):
        return columns[0].name
    in_kwh = [column for column in columns if re.search("wh|度|瓦时", column.unit.lower()) or "度数" in column.words]
    return "电" if in_kwh else ""


def _in_its_script(name: str, titles: list[str]) -> str:
    """電力 stays in Traditional Chinese."""
    for title in titles:
        written, start = unicodedata.normalize("NFKC", title), simplified(title).find(name)
        if start >= 0 and len(written) == len(simplified(title)):
            return written[start : start + len(name)]
    return name


def _fits(column: Column, series: Series) -> bool:
    units = [each.unit for each in series.columns if each.unit]
    return not column.unit or not units or dimension(column.unit) == dimension(units[0])


def _is_left_out(cells: Cells, column: Column, others: list[Column]) -> bool:
    lowest = folded(column.name.removeprefix(column.group))
    words = folded(column.title)
    if column.is_chosen or column.field in _ASIDE:
        return False
    if says("of_which", lowest) or says("of_which", words):
        cells.skip_column(column, say("A part of another figure"))
    elif says("sold", words) and not says("self_used", lowest):
        cells.skip_column(column, say("Sold, not used"))
    elif says("generated", column.words) and any(says("self_used", other.words) for other in others):
        cells.skip_column(column, say("Generated; the part that was used is counted"))
    elif column.basis and not column.basis.totals and any(c.field in AMOUNTS and not c.basis for c in others):
        column.field = "derived"
    else:
        return False
    return True


def _across(cells: Cells, measures: list[Column]) -> list[Series]:
    by_thing: dict[str, Series] = {}
    last: Series | None = None
    for column in measures:
        if _is_left_out(cells, column, measures):
            continue
        thing = "" if column.field in _ASIDE and _thing(column) not in by_thing else _thing(column)
        if column.field == "output":
            thing = column.words
        if not thing and last and _fits(column, last) and not any(c.field == "output" for c in last.columns):
            last.columns.append(column)
            continue
        if (
            thing
            and thing not in by_thing
            and "" in by_thing
            and _fits(column, by_thing[""])
            and not any(each.field in AMOUNTS and not is_part(each) for each in by_thing[""].columns)
        ):
            by_thing[thing] = by_thing.pop("")  # 上期读数, 本期读数 and 倍率, before 用电量.
        last = by_thing.setdefault(thing, Series(f"{cells.block.key}.{column.index}", is_across=True))
        last.columns.append(column)
    for thing, series in by_thing.items():
        name = _title_of(series.columns, thing) if thing else _named_above(cells, series.columns)
        series.name = _in_its_script(name, [*(column.title for column in series.columns), *cells.block.captions])
    return _without_totals(cells, list(by_thing.values()))


def _without_totals(cells: Cells, found: list[Series]) -> list[Series]:
    """A column that adds up things with columns of their own, such as 总用电 beside 市电 and 光伏, is not another."""
    owner = {column: series for series in found for column in series.columns}
    for whole in {column.sums_into for column in owner if column.sums_into in owner}:
        parts = [column for column in owner if column.sums_into is whole]
        if whole is None or all(owner[part] is owner[whole] for part in parts):
            continue
        if len({id(owner[part]) for part in parts}) > 1 and all(
            kinds.kind_in_words(_thing(part)) or not _thing(whole) for part in parts
        ):
            owner[whole].columns.remove(whole)
            cells.skip_column(whole, say("A total"))
            for part in parts:
                part.sums_into = None
        else:
            for part in parts:
                owner[part].columns.remove(part)
                owner[whole].columns.append(part)
    for series in found:
        amounts = [column for column in series.columns if column.field in AMOUNTS]
        for column in amounts:
            if column.field == UNKNOWN and len(amounts) == 1 and column.title:
                column.field = "quantity"
    return [series for series in found if any(column.field not in _ASIDE for column in series.columns)]


def series_of(cells: Cells, rows: list[int]) -> list[Series]:
    measures = [column for column in cells.header.columns if column.is_measure]
    filled = [column for column in measures if column.when or any(cells.is_filled(row, column) for row in rows)]
    if _is_across(cells, filled):
        return _across(cells, filled)
    for column in filled:
        if says("of_which", folded(column.name.removeprefix(column.group))) and not column.is_chosen:
            column.field = "comparison"
    return [Series(cells.block.key, filled)]
