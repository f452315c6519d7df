from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.forms import Form
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from cfpweb.accounts.models import Request
from cfpweb.engine.errors import InvalidValueError
from cfpweb.issuing import commands, label, offers, verification
from cfpweb.issuing.forms import IssueForm, OfferForm
from cfpweb.issuing.models import FILES, IssuedReport
from cfpweb.issuing.obstacles import obstacles
from cfpweb.language import local
from cfpweb.reports import drawing
from cfpweb.reports.content import measure
from cfpweb.studies.access import get_study
from cfpweb.studies.editing import UnseenChangeError
from cfpweb.studies.models import State, Study
from cfpweb.studies.rights import Right, may_oversee, may_review, may_view
from cfpweb.studies.seen import latest_change
from cfpweb.web.forms import NoteForm
from cfpweb.web.http import absolute, download, form_page, is_private, posted, whole_number
from cfpweb.web.permissions import require


def _report(request: Request, study_id: int, right: Right) -> IssuedReport:
    study = get_study(request, study_id, right)
    report = get_object_or_404(IssuedReport.objects, study=study)
    report.study = study
    return report


def _issued_page(request: Request, report: IssuedReport) -> HttpResponse:
    study = report.study
    names = {"pdf": "PDF"}
    if request.user.can_review:
        names |= {"study_file": _("Study file"), "rule_file": _("Product rule"), "result": _("Results")}
    context: dict[str, object] = {
        "study": study,
        "report": report,
        "job": None if report.has_pdf else study.jobs.filter(task="cfpweb.issue").first(),
        "files": [(key, name, getattr(report, f"{key}_sha256")) for key, name in names.items()],
        "public_url": absolute(request, report.public_path),
        "withdrawal": study.events.filter(kind="state", key="withdrawn").first(),
    }
    if request.user.can_manage:
        context["offers"] = report.offers.select_related("study__product", "recorded_by")
    return render(request, "issuing/issued.html", context)


def _issue_as_typed(request: Request, study: Study, form: IssueForm) -> IssuedReport:
    return commands.issue(
        study,
        by=request.user,
        valid_until=form.cleaned_data["valid_until"],
        language=form.cleaned_data["language"],
        site_url=absolute(request, "/").rstrip("/") if form.cleaned_data["publish"] else "",
        seen=whole_number(request.POST.get("seen", "")),
        seen_outdated_offers=whole_number(request.POST.get("outdated_offers", "")),
    )


def issue(request: Request, study_id: int) -> HttpResponse:
    study = get_study(request, study_id, may_oversee if request.method == "POST" else may_view)
    if study.is_frozen:
        report = _report(request, study_id, may_view)
        if request.method != "POST":
            return _issued_page(request, report)
        commands.retry_pdf(report, by=request.user)  # A second click, or another try after the PDF failed.
        return redirect(report)
    require(request.user.can_review)
    seen = latest_change(study)
    form = IssueForm(posted(request), study)
    if form.is_valid():
        try:
            return redirect(_issue_as_typed(request, study, form))
        except commands.NotIssuableError:
            pass  # The page lists the obstacles.
        except UnseenChangeError:
            messages.error(request, _("The study changed while you were looking. Read its history, and issue again."))
    context = {
        "study": study,
        "form": form,
        "seen": seen,
        "obstacles": obstacles(study),
        "outdated_offers": study.offers.outdated(),
        "verification": verification.standing(study, request.user),
        "reloads": True,
        "returns_to": "issue",
        "is_private": is_private(request),
    }
    return render(request, "issuing/issue.html", context)


def frozen_file(request: Request, study_id: int, name: str) -> HttpResponse:
    report = _report(request, study_id, may_view if name == "pdf" else may_review)
    if name not in FILES or not getattr(report, f"{name}_sha256"):
        raise Http404
    extension, media_type = FILES[name]
    stem = report.number if name == "pdf" else f"{report.number}-{name}"
    return download(report.frozen(name), media_type, stem, extension)


@require_POST
def correct(request: Request, study_id: int) -> HttpResponse:
    return redirect(commands.begin_correction(_report(request, study_id, may_oversee).study, by=request.user))


def _report_form(request: Request, report: IssuedReport, form: Form, title: str, **context: str) -> HttpResponse:
    return form_page(request, form, title, study=report.study, back=report.get_absolute_url(), **context)


def withdraw(request: Request, study_id: int) -> HttpResponse:
    report = _report(request, study_id, may_oversee)
    if report.study.state != State.ISSUED:
        return redirect(report)
    form = NoteForm(posted(request), _("Reason"))
    if form.is_valid():
        commands.withdraw(report, form.cleaned_data["text"], by=request.user)
        return redirect(report)
    title = _("Withdraw %(number)s for good") % {"number": report.number}
    lead = _("Its public page will say so, and studies that use it as a supplier factor are flagged.")
    return _report_form(request, report, form, title, lead=lead, submit=_("Withdraw the report"))


@require_POST
def publish(request: Request, study_id: int) -> HttpResponse:
    report = _report(request, study_id, may_oversee)
    commands.publish(report, by=request.user, on="on" in request.POST)
    return redirect(report)


def offer(request: Request, study_id: int) -> HttpResponse:
    report = _report(request, study_id, may_oversee)
    form = OfferForm(posted(request), report.study, request.user)
    if form.is_valid():
        downstream = form.cleaned_data["study"]
        try:
            offers.offer(report, downstream, form.cleaned_data["consent"], by=request.user)
        except InvalidValueError as error:
            form.add_error(None, local(error.text))
        else:
            messages.success(
                request, _("It is now among this study's factors. Choose it for the row that it supplies.")
            )
            return redirect("factors", downstream.pk)
    lead = _(
        "With the producer's consent, a buyer's study can use its cradle-to-gate figure, with its biogenic and "
        "land-use parts. None of its inventory is shown."
    )
    return _report_form(request, report, form, _("Offer it as a supplier factor"), lead=lead)


def carbon_label(request: Request, study_id: int, form: str) -> HttpResponse:
    report = _report(request, study_id, may_view)
    if form not in ("svg", "png") or not (report.is_public and report.is_valid):
        raise Http404
    draw = label.label(report, absolute(request, report.public_path))
    data = drawing.render(draw, "svg") if form == "svg" else drawing.render(draw, "png", dpi=400)
    return download(data, "image/svg+xml" if form == "svg" else "image/png", report.number, form)


@login_not_required
@never_cache
def public(request: HttpRequest, token: str) -> HttpResponse:
    report = get_object_or_404(IssuedReport.objects.select_related("study"), token=token)
    if not report.is_public:
        raise Http404
    context = {"report": report, "boundary": label.boundary(report), "unit": measure(**report.facts["unit"])}
    response = render(request, "issuing/public.html", context)
    response["X-Robots-Tag"] = "noindex"
    return response
