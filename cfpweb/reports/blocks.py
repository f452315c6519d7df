"""The pieces that reports and result pages are made of. Every string in them is plain text."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

Drawing = Callable[["Canvas"], None]


class _Block:
    @property
    def shape(self) -> str:
        return type(self).__name__.lower()


@dataclass
class Heading(_Block):
    level: int
    text: str
    anchor: str
    new_page: bool = False


@dataclass
class Paragraph(_Block):
    text: str
    style: str = ""  # "lead", "label", "note", or "before" for a note on what follows


class Column(NamedTuple):
    title: str
    width: float = 1  # Relative to the table's other columns.
    numeric: bool = False


@dataclass
class Row:
    cells: list[str]
    style: str = ""  # "total", or "group" for one cell across the table.
    colour: str = ""  # A stage's, shown before the first cell.
    link: tuple[str, str] | None = None  # The line, process or factor that it is about.

    @property
    def text_length(self) -> int:
        return sum(len(cell) for cell in self.cells)


@dataclass
class Table(_Block):
    columns: list[Column]
    rows: list[Row]
    caption: str = ""  # Only a table with a caption is numbered.
    key: str = ""  # By which a rule can fix its number.
    number: str = ""
    heading: str = ""  # Above the column titles, and repeated with them.
    leads: bool = False  # It must stay on the page of what follows it.

    @property
    def has_header(self) -> bool:
        return any(column.title for column in self.columns)

    @property
    def is_short(self) -> bool:
        """Short enough to keep on one page."""
        if len(self.rows) > 9:
            return False
        return sum(row.text_length for row in self.rows) < 600

    @property
    def shares(self) -> list[float]:
        whole = sum(column.width for column in self.columns)
        return [column.width / whole for column in self.columns]


@dataclass
class Figure(_Block):
    draw: Drawing
    caption: str
    key: str
    number: str = ""


@dataclass
class Photo(_Block):
    uri: str
    label: str


@dataclass
class Ticks(_Block):
    boxes: list[tuple[str, bool]]


@dataclass
class Formula(_Block):
    formula: str
    meaning: str
    number: str = ""

    @property
    def runs(self) -> list[tuple[str, bool]]:
        """Its text in pieces, each with whether it is a subscript."""
        pieces = re.split(r"_\{(.*?)\}", self.formula)  # Plain text and subscripts alternate.
        return [(text, n % 2 == 1) for n, text in enumerate(pieces)]


Block = Heading | Paragraph | Table | Figure | Photo | Ticks | Formula


class KeyFigure(NamedTuple):
    label: str
    figure: str
    unit: str


@dataclass
class Document:
    language: str
    title: str
    product: str
    standard: str
    cover: list[tuple[str, str]]
    seal: bool
    draft: str  # Why it is a draft; empty if it is not.
    header: str
    logo: str
    public_url: str
    headline: list[KeyFigure]
    summary: list[Block]
    body: list[Block] = field(default_factory=list)

    @property
    def contents(self) -> list[Heading]:
        return [block for block in self.body if isinstance(block, Heading)]


FACT_COLUMNS = (Column("", 1), Column("", 3))


def facts(pairs: list[tuple[str, str]]) -> Table:
    """A table of labels and values, with no header."""
    return Table(list(FACT_COLUMNS), [Row([label, value]) for label, value in pairs])
