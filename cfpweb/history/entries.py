"""History entries in words, and which of them a person may see."""

from collections.abc import Iterable
from dataclasses import dataclass

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from cfpweb.accounts.models import User
from cfpweb.engine.descriptions import GROUPS
from cfpweb.engine.vocabulary import TOPICS
from cfpweb.language import local
from cfpweb.studies.completeness import CLERKS_GROUPS
from cfpweb.studies.documents import Document
from cfpweb.studies.models import Event, Study
from cfpweb.studies.wording import Wording

ABOUT_A_ROW = ("line", "conflict", "question", "answer", "closed", "evidence")
_CLERKS_KINDS = (*ABOUT_A_ROW, "process", "table", "state", "scope", "import", "undo")
_DATA = ("line", "process", "table", "evidence", "description", "conflict", "import", "undo")
_TEXTS = ("justification", "interpretation")


@dataclass
class Entry:
    event: Event
    title: str
    changes: list[tuple[str, str, str]]  # What, before and after.
    restorable: bool


def visible_events(study: Study, reader: User) -> QuerySet[Event]:
    """A clerk sees what concerns the enterprise's own data, and nothing of factors."""
    events = study.events.select_related("user")
    if reader.can_review:
        return events
    return events.filter(Q(kind__in=_CLERKS_KINDS) | Q(kind="description", key__in=CLERKS_GROUPS))


def since_submission(study: Study, reader: User) -> QuerySet[Event] | None:
    """Changes to data and texts since the submission that the consultant last looked at; None before any."""
    steps = study.events.filter(kind="state")
    submissions = steps.filter(key="submitted")
    latest_return = steps.filter(key="returned").first()
    if latest_return:
        submissions = submissions.filter(pk__lt=latest_return.pk) or submissions
    baseline = submissions.first()
    if baseline is None:
        return None
    return visible_events(study, reader).filter(pk__gt=baseline.pk, kind__in=[*_DATA, *_TEXTS])


def _step_title(key: str) -> str | None:
    return {
        "created": _("Created the study"),
        "imported": _("Imported the study"),
        "copied": _("Copied it from"),
        "corrected": _("Began a correction of"),
        "submitted": _("Submitted the data"),
        "returned": _("Returned the data"),
        "approved": _("Approved the study"),
        "unapproved": _("An edit withdrew the approval"),
        "issued": _("Issued the report"),
        "superseded": _("Superseded by a new version"),
        "withdrawn": _("Withdrew the report"),
    }.get(key)


def _action_title(event: Event) -> str | None:
    """None for an entry that adds, changes or deletes a part."""
    if event.kind in ("start", "state"):
        return _step_title(event.key)
    if event.kind == "publication":
        return _("Turned the public page on") if event.key == "on" else _("Turned the public page off")
    return {
        "question": _("Asked a question"),
        "answer": _("Answered a question"),
        "closed": _("Closed a question"),
        "conflict": _("Edited at the same time as someone else, so this version was not saved"),
        "kept": _("Kept a factor, having seen its newer version"),
        "offer": _("Recorded consent to a supplier factor"),
        "import": _("Imported a file"),
        "undo": _("Undid the import of a file"),
        "rule": _("Changed the product rule's file"),
    }.get(event.kind)


def _part_title(event: Event) -> str:
    if event.kind == "interpretation":
        return local(TOPICS.get(event.key, ""))
    if event.kind == "description":
        return local(GROUPS[event.key][0]) if event.key in GROUPS else ""
    return {
        "line": _("Row"),
        "process": _("Unit process"),
        "table": _("Table header"),
        "factor": _("Emission factor"),
        "scope": _("Scope"),
        "assignment": _("Who and when"),
        "justification": _("Justification"),
        "evidence": _("Evidence"),
    }[event.kind]


def _verb(event: Event) -> str:
    if event.before is None:
        return _("Added")
    if event.after is None:
        return _("Deleted")
    return _("Changed")


def _title(event: Event, wording: Wording) -> str:
    title = _action_title(event) or f"{_verb(event)} · {_part_title(event)}"
    name = event.name
    if event.kind in ("factor", "kept"):
        name = wording.name(event.key, event.name)
    elif event.kind == "justification":
        name = wording.subject(event.name)
    return f"{title} · {name}" if name else title


def _without_names(part: Document | None) -> Document | None:
    if part is None:
        return None
    return {key: value for key, value in part.items() if key not in ("name", "name_en")}


def _changes(event: Event, wording: Wording, reader: User) -> list[tuple[str, str, str]]:
    before = event.before
    after = event.after
    if event.kind == "start":  # What a copy inherits is not for reading.
        after = {}
    if event.kind in ("line", "factor") and (before is None or after is None):  # The title names it.
        before = _without_names(before)
        after = _without_names(after)
    group = event.key if event.kind == "description" else ""
    return wording.changes(before, after, group, factors=reader.can_review)


def readable(study: Study, events: Iterable[Event], reader: User) -> list[Entry]:
    wording = Wording(study)
    present_keys = set(study.lines.values_list("key", flat=True))
    entries = []
    for event in events:
        changes = _changes(event, wording, reader)
        if event.kind == "line" and not changes:  # Only its factor changed, and the reader is a clerk.
            continue
        is_deleted_row = event.kind == "line" and event.after is None and event.key not in present_keys
        entries.append(Entry(event, _title(event, wording), changes, is_deleted_row))
    return entries
