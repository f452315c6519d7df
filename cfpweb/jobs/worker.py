"""A Celery worker that also sweeps for lost jobs."""

import logging
import threading
import time
from typing import Any

from celery.signals import worker_ready
from django.db import connection

from cfpweb.jobs.app import app
from cfpweb.jobs.queue import sweep

SWEEP_SECONDS = 5

log = logging.getLogger(__name__)


def _keep_sweeping() -> None:
    while True:
        try:
            sweep()
        except Exception:
            log.exception("The sweep failed")
        finally:
            connection.close()
        time.sleep(SWEEP_SECONDS)


def run_worker(arguments: list[str]) -> None:
    @worker_ready.connect(weak=False)
    def start_sweeping(**_: Any) -> None:
        threading.Thread(target=_keep_sweeping, daemon=True).start()

    quiet = ["--without-gossip", "--without-mingle", "--without-heartbeat", "--loglevel=WARNING"]
    app.start(["--quiet", "worker", *quiet, *arguments])
