"""Finds a table's header, of up to four rows, and tells lists that stand side by side apart."""

import re
from dataclasses import dataclass, field
from datetime import date

from cfpweb.engine.units import is_unit
from cfpweb.tabular.columns import NAMES, Column, column_for
from cfpweb.tabular.grid import Cell, Grid, as_text
from cfpweb.tabular.periods import when_of
from cfpweb.tabular.values import is_blank, is_figure
from cfpweb.tabular.words import folded

MOST_ROWS = 4
_KEYS = (*NAMES, "product", "gas", "date", "site")  # A table has one of these to tell its rows apart.


@dataclass
class Header:
    row: int
    height: int  # 0 where there is none, and the columns are told by what they hold.
    columns: list[Column] = field(default_factory=list)
    _found: dict[tuple[str, ...], list[Column]] | None = None

    def cache_lookups(self) -> None:
        """Its roles are known now, so the look-ups that every row makes can be kept."""
        self._found = {}

    def all(self, *fields: str) -> list[Column]:
        if self._found is not None and fields in self._found:
            return self._found[fields]
        found = [column for column in self.columns if column.field in fields]
        if self._found is not None:
            self._found[fields] = found
        return found

    def first(self, *fields: str) -> Column | None:
        """Of the first of these roles that it has."""
        for name in fields:
            if found := self.all(name):
                return found[0]
        return None

    @property
    def is_recognised(self) -> bool:
        measures = [column for column in self.columns if column.is_measure or column.unit]
        if self.all(*_KEYS) and measures:
            return True
        if measures and self.all("unit") and len(self.columns) > 2:
            return True
        known = {column.title for column in self.columns if column.field}
        if self.all(*NAMES, "date") and len(known) > 1:
            return True
        return len(measures) > 1 and len(self.columns) > len(measures) and all(c.unit or c.when for c in measures)


def _numbers(cells: list[Cell]) -> list[Cell]:
    return [cell for cell in cells if is_figure(cell) and not (isinstance(cell, str) and when_of(cell))]


def _counts_months(numbers: list[Cell]) -> bool:
    return [as_text(cell).lstrip("0") for cell in numbers] == [str(n) for n in range(1, 13)]


def _counts_periods(numbers: list[Cell]) -> bool:
    """2023, 2024, 2025 or 202501, 202502."""
    periods = [when_of(cell) for cell in numbers]
    steps = [when.year if when.is_year else when.ordinal for when in periods if when]
    return len(steps) == len(numbers) and sorted(steps) == list(range(min(steps), min(steps) + len(steps)))


def _titles(grid: Grid, row: int, span: range) -> list[str] | None:
    """The row as titles; None if it holds figures."""
    cells = [grid.cell(row, n) for n in span]
    numbers = _numbers(cells)
    months = _counts_months(numbers)
    if numbers and not months and not _counts_periods(numbers):
        return None
    titles = []
    for n in span:
        cell = grid.spanning(row, n)
        if isinstance(cell, date):
            titles.append(f"{cell:%Y-%m}")
        elif months and cell in numbers:
            titles.append(f"{as_text(cell)}月")
        elif cell in numbers and (when := when_of(cell)) and not when.is_year:
            titles.append(f"{when.year}-{when.month}")
        else:
            titles.append("" if is_blank(cell) else as_text(cell))
    return titles


def _spread(upper: list[str], lower: list[str]) -> list[str]:
    """Text files lose their merged cells, so a title also stands for the blanks to its right."""
    spread, last = [], ""
    for title, below in zip(upper, lower, strict=True):
        last = (title or last) if below else ""
        spread.append(title or last)
    return spread


def _header(row: int, rows: list[list[str]], span: range) -> Header:
    rows = rows.copy()
    for n in reversed(range(len(rows) - 1)):
        rows[n] = _spread(rows[n], rows[n + 1])
    columns = []
    for index, *parts in zip(span, *rows, strict=True):
        if titles := list(dict.fromkeys(filter(None, parts))):
            columns.append(column_for(index, *titles))
    return Header(row, len(rows), columns)


def _continues(header: Header, lower: list[str], span: range) -> bool:
    """Whether the row below is more of the header: it has no name, date or unit of a row of data."""
    own = {column.index: column for column in header.columns}
    if len(set(lower) - {""}) == 1 and lower[0]:
        return False  # A heading, such as Inputs.
    fresh = {
        n: title
        for n, title in zip(span, lower, strict=True)
        if title and (n not in own or f" {title} " not in f" {own[n].title} ")
    }
    for n, title in list(fresh.items()):
        is_a_group = n in own and any(own[n].title == own[m].title for m in (n - 1, n + 1) if m in own)
        if n in own and own[n].field in (*_KEYS, "serial", "unit", "code") and not is_a_group:
            if column_for(n, title).field not in ("unit", *_KEYS):
                return False
            if own[n].field != "unit" and re.fullmatch("(计量)?单位|units?", folded(title)):
                lower[n - span.start] = ""  # It labels a row of units, not the column.
            del fresh[n]
    understood = [column for n, title in fresh.items() if (column := column_for(n, title)).field or column.multiple > 1]
    return bool(understood) or len(fresh) > 1


def _groups_above(grid: Grid, header: Header, upper: list[str], span: range) -> bool:
    """Whether the row above groups the columns, as 本期购入 does its 数量 and 金额."""
    own = [n for n in span if grid.cell(header.row - 1, n) is not None]
    if not own or any(re.search("[:：]", title) for title in upper) or any(is_unit(title) for title in upper):
        return False
    titles = [column.title for column in header.columns]
    keys = header.all(*_KEYS)
    starts_further_right = bool(keys) and own[0] > keys[0].index
    if len(own) == 1 and not (starts_further_right and len(upper[own[0] - span.start]) <= 10):
        return False
    roles = [column_for(n, upper[n - span.start]) for n in own]
    if header.all(*NAMES)[1:] and not starts_further_right:
        return False  # The titles of lists side by side.
    return len(set(titles)) < len(titles) or any(column.is_measure or column.when for column in roles)


def header_at(grid: Grid, row: int, span: range, *, free_above: bool = False) -> Header | None:
    """What the row would be as a header, recognised or not. With `free_above`, the row above is nobody's."""
    if sum(not is_blank(cell) for cell in grid.rows[row][span.start : span.stop]) < 2:
        return None
    if (titles := _titles(grid, row, span)) is None:
        return None
    rows = [titles]
    header = _header(row, rows, span)
    is_labelled = any(re.match(r"(?!其中|单位)[^(（]{2,8}[:：]", title) for title in titles)  # 填报单位：…
    while not is_labelled and len(rows) < MOST_ROWS and (lower := _titles(grid, row + len(rows), span)):
        alone = _header(row, [lower], span)
        is_merged = any((row + len(rows), n) in grid.merged for n in span)
        if alone.is_recognised and alone.all(*_KEYS) and not is_merged:
            break
        if not _continues(header, lower, span):
            break
        rows.append(lower)
        header = _header(row, rows, span)
    if free_above and row and (upper := _titles(grid, row - 1, span)) and _groups_above(grid, header, upper, span):
        return _header(row - 1, [upper, *rows], span)
    return header


def pointed_header(grid: Grid, row: int, span: range) -> Header:
    """The user says that this row is one, whatever it holds."""
    return header_at(grid, row, span) or _header(row, [[as_text(grid.spanning(row, n)) for n in span]], span)


def _measures(header: Header) -> set[str]:
    """Two lists measure alike. In one list, 材料 may stand between the count and the weights."""
    roles = {column.field for column in header.columns if column.is_measure or column.unit}
    return {"quantity" if role == "consumption" else role for role in roles}


def side_by_side(header: Header) -> list[Header]:
    """A second list begins where, after figures, the first one's opening column or a name comes again."""
    lists = [Header(header.row, header.height)]
    for n, column in enumerate(header.columns):
        current, rest = lists[-1], Header(0, 0, header.columns[n:])
        has_figures = any(each.is_measure or each.unit for each in current.columns)
        if has_figures and any(each.is_measure or each.unit for each in rest.columns):
            repeats = column.field in (*_KEYS, "serial", "code") and column.title == current.columns[0].title
            opens = column.field in NAMES or (column.field == "serial" and bool(rest.all(*NAMES)))
            is_apart = column.index > current.columns[-1].index + 1
            if repeats or (opens and current.all(*NAMES) and (is_apart or _measures(rest) & _measures(current))):
                lists.append(Header(header.row, header.height))
        lists[-1].columns.append(column)
    return lists
