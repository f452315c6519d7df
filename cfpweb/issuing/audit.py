"""Checks that issued reports are whole, and that today's engine still agrees with them."""

from collections.abc import Iterator
from math import isclose

from pydantic import ValidationError

from cfpweb import engine
from cfpweb.issuing.models import FILES, IssuedReport, fingerprint


def _figures(result: engine.Result) -> dict[str, float | None]:
    figures = {"total": result.total, "benefits": result.benefits, "quality": result.quality}
    for name, group in (("stage", result.stages), ("process", result.processes), ("line", result.lines)):
        for key, part in group.items():
            figures |= {f"{name} {key}": part.footprint, f"quality of {name} {key}": part.quality}
    return figures


def differences(report: IssuedReport) -> Iterator[str]:
    for name in FILES:
        if not (kept := getattr(report, f"{name}_sha256")):
            yield f"{name} is not made yet"
        elif fingerprint(report.frozen(name)) != kept:
            yield f"{name} does not match its SHA-256"
    try:
        study, result = report.outcome()
        then, now = _figures(result), _figures(engine.calculate(study))
    except (engine.StudyError, ValidationError, UnicodeError) as error:
        yield f"it cannot be calculated: {error}"
        return
    for key in then | now:
        old, new = then.get(key), now.get(key)
        if old != new and (old is None or new is None or not isclose(old, new, rel_tol=1e-9)):
            yield f"{key} was {old} and is now {new}"
