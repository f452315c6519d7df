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
    context = {"study": study, "state": state, "reloads": bool(awaited), "returns_to": query(request, "back")}
    response = render(request, "results/status.html", context | {"step": next_step(study, request.user)})
    return trigger_client_event(response, "calculated") if awaited and not state["active"] else response


def _tabs(page: str) -> dict[str, Any]:
    return {"page": page, "tabs": [(key, title) for key, (title, _parts) in cards.PAGES.items()], "reloads": True}


def results(request: Request, study_id: int, page: str = "footprint") -> HttpResponse:
    context = result_context(get_study(request, study_id, may_review))
    if page not in cards.PAGES:
        raise Http404
    if content := context.get("content"):
        context |= {"cards": cards.of_page(page, content), "headline": headline(content)}
    return render(request, "results/results.html", context | _tabs(page))


def chart(request: Request, study_id: int, job_id: int, page: str, key: str) -> HttpResponse:
    study = get_study(request, study_id, may_review)
    done = Job.objects.whole().filter(study=study, calculation=None, state=Job.State.DONE)
    content = Content(*get_object_or_404(done, pk=job_id).outcome())
    page_cards = cards.of_page(page, content) if page in cards.PAGES else []
    figure = next((card.figure for card in page_cards if card.figure and card.figure.key == key), None)
    if figure is None:
        raise Http404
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
    other = get_object_or_404(others, pk=pk) if (pk := number(request, "with")) else None
    if not other and len(others) == 1:
        other = others[0]
    if other and (content := context.get("content")) and (job := queue.latest_result(other)):
        found = compare(*job.outcome(), content.study, content.result)
        context |= {"warnings": found.warnings, "comparison": comparison_tables(found)}
    return render(request, "results/comparison.html", context | _tabs("compare") | {"others": others, "other": other})
