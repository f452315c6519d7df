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
    saved = SavedRows(sheet, request.user)
    context = {
        "study": study,
        "sheet": sheet,
        "header": HeaderForm(None, sheet),
        "processes": layout.process_views(sheet, saved, editable=may_enter(request.user, study)),
        "doubts": saved.doubts,
        "evidence": study.evidence.filter(table=key, line="", removed=False).select_related("added_by"),
        "following": next(iter(rule.tables[rule.tables.index(sheet.table) + 1 :]), None),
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
    if saved := form.is_valid():
        commands.save_header(form.filled_sheet(), by=request.user)
        form = HeaderForm(None, sheet)
    return edited(
        render(request, "entry/header.html", {"study": study, "sheet": sheet, "header": form, "saved": saved})
    )


@require_POST
def output(request: Request, study_id: int, process_id: int) -> HttpResponse:
    process = get_process(request, study_id, process_id, may_enter)
    form = OutputForm(request.POST, process)
    if saved := form.is_valid():
        filled = form.filled_process()
        commands.save_output(process, by=request.user, totals=filled.totals, output=filled.output, mass=form.mass)
        form = OutputForm(None, process)
    context = {"study": process.study, "process": process, "output": form, "saved": saved}
    return edited(render(request, "entry/output.html", context))


def _saved(request: Request, line: Line, following: layout.OpenRow | None = None) -> HttpResponse:
    context = {
        "study": line.study,
        "saved": SavedRows(line.process.sheet, request.user, line.key).html(line, fresh=request.method == "POST"),
        "following": following,
    }
    return render(request, "entry/row_saved.html", context)


def add_row(request: Request, study_id: int, process_id: int) -> HttpResponse:
    process = get_process(request, study_id, process_id, may_enter)
    sections = {section.key: section for section in [*process.sheet.table.sections, OTHER]}
    section, position = sections.get(request.GET.get("section", "")), number(request, "suggestion")
    if section is None or (position is not None and position >= len(section.rows)):
        raise Http404
    others = layout.study_processes(process.study)
    row = layout.open_row(process, section, position, others, posted(request), by_month="by_month" in request.GET)
    if row.form.is_valid():
        line = row.form.filled_line()
        commands.save_line(line, by=request.user)
        # Someone typing row after row gets the next blank one.
        goes_on = position is None and "left" not in request.POST
        return edited(_saved(request, line, layout.open_row(process, section, None, others) if goes_on else None))
    return render(request, "entry/row_open.html", {"study": process.study, "row": row})


def row(request: Request, study_id: int, line_id: int) -> HttpResponse:
    return _saved(request, get_line(request, study_id, line_id, may_view))


def edit_row(request: Request, study_id: int, line_id: int) -> HttpResponse:
    line = get_line(request, study_id, line_id, may_enter)
    opened = layout.row_to_edit(
        line, layout.study_processes(line.study), posted(request), by_month="by_month" in request.GET
    )
    if opened.form.is_valid():
        commands.save_line(opened.form.filled_line(), by=request.user)
        return edited(_saved(request, line))
    if opened.form.conflicts:
        commands.keep_refused_edit(line, opened.form.typed_values(), by=request.user)
    return render(request, "entry/row_open.html", {"study": line.study, "row": opened})


@require_POST
def delete_row(request: Request, study_id: int, line_id: int) -> HttpResponse:
    commands.delete_line(get_line(request, study_id, line_id, may_enter), by=request.user)
    return edited(HttpResponse())
