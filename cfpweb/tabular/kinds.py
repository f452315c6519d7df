"""The kind of a row, from its name and its unit together, and else from what it stands under."""

import re
from collections.abc import Mapping
from functools import cache, lru_cache

from cfpweb.engine import library
from cfpweb.engine.gas_names import gas_in_name
from cfpweb.engine.gases import AS_ELEMENT, gwp_set
from cfpweb.engine.text import Text
from cfpweb.engine.units import ratio
from cfpweb.engine.vocabulary import FLOWS
from cfpweb.tabular.columns import is_coal_equivalent
from cfpweb.tabular.rows import Row
from cfpweb.tabular.words import BRACKETS, folded, patterns, says, without_brackets

OUTPUT = "output"  # In place of a flow: the row is its process's product.
WASTE = "waste"  # Of a treatment that the file does not give.
ELECTRICITY = "energy:electricity"
HEAT = "energy:heat"
FUEL = "energy:fuel"
WATER = "material:water"
RAW = "material:raw"
UTILITIES = (ELECTRICITY, HEAT, WATER)  # Each is one substance, under whatever name.
UTILITIES_AND_FUEL = (*UTILITIES, FUEL)

_STATED = {
    "material:packaging": "包装.*|包材|packag.*",
    "material:auxiliary": "辅助?材?料|辅材|助剂|auxiliar.*",
    RAW: "原材?料|主料|raw.*",
    FUEL: "燃料|fuel",
    "emission:air": "气体|废气|大气|gas|(emissions?to)?air",
    "emission:water": "液体|水体|liquid|emissions?towater",
    "emission:solid": "固体(废弃?物)?",
    "waste:wastewater": "废水|污水|wastewater",
    "waste:recycle": "回收.*|再利用|综合利用|外售|recycl.*",
    "waste:incinerate": "焚烧.*|incinerat.*",
    "waste:landfill": "填埋.*|landfill.*",
}
# What a name's words make of it, and the dimensions in which that is measured. With none, any will do.
_NAMED = {
    "output": (OUTPUT, ()),
    "wastewater": ("waste:wastewater", ("mass", "volume")),
    "to_air": ("emission:air", ("mass", "volume")),
    "to_water": ("emission:water", ("mass",)),
    "heat": (HEAT, ("energy", "mass")),
    "electricity": (ELECTRICITY, ("energy",)),
    "waste": (WASTE, ()),
    "fuel": (FUEL, ("mass", "volume", "energy", "瓶", "罐", "桶")),
    "water": (WATER, ("mass", "volume")),
    "packaging": ("material:packaging", ()),
    "auxiliary": ("material:auxiliary", ()),
}
_SCRAP_AS_FEED = re.compile("^废[钢铁纸铝铜塑旧玻棉]|scrap")
_OUTPUT_LABEL = re.compile(r"(.{1,3}[、.)])?(主?产品|产?成品|产出|产量|产品产[出量]|outputs?|products?)")
_FORMED = ("CO2", "CH4", "N2O")  # A process gives these off. The other gases are bought first.
_SOLVENTS_AND_FUELS = ("CH2Cl2", "CHCl3", "CH3Cl", "CCl4", "CH3CCl3", "CH3Br", "propane", "butane")


def choice_of(written: str, labels: Mapping[str, Text], words: Mapping[str, str]) -> str | None:
    """None if it is none of them, or could be several."""
    text = folded(written)
    keys = [key for key, label in labels.items() if text in (key, folded(label.zh), folded(label.en))]
    if not keys:
        keys = [key for key, pattern in words.items() if re.fullmatch(pattern, text)]
    return keys[0] if len(keys) == 1 else None


def stated_kind(row: Row) -> str | None:
    """What its own cell says. 原料 or 燃料 there yields to a name that is surer, such as 电力 in kWh."""
    written = row.more.get("flow")
    if not written:
        return None
    stated = choice_of(written, FLOWS, _STATED)
    if stated in (RAW, FUEL, "material:auxiliary") and not row.block.is_ours:
        named = kind_by_name(row.name, row.dimension)
        if named in UTILITIES:
            return named
    return stated


def kind_in_words(words: str) -> str:
    """Going by words alone, as for a column's title."""
    for key, (kind, _dimensions) in _NAMED.items():
        if patterns("kinds")[key].search(words):
            return kind
    return ""


@lru_cache(maxsize=16384)
def kind_by_name(name: str, dimension: str) -> str:
    words = folded(name)[:200]
    bare = without_brackets(words)
    is_a_place = re.search("(车间|工段|工序|部门?|产线|仓库)$", bare)  # 包装车间 is no packaging.
    for text in (bare, *BRACKETS.findall(words)):
        is_weak_evidence = is_a_place or text != bare
        for key, (kind, dimensions) in _NAMED.items():
            if is_weak_evidence and kind not in (*UTILITIES_AND_FUEL, OUTPUT):
                continue
            if dimensions and dimension not in dimensions:
                continue
            if patterns("kinds")[key].search(text):
                return kind
    return ""


@cache
def _library_fuels() -> set[str]:
    names: list[str] = []
    for entry in library.entries().values():
        if entry.factor.category == "fuel":
            names += entry.aliases
            names.append(entry.factor.name_en.partition(",")[0])
    return {folded(name) for name in names}


@lru_cache(maxsize=1024)
def _contexts_in(text: str) -> list[str]:
    return [key for key, pattern in patterns("contexts").items() if pattern.search(folded(text)[:200])]


def _context(row: Row) -> str:
    """The nearest heading that says anything."""
    name_column = row.block.header.first("name")
    headings = [
        *row.texts("flow", "carrier", "group"),
        row.section,
        name_column.title if name_column else "",
        row.column.title,
        *reversed(row.block.captions),
        row.block.title,
    ]
    for heading in headings:
        contexts = _contexts_in(heading)
        if "energy" in contexts and "material" in contexts:
            return ""
        if "waste" in contexts:
            return "waste"
        if contexts:
            return contexts[0]
    return ""


def _is_output(row: Row) -> bool:
    labels = [row.section, *row.texts("flow", "carrier")]
    if row.column.field == "output" or any(_OUTPUT_LABEL.fullmatch(folded(label)) for label in labels):
        return True
    name_column = row.block.header.first("name")
    if name_column is None or name_column.was != "product":
        return False
    return bool(re.search("产出|产量|output|produced", folded(row.block.title)))


def _gas_of(row: Row) -> str | None:
    """Not so resistor R22, in pieces."""
    if row.dimension not in ("mass", "volume"):
        return None
    return gas_in_name(row.name, gwp_set("AR6"))


def _is_released(row: Row, context: str) -> bool:
    """A greenhouse gas that goes into the air. One that is bought is a material, whatever becomes of it."""
    gas = _gas_of(row)
    if gas is None:
        return False
    if says("released", row.words):
        return True
    is_formed = gas.partition("-")[0] in _FORMED  # As in 废水处理甲烷, which is no waste.
    if context in ("emission", "waste"):
        return is_formed
    if context:
        return False
    if says("released", row.column.words):
        return True
    if says("bought", row.words) or says("bought", row.column.words) or gas in _SOLVENTS_AND_FUELS:
        return False
    is_its_bare_name = gwp_set("AR6").find(re.split("[,，(（]", row.name)[0]) is not None
    return is_its_bare_name or (is_formed and gas != "CO2")


def may_be_released(row: Row) -> bool:
    """A greenhouse gas that is taken for a material, though no heading says that it is one."""
    return row.kind == RAW and _gas_of(row) not in (None, *_SOLVENTS_AND_FUELS) and not _context(row)


def may_be_converted(row: Row, gas: str) -> bool:
    """Going by what stands around it: 28 t of 甲烷 under 排放量（CO2当量） is 1 t of methane."""
    note = row.more.get("note") or ""
    around = (row.column.title, note, row.section, row.block.title, *row.block.captions, *row.texts("unit"))
    texts = [folded(text) for text in around]
    if gas != "CO2" and any(says("as_co2", text) for text in texts):
        return True
    return gas not in AS_ELEMENT and any(says("as_element", text) for text in texts)


def supply_in_name(name: str) -> str:
    """Of electricity. Blank unless the name plainly says."""
    supplies = [key for key, pattern in patterns("supplies").items() if pattern.search(folded(name)[:200])]
    if len(supplies) == 1 and supplies[0] != "mixed":
        return supplies[0]
    return ""


def _waste_kind(row: Row) -> str:
    for text in (row.more.get("flow"), row.more.get("note"), row.words, row.column.title):
        if not text:
            continue
        treatments = [key for key, pattern in patterns("treatments").items() if pattern.search(folded(text))]
        if len(treatments) == 1:
            return f"waste:{treatments[0]}"
    return WASTE


def _kind_by_unit(row: Row) -> str:
    if row.dimension == "freight":
        return "transport"
    if row.dimension != "energy":
        return ""
    if is_coal_equivalent(row.unit):
        return FUEL
    if any(ratio(row.unit, unit) == 1 for unit in ("Wh", "kWh", "MWh", "万kWh", "GWh", "亿kWh")):
        return ELECTRICITY
    return HEAT


def _kind_by_name_in_context(row: Row, context: str) -> str:
    """Under a heading of wastes or emissions, the name of a material or a fuel says nothing."""
    kind = kind_by_name(row.name, row.dimension)
    if kind == WASTE and context == "material" and _SCRAP_AS_FEED.search(row.words):
        return RAW
    if context not in ("waste", "emission"):
        return kind
    if kind in (OUTPUT, ELECTRICITY, HEAT) or kind.startswith(("waste", "emission")):
        return kind
    return ""


def _utility_or_fuel_beside(row: Row) -> str:
    """One that another of its cells names, or its column's title."""
    for text in (*row.texts("carrier", "flow"), row.column.subject):
        kind = kind_by_name(text, row.dimension)
        if kind in UTILITIES_AND_FUEL:
            return kind
    return ""


def _kind_by_context(row: Row, context: str) -> str:
    name_column = row.block.header.first("name")
    if name_column and re.search("过程|journey|运输量", name_column.words + row.column.words):
        return "transport"
    if context == "emission":
        return "emission:air"
    if context in ("packaging", "auxiliary"):
        return f"material:{context}"
    if context == "energy" and row.dimension in ("mass", "volume"):
        is_an_industrial_gas = re.search("空气|[氮氧氩氦]|air|nitrogen|oxygen|argon", row.words)
        return "material:auxiliary" if is_an_industrial_gas else FUEL
    return FUEL if row.words in _library_fuels() else RAW


def kind_of(row: Row) -> str:
    if stated := stated_kind(row):
        return stated
    context = _context(row)
    is_output = _is_output(row)
    if _is_released(row, "" if is_output else context):
        return "emission:air"
    if is_output and not kind_by_name(row.name, row.dimension).startswith((WASTE, "emission")):
        return OUTPUT
    named = _kind_by_name_in_context(row, context) or _utility_or_fuel_beside(row)
    if named == WASTE or (not named and context == "waste"):
        return _waste_kind(row)
    return named or _kind_by_unit(row) or _kind_by_context(row, context)
