"""The state of a study's result, as its pages show it."""

from typing import Any

from django import template

from cfpweb.jobs.models import Job
from cfpweb.jobs.queue import latest_attempt, reload_if_just_calculated
from cfpweb.studies.models import Study

register = template.Library()


@register.simple_tag
def calculation_state(study: Study) -> dict[str, Any]:
    job = latest_attempt(study)
    if job is None:
        return {"active": None, "faults": []}
    # One that ended while this page was being made is still awaited, or the page would stay without its result.
    if job.is_active or reload_if_just_calculated(study, job):
        return {"active": job, "faults": []}
    if job.state == Job.State.FAILED and job.revision == study.revision:
        return {"active": None, "faults": job.fault_list()}
    return {"active": None, "faults": []}
