"""From a study file's bytes to its result, with findings and sensitivity."""

import json
import tracemalloc
from functools import partial
from statistics import median

from benchmarks.measuring import seconds, show, timings
from benchmarks.models import linked_study
from cfpweb.engine import calculate, read_study


def _work(raw: bytes) -> None:
    calculate(read_study(raw))


def _peak(raw: bytes) -> float:
    tracemalloc.start()
    _work(raw)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def main() -> None:
    small, large = (json.dumps(linked_study(2000 * n, 100 * n)).encode() for n in (1, 10))
    _work(small)
    quick, slow = [], []
    for _ in range(5):  # In turn, so that a busy moment slows both.
        quick += timings(partial(_work, small), 3)
        slow += timings(partial(_work, large), 1)
    times, (little, much) = median(slow) / median(quick), map(_peak, (small, large))
    show("2,000 lines in 100 processes", seconds(quick), median(quick) < 0.5)
    show("20,000 lines in 1,000 processes", f"{seconds(slow)}, ×{times:.1f}", times <= 15)
    show("their peak memory", f"{little:.0f} and {much:.0f} MB, ×{much / little:.1f}", much / little <= 15)
