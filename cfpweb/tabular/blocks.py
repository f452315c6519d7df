"""Cuts a sheet into blocks: each a header with its rows, and the titles and labels that stand around it."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from itertools import groupby

from cfpweb.engine.numbers import narrowed
from cfpweb.engine.units import is_unit
from cfpweb.tabular.basis import batch_in, output_in
from cfpweb.tabular.columns import NAMES, Column
from cfpweb.tabular.grid import Cell, Grid, as_text
from cfpweb.tabular.headers import Header, header_at, pointed_header, side_by_side
from cfpweb.tabular.periods import When, when_in, when_of
from cfpweb.tabular.values import DATE, is_blank, is_figure

_LABELS = {
    "prepared_by": "制表人?|填表人|填报人|製表人?|填報人|Prepared by",
    "prepared_on": "制表日期|填表日期|填报日期|製表日期|填報日期|Prepared on",
    "period": "起始时间|起止时间|统计期间?|统计周期|起始時間|起止時間|(?<![\u4e00-\u9fff])期间|Period",
    "process": "单元过程|Unit process",
    "unit": "(?:(?<![\u4e00-\u9fff])(?:计量|計量|数量|重量)?|(?<=[表账单])(?:计量)?)[单單]位|Units?",
    "other": (
        "审核人?|審核人?|负责人|負責人|批准|复核|校对|编制(?:单位|人|日期)?|打印(?:时间|日期|人)|日期|填报单位|备注|備註|注|註"
        "|说明|說明|Notes?|Source|Date"
    ),
}
_LABELLED = re.compile("|".join(f"(?P<{key}>{words})\\s*:" for key, words in _LABELS.items()), re.IGNORECASE)
_DOTS = re.compile(r"[….·⋯。\s]+")


@dataclass(eq=False)
class Block:
    grid: Grid
    sheet: int
    key: str  # The same whenever the file is read, so that an answer finds it.
    header: Header
    title: str = ""
    captions: list[str] = field(default_factory=list)  # The lines just above it, and the notes below.
    sheet_captions: list[str] = field(default_factory=list)  # Those above the sheet's first table.
    labels: dict[str, str] = field(default_factory=dict)
    process_id: str = ""
    rows: list[int] = field(default_factory=list)
    span: range = range(0)

    @property
    def is_ours(self) -> bool:
        """A table of cfpweb's own workbook, in which every row is meant as it stands."""
        return bool(self.header.all("id"))

    @property
    def place(self) -> str:
        return self.grid.address(self.header.row, self.span.start)

    @property
    def when(self) -> When | None:
        """The period that its titles or its sheet's name give."""
        titles = [*self.captions, *self.sheet_captions]
        texts = [
            self.labels.get("period", ""),
            *(_LABELLED.split(narrowed(text))[0] for text in titles),
            self.grid.name,
        ]
        found = [when for text in texts if (when := when_of(text) or when_in(text)[0]) and not when.day]
        year = next((when.year for when in found if when.year), 0)
        finest = min(found, key=lambda when: when.length, default=None)
        return finest._replace(year=finest.year or year) if finest else None

    def cells(self, row: int) -> list[Cell]:
        return [cell for cell in self.grid.rows[row][self.span.start : self.span.stop] if cell is not None]

    def values(self, column: Column) -> list[Cell]:
        return [cell for row in self.rows if not is_blank(cell := self.grid.cell(row, column.index))]


def is_dots(text: str) -> bool:
    return bool(_DOTS.fullmatch(text))


def _line(cells: list[Cell]) -> str:
    return "  ".join(filter(None, map(as_text, cells)))


def _labels(cells: list[Cell]) -> dict[str, str]:
    """制表人：…  制表日期：…, in one cell or several."""
    text = _line(cells).replace("：", ":")
    marks = list(_LABELLED.finditer(text))
    ends = [mark.start() for mark in marks[1:]] + [len(text)]
    values = (text[mark.end() : end].strip().rstrip("(（ ") for mark, end in zip(marks, ends, strict=False))
    # A bracket that the value does not open belongs to the text around it: （单位：吨）.
    return {
        str(mark.lastgroup): value if re.search("[(（]", value) else value.rstrip(")） ")
        for mark, value in zip(marks, values, strict=True)
    }


def _is_record(cells: list[Cell]) -> bool:
    return len(cells) > 1 and any(map(is_figure, cells))


class _Cutter:
    """Goes down one band of a sheet's columns."""

    def __init__(self, grid: Grid, sheet: int, span: range, pointed: Mapping[int, bool]) -> None:
        self.grid, self.sheet, self.span, self.pointed = grid, sheet, span, pointed
        self.found: list[Block] = []
        self.open: list[Block] = []  # Several, where lists stand side by side under one header row.
        self.above: list[int] = []  # The rows before the first header.
        self.captions: list[str] = []
        self.labels: dict[str, str] = {}
        self.process_id = ""
        self.titles: list[str] = []

    def cells(self, row: int) -> list[Cell]:
        return [cell for cell in self.grid.rows[row][self.span.start : self.span.stop] if cell is not None]

    def header(self, row: int) -> Header | None:
        if row in self.pointed:
            return pointed_header(self.grid, row, self.span) if self.pointed[row] else None
        figures = sum(map(is_figure, self.cells(row)))
        follows_data = bool(self.open) and row - 1 in self.open[0].rows[-1:] and _is_record(self.cells(row - 1))
        if self.is_data(row) or (figures == 1 and follows_data):  # An amount of 2025 is not a year.
            return None
        header = header_at(self.grid, row, self.span, free_above=self.is_free(row - 1))
        if not header or not header.is_recognised or (figures and follows_data and not header.all(*NAMES)):
            return None
        if any(re.search("[:：]$", column.title) for column in header.columns) and not header.all("unit"):
            return None  # Labels and their values: 产品名称： | 水壶 | 数量： | 一台
        return header

    def is_free(self, row: int) -> bool:
        if row in self.above[-1:]:
            return True
        return bool(self.open) and row in self.open[0].rows[-1:] and not any(map(is_figure, self.cells(row)))

    def is_data(self, row: int) -> bool:
        """Such as 原料 | 若干 | kg, whose words could be titles."""
        if not self.open:
            return False
        for column in self.open[0].header.all("unit", "id"):
            text = as_text(self.grid.cell(row, column.index))
            if text != column.title and is_unit(text) and text.lower() != "unit":
                return True
        return False

    def begin(self, header: Header) -> None:
        if header.row in self.above[-1:] or (self.open and header.row in self.open[0].rows[-1:]):
            for rows in [self.above, *(block.rows for block in self.open)]:
                rows[:] = [row for row in rows if row != header.row]
            self.captions = self.captions[:-1]
        lists = side_by_side(header)
        starts = [self.span.start, *(each.columns[0].index for each in lists[1:]), self.span.stop]
        title = " ".join([self.grid.name, *self.titles[:1], *self.titles[1:][-1:]])
        first_captions = self.found[0].captions if self.found else []
        self.open = []
        for n, each in enumerate(lists):
            key = f"{self.sheet}-{header.row}" + (f"-{starts[n]}" if starts[n] else "")
            block = Block(self.grid, self.sheet, key, each, title, list(self.captions), list(first_captions))
            block.labels, block.process_id, block.span = dict(self.labels), self.process_id, range(*starts[n : n + 2])
            if len(lists) > 1 and header.row and len(self.cells(header.row - 1)) > 1:
                block.captions[-1:] = [_line(block.cells(header.row - 1))]
                block.labels |= _labels(block.cells(header.row - 1))
            self.open.append(block)
        self.found += self.open
        self.labels.pop("unit", None)
        self.captions, self.titles = [], self.titles[:1]

    def is_label_row(self, row: int, cells: list[Cell]) -> bool:
        if any(self.grid.cell(row, column.index) for block in self.open for column in block.header.all("id")):
            return False
        return bool(_LABELLED.match(narrowed(as_text(cells[0]))))

    def take(self, row: int) -> None:
        cells = self.cells(row)
        is_label_row = self.is_label_row(row, cells)
        if is_label_row or not self.open or len(cells) == 1:
            labels = _labels(cells)
            if "process" in labels:
                labels["process"], _mark, self.process_id = labels["process"].partition("  #")
            self.labels |= labels
        if is_label_row:
            self.captions.append(_line(cells))
            return
        for block in self.open:
            if block.cells(row):
                block.rows.append(row)
        if not self.open:
            self.above.append(row)
        if self.open and _is_record(cells):
            self.captions = []
        elif not is_dots(as_text(cells[0])):
            self.captions.append(_line(cells))
            if len(cells) == 1:
                self.titles.append(as_text(cells[0]))

    def cut(self) -> list[Block]:
        row = 0
        while row < len(self.grid.rows):
            if self.cells(row) and (header := self.header(row)):
                self.begin(header)
                row = header.row + header.height
                continue
            if self.cells(row):
                self.take(row)
            row += 1
        for block in self.open:
            block.captions += [line for line in self.captions if re.match("[(（]?(注|备注|说明|note)", line, re.I)]
        if unheaded := self.unrecognised():
            self.found.insert(0, unheaded)
        for block in self.found:  # The preparer's name often stands below the table.
            kept = ["prepared_by", "prepared_on", "period"]
            if block in self.open:
                kept.append("unit")
            block.labels = {key: self.labels[key] for key in kept if key in self.labels} | block.labels
        return self.found

    def unrecognised(self) -> Block | None:
        """Rows with figures under no header that is understood: pasted cells, or a plant's own words."""
        lines = {row: _line(self.cells(row)) for row in self.above}
        records = [row for row in self.above if _is_record(self.cells(row))]
        if self.found:
            records = [row for row in records if not re.search("[:：]", lines[row])]
            records = [row for row in records if not batch_in(lines[row]) and not output_in(lines[row])]
            if not any(is_unit(as_text(cell)) for row in records for cell in self.cells(row)):
                return None
        if not records:
            return None
        header = Header(records[0], 0)
        for row in [row for row in self.above if row < records[0]][-2:]:
            found = header_at(self.grid, row, self.span)
            if (
                found
                and row not in self.pointed
                and found.row + found.height <= records[0]
                and not self.is_like(row, records[0])
            ):
                header = found
                break
        first = header.row + header.height
        while not header.height and first - 1 in self.above and len(self.cells(first - 1)) > 1:
            header.row = first = first - 1
        captions = [lines[row] for row in self.above if row < header.row]
        block = Block(self.grid, self.sheet, f"{self.sheet}-all", header, " ".join([self.grid.name, *captions[:2]]))
        block.captions, block.labels, block.span = captions, dict(self.labels), self.span
        block.rows = [row for row in self.above if row >= first]
        self.above = [row for row in self.above if row < header.row]
        return block

    def is_like(self, row: int, record: int) -> bool:
        """Both have a unit in the same column, so the first is a row of data too."""
        texts = ((as_text(self.grid.cell(row, n)), as_text(self.grid.cell(record, n))) for n in self.span)
        return any(is_unit(upper) and is_unit(lower) for upper, lower in texts)


def _add_untitled_columns(block: Block) -> None:
    header, grid = block.header, block.grid
    titled = {column.index for column in header.columns}
    last = block.span.stop
    if grid.delimiter == "," and titled:  # What spills past the header there is a number cut at its commas.
        last = min(last, max(titled) + 1)
    for n in range(block.span.start, last):
        if n not in titled and block.values(column := Column(n, "")):
            header.columns.append(column)
    header.columns.sort(key=lambda column: column.index)


def _bands(grid: Grid) -> list[range]:
    """The runs of columns between wholly empty ones."""
    used = {n for cells in grid.rows for n, cell in enumerate(cells) if cell is not None}
    runs = [list(run) for filled, run in groupby(range(max(used, default=-1) + 1), used.__contains__) if filled]
    return [range(run[0], run[-1] + 1) for run in runs]


def blocks_of(grid: Grid, sheet: int, pointed: Mapping[int, bool]) -> tuple[list[Block], Collection[int]]:
    """With the rows that stand above them all. `pointed` has the rows that the user says are headers, or are not."""
    bands = _bands(grid)
    cutters = [_Cutter(grid, sheet, span, pointed) for span in bands]
    stand_alone = len(bands) > 1 and all(
        any(block.header.is_recognised and block.header.all(*NAMES, "date", "product") for block in cutter.cut())
        for cutter in cutters
    )
    if not stand_alone:
        cutters = [_Cutter(grid, sheet, range(bands[-1].stop if bands else 0), pointed)]
        cutters[0].cut()
    blocks = [block for cutter in cutters for block in cutter.found]
    for block in blocks:
        _add_untitled_columns(block)
        if block is not blocks[0] and not block.sheet_captions:
            block.sheet_captions = blocks[0].captions
    return blocks, cutters[0].above


def dates_in(text: str) -> list[str]:
    return [match[0] for match in re.finditer(DATE, narrowed(text))]
