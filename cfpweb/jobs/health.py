"""For a load balancer or a monitor."""

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import Error
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache

from cfpweb.jobs import queue
from cfpweb.jobs.models import Job


@login_not_required
@never_cache
def health(request: HttpRequest) -> JsonResponse:
    """Stalled jobs do not make it 503: the site itself works, and a worker may be waiting for it to start."""
    try:
        stalled = any(job.is_stalled for job in Job.objects.filter(state__in=Job.ACTIVE))
        parts = {"database": "ok", "jobs": "stalled" if stalled else "ok"}
    except Error:
        parts = {"database": "down"}
    if settings.REDIS_URL:
        parts["redis"] = "ok" if queue.broker_answers() else "down"
    down = "down" in parts.values()
    return JsonResponse({"status": "down" if down else "ok"} | parts, status=503 if down else 200)
