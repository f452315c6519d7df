"""Writes thousands of changed parts, and their history entries, in a few statements. `Edit` calls it."""

from collections.abc import Iterable, Sequence
from operator import attrgetter

from django.db import connection
from django.db.models import Field, Model
from django.utils import timezone

from cfpweb.accounts.models import User
from cfpweb.studies import statements
from cfpweb.studies.models import Event, Line, Study, StudyFactor, UnitProcess
from cfpweb.studies.snapshots import KINDS, Change, differing_keys

# The keys of a line's snapshot that are not the names of its fields.
_FIELD_OF_KEY = {"from": "supplier", "unrated": "quality"}


def _columns(fields: Iterable[Field], parts: Sequence[Model]) -> statements.Columns:
    columns = {}
    for field in fields:
        values = list(map(attrgetter(field.name), parts))
        if field.is_relation:  # By the object, which may have had no id yet when it was linked.
            values = [related.pk if related else None for related in values]
        columns[str(field.column)] = values
    return columns


def _insert(model: type[Model], parts: Sequence[Model]) -> None:
    if parts:
        fields = [field for field in model._meta.fields if not field.primary_key]
        statements.insert(model, _columns(fields, parts))


def _update_lines(changes: Sequence[Change]) -> None:
    if not changes:
        return
    changed_keys: set[str] = set()
    for change in changes:
        changed_keys |= differing_keys(change.before or {}, change.after or {})
    field_names = {_FIELD_OF_KEY.get(key, key) for key in changed_keys}
    fields = [field for field in Line._meta.fields if field.name in field_names]
    lines = [change.part for change in changes]
    statements.update(Line, [line.pk for line in lines], _columns(fields, lines))


def write_parts(changes: Sequence[Change]) -> None:
    added: dict[type[Model], list[Model]] = {StudyFactor: [], Line: []}
    deleted: dict[type[Model], list[int]] = {Line: [], UnitProcess: [], StudyFactor: []}
    altered_lines = []
    for change in changes:
        model = type(change.part)
        if change.after is None:
            deleted[model].append(change.part.pk)
        elif change.before is None and model in added:
            added[model].append(change.part)
        elif model is Line:
            altered_lines.append(change)
        else:
            change.part.save()
    for new_model, parts in added.items():
        _insert(new_model, parts)
    _update_lines(altered_lines)
    for old_model, ids in deleted.items():
        if ids:
            old_model._default_manager.filter(pk__in=ids).delete()


def write_history(study: Study, by: User | None, changes: Sequence[Change]) -> None:
    count = len(changes)
    columns: statements.Columns = {
        "study_id": [study.pk] * count,
        "user_id": [by.pk if by else None] * count,
        "at": [connection.ops.adapt_datetimefield_value(timezone.now())] * count,
        "kind": [KINDS[type(change.part)] for change in changes],
        "key": [change.part.key for change in changes],
        "name": [str(change.part) for change in changes],
        "before": [change.before for change in changes],
        "after": [change.after for change in changes],
    }
    statements.insert(Event, columns)
