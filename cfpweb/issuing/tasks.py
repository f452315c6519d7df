"""Renders an issued report's PDF from what was frozen, and freezes that too."""

from django.db import transaction

from cfpweb.issuing.commands import store_pdf
from cfpweb.issuing.models import IssuedReport
from cfpweb.jobs import running
from cfpweb.jobs.app import app
from cfpweb.jobs.models import Job
from cfpweb.reports.files import render_report


def _freeze_pdf(job: Job) -> None:
    report = IssuedReport.objects.get(study=job.study_id)
    running.record(job, step=Job.Step.RENDERING)
    pdf = render_report(*report.outcome(), "pdf", report.language, public_url=report.printed_url)
    with transaction.atomic():
        store_pdf(report, pdf)
        running.record(job, state=Job.State.DONE)


@app.task(name="cfpweb.issue")
def freeze_pdf(job_id: int) -> None:
    running.run(job_id, _freeze_pdf)
