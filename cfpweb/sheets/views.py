"""Downloading the tables, importing through a preview, and undoing an import."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_list_or_404, get_object_or_404, redirect, render
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from cfpweb.accounts.models import Request
from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.memory import collector_paused
from cfpweb.engine.months import period_months
from cfpweb.engine.text import say
from cfpweb.language import local
from cfpweb.reports.formats import FORMATS
from cfpweb.sheets import commands, held
from cfpweb.sheets.answers import with_posted
from cfpweb.sheets.files import source_file
from cfpweb.sheets.layout import sheet_rows
from cfpweb.sheets.memory import recall
from cfpweb.sheets.models import Import, Upload
from cfpweb.sheets.plan import Plan
from cfpweb.sheets.previewing import preview_context
from cfpweb.sheets.undoing import listed_names
from cfpweb.sheets.writing import write_workbook
from cfpweb.studies.access import get_study
from cfpweb.studies.editing import OutdatedError
from cfpweb.studies.models import Study
from cfpweb.studies.rights import may_enter, may_view
from cfpweb.tabular.grid import MAX_MB
from cfpweb.tabular.reading import read_table
from cfpweb.tabular.writing import write_csv
from cfpweb.web.http import download, query


def workbook(request: Request, study_id: int) -> HttpResponse:
    study = get_study(request, study_id, may_view)
    data = write_workbook(study, reader=request.user, filled="blank" not in request.GET)
    return download(data, FORMATS["xlsx"], f"{study.product} {study.years} {_('Data-collection tables')}", "xlsx")


def table_csv(request: Request, study_id: int, key: str) -> HttpResponse:
    study = get_study(request, study_id, may_view)
    sheet = get_object_or_404(study.sheets, key=key)
    rows = [row.cells for row in sheet_rows(sheet, filled=True) if not row.is_blank]
    return download(write_csv(rows), "text/csv; charset=utf-8", f"{sheet.study.product} {key}", "csv")


def _sent_file(request: Request) -> tuple[str, bytes]:
    """The name and content of the file, or of the pasted cells. Raises InvalidValueError."""
    file = request.FILES.get("file")
    if file:
        if (file.size or 0) > MAX_MB * 2**20:
            raise InvalidValueError(say("The file is larger than %(size)s MB.", size=MAX_MB))
        return (file.name or "")[-255:], file.read()
    pasted = request.POST.get("cells", "")
    if not pasted.strip():
        raise InvalidValueError(say("Choose a file, or paste some cells."))
    data = pasted.encode()
    if len(data) > MAX_MB * 2**20:
        raise InvalidValueError(say("The pasted cells are larger than %(size)s MB. Paste them in parts.", size=MAX_MB))
    return _("Pasted cells"), data


def upload(request: Request, study_id: int) -> HttpResponse:
    study = get_study(request, study_id, may_enter)
    if request.method == "POST":
        try:
            name, data = _sent_file(request)
        except InvalidValueError as error:
            messages.error(request, local(error.text))
        else:
            pending = commands.keep_upload(study, by=request.user, name=name, data=data, table=query(request, "table"))
            return redirect("preview", study_id, pending.pk)
    page = Paginator(study.imports.select_related("user").defer("lines"), 20).get_page(request.GET.get("page"))
    return render(request, "sheets/upload.html", {"study": study, "limit": MAX_MB, "page": page})


def _redirect_after_import(request: Request, record: Import) -> HttpResponse:
    if not record.undone:
        messages.success(request, render_to_string("sheets/imported.html", {"record": record}, request))
    return redirect(record)


def _plan(request: Request, study: Study, pending: Upload) -> Plan:
    """With the answers so far, which are saved. Raises InvalidValueError for a file that cannot be opened."""
    data = bytes(pending.data)
    period = period_months(study.period_start, study.period_end)
    answers = pending.answers
    reading = None
    if answers is None:
        reading = read_table(data, period=period)
        answers = recall(study, reading)
    try:
        answers = with_posted(answers, request.POST)
    except InvalidValueError as error:
        messages.error(request, local(error.text))
    if answers != pending.answers:
        commands.keep_answers(pending, answers, by=request.user)
    if "save" in request.POST:
        held_plan = held.take(study, pending, answers, request.POST.get("seen", ""))
        if held_plan:
            return held_plan
    if reading is None or answers:
        reading = read_table(data, answers, period=period)
    return Plan(study, reading, by=request.user, file=source_file(pending), table=pending.table)


@collector_paused()
def preview(request: Request, study_id: int, upload_id: int, *, may_save: bool = True) -> HttpResponse:
    """It saves only what the user has just been shown: `seen` is a digest of that."""
    study = get_study(request, study_id, may_enter)
    pending = study.uploads.filter(pk=upload_id, user=request.user).first()
    if pending is None:  # As after a double click.
        records = get_list_or_404(study.imports.filter(upload_number=upload_id, user=request.user))
        return _redirect_after_import(request, records[0])
    context: dict[str, Any] = {"study": study, "upload": pending}
    try:
        plan = _plan(request, study, pending)
    except InvalidValueError as error:
        return render(request, "sheets/preview.html", context | {"refusal": local(error.text)})
    seen = plan.digest
    if "save" in request.POST and plan.is_settled:
        if may_save and plan.changes and request.POST.get("seen") == seen:
            try:
                record = commands.save_import(plan, by=request.user, upload=pending)
            except OutdatedError:
                return preview(request, study_id, upload_id, may_save=False)
            return _redirect_after_import(request, record)
        if not study.uploads.filter(pk=upload_id).exists():  # The first click was saved while this one was planned.
            return preview(request, study_id, upload_id, may_save=False)
        messages.error(request, _("The preview has changed. Look at it again, and then import."))
    page = render(request, "sheets/preview.html", context | preview_context(plan) | {"seen": seen})
    held.hold(plan, pending)
    return page


@require_POST
def undo(request: Request, study_id: int, import_id: int) -> HttpResponse:
    study = get_study(request, study_id, may_enter)
    record = get_object_or_404(study.imports, pk=import_id)
    try:
        kept_processes = commands.undo_import(study, by=request.user, record=record)
    except InvalidValueError as error:
        messages.error(request, local(error.text))
    except OutdatedError:
        messages.error(request, _("Someone changed the study at the same moment. Try again."))
    else:
        messages.success(request, _("The import of “%(name)s” is undone.") % {"name": record.name})
        if kept_processes:
            notice = _("Later work relies on these processes, so they keep their basis and output: %(names)s.")
            messages.warning(request, notice % {"names": local(listed_names(kept_processes))})
    return redirect("upload", study_id)
