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
    query = {"section": section.key} | ({} if suggestion is None else {"suggestion": str(suggestion)})
    return f"{reverse('add_row', args=[process.study_id, process.pk])}?{urlencode(query)}"


def open_row(
    process: UnitProcess,
    section: rules.Section,
    position: int | None,
    others: list[UnitProcess],
    data: QueryDict | None = None,
    *,
    by_month: bool = False,
) -> OpenRow:
    """A blank row, or the suggested one at this position."""
    suggestion = None if position is None else section.rows[position]
    form = RowForm(data, new_line(process, section, suggestion, others), section, others, suggestion, by_month=by_month)
    return OpenRow(form, add_url(process, section, position), suggestion is not None)


def row_to_edit(
    line: Line, others: list[UnitProcess], data: QueryDict | None = None, *, by_month: bool = False
) -> OpenRow:
    form = RowForm(data, line, section_of(line.process.sheet.table, line.flow), others, by_month=by_month)
    return OpenRow(form, reverse("edit_row", args=[line.study_id, line.pk]))


def _section(
    process: UnitProcess,
    number: int,
    section: rules.Section,
    lines: list[Line],
    others: list[UnitProcess] | None,
    saved: SavedRows,
) -> SectionView:
    """Without `others`, the processes that a row can draw on, it is read-only."""
    awaited = [line for line in lines if line.awaits_amount and others][:MOST_OPEN]
    view = SectionView(
        section,
        number,
        [saved.html(line) for line in lines if line not in awaited],
        [],
        add_url(process, section),
    )
    view.open = [row_to_edit(line, others or []) for line in awaited]
    if others is None or section is OTHER:
        return view
    names = {line.name for line in lines}
    if process.preset:
        waiting = [n for n, row in enumerate(section.rows) if not names & {row.name.zh, row.name.en}]
        view.open += [open_row(process, section, n, others) for n in waiting]
        if not lines and not view.open:
            view.open = [open_row(process, section, None, others)]
    return view


def study_processes(study: Study) -> list[UnitProcess]:
    processes = list(study.processes.select_related("sheet"))
    for process in processes:
        process.sheet.study = study
    return processes


def process_views(sheet: Sheet, saved: SavedRows, *, editable: bool) -> list[ProcessView]:
    processes = study_processes(sheet.study)
    own = {process.pk: process for process in processes if process.sheet_id == sheet.pk}
    lines = defaultdict(list)
    for line in sheet.study.lines.filter(process__sheet=sheet).select_related("supplier"):
        line.process = own[line.process_id]
        lines[line.process_id].append(line)
    first = 2 if sheet.table.output else 1  # After 产品产出, where the standard has it.
    views = []
    for pk, process in own.items():
        sections = [
            _section(process, number, section, found, processes if editable else None, saved)
            for number, (section, found) in enumerate(sections_of(sheet.table, lines[pk]), first)
        ]
        views.append(ProcessView(process, OutputForm(None, process), saved.doubts.at("process", process.key), sections))
    return views
