import pytest

from tests.stack import POSTGRES, Stack

NEEDS_SERVERS = "needs PostgreSQL and Redis: run scripts/with-postgres scripts/test"


@pytest.fixture
def install(tmp_path):
    """On PostgreSQL and Redis where the tests have them, and otherwise on SQLite with the embedded worker."""
    made = []

    def new(postgres=bool(POSTGRES), **variables):
        if postgres and not POSTGRES:
            pytest.skip(NEEDS_SERVERS)
        made.append(Stack(tmp_path / str(len(made)), postgres, **variables))
        return made[-1]

    yield new
    for stack in made:
        stack.close()
