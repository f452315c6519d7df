"""A Celery worker that also sweeps for lost jobs."""

import logging
import os
import socket
import threading
import time
import warnings
from contextlib import suppress
from importlib import import_module
from typing import Any

from celery.signals import worker_ready
from django.conf import settings
from django.db import connection

from cfpweb.jobs.app import app
from cfpweb.jobs.queue import broker_answers, sweep

log = logging.getLogger(__name__)


def _keep_sweeping() -> None:
    while True:
        try:
            sweep()
        except Exception:
            log.exception("The sweep failed")
        finally:
            connection.close()
        time.sleep(settings.JOB_SILENCE.total_seconds() / 6)


def run_worker(arguments: list[str]) -> None:
    @worker_ready.connect(weak=False)
    def start_sweeping(**_: Any) -> None:
        log.info("The worker is ready")
        threading.Thread(target=_keep_sweeping, daemon=True).start()

    if hasattr(os, "nice"):
        os.nice(10)  # On a shared host, pages go before reports.
    warnings.filterwarnings("ignore", "You're running the worker with superuser")  # The user chose who serves.
    with suppress(OSError):  # Without Pango it can still calculate.
        import_module("cfpweb.reports.pdf")  # Now, so that the first report does not wait for it.
    quiet = ["--without-gossip", "--without-mingle", "--without-heartbeat", "--loglevel=WARNING"]
    app.start(["--quiet", "worker", *quiet, *arguments])


def name(pid: int | str) -> str:
    """Unique, so that several can run on one host."""
    return f"cfpweb-{pid}@{socket.gethostname()}"


def one_answers_here() -> bool:
    return broker_answers() and bool(app.control.ping(timeout=5, limit=1, pattern=name("*"), matcher="glob"))
