"""What this person should do next with a study, or whom they wait for. Every page asks, so it must be quick."""

from typing import Any, NamedTuple

from django import template
from django.db.models import Count, Q
from django.urls import reverse
from django.utils.translation import gettext as _

from cfpweb.accounts.models import User
from cfpweb.engine.text import Text
from cfpweb.issuing import verification
from cfpweb.jobs.queue import latest_result
from cfpweb.language import current
from cfpweb.studies import slots
from cfpweb.studies.models import AWAITS_AMOUNT, State, Study

register = template.Library()


class Step(NamedTuple):
    label: str
    url: str
    advice: str = ""
    makes_draft: bool = False
    waits: bool = False  # It is someone else's turn.


def _step(study: Study, label: str, route: str, advice: str = "") -> Step:
    return Step(label, reverse(route, args=[study.pk]), advice, makes_draft=route == "report")


def _verification_step(study: Study, label: str, advice: str = "") -> Step:
    return Step(label, reverse("description", args=[study.pk, "verification"]), advice)


def _wait(study: Study, label: str) -> Step:
    return Step(label, study.get_absolute_url(), waits=True)


@register.simple_tag
def preparation(study: Study) -> Step:
    """The consultant's way from data to approval."""
    inside = Q(stage__in=study.stages) | Q(stage="", process__stage__in=study.stages)
    awaits_output = Q(process__totals=True) & ~Q(process__output__has_key="amount")
    awaited = inside & (AWAITS_AMOUNT | awaits_output)
    counts = study.lines.aggregate(rows=Count("pk"), awaited=Count("pk", filter=awaited))
    if not counts["rows"]:
        advice = _("Upload the enterprise's spreadsheet, type into the tables, or invite a clerk to do it.")
        return _step(study, _("Bring in the data"), "upload", advice)
    if counts["awaited"]:
        advice = _("Some amounts, or a table's output, are still to be entered.")
        return _step(study, _("Fill in the tables"), "study", advice)
    if not study.is_current and slots.any_lacking(study):
        advice = _("Each row needs an emission factor. The library suggests them, and you confirm.")
        return _step(study, _("Match factors"), "suggestions", advice)
    if not study.is_current:
        return _step(study, _("Get a draft PDF"), "report", _("One click calculates and makes a draft of the report."))
    if study.is_variant:
        return _step(study, _("Compare the results"), "compare", _("A what-if copy cannot be issued."))
    if study.open_findings:
        return _step(study, _("Settle the findings"), "findings", _("It cannot be issued until they are settled."))
    return _step(study, _("Approve the data"), "review", _("Nothing stands in the way of approving and issuing it."))


def _is_as_submitted(study: Study) -> bool:
    work = study.events.filter(kind__in=["state", "line", "factor", "description", "justification"])
    latest = work.values_list("kind", "key").first()
    return latest is None or latest == ("state", State.SUBMITTED)


def _consultants_step(study: Study) -> Step:
    if verification.has_failed(study) and study.state != State.RETURNED:
        advice = _("The verification failed. Mend what it found, and have it verified again.")
        return _verification_step(study, _("See why the verification failed"), advice)
    if study.state == State.APPROVED and study.is_current and study.open_findings:
        return _step(study, _("Settle the findings"), "findings")
    if study.state == State.APPROVED:
        return _step(study, _("Issue the report"), "issue")
    if study.state == State.SUBMITTED and _is_as_submitted(study):
        return _step(study, _("Check the submission"), "review")
    if study.state == State.RETURNED:
        return _wait(study, _("Waiting for the enterprise to submit again"))
    return preparation(study)


def _clerks_step(study: Study) -> Step:
    if study.questions.filter(answer="", closed=False).exists():
        return _step(study, _("Answer the questions"), "study")
    if study.state == State.SUBMITTED or (study.state == State.APPROVED and verification.has_failed(study)):
        return _wait(study, _("Waiting for the consultant's review"))
    if study.state == State.APPROVED:
        return _wait(study, _("Waiting for the report to be issued"))
    if study.completeness < 100:
        return _step(study, _("See what is missing"), "study")
    return _step(study, _("Hand in the data"), "submit")


def _verifiers_step(study: Study) -> Step:
    """An opinion is about one result."""
    if not study.is_current:
        return _wait(study, _("Waiting for the consultant to calculate"))
    job = latest_result(study) if verification.record_of(study) else None
    if job and job.basis == study.verified_basis:
        if verification.has_failed(study):
            return _wait(study, _("Waiting for the consultant to mend what you found"))
        return _wait(study, _("Waiting for the report to be issued"))
    label = _("Confirm your opinion for the new result") if job else _("Record your opinion")
    return _verification_step(study, label)


@register.simple_tag
def next_step(study: Study, user: User) -> Step:
    if study.is_frozen:
        return _step(study, _("Open the report"), "issue")
    if user.can_manage:
        return _consultants_step(study)
    if user.can_review:
        return _verifiers_step(study)
    return _clerks_step(study)


@register.simple_tag
def verification_outcome(study: Study) -> Text | None:
    return verification.outcome_of(study)


@register.inclusion_tag("guidance/step.html", takes_context=True)
def next_step_button(context: template.Context, study: Study, step: Step) -> dict[str, Any]:
    """No button leads to the page that it is on, or back from a part of that page, such as an upload's preview."""
    request = context["request"]
    address = request.htmx.current_url_abs_path or request.path
    path = address.partition("?")[0].partition("#")[0]
    is_within_its_page = path.startswith(step.url) and step.url != study.get_absolute_url()
    is_here = path == step.url or is_within_its_page
    is_shown = step.waits or step.makes_draft or not is_here
    return {"step": step if is_shown else None, "language": current()}
