"""Findings about the quality and consistency of the data."""

from collections.abc import Iterator
from math import fsum

from cfpweb.engine.findings.base import Calculated, Checker, Hit
from cfpweb.engine.inventory import Item
from cfpweb.engine.numbers import at_least, over, percent, plain
from cfpweb.engine.plausibility.balance_texts import line_names
from cfpweb.engine.quality import ACCEPTABLE
from cfpweb.engine.quantities import amount_in
from cfpweb.engine.rules import Check
from cfpweb.engine.schema import Process, energy_intensity
from cfpweb.engine.text import say
from cfpweb.engine.units import ratio

SAMPLE_SHARE = 0.5
ENERGY_TOLERANCE = 0.2


def _scored_lines(calculated: Calculated, process: Process) -> list[Item]:
    scored = []
    for item in calculated.inventory.by_process[process.id]:
        line = calculated.result.lines.get(item.line.id)
        if line and line.quality:
            scored.append(item)
    return scored


def _figures(calculated: Calculated, items: list[Item]) -> object:
    figures = []
    for item in items:
        line = calculated.result.lines[item.line.id]
        figures.append((item.line.id, line.quality, line.own_quality, line.per_unit, line.footprint))
    return sorted(figures)


def _is_weak(score: float | None) -> bool:
    return score is not None and score < ACCEPTABLE


def _weak_lines(calculated: Calculated, process: Process) -> list[Item]:
    """The lines that keep the process's score under the limit, if it is."""
    if not _is_weak(calculated.result.processes[process.id].quality):
        return []
    return [
        item for item in _scored_lines(calculated, process) if _is_weak(calculated.result.lines[item.line.id].quality)
    ]


def _has_weak_primary_data(calculated: Calculated, item: Item) -> bool:
    """The line's own datum, or a factor from its supplier."""
    if _is_weak(calculated.result.lines[item.line.id].own_quality):
        return True
    for term in item.terms:
        if not term.factor:
            continue
        quality = calculated.study.factors[term.factor].quality
        if quality and quality.source == "supplier" and _is_weak(calculated.result.factors[term.factor].quality):
            return True
    return False


def low_quality(calculated: Calculated, check: Check) -> Iterator[Hit]:
    for process, result in calculated.processes():
        if weak := _weak_lines(calculated, process):
            text = say(
                "“%(name)s” scores %(score)s, under 3.0, because of: %(lines)s. Find better data or justify it.",
                name=process.name,
                score=result.quality,
                lines=line_names(weak),
            )
            yield Hit("process", process.id, text, _figures(calculated, weak), weak)


def sensitive_low_quality(calculated: Calculated, check: Check) -> Iterator[Hit]:
    for process, result in calculated.processes():
        if not result.sensitive:
            continue
        if check.judge == "process":
            weak = _weak_lines(calculated, process)
        else:
            weak = [item for item in _scored_lines(calculated, process) if _has_weak_primary_data(calculated, item)]
        if weak:
            text = say(
                "“%(name)s” makes up %(share)s of the footprint, yet has data under 3.0: %(lines)s. "
                "Find better data or justify it.",
                name=process.name,
                share=percent(result.share),
                lines=line_names(weak),
            )
            yield Hit("process", process.id, text, (percent(result.share), _figures(calculated, weak)), weak)


def sensitive_not_measured(calculated: Calculated, check: Check) -> Iterator[Hit]:
    for process, result in calculated.processes():
        if not result.sensitive:
            continue
        weak = [item for item in _scored_lines(calculated, process) if not calculated.study.is_measured(item.line)]
        if weak:
            text = say(
                "“%(name)s” makes up %(share)s of the footprint, yet has data that are not measured: "
                "%(lines)s. Measure them or justify it.",
                name=process.name,
                share=percent(result.share),
                lines=line_names(weak),
            )
            yield Hit("process", process.id, text, (percent(result.share), _figures(calculated, weak)), weak)


def sample_coverage(calculated: Calculated, check: Check) -> Iterator[Hit]:
    for item in calculated.counted():
        shares = [entry.share for entry in item.line.mix]
        if shares and not at_least(fsum(shares), SAMPLE_SHARE):
            text = say(
                "The suppliers or routes of “%(name)s” cover only %(share)s. Sample half or more, "
                "or show that they are representative.",
                name=item.line.name,
                share=percent(fsum(shares)),
            )
            yield Hit("line", item.line.id, text, shares)


def energy_history(calculated: Calculated, check: Check) -> Iterator[Hit]:
    for item in calculated.counted():
        line = item.line
        before = line.previous
        if before is None:
            continue
        output = item.process.output
        now = energy_intensity(line, item.process, calculated.study.functional_unit)
        amount = amount_in(now.amount, now.unit, line.conversion, before.unit)
        step = output.ratio_from(before.per) if output else ratio(before.per, now.per)
        if amount is None or step is None:
            text = say(
                "“%(name)s” cannot be compared with the previous study, which has %(unit)s per %(per)s. "
                "Give a conversion, or compare them yourself.",
                name=line.name,
                unit=before.unit,
                per=before.per,
            )
            yield Hit("line", line.id, text, (now.amount, now.unit, before.amount, before.unit))
        elif over(abs(amount * step - before.amount), before.amount * ENERGY_TOLERANCE):
            text = say(
                "“%(name)s” is %(now)s %(unit)s per %(per)s, over 20%% from the previous study's %(before)s. "
                "Check the figure, or explain the change.",
                name=line.name,
                now=plain(amount * step, 4),
                before=plain(before.amount, 4),
                unit=before.unit,
                per=before.per,
            )
            yield Hit("line", line.id, text, (amount * step, before.amount))


CHECKS: dict[str, Checker] = {
    "low-quality": low_quality,
    "sensitive-low-quality": sensitive_low_quality,
    "sensitive-not-measured": sensitive_not_measured,
    "sample-coverage": sample_coverage,
    "energy-history": energy_history,
}
