"""PDFs, by the function that the worker calls."""

import io
import resource
import sys
from pathlib import Path
from statistics import median

from pypdf import PdfReader

from benchmarks.measuring import apart, seconds, show, timings
from benchmarks.models import linked_study
from cfpweb import paths
from cfpweb.engine import Study, calculate, parse_study, read_study
from cfpweb.engine.uncertainty import REPORT_DRAWS
from cfpweb.presentation import start_without_database
from cfpweb.reports.files import render_report


def _demo(name: str) -> Study:
    return read_study((paths.FIXTURES / "demo" / f"{name}.json").read_bytes())


def _peak() -> float:
    if sys.platform == "linux":  # Its ru_maxrss would carry over the parent's peak.
        return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def _render(source: str | int, runs: int) -> tuple[list[float], int, float]:
    """Seconds, pages, and the process's peak in MB."""
    start_without_database()
    render_report(warm := _demo("pearl-mask"), calculate(warm))
    study = _demo(source) if isinstance(source, str) else parse_study(linked_study(source, source // 20))
    result, made = calculate(study, draws=REPORT_DRAWS), []
    took = timings(lambda: made.append(render_report(study, result)), runs)
    peak = _peak()
    return took, len(PdfReader(io.BytesIO(made[0])).pages), peak


def main() -> None:
    for file in sorted((paths.FIXTURES / "demo").glob("*.json")):
        took, pages, _peak = apart(_render, file.stem, 5)
        show(f"{file.stem}, {pages} pages", seconds(took), median(took) < 3)
    for lines in (500, 1000, 2000, 4000):
        took, pages, peak = apart(_render, lines, 3 if lines == 2000 else 1)
        met = median(took) < 30 and peak < 600 if lines == 2000 else None
        show(f"{lines:,} lines, {pages} pages", f"{seconds(took)}, {peak:.0f} MB", met)
