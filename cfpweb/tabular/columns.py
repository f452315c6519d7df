"""What a column's title says of it: a role, a unit, a period and a basis."""

import re
from copy import copy
from dataclasses import dataclass
from functools import cached_property, lru_cache

from cfpweb.engine.numbers import MULTIPLES
from cfpweb.engine.text import Text
from cfpweb.engine.units import dimension, is_unit
from cfpweb.tabular.basis import Basis, Rate, per_product_in, powers_in_words, read_rate
from cfpweb.tabular.periods import When, when_in
from cfpweb.tabular.words import BRACKETS, first_matching_key, folded, patterns, simplified, without_brackets

UNKNOWN = "unknown"
NAMES = ("name", "carrier", "weak_name")
_MONEY = re.compile(r"[千万亿]?元|rmb|cny|usd|eur|ntd?\$?|twd|[¥$€£]|人民币|美元|新台币", re.IGNORECASE)
_CARBON = re.compile(r"(万?吨|万?t|kg|千克|g)[ -]?(co2|二氧化碳)", re.IGNORECASE)
_COAL_EQUIVALENT = re.compile(r"标准?煤|^万?(t|kg)ce", re.IGNORECASE)
_ALSO_WORDS = re.compile("(unit|item|set|year|day|hour|batch|pack|sheet|box|each|to|h)s?", re.IGNORECASE)


@dataclass(eq=False)
class Column:
    index: int
    title: str
    field: str = ""  # Its role. Empty if it holds nothing that is read.
    name: str = ""  # The title without its unit.
    group: str = ""  # The title above it, in a header of several rows.
    unit: str = ""
    hint: str = ""  # A unit that it mentions, but that a row's own may differ from.
    multiple: int = 1
    basis: Basis | None = None
    every: str = ""
    when: When | None = None
    span: str = ""  # "year" or "month", where the title says 本年 or 本月.
    is_percent: bool = False
    is_chosen: bool = False  # The user gave its role, and nothing overrules it.
    is_proven: bool = False  # The sheet's arithmetic confirms its role.
    left_out: Text | None = None  # Why.
    was: str = ""  # What its title proposed, where it names the rows for want of a better column.
    sums_into: "Column | None" = None  # The column that it and its neighbours add up to.

    @cached_property
    def words(self) -> str:
        return folded(self.name)

    @property
    def is_measure(self) -> bool:
        return self.field == UNKNOWN or self.field in patterns("measures")

    @cached_property
    def subject(self) -> str:
        """What it measures, where the title names that."""
        words = folded(when_in(self.name)[1])
        left = patterns("fillers")["any"].sub("", words)
        return "电" if left == "电力" else left


@lru_cache(maxsize=1024)
def is_money(unit: str) -> bool:
    return bool(_MONEY.fullmatch(re.sub("含税|不含税|未税", "", simplified(unit)).partition("/")[0].strip(" ,")))


def is_concentration(unit: str) -> bool:
    """Not to be taken for an amount per litre of product."""
    return bool(re.fullmatch(r"[mμu]g/(l|n?m3|kg)", folded(unit)))


def is_carbon(unit: str) -> bool:
    return bool(_CARBON.match(simplified(unit)))


def is_coal_equivalent(unit: str) -> bool:
    return bool(_COAL_EQUIVALENT.search(simplified(unit)))


def is_mass(unit: str) -> bool:
    return is_unit(unit) and dimension(unit) == "mass"


def is_counted(unit: str) -> bool:
    return is_unit(unit) and dimension(unit) not in ("mass", "energy", "volume", "area", "length", "freight", "money")


def _is_unit_text(text: str) -> bool:
    return bool(read_rate(text)) or is_money(text) or is_carbon(text) or text in ("%", *MULTIPLES)


@lru_cache(maxsize=4096)
def _field(words: str) -> str:
    return next((key for key, pattern in patterns("fields").items() if pattern.fullmatch(words)), "")


def _trailing_unit(text: str) -> tuple[str, str]:
    """用量/t, amount_t, 电 万kWh and 用量kg, as a name and a unit."""
    for gap in re.finditer(r"[/,_\s]+|(?<=[\u4e00-\u9fff])(?=[万千]?[A-Za-z%])", text):
        name, unit = text[: gap.start()].strip(), text[gap.end() :].strip()
        if (
            name
            and _is_unit_text(unit)
            and not _ALSO_WORDS.fullmatch(unit)
            and not re.search(r"\b(per|for)$|\d$|每$", name)
        ):
            return name, unit
    return text, ""


@lru_cache(maxsize=4096)
def _split(part: str) -> tuple[str, list[str], list[str]]:
    """One row of a title as its name, its units, and its other remarks in brackets."""
    text = " ".join(simplified(powers_in_words(part)).split())
    units, remarks = list[str](), list[str]()
    for inside in BRACKETS.findall(text):
        for piece in re.split(r"[;,](?!\d{3})", inside):
            piece = re.sub(r"^(单位|unit:|in )\s*:?", "", piece.strip(), flags=re.IGNORECASE).strip()
            (units if _is_unit_text(piece) else remarks).append(piece)
    name = re.sub(r"单位\s*:", " ", without_brackets(text)).strip(" :*")
    if _field(folded(name)):
        return name, units, remarks
    if _is_unit_text(name) and not _ALSO_WORDS.fullmatch(name):
        return "", [name, *units], remarks
    name, unit = _trailing_unit(name)
    return name, [*units, unit] if unit else units, remarks


def _take_units(column: Column, units: list[str], remarks: list[str]) -> str:
    """Gives the role that a unit settles, such as money."""
    role = ""
    for text in units:
        if text in MULTIPLES:
            column.multiple = MULTIPLES[text]
        elif text == "%":
            column.is_percent = True
        elif is_money(text):
            role = "price" if "/" in text else "money"
        elif is_carbon(text):
            role = "factor" if "/" in text else "derived"
        elif is_concentration(text):
            role = "attribute"
        elif not column.unit:
            column.unit, column.basis, column.every = read_rate(text) or Rate("")
    for remark in remarks:
        if re.search(r"或|\bor\b", remark) or all(map(is_unit, remark.split("/"))):
            column.hint = next(filter(is_unit, re.split(r"或|\bor\b", remark)), "").strip()
    if re.search(r"或|\bor\b", without_brackets(column.title)):
        column.hint, column.unit = column.unit, ""
    return role


def _measure(column: Column, names: list[str], remarks: list[str]) -> str:
    words = folded(when_in(" ".join(names))[1])
    if len(names) > 1 and re.search("量.*(金额|费用)", names[0]):  # 消耗量及金额, above each of the two.
        words = folded(names[-1])
    role = first_matching_key("measures", words)
    aside = first_matching_key("measures", folded(" ".join(remarks)))
    if role in ("", "quantity", "consumption", "total", "mass") and aside in (
        "plan",
        "norm",
        "derived",
        "money",
        "each",
    ):
        return aside
    if role == "mass" and re.search("单件|单个|each", folded(" ".join(remarks))):
        return "each"
    lowest = first_matching_key("measures", folded(names[-1])) if names else ""
    if role in ("consumption", "quantity", "issue", "mass") and lowest in ("total", "attribute") and len(names) > 1:
        return lowest
    if not role and not words and (column.when or column.unit):
        return "quantity"
    if not role and words in ("本期", "当期"):
        return "quantity"
    if not role and column.span and re.fullmatch("(this|current|month|year|todate|mtd|1|[—–~至到])*", column.subject):
        return "total" if column.span == "year" else "quantity"
    return role


def _percentage(role: str, words: str) -> str:
    if role in ("moved", "loss"):
        return "loss"
    if role in ("", "consumption", "quantity", "mass", "share", "norm") or re.search("^(含量|占比|配方含量)$", words):
        return "share"
    return role if role in ("comparison", "allocation") else "attribute"


def column_for(index: int, *parts: str) -> Column:
    """The parts are the title's rows, from the top."""
    return copy(_column_for(index, parts))


@lru_cache(maxsize=4096)
def _column_for(index: int, parts: tuple[str, ...]) -> Column:
    column = Column(index, " ".join(" ".join(parts).split()))
    if not column.title or len(column.title) > 120:
        return column
    split = [_split(part) for part in parts if part]
    names = [name for name, _units, _remarks in split if name]
    remarks = [remark for _name, _units, own in split for remark in own]
    by_unit = _take_units(column, [unit for _name, own, _remarks in reversed(split) for unit in own], remarks)
    column.name, column.group = " ".join(names), names[0] if len(names) > 1 else ""
    in_chinese = re.sub(r"(?<=[\u4e00-\u9fff])[\s/]+[A-Za-z][ -~]*$", "", column.name)  # 数量 Quantity
    for name in [*names[-1:], column.name, in_chinese]:
        if field := _field(folded(name)):
            column.field = field
            return column
    described = " ".join([*names, *remarks])
    column.when = when_in(described)[0]
    column.span = first_matching_key("spans", folded(" ".join(names[-1:]))) or first_matching_key(
        "spans", folded(described)
    )
    if column.span in ("average_month", "day") and not column.when:
        column.every, column.span = column.every or column.span.removeprefix("average_"), ""
    role = by_unit or _measure(column, names, remarks)
    if column.is_percent:
        role = _percentage(role, column.words)
    if role == "mass" and column.basis and column.basis.amount == 1 and column.basis.unit not in ("", "台", "套"):
        role = "each"  # 重量(g/个)
    column.field = role
    if role != "each":
        column.basis = column.basis or per_product_in(described)
    return column
