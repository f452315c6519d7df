"""The full pages for one line and one process."""

from django.contrib import messages
from django.db.models import RestrictedError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from cfpweb.accounts.models import Request
from cfpweb.language import join
from cfpweb.studies.access import get_line, get_process, get_study
from cfpweb.studies.commands import tables as commands
from cfpweb.studies.editing import UnseenChangeError
from cfpweb.studies.forms.editor import EditorForm
from cfpweb.studies.forms.process import ProcessForm
from cfpweb.studies.models import UnitProcess
from cfpweb.studies.presets import new_process
from cfpweb.studies.rights import may_enter, may_manage
from cfpweb.studies.seen import latest_change
from cfpweb.studies.views.parts import part_page
from cfpweb.web.http import number, posted


def line(request: Request, study_id: int, line_id: int) -> HttpResponse:
    line = get_line(request, study_id, line_id, may_enter)
    form = EditorForm(posted(request), line, consultant=request.user.can_manage)
    if form.is_valid():
        commands.save_line(form.filled_line(), by=request.user)
        return redirect(line)
    if form.conflicts:
        commands.keep_refused_edit(line, form.typed_values(), by=request.user)
    return part_page(request, form, line.name, line, panels=True)


def _warn_of_another_product(request: Request, process: UnitProcess) -> None:
    rows = sorted(set(process.drawn_by.filter(product="").values_list("name", flat=True)))
    if rows:
        text = _("These rows draw its output, and so now draw “%(product)s”: %(rows)s. Check them, and the output.")
        messages.warning(request, text % {"product": process.products[0]["name"], "rows": join(rows)})


def _process_page(request: Request, process: UnitProcess, title: str) -> HttpResponse:
    form = ProcessForm(posted(request), process)
    if "preview" in request.GET:
        return render(request, "studies/allocation.html", {"outcome": form.outcome})
    if form.is_valid():
        process = form.filled_process()
        commands.save_process(process, by=request.user, renamed=form.renamed)
        if form.changes_product:
            _warn_of_another_product(request, process)
        return redirect(process)
    delete = ""
    if process.pk:
        delete = f"{reverse('delete_process', args=[process.study_id, process.pk])}?seen={latest_change(process.study)}"
    question = _("Delete this process and all its rows?")
    return part_page(request, form, title, process, panels=True, delete=delete, question=question)


def add_process(request: Request, study_id: int, key: str) -> HttpResponse:
    study = get_study(request, study_id, may_manage)
    process = new_process(get_object_or_404(study.sheets, key=key))
    process.name = ""
    return _process_page(request, process, _("Add a unit process"))


def process(request: Request, study_id: int, process_id: int) -> HttpResponse:
    process = get_process(request, study_id, process_id, may_manage)
    return _process_page(request, process, process.name)


@require_POST
def delete_process(request: Request, study_id: int, process_id: int) -> HttpResponse:
    process = get_process(request, study_id, process_id, may_manage)
    try:
        commands.delete_process(process, by=request.user, seen=number(request, "seen"))
    except UnseenChangeError:
        cause = _("It was not deleted, since someone has changed it meanwhile. Check it, and delete it again.")
        messages.error(request, cause)
    except RestrictedError as error:
        names = join(sorted(str(row) for row in error.restricted_objects))
        messages.error(request, _("It was not deleted, since these rows draw on it: %(names)s.") % {"names": names})
    return redirect(process.sheet)
