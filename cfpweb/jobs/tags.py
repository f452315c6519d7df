"""The state of a study's result, as its pages show it."""

from typing import Any

from django import template

from cfpweb.jobs.models import Job
from cfpweb.jobs.queue import latest_attempt
from cfpweb.studies.models import Study

register = template.Library()


@register.simple_tag
def calculation_state(study: Study) -> dict[str, Any]:
    job = latest_attempt(study)
    if job and job.state == Job.State.DONE and job.revision != study.result_revision:
        study.refresh_from_db()  # It finished while this page was being made.
    failed = job and job.state == Job.State.FAILED and job.revision == study.revision
    return {"active": job if job and job.is_active else None, "faults": job.fault_list() if job and failed else []}
