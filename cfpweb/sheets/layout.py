"""A data-collection table as rows of cells, in the form that the reader understands again."""

from collections.abc import Iterator
from typing import NamedTuple

from django.utils.translation import gettext as _

from cfpweb.engine import rules
from cfpweb.engine import vocabulary as words
from cfpweb.engine.layout import OTHER, sections_of
from cfpweb.language import local
from cfpweb.reports.cells import cell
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


def _columns(process: UnitProcess, section: rules.Section) -> dict[str, str]:
    titles = {str(key): local(title) for key, title in section.columns.items()}
    titles["amount"] += f" ({_('total for the period') if process.totals else _('per functional unit')})"
    titles.setdefault("flow", _("Kind"))
    if section is OTHER:
        titles["gas"] = _("Greenhouse gas")
    more = {"per_amount": _("One unit equals"), "per_unit": _("In the unit"), "source": _("Data source")}
    return titles | more | {"type": _("Data type"), "date": _("Data year"), "note": _("Note"), "id": "cfpweb ID"}


def _values(line: Line) -> dict[str, Value]:
    parsed, quality, conversion = parsed_line(line), line.quality or {}, line.conversion or {}
    journey = (line.transport[0] if line.transport else line.route or {}) if rows.fits_in_a_row(line) else {}
    values: dict[str, Value] = {
        key: cell(parsed, key, line.study.product_rule) for key in ("flow", "category", "gas", "unit", "place", "note")
    }
    for key, choices, chosen in [
        ("mode", words.MODES, journey.get("mode")),
        ("source", words.LINE_SOURCES, quality.get("source")),
        ("type", words.LINE_TYPES, quality.get("type")),
    ]:
        values[key] = local(choices.get(chosen or "", ""))
    return values | {
        "group": line.group,
        "name": line.name,
        "amount": None if line.awaits_amount else parsed.quantity[0],
        "distance": journey.get("distance_km"),
        "per_amount": conversion.get("amount"),
        "per_unit": conversion.get("unit"),
        "date": quality.get("year"),
        "id": line.key,
    }


def _suggested(section: rules.Section, taken: set[str], rule: rules.Rule) -> Iterator[dict[str, Value]]:
    for row in section.rows:
        if not taken & {row.name.zh, row.name.en}:
            category = rule.categories.choices[row.category] if rule.categories and row.category else ""
            names = {
                "name": row.name,
                "group": row.group or "",
                "flow": words.FLOWS.get(row.flow or "", ""),
                "category": category,
            }
            yield {"unit": row.unit, "gas": row.gas, **{key: local(text) for key, text in names.items()}}


def _process_rows(process: UnitProcess, filled: bool) -> Iterator[SheetRow]:
    table, lines = process.sheet.table, list(process.lines.select_related("supplier")) if filled else []
    yield SheetRow("section", [f"{_('Unit process')}: {' '.join(process.name.split())}", f"#{process.key}"])
    if process.totals:
        yield SheetRow("section", [_("Product output")])
        yield SheetRow("header", [_("Product name"), _("Quantity produced"), _("Unit")], ("name", "amount", "unit"))
        made = [
            process.output.get("name") or process.study.product.name,
            process.output.get("amount") if filled else None,
        ]
        yield SheetRow("entry", [*made, process.output.get("unit")], ("name", "amount", "unit"))
    for section, own in sections_of(table, lines):
        titles = _columns(process, section)
        columns, flows = tuple(titles), tuple(rows.section_flows(process, section))
        yield SheetRow("section", [local(section.title)])
        yield SheetRow("header", list(titles.values()), columns)
        entries = [_values(line) for line in own]
        if process.preset or not filled:
            entries += _suggested(section, {line.name for line in own}, process.study.product_rule)
        for values in entries + [{}] * SPARE_ROWS:
            yield SheetRow("entry", [values.get(key) for key in columns], columns, flows)


def sheet_rows(sheet: Sheet, *, filled: bool) -> Iterator[SheetRow]:
    period = sheet.period or scope_document(sheet.study)["period"]
    labels = [
        f"{_('Prepared by')}: {sheet.prepared_by * filled}",
        f"{_('Prepared on')}: {str(sheet.prepared_on or '') * filled}",
        f"{_('Period')}: {period['start']} – {period['end']}",
    ]
    yield SheetRow("title", [f"{_('Table %(number)s') % {'number': sheet.key}} {local(sheet.table.title)}"])
    yield SheetRow("note", ["    ".join(labels)])
    for process in sheet.processes.all():
        process.study = sheet.study
        yield SheetRow("note", [])
        yield from _process_rows(process, filled)
