"""A Celery worker that also sweeps for lost jobs, and purges expired logins."""

import logging
import os
import socket
import threading
import time
import warnings
from collections.abc import Callable
from datetime import timedelta
from importlib import import_module
from typing import Any

from celery.signals import worker_ready
from celery.worker.control import inspect_command
from django.conf import settings
from django.db import connection

from cfpweb.accounts.logins import purge_expired
from cfpweb.jobs.app import app
from cfpweb.jobs.queue import broker_answers, sweep
from cfpweb.reports import pango

PURGE_EVERY = timedelta(hours=1)

log = logging.getLogger(__name__)


def _repeat(chore: Callable[[], None], pause: timedelta) -> None:
    while True:
        try:
            chore()
        except Exception:
            log.exception("The worker's %s failed", chore.__name__)
        finally:
            connection.close()
        time.sleep(pause.total_seconds())


def _start_chores(**_: Any) -> None:
    log.info("The worker is ready")
    threading.Thread(target=_repeat, args=(sweep, settings.JOB_SILENCE / 6), daemon=True).start()
    threading.Thread(target=_repeat, args=(purge_expired, PURGE_EVERY), daemon=True).start()


def _load_pdf_library() -> None:
    """Now, so that the first report does not wait for it."""
    try:
        import_module("cfpweb.reports.pdf")
    except OSError:
        log.error("The worker cannot load Pango, so it makes no PDF. `cfpweb doctor` says how to get it.")


def run_worker(arguments: list[str]) -> None:
    worker_ready.connect(_start_chores)
    if hasattr(os, "nice"):
        os.nice(10)  # On a shared host, pages go before reports.
    warnings.filterwarnings("ignore", "You're running the worker with superuser")  # The user chose who serves.
    _load_pdf_library()
    quiet = ["--without-gossip", "--without-mingle", "--without-heartbeat", "--loglevel=WARNING"]
    # Django's checks would load every view, and a worker uses none.
    app.start(["--quiet", "--skip-checks", "worker", *quiet, *arguments])


def pool_arguments(concurrency: int) -> list[str]:
    if hasattr(os, "fork"):
        return [f"--concurrency={concurrency}"]
    # Windows. One thread, since drawing is not safe in two; and not `solo`, which answers no ping during a job.
    log.info("On this system a worker runs one job at a time. Start several for more.")
    return ["--pool=threads", "--concurrency=1"]


def name(pid: int | str) -> str:
    """Unique, so that several can run on one host."""
    return f"cfpweb-{pid}@{socket.gethostname()}"


def one_answers(pattern: str = "*") -> bool:
    return broker_answers() and bool(app.control.ping(timeout=5, limit=1, pattern=pattern, matcher="glob"))


def one_answers_here() -> bool:
    return one_answers(name("*"))


@inspect_command()
def lacks_pango(_state: object) -> bool:
    """Each worker's answer to `those_without_pango`."""
    return pango.is_missing()


def those_without_pango() -> list[str]:
    """They may be on other hosts, so each is asked."""
    names = []
    for reply in app.control.broadcast(lacks_pango.__name__, reply=True, timeout=2):
        # A worker of release 0.1.0 answers with an error.
        names += [worker for worker, answer in reply.items() if answer is True]
    return sorted(names)
