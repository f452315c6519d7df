"""For a load balancer or a monitor."""

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import Error
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache

from cfpweb.jobs import queue
from cfpweb.jobs.models import Job
from cfpweb.web.storage import disk_state, probe_database


def jobs_are_stalled() -> bool:
    return any(job.is_stalled for job in Job.objects.filter(state__in=Job.ACTIVE))


def _database_and_jobs() -> dict[str, str]:
    try:
        jobs = "stalled" if jobs_are_stalled() else "ok"
    except Error:
        return {"database": "down"}
    try:
        probe_database()
    except Error:
        return {"database": "unwritable", "jobs": jobs}
    return {"database": "ok", "jobs": jobs}


@login_not_required
@never_cache
def health(request: HttpRequest) -> JsonResponse:
    """Stalled jobs do not make it 503: the site itself works, and a worker may be waiting for it to start."""
    parts = _database_and_jobs()
    if settings.REDIS_URL:
        parts["redis"] = "ok" if queue.broker_answers() else "down"
    disk = disk_state()
    if disk != "ok":  # Left out otherwise, since a monitor may compare a sound answer whole.
        parts["disk"] = disk
    if all(state in ("ok", "stalled") for state in parts.values()):
        return JsonResponse({"status": "ok"} | parts)
    return JsonResponse({"status": "down"} | parts, status=503)
