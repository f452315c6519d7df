"""A worksheet whose columns have names, so that formulas do not count them."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from django.utils.translation import gettext as _
from xlsxwriter.utility import quote_sheetname, xl_rowcol_to_cell

from cfpweb.reports.blocks import Block, Paragraph, Table


class LiveFormula(NamedTuple):
    """A formula that we wrote, with the engine's value for readers that do not recalculate."""

    formula: str
    value: float


Cell = LiveFormula | str | float | None
Columns = Mapping[str, tuple[str, int]]  # Each one's title and width.

_HEADER_FORMAT = {"bold": True, "bg_color": "#EAF2F0", "text_wrap": True, "valign": "top"}


class Sheet:
    def __init__(self, book: Any, name: str, columns: Columns) -> None:
        self.worksheet = book.add_worksheet(name)
        self.quoted_name = quote_sheetname(name)
        self.next_row = 1
        self.positions = {key: n for n, key in enumerate(columns)}
        self.input_format = book.add_format({"font_color": "#1F4FBF"})
        header_format = book.add_format(_HEADER_FORMAT)
        for n, (title, width) in enumerate(columns.values()):
            self.worksheet.set_column(n, n, width)
            self.worksheet.write_string(0, n, title, header_format)
        self.worksheet.freeze_panes(1, 0)

    def add(self, **cells: Cell) -> int:
        """Adds a row with these cells, by the names of their columns, and returns its number."""
        row = self.next_row
        for key, cell in cells.items():
            column = self.positions[key]
            if isinstance(cell, LiveFormula):
                self.worksheet.write_formula(row, column, f"={cell.formula}", None, cell.value)
            elif isinstance(cell, str):
                self.worksheet.write_string(row, column, cell)  # Never write(), which takes "=…" for a formula.
            elif cell is not None:
                self.worksheet.write_number(row, column, cell, self.input_format)
        self.next_row += 1
        return row

    def address(self, row: int, column: str) -> str:
        return f"{self.quoted_name}!{xl_rowcol_to_cell(row, self.positions[column])}"

    def span(self, column: str, first: int = 1, last: int | None = None) -> str:
        """By default, to the last row added."""
        if last is None:
            last = max(first, self.next_row - 1)
        return f"{self.address(first, column)}:{xl_rowcol_to_cell(last, self.positions[column])}"

    def next_address(self, column: str) -> str:
        """In the row about to be added."""
        return xl_rowcol_to_cell(self.next_row, self.positions[column])

    def product(self, *columns: str) -> str:
        """Of these cells in the row about to be added."""
        return "*".join(self.next_address(column) for column in columns)


def add_text_sheet(book: Any, name: str, blocks: Iterable[Block]) -> None:
    """A part of the report, as the report prints it."""
    worksheet = book.add_worksheet(name)
    worksheet.ignore_errors({"number_stored_as_text": "A1:Z1048576"})
    header_format = book.add_format(_HEADER_FORMAT)
    body_format = book.add_format({"text_wrap": True, "valign": "top"})
    row = 0
    for block in blocks:
        if isinstance(block, Paragraph) and block.style != "label":
            worksheet.write_string(row, 0, block.text)
            row += 1
        elif isinstance(block, Table):
            for n, column in enumerate(block.columns):
                worksheet.set_column(n, n, 13 * column.width)
                worksheet.write_string(row, n, column.title, header_format)
            for table_row in block.rows:
                row += 1
                row_format = header_format if table_row.style else body_format
                for n, text in enumerate(table_row.cells):
                    worksheet.write_string(row, n, text, row_format)
            row += 2
    worksheet.write_string(row, 0, _("This sheet is text from the report; it does not follow changes in the others."))
