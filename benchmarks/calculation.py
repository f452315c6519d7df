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


def _peak_mb(raw: bytes) -> float:
    tracemalloc.start()
    _work(raw)
    _current, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 2**20


def main() -> None:
    small = json.dumps(linked_study(2000, 100)).encode()
    large = json.dumps(linked_study(20_000, 1000)).encode()
    _work(small)
    small_times = []
    large_times = []
    for _ in range(5):  # In turn, so that a busy moment slows both.
        small_times += timings(partial(_work, small), 3)
        large_times += timings(partial(_work, large), 1)
    time_ratio = median(large_times) / median(small_times)
    small_peak = _peak_mb(small)
    large_peak = _peak_mb(large)
    memory_ratio = large_peak / small_peak
    show("2,000 lines in 100 processes", seconds(small_times), median(small_times) < 0.5)
    show("20,000 lines in 1,000 processes", f"{seconds(large_times)}, ×{time_ratio:.1f}", time_ratio <= 15)
    show("their peak memory", f"{small_peak:.0f} and {large_peak:.0f} MB, ×{memory_ratio:.1f}", memory_ratio <= 15)
