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
    if len(text) > 14 or (column := column_for(0, text)).when:
        return None
    names_no_thing = len(re.sub(r"[a-z]+", "", column.subject)) <= 2
    is_telling = column.field in (*_NO_USE, *_READINGS) or (column.field in (*_USE, *_MAY_BE_USE) and names_no_thing)
    return column if is_telling else None


def aspect_of(cells: Cells, row: int) -> Column | None:
    """What a cell such as 计划 would mean as a column's title."""
    texts = (cells.text(row, column) for column in cells.header.all(*_LABELLING))
    return next(filter(None, map(as_title, filter(None, texts))), None)


def _actual(aspects: dict[int, Column], *, is_dated: bool) -> list[int]:
    using = [row for row, aspect in aspects.items() if aspect.field in (*_USE, *_MAY_BE_USE)]
    yearly = [row for row in using if aspects[row].span == "year"]
    if yearly and any(aspects[row].span == "month" for row in using):
        return [row for row in using if row not in yearly] if is_dated else yearly
    surest = [row for row in using if aspects[row].field in _USE]
    return surest or [row for row in using if aspects[row].field not in ("total", "emission")] or using


def sort_by_aspect(cells: Cells) -> tuple[set[int], set[int]]:
    """The rows that hold an item's use, and its other rows."""
    name_column, name = cells.header.first("name"), ""
    by_name: dict[str, dict[int, Column]] = defaultdict(dict)
    for row in cells.block.rows:
        name = cells.text(row, name_column) or name
        if aspect := aspect_of(cells, row):
            by_name[name][row] = aspect
    actual, others = set[int](), set[int]()
    for aspects in by_name.values():
        own = set(_actual(aspects, is_dated=any(map(cells.when, aspects))))
        if own and len(own) < len(aspects):
            actual |= own
            others |= aspects.keys() - own
    return actual, others
