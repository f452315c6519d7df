"""The page that lists a result's findings, and takes their justifications."""

from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from cfpweb.accounts.models import Request
from cfpweb.engine.result import Finding
from cfpweb.engine.vocabulary import SEVERITIES
from cfpweb.reports.content import clause_text
from cfpweb.results.reading import result_context
from cfpweb.studies.access import get_study
from cfpweb.studies.editing import UnseenChangeError
from cfpweb.studies.models import Study
from cfpweb.studies.rights import may_manage, may_review
from cfpweb.texts import commands
from cfpweb.texts.forms import TextForm
from cfpweb.web.http import edited

# Where a finding about the whole study is mended, if not among the descriptions.
_MENDED_AT = {
    "short-period": "scope",
    "unit-differs": "scope",
    "boundary-reduced": "scope",
    "outside-boundary": "scope",
    "missing-citation": "factors",
    "stale-text": "interpretation",
}


def _cause(study: Study, finding: Finding, context: dict[str, Any]) -> str | None:
    """The page where it is mended."""
    if finding.code in _MENDED_AT:
        return reverse(_MENDED_AT[finding.code], args=[study.pk])
    if finding.code in ("unverified", "verification-failed", "verification-doubtful"):
        return reverse("description", args=[study.pk, "verification"])
    if finding.code == "empty-section":
        empty = context["content"].study.unfilled(study.product_rule.report.required)
        return reverse("description", args=[study.pk, empty[0].partition(".")[0]])
    if finding.code == "balance-unchecked" and finding.about == "study":
        return reverse("scope", args=[study.pk])
    if finding.code == "cutoff-cumulative":
        return reverse("results_page", args=[study.pk, "sensitivity"])
    return context["links"].get((finding.about, finding.subject))


def _finding_view(study: Study, finding: Finding, context: dict[str, Any]) -> dict[str, Any]:
    justification = commands.justification_of(study, finding.code, finding.subject)
    saved_text = justification.get("text", "")
    return {
        "finding": finding,
        "level": SEVERITIES[finding.severity],
        "clause": clause_text(finding),
        "link": _cause(study, finding, context),
        "rows": [(context["content"].lines[key].name, context["links"]["line", key]) for key in finding.lines[:20]],
        "saved_text": saved_text,
        "text": saved_text,
        "justified": finding.severity == "warning" and justification.get("basis") == finding.basis,
    }


def _findings(context: dict[str, Any]) -> list[Finding]:
    if not context["job"]:
        return []
    return context["content"].result.findings


def _posted_warning(request: Request, context: dict[str, Any]) -> Finding:
    named = (request.POST.get("code"), request.POST.get("subject"))
    for finding in _findings(context):
        if finding.severity == "warning" and (finding.code, finding.subject) == named:
            return finding
    raise Http404


def _justify(request: Request, study: Study) -> HttpResponse:
    context = result_context(study)
    finding = _posted_warning(request, context)
    form = TextForm(request.POST)
    is_overtaken = False
    if form.is_valid():
        try:
            commands.justify(
                study,
                by=request.user,
                code=finding.code,
                subject=finding.subject,
                text=form.cleaned_data["text"],
                basis=form.cleaned_data["basis"],
                version=request.POST.get("version"),
            )
        except UnseenChangeError:
            is_overtaken = True
    view = _finding_view(study, finding, context)
    view |= {"text": request.POST.get("text", ""), "errors": form.errors, "is_overtaken": is_overtaken}
    return edited(render(request, "texts/finding.html", {"study": study, "each": view}))


def findings(request: Request, study_id: int) -> HttpResponse:
    if request.method == "POST":
        return _justify(request, get_study(request, study_id, may_manage))
    study = get_study(request, study_id, may_review)
    context = result_context(study)
    views = [_finding_view(study, finding, context) for finding in _findings(context)]
    context |= {"findings": views, "reloads": True, "returns_to": "findings"}
    return render(request, "texts/findings.html", context)
