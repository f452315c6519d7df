"""A page of the uploaded sheet as the preview draws it, with the cells that were used and those that were not."""

from dataclasses import dataclass
from typing import NamedTuple

from openpyxl.utils import get_column_letter

from cfpweb.engine.text import Text, say
from cfpweb.sheets.answers import SHOWN, SheetPage, setting, shown_page
from cfpweb.sheets.plan import Plan
from cfpweb.tabular.asking import COUNT, SKIP, Remark, as_written
from cfpweb.tabular.blocks import Block
from cfpweb.tabular.columns import Column
from cfpweb.tabular.grid import Broken, Grid, as_text, cell_name
from cfpweb.tabular.reading import NO, YES, is_internal
from cfpweb.tabular.roles import NOT_READ
from cfpweb.tabular.values import is_figure

ROWS = 100
MOST_MENUS = 250
# Those that a user can give.
ROLES = {
    "amount": say("The amount to count"), "name": say("Name"), "unit": say("Unit"), NOT_READ: say("Not read"),
    "date": say("Date or month"), "material": say("Made of"), "specification": say("Specification"),
    "each": say("Weight of one piece"), "divisor": say("Base quantity"), "share": say("Share of a recipe"),
    "level": say("Level"), "previous": say("Earlier reading"), "current": say("Later reading"),
    "multiplier": say("Multiplier"), "opening": say("Opening stock"), "purchase": say("Purchases"),
    "return": say("Returns"), "closing": say("Closing stock"), "movement": say("In or out"),
    "money": say("Money"), "output": say("Product output"), "product": say("Product name"), "flow": say("Kind"),
    "place": say("Place of origin"), "mode": say("Transport mode"), "distance": say("Distance (km)"),
    "gas": say("Greenhouse gas"), "note": say("Note"),
}  # fmt: skip
_DETECTED_ROLES = ROLES | {
    "consumption": say("Consumption"), "issue": say("Issued from the store"), "emission": say("Emission"),
    "quantity": say("Amount"), "aspect": say("Kind"), "basis": say("Amounts"),
    "allocation": say("Share"),
    "total": say("Total"), "mass": say("Weight"), "pieces": say("Pieces"), "part": say("A part of the total"),
    "price": say("Price"), "factor": say("Factor"), "derived": say("Derived"), "comparison": say("Comparison"),
    "reading": say("Meter reading"), "plan": say("Plan"), "norm": say("Standard amount"), "loss": say("Loss rate"),
    "gross": say("Gross weight"), "tare": say("Tare"), "moved": say("Other movement"), "unknown": say("Unknown"),
    "serial": say("Number"), "code": say("Code"), "document": say("Number"), "parent": say("Assembly"),
    "assembly": say("Assembly"), "site": say("Workshop"), "carrier": say("Kind"), "group": say("Group"),
    "category": say("Category"), "source": say("Data source"), "type": say("Data type"),
    "per_amount": say("One unit equals"), "per_unit": say("In the unit"), "id": as_written("cfpweb ID"),
}  # fmt: skip


class Button(NamedTuple):
    label: Text
    value: str


class Menu(NamedTuple):
    key: str
    title: str
    default_label: Text
    chosen: str


class Tab(NamedTuple):
    name: str
    value: str
    is_shown: bool


class MarkedCell(NamedTuple):
    address: str
    text: str
    marks: str


@dataclass
class MarkedRow:
    number: int
    cells: list[MarkedCell]
    reasons: list[Text]
    buttons: list[Button]
    menus: list[Menu | None]  # Below a header's last row.


def _default_label(column: Column) -> Text:
    """Of the choice in a column's menu that leaves its role to the reader."""
    if column.is_chosen:
        return say("As found")
    if column.left_out:
        return column.left_out
    if column.when and column.field in ("quantity", "consumption"):
        return say("A period")
    return _DETECTED_ROLES.get(column.field, say("Not read"))


def _cell_text(grid: Grid, row: int, column: int) -> str:
    value = grid.cell(row, column)
    if isinstance(value, Broken):
        return "#"
    return grid.formatted.get((row, column)) or as_text(value)


def _last_header_row(block: Block) -> int:
    return block.header.row + max(block.header.height, 1) - 1


def _troubled_cells(plan: Plan) -> set[str]:
    cells = {refusal.cell for refusal in plan.refusals}
    for question in plan.questions:
        cells.update(question.cells)
    return cells


def _used_cells(plan: Plan, grid: Grid) -> set[tuple[int, int]]:
    cells = set()
    for imported_row in plan.rows:
        for sheet_name, row, column in imported_row.places:
            if sheet_name == grid.name:
                cells.add((row, column))
    return cells


class MarkedSheet:
    def __init__(self, plan: Plan) -> None:
        reading = plan.reading
        self.answers = reading.interview.answers
        self.grids = {n: grid for n, grid in enumerate(reading.grids) if grid.rows and not is_internal(grid)}
        page = self.page_to_show(plan)
        self.sheet = page.sheet
        self.first_row = page.first_row
        self.grid = reading.grids[self.sheet] if self.grids else Grid("", [])
        self.blocks = [block for block in reading.blocks if block.sheet == self.sheet]
        self.is_left_out = bool(self.grids) and reading.leaves_out(self.sheet)
        self.used_cells = _used_cells(plan, self.grid)
        self.troubled_cells = _troubled_cells(plan)
        self.skips_by_row: dict[int, list[Remark]] = {}
        for remark in reading.skipped:
            if remark.spot and remark.spot.sheet == self.sheet:
                self.skips_by_row.setdefault(remark.spot.row, []).append(remark)
        self.shown_rows = range(self.first_row, min(self.first_row + ROWS, len(self.grid.rows)))
        self.width = max((len(self.grid.rows[row]) for row in self.shown_rows), default=0)
        self.menu_count = 0

    def page_to_show(self, plan: Plan) -> SheetPage:
        page = shown_page(dict(self.answers))
        if page and page.sheet in self.grids and page.first_row < len(self.grids[page.sheet].rows):
            return page
        return SheetPage(self.first_sheet_that_matters(plan), 0)

    def first_sheet_that_matters(self, plan: Plan) -> int:
        for refusal in plan.refusals:
            if refusal.spot:
                return refusal.spot.sheet
        if plan.rows:
            return plan.rows[0].block.sheet
        for sheet, grid in self.grids.items():
            if not grid.hidden:
                return sheet
        return min(self.grids, default=0)

    @property
    def letters(self) -> list[str]:
        return [get_column_letter(n + 1) for n in range(self.width)]

    @property
    def tabs(self) -> list[Tab]:
        return [Tab(grid.name, setting(SHOWN, f"{n}.0"), n == self.sheet) for n, grid in self.grids.items()]

    @property
    def buttons(self) -> list[Button]:
        buttons = []
        if self.first_row:
            earlier_row = max(0, self.first_row - ROWS)
            buttons.append(Button(say("Earlier rows"), setting(SHOWN, f"{self.sheet}.{earlier_row}")))
        if self.shown_rows.stop < len(self.grid.rows):
            buttons.append(Button(say("Later rows"), setting(SHOWN, f"{self.sheet}.{self.shown_rows.stop}")))
        if self.is_left_out:
            buttons.append(Button(say("Read this sheet"), setting(f"sheet.{self.sheet}", COUNT)))
        elif len(self.grids) > 1:
            buttons.append(Button(say("Leave this sheet out"), setting(f"sheet.{self.sheet}", SKIP)))
        return buttons

    def filled_count(self, row: int) -> int:
        return len([cell for cell in self.grid.rows[row] if cell is not None])

    def marked_cell(self, row: int, column: int, *, is_header: bool) -> MarkedCell:
        grid = self.grid
        place = (row, column)
        value = grid.cell(row, column)
        is_alone = value is not None and self.filled_count(row) == 1
        marks = {
            "title": is_header,
            "figure": is_figure(value) and not is_header,
            "used": place in self.used_cells,
            "troubled": grid.address(row, column) in self.troubled_cells,
            "spills": is_alone and not is_figure(value),
            "struck": place in grid.struck,
            "corrected": place in grid.corrected,
        }
        css_classes = " ".join(mark for mark, applies in marks.items() if applies)
        return MarkedCell(cell_name(row, column), _cell_text(grid, row, column), css_classes)

    def menu(self, block: Block, column: Column) -> Menu:
        key = f"{block.key}.{column.index}"
        title = column.title or get_column_letter(column.index + 1)
        return Menu(key, title, _default_label(column), self.answers.get(key, ""))

    def menus_below(self, row: int) -> list[Menu | None]:
        blocks = [block for block in self.blocks if _last_header_row(block) == row and not block.is_ours]
        if not blocks or self.menu_count > MOST_MENUS:
            return []
        by_index = {}
        for block in blocks:
            for column in block.header.columns:
                by_index[column.index] = self.menu(block, column)
                self.menu_count += 1
        return [by_index.get(n) for n in range(self.width)]

    def row_buttons(self, row: int, blocks: list[Block], *, is_header: bool) -> list[Button]:
        header_key = f"header.{self.sheet}.{row}"
        row_keys = [f"{block.key}.row.{row}" for block in blocks]
        answered_keys = [key for key in (header_key, *row_keys) if key in self.answers]
        if answered_keys:
            return [Button(say("Undo"), setting(key)) for key in answered_keys]
        if is_header:
            if any(block.header.row == row for block in self.blocks):
                return [Button(say("Not a header"), setting(header_key, NO))]
            return []
        buttons = []
        for block, key in zip(blocks, row_keys, strict=True):
            is_skipped = any(remark.row_key == key for remark in self.skips_by_row.get(row, ()))
            is_used = any((row, column) in self.used_cells for column in block.span)
            if is_used or not is_skipped:
                buttons.append(Button(say("Skip"), setting(key, SKIP)))
            elif any(map(is_figure, block.cells(row))):
                buttons.append(Button(say("Count it"), setting(key, COUNT)))
        has_used_cell = any((row, column) in self.used_cells for column in range(self.width))
        if not has_used_cell and any(self.grid.rows[row]):
            buttons.append(Button(say("Header"), setting(header_key, YES)))
        return buttons

    def marked_row(self, row: int, blocks: list[Block], *, is_header: bool) -> MarkedRow:
        reasons = [remark.text for remark in self.skips_by_row.get(row, ())]
        return MarkedRow(
            number=row + 1,
            cells=[self.marked_cell(row, column, is_header=is_header) for column in range(self.width)],
            reasons=list(dict.fromkeys(reasons)),
            buttons=self.row_buttons(row, blocks, is_header=is_header),
            menus=self.menus_below(row),
        )

    @property
    def rows(self) -> list[MarkedRow]:
        header_rows: set[int] = set()
        for block in self.blocks:
            header_rows.update(range(block.header.row, block.header.row + block.header.height))
        rows_of = {block: set(block.rows) for block in self.blocks}
        marked_rows = []
        for row in self.shown_rows:
            if self.filled_count(row):
                blocks = [block for block in self.blocks if row in rows_of[block]]
                marked_rows.append(self.marked_row(row, blocks, is_header=row in header_rows))
        return marked_rows
