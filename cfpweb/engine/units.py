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
    size: Fraction  # In kg, MJ, m3, m2, m, t·km or one counted thing.


_MEASURES = {
    "mass": {
        "1e-6": "mg 毫克",
        "1e-3": "g 克 公克 gram grams",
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
    },
    "volume": {
        "1e-6": "ml cm3 cc 毫升 立方厘米 立方公分",
        "1e-3": "l 升 公升 litre litres liter liters",
        "1": "m3 nm3 kl 方 立方 立方米 立方公尺 标方 标立方米 标准立方米 標準立方米 標準立方公尺 立方公米 公秉",
    },
    "area": {
        "1e-4": "cm2 平方厘米 平方公分",
        "1": "m2 平米 平方米 平方公尺",
        "2000/3": "亩 畝",
        "1e4": "ha hm2 公顷 公頃",
        "1e6": "km2 平方公里 平方千米",
    },
    "length": {"1e-3": "mm 毫米 公釐", "1e-2": "cm 厘米 公分", "1": "m 米 公尺", "1000": "km 公里"},
    "freight": {
        "1e-3": "kgkm 千克公里 公斤公里 千克千米",
        "1": "tkm tonkm tonnekm 吨公里 吨千米 噸公里 延噸公里 延吨公里 公噸公里 公吨公里",
    },
}
USUAL_UNITS = ["kg", "g", "t", "kWh", "万kWh", "MWh", "GJ", "m3", "万m3", "L", "t*km", "m2", *"片件个套袋"]
_SYMBOLS = {
    "mass": "kg g t",
    "energy": "kWh MJ GJ",
    "volume": "m3 L",
    "area": "m2",
    "length": "m km",
    "freight": "t*km",
}
_COUNTED = (
    "片 件 套 个 只 台 袋 包 盒 箱 瓶 罐 桶 碗 杯 支 根 条 张 块 卷 双 对 副 颗 粒 枚 批 份 次 辆 部 把 本 "
    "头 尾 株 匹 组 架 盏 顶 板 盘 筒 捆 托 人 人次 小时 天 年 "
    "piece set unit item bag pack box bottle can cup bowl sheet roll pair batch serving hour day year"
)
_SAME_COUNT = {
    "個": "个", "隻": "只", "臺": "台", "條": "条", "張": "张", "塊": "块", "雙": "双", "顆": "颗",
    "組": "组",
    "捲": "卷", "對": "对", "輛": "辆", "頭": "头", "小時": "小时",
    "pc": "piece", "pcs": "piece", "boxes": "box", "batches": "batch", "h": "hour",
}  # fmt: skip
# Milli or mega: a wrong guess is a factor of a billion.
_AMBIGUOUS = {"Mg", "MG", "ML", "Ml", "mJ", "mWh", "Mm"}

_UNITS = {
    spelling: Unit(dimension, Fraction(size))
    for dimension, sizes in _MEASURES.items()
    for size, spellings in sizes.items()
    for spelling in spellings.split()
}
_UNITS |= {word: Unit(word, Fraction(1)) for word in _COUNTED.split()}
_UNITS |= {f"{word}s": _UNITS[word] for word in _COUNTED.split() if word.isascii()}
_UNITS |= {spelling: _UNITS[word] for spelling, word in _SAME_COUNT.items()}


@lru_cache(maxsize=1024)
def parse_unit(written: str) -> Unit:
    spelling = re.sub(r"[\s*·•⋅・×.^-]", "", unicodedata.normalize("NFKC", written))
    if written.lstrip()[:1] in tuple("*·•⋅・×.^-"):  # As the rest of 1.2.t or 5-kg, it would hide a slip.
        spelling = written
    multiple = 1
    if spelling.lower() not in _UNITS and spelling[:1] in MULTIPLES:
        multiple, spelling = MULTIPLES[spelling[0]], spelling[1:]
        if spelling[:1] == "千" and multiple > 1000:  # 万千瓦时
            multiple, spelling = multiple * 1000, spelling[1:]
    if spelling in _AMBIGUOUS:
        raise InvalidValueError(
            say("The unit “%(unit)s” could mean milli or mega. Use mg, t, mL, m3, MJ or MWh.", unit=written)
        )
    unit = _UNITS.get(spelling.lower())
    if unit is None:
        raise InvalidValueError(
            say("Unknown unit “%(unit)s”. Use one such as kg, t, kWh, GJ, m3, L, t*km or 件.", unit=written)
        )
    return Unit(unit.dimension, unit.size * multiple)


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
    symbol = next((each for each in symbols if parse_unit(each) == unit), symbols[0])
    return float(Fraction(repr(amount)) * unit.size / parse_unit(symbol).size), symbol


def dimension(unit: str) -> str:
    return parse_unit(unit).dimension


@lru_cache(maxsize=4096)
def ratio(source: str, target: str) -> float | None:
    """How many of the target unit make one of the source; None across dimensions."""
    old, new = parse_unit(source), parse_unit(target)
    return float(old.size / new.size) if old.dimension == new.dimension else None


def same_quantity(amount: float, unit: str, other_amount: float, other_unit: str) -> bool:
    """1 t and 1000 kg are; amounts of different dimensions never are."""
    step = ratio(unit, other_unit)
    return step is not None and isclose(amount * step, other_amount)
