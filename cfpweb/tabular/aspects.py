"""Tables that give each item several rows: its plan and its actual figure, or this month's and the year's."""

import re
from collections import defaultdict
from functools import lru_cache

from cfpweb.engine.text import say
from cfpweb.tabular.cells import Cells
from cfpweb.tabular.columns import Column, column_for
from cfpweb.tabular.rows import Row
from cfpweb.tabular.totals import without

_USE = ("consumption", "issue", "quantity", "total", "mass", "emission")
_NO_USE = (
    "plan",
    "norm",
    "comparison",
    "money",
    "price",
    "derived",
    "factor",
    "multiplier",
    "attribute",
    "previous",
    "current",
)


@lru_cache(maxsize=1024)
def _as_title(text: str) -> Column | None:
    column = column_for(0, text) if len(text) <= 14 else None
    is_telling = column and column.field in (*_USE, *_NO_USE) and not column.when
    return column if column and is_telling and len(re.sub(r"[a-z]+", "", column.subject)) <= 2 else None


def aspect_of(cells: Cells, row: int) -> Column | None:
    """What a cell such as 计划 would mean as a column's title."""
    texts = (
        cells.text(row, column) for column in cells.header.all("", "flow", "carrier", "second_name", "movement", "type")
    )
    return next(filter(None, map(_as_title, filter(None, texts))), None)


def keep_actuals(rows: list[Row]) -> list[Row]:
    by_name = defaultdict(list)
    for row in rows:
        if aspect := aspect_of(row.cells, row.index):
            by_name[row.words].append((row, aspect))
    dropped = []
    for own in by_name.values():
        actual = [(row, aspect) for row, aspect in own if aspect.field in _USE]
        yearly = [row for row, aspect in actual if aspect.span == "year"]
        if yearly and any(aspect.span == "month" for _row, aspect in actual) and not own[0][0].is_dated:
            actual = [(row, aspect) for row, aspect in actual if row in yearly]
            for row in yearly:
                row.is_total, row.months = False, {}
        elif len(actual) > 1:
            for row, aspect in actual:
                row.is_total = row.is_total or aspect.field == "total"
        kept = {row for row, _aspect in actual}
        dropped += [row for row, _aspect in own if kept and row not in kept]
    return without(rows, dropped, say("Another row has the figure that was used"))
