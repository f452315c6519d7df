"""What a row says beside its amount: its material, its journey, its date and so on."""

import re
from datetime import date
from typing import Any

from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.text import say
from cfpweb.engine.units import is_unit, ratio
from cfpweb.engine.values import storable
from cfpweb.tabular.cells import Cells
from cfpweb.tabular.columns import Column
from cfpweb.tabular.grid import Broken, as_text
from cfpweb.tabular.values import is_blank, read_date, read_quantity
from cfpweb.tabular.words import folded

_TEXTS = ("id", "flow", "group", "gas", "place", "mode", "source", "type", "category", "note", "per_unit")
_OF_A_PART = ("material", "specification", "assembly")


def text_in(cells: Cells, row: int, column: Column) -> str | None:
    """Raises InvalidValueError."""
    cell = cells.raw(row, column)
    if isinstance(cell, Broken):
        raise InvalidValueError(cell.cause)
    return None if is_blank(cell) else storable(as_text(cell))


def _distance_in_km(cells: Cells, row: int, column: Column) -> float:
    amount, unit = read_quantity(cells.shown(row, column), cells.decimal_mark)
    unit = unit or column.unit
    if not unit and not re.search(r"[(（/]", column.title):
        unit = "km"
    to_km = ratio(unit, "km") if is_unit(unit) else None
    if to_km is None:
        raise InvalidValueError(say("Give the distance in km or m."))
    return amount * column.multiple * to_km


def _read_row_date(cells: Cells, row: int, column: Column, *, is_journal: bool) -> date | None:
    when = cells.when(row)
    if when and not when.year:
        return None
    if when and when.month:
        try:
            return date(when.year, when.month, when.day or 1)
        except ValueError:  # Such as 30 February. Reading the cell says what is wrong with it.
            return read_date(cells.raw(row, column))
    try:
        return read_date(cells.raw(row, column))
    except InvalidValueError:
        if when and when.is_year:
            return date(when.year, 1, 1)
        if is_journal:
            return None
        raise


def _read_particular(cells: Cells, row: int, column: Column, *, is_journal: bool) -> object:
    text = text_in(cells, row, column)
    if text is None:
        return None
    if column.field == "distance":
        return _distance_in_km(cells, row, column)
    if column.field == "date":
        return _read_row_date(cells, row, column, is_journal=is_journal)
    if column.field == "per_amount":
        amount, _unit = read_quantity(cells.raw(row, column), cells.decimal_mark)
        return amount
    return text


def particulars(cells: Cells, row: int, *, is_journal: bool) -> dict[str, Any]:
    """By field. A cell that cannot be read is refused, and is None here."""
    more: dict[str, Any] = {}
    for column in cells.header.all(*_TEXTS, *_OF_A_PART, "distance", "date", "per_amount"):
        try:
            value = _read_particular(cells, row, column, is_journal=is_journal)
        except InvalidValueError as error:
            cells.refuse(row, column, error.text)
            value = None
        if column.field == "specification" and more.get("specification") and value:
            more["specification"] += f" {value}"
        elif more.get(column.field) is None:
            more[column.field] = value
    return more


def pack_size(more: dict[str, Any], unit: str) -> dict[str, Any]:
    """What one 袋 holds, where the specification is 25kg/袋."""
    match = re.fullmatch(
        rf"(\d+(?:\.\d+)?) ?(kg|g|t|l|ml|公斤|千克|克|吨|升)/{re.escape(folded(unit))}",
        folded(more.get("specification") or ""),
    )
    if not match or "per_amount" in more:
        return {}
    amount = float(match[1])
    if not amount:
        return {}
    return {"per_amount": amount, "per_unit": match[2].replace("l", "L")}
