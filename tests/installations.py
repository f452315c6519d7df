"""Fixtures that give installations of real processes."""

from contextlib import ExitStack
from functools import cache

import pytest

from tests.operations.marks import NEEDS_SERVERS
from tests.stack import POSTGRES, Stack


@pytest.fixture(scope="session")
def migrated_template(tmp_path_factory):
    """One on each kind of database, with its tables and nothing else."""
    with ExitStack() as made:

        @cache
        def template(postgres):
            stack = made.enter_context(Stack(tmp_path_factory.mktemp("template"), postgres))
            stack.run("manage", "migrate", "--skip-checks").check_returncode()
            return stack

        yield template


def installations(tmp_path_factory, migrated_template):
    """On PostgreSQL and Redis where the tests have them, and otherwise on SQLite with the embedded worker."""
    with ExitStack() as made:

        def new(postgres=bool(POSTGRES), migrated=False, **variables):
            """`migrated` spares an installation the time that its first start takes."""
            if postgres and not POSTGRES:
                pytest.skip(NEEDS_SERVERS)
            template = migrated_template(postgres) if migrated else None
            return made.enter_context(Stack(tmp_path_factory.mktemp("installation"), postgres, template, **variables))

        yield new


@pytest.fixture
def install(tmp_path_factory, migrated_template):
    yield from installations(tmp_path_factory, migrated_template)


@pytest.fixture(scope="module")
def install_for_module(tmp_path_factory, migrated_template):
    yield from installations(tmp_path_factory, migrated_template)


@pytest.fixture(scope="session")
def shared_server(tmp_path_factory, migrated_template):
    with Stack(tmp_path_factory.mktemp("shared"), False, migrated_template(False)) as stack:
        yield stack.start()


@pytest.fixture
def server(request, install, migrated_template):
    """A running site that has no firm yet. Its log must stay clean."""
    if POSTGRES:
        stack = install(migrated=True).start()
    else:
        stack = request.getfixturevalue("shared_server")
        worker = stack.job_process()
        worker.resume()
        request.addfinalizer(worker.suspend)  # It would poll its broker all through the other tests.
        stack.empty_like(migrated_template(False))
    yield stack
    stack.assert_clean_log()
