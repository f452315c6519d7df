"""Units as people in Chinese plants write them.

A table of our own, because Pint reads T as tesla and ton as 907 kg, and knows neither kwh nor Nm3.
"""

import re
import unicodedata
from fractions import Fraction
from functools import lru_cache
from math import isclose
from typing import NamedTuple

from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.numbers import MULTIPLES, not_a_number, split_number
from cfpweb.engine.text import say


class Unit(NamedTuple):
    dimension: str
    size: Fraction  # In kg, MJ, m3, m2, m, t·km, 元 or one counted thing.


_MEASURES = {
    "mass": {
        "1e-9": "μg ug 微克",
        "1e-6": "mg 毫克",
        "1e-3": "g 克 公克 gram grams",
        "0.45359237": "lb lbs 磅",
        "0.5": "斤 市斤",
        "0.6": "台斤",
        "1": "kg kgs 公斤 kilogram kilograms",
        "1000": "t ton tons tonne tonnes 吨 噸 公吨 公噸",
        "1e6": "kt",
    },
    "energy": {
        "1e-6": "j 焦 焦耳",
        "1e-3": "kj",
        "1": "mj 兆焦 兆焦耳 百万焦耳 百萬焦耳",
        "1e3": "gj 吉焦 吉焦耳 百万千焦 十億焦耳",
        "1e6": "tj 太焦",
        "0.0036": "wh 瓦时 瓦時 瓦小时 瓦小時",
        "3.6": "kwh 度 度电 度電 瓩时 瓩時",
        "3600": "mwh 兆瓦时 兆瓦時",
        "3.6e6": "gwh 吉瓦时",
        "0.0041868": "kcal 千卡 大卡",  # The international table calorie.
        "4186.8": "gcal 吉卡 百万大卡 百万千卡",
        "1055.05585262": "mmbtu 百万英热单位",
        "0.0293076": "gce 克标煤 克标准煤",  # Standard coal is 7,000 kcal/kg.
        "29.3076": "kgce kg标煤 kg标准煤 公斤标煤 公斤标准煤",
        "29307.6": "tce t标煤 t标准煤 吨标煤 吨标准煤 噸標煤 噸標準煤",
    },
    "volume": {
        "1e-6": "ml cm3 cc 毫升 立方厘米 立方公分",
        "1e-3": "l 升 公升 litre litres liter liters",
        "1": "m3 nm3 sm3 cbm kl 方 立方 立方米 立方公尺 公秉 立方公米 "
        "标方 标立方 标立方米 标准立方米 標準立方米 標準立方公尺",
    },
    "area": {
        "1e-4": "cm2 平方厘米 平方公分",
        "1": "m2 sqm 平米 平方米 平方公尺",
        "2000/3": "亩 畝",
        "1e4": "ha hm2 公顷 公頃",
        "1e6": "km2 平方公里 平方千米",
    },
    "length": {
        "1e-3": "mm 毫米 公釐",
        "1e-2": "cm 厘米 公分",
        "0.9144": "yd yds yard yards 码 碼",
        "1": "m 米 公尺 metre metres meter meters",
        "1000": "km 公里",
    },
    "freight": {
        "1e-3": "kgkm 千克公里 公斤公里 千克千米",
        "1": "tkm tonkm tonnekm 吨公里 吨千米 噸公里 延噸公里 延吨公里 公噸公里 公吨公里",
    },
    "money": {"1": "元 人民币 元人民币 rmb cny yuan"},
}
USUAL_UNITS = [
    "kg", "g", "t", "kWh", "万kWh", "MWh", "GJ", "m3", "万m3", "L", "t*km", "m2", "片", "件", "个", "套", "袋"
]  # fmt: skip
_SYMBOLS = {
    "mass": "kg g t",
    "energy": "kWh MJ GJ",
    "volume": "m3 L",
    "area": "m2",
    "length": "m km",
    "freight": "t*km",
    "money": "元",
}
_COUNTED = (
    "片 件 套 个 只 台 袋 包 盒 箱 瓶 罐 桶 碗 杯 支 根 条 张 块 卷 双 对 副 颗 粒 枚 批 份 次 辆 部 把 本 "
    "头 尾 节 株 匹 组 架 盏 顶 板 盘 筒 捆 托 扎 令 提 听 打 人 人次 车次 小时 天 年 "
    "piece set unit item bag pack box bottle can cup bowl sheet roll pair batch serving hour day year "
    "carton drum pallet package ream dozen"
)
_SPANS = {"批", "次", "车次", "小时", "天", "年", "batch", "hour", "day", "year"}
_SAME_COUNT = {
    "個": "个", "隻": "只", "臺": "台", "條": "条", "張": "张", "塊": "块", "雙": "双", "顆": "颗",
    "組": "组", "捲": "卷", "對": "对", "輛": "辆", "頭": "头", "小時": "小时", "車次": "车次",
    "pc": "piece", "pcs": "piece", "each": "piece", "boxes": "box", "batches": "batch", "h": "hour",
}  # fmt: skip
# The codes of ERP systems. They are whole words: KGM is the kilogram, but kg·m is not.
_CODES = {
    "mt": "t", "tne": "t", "kgm": "kg", "grm": "g", "ltr": "L", "mtr": "m", "mtk": "m2", "mtq": "m3",
    "ea": "piece", "pce": "piece", "kpc": "千piece", "kpcs": "千piece", "kea": "千piece",
    "ctn": "carton", "ctns": "carton", "sht": "sheet", "rol": "roll", "pr": "pair", "prs": "pair",
    "pkg": "package", "pkgs": "package", "btl": "bottle", "btls": "bottle", "doz": "dozen",
}  # fmt: skip
_PREFIXES = {"百万": 10**6, "百萬": 10**6, "百": 100} | MULTIPLES
_SIGNS = "*·•⋅・×.^-"
# Milli or mega: a wrong guess is a factor of a billion.
_AMBIGUOUS = {"Mg", "MG", "ML", "Ml", "mJ", "mWh", "Mm"}


def _units_by_spelling() -> dict[str, Unit]:
    units = {}
    for dimension, sizes in _MEASURES.items():
        for size, spellings in sizes.items():
            for spelling in spellings.split():
                units[spelling] = Unit(dimension, Fraction(size))
    units |= {word: Unit(word, Fraction(1)) for word in _COUNTED.split()}
    units |= {f"{word}s": units[word] for word in _COUNTED.split() if word.isascii()}
    units |= {spelling: units[word] for spelling, word in _SAME_COUNT.items()}
    return units


_UNITS = _units_by_spelling()


def _normalised(written: str) -> str:
    return "".join(unicodedata.normalize("NFKC", written).split())


def _without_signs(text: str) -> str:
    return re.sub(rf"[\s{re.escape(_SIGNS)}]", "", text)


def _split_prefix(text: str) -> tuple[int, str]:
    """万kWh is 10,000 and kWh."""
    prefix = next((prefix for prefix in _PREFIXES if text.startswith(prefix)), None)
    if prefix is None or _without_signs(text).lower() in _UNITS:
        return 1, text
    multiple = _PREFIXES[prefix]
    rest = text.removeprefix(prefix).lstrip(_SIGNS)
    if rest.startswith("千") and multiple > 1000:  # 万千瓦时
        return multiple * 1000, rest[1:]
    return multiple, rest


def _unknown_unit(written: str) -> InvalidValueError:
    return InvalidValueError(
        say("Unknown unit “%(unit)s”. Use one such as kg, t, kWh, GJ, m3, L, t*km or 件.", unit=written)
    )


def _look_up(word: str, written: str) -> Unit:
    code = word.replace(".", "")
    spelling = _without_signs(word)
    if code in ("Mt", "mT"):
        raise InvalidValueError(
            say("The unit “%(unit)s” could mean one tonne or a million. Use t or 万吨.", unit=written)
        )
    if spelling in _AMBIGUOUS:
        raise InvalidValueError(
            say("The unit “%(unit)s” could mean milli or mega. Use mg, t, mL, m3, MJ or MWh.", unit=written)
        )
    if code == "TO":  # SAP's tonne. In small letters it is an English word.
        return _UNITS["t"]
    if code.lower() in _CODES:
        return _unit_as_written(_CODES[code.lower()])
    if spelling.lower() not in _UNITS:
        raise _unknown_unit(written)
    return _UNITS[spelling.lower()]


@lru_cache(maxsize=1024)
def _unit_as_written(written: str) -> Unit:
    """Here, pieces and 个 are still apart."""
    if written.lstrip().startswith(tuple(_SIGNS)):  # As the rest of 1.2.t or 5-kg, it would hide a slip.
        raise _unknown_unit(written)
    multiple, word = _split_prefix(_normalised(written))
    unit = _look_up(word, written)
    return Unit(unit.dimension, unit.size * multiple)


def parse_unit(written: str) -> Unit:
    unit = _unit_as_written(written)
    return Unit("个", unit.size) if unit.dimension == "piece" else unit


def split_multiple(written: str) -> tuple[int, str]:
    """万个 is 10,000 and 个, and KPCS is 1,000 and a piece."""
    text = _normalised(written)
    return _split_prefix(_CODES.get(text.lower(), text))


def is_unit(written: str) -> bool:
    try:
        parse_unit(written)
    except InvalidValueError:
        return False
    return True


def parse_quantity(typed: str) -> tuple[float, str]:
    """A number, and the unit after it if there is one: 12个, 38.5 KG, 1.2万吨."""
    amount, unit = split_number(typed)
    if unit and not is_unit(unit):
        raise not_a_number(typed)
    return amount, unit


def in_usual_unit(amount: float, written: str) -> tuple[float, str]:
    """The same quantity under a plain symbol: 18.6 万度 is 186000 kWh."""
    unit = parse_unit(written)
    symbols = _SYMBOLS.get(unit.dimension, unit.dimension).split()
    equal_symbols = [symbol for symbol in symbols if parse_unit(symbol) == unit]
    symbol = equal_symbols[0] if equal_symbols else symbols[0]
    return float(Fraction(repr(amount)) * unit.size / parse_unit(symbol).size), symbol


def dimension(unit: str) -> str:
    return parse_unit(unit).dimension


def counts_things(unit: str) -> bool:
    """台 and 袋 do. A measure does not, nor a batch or a span of time, which may hold any number of things."""
    return dimension(unit) not in _MEASURES and dimension(unit) not in _SPANS


def same_kind(unit: str, other: str) -> bool:
    """Whether no conversion could stand between them.

    That is so within a dimension, but for pieces and 个: a study may say that 1 pcs is 2 个.
    """
    return _unit_as_written(unit).dimension == _unit_as_written(other).dimension


@lru_cache(maxsize=4096)
def ratio(source: str, target: str) -> float | None:
    """How many of the target unit make one of the source; None across dimensions."""
    source_unit = parse_unit(source)
    target_unit = parse_unit(target)
    if source_unit.dimension != target_unit.dimension:
        return None
    return float(source_unit.size / target_unit.size)


def same_quantity(amount: float, unit: str, other_amount: float, other_unit: str) -> bool:
    """1 t and 1000 kg are; amounts of different dimensions never are."""
    step = ratio(unit, other_unit)
    return step is not None and isclose(amount * step, other_amount)
