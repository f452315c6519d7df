"""Tables that give each item several rows: its plan and its actual figure, or its amount, factor and emission."""

import re
from collections import defaultdict
from functools import lru_cache

from cfpweb.tabular.cells import Cells
from cfpweb.tabular.columns import Column, column_for

_USE = ("consumption", "issue")
_MAY_BE_USE = ("quantity", "total", "mass", "emission")
_NO_USE = ("plan", "norm", "comparison", "money", "price", "derived", "factor", "multiplier", "attribute")
_READINGS = ("previous", "current")
_LABELLING = ("", "aspect", "flow", "carrier", "second_name", "movement", "type", "specification")


@lru_cache(maxsize=1024)
def as_title(text: str) -> Column | None:
    """The column that a cell such as 计划 would head, if it names an aspect and not a thing."""
    if len(text) > 14:
        return None
    column = column_for(0, text)
    if column.when:
        return None
    if column.field in (*_NO_USE, *_READINGS):
        return column
    names_no_thing = len(re.sub(r"[a-z]+", "", column.subject)) <= 2
    if column.field in (*_USE, *_MAY_BE_USE) and names_no_thing:
        return column
    return None


def aspect_of(cells: Cells, row: int) -> Column | None:
    """That of the first of the row's cells which names one."""
    for text in cells.texts(row, *_LABELLING):
        if not text:
            continue
        if aspect := as_title(text):
            return aspect
    return None


def _rows_of_use(aspects: dict[int, Column], *, is_dated: bool) -> list[int]:
    """Among one item's rows."""
    possible = [row for row, aspect in aspects.items() if aspect.field in (*_USE, *_MAY_BE_USE)]
    yearly = [row for row in possible if aspects[row].span == "year"]
    if yearly and any(aspects[row].span == "month" for row in possible):
        if is_dated:
            return [row for row in possible if row not in yearly]
        return yearly
    certain = [row for row in possible if aspects[row].field in _USE]
    likely = [row for row in possible if aspects[row].field not in ("total", "emission")]
    return certain or likely or possible


def sort_by_aspect(cells: Cells) -> tuple[set[int], set[int]]:
    """The rows that hold an item's use, and its other rows."""
    by_name: dict[str, dict[int, Column]] = defaultdict(dict)
    name = ""
    for row in cells.block.rows:
        name = cells.name(row) or name
        if aspect := aspect_of(cells, row):
            by_name[name][row] = aspect
    use_rows: set[int] = set()
    other_rows: set[int] = set()
    for aspects in by_name.values():
        is_dated = any(cells.when(row) for row in aspects)
        rows = set(_rows_of_use(aspects, is_dated=is_dated))
        if 0 < len(rows) < len(aspects):
            use_rows |= rows
            other_rows |= aspects.keys() - rows
    return use_rows, other_rows
