"""A running installation that holds a large firm's made-up data."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, timedelta
from pathlib import Path

from benchmarks.models import linked_study
from cfpweb import paths
from tests.stack import Browser, Stack

STUDIES, FACTORS, USERS = 2000, 20_000, 50
LONG_TABLE = USERS + 1  # The study after the users' own.


def fill() -> None:
    """Runs inside the installation."""
    from cfpweb.accounts.models import Firm
    from cfpweb.engine import parse_study, read_study
    from cfpweb.factors.library import new_version
    from cfpweb.factors.models import LibraryFactor
    from cfpweb.studies.importing import import_study
    from cfpweb.studies.models import Product, State, Study

    firm, demo = Firm.objects.get(), read_study((paths.FIXTURES / "demo" / "pearl-mask.json").read_bytes())
    for _ in range(USERS):
        import_study(firm, demo)
    long = linked_study(500, 1)
    long["processes"][0]["lines"][0]["amount"] = 1
    row = Study.objects.values().get(pk=import_study(firm, parse_study(long)).pk) | {"id": None}
    clients = [firm.enterprises.create(name=f"虚构企业 {n}") for n in range(400)]
    products = Product.objects.bulk_create(
        Product(enterprise=clients[n % 400], name=f"产品 {n}") for n in range(STUDIES - LONG_TABLE)
    )
    Study.objects.bulk_create(
        Study(**row | {"product_id": each.pk, "state": State.values[n % 5], "due": date.today() + timedelta(n % 90)})
        for n, each in enumerate(products)
    )
    shipped = [entry.data for entry in LibraryFactor.objects.all()]
    copies = (shipped[n % len(shipped)] for n in range(FACTORS))
    made = (new_version(None, firm.pk, data | {"name": f"{data['name']} {n}"}, {}) for n, data in enumerate(copies))
    LibraryFactor.objects.bulk_create(made, batch_size=500)


@contextmanager
def large_firm(postgres: bool) -> Iterator[tuple[Stack, Browser]]:
    with tempfile.TemporaryDirectory() as folder, Stack(Path(folder), postgres, PYTHONPATH=str(Path.cwd())) as stack:
        admin = stack.start().administrator()
        stack.run("manage", "shell", "-c", "from benchmarks.firm import fill; fill()").check_returncode()
        stack.sql("ANALYZE")
        yield stack, admin
