"""A data-collection table as rows of cells, in the form that the reader understands again."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from django.utils.translation import gettext as _

from cfpweb.engine import rules
from cfpweb.engine import vocabulary as words
from cfpweb.engine.layout import OTHER, sections_of
from cfpweb.engine.text import Text
from cfpweb.language import local
from cfpweb.reports.cells import cell
from cfpweb.sheets.filling import first_journey
from cfpweb.studies import rows
from cfpweb.studies.documents import scope_document
from cfpweb.studies.models import Line, Sheet, UnitProcess
from cfpweb.studies.slots import parsed_line

SPARE_ROWS = 4
Value = str | float | None


class SheetRow(NamedTuple):
    style: str  # "title", "note", "section", "header" or "entry"
    cells: list[Value]
    columns: tuple[str, ...] = ()  # What each cell of a header or entry is.
    flows: tuple[str, ...] = ()

    @property
    def is_blank(self) -> bool:
        return all(value in (None, "") for value in self.cells)


def _column_titles(process: UnitProcess, section: rules.Section) -> dict[str, str]:
    titles = {str(key): local(title) for key, title in section.columns.items()}
    basis = _("total for the period") if process.totals else _("per functional unit")
    titles["amount"] += f" ({basis})"
    titles.setdefault("flow", _("Kind"))
    if section is OTHER:
        titles["gas"] = _("Greenhouse gas")
    return titles | {
        "per_amount": _("One unit equals"),
        "per_unit": _("In the unit"),
        "source": _("Data source"),
        "type": _("Data type"),
        "date": _("Data year"),
        "note": _("Note"),
        "id": "cfpweb ID",
    }


def _label(labels: Mapping[str, Text], key: str | None) -> str:
    return local(labels.get(key or "", ""))


def _line_values(line: Line) -> dict[str, Value]:
    parsed = parsed_line(line)
    quality = line.quality or {}
    conversion = line.conversion or {}
    journey = first_journey(line) if rows.fits_in_a_row(line) else {}
    values: dict[str, Value] = {
        "group": line.group,
        "name": line.name,
        "amount": None if line.awaits_amount else parsed.quantity[0],
        "mode": _label(words.MODES, journey.get("mode")),
        "distance": journey.get("distance_km"),
        "per_amount": conversion.get("amount"),
        "per_unit": conversion.get("unit"),
        "source": _label(words.LINE_SOURCES, quality.get("source")),
        "type": _label(words.LINE_TYPES, quality.get("type")),
        "date": quality.get("year"),
        "id": line.key,
    }
    for key in ("flow", "category", "gas", "unit", "place", "note"):
        values[key] = cell(parsed, key, line.study.product_rule)
    return values


def _suggested_values(section: rules.Section, taken_names: set[str], rule: rules.Rule) -> Iterator[dict[str, Value]]:
    for row in section.rows:
        if row.name.zh in taken_names or row.name.en in taken_names:
            continue
        category = ""
        if rule.categories and row.category:
            category = local(rule.categories.choices[row.category])
        yield {
            "name": local(row.name),
            "group": local(row.group or ""),
            "flow": _label(words.FLOWS, row.flow),
            "category": category,
            "unit": row.unit,
            "gas": row.gas,
        }


def _output_rows(process: UnitProcess, filled: bool) -> Iterator[SheetRow]:
    columns = ("name", "amount", "unit")
    name = process.output.get("name") or process.study.product.name
    amount = process.output.get("amount") if filled else None
    yield SheetRow("section", [_("Product output")])
    yield SheetRow("header", [_("Product name"), _("Quantity produced"), _("Unit")], columns)
    yield SheetRow("entry", [name, amount, process.output.get("unit")], columns)


def _section_rows(process: UnitProcess, section: rules.Section, lines: list[Line], filled: bool) -> Iterator[SheetRow]:
    titles = _column_titles(process, section)
    columns = tuple(titles)
    flows = tuple(rows.section_flows(process, section))
    yield SheetRow("section", [local(section.title)])
    yield SheetRow("header", list(titles.values()), columns)
    entries = [_line_values(line) for line in lines]
    if process.preset or not filled:
        entries += _suggested_values(section, {line.name for line in lines}, process.study.product_rule)
    spare_entries: list[dict[str, Value]] = [{}] * SPARE_ROWS
    for values in entries + spare_entries:
        yield SheetRow("entry", [values.get(key) for key in columns], columns, flows)


def _process_rows(process: UnitProcess, filled: bool) -> Iterator[SheetRow]:
    lines = list(process.lines.select_related("supplier")) if filled else []
    name = " ".join(process.name.split())
    yield SheetRow("section", [f"{_('Unit process')}: {name}", f"#{process.key}"])
    if process.totals:
        yield from _output_rows(process, filled)
    for section, section_lines in sections_of(process.sheet.table, lines):
        yield from _section_rows(process, section, section_lines, filled)


def sheet_rows(sheet: Sheet, *, filled: bool) -> Iterator[SheetRow]:
    period = sheet.period or scope_document(sheet.study)["period"]
    prepared_by = ""
    prepared_on = ""
    if filled:
        prepared_by = sheet.prepared_by
        prepared_on = str(sheet.prepared_on or "")
    labels = [
        f"{_('Prepared by')}: {prepared_by}",
        f"{_('Prepared on')}: {prepared_on}",
        f"{_('Period')}: {period['start']} – {period['end']}",
    ]
    yield SheetRow("title", [f"{_('Table %(number)s') % {'number': sheet.key}} {local(sheet.table.title)}"])
    yield SheetRow("note", ["    ".join(labels)])
    for process in sheet.processes.all():
        process.study = sheet.study
        yield SheetRow("note", [])
        yield from _process_rows(process, filled)
