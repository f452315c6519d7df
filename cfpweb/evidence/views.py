"""Evidence is served only as a download, to those who may see the study."""

import logging
from pathlib import Path

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from cfpweb.accounts.models import Request
from cfpweb.evidence import commands
from cfpweb.evidence.files import Attachment, intact_content
from cfpweb.language import local
from cfpweb.studies.access import get_line, get_study
from cfpweb.studies.models import Study
from cfpweb.studies.rights import may_enter, may_view
from cfpweb.web.http import download
from cfpweb.web.permissions import require

log = logging.getLogger(__name__)


def _receive(request: Request, study: Study, table: str, line: str) -> None:
    uploads = request.FILES.getlist("files")
    if not uploads:
        messages.error(request, _("Choose a file first."))
        return
    attachments = [Attachment(upload.name or "", upload.read()) for upload in uploads]
    try:
        commands.attach(study, attachments, by=request.user, table=table, line=line)
    except commands.RefusedFilesError as error:
        for refusal in error.refusals:
            messages.error(request, local(refusal))


@require_POST
def add_to_table(request: Request, study_id: int, key: str) -> HttpResponse:
    sheet = get_object_or_404(get_study(request, study_id, may_enter).sheets, key=key)
    _receive(request, sheet.study, key, "")
    return redirect(sheet)


@require_POST
def add_to_line(request: Request, study_id: int, line_id: int) -> HttpResponse:
    line = get_line(request, study_id, line_id, may_enter)
    _receive(request, line.study, line.process.sheet.key, line.key)
    return redirect("trace", study_id, line_id)


def fetch(request: Request, study_id: int, evidence_id: int) -> HttpResponse:
    evidence = get_object_or_404(get_study(request, study_id, may_view).evidence, pk=evidence_id)
    require(commands.may_open(request.user, evidence))
    data = intact_content(evidence)
    if data is None:
        log.error("The evidence file %s of study %s is missing or damaged", evidence.sha256, study_id)
        return render(request, "evidence/lost.html", {"evidence": evidence}, status=404)
    name = Path(evidence.name)
    response = download(data, "application/octet-stream", name.stem, name.suffix[1:].lower())
    response["Content-Security-Policy"] = "sandbox; default-src 'none'"
    return response


@require_POST
def remove(request: Request, study_id: int, evidence_id: int) -> HttpResponse:
    study = get_study(request, study_id, may_enter)
    evidence = get_object_or_404(study.evidence, pk=evidence_id, removed=False)
    commands.remove(evidence, by=request.user)
    line = study.lines.filter(key=evidence.line).first()
    if line:
        return redirect("trace", study_id, line.pk)
    return redirect("table", study_id, evidence.table)
