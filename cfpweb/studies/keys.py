"""The ids that a study file gives to rows, processes and factors."""

from collections.abc import Container, Iterator
from itertools import count
from typing import Any

from cfpweb.studies.models import Study


def free_keys(stem: str, used: Container[str]) -> Iterator[str]:
    """For many keys: it goes on where it left off, and sees those that `used` has gained."""
    for number in count(1):
        key = f"{stem[:180]}-{number}"
        if key not in used:
            yield key


def free_key(stem: str, used: Container[str]) -> str:
    return next(free_keys(stem, used))


def used_keys(study: Study, kind: str) -> set[str]:
    """With those of deleted parts, so that they can be restored, and their questions do not pass to another."""
    parts: dict[str, Any] = {"line": study.lines, "process": study.processes, "factor": study.factors}
    deleted = study.events.filter(kind=kind, after__isnull=True)
    return {*parts[kind].values_list("key", flat=True), *deleted.values_list("key", flat=True)}


def next_key(study: Study, kind: str, stem: str) -> str:
    return free_key(stem, used_keys(study, kind))
