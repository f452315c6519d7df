"""A data-collection table as the page shows it."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple
from urllib.parse import urlencode

from django.http import QueryDict
from django.urls import reverse

from cfpweb.engine import rules
from cfpweb.engine.layout import OTHER, section_of, sections_of
from cfpweb.entry.saved_rows import SavedRows
from cfpweb.studies.forms.process import OutputForm
from cfpweb.studies.forms.row import RowForm
from cfpweb.studies.models import Line, Sheet, Study, UnitProcess
from cfpweb.studies.rows import new_line

MOST_OPEN = 30  # Rows of a section that await their amount and are shown as forms.


@dataclass
class OpenRow:
    form: RowForm
    action: str
    suggested: bool = False


@dataclass
class SectionView:
    section: rules.Section
    number: int
    saved: list[str]
    open: list[OpenRow]
    add_url: str

    @property
    def is_other(self) -> bool:
        return self.section is OTHER


class ProcessView(NamedTuple):
    process: UnitProcess
    output: OutputForm
    doubts: str
    sections: list[SectionView]


def add_url(process: UnitProcess, section: rules.Section, suggestion: int | None = None) -> str:
    query = {"section": section.key}
    if suggestion is not None:
        query["suggestion"] = str(suggestion)
    return f"{reverse('add_row', args=[process.study_id, process.pk])}?{urlencode(query)}"


def open_row(
    process: UnitProcess,
    section: rules.Section,
    position: int | None,
    processes: list[UnitProcess],
    data: QueryDict | None = None,
    *,
    by_month: bool = False,
) -> OpenRow:
    """A blank row, or the suggested one at this position."""
    suggestion = None if position is None else section.rows[position]
    line = new_line(process, section, suggestion, processes)
    form = RowForm(data, line, section, processes, suggestion, by_month=by_month)
    return OpenRow(form, add_url(process, section, position), suggested=suggestion is not None)


def row_to_edit(
    line: Line, processes: list[UnitProcess], data: QueryDict | None = None, *, by_month: bool = False
) -> OpenRow:
    section = section_of(line.process.sheet.table, line.flow)
    form = RowForm(data, line, section, processes, by_month=by_month)
    return OpenRow(form, reverse("edit_row", args=[line.study_id, line.pk]))


def _rows_to_add(
    process: UnitProcess, section: rules.Section, lines: list[Line], processes: list[UnitProcess]
) -> list[OpenRow]:
    """The suggested rows that are not yet entered, or a blank one for an empty section."""
    if section is OTHER or not process.preset:
        return []
    entered_names = {line.name for line in lines}
    rows = []
    for position, suggestion in enumerate(section.rows):
        if suggestion.name.zh not in entered_names and suggestion.name.en not in entered_names:
            rows.append(open_row(process, section, position, processes))
    if not lines and not rows:
        rows.append(open_row(process, section, None, processes))
    return rows


def _section_view(
    process: UnitProcess,
    number: int,
    section: rules.Section,
    lines: list[Line],
    processes: list[UnitProcess],
    saved_rows: SavedRows,
    *,
    editable: bool,
) -> SectionView:
    awaited_lines = []
    open_rows = []
    if editable:
        awaited_lines = [line for line in lines if line.awaits_amount][:MOST_OPEN]
        open_rows = [row_to_edit(line, processes) for line in awaited_lines]
        open_rows += _rows_to_add(process, section, lines, processes)
    saved_html: list[str] = [saved_rows.html(line) for line in lines if line not in awaited_lines]
    return SectionView(section, number, saved=saved_html, open=open_rows, add_url=add_url(process, section))


def study_processes(study: Study) -> list[UnitProcess]:
    processes = list(study.processes.select_related("sheet"))
    for process in processes:
        process.sheet.study = study
    return processes


def process_views(sheet: Sheet, saved_rows: SavedRows, *, editable: bool) -> list[ProcessView]:
    processes = study_processes(sheet.study)
    table_processes = {process.pk: process for process in processes if process.sheet_id == sheet.pk}
    lines_by_process = defaultdict(list)
    for line in sheet.study.lines.filter(process__sheet=sheet).select_related("supplier"):
        line.process = table_processes[line.process_id]
        lines_by_process[line.process_id].append(line)
    first_number = 2 if sheet.table.output else 1  # After 产品产出, where the standard has it.
    views = []
    for process in table_processes.values():
        sections = sections_of(sheet.table, lines_by_process[process.pk])
        section_views = [
            _section_view(process, number, section, lines, processes, saved_rows, editable=editable)
            for number, (section, lines) in enumerate(sections, first_number)
        ]
        output_form = OutputForm(None, process)
        doubts = saved_rows.doubts.at("process", process.key)
        views.append(ProcessView(process, output_form, doubts, section_views))
    return views
