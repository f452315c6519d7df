"""The data-collection tables: headers, outputs and rows save one at a time."""

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_POST

from cfpweb.accounts.models import Request
from cfpweb.engine.layout import OTHER
from cfpweb.entry import layout
from cfpweb.entry.saved_rows import SavedRows
from cfpweb.studies.access import get_line, get_process, get_study
from cfpweb.studies.commands import tables as commands
from cfpweb.studies.doubts import Doubts
from cfpweb.studies.forms.process import HeaderForm, OutputForm
from cfpweb.studies.models import Line
from cfpweb.studies.rights import may_enter, may_view
from cfpweb.web.http import edited, number, posted


def table(request: Request, study_id: int, key: str) -> HttpResponse:
    study = get_study(request, study_id, may_view)
    rule = study.product_rule
    if key not in rule.tables_by_key:
        raise Http404
    if not study.processes.filter(sheet__key=key).exists():  # The rule has gained a table.
        commands.add_tables_of_its_rule(study)
    sheet = study.sheets.get(key=key)
    saved_rows = SavedRows(sheet, request.user)
    later_tables = rule.tables[rule.tables.index(sheet.table) + 1 :]
    context = {
        "study": study,
        "sheet": sheet,
        "header": HeaderForm(None, sheet),
        "processes": layout.process_views(sheet, saved_rows, editable=may_enter(request.user, study)),
        "doubts": saved_rows.doubts,
        "evidence": study.evidence.filter(table=key, line="", removed=False).select_related("added_by"),
        "following": later_tables[0] if later_tables else None,
    }
    return render(request, "entry/table.html", context)


def doubts(request: Request, study_id: int) -> HttpResponse:
    study = get_study(request, study_id, may_view)
    return render(request, "entry/doubts.html", {"doubts": Doubts(study, request.user, may_follow=False)})


@require_POST
def header(request: Request, study_id: int, key: str) -> HttpResponse:
    study = get_study(request, study_id, may_enter)
    sheet = get_object_or_404(study.sheets, key=key)
    form = HeaderForm(request.POST, sheet)
    is_saved = form.is_valid()
    if is_saved:
        commands.save_header(form.filled_sheet(), by=request.user)
        form = HeaderForm(None, sheet)
    context = {"study": study, "sheet": sheet, "header": form, "saved": is_saved}
    return edited(render(request, "entry/header.html", context))


@require_POST
def output(request: Request, study_id: int, process_id: int) -> HttpResponse:
    process = get_process(request, study_id, process_id, may_enter)
    form = OutputForm(request.POST, process)
    is_saved = form.is_valid()
    if is_saved:
        filled = form.filled_process()
        commands.save_output(process, by=request.user, totals=filled.totals, output=filled.output, mass=form.mass)
        form = OutputForm(None, process)
    context = {"study": process.study, "process": process, "output": form, "saved": is_saved}
    return edited(render(request, "entry/output.html", context))


def _saved_row_response(request: Request, line: Line, following: layout.OpenRow | None = None) -> HttpResponse:
    saved_rows = SavedRows(line.process.sheet, request.user, line.key)
    html = saved_rows.html(line, fresh=request.method == "POST")
    return render(request, "entry/row_saved.html", {"study": line.study, "saved": html, "following": following})


def add_row(request: Request, study_id: int, process_id: int) -> HttpResponse:
    process = get_process(request, study_id, process_id, may_enter)
    sections = {section.key: section for section in [*process.sheet.table.sections, OTHER]}
    section = sections.get(request.GET.get("section", ""))
    position = number(request, "suggestion")
    if section is None:
        raise Http404
    if position is not None and position >= len(section.rows):
        raise Http404
    processes = layout.study_processes(process.study)
    row = layout.open_row(process, section, position, processes, posted(request), by_month="by_month" in request.GET)
    if row.form.is_valid():
        line = row.form.filled_line()
        commands.save_line(line, by=request.user)
        following = None
        if position is None and "left" not in request.POST:  # Someone typing row after row gets the next blank one.
            following = layout.open_row(process, section, None, processes)
        return edited(_saved_row_response(request, line, following))
    return render(request, "entry/row_open.html", {"study": process.study, "row": row})


def row(request: Request, study_id: int, line_id: int) -> HttpResponse:
    return _saved_row_response(request, get_line(request, study_id, line_id, may_view))


def edit_row(request: Request, study_id: int, line_id: int) -> HttpResponse:
    line = get_line(request, study_id, line_id, may_enter)
    processes = layout.study_processes(line.study)
    row = layout.row_to_edit(line, processes, posted(request), by_month="by_month" in request.GET)
    if row.form.is_valid():
        commands.save_line(row.form.filled_line(), by=request.user)
        return edited(_saved_row_response(request, line))
    if row.form.conflicts:
        commands.keep_refused_edit(line, row.form.typed_values(), by=request.user)
    return render(request, "entry/row_open.html", {"study": line.study, "row": row})


@require_POST
def delete_row(request: Request, study_id: int, line_id: int) -> HttpResponse:
    line = get_line(request, study_id, line_id, may_enter)
    if "version" in request.POST:  # A script need not send one.
        row = layout.row_to_edit(line, layout.study_processes(line.study))
        if row.form.version != request.POST["version"]:
            return render(request, "entry/row_open.html", {"study": line.study, "row": row, "not_deleted": True})
    commands.delete_line(line, by=request.user)
    return edited(HttpResponse())
