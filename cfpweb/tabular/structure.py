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
    if found := re.search(r"\d+", text):
        return int(found[0][:6])
    return next((n for n, numeral in enumerate(_CHINESE_LEVELS) if numeral in text), len(text) or 1)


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
    seen: dict[str, int] = {}
    for row, written in numbers.items():
        number = written.replace("-", ".").strip(".")
        if "." in number and (parent := seen.get(number.rpartition(".")[0])) is not None:
            parts[parent].append(row)
        seen[number] = row
    return dict(parts)


def names_in(cells: Cells, row: int, *roles: str) -> set[str]:
    return {folded(cells.text(row, column)) for column in cells.header.all(*roles)} - {""}


def _by_parent(cells: Cells, rows: list[int]) -> Parts:
    below = defaultdict(set)
    for row in rows:
        for name in names_in(cells, row, "parent"):
            below[name].add(row)
    parts = {}
    for row in rows:
        own = {part for name in names_in(cells, row, "name", "code") for part in below.get(name, ())} - {row}
        if own:
            parts[row] = sorted(own)
    return parts


def _by_indent(cells: Cells, names: dict[int, str]) -> Parts:
    """One indented row may be a stray space."""
    column = cells.header.all("name")[0].index
    drawn = {row: len(name) - len(name.lstrip(BRANCHES)) for row, name in names.items()}
    parts = _by_depth({row: cells.grid.indents.get((row, column), 0) + drawn[row] for row in names})
    return {row: own for row, own in parts.items() if len(own) > 1 or _AN_ASSEMBLY.search(folded(names[row]))}


def structure_of(cells: Cells) -> Structure:
    """Of all its named rows, since an assembly may have no amount of its own."""
    header = cells.header
    names = {row: name for row in cells.block.rows if (name := cells.text(row, header.first("name")))}
    if not names or cells.block.is_ours:
        return Structure({})
    if level := header.first("level"):
        texts = {row: cells.text(row, level) for row in names}
        if any(map(_DOTTED.fullmatch, texts.values())):
            return Structure(_by_number(texts), True)
        return Structure(_by_depth({row: _stated_depth(text) for row, text in texts.items()}), True)
    if header.all("parent"):
        return Structure(_by_parent(cells, list(names)), True)
    serial = header.first("serial")
    by_number = _by_number({row: cells.text(row, serial) for row in names}) if serial else {}
    return Structure(by_number or _by_indent(cells, names))
