"""Python's cycle collector, whose default pace takes a fifth of the time of starting up or making a PDF."""

import gc


def collect_less_often() -> None:
    gc.set_threshold(20_000)
