import shutil
from contextlib import ExitStack

import pytest

from cfpweb import cli
from tests.operations.marks import NEEDS_SERVERS
from tests.processes import cfpweb
from tests.stack import POSTGRES, Stack


@pytest.fixture(scope="session")
def migrated_sqlite(tmp_path_factory):
    folder = tmp_path_factory.mktemp("migrated")
    cfpweb(folder, "manage", "migrate").check_returncode()
    return folder / "data"


def installations(request):
    """On PostgreSQL and Redis where the tests have them, and otherwise on SQLite with the embedded worker."""
    with ExitStack() as made:

        def new(postgres=bool(POSTGRES), migrated=False, **variables):
            """`migrated` spares an SQLite installation the time that its first start takes."""
            if postgres and not POSTGRES:
                pytest.skip(NEEDS_SERVERS)
            folder = request.getfixturevalue("tmp_path_factory").mktemp("installation")
            if migrated and not postgres:
                shutil.copytree(request.getfixturevalue("migrated_sqlite"), folder / "data")
            return made.enter_context(Stack(folder, postgres, **variables))

        yield new


@pytest.fixture
def install(request):
    yield from installations(request)


@pytest.fixture(scope="module")
def install_for_module(request):
    yield from installations(request)


@pytest.fixture
def command(monkeypatch, capsys):
    """Runs a `cfpweb` command in this process, on the tests' own settings. Gives its status and all that it printed."""
    monkeypatch.setattr("django.setup", lambda: None)
    for name in ("DJANGO_SETTINGS_MODULE", "CFPWEB_DEBUG", "PGCONNECT_TIMEOUT"):
        monkeypatch.setenv(name, "5")  # Only so that what the command sets is undone.

    def run(*arguments):
        status = cli.main([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        return status, printed.out + printed.err

    return run
