"""What every command on a study goes through: its lock, its permission, its history, and what goes out of date."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from hashlib import sha256

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone

from cfpweb.accounts.models import User
from cfpweb.studies import bulk, completeness, lineage, transitions
from cfpweb.studies.documents import Document
from cfpweb.studies.keys import next_key
from cfpweb.studies.models import Line, State, Study, UnitProcess
from cfpweb.studies.presets import add_missing_tables
from cfpweb.studies.rights import Right, still_has_role
from cfpweb.studies.snapshots import KINDS, Change, Part, part_snapshot
from cfpweb.studies.transitions import Transition, TransitionError
from cfpweb.web.permissions import require

_IMAGE_KEYS = ("photo", "logo")


class OutdatedError(Exception):
    """The study has changed since it was read. Nothing was written: read it again, and decide again."""


class UnseenChangeError(Exception):
    """Someone has changed what the actor had before them, so only the actor can say what to do."""


def _with_images_as_digests(document: Document | None) -> Document | None:
    if document is None:
        return None
    brief = dict(document)
    for key in _IMAGE_KEYS:
        if key in brief:
            brief[key] = f"#{sha256(brief[key].encode()).hexdigest()[:8]}"
    return brief


class Edit:
    """One actor's turn at one study. Only `editing` and its kin make one, so whoever holds it may write."""

    def __init__(self, study: Study, by: User | None) -> None:
        self.study = study
        self.by = by  # None is the installation itself.
        self._changes_study_file = False
        self._undoes_approval = False

    def log(self, kind: str, key: str, name: str, before: Document | None, after: Document | None) -> None:
        """A history entry for something outside the study file, unless nothing changed."""
        if before != after:
            before = _with_images_as_digests(before)
            after = _with_images_as_digests(after)
            self.study.events.create(user=self.by, kind=kind, key=key, name=name, before=before, after=after)

    def record(
        self,
        kind: str,
        key: str,
        name: str,
        before: Document | None,
        after: Document | None,
        *,
        keeps_approval: bool = False,
    ) -> None:
        """A history entry for a change to the study file, which puts the result out of date."""
        if before != after:
            self._note_change(keeps_approval=keeps_approval)
            self.log(kind, key, name, before, after)

    def save(self, part: Part) -> None:
        before = None
        if part.pk:
            before = part_snapshot(type(part).objects.get(pk=part.pk))
        if isinstance(part, Line) and not part.key:
            part.key = next_key(self.study, "line", part.process.key)
        part.save()
        if isinstance(part, UnitProcess):  # It may have left a table empty.
            add_missing_tables(self.study)
        self.record(KINDS[type(part)], part.key, str(part), before, part_snapshot(part))

    def save_changes(self, changes: Sequence[Change], *, keeps_approval: bool = False) -> None:
        """Any number, in a few statements. New lines and factors are not given their `pk`."""
        changes = [change for change in changes if change.before != change.after]
        if not changes:
            return
        self._note_change(keeps_approval=keeps_approval)
        bulk.write_parts(changes)
        bulk.write_history(self.study, self.by, changes)
        if any(isinstance(change.part, UnitProcess) and change.after is None for change in changes):
            add_missing_tables(self.study)

    def delete(self, parts: Sequence[Part]) -> None:
        """Raises RestrictedError for a process that a remaining row draws on."""
        self.save_changes([Change(part, part_snapshot(part), None) for part in parts])

    def move(self, transition: Transition, note: str = "") -> None:
        study = self.study
        if study.state not in transition.sources:
            raise TransitionError(f"A study that is {study.state} cannot be {transition.key}.")
        self.log("state", transition.key, note, {"state": study.state}, {"state": transition.target})
        study.state = transition.target
        study.edited_at = timezone.now()
        study.save(update_fields=["state", "edited_at"])

    def withdraw_approval(self) -> None:
        """Once this turn ends."""
        self._undoes_approval = True

    def _note_change(self, *, keeps_approval: bool) -> None:
        if self.study.is_frozen:
            raise PermissionDenied
        self._changes_study_file = True
        if not keeps_approval:
            self.withdraw_approval()

    def finish(self) -> None:
        study = self.study
        if self._changes_study_file:
            study.revision += 1
            study.edited_at = timezone.now()
            study.completeness = completeness.percentage(study)
            study.save(update_fields=["revision", "edited_at", "completeness"])
        if self._undoes_approval and study.state == State.APPROVED:
            self.move(transitions.UNAPPROVE)


def _lock(study: Study, by: User | None) -> None:
    """Raises OutdatedError unless the study's data and state are as they were read."""
    stored = Study.objects.filter(pk=study.pk)
    reachable = stored
    if by is not None:
        reachable = stored.restrict(by).filter(still_has_role(by))
    locked = reachable.select_for_update(of=["self"]).values_list("revision", "state").first()
    if locked is None and stored.exists():
        raise PermissionDenied
    if locked != (study.revision, study.state):
        raise OutdatedError


@contextmanager
def editing(study: Study, *, by: User, right: Right) -> Iterator[Edit]:
    """One transaction, in which the study is locked. Raises PermissionDenied or OutdatedError before it writes."""
    with transaction.atomic():
        _lock(study, by)
        require(right(by, study))
        edit = Edit(study, by)
        yield edit
        edit.finish()


@contextmanager
def editing_unasked(study: Study, *, credited_to: User | None = None) -> Iterator[Edit]:
    """As `editing`, for what the installation does by itself or as the consequence of another command."""
    with transaction.atomic():
        _lock(study, None)
        edit = Edit(study, credited_to)
        yield edit
        edit.finish()


def log_start(study: Study, how: str, *, by: User | None, original: Study | None = None) -> None:
    """The first history entry of a study that the present transaction has made."""
    if original is None:
        study.events.create(user=by, kind="start", key=how, after={})
    else:
        study.events.create(user=by, kind="start", key=how, name=str(original), after=lineage.inheritance(original))
    study.completeness = completeness.percentage(study)
    study.save(update_fields=["completeness"])
