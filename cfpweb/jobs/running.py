"""Runs a job at most once at a time, however often its message arrives."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from django.db import DatabaseError, connection
from django.db.models import F, QuerySet
from django.utils import timezone

from cfpweb import engine
from cfpweb.engine.text import say
from cfpweb.jobs.models import Job

MOST_ATTEMPTS = 3
HEARTBEAT_SECONDS = 10

log = logging.getLogger(__name__)


def _held(job: Job) -> QuerySet[Job]:
    """Empty once the job has been given to another attempt, so that a late one writes nothing."""
    return Job.objects.filter(pk=job.pk, state=Job.State.RUNNING, attempts=job.attempts)


def record(job: Job, **values: Any) -> bool:
    return bool(_held(job).update(seen_at=timezone.now(), **values))


def fail(job: Job, faults: list[engine.Fault]) -> None:
    record(job, state=Job.State.FAILED, faults=[vars(f) | {"cause": f.cause.model_dump()} for f in faults])


def retry_or_fail(job: Job, cause: str) -> None:
    if job.attempts < MOST_ATTEMPTS:
        record(job, state=Job.State.QUEUED, step=Job.Step.WAITING)
    else:
        text = say(
            "It failed %(count)s times (%(cause)s). Try again, or ask your administrator to read the server's log.",
            count=job.attempts,
            cause=cause,
        )
        fail(job, [engine.Fault(text)])


@contextmanager
def _heartbeat(job: Job) -> Iterator[None]:
    stop = threading.Event()

    def beat() -> None:
        while not stop.wait(HEARTBEAT_SECONDS):
            with suppress(DatabaseError):
                record(job)
        connection.close()

    threading.Thread(target=beat, daemon=True).start()
    try:
        yield
    finally:
        stop.set()


def run(job_id: int, work: Callable[[Job], None]) -> None:
    waiting = Job.objects.filter(pk=job_id, state=Job.State.QUEUED)
    claimed = waiting.update(state=Job.State.RUNNING, attempts=F("attempts") + 1, seen_at=timezone.now())
    if not claimed or (job := Job.objects.filter(pk=job_id).first()) is None:
        return
    try:
        with _heartbeat(job):
            work(job)
    except engine.StudyError as error:
        fail(job, error.faults)
    except Exception as error:
        log.exception("Job %s failed", job_id)
        retry_or_fail(job, type(error).__name__)
