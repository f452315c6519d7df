"""Issuing, correcting and withdrawing a report."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

from django.db import transaction
from django.utils import timezone

from cfpweb import engine
from cfpweb.accounts.commands import lock_firm
from cfpweb.accounts.models import User
from cfpweb.issuing.models import IssuedReport, fingerprint
from cfpweb.issuing.obstacles import obstacles
from cfpweb.issuing.offers import copy_offers
from cfpweb.jobs import queue
from cfpweb.jobs.models import Job
from cfpweb.studies import transitions
from cfpweb.studies.duplicating import copy_rows, duplicate
from cfpweb.studies.editing import UnseenChangeError, editing, editing_unasked, log_start
from cfpweb.studies.models import State, Study
from cfpweb.studies.rights import may_oversee, require_right
from cfpweb.studies.seen import require_seen


class NotIssuableError(Exception):
    """Holds the obstacles."""


@contextmanager
def _firms_turn(by: User) -> Iterator[None]:
    """So that two studies issued at once get two numbers."""
    with transaction.atomic():
        lock_firm(by.firm_id)
        yield


def _number(study: Study) -> tuple[str, int]:
    if study.corrects:
        earlier = study.corrects.report
        return f"{earlier.number.partition('-V')[0]}-V{earlier.version + 1}", earlier.version + 1
    stem = f"CFP{study.product.enterprise.firm_id}-{timezone.localdate().year}-"
    return f"{stem}{IssuedReport.objects.filter(number__startswith=stem, version=1).count() + 1:04d}", 1


def _facts(study: engine.Study, result: engine.Result) -> dict[str, object]:
    return {
        "product": f"{study.product.name} {study.product.model}".strip(),
        "producer": study.organization.name,
        "unit": study.functional_unit.model_dump(include={"amount", "unit"}),
        "stages": [study.product_rule.stages[key].name.model_dump() for key in study.stages],
        "total": result.total,
        "grid_mix_total": result.grid_mix_beside_total,
        "verification": study.verification.outcome,
    }


def _request_pdf(report: IssuedReport) -> Job:
    calculation = queue.latest_result(report.study)
    assert calculation is not None, "an issued study keeps its calculation"
    return queue.request_rendering(calculation, "pdf", report.language, "cfpweb.issue")


def _freeze(report: IssuedReport, content: engine.Study, calculation: Job) -> None:
    """Saves the report with its files, which from now on carry its number and dates."""
    stamp = {"number": report.number, "date": report.issued_on, "valid_until": report.valid_until}
    content.report = content.report.model_copy(update=stamp)
    study_file = engine.write_study(content)
    files = {
        "study_file": study_file,
        "rule_file": calculation.rule_file.encode(),
        "result": calculation.result.encode(),
    }
    for name, data in files.items():
        setattr(report, name, data)
        setattr(report, f"{name}_sha256", fingerprint(data))
    report.save()
    study = report.study
    study.descriptions.setdefault("report", {}).update({key: str(value) for key, value in stamp.items()})
    study.save(update_fields=["descriptions"])
    calculation.renderings.all().delete()  # They lack the number.
    Job.objects.filter(pk=calculation.pk).update(study_file=study_file.decode())


def issue(
    study: Study,
    *,
    by: User,
    valid_until: date,
    language: str,
    site_url: str = "",
    seen: int | None = None,
    seen_outdated_offers: int | None = None,
) -> IssuedReport:
    """Freezes the study and asks for its PDF. With the site's address, the report is published once that exists.

    A second call gives the first one's report. Raises NotIssuableError, or UnseenChangeError as `approve` does.
    """
    require_right(may_oversee, by, study)
    if study.is_frozen:
        return study.report
    calculation = queue.latest_result(study)
    found = obstacles(study)
    if found or calculation is None:
        raise NotIssuableError(found)
    content, result = calculation.outcome()
    report = IssuedReport(
        language=language,
        issued_by=by,
        issued_on=timezone.localdate(),
        valid_until=valid_until,
        facts=_facts(content, result),
        token=secrets.token_urlsafe(16),
    )
    if site_url:
        report.published = True
        report.printed_url = site_url + report.public_path
    with _firms_turn(by), editing(study, by=by, right=may_oversee) as edit:
        if seen is not None:
            require_seen(study, seen)
        if seen_outdated_offers is not None and study.offers.outdated().count() > seen_outdated_offers:
            raise UnseenChangeError  # A supplier's report has just been replaced or withdrawn.
        report.study = study
        report.number, report.version = _number(study)
        _freeze(report, content, calculation)
        edit.move(transitions.ISSUE, report.number)
        _request_pdf(report)
    return report


def retry_pdf(report: IssuedReport, *, by: User) -> None:
    with editing(report.study, by=by, right=may_oversee):
        if not report.has_pdf:
            _request_pdf(report)


@transaction.atomic
def store_pdf(report: IssuedReport, pdf: bytes) -> None:
    """The worker's. Only now is the report valid, and only now does it supersede its earlier versions."""
    study = Study.objects.locked().get(pk=report.study_id)
    IssuedReport.objects.filter(pk=report.pk, pdf_sha256="").update(pdf=pdf, pdf_sha256=fingerprint(pdf))
    if study.state != State.ISSUED:
        return
    while study.corrects_id:  # The version before may itself never have got its PDF.
        study = Study.objects.locked().get(pk=study.corrects_id)
        if study.state == State.ISSUED:
            with editing_unasked(study, credited_to=report.issued_by) as edit:
                edit.move(transitions.SUPERSEDE, report.number)


def begin_correction(study: Study, *, by: User) -> Study:
    """A copy to work on. The issued report holds until the copy is issued as its next version."""
    with editing(study, by=by, right=may_oversee) as edit:
        existing = Study.objects.filter(corrects=study).first()
        if existing:
            return existing
        correction = duplicate(edit)
        correction.corrects = study
        correction.state = State.SUBMITTED
        correction.label = f"V{study.report.version + 1}"
        correction.save(update_fields=["corrects", "state", "label"])
        copy_offers(study, correction)
        copy_rows(study.evidence.all(), correction)
        correction.verifiers.set(study.verifiers.all())
        log_start(correction, "corrected", by=by, original=study)
    return correction


def withdraw(report: IssuedReport, reason: str, *, by: User) -> None:
    with editing(report.study, by=by, right=may_oversee) as edit:
        edit.move(transitions.WITHDRAW, reason)


def publish(report: IssuedReport, *, by: User, on: bool) -> None:
    with editing(report.study, by=by, right=may_oversee) as edit:
        if IssuedReport.objects.filter(pk=report.pk).exclude(published=on).update(published=on):
            edit.log("publication", "on" if on else "off", "", None, {})
