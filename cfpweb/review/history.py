"""A study's history, made readable."""

from collections.abc import Iterable
from dataclasses import dataclass

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from cfpweb.accounts.models import Request
from cfpweb.engine.descriptions import GROUPS
from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.vocabulary import TOPICS
from cfpweb.language import local
from cfpweb.studies.access import get_study
from cfpweb.studies.completeness import CLERKS_GROUPS
from cfpweb.studies.documents import Document
from cfpweb.studies.models import Event, Study
from cfpweb.studies.restoring import restore_line
from cfpweb.studies.wording import Wording

ABOUT_A_ROW = ("line", "conflict", "question", "answer", "closed", "evidence")
_DATA = ("line", "process", "table", "evidence", "description", "conflict", "import", "undo")


@dataclass
class Entry:
    event: Event
    title: str
    changes: list[tuple[str, str, str]]  # What, before and after.
    restorable: bool


def visible(study: Study) -> QuerySet[Event]:
    """A clerk sees what concerns the enterprise's own data, and nothing of factors."""
    events = study.events.select_related("user")
    if study.editor and study.editor.can_review:
        return events
    own = Q(kind__in=[*ABOUT_A_ROW, "process", "table", "state", "scope", "import", "undo"]) | Q(
        kind="description", key__in=CLERKS_GROUPS
    )
    return events.filter(own)


def _title(event: Event, name: str) -> str:
    steps = {
        "created": _("Created the study"), "imported": _("Imported the study"), "copied": _("Copied it from"),
        "corrected": _("Began a correction of"), "submitted": _("Submitted the data"),
        "returned": _("Returned the data"), "approved": _("Approved the study"), "issued": _("Issued the report"),
        "unapproved": _("An edit withdrew the approval"), "superseded": _("Superseded by a new version"),
        "withdrawn": _("Withdrew the report"),
    }  # fmt: skip
    whole = {
        "question": _("Asked a question"), "answer": _("Answered a question"), "closed": _("Closed a question"),
        "conflict": _("Edited at the same time as someone else, so this version was not saved"),
        "publication": _("Turned the public page on") if event.key == "on" else _("Turned the public page off"),
        "kept": _("Kept a factor, having seen its newer version"),
        "offer": _("Recorded consent to a supplier factor"),
        "import": _("Imported a file"), "undo": _("Undid the import of a file"),
        "start": steps.get(event.key), "state": steps.get(event.key),
    }  # fmt: skip
    parts = {
        "line": _("Row"), "process": _("Unit process"), "table": _("Table header"), "factor": _("Emission factor"),
        "scope": _("Scope"), "assignment": _("Who and when"), "justification": _("Justification"),
        "evidence": _("Evidence"), "interpretation": local(TOPICS.get(event.key, "")),
        "description": local(GROUPS[event.key][0]) if event.key in GROUPS else "",
    }  # fmt: skip
    verb = _("Added") if event.before is None else _("Deleted") if event.after is None else _("Changed")
    return " · ".join(filter(None, [whole.get(event.kind) or f"{verb} · {parts[event.kind]}", name]))


def _unnamed(part: Document | None) -> Document | None:
    return part and {key: value for key, value in part.items() if key not in ("name", "name_en")}


def entries(study: Study, events: Iterable[Event]) -> list[Entry]:
    wording, sees_factors = Wording(study), bool(study.editor and study.editor.can_review)
    present, found = set(study.lines.values_list("key", flat=True)), []
    for event in events:
        name = wording.name(event.key, event.name) if event.kind in ("factor", "kept") else event.name
        before, after = event.before, event.after
        if event.kind == "start":  # What a copy inherits is not for reading.
            after = {}
        if before is None or after is None:  # The title names what was added or deleted.
            before, after = (_unnamed(each) if event.kind in ("line", "factor") else each for each in (before, after))
        changes = wording.changes(before, after, event.key * (event.kind == "description"), factors=sees_factors)
        if changes or event.kind != "line":
            deleted = event.kind == "line" and event.after is None and event.key not in present
            found.append(Entry(event, _title(event, name), changes, deleted))
    return found


def latest_change(study: Study) -> int:
    return study.events.filter(kind__in=[*_DATA, "factor", "scope"]).values_list("pk", flat=True).first() or 0


def since_submission(study: Study) -> QuerySet[Event] | None:
    """Changes to the data since the submission that the consultant last looked at; None before any."""
    steps = study.events.filter(kind="state")
    submissions = steps.filter(key="submitted")
    if returned := steps.filter(key="returned").first():
        submissions = submissions.filter(pk__lt=returned.pk) or submissions
    baseline = submissions.first()
    return visible(study).filter(pk__gt=baseline.pk, kind__in=_DATA) if baseline else None


def history(request: Request, study_id: int) -> HttpResponse:
    study = get_study(request, study_id, "view")
    shown, events = request.GET.get("show"), visible(study)
    if shown == "deleted":
        events = events.filter(kind="line", after__isnull=True)
    elif shown == "submission":
        recent = since_submission(study)
        events = events.none() if recent is None else recent
    page = Paginator(events, 50).get_page(request.GET.get("page"))
    return render(
        request, "review/history.html", {"study": study, "page": page, "shown": shown, "entries": entries(study, page)}
    )


@require_POST
def restore(request: Request, study_id: int, event_id: int) -> HttpResponse:
    study = get_study(request, study_id, "enter")
    event = get_object_or_404(study.events, pk=event_id, kind="line", after__isnull=True)
    try:
        return redirect(restore_line(study, event.key))
    except InvalidValueError as error:
        messages.error(request, local(error.text))
        return redirect("history", study_id)
