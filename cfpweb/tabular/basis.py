"""What amounts are for: the period, or some quantity of product. Units such as kg/万片 and t/a say it too."""

import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.numbers import MULTIPLES, narrowed, parse_number, plain
from cfpweb.engine.text import Text, say
from cfpweb.engine.units import is_unit, parse_quantity
from cfpweb.tabular.words import folded, simplified


class Basis(NamedTuple):
    """Totals may name the output that they went into. An amount with no unit is "per unit of product"."""

    totals: bool = False
    amount: float = 0
    unit: str = ""
    functional: bool = False

    @property
    def label(self) -> Text:
        if self.functional:
            return say("For one functional unit")
        if self.unit:
            return say("For %(amount)s %(unit)s of product", amount=plain(self.amount), unit=self.unit)
        if self.totals:
            return say("Totals for the period")
        return say("For one unit of product")


TOTALS = Basis(totals=True)
FUNCTIONAL_UNIT = Basis(amount=1, functional=True)
SOME_UNIT = Basis(amount=1)


class Rate(NamedTuple):
    unit: str
    basis: Basis | None = None
    every: str = ""  # "month", "day" or "hour", for a rate that must be multiplied up to the period.


_TIME_UNITS = {
    "year": "a|y|yr|year|annum|年",
    "month": "月|mo|month",
    "day": "d|天|日|day",
    "hour": "h|hr|hour|时|小时",
}
_POWERS = {r"³|\^3": "千", r"⁴|\^4": "万", r"⁶|\^6": "百万", r"⁸|\^8": "亿"}
_COUNTED_UNITS = "台|件|套|只|个|片|袋|包|盒|箱|瓶|罐|桶|碗|杯|支|双|张|颗|块|卷|辆|条|根"
_MEASURED_UNITS = "吨|公吨|亩|公顷|千克|公斤|克|平方米|立方米|米|升|kg|t|m2|m3|l|pcs|pc|ea"
_NUMBER = r"\d[\d,]*(?:\.\d+)?"
_UNIT = f"[百千万]?(?:{_COUNTED_UNITS}|{_MEASURED_UNITS})"
_QUANTITY = rf"(?:{_NUMBER})?{_UNIT}(?!(?<=[a-z])[a-z])"
_ENGLISH_UNITS = (
    r"(?:metric ?)?(?:tonnes?|tons?|kg|t|pcs|pieces?|units?|sets?|m2|l|litres?|liters?|pairs?|bottles?|packs?)\b"
)
_OF_PRODUCT = "用量|耗|定额|物料|材料|配|bom|清单|数量|件数|投|产品|成品|用[电水气料]"
_PER = [
    re.compile(form)
    for form in (
        rf"每(?:生产)?({_QUANTITY})",
        r"单(台|套|只|片|袋|包|盒|箱|瓶|罐|桶|碗|杯|支|双|辆|吨)(?!重|价)",
        r"单(件|个)(?:产品|成品|用量|消耗|耗|定额|材料)",
        rf"(?<![\d.每])([百千万](?:{_COUNTED_UNITS})|吨|亩)(?=产品|成品|单?耗|用量|消耗|.{{1,2}}耗)",
        rf"(?:按|以|生产)({_NUMBER}{_UNIT})(?:产品|成品|计|为|所需|用量|的)",
        rf"(?<![\d.a-z])({_NUMBER}{_UNIT})(?:产品|成品)?(?:用量|配方|投料|消耗|耗用|批量)",
        rf"(?:{_OF_PRODUCT})/({_NUMBER}{_UNIT})",
    )
]
_PER_ENGLISH = re.compile(rf"(?:\bper|\bfor|/) ?((?:{_NUMBER} ?|one )?{_ENGLISH_UNITS})")
_BATCH = re.compile(
    r"(?:批量|批次?[重质总]量|批次量|批重|配[制料]总[重量]|批产量|每批|每锅|配制量|配方总?量|基本数量|基准数量|基础数量|基准量?|母件数量|父项数量|功能单位|声明单位"
    r"|batch ?(?:size|weight|quantity)?|base ?(?:quantity|qty)|lot ?size)"
)
_OUTPUT = re.compile(
    r"(?:产量|年产|产出|生产数量|完工数量?|入库成品|共?生产(?= ?\d)|output|production(?: volume)?|produced)"
)
_STATED_QUANTITY = re.compile(
    rf"(?:\((?P<before>[^()]+)\))?[ :=为约]*(?:\D{{0,8}}?)(?P<number>{_NUMBER}) ?(?P<after>[^\s,;。)]*)"
)
_PER_UNNAMED_UNIT = re.compile(
    r"单耗|单位产品|单位[用消]|单位耗|单机|perunit|/unit|qtyper|quantityper|unit(consumption|usage)|perproduct"
)
_FUNCTIONAL = re.compile("功能单位|functionalunit")
_PERIOD = re.compile(
    r"(年度?|全年|\d{4}).{0,14}(消耗|消费|耗用|能耗|用能|用量|用[电水气]|台[账帐]|统计|汇总|领用|采购|收发存|进销存|排放|产生)"
    r"|annual|yearly|fortheperiod|\d{4}.*(consumption|usage|ledger)|(consumption|usage|ledger).*\d{4}"
)
_NOT_A_LEDGER = re.compile("bom|物料清单|配方|定额|billofmaterial|recipe")


def quantity_of_product(text: str) -> Basis | None:
    """万片, 1000 kg, 吨产品."""
    text = re.sub(r"[-·]?(产品|成品|原料)$|\s*(of )?(product|output)$", "", simplified(text).strip(), flags=re.I)
    text = re.sub(r"^(one |metric ?)", "", text)
    number, unit = re.fullmatch(rf"({_NUMBER})?\s*(.*)", text, re.DOTALL).groups()  # type: ignore[union-attr]
    amount = float(number.replace(",", "")) if number else 1.0
    multiples = MULTIPLES | {"百": 100}
    if unit[:1] in multiples and is_unit(unit[1:]) and unit not in ("千克", "千米"):
        amount *= multiples[unit[0]]
        unit = unit[1:]
    if not amount:
        return None
    if unit.lower() in ("unit", "units"):
        return Basis(amount=amount, unit="unit")
    if not is_unit(unit):
        before_product = re.match(rf"({_COUNTED_UNITS}|吨|t|kg|m2)[-·]?[\u4e00-\u9fff]{{1,4}}$", unit)
        if before_product:
            unit = before_product[1]  # kWh/吨面
    return Basis(amount=amount, unit=unit) if is_unit(unit) else None


def powers_in_words(text: str) -> str:
    """10⁴ kWh as 万kWh."""
    for power, word in _POWERS.items():
        text = re.sub(rf"(?<![\d.])[×xX*]?10(?:{power}) ?(?=[^\d\s)）])", word, text)
    return text


@lru_cache(maxsize=4096)
def read_rate(written: str) -> Rate | None:
    """A unit, with what it is per; None if it is none."""
    text = narrowed(written)
    if is_unit(text):
        return Rate(written.strip())
    in_words = powers_in_words(text)
    if in_words != text:
        return read_rate(in_words)
    parts = re.split(r"/|\bper\b|每", text, maxsplit=1)
    if len(parts) < 2:
        return None
    numerator, denominator = parts
    unit = numerator.strip()
    if not is_unit(unit):
        return None
    per = folded(denominator)
    for time_unit, pattern in _TIME_UNITS.items():
        if re.fullmatch(pattern, per):
            every = "" if time_unit == "year" else time_unit
            return Rate(unit, TOTALS, every)
    if per in ("功能单位", "fu", "functionalunit"):
        return Rate(unit, FUNCTIONAL_UNIT)
    if per in ("单位产品", "产品", "单位", "product"):
        return Rate(unit, SOME_UNIT)
    basis = quantity_of_product(denominator)
    return Rate(unit, basis) if basis else None


def typed_quantity(typed: str) -> tuple[float, str]:
    amount, unit = parse_quantity(typed)
    if amount <= 0 or not unit:
        raise InvalidValueError(say("Give an amount above zero with its unit, such as 1000 kg."))
    return amount, unit


def typed_count(typed: str) -> Decimal:
    count = parse_number(typed)
    if count <= 0:
        raise InvalidValueError(say("It must be above zero."))
    return Decimal(repr(count))


def _quantity_after(label: re.Pattern[str], text: str) -> Basis | None:
    for match in label.finditer(text):
        stated = _STATED_QUANTITY.match(text, match.end())
        is_planned = re.search("计划|设计|目标", text[: match.start()][-3:])
        if not stated or is_planned:
            continue
        unit = (stated["before"] or stated["after"] or "").partition("/")[0]
        if unit in MULTIPLES:
            next_word = text[stated.end() :].strip().partition(" ")[0]
            unit += next_word
        if unit.startswith("年"):
            continue
        if basis := quantity_of_product(f"{stated['number']} {unit}"):
            return basis
    return None


def batch_in(title: str) -> Basis | None:
    """批量：1000kg."""
    return _quantity_after(_BATCH, simplified(title).casefold())


def output_in(title: str) -> Basis | None:
    """全年产量：240 万台."""
    output = _quantity_after(_OUTPUT, simplified(title).casefold())
    return output._replace(totals=True) if output else None


def per_product_in(title: str) -> Basis | None:
    """单台, 每万片, per tonne."""
    words = folded(title)
    for form in _PER:
        for match in form.finditer(words):
            if re.match(r"(装|净含量|净?重)?\d", words[match.end() :]):
                continue  # 每箱24袋 describes the packing.
            if basis := quantity_of_product(match[1]):
                return basis
    english = _PER_ENGLISH.search(simplified(title).casefold())
    if english and "per unit" not in english[0]:
        return quantity_of_product(english[1])
    if batch := batch_in(title):
        return batch
    if _FUNCTIONAL.search(words):
        return FUNCTIONAL_UNIT
    return SOME_UNIT if _PER_UNNAMED_UNIT.search(words) else None


def basis_in_a_cell(text: str) -> Basis | None:
    """每万片 or 每盒(5片), beside one row's amount. Not 每箱24袋, which describes the packing."""
    words = folded(text)
    if len(words) <= 14 and re.match("每|单[台件套只片]|per", words):
        return per_product_in(text)
    return None


def names_a_period(title: str) -> bool:
    words = folded(title)[:300]
    return bool(_PERIOD.search(words)) and not _NOT_A_LEDGER.search(words)
