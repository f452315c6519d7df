"""Words in a spreadsheet as the study file's choices: kinds of row, transport modes and data quality."""

import re
from collections.abc import Mapping
from functools import cache

from cfpweb.engine import library
from cfpweb.engine import vocabulary as words
from cfpweb.engine.gases import GwpSet
from cfpweb.engine.text import Text
from cfpweb.engine.units import dimension
from cfpweb.tabular.headers import folded
from cfpweb.tabular.reading import Row

OUTPUT = "output"  # In place of a flow: the row is its process's product.

_FLOWS = {
    "material:packaging": "包装.*|包材|packag.*",
    "material:auxiliary": "辅助?材?料|辅材|助剂|auxiliar.*",
    "material:raw": "原材?料|主料|raw.*",
    "energy:fuel": "燃料|fuel",
    "emission:air": "气体|废气|大气|gas|air",
    "emission:water": "液体|水体|liquid",
    "emission:solid": "固体(废弃?物)?|固废",
    "waste:wastewater": "废水|污水|wastewater",
    "waste:recycle": "回收.*|再利用|综合利用|外售|recycl.*",
    "waste:incinerate": "焚烧.*|incinerat.*",
    "waste:landfill": "填埋.*|landfill.*",
}
_MODES = {
    "truck": ".*(卡车|货车|汽车|公路|汽运|陆运|槽车|半挂).*|.*(truck|lorry|road).*",
    "rail": ".*(火车|铁路).*|.*(rail|train).*",
    "sea": ".*(海运|水运|船|水路).*|.*(sea|ship|barge).*",
    "air": ".*(航空|空运|飞机).*|air.*|plane",
    "other": "管道|其他|pipeline",
}
_SOURCES = {"site": "现场.*|site", "other": "其他"}
_TYPES = {"measured": "实测|统计|计量|measured", "estimated": "估算|估计|estimate", "other": "其他"}
_BY_NAME = {
    "energy:electricity": ".*(电力|用电|电量|绿电|市电|网电|光伏)量?|电|(.*electricity|power).*",
    "energy:heat": ".*(蒸汽|热力|供热|热水)|.*(steam|heat)",
    "waste:wastewater": ".*(废水|污水)|.*(wastewater|sewage)",
    "material:water": "(自来|新鲜|生产用|工业用|用|市政供)?水|(tap|fresh)?water",
}
_BY_TITLE = {
    "energy:fuel": "能源|燃料|能耗|energy|fuel",
    "emission:air": "排放|污染|emission|pollutant",
    "": "废物|废弃|waste",  # Its treatment cannot be told.
    "material:packaging": "^(?!.*原料).*(包装|packaging)",
}


def _choice(written: str, labels: Mapping[str, Text], patterns: Mapping[str, str]) -> str | None:
    """None if it is none of them, or could be several."""
    text = folded(written)
    named = [key for key, label in labels.items() if text in (key, folded(label.zh), folded(label.en))]
    named = named or [key for key, pattern in patterns.items() if re.fullmatch(pattern, text)]
    return named[0] if len(named) == 1 else None


def mode_of(written: str) -> str | None:
    return _choice(written, words.MODES, _MODES)


def source_of(written: str) -> str | None:
    return _choice(written, words.LINE_SOURCES, _SOURCES)


def type_of(written: str) -> str | None:
    return _choice(written, words.LINE_TYPES, _TYPES)


def category_of(written: str, choices: Mapping[str, Text]) -> str | None:
    return _choice(written, choices, {})


def stated_flow(row: Row) -> str | None:
    return _choice(row.more["flow"], words.FLOWS, _FLOWS) if row.more.get("flow") else None


@cache
def _library_kinds() -> dict[str, str]:
    flows = {"fuel": "energy:fuel", "packaging": "material:packaging"}
    found = ((e, flows[e.factor.category]) for e in library.entries().values() if e.factor.category in flows)
    return {folded(name): flow for e, flow in found for name in (*e.aliases, e.factor.name_en.partition(",")[0])}


def is_output(row: Row) -> bool:
    header = row.block.header
    titled = re.search(
        "产出|产量|output|produced", folded(row.block.title + "".join(c.title for c in header.all("amount")))
    )
    return bool(header.all("product") and titled)


def likely_flow(row: Row, gwp: GwpSet) -> str:
    """From its name and unit, else from its table's headings. The preview shows it; "" if it cannot be told."""
    name, header = folded(row.name), row.block.header
    headings = "".join(folded(column.title) for column in header.all("name") + header.all("amount"))
    if dimension(row.unit) == "freight" or re.search("过程|journey|运输量", headings):
        return "transport"
    by_title = next(
        (flow for text in (headings, folded(row.block.title)) for flow, p in _BY_TITLE.items() if re.search(p, text)),
        None,
    )
    if by_name := next((flow for flow, pattern in _BY_NAME.items() if re.fullmatch(pattern, name)), None):
        return by_name
    if re.search("物料|材料|原料|material", headings) and not re.search("能源|energy", headings):
        by_title = "material:packaging" if by_title == "material:packaging" else "material:raw"
    if by_title is None and gwp.find(row.name):
        return "emission:air"
    if by_title in (None, "material:raw") and name in _library_kinds():
        return _library_kinds()[name]
    return "material:raw" if by_title is None else by_title
