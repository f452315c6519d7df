"""Cuts a sheet into blocks: each a header with its rows, and the titles and labels that stand around it."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from itertools import pairwise

from cfpweb.engine.numbers import narrowed
from cfpweb.engine.units import is_unit
from cfpweb.tabular.basis import batch_in, output_in
from cfpweb.tabular.captions import as_line, before_labels, labels_in, starts_with_label
from cfpweb.tabular.columns import NAMES, Column
from cfpweb.tabular.grid import Cell, Grid, as_text, consecutive_runs
from cfpweb.tabular.headers import Header, header_at, pointed_header, side_by_side
from cfpweb.tabular.periods import When, when_in, when_of
from cfpweb.tabular.values import DATE, is_blank, is_figure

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
        titles = [before_labels(caption) for caption in [*self.captions, *self.sheet_captions]]
        periods = []
        for text in [self.labels.get("period", ""), *titles, self.grid.name]:
            when = when_of(text)
            if when is None:
                when, _rest = when_in(text)
            if when and not when.day:
                periods.append(when)
        if not periods:
            return None
        finest = min(periods, key=lambda when: when.length)
        first_year = next((when.year for when in periods if when.year), 0)
        return finest._replace(year=finest.year or first_year)

    def cells(self, row: int) -> list[Cell]:
        return _filled_cells(self.grid, row, self.span)

    def values(self, column: Column) -> list[Cell]:
        cells = [self.grid.cell(row, column.index) for row in self.rows]
        return [cell for cell in cells if not is_blank(cell)]


def is_dots(text: str) -> bool:
    return bool(_DOTS.fullmatch(text))


def _filled_cells(grid: Grid, row: int, span: range) -> list[Cell]:
    return [cell for cell in grid.rows[row][span.start : span.stop] if cell is not None]


def _is_record(cells: list[Cell]) -> bool:
    return len(cells) > 1 and any(map(is_figure, cells))


class _BandCutter:
    """Goes down one band of a sheet's columns."""

    def __init__(self, grid: Grid, sheet: int, span: range, pointed: Mapping[int, bool]) -> None:
        self.grid = grid
        self.sheet = sheet
        self.span = span
        self.pointed = pointed
        self.blocks: list[Block] = []
        self.open_blocks: list[Block] = []  # Several, where lists stand side by side under one header row.
        self.rows_above: list[int] = []  # Before the first header.
        self.captions: list[str] = []
        self.labels: dict[str, str] = {}
        self.process_id = ""
        self.first_title: str | None = None
        self.latest_title: str | None = None  # Since the last header, other than the first.

    def cut(self) -> None:
        row = 0
        while row < len(self.grid.rows):
            if not self.cells(row):
                row += 1
            elif header := self.find_header(row):
                self.start_blocks(header)
                row = header.row + header.height
            else:
                self.add_row(row)
                row += 1
        footnotes = [line for line in self.captions if re.match("[(（]?(注|备注|说明|note)", line, re.I)]
        for block in self.open_blocks:
            block.captions += footnotes
        if unrecognised := self.unrecognised_block():
            self.blocks.insert(0, unrecognised)
        self.share_labels()

    def cells(self, row: int) -> list[Cell]:
        return _filled_cells(self.grid, row, self.span)

    def line(self, row: int) -> str:
        return as_line(self.cells(row))

    def is_last_row_above(self, row: int) -> bool:
        return row in self.rows_above[-1:]

    def is_last_open_row(self, row: int) -> bool:
        return bool(self.open_blocks) and row in self.open_blocks[0].rows[-1:]

    def find_header(self, row: int) -> Header | None:
        if row in self.pointed:
            return pointed_header(self.grid, row, self.span) if self.pointed[row] else None
        if self.has_a_unit(row):
            return None
        figures = [cell for cell in self.cells(row) if is_figure(cell)]
        follows_data = self.is_last_open_row(row - 1) and _is_record(self.cells(row - 1))
        if follows_data and len(figures) == 1:
            return None  # An amount of 2025 is not a year.
        header = header_at(self.grid, row, self.span, free_above=self.may_join_header(row - 1))
        if not header or not header.is_recognised:
            return None
        if follows_data and figures and not header.all(*NAMES):
            return None
        if any(re.search("[:：]$", column.title) for column in header.columns) and not header.all("unit"):
            return None  # Labels and their values: 产品名称： | 水壶 | 数量： | 一台
        return header

    def may_join_header(self, row: int) -> bool:
        if self.is_last_row_above(row):
            return True
        return self.is_last_open_row(row) and not any(map(is_figure, self.cells(row)))

    def has_a_unit(self, row: int) -> bool:
        """That makes it a row of data, though the words of 原料 | 若干 | kg could be titles."""
        if not self.open_blocks:
            return False
        for column in self.open_blocks[0].header.all("unit", "id"):
            text = as_text(self.grid.cell(row, column.index))
            if text != column.title and is_unit(text) and text.lower() != "unit":
                return True
        return False

    def take_back_row(self, taken: int) -> None:
        """It has turned out to be the top row of the next header."""
        self.rows_above = [row for row in self.rows_above if row != taken]
        for block in self.open_blocks:
            block.rows = [row for row in block.rows if row != taken]
        self.captions = self.captions[:-1]

    def start_blocks(self, header: Header) -> None:
        if self.is_last_row_above(header.row) or self.is_last_open_row(header.row):
            self.take_back_row(header.row)
        lists = side_by_side(header)
        later_starts = [later.columns[0].index for later in lists[1:]]
        edges = [self.span.start, *later_starts, self.span.stop]
        each_has_a_caption = len(lists) > 1 and header.row > 0 and len(self.cells(header.row - 1)) > 1
        self.open_blocks = []
        for list_header, (start, stop) in zip(lists, pairwise(edges), strict=True):
            block = self.new_block(list_header, range(start, stop))
            if each_has_a_caption:
                caption_cells = block.cells(header.row - 1)
                block.captions = [*block.captions[:-1], as_line(caption_cells)]
                block.labels |= labels_in(caption_cells)
            self.open_blocks.append(block)
        self.blocks += self.open_blocks
        self.labels.pop("unit", None)
        self.captions = []
        self.latest_title = None

    def new_block(self, header: Header, span: range) -> Block:
        key = f"{self.sheet}-{header.row}"
        if span.start:
            key += f"-{span.start}"
        titles = (self.grid.name, self.first_title, self.latest_title)
        return Block(
            self.grid,
            self.sheet,
            key,
            header,
            title=" ".join(title for title in titles if title is not None),
            captions=list(self.captions),
            sheet_captions=list(self.blocks[0].captions) if self.blocks else [],
            labels=dict(self.labels),
            process_id=self.process_id,
            span=span,
        )

    def is_label_row(self, row: int, cells: list[Cell]) -> bool:
        for block in self.open_blocks:
            if any(self.grid.cell(row, column.index) for column in block.header.all("id")):
                return False
        return starts_with_label(cells[0])

    def add_labels(self, cells: list[Cell]) -> None:
        labels = labels_in(cells)
        if "process" in labels:
            labels["process"], _mark, self.process_id = labels["process"].partition("  #")
        self.labels |= labels

    def add_title(self, title: str) -> None:
        if self.first_title is None:
            self.first_title = title
        else:
            self.latest_title = title

    def add_row(self, row: int) -> None:
        cells = self.cells(row)
        if self.is_label_row(row, cells):
            self.add_labels(cells)
            self.captions.append(as_line(cells))
            return
        if not self.open_blocks or len(cells) == 1:
            self.add_labels(cells)
        for block in self.open_blocks:
            if block.cells(row):
                block.rows.append(row)
        if not self.open_blocks:
            self.rows_above.append(row)
        if self.open_blocks and _is_record(cells):
            self.captions = []
        elif not is_dots(as_text(cells[0])):
            self.captions.append(as_line(cells))
            if len(cells) == 1:
                self.add_title(as_text(cells[0]))

    def share_labels(self) -> None:
        """The preparer's name often stands below the table."""
        for block in self.blocks:
            shared_keys = ["prepared_by", "prepared_on", "period"]
            if block in self.open_blocks:
                shared_keys.append("unit")
            shared = {key: self.labels[key] for key in shared_keys if key in self.labels}
            block.labels = shared | block.labels

    def unrecognised_block(self) -> Block | None:
        """Rows with figures under no header that is understood: pasted cells, or a plant's own words."""
        records = self.records_above()
        if not records:
            return None
        header = self.unrecognised_header(records[0])
        rows = [row for row in self.rows_above if row >= header.row + header.height]
        self.rows_above = [row for row in self.rows_above if row < header.row]
        captions = [self.line(row) for row in self.rows_above]
        return Block(
            self.grid,
            self.sheet,
            f"{self.sheet}-all",
            header,
            title=" ".join([self.grid.name, *captions[:2]]),
            captions=captions,
            labels=dict(self.labels),
            rows=rows,
            span=self.span,
        )

    def records_above(self) -> list[int]:
        """Above a recognised table, figures are data only if they come with units, and do not describe that table."""
        records = [row for row in self.rows_above if _is_record(self.cells(row))]
        if not self.blocks:
            return records
        records = [row for row in records if not _describes_a_table(self.line(row))]
        for row in records:
            if any(is_unit(as_text(cell)) for cell in self.cells(row)):
                return records
        return []

    def unrecognised_header(self, first_record: int) -> Header:
        """One of the two rows above the first record, or else a header of no height."""
        earlier_rows = [row for row in self.rows_above if row < first_record]
        for row in earlier_rows[-2:]:
            if row in self.pointed or self.have_units_in_one_column(row, first_record):
                continue
            header = header_at(self.grid, row, self.span)
            if header and header.row + header.height <= first_record:
                return header
        top = first_record
        while top - 1 in self.rows_above and len(self.cells(top - 1)) > 1:
            top -= 1
        return Header(top, 0)

    def have_units_in_one_column(self, row: int, record: int) -> bool:
        """Then the first is a row of data too."""
        for index in self.span:
            if is_unit(as_text(self.grid.cell(row, index))) and is_unit(as_text(self.grid.cell(record, index))):
                return True
        return False

    def has_a_whole_table(self) -> bool:
        headers = [block.header for block in self.blocks]
        return any(header.is_recognised and header.all(*NAMES, "date", "product") for header in headers)


def _describes_a_table(line: str) -> bool:
    return bool(re.search("[:：]", line) or batch_in(line) or output_in(line))


def _add_untitled_columns(block: Block) -> None:
    columns = block.header.columns
    titled = {column.index for column in columns}
    stop = block.span.stop
    if block.grid.delimiter == "," and titled:  # What spills past the header there is a number cut at its commas.
        stop = min(stop, max(titled) + 1)
    for index in range(block.span.start, stop):
        column = Column(index, "")
        if index not in titled and block.values(column):
            columns.append(column)
    columns.sort(key=lambda column: column.index)


def _bands(grid: Grid) -> list[range]:
    """The runs of columns between wholly empty ones."""
    used: set[int] = set()
    for cells in grid.rows:
        used.update(index for index, cell in enumerate(cells) if cell is not None)
    return consecutive_runs(used)


def _cut_bands(grid: Grid, sheet: int, pointed: Mapping[int, bool]) -> list[_BandCutter]:
    """Each band apart if each has a whole table, and else the sheet as one."""
    bands = _bands(grid)
    if len(bands) > 1:
        cutters = []
        for band in bands:
            cutter = _BandCutter(grid, sheet, band, pointed)
            cutter.cut()
            if not cutter.has_a_whole_table():
                break
            cutters.append(cutter)
        if len(cutters) == len(bands):
            return cutters
    width = bands[-1].stop if bands else 0
    cutter = _BandCutter(grid, sheet, range(width), pointed)
    cutter.cut()
    return [cutter]


def blocks_of(grid: Grid, sheet: int, pointed: Mapping[int, bool]) -> tuple[list[Block], Collection[int]]:
    """With the rows that stand above them all. `pointed` has the rows that the user says are headers, or are not."""
    cutters = _cut_bands(grid, sheet, pointed)
    blocks = []
    for cutter in cutters:
        blocks += cutter.blocks
    for block in blocks:
        _add_untitled_columns(block)
        if block is not blocks[0] and not block.sheet_captions:
            block.sheet_captions = blocks[0].captions
    return blocks, cutters[0].rows_above


def dates_in(text: str) -> list[str]:
    return [match[0] for match in re.finditer(DATE, narrowed(text))]
