"""A study's tables as a workbook to fill in."""

import io
import re
from collections.abc import Mapping
from typing import Any

import xlsxwriter
from django.utils.translation import gettext as _
from xlsxwriter.utility import xl_range_abs

from cfpweb import engine
from cfpweb.accounts.models import User
from cfpweb.engine import rules
from cfpweb.engine import vocabulary as words
from cfpweb.engine.descriptions import GROUPS
from cfpweb.engine.text import Text
from cfpweb.engine.units import USUAL_UNITS
from cfpweb.language import local
from cfpweb.sheets.layout import SheetRow, sheet_rows
from cfpweb.sheets.origin import hidden_sheets
from cfpweb.studies.documents import snapshot
from cfpweb.studies.models import Study

LISTS_SHEET = "cfpweb lists"
_STYLES = {
    "title": {"bold": True, "font_size": 14, "font_color": "#14604F"},
    "note": {"font_color": "#566664"},
    "section": {"bold": True, "font_color": "#14604F"},
    "header": {
        "bold": True,
        "bg_color": "#E6F1EE",
        "border": 1,
        "border_color": "#C3CFCC",
        "text_wrap": True,
        "valign": "vcenter",
    },
    "entry": {"border": 1, "border_color": "#C3CFCC"},
}


def _hint(column: str) -> str:
    if column in ("source", "type", "date"):
        return _("Leave it blank for the table's default.")
    hints = {
        "amount": _("One number. Leave it blank if the row does not apply."),
        "unit": _("Choose one, or type it as on the bill."),
        "gas": _("Only for a greenhouse gas."),
        "per_amount": _("Only if needed: 1 件 weighs 38 kg, say."),
        "distance": _("One way, in km."),
        "id": _("Do not change this. Leave it blank on a new row."),
    }
    return hints.get(column, "")


class _Lists:
    """Drop-down lists, on a sheet of their own since Excel allows only 255 characters in place."""

    def __init__(self, book: Any, study: Study) -> None:
        self.sheet = book.add_worksheet(LISTS_SHEET)
        self.rule = study.product_rule
        self.ranges: dict[tuple[str, ...], str] = {}
        self.sheet.hide()

    def range_of(self, items: list[str]) -> str:
        if tuple(items) not in self.ranges:
            column = len(self.ranges)
            for row, item in enumerate(items):
                self.sheet.write_string(row, column, item)
            self.ranges[tuple(items)] = f"='{LISTS_SHEET}'!{xl_range_abs(0, column, len(items) - 1, column)}"
        return self.ranges[tuple(items)]

    def fixed_choices(self, flows: tuple[str, ...]) -> dict[str, Mapping[str, Text]]:
        """By column. Nothing else may be typed in these."""
        return {
            "flow": {flow: words.FLOWS[flow] for flow in flows},
            "mode": words.MODES,
            "source": words.LINE_SOURCES,
            "type": words.LINE_TYPES,
            "category": self.rule.category_names,
        }

    def proposals(self, column: str) -> list[str]:
        """Offered in a column that takes other words too."""
        if column in ("unit", "per_unit"):
            return USUAL_UNITS
        if column == "gas":
            return list(self.rule.gwp_set.values)
        return []

    def validation(self, column: str, flows: tuple[str, ...]) -> dict[str, Any] | None:
        fixed_choices = self.fixed_choices(flows)
        is_fixed = column in fixed_choices
        items = [local(text) for text in fixed_choices[column].values()] if is_fixed else self.proposals(column)
        hint = _hint(column)
        if not items and not hint:
            return None
        validation: dict[str, Any] = {"validate": "any"}
        if items:
            validation = {"validate": "list", "source": self.range_of(items), "show_error": is_fixed}
        if hint:
            validation["input_message"] = hint
        return validation


def _write_cells(sheet: Any, index: int, row: SheetRow, cell_format: Any) -> None:
    for column, value in enumerate(row.cells):
        if value is None or value == "":
            sheet.write_blank(index, column, None, cell_format)
        elif isinstance(value, str):
            sheet.write_string(index, column, value, cell_format)  # Never a formula, whatever it begins with.
        else:
            sheet.write(index, column, value, cell_format)


def _write_table(sheet: Any, rows: list[SheetRow], formats: dict[str, Any], lists: _Lists) -> None:
    sheet.set_column(0, 1, 22)
    sheet.set_column(2, 16, 15)
    sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    first_entry = 0
    for index, row in enumerate(rows):
        _write_cells(sheet, index, row, formats[row.style])
        is_followed_by_entry = index + 1 < len(rows) and rows[index + 1].style == "entry"
        if row.style == "header":
            sheet.set_row(index, 32)
            first_entry = index + 1
        elif row.style == "entry" and not is_followed_by_entry:
            for column, key in enumerate(row.columns):
                validation = lists.validation(key, row.flows)
                if validation:
                    sheet.data_validation(first_entry, column, index, column, validation)


def _write_hidden(book: Any, name: str, cells: list[str]) -> None:
    sheet = book.add_worksheet(name)
    sheet.hide()
    for index, value in enumerate(cells):
        sheet.write_string(index, 0, value)


def _sheet_name(table: rules.Table) -> str:
    """Within Excel's limits on its length and characters."""
    name = re.sub(r"[\[\]:*?/\\']", " ", f"{table.key} {local(table.process)}")
    return name[:31].strip()


def _structure(study: Study) -> str:
    """The factors, links and allocation that the columns have no room for."""
    try:
        _revision, whole = snapshot(study.pk)
    except engine.StudyError:
        return ""
    placeholders = {}
    for group in ("organization", "product"):
        _title, model = GROUPS[group]
        placeholders[group] = model.model_validate({"name": "-"})
    return whole.model_copy(update=placeholders).model_dump_json(
        by_alias=True,
        exclude_defaults=True,
        exclude={"report", "assessor", "verification", "justifications", "interpretation"},
    )


def write_workbook(study: Study, *, reader: User, filled: bool) -> bytes:
    """Only a reviewer's filled workbook carries the structure, since it names the factors."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        formats = {name: book.add_format(style) for name, style in _STYLES.items()}
        sheets = {sheet.key: sheet for sheet in study.sheets.all()}
        tables = [table for table in study.product_rule.tables if table.key in sheets]
        pages = [book.add_worksheet(_sheet_name(table)) for table in tables]
        lists = _Lists(book, study)
        for table, page in zip(tables, pages, strict=True):
            rows = list(sheet_rows(sheets[table.key], filled=filled))
            _write_table(page, rows, formats, lists)
        structure = _structure(study) if filled and reader.can_review else ""
        for name, cells in hidden_sheets(study, structure=structure, filled=filled).items():
            _write_hidden(book, name, cells)
    return buffer.getvalue()
