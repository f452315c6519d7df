"""The worker that the server starts itself: a child process, so that rendering never slows a request."""

import logging
import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import django
from django.conf import settings
from kombu.transport.sqlalchemy import Transport

from cfpweb.jobs.app import app

log = logging.getLogger(__name__)


@contextmanager
def embedded_worker() -> Iterator[None]:
    """Keeps one running, and starts another if it dies."""
    settings.BROKER_FILE.unlink(missing_ok=True)  # Old messages; the jobs themselves are in the database.
    with app.connection_for_write() as broker:  # Makes the broker's tables before two processes race to.
        app.amqp.queues["celery"](broker.default_channel).declare()
    stop = threading.Event()

    def supervise() -> None:
        while not stop.is_set():
            # Its own session keeps Ctrl+C from it; it ends when its standard input closes.
            command = [sys.executable, "-P", "-m", "cfpweb.jobs.embedded"]
            with subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True) as child:
                while child.poll() is None and not stop.wait(0.5):
                    pass
                child.kill()
            if not stop.is_set():
                log.warning("The worker ended with code %s; starting another", child.returncode)
            stop.wait(1)

    supervisor = threading.Thread(target=supervise, daemon=True)
    supervisor.start()
    try:
        yield
    finally:
        stop.set()
        supervisor.join()


def _end_with_the_server() -> None:
    os.read(sys.stdin.fileno(), 1)  # Returns when the server is gone, even if it was killed.
    os._exit(0)


def main() -> None:
    threading.Thread(target=_end_with_the_server, daemon=True).start()
    Transport.polling_interval = 0.15  # As an option, kombu would pass it on to SQLAlchemy.
    django.setup()
    from cfpweb.jobs.queue import sweep
    from cfpweb.jobs.worker import run_worker

    sweep(alone=True)
    run_worker(["--pool=solo"])


if __name__ == "__main__":
    main()
