"""The latest result, as every page that shows some of it needs it."""

from typing import Any

from cfpweb.jobs import queue
from cfpweb.reports.content import Content
from cfpweb.results import cards
from cfpweb.studies.models import Study


def result_context(study: Study) -> dict[str, Any]:
    """With `content` once there is a result, current or not."""
    job = queue.latest_result(study)
    if job is None:
        return {"study": study, "job": None}
    queue.reload_if_just_calculated(study, job)
    content = Content(*job.outcome())
    return {
        "study": study,
        "job": job,
        "content": content,
        "links": cards.links(study.pk, content),
        "stale": job.revision != study.revision,
    }
