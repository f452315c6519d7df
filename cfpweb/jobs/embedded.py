"""The worker that the server starts itself: a child process, so that rendering never slows a request.

The child keeps writing to a pipe that only the server reads, and ends when it cannot. It must not wait on its standard
input instead: on Windows, loading NumPy or SciPy then hangs (https://github.com/numpy/numpy/issues/24290).
"""

import logging
import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO

import django
from django.conf import settings
from kombu.transport.sqlalchemy import Transport

from cfpweb.interpreter import collect_less_often, with_room_for_calls
from cfpweb.jobs.app import app

_STANDARD_OUTPUT = 1

log = logging.getLogger(__name__)


def _start_child() -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "cfpweb.jobs.embedded"],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        # These keep Ctrl+C from it: the first on POSIX, and the second on Windows.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def _drain(pipe: IO[bytes]) -> None:
    with pipe:
        while pipe.read(4096):
            pass


def _supervise(stop: threading.Event) -> None:
    while not stop.is_set():
        child = _start_child()
        threading.Thread(target=_drain, args=(child.stdout,), daemon=True).start()
        while child.poll() is None and not stop.is_set():
            stop.wait(0.2)
        child.kill()
        child.wait()
        if not stop.is_set():
            log.warning("The worker ended with code %s; starting another", child.returncode)
        stop.wait(1)


@contextmanager
def embedded_worker() -> Iterator[None]:
    """Keeps one running, and starts another if it dies."""
    settings.BROKER_FILE.unlink(missing_ok=True)  # Old messages; the jobs themselves are in the database.
    with app.connection_for_write() as broker:  # Makes the broker's tables before two processes race to.
        app.amqp.queues["celery"](broker.default_channel).declare()
    stop = threading.Event()
    supervisor = threading.Thread(target=_supervise, args=(stop,), daemon=True)
    supervisor.start()
    try:
        yield
    finally:
        stop.set()
        supervisor.join()


def _end_with_the_server() -> None:
    with suppress(OSError):  # The pipe breaks when the server is gone, even if it was killed.
        while True:
            os.write(_STANDARD_OUTPUT, b".")
            time.sleep(0.25)
    os._exit(0)


@with_room_for_calls
def main() -> None:
    collect_less_often()
    threading.Thread(target=_end_with_the_server, daemon=True).start()
    Transport.polling_interval = 0.15  # As an option, kombu would pass it on to SQLAlchemy.
    django.setup()
    from cfpweb.jobs.queue import sweep
    from cfpweb.jobs.worker import run_worker

    sweep(alone=True)
    run_worker(["--pool=solo"])


if __name__ == "__main__":
    main()
