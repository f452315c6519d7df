"""A study's tables as a workbook to fill in."""

import io
import re
from contextlib import suppress
from typing import Any

import xlsxwriter
from django.utils.translation import gettext as _
from xlsxwriter.utility import xl_range_abs

from cfpweb import engine
from cfpweb.accounts.models import User
from cfpweb.engine import vocabulary as words
from cfpweb.engine.descriptions import GROUPS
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


class _Lists:
    """Drop-down lists, on a sheet of their own since Excel allows only 255 characters in place."""

    def __init__(self, book: Any, study: Study) -> None:
        self.sheet, self.rule = book.add_worksheet(LISTS_SHEET), study.product_rule
        self.ranges: dict[tuple[str, ...], str] = {}
        self.sheet.hide()

    def source(self, items: list[str]) -> str:
        if tuple(items) not in self.ranges:
            column = len(self.ranges)
            for row, item in enumerate(items):
                self.sheet.write_string(row, column, item)
            self.ranges[tuple(items)] = f"='{LISTS_SHEET}'!{xl_range_abs(0, column, len(items) - 1, column)}"
        return self.ranges[tuple(items)]

    def validation(self, column: str, flows: tuple[str, ...]) -> dict[str, Any] | None:
        default = _("Leave it blank for the table's default.")
        hints = {
            "amount": _("One number. Leave it blank if the row does not apply."),
            "unit": _("Choose one, or type it as on the bill."),
            "gas": _("Only for a greenhouse gas."),
            "per_amount": _("Only if needed: 1 件 weighs 38 kg, say."),
            "distance": _("One way, in km."),
            "id": _("Do not change this. Leave it blank on a new row."),
        } | dict.fromkeys(["source", "type", "date"], default)
        fixed = {"flow": {flow: words.FLOWS[flow] for flow in flows}, "mode": words.MODES, "source": words.LINE_SOURCES}
        fixed |= {"type": words.LINE_TYPES, "category": self.rule.categories.choices if self.rule.categories else {}}
        free = {"unit": USUAL_UNITS, "per_unit": USUAL_UNITS, "gas": list(self.rule.gwp_set.values)}
        items = free.get(column) or [local(text) for text in fixed.get(column, {}).values()]
        hint = {"input_message": hints[column]} if column in hints else {}
        if items:
            return {"validate": "list", "source": self.source(items), "show_error": column in fixed} | hint
        return {"validate": "any"} | hint if hint else None


def _write(sheet: Any, rows: list[SheetRow], formats: dict[str, Any], lists: _Lists) -> None:
    sheet.set_column(0, 1, 22)
    sheet.set_column(2, 16, 15)
    sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    first = 0
    for n, row in enumerate(rows):
        for column, value in enumerate(row.cells):
            if isinstance(value, str) and value:
                sheet.write_string(n, column, value, formats[row.style])  # Never a formula, whatever it begins with.
            else:
                sheet.write(n, column, None if value == "" else value, formats[row.style])
        if row.style == "header":
            sheet.set_row(n, 32)
            first = n + 1
        elif row.style == "entry" and (n + 1 == len(rows) or rows[n + 1].style != "entry"):
            for column, key in enumerate(row.columns):
                if validation := lists.validation(key, row.flows):
                    sheet.data_validation(first, column, n, column, validation)


def _structure(study: Study) -> str:
    """The factors, links and allocation that the columns have no room for."""
    with suppress(engine.StudyError):
        whole = snapshot(study.pk)[1]
        bare = {
            group: model.model_validate({"name": "-"})
            for group, (_title, model) in GROUPS.items()
            if group in ("organization", "product")
        }
        return whole.model_copy(update=bare).model_dump_json(
            by_alias=True,
            exclude_defaults=True,
            exclude={"report", "assessor", "verification", "justifications", "interpretation"},
        )
    return ""


def write_workbook(study: Study, *, reader: User, filled: bool) -> bytes:
    """Only a reviewer's filled workbook carries the structure, since it names the factors."""
    with xlsxwriter.Workbook(buffer := io.BytesIO(), {"in_memory": True}) as book:
        formats = {name: book.add_format(style) for name, style in _STYLES.items()}
        sheets = {sheet.key: sheet for sheet in study.sheets.all()}
        tables = [table for table in study.product_rule.tables if table.key in sheets]
        names = (re.sub(r"[\[\]:*?/\\']", " ", f"{table.key} {local(table.process)}")[:31].strip() for table in tables)
        pages = [book.add_worksheet(name) for name in names]
        lists = _Lists(book, study)
        for table, page in zip(tables, pages, strict=True):
            _write(page, list(sheet_rows(sheets[table.key], filled=filled)), formats, lists)
        structure = _structure(study) if filled and reader.can_review else ""
        for name, cells in hidden_sheets(study, structure=structure, filled=filled).items():
            hidden = book.add_worksheet(name)
            hidden.hide()
            for n, value in enumerate(cells):
                hidden.write_string(n, 0, value)
    return buffer.getvalue()
