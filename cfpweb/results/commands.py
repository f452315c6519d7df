"""Asking for a calculation or a draft. Neither changes the study."""

from cfpweb.accounts.models import User
from cfpweb.jobs import queue
from cfpweb.jobs.models import Job
from cfpweb.studies.editing import editing
from cfpweb.studies.models import Study
from cfpweb.studies.rights import may_manage, may_review


def calculate(study: Study, *, by: User) -> Job:
    with editing(study, by=by, right=may_manage):
        return queue.request_calculation(study)


def request_draft(study: Study, *, by: User, file_format: str, language: str) -> Job | None:
    """Without a current result it asks for that instead, if the actor may. None if they may not."""
    with editing(study, by=by, right=may_review):
        calculation = queue.latest_result(study)
        if calculation and calculation.revision == study.revision:
            return queue.request_rendering(calculation, file_format, language)
        if may_manage(by, study):
            return queue.request_calculation(study)
        return None
