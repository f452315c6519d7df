"""Carries out a plan. Only this holds the study's lock: the file is read and planned before."""

from django.db import transaction

from cfpweb.review import evidence
from cfpweb.sheets.memory import remember
from cfpweb.sheets.models import Import, Upload
from cfpweb.sheets.origin import carries_factors
from cfpweb.sheets.plan import Plan
from cfpweb.studies import bulk, changes
from cfpweb.studies.access import take_turn
from cfpweb.studies.models import Study


def _latest_event(study: Study) -> int:
    return study.events.values_list("pk", flat=True).first() or 0


def _attach(made: Import, plan: Plan, upload: Upload) -> None:
    for table in made.tables:
        proof, is_new = evidence.attach_imported(
            plan.study,
            user=upload.user,
            table=table,
            name=plan.file.name,
            data=bytes(upload.data),
            names_factors=carries_factors(plan.reading.grids),
        )
        if is_new or proof.imports.exists():
            made.evidence.add(proof)


def save_import(plan: Plan, *, upload: Upload) -> Import:
    """Raises OutdatedError if the study has changed since the plan was made, as it has for a second click."""
    assert plan.is_settled
    study, planned = plan.study, plan.changes
    tables = sorted({process.sheet.key for process in plan.places.reached})
    with transaction.atomic():
        take_turn(study, "enter")
        with changes.editing(study):
            first_event = _latest_event(study) + 1
            bulk.save_changes(study, planned)
            made = study.imports.create(
                user=upload.user,
                upload_number=upload.pk,
                name=plan.file.name,
                tables=tables,
                lines=[step.line.key for step in plan.steps],
                count=len(plan.changed),
                first_event=first_event,
                last_event=_latest_event(study),
            )
            _attach(made, plan, upload)
            remember(study, plan.reading)
            changes.log(study, "import", str(made.pk), made.name, None, {})
            study.uploads.filter(pk=upload.pk).delete()
    return made
