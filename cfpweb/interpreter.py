"""Habits of Python's that slow down starting up, rendering a page and making a PDF."""

import atexit
import gc
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")


def collect_less_often() -> None:
    """At its default pace the cycle collector takes a fifth of the time, and its last pass takes half a second."""
    gc.set_threshold(20_000)
    atexit.register(gc.freeze)


def with_room_for_calls(function: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """For an outermost function. Python keeps frames in blocks of 16 kB, and maps and unmaps a block at every call
    that crosses an edge (https://github.com/python/cpython/issues/142183).

    One frame of just over 512 kB gets a block of 1 MB, and all that it calls fits into the other half.
    """

    def in_a_large_frame(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Answer:
        return function(*args, **kwargs)

    in_a_large_frame.__code__ = in_a_large_frame.__code__.replace(co_stacksize=2**16)
    return wraps(function)(in_a_large_frame)
