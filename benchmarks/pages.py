"""Single requests over HTTP to `cfpweb serve`."""

from collections.abc import Callable
from itertools import count
from statistics import median

from benchmarks.firm import LONG_TABLE, large_firm
from benchmarks.measuring import seconds, show, timings


def _measure(postgres: bool) -> None:
    with large_firm(postgres) as (stack, admin):
        root, amounts = f"/studies/{LONG_TABLE}/", count(1)
        line = stack.sql(f"SELECT max(id) FROM studies_line WHERE study_id = {LONG_TABLE}")[0][0]
        form = admin.form(edit := f"{root}lines/{line}/row/edit/")
        del form["version"]

        def save() -> None:
            assert "saved-row" in admin.post(edit, **form | {"amount": next(amounts)}).text

        def table() -> None:
            assert admin.get(f"{root}tables/3/").text.count('id="line-') == 500

        work: dict[str, Callable[[], object]] = {
            "dashboard with 2,000 studies": lambda: admin.get("/"),
            "searching it": lambda: admin.get("/?q=产品+7"),
            "a 500-row table": table,
            "saving one of its rows": save,
            "searching 20,000 factors": lambda: admin.get("/library/?q=dianli"),
        }
        for name, act in work.items():
            took = timings(act, 21)[1:]
            show(f"{'PostgreSQL' if postgres else 'SQLite'}: {name}", seconds(took), median(took) < 0.2)


def main() -> None:
    _measure(postgres=False)
    _measure(postgres=True)
