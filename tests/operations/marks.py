import pytest

from tests.stack import POSTGRES

NEEDS_SERVERS = "needs PostgreSQL and Redis: run scripts/with-postgres scripts/test"

needs_postgres = pytest.mark.skipif(not POSTGRES, reason=NEEDS_SERVERS)
not_again_on_postgres = pytest.mark.skipif(bool(POSTGRES), reason="uses no PostgreSQL: scripts/test runs it")
