"""A study's own rows, copied. Whoever calls this adds what a higher package keeps of it."""

from typing import TypeVar
from uuid import uuid4

from django.db.models import Model, QuerySet

from cfpweb.studies.editing import Edit
from cfpweb.studies.models import State, Study

M = TypeVar("M", bound=Model)


def copy_rows(rows: QuerySet[M], study: Study, **links: dict[int, int]) -> dict[int, int]:
    """Gives each old id's new one. `links` holds the same for the rows that these point to."""
    copies = {row.pk: row for row in rows}
    for row in copies.values():
        values: dict[str, object] = {"pk": None, "study": study}
        values |= {link: new_ids.get(getattr(row, link)) for link, new_ids in links.items()}
        for name, value in values.items():
            setattr(row, name, value)
    rows.model._default_manager.bulk_create(copies.values())
    return {old_id: row.pk for old_id, row in copies.items()}


def duplicate(edit: Edit) -> Study:
    """The locked study's data, without its state, result, report number and verification."""
    original = edit.study
    study = Study.objects.get(pk=original.pk)
    study.descriptions.pop("verification", None)
    for key in ("number", "date"):
        study.descriptions.get("report", {}).pop(key, None)
    for name in ("pk", "result_revision", "total", "quality", "due", "corrects"):
        setattr(study, name, None)
    study.uuid = uuid4()
    study.state = State.COLLECTING
    study.verified_basis = ""
    study.owner = edit.by
    study.save(force_insert=True)
    copy_rows(original.factors.all(), study)
    sheet_ids = copy_rows(original.sheets.all(), study)
    process_ids = copy_rows(original.processes.all(), study, sheet_id=sheet_ids)
    copy_rows(original.lines.all(), study, process_id=process_ids, supplier_id=process_ids)
    return study
