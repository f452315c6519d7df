"""The unit of one figure: from its cell, a column of units, its title, its row's name or the table's heading."""

import re
from typing import NamedTuple

from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.numbers import narrowed
from cfpweb.engine.text import Text, say
from cfpweb.engine.units import dimension, is_unit, parse_unit, ratio
from cfpweb.tabular.basis import Rate, read_rate
from cfpweb.tabular.cells import MONEY, PERCENT, Cells
from cfpweb.tabular.columns import Column, is_counted, is_money
from cfpweb.tabular.headers import Header
from cfpweb.tabular.values import unit_after_name
from cfpweb.tabular.words import BRACKETS, folded

_WEIGHTS = ("mass", "each", "gross", "tare")
_COUNTS = ("consumption", "quantity", "pieces", "issue", "purchase", "norm")
_SIZED = re.compile("手套|[服衣帽鞋袋箱盒罩码号]|glove|shirt|bag|box|carton", re.IGNORECASE)


class _StatedRate(NamedTuple):
    rate: Rate
    source: Column


class CellError(Exception):
    def __init__(self, column: Column, cause: Text) -> None:
        self.column = column
        self.cause = cause


def _nearest_unit_column(units: list[Column], column: Column) -> Column:
    """Among several. 重量单位 is for the weights, and 辅助单位 for the secondary count."""
    for_weights = [unit for unit in units if re.search("重|weight", unit.words)]
    if for_weights and column.field in _WEIGHTS:
        return for_weights[0]
    units = [unit for unit in units if unit not in for_weights] or units
    if "辅" in column.words:
        units = [unit for unit in units if "辅" in unit.words] or units
    else:
        units = [unit for unit in units if "辅" not in unit.words] or units
    units = [unit for unit in units if unit.group and unit.group == column.group] or units
    return min(units, key=lambda unit: (abs(unit.index - column.index), unit.index))


def _unit_column(header: Header, column: Column) -> Column | None:
    """That of a count does not serve the weight beside it."""
    units = header.all("unit")
    if not units:
        return None
    if len(units) > 1:
        return _nearest_unit_column(units, column)
    another_count_needs_it = any(other is not column and not other.unit for other in header.all(*_COUNTS))
    if another_count_needs_it and (column.unit or column.field in _WEIGHTS):
        return None
    if column.field == "each" and column.unit:
        return None
    if column.field == "pieces":
        amounts = [other for other in header.all(*_COUNTS, "mass") if other.field != "pieces"]
        if any(not amount.unit for amount in amounts):
            return None
    return units[0]


def named_unit(name: str) -> tuple[str, str]:
    """A name without the unit that ends it, and that unit. In 丁腈手套(L) that is a size."""
    bare_name, unit = unit_after_name(name)
    if unit in ("L", "M") and _SIZED.search(bare_name):
        return name, ""
    return bare_name, unit


def _caption_unit(cells: Cells) -> Rate | None:
    """用电量(kWh), as the title of a table with one column of amounts."""
    if not cells.block.captions or len(cells.header.all(*_COUNTS, "total", "mass")) != 1:
        return None
    for text in BRACKETS.findall(narrowed(cells.block.captions[-1])):
        rate = read_rate(text)
        if rate and not is_counted(rate.unit):
            return rate
    return None


def _heading_unit(cells: Cells, column: Column) -> Rate | None:
    """单位：吨、元 leaves one unit for amounts."""
    label = cells.block.labels.get("unit", "")
    units = [label] if read_rate(label) else re.findall(r"[^、,，;；\s]+", label)
    if not units:
        return _caption_unit(cells)
    not_money = [unit for unit in units if not is_money(unit)]
    rates = [rate for rate in map(read_rate, not_money) if rate]
    if len(rates) == 1:
        return rates[0]
    if not not_money and not re.search("量|数|qty|quantity", column.words):
        return Rate(MONEY)
    return None


def _implied_unit(cells: Cells, column: Column) -> Rate | None:
    if is_unit(column.hint):
        return Rate(column.hint)
    if column.field == "pieces":
        counted = re.search("(.)数", column.words)
        return Rate(counted[1] if counted else "个")
    if "度数" in folded(column.title):
        return Rate("kWh") if "电" in folded(column.title + cells.block.title) else None
    return _heading_unit(cells, column)


def _read_unit(written: str, column: Column) -> _StatedRate:
    if is_money(written):
        return _StatedRate(Rate(MONEY), column)
    if written in (PERCENT, "％"):
        return _StatedRate(Rate(PERCENT), column)
    if rate := read_rate(written):
        return _StatedRate(rate, column)
    try:
        parse_unit(written)
    except InvalidValueError as error:
        raise CellError(column, error.text) from error
    return _StatedRate(Rate(written), column)


def _rate_in_name(cells: Cells, row: int, column: Column) -> _StatedRate | None:
    name_column = cells.header.first("name")
    if name_column is None or column.field == "each" or cells.block.is_ours:
        return None
    _bare_name, unit = named_unit(cells.text(row, name_column))
    return _read_unit(unit, name_column) if unit else None


def _stated_rates(cells: Cells, row: int, column: Column) -> list[_StatedRate]:
    stated = []
    if unit_column := _unit_column(cells.header, column):
        written = cells.text(row, unit_column) or cells.units_above(unit_column).get(row)
        if written:
            stated.append(_read_unit(written, unit_column))
    number = cells.number(row, column)
    if number and number.unit:
        stated.append(_read_unit(number.unit, column))
    if column.unit:
        stated.append(_StatedRate(Rate(column.unit, column.basis, column.every), column))
    in_name = _rate_in_name(cells, row, column)
    if in_name is None:
        return stated
    if not stated:
        return [in_name]
    first_unit = stated[0].rate.unit
    if is_unit(first_unit) and dimension(in_name.rate.unit) == dimension(first_unit):
        stated.append(in_name)
    return stated


def _is_same_unit(one: str, other: str) -> bool:
    return one == other or (is_unit(one) and ratio(other, one) == 1)


def rate_of(cells: Cells, row: int, column: Column) -> Rate | None:
    """Raises CellError where the row has two units, or one that is unknown."""
    if column.field == "share":
        return Rate(PERCENT)
    stated = _stated_rates(cells, row, column)
    if not stated:
        return _implied_unit(cells, column)
    unit = stated[0].rate.unit
    basis = None
    every = ""
    for rate, _source in stated:
        if not _is_same_unit(unit, rate.unit):
            cause = say("The row has two units, %(one)s and %(other)s.", one=unit, other=rate.unit)
            raise CellError(stated[0].source, cause)
        basis = basis or rate.basis
        every = every or rate.every
    return Rate(unit, basis, every)
