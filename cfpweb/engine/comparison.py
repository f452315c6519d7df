"""Two studies side by side, by stage and by line."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from cfpweb.engine.numbers import add_up, plain
from cfpweb.engine.result import Result
from cfpweb.engine.schema import Study
from cfpweb.engine.text import Text, say
from cfpweb.engine.units import same_quantity


@dataclass(frozen=True)
class Change:
    name: Text
    before: float | None  # None where that study has no such part.
    after: float | None
    process: str = ""

    @property
    def difference(self) -> float:
        return add_up([self.after or 0.0, -(self.before or 0.0)])

    @property
    def relative(self) -> float | None:
        return self.difference / abs(self.before) if self.before else None


@dataclass(frozen=True)
class Comparison:
    warnings: list[Text]
    total: Change
    stages: list[Change]
    lines: list[Change]  # Largest difference first.


class _LineKey(NamedTuple):
    """Ids are each study's own, so lines are matched by these."""

    process: str
    name: str
    kind: str


def _warnings(old: Study, new: Study) -> list[Text]:
    warnings = []
    old_unit = old.functional_unit
    new_unit = new.functional_unit
    if not same_quantity(old_unit.amount, old_unit.unit, new_unit.amount, new_unit.unit):
        warnings.append(
            say(
                "The functional units differ: %(old)s and %(new)s. The figures are not rescaled.",
                old=f"{plain(old_unit.amount)} {old_unit.unit}",
                new=f"{plain(new_unit.amount)} {new_unit.unit}",
            )
        )
    if old.stages != new.stages:
        warnings.append(say("The system boundaries differ, so the totals do not cover the same stages."))
    old_gwp = old.product_rule.gwp
    new_gwp = new.product_rule.gwp
    if old_gwp != new_gwp:
        warnings.append(say("The GWP sets differ: IPCC %(old)s and %(new)s.", old=old_gwp, new=new_gwp))
    return warnings


def _line_footprints(study: Study, result: Result) -> dict[_LineKey, float]:
    footprints = defaultdict(list)
    for process, line in study.lines():
        if line.id in result.lines:
            key = _LineKey(process.name.strip(), line.name.strip(), line.kind)
            footprints[key].append(result.lines[line.id].footprint)
    return {key: add_up(values) for key, values in footprints.items()}


def _line_changes(before: dict[_LineKey, float], after: dict[_LineKey, float]) -> list[Change]:
    changes = []
    for key in after | before:
        name = Text(zh=key.name, en=key.name)
        changes.append(Change(name, before.get(key), after.get(key), key.process))
    return sorted(changes, key=lambda change: -abs(change.difference))


def _stage_names(study: Study) -> dict[str, Text]:
    return {key: study.product_rule.stages[key].name for key in study.stages}


def _stage_footprint(result: Result, key: str) -> float | None:
    return result.stages[key].footprint if key in result.stages else None


def compare(old: Study, old_result: Result, new: Study, new_result: Result) -> Comparison:
    stage_names = _stage_names(new) | _stage_names(old)
    stages = [
        Change(name, _stage_footprint(old_result, key), _stage_footprint(new_result, key))
        for key, name in stage_names.items()
    ]
    return Comparison(
        warnings=_warnings(old, new),
        total=Change(say("Total"), old_result.total, new_result.total),
        stages=stages,
        lines=_line_changes(_line_footprints(old, old_result), _line_footprints(new, new_result)),
    )
