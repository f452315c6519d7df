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


def refuse_deep(data: Any) -> None:
    level = [data] if isinstance(data, dict | list) else []
    for _depth in range(MAX_DEPTH):
        children = (each.values() if isinstance(each, dict) else each for each in level)
        level = [child for own in children for child in own if type(child) in (dict, list)]
    if level:
        raise too_deep()
