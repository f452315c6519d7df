"""A full disk, however it shows, gives a page that says so, fails the health check, and leaves no half-written file."""

import errno
import sqlite3
from types import SimpleNamespace
from unittest.mock import Mock

import psycopg
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import OperationalError, connection
from django.test import Client

from cfpweb import datadir
from tests.visitor import text

NO_SPACE = OSError(errno.ENOSPC, "No space left on device")


def sqlite_error(code):
    error = sqlite3.OperationalError("failed")
    error.sqlite_errorcode = code
    return error


def failing_with(error):
    def fail(*_, **__):
        try:
            raise error
        except (sqlite3.Error, psycopg.Error) as cause:
            raise OperationalError from cause  # As Django wraps them.

    return fail


def fill(monkeypatch, is_chosen=lambda folder: True):
    monkeypatch.setattr("shutil.disk_usage", lambda folder: SimpleNamespace(free=0 if is_chosen(folder) else 2**40))


@pytest.fixture
def log_in(consultant):
    consultant.user.set_password("plum-river-42")
    consultant.user.save()
    client = Client(raise_request_exception=False, headers={"accept-language": "zh"})
    return lambda: client.post("/login/", {"username": consultant.user.username, "password": "plum-river-42"})


def test_a_failed_write_keeps_the_old_file_and_leaves_no_other(tmp_path, monkeypatch):
    file = tmp_path / "evidence" / "bill"
    datadir.write_whole(file, b"old")
    monkeypatch.setattr("os.fsync", Mock(side_effect=NO_SPACE))
    with pytest.raises(OSError, match="No space"):
        datadir.write_whole(file, b"new")
    assert (list(file.parent.iterdir()), file.read_bytes()) == ([file], b"old")


@pytest.mark.parametrize("error", [NO_SPACE, sqlite_error(sqlite3.SQLITE_FULL), psycopg.errors.DiskFull()], ids=repr)
@pytest.mark.parametrize(
    "place",
    [
        "cfpweb.accounts.first_start.pending",  # In the view.
        "django.contrib.sessions.models.Session._do_update",  # As the session is saved, after the view.
        "django.middleware.common.CommonMiddleware.process_request",
    ],
)
def test_a_login_gets_the_page_wherever_the_error_comes_from(error, place, log_in, monkeypatch):
    monkeypatch.setattr(place, failing_with(error))
    page = log_in()
    assert (page.status_code, "磁盘已满" in text(page)) == (507, True)


def test_sqlites_vague_error_counts_only_when_the_disk_is_full(log_in, monkeypatch):
    monkeypatch.setattr("cfpweb.accounts.first_start.pending", failing_with(sqlite_error(sqlite3.SQLITE_IOERR_SHMSIZE)))
    assert log_in().status_code == 500
    fill(monkeypatch)
    assert log_in().status_code == 507


def test_an_upload_that_django_cannot_spool(consultant, settings, monkeypatch):
    settings.FILE_UPLOAD_MAX_MEMORY_SIZE = 0
    handler = "django.core.files.uploadhandler.TemporaryFileUploadHandler"
    monkeypatch.setattr(f"{handler}.receive_data_chunk", Mock(side_effect=NO_SPACE))
    consultant.client.raise_request_exception = False
    page = consultant.post("/studies/import/", {"file": SimpleUploadedFile("study.json", b"{}")})
    assert (page.status_code, "The disk is full" in text(page)) == (507, True)


@pytest.mark.parametrize("data_folder_is_full", [True, False], ids=["data folder", "temporary folder"])
def test_health_fails_on_a_full_folder(data_folder_is_full, db, settings, monkeypatch):
    fill(monkeypatch, lambda folder: (folder == settings.DATA_DIR) == data_folder_is_full)
    answer = Client().get("/health/")
    assert answer.status_code == 503
    assert answer.json() == {"status": "down", "database": "ok", "jobs": "ok", "disk": "full"}


def test_health_answers_a_logged_in_browser_when_the_database_does_not(consultant, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("django.db.backends.utils.CursorWrapper.execute", Mock(side_effect=OperationalError))
        answer = consultant.get("/health/")
    assert (answer.status_code, answer.json()["database"]) == (503, "down")


def test_health_fails_on_a_quota_that_free_space_does_not_show(db, monkeypatch):
    monkeypatch.setattr("tempfile.TemporaryFile", Mock(side_effect=OSError(errno.EDQUOT, "Disk quota exceeded")))
    assert Client().get("/health/").json()["disk"] == "full"


def test_health_fails_on_a_database_that_cannot_be_written(db):
    on_sqlite = connection.vendor == "sqlite"
    connection.cursor().execute("PRAGMA query_only = 1" if on_sqlite else "SET TRANSACTION READ ONLY")
    answer = Client().get("/health/")
    if on_sqlite:
        connection.cursor().execute("PRAGMA query_only = 0")
    else:
        connection.needs_rollback = True
    assert (answer.status_code, answer.json()) == (503, {"status": "down", "database": "unwritable", "jobs": "ok"})
