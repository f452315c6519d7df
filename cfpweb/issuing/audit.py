"""Checks that issued reports are whole, and that the method that made each still gives its figures."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from math import isclose

from pydantic import ValidationError

from cfpweb import engine
from cfpweb.engine.findings import UNDER_EVERY_RULE
from cfpweb.engine.library import repeats_its_total
from cfpweb.engine.result import METHOD
from cfpweb.evidence.files import intact_content
from cfpweb.issuing.first_method import as_by_first_method
from cfpweb.issuing.models import FILES, IssuedReport, fingerprint
from cfpweb.jobs.models import method_of

Figures = dict[str, float | None]


@dataclass
class Audit:
    differences: list[str] = field(default_factory=list)  # Any of these fails the audit.
    notes: list[str] = field(default_factory=list)  # What is known today, and was not when it was issued.


def _figures(result: engine.Result) -> Figures:
    figures = {"total": result.total, "benefits": result.benefits, "quality": result.quality}
    for name, group in (("stage", result.stages), ("process", result.processes), ("line", result.lines)):
        for key, part in group.items():
            figures[f"{name} {key}"] = part.footprint
            figures[f"quality of {name} {key}"] = part.quality
    figures["net"] = result.net
    figures["cradle to gate"] = result.cradle_to_gate
    figures["grid-mix total"] = result.grid_mix_total
    for key, footprint in result.origins.items():
        figures[f"origin {key}"] = footprint
    return figures


def _is_same_figure(old: float | None, new: float | None) -> bool:
    if old is None or new is None:
        return old == new
    return isclose(old, new, rel_tol=1e-9)


def _changes(then: Figures, now: Figures) -> Iterator[tuple[str, float | None, float | None]]:
    for key in then | now:
        old = then.get(key)
        new = now.get(key)
        if not _is_same_figure(old, new):
            yield key, old, new


def _damaged_files(report: IssuedReport) -> Iterator[str]:
    for name in FILES:
        stored_digest = getattr(report, f"{name}_sha256")
        if not stored_digest:
            yield f"{name} is not made yet"
        elif fingerprint(report.frozen(name)) != stored_digest:
            yield f"{name} does not match its SHA-256"


def lost_evidence(report: IssuedReport) -> Iterator[str]:
    for evidence in report.study.evidence.filter(removed=False):
        if intact_content(evidence) is None:
            yield f"its evidence “{evidence.name}” is missing or damaged (evidence/{evidence.sha256})"


def _false_facts(report: IssuedReport, study: engine.Study, result: engine.Result) -> Iterator[str]:
    frozen_facts = {
        "total": result.total,
        "grid_mix_total": result.grid_mix_beside_total,
        "verification": study.verification.outcome,
    }
    for key, frozen in frozen_facts.items():
        if report.facts.get(key) != frozen:
            yield f"its public page gives the {key} as {report.facts.get(key)}, and its files as {frozen}"


def _rounded(figure: float | None) -> str:
    if figure is None:
        return "none"
    return str(float(f"{figure:.6g}"))


def _corrections(by_its_method: engine.Result, today: engine.Result) -> Iterator[str]:
    for key, old, new in _changes(_figures(by_its_method), _figures(today)):
        if key != "grid-mix total":  # It is new, and corrects nothing.
            yield f"{key} was {_rounded(old)}; method {METHOD} corrects it to {_rounded(new)}"


def _later_doubts(study: engine.Study, frozen: engine.Result, today: engine.Result) -> Iterator[str]:
    known = {(finding.code, finding.subject) for finding in frozen.findings}
    for finding in today.findings:
        is_new = (finding.code, finding.subject) not in known
        if is_new and finding.blocks and finding.code in UNDER_EVERY_RULE:
            yield f"today's checks raise {finding.code}: {finding.observation.en}"
    for key, factor in study.factors.items():
        if key in frozen.factors and repeats_its_total(factor):
            yield f"factor {key} adds its gases to a CO2e that looks like their total"


def examine(report: IssuedReport) -> Audit:
    audit = Audit(list(_damaged_files(report)))
    try:
        method = method_of(report.frozen("result"))  # First, since a later release's files may be unreadable.
        if not 1 <= method <= METHOD:
            audit.differences.append(
                f"it cannot be checked: its result names method {method}, and this release knows 1 to {METHOD}. "
                "If a later release issued it, audit it with that one"
            )
            return audit
        study, frozen = report.outcome()
        today = engine.calculate(study)
    except (engine.StudyError, ValidationError, UnicodeError) as error:
        audit.differences.append(f"it cannot be calculated: {error}")
        return audit
    by_its_method = as_by_first_method(study, today) if method == 1 else today
    for key, old, new in _changes(_figures(frozen), _figures(by_its_method)):
        audit.differences.append(f"{key} was {old} and is now {new}")
    audit.differences += _false_facts(report, study, frozen)
    audit.notes += _corrections(by_its_method, today)
    audit.notes += _later_doubts(study, frozen, today)
    return audit


def differences(report: IssuedReport) -> Iterator[str]:
    yield from examine(report).differences
