"""The first page: what needs this person today."""

from datetime import timedelta
from typing import NamedTuple

from django.core.paginator import Paginator
from django.db.models import Case, Count, Exists, F, OuterRef, Q, QuerySet, When
from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext as _

from cfpweb.accounts.models import Request, Role
from cfpweb.issuing import verification
from cfpweb.issuing.models import IssuedReport, Offer
from cfpweb.review.models import Question
from cfpweb.review.outstanding import outstanding_work
from cfpweb.studies.models import FROZEN, State, Study
from cfpweb.studies.rule_files import available_rules
from cfpweb.web.http import query

DUE_WITHIN = timedelta(days=7)
EXPIRES_WITHIN = timedelta(days=60)
_LIVE = ~Q(state__in=FROZEN)
_LACKS_PDF = Q(state=State.ISSUED, report__pdf_sha256="")
_SEARCHED_FIELDS = ("product__name", "product__model", "product__enterprise__name", "label", "report__number")


class Need(NamedTuple):
    title: str
    condition: Q


def _needs() -> dict[str, Need]:
    """Most pressing first."""
    today = timezone.localdate()
    answered = Question.objects.filter(study=OuterRef("pk"), closed=False).exclude(answer="")
    outdated = Offer.objects.filter(study=OuterRef("pk")).outdated()
    renewed = Study.objects.filter(
        product=OuterRef("product"), state=State.ISSUED, period_end__gt=OuterRef("period_end")
    )
    expiring = Q(state=State.ISSUED, report__valid_until__range=(today - EXPIRES_WITHIN, today + EXPIRES_WITHIN))
    failed = Study.objects.filter(verification.FAILED, state=State.APPROVED).values("pk")
    return {
        "review": Need(_("To review"), Q(state=State.SUBMITTED)),
        "issue": Need(_("To issue"), (Q(state=State.APPROVED) & ~Q(pk__in=failed)) | _LACKS_PDF),
        "answered": Need(_("Questions answered"), _LIVE & Q(Exists(answered))),
        "due": Need(_("Due within a week, or late"), _LIVE & Q(due__lte=today + DUE_WITHIN)),
        "expiring": Need(_("Report about to expire"), expiring & ~Q(Exists(renewed))),
        "supplier": Need(_("Supplier's report replaced"), (_LIVE | Q(state=State.ISSUED)) & Q(Exists(outdated))),
    }


def _filtered(request: Request, studies: QuerySet[Study]) -> QuerySet[Study]:
    for word in query(request, "q").split()[:10]:
        in_any_field = Q()
        for field in _SEARCHED_FIELDS:
            in_any_field |= Q((f"{field}__icontains", word))
        studies = studies.filter(in_any_field)
    for field in ("state", "rule"):
        if value := query(request, field):
            studies = studies.filter(Q((field, value)))
    if "mine" in request.GET:
        studies = studies.filter(owner=request.user)
    return studies


def _clerks_home(request: Request) -> HttpResponse:
    studies = Study.objects.restrict(request.user).select_related("product__enterprise")
    live = studies.with_rule().filter(_LIVE).order_by(F("due").asc(nulls_last=True), "-pk")
    rules = available_rules(request.user.firm_id)
    context = {
        "tasks": [outstanding_work(study, request.user) for study in live if study.rule in rules],
        "ruleless": [study for study in live if study.rule not in rules],
        "reports": IssuedReport.objects.filter(study__in=studies).select_related("study"),
    }
    return render(request, "dashboard/clerk.html", context)


def _most_pressing_first(studies: QuerySet[Study], needs: dict[str, Need]) -> QuerySet[Study]:
    """A study's `urgency` is the position of its first need."""
    positions = [When(need.condition, then=position) for position, need in enumerate(needs.values())]
    annotated = studies.annotate(
        urgency=Case(*positions, When(_LIVE, then=len(needs)), default=len(needs) + 1),
        valid_until=F("report__valid_until"),
        replaced=Case(When(needs["supplier"].condition, then=True), default=False),
        lacks_pdf=Case(When(_LACKS_PDF, then=True), default=False),
        has_failed=Case(When(verification.FAILED, then=True), default=False),
    )
    return annotated.order_by("urgency", F("due").asc(nulls_last=True), "-edited_at", "-pk")


def home(request: Request) -> HttpResponse:
    if request.user.role == Role.CLERK:
        return _clerks_home(request)
    needs = _needs()
    studies = _filtered(request, Study.objects.restrict(request.user).light())
    counts = studies.aggregate(**{f"n_{key}": Count("pk", filter=need.condition) for key, need in needs.items()})
    chosen_need = needs.get(query(request, "need"))
    if chosen_need:
        studies = studies.filter(chosen_need.condition)
    page = Paginator(_most_pressing_first(studies, needs), 25).get_page(request.GET.get("page"))
    titles = dict(enumerate(need.title for need in needs.values()))
    context = {
        "page": page,
        "rows": [(study, titles.get(vars(study)["urgency"], "")) for study in page],
        "needs": [(key, need.title, counts[f"n_{key}"]) for key, need in needs.items()],
        "states": State.choices,
        "rules": list(available_rules(request.user.firm_id).values()),
    }
    return render(request, "dashboard/dashboard.html", context)
