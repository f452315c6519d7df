"""A study's scope, its descriptions, and who does it by when."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from cfpweb.accounts.models import Role, User
from cfpweb.studies.documents import Document, descriptions_document, fill_descriptions, fill_scope, scope_document
from cfpweb.studies.editing import Edit, editing
from cfpweb.studies.models import Study
from cfpweb.studies.rescaling import UnitChange, rescale
from cfpweb.studies.rights import may_manage
from cfpweb.web.permissions import require

_SCOPE_FIELDS = ["functional_unit", "period_start", "period_end", "new_product", "assessment_year", "boundary"]
_ASSIGNMENT_FIELDS = ["label", "owner", "due"]


@dataclass(frozen=True)
class Assignment:
    """Who does it and by when, which no report prints."""

    label: str = ""
    owner: User | None = None
    due: str | None = None
    verifiers: Iterable[User] = ()


def write_description(edit: Edit, group: str, values: Document) -> None:
    study = edit.study
    before = descriptions_document(study).get(group, {})
    fill_descriptions(study, {group: values})
    study.save(update_fields=["descriptions", "photo"])
    after = descriptions_document(study)[group]
    # Verifying follows approval, and must not undo it.
    edit.record("description", group, "", before, after, keeps_approval=group == "verification")


def write_scope(edit: Edit, scope: Document) -> None:
    study = edit.study
    before = scope_document(study)
    former_year = study.period_end.year
    fill_scope(study, scope | {"rule": study.rule})
    if study.boundary == study.product_rule.default_boundary and "boundary" not in before:
        study.boundary = None
    study.save(update_fields=_SCOPE_FIELDS)
    edit.record("scope", "", "", before, scope_document(study))
    if study.period_end.year == former_year:
        return
    for sheet in study.sheets.filter(default_quality__year=former_year):  # They were following the period.
        sheet.default_quality["year"] = study.period_end.year
        edit.save(sheet)


def _assignment_document(study: Study) -> Document:
    verifiers = list(study.verifiers.values_list("username", flat=True))
    return {"label": study.label, "owner": str(study.owner or ""), "due": str(study.due or ""), "verifiers": verifiers}


def _write_assignment(edit: Edit, assignment: Assignment) -> None:
    study = edit.study
    firm_id = study.product.enterprise.firm_id
    if assignment.owner:
        require(assignment.owner.firm_id == firm_id and assignment.owner.can_manage)
    for verifier in assignment.verifiers:
        require(verifier.firm_id == firm_id and verifier.role == Role.VERIFIER)
    study.refresh_from_db(fields=_ASSIGNMENT_FIELDS)  # They are no part of a revision.
    before = _assignment_document(study)
    study.label = assignment.label
    study.owner = assignment.owner
    study.due = date.fromisoformat(assignment.due) if assignment.due else None
    study.save(update_fields=_ASSIGNMENT_FIELDS)
    study.verifiers.set(assignment.verifiers)
    edit.log("assignment", "", "", before, _assignment_document(study))


def assign(study: Study, assignment: Assignment, *, by: User) -> None:
    with editing(study, by=by, right=may_manage) as edit:
        _write_assignment(edit, assignment)


def change_settings(
    study: Study,
    scope: Document,
    *,
    by: User,
    unit_change: UnitChange | None = None,
    assignment: Assignment | None = None,
) -> None:
    """With `unit_change`, the amounts that were entered for the old functional unit are rescaled."""
    with editing(study, by=by, right=may_manage) as edit:
        write_scope(edit, scope)
        if unit_change:
            rescale(edit, unit_change)
        if assignment:
            _write_assignment(edit, assignment)
