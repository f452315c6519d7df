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
        return {key: _without_factors(item) for key, item in value.items() if key not in ("factor", "grid_factor")}
    if isinstance(value, list):
        return [_without_factors(item) for item in value]
    return value


def values_under(key: str, value: Any) -> list[Any]:
    """At any depth, such as every "factor" of a row, its legs and its mix."""
    values = []
    if isinstance(value, list):
        for item in value:
            values += values_under(key, item)
    elif isinstance(value, dict):
        if key in value:
            values.append(value[key])
        for name in sorted(value):
            values += values_under(key, value[name])
    return values


def only_given_factors(then: Document, now: Document) -> bool:
    """With the conversion that a factor in another unit asks for, and last period's energy, which the system notes."""
    if then == now:
        return True
    ignored_keys = {"previous"}
    if "conversion" not in then and values_under("factor", now) != values_under("factor", then):
        ignored_keys.add("conversion")
    return differing_keys(_without_factors(then), _without_factors(now)) <= ignored_keys


def _merged(before: Any, after: Any, now: Any) -> Any:
    if now in (after, before):
        return before
    if before == after:
        return now
    versions = (before, after, now)
    if all(isinstance(version, dict) for version in versions):
        merged = {key: _merged(before.get(key), after.get(key), now.get(key)) for key in before | after | now}
        return {key: value for key, value in merged.items() if value is not None}
    if all(isinstance(version, list) and len(version) == len(now) for version in versions):
        return [_merged(*items) for items in zip(*versions, strict=True)]
    if before is None and _without_factors(after) == _without_factors(now):  # A leg, which has since got its factor.
        return None
    raise LaterWorkError


def _was_another_thing(before: Document, after: Document) -> bool:
    if differing_keys(before, after) & _IDENTITY:
        return True
    modes_before = values_under("mode", before)
    return bool(modes_before) and modes_before != values_under("mode", after)


def reverted(before: Document, after: Document, now: Document) -> Document:
    """Raises LaterWorkError."""
    if now in (after, before):
        return before
    imported_keys = differing_keys(before, after)
    edited_keys = differing_keys(after, now)
    for group in (MEASURE, _CONVERSION):
        is_changed_by_both = imported_keys & group and edited_keys & group
        if is_changed_by_both and differing_keys(before, now) & group:
            raise LaterWorkError
    has_new_factor_or_supplier = "from" in edited_keys or values_under("factor", after) != values_under("factor", now)
    if has_new_factor_or_supplier and _was_another_thing(before, after):
        raise LaterWorkError
    return dict(_merged(before, after, now))
