import gc

import pytest
from _pytest import runner
from django.urls import resolve
from django.utils import translation

from cfpweb.accounts.models import Firm, User
from cfpweb.engine import parse_study
from cfpweb.interpreter import with_room_for_calls
from cfpweb.studies.importing import import_study
from cfpweb.studies.models import Study
from tests.selection import depends_on_the_database, longest_first
from tests.stack import POSTGRES, SECOND_PASS
from tests.visitor import Visitor

pytest_plugins = ["tests.installations"]


def pytest_configure():
    if SECOND_PASS and not POSTGRES:
        raise pytest.UsageError("CFPWEB_TEST_SECOND_PASS needs PostgreSQL: run it under scripts/with-postgres.")
    gc.set_threshold(50_000, 20, 100)  # At the default, the collector takes a sixth of the time.


@pytest.hookimpl(trylast=True)  # After pytest-django has ordered them.
def pytest_collection_modifyitems(config, items):
    if SECOND_PASS:
        config.hook.pytest_deselected(items=[test for test in items if not depends_on_the_database(test)])
        items[:] = filter(depends_on_the_database, items)
    items[:] = longest_first(items)


def pytest_collection_finish():
    gc.freeze()  # What is loaded by now stays to the end.


@with_room_for_calls
def pytest_runtest_protocol(item, nextitem):
    return runner.pytest_runtest_protocol(item, nextitem)


@pytest.fixture(autouse=True)
def in_english():
    with translation.override("en"):
        yield


@pytest.fixture
def firm(db):
    return Firm.objects.create(name="Our firm")


@pytest.fixture
def visitor(firm, django_capture_on_commit_callbacks):
    def log_in(role, firm=firm, enterprise=None):
        user = User.objects.create_user(f"{role}-{User.objects.count()}", firm=firm, role=role, enterprise=enterprise)
        return Visitor(user, django_capture_on_commit_callbacks)

    return log_in


@pytest.fixture
def consultant(visitor):
    return visitor("consultant")


@pytest.fixture
def stored(firm):
    return lambda data, firm=firm: import_study(firm, parse_study(data))


@pytest.fixture
def quick_pdf(monkeypatch):
    """For tests about what is done with an issued PDF, not about what it says."""
    monkeypatch.setattr("cfpweb.reports.pdf.render_pdf", lambda document: f"%PDF {document.cover}".encode())


@pytest.fixture
def clerk_of(visitor):
    return lambda study: visitor("clerk", enterprise=study.product.enterprise)


@pytest.fixture
def start(consultant, firm):
    """Starts a study as a consultant does."""

    def new_study(rule, unit=""):
        typed = {"enterprise_name": "Plant", "product": "Thing", "rule": rule, "functional_unit.unit": unit}
        period = {"period.start": "2025-01-01", "period.end": "2025-12-31", "assessment_year": "2026"}
        redirect = consultant.submit(consultant.get("/studies/new/"), typed | period, follow=False)
        return Study.objects.get(pk=resolve(redirect.url).kwargs["study_id"])

    return new_study
