"""What every write to a study entails: its turn, its history entry, and what it puts out of date."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from hashlib import sha256

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import F
from django.utils import timezone

from cfpweb.studies import completeness, lineage
from cfpweb.studies.documents import LINE_KEYS, Document, header_document
from cfpweb.studies.dotted import is_blank
from cfpweb.studies.models import FROZEN, Line, Sheet, State, Study, StudyFactor, UnitProcess

Part = Line | UnitProcess | Sheet | StudyFactor

KINDS: dict[type, str] = {Line: "line", UnitProcess: "process", Sheet: "table", StudyFactor: "factor"}
PROCESS_KEYS = ("name", "stage", "description", "totals", "output", "use", "demand", "allocation", "excluded")

_edits: ContextVar[list[bool] | None] = ContextVar("edits", default=None)


def picture(part: Part) -> Document:
    """All that is needed to make the part again."""
    if isinstance(part, StudyFactor):
        return dict(part.data)
    if isinstance(part, Sheet):
        return header_document(part) | {"done": part.done}
    if isinstance(part, UnitProcess):
        values = {"table": part.sheet.key} | {key: getattr(part, key) for key in PROCESS_KEYS}
    else:
        links = {"process": part.process.key, "from": part.supplier.key if part.supplier else None}
        values = links | {key: getattr(part, key) for key in LINE_KEYS}
        values |= {"quality": part.quality, "unrated": part.quality is None}
    return {key: value for key, value in values.items() if not is_blank(value)}


@contextmanager
def editing(study: Study) -> Iterator[None]:
    """Writers take turns, and none gets past an issued report. It may be nested."""
    if _edits.get() is not None:
        yield
        return
    edits: list[bool] = []
    token = _edits.set(edits)
    try:
        with transaction.atomic():
            stored = Study.objects.filter(pk=study.pk)
            if stored.select_for_update().values_list("state", flat=True).get() in FROZEN:
                raise PermissionDenied
            yield
            if edits:
                done = completeness.percentage(study)
                stored.update(revision=F("revision") + 1, edited_at=timezone.now(), completeness=done)
            if any(edits):
                withdraw_approval(study)
    finally:
        _edits.reset(token)


def _brief(document: Document | None) -> Document | None:
    """A picture is kept as its digest."""
    if document is None:
        return None
    return {k: f"#{sha256(v.encode()).hexdigest()[:8]}" if k in ("photo", "logo") else v for k, v in document.items()}


def log(study: Study, kind: str, key: str, name: str, before: Document | None, after: Document | None) -> bool:
    """A history entry, unless nothing changed."""
    if before != after:
        study.events.create(
            user=study.editor, kind=kind, key=key, name=name, before=_brief(before), after=_brief(after)
        )
    return before != after


def mark_edited(*, keeps_approval: bool = False) -> None:
    """The study file has changed, so `editing` will raise the revision."""
    edits = _edits.get()
    assert edits is not None, "a change is recorded inside editing()"
    edits.append(not keeps_approval)


def record(
    study: Study,
    kind: str,
    key: str,
    name: str,
    before: Document | None,
    after: Document | None,
    *,
    keeps_approval: bool = False,
) -> None:
    """Logs a change to the study file, within `editing`."""
    if log(study, kind, key, name, before, after):
        mark_edited(keeps_approval=keeps_approval)


def log_start(study: Study, how: str, source: Study | None = None) -> None:
    log(study, "start", how, str(source or ""), None, lineage.inheritance(source) if source else {})
    study.completeness = completeness.percentage(study)
    study.save(update_fields=["completeness"])


def move(study: Study, state: State, note: str = "", *, step: str = "") -> None:
    """The step is the new state's name, unless it is reached in an unusual way."""
    log(study, "state", step or state, note, {"state": study.state}, {"state": state})
    study.state = state
    Study.objects.filter(pk=study.pk).update(state=state, edited_at=timezone.now())


def withdraw_approval(study: Study) -> None:
    study.refresh_from_db(fields=["state"])
    if study.state == State.APPROVED:
        move(study, State.SUBMITTED, step="unapproved")


def keep_refused(line: Line, typed: dict[str, str]) -> None:
    """The second of two edits at once stays in the history, whatever its writer does next."""
    log(line.study, "conflict", line.key, line.name, None, typed or None)
