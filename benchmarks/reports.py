"""PDFs, by the function that the worker calls."""

import io
import resource
import sys
from functools import partial
from pathlib import Path
from statistics import median
from typing import NamedTuple

from pypdf import PdfReader

from benchmarks.measuring import in_new_process, seconds, show, timings
from benchmarks.models import linked_study
from cfpweb import paths
from cfpweb.engine import Study, calculate, parse_study, read_study
from cfpweb.engine.uncertainty import REPORT_DRAWS
from cfpweb.interpreter import collect_less_often
from cfpweb.presentation import start_without_database
from cfpweb.reports.files import render_report


class Measurement(NamedTuple):
    times: list[float]
    pages: int
    peak_mb: float


def _demo(name: str) -> Study:
    return read_study((paths.FIXTURES / "demo" / f"{name}.json").read_bytes())


def _peak_mb() -> float:
    if sys.platform == "linux":  # Its ru_maxrss would carry over the parent's peak.
        after_label = Path("/proc/self/status").read_text().partition("VmHWM:")[2]
        return int(after_label.split()[0]) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def _render(source: str | int, runs: int) -> Measurement:
    """`source` is a demo's name, or the number of lines of a made-up study."""
    collect_less_often()  # As a worker does.
    start_without_database()
    warm_up = _demo("pearl-mask")
    render_report(warm_up, calculate(warm_up))
    study = _demo(source) if isinstance(source, str) else parse_study(linked_study(source, source // 20))
    result = calculate(study, draws=REPORT_DRAWS)
    pdfs = []
    times = timings(lambda: pdfs.append(render_report(study, result)), runs)
    peak_mb = _peak_mb()
    pages = len(PdfReader(io.BytesIO(pdfs[0])).pages)
    return Measurement(times, pages, peak_mb)


def main() -> None:
    for file in sorted((paths.FIXTURES / "demo").glob("*.json")):
        demo = in_new_process(partial(_render, file.stem, runs=5))
        show(f"{file.stem}, {demo.pages} pages", seconds(demo.times), median(demo.times) < 3)
    for lines in (500, 1000, 2000, 4000):
        has_target = lines == 2000
        report = in_new_process(partial(_render, lines, runs=3 if has_target else 1))
        met = None
        if has_target:
            met = median(report.times) < 30 and report.peak_mb < 600
        show(f"{lines:,} lines, {report.pages} pages", f"{seconds(report.times)}, {report.peak_mb:.0f} MB", met)
