from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from cfpweb.accounts.models import Request
from cfpweb.engine.errors import InvalidValueError
from cfpweb.history import entries
from cfpweb.history.commands import restore_line
from cfpweb.language import local
from cfpweb.studies.access import get_study
from cfpweb.studies.rights import may_enter, may_view


def history(request: Request, study_id: int) -> HttpResponse:
    study = get_study(request, study_id, may_view)
    shown = request.GET.get("show")
    events = entries.visible_events(study, request.user)
    if shown == "deleted":
        events = events.filter(kind="line", after__isnull=True)
    elif shown == "submission":
        recent = entries.since_submission(study, request.user)
        events = events.none() if recent is None else recent
    page = Paginator(events, 50).get_page(request.GET.get("page"))
    context = {"study": study, "page": page, "shown": shown, "entries": entries.readable(study, page, request.user)}
    return render(request, "history/history.html", context)


@require_POST
def restore(request: Request, study_id: int, event_id: int) -> HttpResponse:
    study = get_study(request, study_id, may_enter)
    event = get_object_or_404(study.events, pk=event_id, kind="line", after__isnull=True)
    try:
        return redirect(restore_line(study, event.key, by=request.user))
    except InvalidValueError as error:
        messages.error(request, local(error.text))
        return redirect("history", study_id)
