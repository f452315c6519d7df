"""A sheet as plain cells, and the limits on what is read."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from openpyxl.utils import get_column_letter

from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.text import Text, say

MAX_MB = 20
MAX_UNPACKED_MB = 100
MAX_ROWS = 50_000
MAX_COLUMNS = 200


class Broken(NamedTuple):
    """A cell that holds an error, or a formula with no saved value."""

    cause: Text


Cell = str | float | date | Broken | None
Place = tuple[int, int]  # Row and column, from 0.


@dataclass
class Grid:
    name: str
    rows: list[list[Cell]]
    merged: dict[Place, Place] = field(default_factory=dict)  # Each covered cell, and the one with the value.
    hidden: bool = False
    delimiter: str = ""
    hidden_rows: set[int] = field(default_factory=set)  # Also those filtered out, collapsed or of no height.
    hidden_columns: set[int] = field(default_factory=set)
    struck: set[Place] = field(default_factory=set)  # Filled cells that are struck through as a whole.
    indents: dict[Place, int] = field(default_factory=dict)  # Of text: steps of alignment plus leading spaces.
    formatted: dict[Place, str] = field(default_factory=dict)  # Where the format says more: 3.5吨, 85%, 2025-03.
    corrected: dict[Place, Cell] = field(default_factory=dict)  # What the file had, where the user typed over it.

    def cell(self, row: int, column: int) -> Cell:
        if row < len(self.rows) and column < len(self.rows[row]):
            return self.rows[row][column]
        return None

    def spanning(self, row: int, column: int) -> Cell:
        """The value that a reader sees there, merged cells included."""
        return self.cell(*self.merged.get((row, column), (row, column)))

    def address(self, row: int, column: int) -> str:
        address = cell_name(row, column)
        return f"{self.name}!{address}" if self.name else address

    def correct(self, row: int, column: int, typed: str) -> None:
        self.corrected[row, column] = self.cell(row, column)
        self.rows[row] += [None] * (column + 1 - len(self.rows[row]))
        self.rows[row][column] = typed or None
        self.merged.pop((row, column), None)
        self.formatted.pop((row, column), None)
        self.struck.discard((row, column))

    def merge(self, top: int, bottom: int, left: int, right: int) -> None:
        """Bottom and right are exclusive."""
        for row in range(top, min(bottom, len(self.rows))):
            for column in range(left, min(right, MAX_COLUMNS)):
                if (row, column) != (top, left):
                    self.merged[row, column] = (top, left)


def cell_name(row: int, column: int) -> str:
    """B4, without its sheet."""
    return f"{get_column_letter(column + 1)}{row + 1}"


def consecutive_runs(indexes: Iterable[int]) -> list[range]:
    """Rows or columns 1, 2, 3 and 7 as range(1, 4) and range(7, 8)."""
    runs: list[range] = []
    for index in sorted(indexes):
        if runs and runs[-1].stop == index:
            runs[-1] = range(runs[-1].start, index + 1)
        else:
            runs.append(range(index, index + 1))
    return runs


def check_size(rows: int, columns: int) -> None:
    if rows > MAX_ROWS or columns > MAX_COLUMNS:
        limits = {"rows": f"{MAX_ROWS:,}", "columns": MAX_COLUMNS}
        raise InvalidValueError(say("The file has over %(rows)s rows or %(columns)s columns. Split it.", **limits))


def check_unpacked_size(size: int) -> None:
    if size > MAX_UNPACKED_MB * 2**20:
        raise InvalidValueError(say("Unpacked, the file is larger than %(size)s MB.", size=MAX_UNPACKED_MB))


def as_text(cell: Cell) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if cell is None or isinstance(cell, Broken):
        return ""
    return str(cell)
