"""What every command that opens the database does first."""

import os
from contextlib import AbstractContextManager, nullcontext

import django
from django.core.management import call_command
from django.db import connection
from filelock import FileLock

from cfpweb.datadir import data_dir

_MIGRATION_LOCK = 14067


class RefusalError(Exception):
    """Says why a command does nothing."""


def start_django() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "cfpweb.settings"
    os.environ["CFPWEB_DEBUG"] = "0"
    django.setup()


def sole_use() -> AbstractContextManager[object]:
    """Of the data folder, unless Redis lets several servers share it."""
    return nullcontext() if os.environ.get("REDIS_URL") else FileLock(data_dir() / "server.lock", timeout=0)


def migrate() -> None:
    """Servers that start together take turns."""
    with FileLock(data_dir() / "migrate.lock"):
        try:
            if connection.vendor == "postgresql":  # They may be on several hosts.
                connection.cursor().execute("SELECT pg_advisory_lock(%s)", [_MIGRATION_LOCK])
            call_command("migrate", verbosity=0, interactive=False)
        finally:
            connection.close()
