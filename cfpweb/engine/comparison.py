"""Two studies side by side, by stage and by line."""

from collections import defaultdict
from dataclasses import dataclass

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


def _warnings(old: Study, new: Study) -> list[Text]:
    found = []
    first, second = old.functional_unit, new.functional_unit
    if not same_quantity(first.amount, first.unit, second.amount, second.unit):
        found.append(
            say(
                "The functional units differ: %(old)s and %(new)s. The figures are not rescaled.",
                old=f"{plain(first.amount)} {first.unit}",
                new=f"{plain(second.amount)} {second.unit}",
            )
        )
    if old.stages != new.stages:
        found.append(say("The system boundaries differ, so the totals do not cover the same stages."))
    if old.product_rule.gwp != new.product_rule.gwp:
        sets = {"old": old.product_rule.gwp, "new": new.product_rule.gwp}
        found.append(say("The GWP sets differ: IPCC %(old)s and %(new)s.", **sets))
    return found


def _by_name(study: Study, result: Result) -> dict[tuple[str, str, str], float]:
    """Ids are each study's own, so lines are matched by process, name and kind."""
    groups = defaultdict(list)
    for process, line in study.lines():
        if line.id in result.lines:
            groups[process.name.strip(), line.name.strip(), line.kind].append(result.lines[line.id].footprint)
    return {key: add_up(values) for key, values in groups.items()}


def compare(old: Study, old_result: Result, new: Study, new_result: Result) -> Comparison:
    names = {key: study.product_rule.stages[key].name for study in (new, old) for key in study.stages}
    old_stages, new_stages = ({k: s.footprint for k, s in r.stages.items()} for r in (old_result, new_result))
    before, after = _by_name(old, old_result), _by_name(new, new_result)
    lines = [Change(Text(zh=k[1], en=k[1]), before.get(k), after.get(k), k[0]) for k in after | before]
    return Comparison(
        _warnings(old, new),
        Change(say("Total"), old_result.total, new_result.total),
        [Change(name, old_stages.get(key), new_stages.get(key)) for key, name in names.items()],
        sorted(lines, key=lambda change: -abs(change.difference)),
    )
