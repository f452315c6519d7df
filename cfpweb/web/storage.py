"""Whether the disk and the database can still be written, and whether an error came from their being full."""

import errno
import sqlite3
import tempfile
from collections.abc import Iterator
from pathlib import Path

from django.conf import settings
from django.db import OperationalError, ProgrammingError, connection, transaction

from cfpweb.datadir import is_full, probe_writing

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_POSTGRESQL_DISK_FULL = "53100"
# It matches no row, but needs the right to write.
_EMPTY_WRITE = "UPDATE django_migrations SET name = name WHERE id < 0"


def folder_state(folder: Path) -> str:
    """One of "ok", "full" and "unwritable"."""
    try:
        if is_full(folder):
            return "full"
        probe_writing(folder)
    except OSError as error:
        return "full" if error.errno in _NO_ROOM else "unwritable"
    return "ok"


def disk_state() -> str:
    """Of the data folder, and of the temporary one, in which uploads wait."""
    state = folder_state(settings.DATA_DIR)
    if state != "ok":
        return state
    try:
        return folder_state(Path(tempfile.gettempdir()))
    except FileNotFoundError:  # Python found none that takes a file.
        return "unwritable"


def _with_causes(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        error = error.__context__


def _sqlite_code(error: BaseException | None) -> int:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF  # Without the part that gives details.


def _says_full(error: BaseException) -> bool:
    if isinstance(error, OSError):
        return error.errno in _NO_ROOM
    if _sqlite_code(error) in (sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN):
        return disk_state() == "full"  # SQLite says no more than this when its side files do not fit.
    return _sqlite_code(error) == sqlite3.SQLITE_FULL or getattr(error, "sqlstate", None) == _POSTGRESQL_DISK_FULL


def is_from_full_disk(error: BaseException | None) -> bool:
    return any(_says_full(each) for each in _with_causes(error))


def _probe_sqlite() -> None:
    with connection.cursor() as cursor:
        (patience,) = cursor.execute("PRAGMA busy_timeout").fetchone()
        cursor.execute("PRAGMA busy_timeout = 0")
        try:
            cursor.execute(_EMPTY_WRITE)
        except OperationalError as error:
            if _sqlite_code(error.__cause__) != sqlite3.SQLITE_BUSY:  # Then another is writing, so it can be done.
                raise
        finally:
            cursor.execute(f"PRAGMA busy_timeout = {patience}")


def _probe_postgresql() -> None:
    with connection.cursor() as cursor:
        cursor.execute(_EMPTY_WRITE)
        try:
            with transaction.atomic():
                # Its disk may be on another host. A new table needs room there, as a new row may not.
                cursor.execute("CREATE TEMPORARY TABLE cfpweb_probe AS SELECT 1")
                transaction.set_rollback(True)
        except ProgrammingError:
            pass  # The role may not make temporary tables, and nothing else needs them.


def probe_database() -> None:
    """Raises django.db.Error unless it can be written. Changes nothing."""
    if connection.vendor == "sqlite":
        _probe_sqlite()
    else:
        _probe_postgresql()
