"""Runs a job at most once at a time, however often its message arrives."""

import logging
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from typing import Any

from django.conf import settings
from django.db import Error, connection
from django.db.models import F, QuerySet
from django.utils import timezone

from cfpweb import engine
from cfpweb.engine.text import Text, say
from cfpweb.jobs.models import Job
from cfpweb.reports import pango
from cfpweb.studies.models import Study
from cfpweb.studies.rule_files import MissingRuleError

MOST_ATTEMPTS = 3
NO_PANGO = say("The server cannot make PDFs, since it lacks the Pango library. Tell your administrator.")

log = logging.getLogger(__name__)


def _this_attempt(job: Job) -> QuerySet[Job]:
    """Empty once the job has been given to another attempt, so that a late one writes nothing."""
    return Job.objects.filter(pk=job.pk, state=Job.State.RUNNING, attempts=job.attempts)


def record(job: Job, **columns: Any) -> bool:
    """Writes these columns with a sign of life, and says whether the job was still this attempt's."""
    return _this_attempt(job).update(seen_at=timezone.now(), **columns) > 0


def fail(job: Job, faults: list[engine.Fault]) -> None:
    stored_faults = [vars(fault) | {"cause": fault.cause.model_dump()} for fault in faults]
    record(job, state=Job.State.FAILED, faults=stored_faults)


def retry_or_fail(job: Job, cause: Text) -> None:
    log.warning("Job %s (%s), attempt %s of %s: %s", job.pk, job.task, job.attempts, MOST_ATTEMPTS, cause.en)
    if job.attempts < MOST_ATTEMPTS:
        record(job, state=Job.State.QUEUED, step=Job.Step.WAITING)
    else:
        text = say(
            "It failed %(count)s times: %(cause)s. Your data are safe. Try again, or ask your administrator to "
            "look for job %(job)s in the server's log.",
            count=job.attempts,
            cause=cause,
            job=job.pk,
        )
        fail(job, [engine.Fault(text)])


def _give_up(job: Job) -> None:
    """Only the end of its process stops a thread. The server, or Celery, then starts another."""
    seconds = f"{settings.JOB_LIMIT.total_seconds():g}"
    log.error("Job %s (%s) is stopped after %s s", job.pk, job.task, seconds)
    text = say("It took longer than the limit of %(seconds)s seconds, and was stopped.", seconds=seconds)
    fail(job, [engine.Fault(text)])
    os._exit(1)


@contextmanager
def _heartbeat(job: Job) -> Iterator[None]:
    stop = threading.Event()
    deadline = timezone.now() + settings.JOB_LIMIT

    def beat() -> None:
        while not stop.wait(settings.JOB_SILENCE.total_seconds() / 6):
            # A connection for each beat, so that one that broke does not silence the rest.
            with suppress(Error), closing(connection):
                if timezone.now() < deadline:
                    record(job)
                else:
                    _give_up(job)

    threading.Thread(target=beat, daemon=True).start()
    try:
        yield
    finally:
        stop.set()


def run(job_id: int, work: Callable[[Job], None]) -> None:
    waiting = Job.objects.filter(pk=job_id, state=Job.State.QUEUED)
    claimed = waiting.update(state=Job.State.RUNNING, attempts=F("attempts") + 1, seen_at=timezone.now())
    if not claimed:
        return
    job = Job.objects.filter(pk=job_id).first()
    if job is None:
        return
    start = time.monotonic()
    try:
        with _heartbeat(job):
            work(job)
    except engine.StudyError as error:
        log.info("Job %s (%s): study %s has %s faults", job_id, job.task, job.study_id, len(error.faults))
        fail(job, error.faults)
    except MissingRuleError as error:
        fail(job, [engine.Fault(say("The product rule “%(key)s” is missing or unreadable.", key=error.key))])
    except (Job.DoesNotExist, Study.DoesNotExist):
        log.info("Job %s (%s) gave way to a newer calculation, or its study is deleted", job_id, job.task)
    except Exception as error:
        log.exception("Job %s failed", job_id)
        if pango.is_its_absence(error):
            fail(job, [engine.Fault(NO_PANGO)])
        else:
            retry_or_fail(job, say("a fault in the program (%(name)s)", name=type(error).__name__))
    else:
        log.info("Job %s (%s) of study %s took %.1f s", job_id, job.task, job.study_id, time.monotonic() - start)
