"""How large a study may be: far above real use, and low enough that any accepted file can be calculated."""

from typing import Any

from cfpweb.engine.errors import Fault, StudyError
from cfpweb.engine.text import Text, say

MAX_MB = 50
MAX_DEPTH = 20  # The format itself nests ten deep.
MAX_LINES = 50_000
MAX_PROCESSES = 5_000
MAX_FACTORS = 50_000
MAX_ENTRIES = 200  # In a line's legs, mix or factors, or an allocation's products.
MAX_MONTHS = 120  # Of a line's monthly figures.
MAX_TERMS = 500_000  # Mixes multiply legs and factors.
MAX_DRAWS = 1_000_000
MAX_RANDOM_NUMBERS = 5_000_000_000  # Draws × data.


def refuse_over(count: int, limit: int, what: Text) -> None:
    if count > limit:
        cause = say("The study has too many %(what)s: the limit is %(limit)s.", what=what, limit=f"{limit:,}")
        raise StudyError([Fault(cause)])


def too_deep() -> StudyError:
    return StudyError([Fault(say("The JSON is nested more than %(limit)s deep.", limit=MAX_DEPTH))])


def _containers_inside(containers: list[Any]) -> list[Any]:
    inner = []
    for container in containers:
        children = container.values() if isinstance(container, dict) else container
        for child in children:
            if type(child) in (dict, list):
                inner.append(child)
    return inner


def refuse_deep(data: Any) -> None:
    if not isinstance(data, dict | list):
        return
    level = [data]
    for _depth in range(MAX_DEPTH):
        level = _containers_inside(level)
    if level:
        raise too_deep()
