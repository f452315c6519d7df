"""The study file, and drafts of the report."""

from typing import NamedTuple

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from cfpweb import engine
from cfpweb.accounts.models import Request
from cfpweb.jobs import queue
from cfpweb.jobs.models import Job
from cfpweb.reports.formats import FORMATS
from cfpweb.results import commands
from cfpweb.studies.access import get_study
from cfpweb.studies.documents import snapshot
from cfpweb.studies.models import Study
from cfpweb.studies.rights import may_review
from cfpweb.web.http import download, query

LANGUAGES = {"zh": "中文", "en": "English"}


class _Version(NamedTuple):
    language: str
    language_name: str
    job: Job | None


class _DraftFile(NamedTuple):
    format: str
    title: str
    summary: str
    versions: list[_Version]


def export(request: Request, study_id: int) -> HttpResponse:
    study = get_study(request, study_id, may_review)
    if study.is_frozen:
        return redirect("frozen_file", study_id, "study_file")
    try:
        _revision, parsed = snapshot(study.pk)
    except engine.StudyError as error:
        return render(request, "studies/unexportable.html", {"study": study, "faults": error.faults}, status=409)
    return download(engine.write_study(parsed), "application/json", f"{study.product} {study.years}", "json")


def _request_draft(request: Request, study: Study) -> HttpResponse:
    file_format = request.POST.get("format", "")
    language = request.POST.get("language", "")
    if file_format not in FORMATS or language not in LANGUAGES:
        raise Http404
    if commands.request_draft(study, by=request.user, file_format=file_format, language=language) is None:
        messages.error(request, _("The data have changed. Calculate again first."))
    return redirect(f"{request.path}?wanted={file_format}-{language}")


def _latest_renderings(calculation: Job) -> dict[tuple[str, str], Job]:
    """By format and language."""
    jobs = calculation.renderings.filter(task="cfpweb.render").order_by("pk")
    return {(job.format, job.language): job for job in jobs}


def _draft_files(renderings: dict[tuple[str, str], Job]) -> list[_DraftFile]:
    descriptions = {
        "pdf": (_("PDF report"), _("The report in its standard's form, watermarked as a draft.")),
        "docx": (_("Word report"), _("The same content, to finish in Word or WPS.")),
        "xlsx": (_("Verifier's workbook"), _("Live formulas from the activity data to the total.")),
    }
    files = []
    for file_format in FORMATS:
        title, summary = descriptions[file_format]
        versions = []
        for language, language_name in LANGUAGES.items():
            versions.append(_Version(language, language_name, renderings.get((file_format, language))))
        files.append(_DraftFile(file_format, title, summary, versions))
    return files


def report(request: Request, study_id: int) -> HttpResponse:
    """The page carries on with the file that is `wanted`: it asks again once calculated, and then downloads it."""
    study = get_study(request, study_id, may_review)
    if request.method == "POST":
        return _request_draft(request, study)
    job = queue.latest_result(study)
    queue.reload_if_just_calculated(study, job)
    current = job if job and job.revision == study.revision else None
    renderings = _latest_renderings(current) if current else {}
    context = {
        "study": study,
        "job": job,
        "stale": not current,
        "files": _draft_files(renderings),
        "reloads": True,
        "returns_to": "report",
        "wanted": query(request, "wanted") if current else "",
        "busy": any(rendering.is_active for rendering in renderings.values()),
    }
    template = "results/files.html" if request.htmx else "results/report.html"
    return render(request, template, context)


def file(request: Request, study_id: int, job_id: int) -> HttpResponse:
    study = get_study(request, study_id, may_review)
    job = get_object_or_404(Job.objects.whole(), study=study, task="cfpweb.render", pk=job_id, state=Job.State.DONE)
    if job.revision != study.revision:
        messages.error(request, _("The data have changed. Calculate again first."))
        return redirect("report", study_id)
    return download(bytes(job.file), FORMATS[job.format], f"{study.product} {study.years} {job.language}", job.format)
