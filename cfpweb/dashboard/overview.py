"""A study's first page."""

from django.http import HttpResponse
from django.shortcuts import render

from cfpweb.accounts.models import Request
from cfpweb.review.outstanding import outstanding_work
from cfpweb.studies import slots
from cfpweb.studies.access import get_study
from cfpweb.studies.rights import may_view


def overview(request: Request, study_id: int) -> HttpResponse:
    study = get_study(request, study_id, may_view)
    context = outstanding_work(study, request.user)
    context["stages"] = [stage.name for key, stage in study.product_rule.stages.items() if key in study.stages]
    if request.user.can_review:
        all_slots: list[slots.Slot] = []
        for line in slots.study_lines(study):
            all_slots += slots.of_line(line)
        context["has_slots"] = bool(all_slots)
        context["missing"] = len([slot for slot in all_slots if slot.missing and slots.is_counted(slot)])
        context["outdated_offers"] = study.offers.outdated()
    return render(request, "dashboard/overview.html", context)
