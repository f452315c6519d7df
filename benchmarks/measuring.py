import multiprocessing
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from statistics import median
from typing import Any, TypeVar

T = TypeVar("T")


def timings(work: Callable[[], object], runs: int) -> list[float]:
    found = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        found.append(time.perf_counter() - start)
    return found


def seconds(found: list[float]) -> str:
    return f"{median(found):.3g} s ({min(found):.3g}–{max(found):.3g})"


def show(what: str, figure: str, met: bool | None = None) -> None:
    print(f"  {what:<58}{figure:<30}{'' if met is None else 'met' if met else 'MISSED'}", flush=True)


def apart(work: Callable[..., T], *arguments: Any) -> T:
    """In a new process, so that its peak memory is its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()
