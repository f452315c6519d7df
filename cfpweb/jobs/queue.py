"""Asking for jobs, and finding them again."""

import logging
from datetime import timedelta
from importlib import import_module

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from cfpweb.jobs import running
from cfpweb.jobs.app import app
from cfpweb.jobs.models import Job
from cfpweb.studies.models import Study

RESEND_AFTER = timedelta(seconds=15)
SILENT_FOR = timedelta(seconds=6 * running.HEARTBEAT_SECONDS)

log = logging.getLogger(__name__)


def _send(job: Job) -> None:
    try:
        for module in app.conf.include:
            import_module(module)
        app.tasks[job.task].delay(job.pk)
    except Exception as error:  # Each broker has errors of its own.
        log.warning("Job %s is saved but could not be sent, and will be sent again: %s", job.pk, error)


def _create(study: Study, **values: object) -> Job:
    job = Job.objects.create(study=study, **values)
    transaction.on_commit(lambda: _send(job))
    return job


@transaction.atomic
def request_calculation(study: Study) -> Job:
    """A job that is waiting, or that has this very revision, serves a second click too."""
    revision = Study.objects.select_for_update().values_list("revision", flat=True).get(pk=study.pk)
    serves = Q(state=Job.State.QUEUED) | Q(revision=revision, state=Job.State.RUNNING)
    return study.jobs.filter(serves, calculation=None).first() or _create(study, revision=revision)


@transaction.atomic
def request_rendering(calculation: Job, form: str, language: str, task: str = "cfpweb.render") -> Job:
    same = {"task": task, "calculation": calculation, "format": form, "language": language}
    existing = Job.objects.filter(**same).exclude(state=Job.State.FAILED).first()
    return existing or _create(calculation.study, revision=calculation.revision, **same)


def latest_attempt(study: Study) -> Job | None:
    return study.jobs.filter(calculation=None).first()


def latest_result(study: Study) -> Job | None:
    return study.jobs.filter(calculation=None, state=Job.State.DONE).order_by("-revision", "-pk").first()


def sweep(*, alone: bool = False) -> None:
    """Takes up the jobs whose message or worker was lost. `alone` says that no other worker can be running one."""
    now = timezone.now()
    for job in Job.objects.filter(state=Job.State.RUNNING, seen_at__lte=now if alone else now - SILENT_FOR):
        running.retry_or_fail(job, "worker lost")
    waiting = Job.objects.filter(state=Job.State.QUEUED)
    for job in (waiting if alone else waiting.filter(seen_at__lte=now - RESEND_AFTER)).order_by("pk"):
        waiting.filter(pk=job.pk).update(seen_at=timezone.now())
        _send(job)
