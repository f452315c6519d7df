"""Which rows of a list are parts of which: by a column of levels or parents, by their numbers, or by their indents."""

import re
from collections import defaultdict
from typing import NamedTuple

from cfpweb.tabular.cells import Cells
from cfpweb.tabular.words import folded

BRANCHES = "├└│|—─.·- "  # Drawn before a name to show its level.
_CHINESE_LEVELS = "零一二三四五六七八九"
_DOTTED = re.compile(r"\d+([.-]\d+)+")
_AN_ASSEMBLY = re.compile("组件|总成|部件|套件|模[块组]|半成品|整机|assy|assembly|module")
Parts = dict[int, list[int]]  # By row.


class Structure(NamedTuple):
    parts: Parts
    is_declared: bool = False  # The table says outright that it has levels.


def _stated_depth(text: str) -> int:
    """2, ..2, L2, 二级 or **."""
    if number := re.search(r"\d+", text):
        return int(number[0][:6])
    for depth, numeral in enumerate(_CHINESE_LEVELS):
        if numeral in text:
            return depth
    return len(text) or 1


def _by_depth(depths: dict[int, int]) -> Parts:
    parts: Parts = defaultdict(list)
    above: list[int] = []
    for row, depth in depths.items():
        while above and depths[above[-1]] >= depth:
            above.pop()
        if above:
            parts[above[-1]].append(row)
        above.append(row)
    return dict(parts)


def _by_number(numbers: dict[int, str]) -> Parts:
    """1.2 is a part of 1."""
    parts: Parts = defaultdict(list)
    row_by_number: dict[str, int] = {}
    for row, written in numbers.items():
        number = written.replace("-", ".").strip(".")
        parent_number, dot, _last = number.rpartition(".")
        if dot and parent_number in row_by_number:
            parts[row_by_number[parent_number]].append(row)
        row_by_number[number] = row
    return dict(parts)


def names_in(cells: Cells, row: int, *roles: str) -> set[str]:
    return {folded(text) for text in cells.texts(row, *roles)} - {""}


def _by_parent(cells: Cells, rows: list[int]) -> Parts:
    rows_by_parent = defaultdict(set)
    for row in rows:
        for name in names_in(cells, row, "parent"):
            rows_by_parent[name].add(row)
    parts = {}
    for row in rows:
        children: set[int] = set()
        for name in names_in(cells, row, "name", "code"):
            children |= rows_by_parent[name]
        children.discard(row)
        if children:
            parts[row] = sorted(children)
    return parts


def _by_indent(cells: Cells, names: dict[int, str]) -> Parts:
    """One indented row may be a stray space."""
    column = cells.header.all("name")[0].index
    depths = {}
    for row, name in names.items():
        drawn_depth = len(name) - len(name.lstrip(BRANCHES))
        depths[row] = cells.grid.indents.get((row, column), 0) + drawn_depth
    parts = {}
    for row, children in _by_depth(depths).items():
        if len(children) > 1 or _AN_ASSEMBLY.search(folded(names[row])):
            parts[row] = children
    return parts


def _by_level(levels: dict[int, str]) -> Parts:
    if any(_DOTTED.fullmatch(level) for level in levels.values()):
        return _by_number(levels)
    return _by_depth({row: _stated_depth(level) for row, level in levels.items()})


def structure_of(cells: Cells) -> Structure:
    """Of all its named rows, since an assembly may have no amount of its own."""
    names = {}
    for row in cells.block.rows:
        if name := cells.name(row):
            names[row] = name
    if not names or cells.block.is_ours:
        return Structure({})
    if level_column := cells.header.first("level"):
        levels = {row: cells.text(row, level_column) for row in names}
        return Structure(_by_level(levels), is_declared=True)
    if cells.header.all("parent"):
        return Structure(_by_parent(cells, list(names)), is_declared=True)
    if serial_column := cells.header.first("serial"):
        serials = {row: cells.text(row, serial_column) for row in names}
        if parts := _by_number(serials):
            return Structure(parts)
    return Structure(_by_indent(cells, names))
