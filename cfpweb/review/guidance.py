"""What this person should do next with a study. Every page asks, so it costs at most one query."""

from typing import Any, NamedTuple

from django import template
from django.db.models import Count, Q
from django.urls import reverse
from django.utils.translation import gettext as _

from cfpweb.language import current
from cfpweb.studies.models import AWAITS_AMOUNT, State, Study

register = template.Library()


class Step(NamedTuple):
    label: str
    url: str
    advice: str = ""
    makes_draft: bool = False

    def leads_from(self, path: str) -> bool:
        """An import's preview is a part of uploading."""
        return path != self.url and not (self.url.endswith("/uploads/") and path.startswith(self.url))


def _step(study: Study, label: str, route: str, advice: str = "", *arguments: str) -> Step:
    return Step(label, reverse(route, args=[study.pk, *arguments]), advice, route == "report")


def _while_collecting(study: Study) -> Step:
    """Transport legs and mixes are not looked into: a calculation finds the factors that they lack."""
    inside = Q(stage__in=study.stages) | Q(stage="", process__stage__in=study.stages)
    bare = Q(kind__in=["material", "energy", "waste"], factor=[], mix=[], supplier=None, excluded="")
    blank = AWAITS_AMOUNT | (Q(process__totals=True) & ~Q(process__output__has_key="amount"))
    counts = study.lines.aggregate(
        rows=Count("pk"),
        awaited=Count("pk", filter=inside & blank),
        unmatched=Count("pk", filter=inside & bare & Q(process__excluded="")),
    )
    if not counts["rows"]:
        advice = _("Upload the enterprise's spreadsheet, type into the tables, or invite a clerk to do it.")
        return _step(study, _("Bring in the data"), "upload", advice)
    if counts["awaited"]:
        return _step(
            study, _("Fill in the tables"), "study", _("Some amounts, or a table's output, are still to be entered.")
        )
    if counts["unmatched"] and not study.is_current:
        advice = _("Each row needs an emission factor. The library suggests them, and you confirm.")
        return _step(study, _("Match factors"), "suggestions", advice)
    if not study.is_current:
        return _step(study, _("Get a draft PDF"), "report", _("One click calculates and makes a draft of the report."))
    if study.open_findings:
        return _step(study, _("Settle the findings"), "findings", _("It cannot be issued until they are settled."))
    return _step(study, _("Approve the data"), "review", _("Nothing stands in the way of approving and issuing it."))


@register.inclusion_tag("review/step.html", takes_context=True)
def next_step_button(context: template.Context, study: Study) -> dict[str, Any]:
    request, step = context["request"], next_step(study)
    path = (request.htmx.current_url_abs_path or request.path).partition("?")[0].partition("#")[0]
    return {"step": step if step and (step.makes_draft or step.leads_from(path)) else None, "language": current()}


@register.simple_tag
def next_step(study: Study) -> Step | None:
    if study.is_frozen:
        return _step(study, _("Open the report"), "issue")
    if study.may_manage:
        if study.state == State.APPROVED:
            return _step(study, _("Issue the report"), "issue")
        if study.state == State.SUBMITTED:
            return _step(study, _("Check the submission"), "review")
        return None if study.state == State.RETURNED else _while_collecting(study)
    if study.may_enter:
        if study.questions.filter(answer="", closed=False).exists():
            return _step(study, _("Answer the questions"), "study")
        if study.completeness < 100:
            return _step(study, _("See what is missing"), "study")
        return _step(study, _("Hand in the data"), "submit")
    if study.may_verify:
        return _step(study, _("Record your opinion"), "description", "", "verification")
    return None
