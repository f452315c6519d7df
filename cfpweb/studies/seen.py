"""A command names what its actor had before them, so that a later change is never approved or overwritten unseen."""

from django.db.models import Q, QuerySet

from cfpweb.engine.findings import digest
from cfpweb.studies.editing import UnseenChangeError
from cfpweb.studies.models import Event, Study, UnitProcess

# Listed by what does not count, so that a new kind of entry does.
_NOT_OF_ITS_CONTENT = ("start", "state", "assignment", "question", "answer", "closed", "kept", "publication")


def content_changes(study: Study) -> QuerySet[Event]:
    return study.events.exclude(kind__in=_NOT_OF_ITS_CONTENT)


def latest_change(study: Study) -> int:
    return content_changes(study).values_list("pk", flat=True).first() or 0


def require_seen(study: Study, seen: int | None) -> None:
    if seen != latest_change(study):
        raise UnseenChangeError


def require_process_seen(process: UnitProcess, seen: int) -> None:
    """Changes elsewhere in the study do not count."""
    of_the_process = Q(kind="process", key=process.key) | Q(kind="line", key__in=process.lines.values("key"))
    if process.study.events.filter(of_the_process, pk__gt=seen).exists():
        raise UnseenChangeError


def text_version(text: str) -> str:
    return digest(text)


def refuse_unseen_text(saved: str, typed: str, version: str | None) -> None:
    """Without a version, as from a script written for release 0.1.0, the later writer wins."""
    if version is not None and version != text_version(saved) and typed != saved:
        raise UnseenChangeError
