"""Takes one change out of a row's snapshot, and keeps what has been done to the row since."""

from typing import Any

from cfpweb.studies.documents import Document
from cfpweb.studies.snapshots import differing_keys

# Each of these means something only with the others of its group.
MEASURE = {"amount", "unit", "usage", "months", "process"}
_CONVERSION = {"unit", "conversion"}
# What a factor or a supplier is chosen for.
_IDENTITY = {"name", "kind", "role", "medium", "treatment", "gas", "supply", "material", "specification"}


class LaterWorkError(Exception):
    """The change cannot be taken out without losing a later one, or changing what it means."""


def _without_factors(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_factors(each) for key, each in value.items() if key not in ("factor", "grid_factor")}
    if isinstance(value, list):
        return [_without_factors(each) for each in value]
    return value


def values_under(key: str, value: Any) -> list[Any]:
    """At any depth, such as every "factor" of a row, its legs and its mix."""
    if isinstance(value, list):
        return [found for each in value for found in values_under(key, each)]
    if not isinstance(value, dict):
        return []
    own = [value[key]] if key in value else []
    return own + [found for name in sorted(value) for found in values_under(key, value[name])]


def only_given_factors(then: Document, now: Document) -> bool:
    """With the conversion that a factor in another unit asks for, and last period's energy, which the system notes."""
    if then == now:
        return True
    aside = {"previous"}
    if "conversion" not in then and values_under("factor", now) != values_under("factor", then):
        aside.add("conversion")
    return differing_keys(_without_factors(then), _without_factors(now)) <= aside


def _merged(before: Any, after: Any, now: Any) -> Any:
    if now in (after, before):
        return before
    if before == after:
        return now
    versions = (before, after, now)
    if all(isinstance(each, dict) for each in versions):
        merged = {key: _merged(before.get(key), after.get(key), now.get(key)) for key in before | after | now}
        return {key: value for key, value in merged.items() if value is not None}
    if all(isinstance(each, list) and len(each) == len(now) for each in versions):
        return [_merged(*items) for items in zip(*versions, strict=True)]
    if before is None and _without_factors(after) == _without_factors(now):  # A leg, which has since got its factor.
        return None
    raise LaterWorkError


def reverted(before: Document, after: Document, now: Document) -> Document:
    """Raises LaterWorkError."""
    if now in (after, before):
        return before
    earlier, later = differing_keys(before, after), differing_keys(after, now)
    for group in (MEASURE, _CONVERSION):
        if earlier & group and later & group and differing_keys(before, now) & group:
            raise LaterWorkError
    was_another_thing = earlier & _IDENTITY or values_under("mode", before) not in ([], values_under("mode", after))
    if was_another_thing and ("from" in later or values_under("factor", after) != values_under("factor", now)):
        raise LaterWorkError
    return dict(_merged(before, after, now))
