"""Asking for jobs, and finding them again."""

import logging
from importlib import import_module

from django.conf import settings
from django.db import transaction
from django.db.models import Q
from django.utils import timezone
from kombu import Connection

from cfpweb.engine.text import say
from cfpweb.jobs import running
from cfpweb.jobs.app import app
from cfpweb.jobs.models import Job
from cfpweb.studies.models import Study

log = logging.getLogger(__name__)


def _broker() -> Connection:
    """A new connection that is tried once: Celery's pooled one keeps retrying while a request waits."""
    return app.connection_for_write(transport_options={"max_retries": 0})


def broker_answers() -> bool:
    try:
        with _broker() as broker:
            broker.connect()
    except Exception:  # Each broker has errors of its own.
        return False
    return True


def _send(job: Job) -> bool:
    try:
        for module in app.conf.include:
            import_module(module)
        with _broker() as broker:
            app.tasks[job.task].apply_async([job.pk], connection=broker)
    except Exception as error:
        log.warning("Job %s is saved but could not be sent, and will be sent again: %s", job.pk, error)
        return False
    return True


def _enqueue(job: Job) -> Job:
    job.save()
    transaction.on_commit(lambda: _send(job))
    return job


@transaction.atomic
def request_calculation(study: Study) -> Job:
    """A job that is waiting, or that has this very revision, serves a second click too."""
    revision = Study.objects.select_for_update().values_list("revision", flat=True).get(pk=study.pk)
    serves = Q(state=Job.State.QUEUED) | Q(revision=revision, state=Job.State.RUNNING)
    existing = study.jobs.filter(serves, calculation=None).first()
    if existing:
        return existing
    return _enqueue(Job(study=study, revision=revision))


@transaction.atomic
def request_rendering(calculation: Job, file_format: str, language: str, task: str = "cfpweb.render") -> Job:
    Study.objects.select_for_update().values_list("pk").get(pk=calculation.study_id)  # Two clicks take turns.
    same_file = Job.objects.filter(task=task, calculation=calculation, format=file_format, language=language)
    existing = same_file.exclude(state=Job.State.FAILED).first()
    if existing:
        return existing
    job = Job(
        study=calculation.study,
        revision=calculation.revision,
        task=task,
        calculation=calculation,
        format=file_format,
        language=language,
    )
    return _enqueue(job)


def latest_attempt(study: Study) -> Job | None:
    return study.jobs.filter(calculation=None).first()


def latest_result(study: Study) -> Job | None:
    done = Job.objects.whole().filter(study=study, calculation=None, state=Job.State.DONE)
    return done.order_by("-revision", "-pk").first()


def reload_if_just_calculated(study: Study, job: Job | None) -> bool:
    """Whether the calculation ended after `study` was read. If so, that is read again."""
    if job is None or job.state != Job.State.DONE or job.revision == study.result_revision:
        return False
    study.refresh_from_db()
    return job.revision == study.result_revision


def sweep(*, alone: bool = False) -> None:
    """Takes up the jobs whose message or worker was lost. `alone` says that no other worker can be running one."""
    now = timezone.now()
    interrupted = Job.objects.filter(state=Job.State.RUNNING)
    waiting = Job.objects.filter(state=Job.State.QUEUED)
    if not alone:
        interrupted = interrupted.filter(seen_at__lte=now - settings.JOB_SILENCE)
        waiting = waiting.filter(seen_at__lte=now - settings.JOB_SILENCE / 3)
    for job in interrupted:
        running.retry_or_fail(job, say("the worker stopped, perhaps for lack of memory"))
    for job in waiting.order_by("pk"):
        if not _send(job):
            break
        waiting.filter(pk=job.pk).update(seen_at=timezone.now())
