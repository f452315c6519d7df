"""The unit of one figure: from its cell, a column of units, its title, its row's name or the table's heading."""

import re

from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.numbers import narrowed
from cfpweb.engine.text import Text, say
from cfpweb.engine.units import dimension, is_unit, parse_unit, ratio
from cfpweb.tabular.basis import Rate, read_rate
from cfpweb.tabular.cells import MONEY, PERCENT, Cells
from cfpweb.tabular.columns import Column, is_counted, is_money
from cfpweb.tabular.values import unit_after_name
from cfpweb.tabular.words import BRACKETS, folded

_WEIGHTS = ("mass", "each", "gross", "tare")
_COUNTS = ("consumption", "quantity", "pieces", "issue", "purchase", "norm")
_SIZED = re.compile("手套|[服衣帽鞋袋箱盒罩码号]|glove|shirt|bag|box|carton", re.IGNORECASE)


class CellError(Exception):
    def __init__(self, column: Column, cause: Text) -> None:
        self.column, self.cause = column, cause


def unit_column(cells: Cells, column: Column) -> Column | None:
    """That of a count does not serve the weight beside it."""
    header = cells.header
    units = header.all("unit")
    counts = [other for other in header.all(*_COUNTS) if other is not column and not other.unit]
    if len(units) > 1:
        weighing = [unit for unit in units if re.search("重|weight", unit.words)]
        if column.field in _WEIGHTS and weighing:
            return weighing[0]
        units = [unit for unit in units if unit not in weighing] or units
        secondary = [unit for unit in units if "辅" in unit.words]
        units = (secondary if "辅" in column.words else [unit for unit in units if unit not in secondary]) or units
        grouped = [unit for unit in units if unit.group and unit.group == column.group]
        return min(grouped or units, key=lambda unit: (abs(unit.index - column.index), unit.index))
    if not units or (counts and (column.unit or column.field in _WEIGHTS)) or (column.field == "each" and column.unit):
        return None
    if column.field == "pieces" and any(
        other.field != "pieces" and not other.unit for other in header.all(*_COUNTS, "mass")
    ):
        return None
    return units[0]


def named_unit(name: str) -> tuple[str, str]:
    """A name without the unit that ends it. In 丁腈手套(L) that is a size."""
    bare, unit = unit_after_name(name)
    return (name, "") if unit in ("L", "M") and _SIZED.search(bare) else (bare, unit)


def _heading_unit(cells: Cells, column: Column) -> Rate | None:
    """单位：吨、元 leaves one unit for amounts."""
    written = [each for each in re.split(r"[、,，;；\s]+", cells.block.labels.get("unit", "")) if each]
    if read_rate(cells.block.labels.get("unit", "")):
        written = [cells.block.labels["unit"]]
    rates = [rate for each in written if not is_money(each) and (rate := read_rate(each))]
    if len(rates) == 1:
        return rates[0]
    if not written and len(cells.header.all(*_COUNTS, "total", "mass")) == 1:  # 用电量(kWh), as the table's title.
        bracketed = [
            read_rate(text) for title in cells.block.captions[-1:] for text in BRACKETS.findall(narrowed(title))
        ]
        return next((rate for rate in bracketed if rate and not is_counted(rate.unit)), None)
    if written and all(map(is_money, written)) and not re.search("量|数|qty|quantity", column.words):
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


def _read(written: str, column: Column) -> Rate:
    if is_money(written):
        return Rate(MONEY)
    if written in (PERCENT, "％"):
        return Rate(PERCENT)
    if rate := read_rate(written):
        return rate
    try:
        parse_unit(written)
    except InvalidValueError as error:
        raise CellError(column, error.text) from error
    return Rate(written)


def rate_of(cells: Cells, row: int, column: Column) -> Rate | None:
    """Raises CellError where the row has two units, or one that is unknown."""
    if column.field == "share":
        return Rate(PERCENT)
    found: list[tuple[Rate, Column]] = []
    units = unit_column(cells, column)
    if units and (written := cells.text(row, units) or cells.units_above(units).get(row)):
        found.append((_read(written, units), units))
    number = cells.number(row, column)
    if number and number.unit:
        found.append((_read(number.unit, column), column))
    if column.unit:
        found.append((Rate(column.unit, column.basis, column.every), column))
    name = cells.header.first("name")
    if name and column.field != "each" and not cells.block.is_ours and (after := named_unit(cells.text(row, name))[1]):
        rate = _read(after, name)
        if not found or (is_unit(found[0][0].unit) and dimension(rate.unit) == dimension(found[0][0].unit)):
            found.append((rate, name))
    if not found:
        return _implied_unit(cells, column)
    (first, place), rates = found[0], [rate for rate, _column in found]
    for other in rates[1:]:
        if other.unit != first.unit and not (is_unit(first.unit) and ratio(other.unit, first.unit) == 1):
            raise CellError(
                place, say("The row has two units, %(one)s and %(other)s.", one=first.unit, other=other.unit)
            )
    basis = next((rate.basis for rate in rates if rate.basis), None)
    return Rate(first.unit, basis, next((rate.every for rate in rates if rate.every), ""))
