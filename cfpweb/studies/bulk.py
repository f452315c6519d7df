"""Saves thousands of changes in a few statements, each with its history entry."""

from collections.abc import Iterable, Sequence
from operator import attrgetter
from typing import NamedTuple

from django.db import connection
from django.db.models import Field, Model
from django.utils import timezone

from cfpweb.studies import changes, services, statements
from cfpweb.studies.documents import Document
from cfpweb.studies.models import Event, Line, Study, StudyFactor, UnitProcess

# The keys of a line's picture that are not the names of its fields.
_FIELD_OF_KEY = {"from": "supplier", "unrated": "quality"}


class Change(NamedTuple):
    """With the part's pictures. An addition has no `before`, and a deletion no `after`."""

    part: changes.Part
    before: Document | None
    after: Document | None


def differing_keys(one: Document, other: Document) -> set[str]:
    return {key for key in one.keys() | other.keys() if one.get(key) != other.get(key)}


def _columns(fields: Iterable[Field], parts: Sequence[Model]) -> statements.Columns:
    columns = {}
    for field in fields:
        values = list(map(attrgetter(field.name), parts))
        if field.is_relation:  # By the object, which may have had no id yet when it was linked.
            values = [related.pk if related else None for related in values]
        columns[str(field.column)] = values
    return columns


def _add(model: type[Model], parts: Sequence[Model]) -> None:
    if parts:
        statements.insert(model, _columns((field for field in model._meta.fields if not field.primary_key), parts))


def _update_lines(altered: Sequence[Change]) -> None:
    if not altered:
        return
    keys = {key for change in altered for key in differing_keys(change.before or {}, change.after or {})}
    names, lines = {_FIELD_OF_KEY.get(key, key) for key in keys}, [change.part for change in altered]
    fields = (field for field in Line._meta.fields if field.name in names)
    statements.update(Line, [line.pk for line in lines], _columns(fields, lines))


def _log(study: Study, made: Sequence[Change]) -> None:
    shared = {
        "study_id": study.pk,
        "user_id": study.editor.pk if study.editor else None,
        "at": connection.ops.adapt_datetimefield_value(timezone.now()),
    }
    own: statements.Columns = {
        "kind": [changes.KINDS[type(change.part)] for change in made],
        "key": [change.part.key for change in made],
        "name": [str(change.part) for change in made],
        "before": [change.before for change in made],
        "after": [change.after for change in made],
    }
    statements.insert(Event, {**own, **{name: [value] * len(made) for name, value in shared.items()}})


def save_changes(study: Study, made: Sequence[Change]) -> None:
    """The pictures must be of the present revision. New lines and factors are not given their `pk`."""
    if not made:
        return
    added: dict[type[Model], list[Model]] = {StudyFactor: [], Line: []}
    deleted: dict[type[Model], list[int]] = {Line: [], UnitProcess: [], StudyFactor: []}
    altered_lines = []
    with changes.editing(study):
        for change in made:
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
            _add(new_model, parts)
        _update_lines(altered_lines)
        for old_model, ids in deleted.items():
            old_model._default_manager.filter(pk__in=ids).delete()
        _log(study, made)
        changes.mark_edited()
        if deleted[UnitProcess]:
            services.add_missing_tables(study)
