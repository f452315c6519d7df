"""Adds the scaled terms up by line, process, stage, gas, origin and source."""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from cfpweb.engine import quality
from cfpweb.engine.errors import StudyError
from cfpweb.engine.inventory import Inventory, Item
from cfpweb.engine.network import ImpossibleLoopError
from cfpweb.engine.numbers import add_up, over
from cfpweb.engine.result import (
    FactorResult,
    GasResult,
    LineResult,
    ProcessResult,
    Result,
    Scored,
    TermResult,
)
from cfpweb.engine.schema import Process, Study
from cfpweb.engine.terms import Term
from cfpweb.engine.vocabulary import BASES, SOURCES, STATEMENTS

HOTSPOTS = 10


def _sums(pairs: Iterable[tuple[str, float]], keys: Iterable[str] = ()) -> dict[str, float]:
    groups: dict[str, list[float]] = defaultdict(list, {key: [] for key in keys})
    for key, value in pairs:
        groups[key].append(value)
    return {key: add_up(values) for key, values in groups.items()}


def _share(footprint: float, total: float) -> float | None:
    return footprint / total + 0.0 if total else None


def _scored(footprint: float, score: quality.Score, total: float) -> dict[str, Any]:
    share = _share(footprint, total)
    return {"footprint": footprint, "share": share, "quality": score.value, "weakest": score.weakest}


def _origin(item: Item, term: Term) -> str:
    removal = item.line.kind == "removal"
    origin = item.line.origin or ("biogenic" if removal else "fossil")
    if term.kind != "gas":
        return "fossil"
    if origin == "biogenic":
        return "biogenic_removals" if removal else "biogenic_emissions"
    return origin


def _source(item: Item, term: Term, study: Study) -> str:
    line = item.line
    if term.kind == "leg" or line.kind == "transport":
        return "transport"
    if line.role == "fuel":
        return "materials" if study.factors[term.factor or ""].scope == "upstream" else "combustion"
    return {"energy": "purchased_energy", "material": "materials", "waste": "waste"}.get(line.kind, "process")


def _line(item: Item, inventory: Inventory) -> LineResult:
    study, scale = inventory.study, inventory.scale(item)
    terms = [
        TermResult(
            kind=term.kind,
            stage=term.stage,
            factor=term.factor,
            gas=term.gas,
            entry=term.entry,
            distance_km=term.distance_km,
            quantity=term.quantity,
            per_unit=term.quantity * term.weight * scale + 0.0,
            unit=term.intensity.per,
            value=term.intensity.co2e,
            weight=term.weight,
            footprint=term.footprint * scale + 0.0,
        )
        for term in item.terms
    ]
    footprint = add_up(term.footprint for term in terms)
    return LineResult(
        **_scored(footprint, quality.line_score(item, study), inventory.solution.total),
        process=item.process.id,
        stage=item.stage,
        counted=item.inside,
        per_unit=item.line.quantity[0] * scale,
        mass_kg=item.line.mass_kg,
        own_quality=quality.datum_score(item.line.quality, study.assessment_year),
        terms=terms,
    )


def _process(process: Process, inventory: Inventory, lines: dict[str, LineResult]) -> ProcessResult:
    study, solution, node = inventory.study, inventory.solution, inventory.nodes[process.id]
    items = [item for item in inventory.by_process[process.id] if item.line.id in lines]
    own = [lines[item.line.id] for item in items]
    scale = float(solution.scales[node])
    footprint = add_up(line.footprint for line in own)
    score = quality.process_score((quality.Score(line.quality, line.weakest) for line in own), study)
    limit = inventory.rule.sensitive_share
    return ProcessResult(
        **_scored(footprint, score, solution.total),
        need=float(solution.runs[node]) * process.output.amount if process.output else None,
        allocation_share=process.share,
        scale=scale,
        sensitive=limit is not None and over(abs(_share(footprint, solution.total) or 0.0), limit),
        stages=_sums((term.stage, term.footprint) for line in own for term in line.terms),
        sources=_sums((_source(i, t, study), t.footprint * scale) for i in items for t in i.terms),
    )


def _alternatives(inventory: Inventory) -> dict[str, dict[str, float]]:
    totals: dict[str, dict[str, float]] = {}
    for node, process in enumerate(inventory.study.processes):
        if process.allocation and not process.excluded:
            totals[process.id] = {}
            for basis in BASES:
                if (share := process.allocation.share(basis)) is not None:
                    # A basis under which a loop cannot run has no total to compare.
                    with suppress(ImpossibleLoopError, StudyError):
                        totals[process.id][basis] = inventory.total_with_share(node, share)
    return totals


def summarise(inventory: Inventory) -> Result:
    study, rule, total = inventory.study, inventory.rule, inventory.solution.total
    included = [item for item in inventory.items if not item.excluded]
    lines = {item.line.id: _line(item, inventory) for item in included if not item.is_benefit}
    benefit_lines = {item.line.id: _line(item, inventory) for item in included if item.is_benefit}
    processes = {p.id: _process(p, inventory, lines) for p in study.processes if not p.excluded}
    scores = [(quality.Score(p.quality, p.weakest), p) for p in processes.values()]
    overall = quality.weighted_score((score, p.footprint) for score, p in scores)
    stages = {}
    for key in study.stages:
        there = [(score, p.stages.get(key, 0.0)) for score, p in scores]
        footprint = add_up(part for _, part in there)
        stages[key] = Scored(**_scored(footprint, quality.weighted_score(there), total))

    terms = [(i, t, inventory.scale(i)) for i in included if not i.is_benefit for t in i.terms]
    masses = _sums(
        (gas, mass * t.quantity * t.weight * scale) for _, t, scale in terms for gas, mass in t.intensity.gases.items()
    )
    gases = {}
    for gas, mass in masses.items():
        gwp = rule.gwp_set.weight(gas)
        gases[gas] = GasResult(mass=mass, gwp=gwp, footprint=mass * gwp, share=_share(mass * gwp, total))
    origins = _sums(((_origin(i, t), t.footprint * scale) for i, t, scale in terms), STATEMENTS)
    origins["aircraft"] = add_up(
        t.footprint * scale for _, t, scale in terms if t.factor and study.factors[t.factor].aircraft
    )
    used = {term.factor for item in inventory.items for term in item.terms}
    benefits = add_up(line.footprint for line in benefit_lines.values())
    ranked = sorted((key for key in lines if lines[key].footprint), key=lambda k: (-abs(lines[k].footprint), k))
    return Result(
        total=total,
        benefits=benefits,
        net=add_up([total, -benefits]),
        cradle_to_gate=add_up(stage.footprint for key, stage in stages.items() if rule.stages[key].to_gate),
        quality=overall.value,
        weakest=overall.weakest,
        gwp=rule.gwp,
        stages=stages,
        processes=processes,
        lines=lines,
        benefit_lines=benefit_lines,
        hotspots=ranked[:HOTSPOTS],
        gases=dict(sorted(gases.items(), key=lambda pair: -abs(pair[1].footprint))),
        origins=origins,
        sources=_sums((pair for p in processes.values() for pair in p.sources.items()), SOURCES),
        categories=_sums((i.line.category or "", t.footprint * s) for i, t, s in terms if t.kind != "leg"),
        factors={
            key: FactorResult(
                value=inventory.intensities[key].co2e,
                quality=quality.datum_score(factor.quality, study.assessment_year),
            )
            for key, factor in study.factors.items()
            if key in used
        },
        allocation_alternatives=_alternatives(inventory),
    )
