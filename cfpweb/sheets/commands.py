"""Keeping an upload, importing it and undoing that. Files are read and planned before the study is locked."""

from datetime import timedelta

from django.utils import timezone

from cfpweb.accounts.models import User
from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.memory import collector_paused
from cfpweb.engine.text import say
from cfpweb.evidence.commands import find_attached, write_attachment, write_removal
from cfpweb.evidence.files import Attachment, stored_on_disk
from cfpweb.sheets.memory import remember
from cfpweb.sheets.models import Import, Upload
from cfpweb.sheets.origin import carries_factors
from cfpweb.sheets.plan import Plan
from cfpweb.sheets.undoing import Undoing, listed_names
from cfpweb.studies.editing import Edit, OutdatedError, editing
from cfpweb.studies.models import Study
from cfpweb.studies.rights import may_enter, require_right
from cfpweb.web.permissions import require

KEPT_FOR = timedelta(days=1)


def keep_upload(study: Study, *, by: User, name: str, data: bytes, table: str = "") -> Upload:
    """It is its sender's alone, and no part of the study until it is imported."""
    require_right(may_enter, by, study)
    Upload.objects.filter(at__lt=timezone.now() - KEPT_FOR).delete()
    return study.uploads.create(user=by, name=name, table=table[:200], data=data)


def keep_answers(upload: Upload, answers: dict[str, str], *, by: User) -> None:
    require(upload.user_id == by.pk)
    Upload.objects.filter(pk=upload.pk).update(answers=answers)


def _latest_event(study: Study) -> int:
    return study.events.values_list("pk", flat=True).first() or 0


def _attach_source(edit: Edit, record: Import, source: Attachment, *, names_factors: bool) -> None:
    for table in record.tables:
        existing = find_attached(edit.study, table, "", source)
        if existing is None:
            record.evidence.add(write_attachment(edit, table, "", source, by_import=True, names_factors=names_factors))
        elif existing.imports.exists():
            record.evidence.add(existing)


def save_import(plan: Plan, *, by: User, upload: Upload) -> Import:
    """Raises OutdatedError if the study has changed since the plan was made, as it has for a second click."""
    assert plan.is_settled
    require(upload.user_id == by.pk)
    study = plan.study
    changes = plan.changes
    source = Attachment(plan.file.name, bytes(upload.data))
    names_factors = carries_factors(plan.reading.grids)
    with stored_on_disk([source]), editing(study, by=by, right=may_enter) as edit:
        first_event = _latest_event(study) + 1
        edit.save_changes(changes)
        record = study.imports.create(
            user=by,
            upload_number=upload.pk,
            name=plan.file.name,
            tables=sorted({process.sheet.key for process in plan.places.reached}),
            lines=[step.line.key for step in plan.steps],
            count=len(plan.changed),
            first_event=first_event,
            last_event=_latest_event(study),
        )
        _attach_source(edit, record, source, names_factors=names_factors)
        remember(study, plan.reading)
        edit.log("import", str(record.pk), record.name, None, {})
        study.uploads.filter(pk=upload.pk).delete()
    return record


def _write_undoing(edit: Edit, record: Import, undoing: Undoing) -> None:
    if undoing.obstacles:
        raise InvalidValueError(
            say(
                "Nothing was undone, since later work would be lost or misread: %(names)s. "
                "First undo the later import, or change or delete these rows by hand.",
                names=listed_names(undoing.obstacles),
            )
        )
    edit.save_changes(undoing.changes)
    for evidence in edit.study.evidence.filter(imports=record, by_import=True, removed=False):
        if not evidence.imports.filter(undone=False).exists():
            write_removal(edit, evidence)
    edit.log("undo", str(record.pk), record.name, None, {})


@collector_paused()
def undo_import(study: Study, *, by: User, record: Import) -> list[str]:
    """Gives the processes whose basis or output stays. Raises InvalidValueError, or OutdatedError."""
    undoing = Undoing(study, record)
    still_standing = study.imports.filter(pk=record.pk, undone=False)
    try:
        with editing(study, by=by, right=may_enter) as edit:
            if not still_standing.update(undone=True):  # As after a double click.
                return []
            _write_undoing(edit, record, undoing)
    except OutdatedError:
        if still_standing.exists():
            raise
        return []
    return undoing.kept_processes
