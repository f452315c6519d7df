"""Copies of a study: a what-if, a correction, and a start for another period or product."""

from typing import Any, TypeVar

from django.db import transaction
from django.db.models import Manager, Model

from cfpweb.studies import services
from cfpweb.studies.changes import log_start
from cfpweb.studies.documents import Document
from cfpweb.studies.models import Product, State, Study

M = TypeVar("M", bound=Model)


def copy_rows(rows: Manager[M], study: Study, **links: dict[int, int]) -> dict[int, int]:
    """Gives each old id's new one. `links` holds the same for the rows that these point to."""
    copies = {row.pk: row for row in rows.all()}
    for row in copies.values():
        changes = {link: new.get(getattr(row, link)) for link, new in links.items()}
        for name, value in (changes | {"pk": None, "study": study}).items():
            setattr(row, name, value)
    rows.model._default_manager.bulk_create(copies.values())
    return {old: row.pk for old, row in copies.items()}


def duplicate(original: Study, **changes: Any) -> Study:
    """The same data, without the original's state, result, report number and verification."""
    study = Study.objects.select_for_update().get(pk=original.pk)
    study.descriptions.pop("verification", None)
    for key in ("number", "date"):
        study.descriptions.get("report", {}).pop(key, None)
    fresh: dict[str, Any] = dict.fromkeys(["pk", "result_revision", "total", "quality", "due", "corrects"])
    fresh |= {"state": State.COLLECTING, "verified_basis": "", "editor": original.editor, "owner": original.editor}
    for name, value in (fresh | changes).items():
        setattr(study, name, value)
    study.save(force_insert=True)
    copy_rows(original.factors, study)
    copy_rows(original.offers, study)
    processes = copy_rows(original.processes, study, sheet_id=copy_rows(original.sheets, study))
    copy_rows(original.lines, study, process_id=processes, supplier_id=processes)
    return study


@transaction.atomic
def copy_study(original: Study, label: str) -> Study:
    study = duplicate(original, label=label, is_variant=True)
    log_start(study, "copied", original)
    return study


@transaction.atomic
def carried_over(original: Study, product: Product, scope: Document, due: str | None = None) -> Study:
    """Keeps structure and factors. What was measured is cleared, so that it is never counted for the new period."""
    study = duplicate(
        original, product=product, due=due, label="", is_variant=False, justifications=[], interpretation={}
    )
    services.set_scope(study, scope)
    fresh, _photo = services.first_descriptions(product)
    study.descriptions["assessor"] = fresh["assessor"]
    study.descriptions["report"] = study.descriptions.get("report", {}) | fresh["report"]
    if product.pk != original.product_id:
        study.descriptions["product"], study.photo = {}, ""
    study.save()
    for sheet in study.sheets.all():
        sheet.prepared_by, sheet.prepared_on, sheet.period, sheet.done = "", None, None, False
        sheet.default_quality["year"] = study.period_end.year
        sheet.save()
        lines = study.lines.filter(process__sheet=sheet)
        lines.update(previous=None, months={}, source=None)
        if not sheet.table.estimated:
            lines.update(amount=None, quality={}, note="", filled=False)
            for process in sheet.processes.all():
                process.output.pop("amount", None)
                if process.allocation:
                    process.allocation["products"] = [{"name": each["name"]} for each in process.allocation["products"]]
                process.save()
    log_start(study, "copied", original)
    return study
