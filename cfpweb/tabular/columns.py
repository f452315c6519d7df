"""What a column's title says of it: a role, a unit, a period and a basis."""

import re
from copy import copy
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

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
_OR = re.compile(r"或|\bor\b")
_UNIT_GAP = re.compile(r"[/,_\s]+|(?<=[\u4e00-\u9fff])(?=[万千]?[A-Za-z%])")
_ORDINARY_WORDS = re.compile("(unit|item|set|year|day|hour|batch|pack|sheet|box|each|to|h)s?", re.IGNORECASE)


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

    @property
    def is_per_product(self) -> bool:
        return self.basis is not None and not self.basis.totals

    @cached_property
    def subject(self) -> str:
        """What it measures, where the title names that."""
        subject = subject_of(self.name)
        return "电" if subject == "电力" else subject


class _TitlePart(NamedTuple):
    """One row of a title."""

    name: str
    units: list[str]
    remarks: list[str]  # What else stands in brackets.


def subject_of(title: str) -> str:
    """The title's folded words, without its period and without fillers such as 用量."""
    _when, rest = when_in(title)
    return patterns("fillers")["any"].sub("", folded(rest))


@lru_cache(maxsize=1024)
def is_money(unit: str) -> bool:
    without_tax = re.sub("含税|不含税|未税", "", simplified(unit))
    currency = without_tax.partition("/")[0].strip(" ,")
    return bool(_MONEY.fullmatch(currency))


def is_concentration(unit: str) -> bool:
    """Not to be taken for an amount per litre of product."""
    return bool(re.fullmatch(r"[mμu]g/(l|n?m3|kg)", folded(unit)))


def is_carbon(unit: str) -> bool:
    return bool(_CARBON.match(simplified(unit)))


def is_coal_equivalent(unit: str) -> bool:
    return bool(_COAL_EQUIVALENT.search(simplified(unit)))


def is_electrical(unit: str) -> bool:
    return bool(re.search("wh|度|瓦时", unit.lower()))


def is_mass(unit: str) -> bool:
    return is_unit(unit) and dimension(unit) == "mass"


def is_counted(unit: str) -> bool:
    return is_unit(unit) and dimension(unit) not in ("mass", "energy", "volume", "area", "length", "freight", "money")


def _is_unit_text(text: str) -> bool:
    return bool(read_rate(text)) or is_money(text) or is_carbon(text) or text in ("%", *MULTIPLES)


@lru_cache(maxsize=4096)
def _field_named(words: str) -> str:
    for field, pattern in patterns("fields").items():
        if pattern.fullmatch(words):
            return field
    return ""


def _is_surely_a_unit(text: str) -> bool:
    """Outside brackets, "item" or "year" is more likely a word of the title."""
    return _is_unit_text(text) and not _ORDINARY_WORDS.fullmatch(text)


def _trailing_unit(text: str) -> tuple[str, str]:
    """用量/t, amount_t, 电 万kWh and 用量kg, as a name and a unit."""
    for gap in _UNIT_GAP.finditer(text):
        name = text[: gap.start()].strip()
        unit = text[gap.end() :].strip()
        if name and _is_surely_a_unit(unit) and not re.search(r"\b(per|for)$|\d$|每$", name):
            return name, unit
    return text, ""


@lru_cache(maxsize=4096)
def _split_title(title: str) -> _TitlePart:
    text = " ".join(simplified(powers_in_words(title)).split())
    units = []
    remarks = []
    for inside in BRACKETS.findall(text):
        for piece in re.split(r"[;,](?!\d{3})", inside):
            piece = re.sub(r"^(单位|unit:|in )\s*:?", "", piece.strip(), flags=re.IGNORECASE).strip()
            if _is_unit_text(piece):
                units.append(piece)
            else:
                remarks.append(piece)
    name = re.sub(r"单位\s*:", " ", without_brackets(text)).strip(" :*")
    if _field_named(folded(name)):
        return _TitlePart(name, units, remarks)
    if _is_surely_a_unit(name):
        return _TitlePart("", [name, *units], remarks)
    name, unit = _trailing_unit(name)
    if unit:
        units.append(unit)
    return _TitlePart(name, units, remarks)


def _take_units(column: Column, units: list[str]) -> str:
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
    return role


def _take_unit_hint(column: Column, remarks: list[str]) -> None:
    """kg或L leaves the unit to each row."""
    for remark in remarks:
        if _OR.search(remark) or all(is_unit(piece) for piece in remark.split("/")):
            units = [piece for piece in _OR.split(remark) if is_unit(piece)]
            column.hint = units[0].strip() if units else ""
    if _OR.search(without_brackets(column.title)):
        column.hint = column.unit
        column.unit = ""


def _take_period(column: Column, description: str, lowest_name: str) -> None:
    column.when, _rest = when_in(description)
    span = first_matching_key("spans", folded(lowest_name)) or first_matching_key("spans", folded(description))
    if span in ("average_month", "day") and not column.when:
        column.every = column.every or span.removeprefix("average_")
    else:
        column.span = span


def _measure_role(column: Column, names: list[str], remarks: list[str]) -> str:
    has_group = len(names) > 1
    if has_group and re.search("量.*(金额|费用)", names[0]):  # 消耗量及金额, above each of the two.
        words = folded(names[-1])
    else:
        _when, rest = when_in(" ".join(names))
        words = folded(rest)
    role = first_matching_key("measures", words)
    remark_words = folded(" ".join(remarks))
    remark_role = first_matching_key("measures", remark_words)
    is_general = role in ("", "quantity", "consumption", "total", "mass")
    if is_general and remark_role in ("plan", "norm", "derived", "money", "each"):
        return remark_role
    if role == "mass" and re.search("单件|单个|each", remark_words):
        return "each"
    if has_group and role in ("consumption", "quantity", "issue", "mass"):
        lowest_role = first_matching_key("measures", folded(names[-1]))
        if lowest_role in ("total", "attribute"):
            return lowest_role
    return role or _implied_role(column, words)


def _implied_role(column: Column, words: str) -> str:
    """A title that gives no more than a period or a unit is that of a quantity."""
    if not words and (column.when or column.unit):
        return "quantity"
    if words in ("本期", "当期"):
        return "quantity"
    if column.span and re.fullmatch("(this|current|month|year|todate|mtd|1|[—–~至到])*", column.subject):
        return "total" if column.span == "year" else "quantity"
    return ""


def _percentage_role(role: str, words: str) -> str:
    if role in ("moved", "loss"):
        return "loss"
    if role in ("", "consumption", "quantity", "mass", "share", "norm") or re.search("^(含量|占比|配方含量)$", words):
        return "share"
    if role in ("comparison", "allocation"):
        return role
    return "attribute"


def _is_for_one_piece(basis: Basis | None) -> bool:
    """As in 重量(g/个). 台 and 套 count products, not their parts."""
    return basis is not None and basis.amount == 1 and basis.unit not in ("", "台", "套")


def column_for(index: int, *parts: str) -> Column:
    """The parts are the title's rows, from the top."""
    return copy(_column_for(index, parts))


@lru_cache(maxsize=4096)
def _column_for(index: int, titles: tuple[str, ...]) -> Column:
    column = Column(index, " ".join(" ".join(titles).split()))
    if not column.title or len(column.title) > 120:
        return column
    parts = [_split_title(title) for title in titles if title]
    names = [part.name for part in parts if part.name]
    remarks: list[str] = []
    units: list[str] = []
    for part in parts:
        remarks += part.remarks
        units = part.units + units  # The lowest row's come first.
    role_by_unit = _take_units(column, units)
    _take_unit_hint(column, remarks)
    column.name = " ".join(names)
    if len(names) > 1:
        column.group = names[0]

    in_chinese = re.sub(r"(?<=[\u4e00-\u9fff])[\s/]+[A-Za-z][ -~]*$", "", column.name)  # 数量 Quantity
    lowest_name = names[-1] if names else ""
    for name in (lowest_name, column.name, in_chinese):
        if field := _field_named(folded(name)):
            column.field = field
            return column

    description = " ".join([*names, *remarks])
    _take_period(column, description, lowest_name)
    role = role_by_unit or _measure_role(column, names, remarks)
    if column.is_percent:
        role = _percentage_role(role, column.words)
    if role == "mass" and _is_for_one_piece(column.basis):
        role = "each"
    column.field = role
    if role != "each" and not column.basis:
        column.basis = per_product_in(description)
    return column
