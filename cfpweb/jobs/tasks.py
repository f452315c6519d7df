"""The Celery tasks that calculate, and render drafts."""

from django.db import transaction

from cfpweb import engine
from cfpweb.engine.uncertainty import REPORT_DRAWS
from cfpweb.jobs import running
from cfpweb.jobs.app import app
from cfpweb.jobs.models import Job
from cfpweb.reports.files import render_report
from cfpweb.studies.documents import snapshot
from cfpweb.studies.models import FROZEN, Study
from cfpweb.studies.previous import note_previous_energy


def _calculate(job: Job) -> None:
    note_previous_energy(job.study)
    running.record(job, step=Job.Step.READING, revision=Study.objects.get(pk=job.study_id).revision)
    revision, study = snapshot(job.study_id)
    running.record(job, step=Job.Step.CALCULATING, revision=revision)
    result = engine.calculate(study, draws=REPORT_DRAWS)
    running.record(job, step=Job.Step.SAVING)
    _save_result(job, revision, study, result)


def _save_result(job: Job, revision: int, study: engine.Study, result: engine.Result) -> None:
    texts = {
        "study_file": engine.write_study(study).decode(),
        "rule_file": study.product_rule.text,
        "result": result.model_dump_json(),
    }
    with transaction.atomic():
        stored = Study.objects.select_for_update().filter(pk=job.study_id)
        if stored.filter(state__in=FROZEN).exists():  # It was issued meanwhile, with a result of its own.
            job.delete()
            return
        latest_revision = stored.values_list("result_revision", flat=True).first() or 0
        is_recorded = running.record(job, state=Job.State.DONE, **texts)
        if not is_recorded or revision < latest_revision:
            return
        blocking = [finding for finding in result.findings if finding.blocks]
        stored.update(
            result_revision=revision, total=result.total, quality=result.shown_quality, open_findings=len(blocking)
        )
        finished = (Job.State.DONE, Job.State.FAILED)
        job.study.jobs.filter(calculation=None, state__in=finished, revision__lt=revision).delete()


def _render(job: Job) -> None:
    assert job.calculation is not None
    running.record(job, step=Job.Step.READING)
    study, result = job.calculation.outcome()
    running.record(job, step=Job.Step.RENDERING)
    file = render_report(study, result, job.format, job.language, unissued=True)
    running.record(job, state=Job.State.DONE, file=file)


@app.task(name="cfpweb.calculate")
def calculate(job_id: int) -> None:
    running.run(job_id, _calculate)


@app.task(name="cfpweb.render")
def render(job_id: int) -> None:
    running.run(job_id, _render)
