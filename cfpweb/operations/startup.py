"""What every command that opens the database does first."""

import atexit
import os
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

import django
from django.conf import settings
from django.core.management import call_command
from django.db import connection, connections
from filelock import FileLock

from cfpweb.datadir import create_data_dir, data_dir

HOW_TO_INSTALL = "Check CFPWEB_DATA_DIR and DATABASE_URL. For a new installation, run `cfpweb serve`."
_MIGRATION_LOCK = 14067


class RefusalError(Exception):
    """Says why a command does nothing."""


def start_django() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "cfpweb.settings"
    os.environ["CFPWEB_DEBUG"] = "0"
    django.setup()
    atexit.register(connections.close_all)  # SQLite then moves its log into the database's own file.


def _lacks_database_file() -> bool:
    """Asked before connecting, which would create it."""
    if connection.vendor != "sqlite" or connection.connection is not None:
        return False
    return not Path(connection.settings_dict["NAME"]).is_file()


def has_tables() -> bool:
    return not _lacks_database_file() and "accounts_firm" in connection.introspection.table_names()


def has_firm() -> bool:
    from cfpweb.accounts.models import Firm

    return has_tables() and Firm.objects.exists()


def _no_installation() -> RefusalError:
    return RefusalError(f"There is no installation with the data folder {settings.DATA_DIR}. {HOW_TO_INSTALL}")


def require_database_file() -> None:
    if _lacks_database_file():
        raise _no_installation()


def require_tables() -> None:
    if not settings.DATA_DIR.is_dir() or not has_tables():
        raise _no_installation()


def require_firm() -> None:
    if not settings.DATA_DIR.is_dir() or not has_firm():
        raise _no_installation()


def sole_use() -> AbstractContextManager[object]:
    """Of the data folder, which it creates, unless Redis lets several servers share it."""
    folder = create_data_dir()
    if settings.REDIS_URL:
        return nullcontext()
    return FileLock(folder / "server.lock", timeout=0)


def migrate() -> None:
    """Servers that start together take turns."""
    with FileLock(data_dir() / "migrate.lock"):
        try:
            if connection.vendor == "postgresql":  # They may be on several hosts.
                connection.cursor().execute("SELECT pg_advisory_lock(%s)", [_MIGRATION_LOCK])
            call_command("migrate", verbosity=0, interactive=False)
        finally:
            connection.close()
