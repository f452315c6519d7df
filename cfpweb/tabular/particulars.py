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
from cfpweb.tabular.periods import When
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


def _distance(cells: Cells, row: int, column: Column) -> float:
    amount, unit = read_quantity(cells.shown(row, column), cells.decimal_mark)
    written = unit or column.unit
    if not written and not re.search(r"[(（/]", column.title):
        written = "km"
    if not is_unit(written) or (step := ratio(written, "km")) is None:
        raise InvalidValueError(say("Give the distance in km or m."))
    return amount * column.multiple * step


def _date(cells: Cells, row: int, column: Column, *, is_journal: bool) -> date | None:
    when = cells.when(row)
    if when and when.year and when.month:
        return date(when.year, when.month, 1) if not when.day else _day(cells, row, column, when)
    if when and not when.year:
        return None
    try:
        return read_date(cells.raw(row, column))
    except InvalidValueError:
        if is_journal or (when and when.is_year):
            return date(when.year, 1, 1) if when and when.is_year else None
        raise


def _day(cells: Cells, row: int, column: Column, when: When) -> date:
    try:
        return date(when.year, when.month, when.day)
    except ValueError:
        return read_date(cells.raw(row, column))


def _read(cells: Cells, row: int, column: Column, *, is_journal: bool) -> object:
    text = text_in(cells, row, column)
    if text is None:
        return None
    if column.field == "distance":
        return _distance(cells, row, column)
    if column.field == "date":
        return _date(cells, row, column, is_journal=is_journal)
    if column.field == "per_amount":
        return read_quantity(cells.raw(row, column), cells.decimal_mark)[0]
    return text


def particulars(cells: Cells, row: int, *, is_journal: bool) -> dict[str, Any]:
    """By field. A cell that cannot be read is refused, and is None here."""
    more: dict[str, Any] = {}
    for column in cells.header.all(*_TEXTS, *_OF_A_PART, "distance", "date", "per_amount"):
        try:
            value = _read(cells, row, column, is_journal=is_journal)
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
    found = re.fullmatch(
        rf"(\d+(?:\.\d+)?) ?(kg|g|t|l|ml|公斤|千克|克|吨|升)/{re.escape(folded(unit))}",
        folded(more.get("specification") or ""),
    )
    if not found or "per_amount" in more or not float(found[1]):
        return {}
    return {"per_amount": float(found[1]), "per_unit": found[2].replace("l", "L")}
