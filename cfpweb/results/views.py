"""Calculating, and reading the result."""

from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.cache import patch_cache_control
from django.views.decorators.http import require_POST
from django_htmx.http import trigger_client_event

from cfpweb.accounts.models import Request
from cfpweb.engine.comparison import compare
from cfpweb.guidance import next_step
from cfpweb.jobs import queue
from cfpweb.jobs.models import Job
from cfpweb.jobs.tags import calculation_state
from cfpweb.reports import drawing
from cfpweb.reports.blocks import Figure
from cfpweb.reports.comparison import comparison_tables
from cfpweb.reports.content import Content
from cfpweb.reports.document import headline
from cfpweb.results import cards, commands
from cfpweb.results.reading import result_context
from cfpweb.studies.access import get_study
from cfpweb.studies.models import Study
from cfpweb.studies.rights import may_manage, may_review
from cfpweb.web.http import number, query


@require_POST
def calculate(request: Request, study_id: int) -> HttpResponse:
    commands.calculate(get_study(request, study_id, may_manage), by=request.user)
    back = request.POST.get("back", "")
    if back in ("findings", "interpretation", "report", "issue"):
        return redirect(back, study_id)
    return redirect("results", study_id)


def status(request: Request, study_id: int) -> HttpResponse:
    """A page that shows the result says that it awaits the calculation, and is told when that ends."""
    study = get_study(request, study_id, may_review)
    awaited = "awaited" in request.GET
    state = calculation_state(study)
    context = {
        "study": study,
        "state": state,
        "reloads": awaited,
        "returns_to": query(request, "back"),
        "step": next_step(study, request.user),
    }
    response = render(request, "results/status.html", context)
    if awaited and not state["active"]:
        return trigger_client_event(response, "calculated")
    return response


def _tabs(current_page: str) -> dict[str, Any]:
    tabs = [(key, page.title) for key, page in cards.PAGES.items()]
    return {"page": current_page, "tabs": tabs, "reloads": True}


def results(request: Request, study_id: int, page: str = "footprint") -> HttpResponse:
    context = result_context(get_study(request, study_id, may_review))
    if page not in cards.PAGES:
        raise Http404
    content = context.get("content")
    if content:
        context |= {"cards": cards.of_page(page, content), "headline": headline(content)}
    return render(request, "results/results.html", context | _tabs(page))


def _figure_or_404(content: Content, page: str, key: str) -> Figure:
    if page not in cards.PAGES:
        raise Http404
    for card in cards.of_page(page, content):
        if card.figure and card.figure.key == key:
            return card.figure
    raise Http404


def chart(request: Request, study_id: int, job_id: int, page: str, key: str) -> HttpResponse:
    study = get_study(request, study_id, may_review)
    done = Job.objects.whole().filter(study=study, calculation=None, state=Job.State.DONE)
    job = get_object_or_404(done, pk=job_id)
    figure = _figure_or_404(Content(*job.outcome()), page, key)
    width = 5.0 if page == "footprint" else drawing.WIDTH  # There it stands beside its table.
    response = HttpResponse(drawing.render(figure.draw, "svg", width=width), content_type="image/svg+xml")
    response["Content-Security-Policy"] = "default-src 'none'; style-src 'unsafe-inline'"  # Matplotlib's colours.
    patch_cache_control(response, private=True, max_age=3600)
    return response


def comparison(request: Request, study_id: int) -> HttpResponse:
    study = get_study(request, study_id, may_review)
    context = result_context(study)
    visible = Study.objects.restrict(request.user).light()
    others = visible.filter(product__enterprise=study.product.enterprise_id, total__isnull=False).exclude(pk=study.pk)
    other_id = number(request, "with")
    other = None
    if other_id:
        other = get_object_or_404(others, pk=other_id)
    elif len(others) == 1:
        other = others[0]
    content = context.get("content")
    if other and content:
        other_job = queue.latest_result(other)
        if other_job:
            other_study, other_result = other_job.outcome()
            differences = compare(other_study, other_result, content.study, content.result)
            context |= {"warnings": differences.warnings, "comparison": comparison_tables(differences)}
    context |= {"others": others, "other": other}
    return render(request, "results/comparison.html", context | _tabs("compare"))
