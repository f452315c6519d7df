"""Which tests run again on PostgreSQL, and in what order tests start."""

import pytest

DATABASE_FIXTURES = {"django_db_setup", "db", "transactional_db", "live_server", "install", "install_for_module"}
PROCESS_FIXTURES = {"install", "install_for_module"}


def depends_on_the_database(test):
    """It errs towards yes. pytest-django refuses the database to a test that has not asked for it."""
    if test.get_closest_marker("first_pass_only"):
        return False
    return bool(
        DATABASE_FIXTURES.intersection(test.fixturenames)
        or test.get_closest_marker("django_db")
        or test.get_closest_marker("skipif")  # The first pass may have skipped it.
        or {"POSTGRES", "site"}.intersection(vars(test.module))  # It starts servers of its own.
    )


def longest_first(tests):
    """By file: browsers, servers, reports, and the rest. So the workers end on short ones, and together."""
    with_servers = {
        test.path for test in tests if PROCESS_FIXTURES.intersection(test.fixturenames) or "site" in vars(test.module)
    }

    def place(test):
        if test.path.parent.name == "browser":
            return 0
        if test.path in with_servers:
            return 1
        if test.path.parent.name == "reports":
            return 2
        return 3

    return sorted(tests, key=place)


def first_again_on_postgres(first, *others):
    """A test's cases, where all of them make the same queries."""
    return [first, *(pytest.param(case, marks=pytest.mark.first_pass_only) for case in others)]
