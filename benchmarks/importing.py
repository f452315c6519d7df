"""A CSV of 5,000 rows, imported over HTTP into `cfpweb serve`: added, changed, and both undone."""

import json
import tempfile
import time
from collections import defaultdict
from pathlib import Path
from statistics import median

from benchmarks.measuring import seconds, show
from benchmarks.models import linked_study
from tests.stack import POSTGRES, Browser, Stack

ROWS = 5000
RUNS = 5


def _ledger(amount: int) -> bytes:
    rows = (f"聚乙烯薄膜 {n},{amount + n},kg,浙江湖州" for n in range(ROWS))
    return "\n".join(["物料名称,年消耗量,单位,产地", *rows]).encode()


def _timed_post(browser: Browser, url: str, data: dict[str, str]) -> float:
    """Without the page that it leads to."""
    start = time.perf_counter()
    headers = {"X-CSRFToken": browser.session.cookies["csrftoken"]}
    response = browser.session.post(url, data, headers=headers, allow_redirects=False)
    assert response.status_code == 302
    return time.perf_counter() - start


def _measure(postgres: bool) -> None:
    took = defaultdict(list)
    with tempfile.TemporaryDirectory() as folder, Stack(Path(folder), postgres) as stack:
        admin = stack.start().administrator()
        for _run in range(RUNS):
            root = admin.import_study(json.dumps(linked_study(10, 1)).encode())
            for what, amount in (("adding", 1), ("changing", 2)):
                url = admin.post(f"{root}uploads/?table=3", files={"file": ("ledger.csv", _ledger(amount))}).url
                took[what].append(_timed_post(admin, url, admin.form(url) | {"save": ""}))
            last = stack.sql("SELECT max(id) FROM sheets_import")[0][0]
            for what, number in (("undoing the change of", last), ("undoing the adding of", last - 1)):
                took[what].append(_timed_post(admin, f"{stack.url}{root}imports/{number}/undo/", {}))
        assert stack.sql("SELECT count(*) FROM sheets_import WHERE undone") == [(2 * RUNS,)]
    database = "PostgreSQL" if postgres else "SQLite"
    for what, times in took.items():
        show(f"{database}: {what} {ROWS:,} rows", seconds(times), median(times) < 2)


def main() -> None:
    _measure(postgres=False)
    if POSTGRES:
        _measure(postgres=True)
