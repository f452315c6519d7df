"""Single requests over HTTP to `cfpweb serve`."""

from collections.abc import Callable
from itertools import count
from statistics import median

from benchmarks.firm import LONG_TABLE, large_firm
from benchmarks.measuring import seconds, show, timings


def _measure(postgres: bool) -> None:
    with large_firm(postgres) as (stack, admin):
        root = f"/studies/{LONG_TABLE}/"
        amounts = count(1)
        line = stack.sql(f"SELECT max(id) FROM studies_line WHERE study_id = {LONG_TABLE}")[0][0]
        edit_url = f"{root}lines/{line}/row/edit/"
        form = admin.form(edit_url)
        del form["version"]

        def save() -> None:
            assert "saved-row" in admin.post(edit_url, **form | {"amount": next(amounts)}).text

        def table() -> None:
            assert admin.get(f"{root}tables/3/").text.count('id="line-') == 500

        work: dict[str, Callable[[], object]] = {
            "dashboard with 2,000 studies": lambda: admin.get("/"),
            "searching it": lambda: admin.get("/?q=产品+7"),
            "a 500-row table": table,
            "saving one of its rows": save,
            "searching 20,000 factors": lambda: admin.get("/library/?q=dianli"),
        }
        database = "PostgreSQL" if postgres else "SQLite"
        for name, action in work.items():
            times = timings(action, 21)[1:]  # The first only warms it up.
            show(f"{database}: {name}", seconds(times), median(times) < 0.2)


def main() -> None:
    _measure(postgres=False)
    _measure(postgres=True)
