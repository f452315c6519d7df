"""What-if copies of a study."""

from typing import TypeVar

from django.db import transaction
from django.db.models import Manager, Model

from cfpweb.studies.models import Study

M = TypeVar("M", bound=Model)


def _copy_rows(rows: Manager[M], study: Study, **links: dict[int, int]) -> dict[int, int]:
    """Gives each old id's new one. `links` holds the same for the rows that these point to."""
    copies = {row.pk: row for row in rows.all()}
    for row in copies.values():
        changes = {link: new.get(getattr(row, link)) for link, new in links.items()}
        for name, value in (changes | {"pk": None, "study": study}).items():
            setattr(row, name, value)
    rows.model._default_manager.bulk_create(copies.values())
    return {old: row.pk for old, row in copies.items()}


@transaction.atomic
def copy_study(original: Study, label: str) -> Study:
    """The same data, without the original's result, report number and verification."""
    study = Study.objects.select_for_update().get(pk=original.pk)
    study.descriptions.pop("verification", None)
    study.descriptions.get("report", {}).pop("number", None)
    study.pk, study.label, study.is_variant = None, label, True
    study.result_revision = study.total = study.quality = None
    study.save(force_insert=True)
    _copy_rows(original.factors, study)
    processes = _copy_rows(original.processes, study, sheet_id=_copy_rows(original.sheets, study))
    _copy_rows(original.lines, study, process_id=processes, supplier_id=processes)
    return study
