"""A running installation that holds a large firm's made-up data."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, timedelta
from pathlib import Path

from benchmarks.models import linked_study
from cfpweb import paths
from tests.stack import Browser, Stack

STUDIES = 2000
FACTORS = 20_000
USERS = 50
LONG_TABLE = USERS + 1  # The study after the users' own.


def fill() -> None:
    """Runs inside the installation."""
    from cfpweb.accounts.models import Firm
    from cfpweb.engine import parse_study, read_study
    from cfpweb.factors.library import new_version
    from cfpweb.factors.models import LibraryFactor
    from cfpweb.studies.importing import import_study
    from cfpweb.studies.models import Product, State, Study

    firm = Firm.objects.get()
    demo = read_study((paths.FIXTURES / "demo" / "pearl-mask.json").read_bytes())
    for _ in range(USERS):
        import_study(firm, demo)
    long_document = linked_study(500, 1)
    long_document["processes"][0]["lines"][0]["amount"] = 1
    long_study = import_study(firm, parse_study(long_document))
    columns = Study.objects.values().get(pk=long_study.pk) | {"id": None}
    del columns["uuid"]
    clients = [firm.enterprises.create(name=f"虚构企业 {n}") for n in range(400)]
    products = Product.objects.bulk_create(
        Product(enterprise=clients[n % 400], name=f"产品 {n}") for n in range(STUDIES - LONG_TABLE)
    )
    studies = []
    for n, product in enumerate(products):
        differences = {"product_id": product.pk, "state": State.values[n % 5], "due": date.today() + timedelta(n % 90)}
        studies.append(Study(**columns | differences))
    Study.objects.bulk_create(studies)
    shipped = [entry.data for entry in LibraryFactor.objects.all()]
    factors = []
    for n in range(FACTORS):
        data = shipped[n % len(shipped)]
        factors.append(new_version(None, firm.pk, data | {"name": f"{data['name']} {n}"}, {}))
    LibraryFactor.objects.bulk_create(factors, batch_size=500)


@contextmanager
def large_firm(postgres: bool) -> Iterator[tuple[Stack, Browser]]:
    with tempfile.TemporaryDirectory() as folder, Stack(Path(folder), postgres, PYTHONPATH=str(Path.cwd())) as stack:
        admin = stack.start().administrator()
        stack.run("manage", "shell", "-c", "from benchmarks.firm import fill; fill()").check_returncode()
        stack.sql("ANALYZE")
        yield stack, admin
