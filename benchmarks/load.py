"""Fifty people for a minute on PostgreSQL and two web servers, while the worker renders reports without a pause."""

import random
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import requests

from benchmarks.firm import USERS, large_firm
from benchmarks.measuring import show
from tests.stack import Browser, Stack, until

SECONDS = 60
PAUSES = (5, 2)  # Mean seconds between one person's requests: brisk work, and frantic.


def _person(browser: Browser, study: int, line: int, pause: float, end: float) -> list[tuple[str, float, bool]]:
    rng, root, found = random.Random(study), f"/studies/{study}/", []
    form = browser.form(edit := f"{root}lines/{line}/row/edit/")
    del form["version"]
    pages = {"dashboard": "/", "overview": root, "table": f"{root}tables/A.2/", "open a row": edit}
    pages |= {"results": f"{root}results/", "status": f"{root}status/"}
    while time.sleep(rng.uniform(0.5, 1.5) * pause) or time.monotonic() < end:  # type: ignore[func-returns-value]
        act, start = rng.choice([*pages, "open a row", "save a row", "save a row"]), time.perf_counter()
        try:
            if act in pages:
                good = "/login/" not in browser.get(pages[act]).url
            else:
                good = "saved-row" in browser.post(edit, **form | {"amount": rng.randint(1, 999)}).text
        except requests.RequestException:
            good = False
        found.append((act, time.perf_counter() - start, good))
    return found


def _is_idle(stack: Stack) -> bool:
    return not stack.sql("SELECT 1 FROM jobs_job WHERE state IN ('queued', 'running')")


def _measure(pause: float) -> None:
    with large_firm(postgres=True) as (stack, admin):
        urls = [stack.url, stack.start_web()]
        studies = range(1, USERS + 1)
        for study in studies:
            admin.post(f"/studies/{study}/calculate/")
        until(lambda: _is_idle(stack))
        for study in studies:
            admin.post(f"/studies/{study}/report/", format="pdf", language="zh")
        lines = dict(stack.sql("SELECT study_id, min(id) FROM studies_line GROUP BY study_id"))
        done = "SELECT count(*) FROM jobs_job WHERE state = 'done' AND format = 'pdf'"
        browsers = {n: admin.twin(urls[n % 2]) for n in studies}
        before, end = stack.sql(done)[0][0], time.monotonic() + SECONDS
        with ThreadPoolExecutor(USERS) as pool:
            people = pool.map(lambda n: _person(browsers[n], n, lines[n], pause, end), studies)
            found = [row for rows in people for row in rows]
        rendered, idle = stack.sql(done)[0][0] - before, _is_idle(stack)
        errors = sum(not good for _act, _took, good in found) + stack.log.count("Traceback")
    by_act = defaultdict(list)
    for act, took, _good in found:
        by_act[act].append(took)
    for act, times in by_act.items():
        show(f"  {act}: median, 95th percentile", "{:.3f} s, {:.3f} s".format(*np.percentile(times, [50, 95])))
    middle, high = np.percentile([took for _act, took, _good in found], [50, 95])
    show(f"{len(found)} requests: median, 95th percentile", f"{middle:.3f} s, {high:.3f} s", high < 0.5)
    show("errors", str(errors), not errors)
    show("reports rendered meanwhile", str(rendered), rendered > 0 and not idle)


def main() -> None:
    for pause in PAUSES:
        print(f"  Each person acts about every {pause} s")
        _measure(pause)
