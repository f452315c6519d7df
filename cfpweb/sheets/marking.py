"""A page of the uploaded sheet as the preview draws it, with the cells that were used and those that were not."""

from dataclasses import dataclass, field
from typing import NamedTuple

from openpyxl.utils import get_column_letter

from cfpweb.engine.text import Text, say
from cfpweb.sheets.answers import SHOWN, setting, shown_place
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
_FOUND = ROLES | {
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
    found: Text
    chosen: str


class MarkedCell(NamedTuple):
    address: str
    text: str
    marks: str


@dataclass
class MarkedRow:
    number: int
    cells: list[MarkedCell]
    reasons: list[Text] = field(default_factory=list)
    buttons: list[Button] = field(default_factory=list)
    menus: list[Menu | None] = field(default_factory=list)  # Below a header's last row.


class MarkedSheet:
    def __init__(self, plan: Plan) -> None:
        reading = plan.reading
        self.answers = reading.interview.answers
        self.sheets = [(n, grid) for n, grid in enumerate(reading.grids) if grid.rows and not is_internal(grid)]
        self.sheet, self.first = self.place(plan)
        self.grid = reading.grids[self.sheet] if self.sheets else Grid("", [])
        self.blocks = [block for block in reading.blocks if block.sheet == self.sheet]
        self.is_left_out = bool(self.sheets) and reading.leaves_out(self.sheet)
        self.used = {place[1:] for row in plan.rows for place in row.places if place[0] == self.grid.name}
        self.troubled = {cell for question in plan.questions for cell in question.cells} | {
            each.cell for each in plan.refusals
        }
        self.skipped: dict[int, list[Remark]] = {}
        for each in reading.skipped:
            if each.spot and each.spot.sheet == self.sheet:
                self.skipped.setdefault(each.spot.row, []).append(each)
        self.shown = range(self.first, min(self.first + ROWS, len(self.grid.rows)))
        self.width = max((len(self.grid.rows[row]) for row in self.shown), default=0)
        self.menu_count = 0

    def place(self, plan: Plan) -> tuple[int, int]:
        """The page that was turned to, or else the first sheet that matters."""
        grids, chosen = dict(self.sheets), shown_place(dict(self.answers))
        if chosen and chosen[0] in grids and chosen[1] < len(grids[chosen[0]].rows):
            return chosen
        wanted = [
            *(each.spot.sheet for each in plan.refusals if each.spot),
            *(row.block.sheet for row in plan.rows[:1]),
        ]
        visible = [n for n, grid in self.sheets if not grid.hidden]
        return next(iter([*wanted, *visible, *grids]), 0), 0

    @property
    def letters(self) -> list[str]:
        return [get_column_letter(n + 1) for n in range(self.width)]

    @property
    def tabs(self) -> list[tuple[str, str, bool]]:
        return [(grid.name, setting(SHOWN, f"{n}.0"), n == self.sheet) for n, grid in self.sheets]

    @property
    def buttons(self) -> list[Button]:
        found = []
        if self.first:
            found.append(Button(say("Earlier rows"), setting(SHOWN, f"{self.sheet}.{max(0, self.first - ROWS)}")))
        if self.shown.stop < len(self.grid.rows):
            found.append(Button(say("Later rows"), setting(SHOWN, f"{self.sheet}.{self.shown.stop}")))
        if self.is_left_out:
            found.append(Button(say("Read this sheet"), setting(f"sheet.{self.sheet}", COUNT)))
        elif len(self.sheets) > 1:
            found.append(Button(say("Leave this sheet out"), setting(f"sheet.{self.sheet}", SKIP)))
        return found

    def cell(self, row: int, column: int, *, is_header: bool) -> MarkedCell:
        grid, place = self.grid, (row, column)
        value = grid.cell(row, column)
        text = "#" if isinstance(value, Broken) else grid.formatted.get(place) or as_text(value)
        is_alone = value is not None and sum(cell is not None for cell in grid.rows[row]) == 1
        marks = {
            "title": is_header,
            "figure": is_figure(value) and not is_header,
            "used": place in self.used,
            "troubled": grid.address(row, column) in self.troubled,
            "spills": is_alone and not is_figure(value),
            "struck": place in grid.struck,
            "corrected": place in grid.corrected,
        }
        return MarkedCell(cell_name(row, column), text, " ".join(key for key in marks if marks[key]))

    def menu(self, block: Block, column: Column) -> Menu:
        key = f"{block.key}.{column.index}"
        found = _FOUND.get(column.field, say("Not read"))
        if column.when and column.field in ("quantity", "consumption"):
            found = say("A period")
        found = column.left_out or found
        self.menu_count += 1
        label = column.title or get_column_letter(column.index + 1)
        return Menu(key, label, say("As found") if column.is_chosen else found, self.answers.get(key, ""))

    def menus(self, row: int) -> list[Menu | None]:
        above = [
            block
            for block in self.blocks
            if block.header.row + max(block.header.height, 1) - 1 == row and not block.is_ours
        ]
        if not above or self.menu_count > MOST_MENUS:
            return []
        by_index = {column.index: self.menu(block, column) for block in above for column in block.header.columns}
        return [by_index.get(n) for n in range(self.width)]

    def row_buttons(self, row: int, blocks: list[Block], *, is_header: bool) -> list[Button]:
        pointer = f"header.{self.sheet}.{row}"
        keys = [f"{block.key}.row.{row}" for block in blocks]
        if answered := [key for key in (pointer, *keys) if key in self.answers]:
            return [Button(say("Undo"), setting(key)) for key in answered]
        if is_header:
            if any(block.header.row == row for block in self.blocks):
                return [Button(say("Not a header"), setting(pointer, NO))]
            return []
        buttons = []
        for block, key in zip(blocks, keys, strict=True):
            is_skipped = any(each.row_key == key for each in self.skipped.get(row, ()))
            is_used = any((row, column) in self.used for column in block.span)
            if is_used or not is_skipped:
                buttons.append(Button(say("Skip"), setting(key, SKIP)))
            elif any(map(is_figure, block.cells(row))):
                buttons.append(Button(say("Count it"), setting(key, COUNT)))
        if not any((row, column) in self.used for column in range(self.width)) and any(self.grid.rows[row]):
            buttons.append(Button(say("Header"), setting(pointer, YES)))
        return buttons

    @property
    def rows(self) -> list[MarkedRow]:
        headers = {
            row for block in self.blocks for row in range(block.header.row, block.header.row + block.header.height)
        }
        owners = [(block, set(block.rows)) for block in self.blocks]
        found = []
        for row in self.shown:
            if not any(cell is not None for cell in self.grid.rows[row]):
                continue
            marked = MarkedRow(row + 1, [self.cell(row, n, is_header=row in headers) for n in range(self.width)])
            marked.reasons = list(dict.fromkeys(each.text for each in self.skipped.get(row, ())))
            marked.buttons = self.row_buttons(
                row, [block for block, rows in owners if row in rows], is_header=row in headers
            )
            marked.menus = self.menus(row)
            found.append(marked)
        return found
