import multiprocessing
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from statistics import median
from typing import TypeVar

T = TypeVar("T")


def timings(work: Callable[[], object], runs: int) -> list[float]:
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return times


def seconds(times: list[float]) -> str:
    return f"{median(times):.3g} s ({min(times):.3g}–{max(times):.3g})"


def show(what: str, figure: str, met: bool | None = None) -> None:
    verdict = ""
    if met is not None:
        verdict = "met" if met else "MISSED"
    print(f"  {what:<58}{figure:<30}{verdict}", flush=True)


def in_new_process(work: Callable[[], T]) -> T:
    """So that its peak memory is its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work).result()
