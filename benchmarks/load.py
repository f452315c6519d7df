"""Fifty people for a minute on PostgreSQL and two web servers, while the worker renders reports without a pause."""

import random
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
import requests

from benchmarks.firm import USERS, large_firm
from benchmarks.measuring import show
from tests.stack import Browser, Stack, until

SECONDS = 60
PAUSES = (5, 2)  # Mean seconds between one person's requests: brisk work, and frantic.


class Sample(NamedTuple):
    action: str
    seconds: float
    succeeded: bool


def _work_as_one_person(browser: Browser, study: int, line: int, pause: float, end: float) -> list[Sample]:
    rng = random.Random(study)
    root = f"/studies/{study}/"
    edit_url = f"{root}lines/{line}/row/edit/"
    form = browser.form(edit_url)
    del form["version"]
    pages = {
        "dashboard": "/",
        "overview": root,
        "table": f"{root}tables/A.2/",
        "open a row": edit_url,
        "results": f"{root}results/",
        "status": f"{root}status/",
    }
    samples: list[Sample] = []
    while True:
        time.sleep(rng.uniform(0.5, 1.5) * pause)
        if time.monotonic() >= end:
            return samples
        action = rng.choice([*pages, "open a row", "save a row", "save a row"])
        start = time.perf_counter()
        try:
            if action in pages:
                succeeded = "/login/" not in browser.get(pages[action]).url
            else:
                succeeded = "saved-row" in browser.post(edit_url, **form | {"amount": rng.randint(1, 999)}).text
        except requests.RequestException:
            succeeded = False
        samples.append(Sample(action, time.perf_counter() - start, succeeded))


def _is_idle(stack: Stack) -> bool:
    return not stack.sql("SELECT 1 FROM jobs_job WHERE state IN ('queued', 'running')")


def _pdfs_rendered(stack: Stack) -> int:
    return stack.sql("SELECT count(*) FROM jobs_job WHERE state = 'done' AND format = 'pdf'")[0][0]


def _show_times(samples: list[Sample]) -> None:
    times_by_action = defaultdict(list)
    for sample in samples:
        times_by_action[sample.action].append(sample.seconds)
    for action, times in times_by_action.items():
        middle, high = np.percentile(times, [50, 95])
        show(f"  {action}: median, 95th percentile", f"{middle:.3f} s, {high:.3f} s")
    middle, high = np.percentile([sample.seconds for sample in samples], [50, 95])
    show(f"{len(samples)} requests: median, 95th percentile", f"{middle:.3f} s, {high:.3f} s", high < 0.5)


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
        browsers = {study: admin.twin(urls[study % 2]) for study in studies}
        rendered_before = _pdfs_rendered(stack)
        end = time.monotonic() + SECONDS
        samples = []
        with ThreadPoolExecutor(USERS) as pool:
            people = [
                pool.submit(_work_as_one_person, browsers[study], study, lines[study], pause, end) for study in studies
            ]
            for person in people:
                samples += person.result()
        rendered = _pdfs_rendered(stack) - rendered_before
        idle = _is_idle(stack)
        failures = [sample for sample in samples if not sample.succeeded]
        errors = len(failures) + stack.log.count("Traceback")
    _show_times(samples)
    show("errors", str(errors), not errors)
    show("reports rendered meanwhile", str(rendered), rendered > 0 and not idle)


def main() -> None:
    for pause in PAUSES:
        print(f"  Each person acts about every {pause} s")
        _measure(pause)
