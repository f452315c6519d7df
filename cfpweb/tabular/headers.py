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
    _lookups: dict[tuple[str, ...], list[Column]] | None = None

    def cache_lookups(self) -> None:
        """Its roles are known now, so the look-ups that every row makes can be kept."""
        self._lookups = {}

    def all(self, *fields: str) -> list[Column]:
        if self._lookups is not None and fields in self._lookups:
            return self._lookups[fields]
        columns = [column for column in self.columns if column.field in fields]
        if self._lookups is not None:
            self._lookups[fields] = columns
        return columns

    def first(self, *fields: str) -> Column | None:
        """Of the first of these roles that it has."""
        for name in fields:
            if columns := self.all(name):
                return columns[0]
        return None

    @property
    def measures(self) -> list[Column]:
        return [column for column in self.columns if column.is_measure]

    @property
    def is_recognised(self) -> bool:
        figures = _figure_columns(self)
        if figures and self.all(*_KEYS):
            return True
        if figures and self.all("unit") and len(self.columns) > 2:
            return True
        known_titles = {column.title for column in self.columns if column.field}
        if self.all(*NAMES, "date") and len(known_titles) > 1:
            return True
        return 1 < len(figures) < len(self.columns) and all(column.unit or column.when for column in figures)


def _figure_columns(header: Header) -> list[Column]:
    return [column for column in header.columns if column.is_measure or column.unit]


def _is_number(cell: Cell) -> bool:
    """A figure, unless it is text that names a period."""
    if not is_figure(cell):
        return False
    return not (isinstance(cell, str) and when_of(cell))


def _are_month_numbers(numbers: list[Cell]) -> bool:
    return [as_text(cell).lstrip("0") for cell in numbers] == [str(month) for month in range(1, 13)]


def _are_successive_periods(numbers: list[Cell]) -> bool:
    """2023, 2024, 2025 or 202501, 202502."""
    positions = []
    for cell in numbers:
        when = when_of(cell)
        if when is None:
            return False
        positions.append(when.year if when.is_year else when.ordinal)
    first = min(positions)
    return sorted(positions) == list(range(first, first + len(positions)))


def _as_title(cell: Cell, numbers: list[Cell], *, are_months: bool) -> str:
    if isinstance(cell, date):
        return f"{cell:%Y-%m}"
    if cell in numbers:
        if are_months:
            return f"{as_text(cell)}月"
        when = when_of(cell)
        if when and not when.is_year:
            return f"{when.year}-{when.month}"
    return "" if is_blank(cell) else as_text(cell)


def _titles(grid: Grid, row: int, span: range) -> list[str] | None:
    """The row as titles; None if it holds figures."""
    cells = [grid.cell(row, index) for index in span]
    numbers = [cell for cell in cells if _is_number(cell)]
    are_months = _are_month_numbers(numbers)
    if numbers and not are_months and not _are_successive_periods(numbers):
        return None
    return [_as_title(grid.spanning(row, index), numbers, are_months=are_months) for index in span]


def _spread_right(upper: list[str], lower: list[str]) -> list[str]:
    """Text files lose their merged cells, so a title also stands for the blanks to its right."""
    spread = []
    carried = ""
    for title, below in zip(upper, lower, strict=True):
        if not below:
            carried = ""
        elif title:
            carried = title
        spread.append(title or carried)
    return spread


def _build_header(row: int, title_rows: list[list[str]], span: range) -> Header:
    title_rows = title_rows.copy()
    for level in reversed(range(len(title_rows) - 1)):
        title_rows[level] = _spread_right(title_rows[level], title_rows[level + 1])
    columns = []
    for index, *parts in zip(span, *title_rows, strict=True):
        distinct_parts = dict.fromkeys(part for part in parts if part)
        if distinct_parts:
            columns.append(column_for(index, *distinct_parts))
    return Header(row, len(title_rows), columns)


def _is_group_title(column: Column, by_index: dict[int, Column]) -> bool:
    """Whether a neighbour has the same title."""
    neighbours = (by_index.get(column.index - 1), by_index.get(column.index + 1))
    return any(neighbour and neighbour.title == column.title for neighbour in neighbours)


def _continues_header(header: Header, lower: list[str], span: range) -> bool:
    """Whether the row below is more of the header: it has no name, date or unit of a row of data."""
    if len(set(lower) - {""}) == 1 and lower[0]:
        return False  # A heading, such as Inputs.
    by_index = {column.index: column for column in header.columns}
    added = []
    for position, index in enumerate(span):
        title = lower[position]
        above = by_index.get(index)
        if not title or (above and f" {title} " in f" {above.title} "):
            continue
        column = column_for(index, title)
        if above and above.field in (*_KEYS, "serial", "unit", "code") and not _is_group_title(above, by_index):
            if column.field not in ("unit", *_KEYS):
                return False
            if above.field != "unit" and re.fullmatch("(计量)?单位|units?", folded(title)):
                lower[position] = ""  # It labels a row of units, not the column.
        else:
            added.append(column)
    return len(added) > 1 or any(column.field or column.multiple > 1 for column in added)


def _is_grouped_above(grid: Grid, header: Header, upper: list[str], span: range) -> bool:
    """Whether the row above groups the columns, as 本期购入 does its 数量 and 金额."""
    filled = [index for index in span if grid.cell(header.row - 1, index) is not None]
    if not filled or any(re.search("[:：]", title) or is_unit(title) for title in upper):
        return False
    keys = header.all(*_KEYS)
    starts_further_right = bool(keys) and filled[0] > keys[0].index
    if len(filled) == 1:
        is_short = len(upper[filled[0] - span.start]) <= 10
        if not (starts_further_right and is_short):
            return False
    if len(header.all(*NAMES)) > 1 and not starts_further_right:
        return False  # The titles of lists side by side.
    titles = [column.title for column in header.columns]
    if len(set(titles)) < len(titles):
        return True
    groups = [column_for(index, upper[index - span.start]) for index in filled]
    return any(group.is_measure or group.when for group in groups)


def _starts_another_table(grid: Grid, row: int, titles: list[str], span: range) -> bool:
    if any((row, index) in grid.merged for index in span):
        return False
    header = _build_header(row, [titles], span)
    return header.is_recognised and bool(header.all(*_KEYS))


def header_at(grid: Grid, row: int, span: range, *, free_above: bool = False) -> Header | None:
    """What the row would be as a header, recognised or not. With `free_above`, the row above is nobody's."""
    filled = [cell for cell in grid.rows[row][span.start : span.stop] if not is_blank(cell)]
    if len(filled) < 2:
        return None
    titles = _titles(grid, row, span)
    if titles is None:
        return None
    title_rows = [titles]
    header = _build_header(row, title_rows, span)
    is_labelled = any(re.match(r"(?!其中|单位)[^(（]{2,8}[:：]", title) for title in titles)  # 填报单位：…
    while not is_labelled and len(title_rows) < MOST_ROWS:
        next_row = row + len(title_rows)
        lower = _titles(grid, next_row, span)
        if not lower or _starts_another_table(grid, next_row, lower, span):
            break
        if not _continues_header(header, lower, span):
            break
        title_rows.append(lower)
        header = _build_header(row, title_rows, span)
    if free_above and row > 0:
        upper = _titles(grid, row - 1, span)
        if upper and _is_grouped_above(grid, header, upper, span):
            return _build_header(row - 1, [upper, *title_rows], span)
    return header


def pointed_header(grid: Grid, row: int, span: range) -> Header:
    """The user says that this row is one, whatever it holds."""
    if header := header_at(grid, row, span):
        return header
    titles = [as_text(grid.spanning(row, index)) for index in span]
    return _build_header(row, [titles], span)


def _measure_roles(header: Header) -> set[str]:
    roles = {column.field for column in _figure_columns(header)}
    return {"quantity" if role == "consumption" else role for role in roles}


def _starts_another_list(current: Header, rest: Header) -> bool:
    """A second list begins where, after figures, the first one's opening column or a name comes again."""
    if not _figure_columns(current) or not _figure_columns(rest):
        return False
    column = rest.columns[0]
    if column.field in (*_KEYS, "serial", "code") and column.title == current.columns[0].title:
        return True
    opens_a_list = column.field in NAMES or (column.field == "serial" and rest.all(*NAMES))
    if not opens_a_list or not current.all(*NAMES):
        return False
    is_after_a_gap = column.index > current.columns[-1].index + 1
    # Two lists measure alike. In one list, 材料 may stand between the count and the weights.
    return is_after_a_gap or bool(_measure_roles(rest) & _measure_roles(current))


def side_by_side(header: Header) -> list[Header]:
    """One header for each of the lists that share its rows."""
    lists = [Header(header.row, header.height)]
    for position, column in enumerate(header.columns):
        rest = Header(0, 0, header.columns[position:])
        if _starts_another_list(lists[-1], rest):
            lists.append(Header(header.row, header.height))
        lists[-1].columns.append(column)
    return lists
