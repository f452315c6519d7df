"""Cuts a sheet into blocks: each a header with its rows, and the titles and labels that stand above it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.numbers import narrowed
from cfpweb.engine.units import is_unit
from cfpweb.tabular.grid import Cell, Grid, as_text
from cfpweb.tabular.headers import Column, Header, header_at
from cfpweb.tabular.values import DATE, is_blank, read_quantity

_LABELS = {
    "prepared_by": "制表人|填表人|填报人|製表人|填報人|Prepared by",
    "prepared_on": "制表日期|填表日期|填报日期|製表日期|填報日期|Prepared on",
    "period": "起始时间|起止时间|统计期|统计周期|起始時間|起止時間|Period",
    "process": "单元过程|Unit process",
    "unit": "(?<![\u4e00-\u9fff])(?:计量|計量)?[单單]位|Unit",
    "other": "审核人?|審核人?|负责人|負責人|日期|填报单位|备注|備註|注|註|说明|說明|Note|Source|Date",
}
_LABELLED = re.compile("|".join(f"(?P<{key}>{words})\\s*:" for key, words in _LABELS.items()), re.IGNORECASE)


@dataclass
class Block:
    grid: Grid
    key: str  # The same whenever the file is read, so that a correction finds it.
    header: Header
    title: str = ""
    labels: dict[str, str] = field(default_factory=dict)
    process_id: str = ""
    rows: list[int] = field(default_factory=list)


def _labels(cells: list[Cell]) -> dict[str, str]:
    """制表人：…  制表日期：…, in one cell or several."""
    text = "  ".join(filter(None, map(as_text, cells))).replace("：", ":")
    marks = list(_LABELLED.finditer(text))
    ends = [mark.start() for mark in marks[1:]] + [len(text)]
    values = (text[mark.end() : end].strip().rstrip("(（ ") for mark, end in zip(marks, ends, strict=False))
    # A bracket that the value does not open belongs to the text around it: （单位：吨）.
    return {
        str(mark.lastgroup): value if re.search("[(（]", value) else value.rstrip(")） ")
        for mark, value in zip(marks, values, strict=True)
    }


def _is_amount(cell: Cell) -> bool:
    try:
        return not is_blank(cell) and bool(read_quantity(cell))
    except InvalidValueError:
        return False


def _headless(grid: Grid, key: str) -> Block:
    """Pasted cells often come without their header. A column is taken only where no other could be meant."""
    rows = [n for n, cells in enumerate(grid.rows) if any(map(_is_amount, cells))]
    rows = [n for n in range(rows[0], len(grid.rows)) if grid.rows[n]] if rows else []
    kinds: dict[str, list[Column]] = {"amount": [], "unit": [], "name": []}
    columns = [Column(n, "") for n in range(max((len(grid.rows[row]) for row in rows), default=0))]
    for column in columns:
        if cells := [cell for row in rows if not is_blank(cell := grid.cell(row, column.index))]:
            amounts, units = sum(map(_is_amount, cells)), sum(is_unit(as_text(cell)) for cell in cells)
            kinds["amount" if 2 * amounts >= len(cells) else "unit" if 2 * units > len(cells) else "name"].append(
                column
            )
    # A line of text above may be a header that is not understood, and may say what the numbers are.
    if rows and len(kinds["amount"]) == 1 and not any(len(cells) > 1 for cells in grid.rows[: rows[0]]):
        for name, found in kinds.items():
            for column in found[:1]:
                column.field = name
    for column in columns if rows and rows[0] else ():
        column.title = as_text(grid.cell(rows[0] - 1, column.index))
    return Block(grid, key, Header(rows[0] if rows else 0, 0, columns), rows=rows)


def _is_labels_only(cells: list[Cell], block: Block | None) -> bool:
    first = narrowed(next((as_text(cell) for cell in cells if cell is not None), ""))
    if _LABELLED.match(first):
        return not (block and any(cells[c.index : c.index + 1] for c in block.header.all("id")))
    return not block and bool(_labels(cells))


def blocks_of(grid: Grid, number: int) -> Iterator[Block]:
    """Rows that belong to no header come as a block with no columns."""
    block: Block | None = None
    stray = Block(grid, f"{number}-above", Header(0, 0))
    labels: dict[str, str] = {}
    found: list[Block] = []
    titles, process_id, row = [grid.name], "", 0
    while row < len(grid.rows):
        cells = grid.rows[row]
        filled = [cell for cell in cells if cell is not None]
        if header := header_at(grid, row):
            block = Block(
                grid, f"{number}-{row}", header, " ".join([*titles[:2], *titles[2:][-1:]]), dict(labels), process_id
            )
            found.append(block)
            labels.pop("unit", None)
            del titles[2:]
            row += header.height - 1
        elif filled and _is_labels_only(cells, block):
            labels |= _labels(cells)
            if "process" in _labels(cells):
                name, _mark, process_id = labels["process"].partition("  #")
                labels["process"] = name
        elif filled:
            (block or stray).rows.append(row)
            titles += (
                [as_text(filled[0])] if len(filled) == 1 and not re.fullmatch(r"[….\s]+", as_text(filled[0])) else []
            )
        row += 1
    if not found:
        yield _headless(grid, f"{number}-all")
        return
    for each in found:  # The preparer's name often stands below the table.
        each.labels = {
            key: labels[key] for key in ("prepared_by", "prepared_on", "period") if key in labels
        } | each.labels
    yield from [stray, *found]


def dates_in(text: str) -> list[str]:
    return [match[0] for match in re.finditer(DATE, narrowed(text))]
