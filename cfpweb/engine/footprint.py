"""Adds the scaled terms up by line, process, stage, gas, origin and source."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from cfpweb.engine import quality
from cfpweb.engine.errors import StudyError
from cfpweb.engine.exclusions import lacks_factor
from cfpweb.engine.inventory import Inventory, Item
from cfpweb.engine.network import ImpossibleLoopError
from cfpweb.engine.numbers import add_up, over
from cfpweb.engine.result import (
    METHOD,
    FactorResult,
    GasResult,
    LineResult,
    ProcessResult,
    Result,
    Scored,
    TermResult,
)
from cfpweb.engine.schema import Line, Process, Study
from cfpweb.engine.terms import Term
from cfpweb.engine.vocabulary import BASES, SOURCES, STATEMENTS

HOTSPOTS = 10


_SOURCE_OF_KIND = {"energy": "purchased_energy", "material": "materials", "waste": "waste"}


class _ScaledTerm(NamedTuple):
    item: Item
    term: Term
    scale: float  # Of its process, to the functional unit.


class _Sums:
    """Sums by key. The keys that it starts with come first, and are there even with nothing added."""

    def __init__(self, keys: Iterable[str] = ()) -> None:
        self.parts: dict[str, list[float]] = defaultdict(list, {key: [] for key in keys})

    def add(self, key: str, value: float) -> None:
        self.parts[key].append(value)

    def totals(self) -> dict[str, float]:
        return {key: add_up(values) for key, values in self.parts.items()}


def _share(footprint: float, total: float) -> float | None:
    if not total:
        return None
    return footprint / total + 0.0  # Adding zero turns -0.0 into 0.0.


def origins_of(item: Item, term: Term) -> Iterator[tuple[str, float]]:
    """The term's footprint in parts. What its factor does not split has the line's origin."""
    activity = term.weight * term.quantity
    unsplit = [term.intensity.co2e]
    for origin, part in term.intensity.origins.items():
        yield origin, activity * part
        unsplit.append(-part)
    yield _line_origin(item.line, term), activity * add_up(unsplit)


def _line_origin(line: Line, term: Term) -> str:
    if line.kind == "removal" and term.kind == "gas":
        if line.origin is None or line.origin == "biogenic":
            return "biogenic_removals"
        return line.origin
    if line.kind == "emission" and term.kind != "leg" and line.origin:
        if line.origin == "biogenic":
            return "biogenic_emissions"
        return line.origin
    return "fossil"


def _is_flown(term: Term, study: Study) -> bool:
    if term.by_air:
        return True
    return term.factor is not None and study.factors[term.factor].aircraft


def _source(line: Line, term: Term, study: Study) -> str:
    if term.kind == "leg" or line.kind == "transport":
        return "transport"
    if line.role == "fuel":
        factor = study.factors[term.factor or ""]
        return "materials" if factor.scope == "upstream" else "combustion"
    return _SOURCE_OF_KIND.get(line.kind, "process")


def _term_result(term: Term, scale: float) -> TermResult:
    return TermResult(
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


def _line_result(item: Item, inventory: Inventory) -> LineResult:
    study = inventory.study
    scale = inventory.scale(item)
    terms = [_term_result(term, scale) for term in item.terms]
    footprint = add_up(term.footprint for term in terms)
    score = quality.line_score(item, study)
    amount, _unit = item.line.quantity
    return LineResult(
        footprint=footprint,
        share=_share(footprint, inventory.solution.total),
        quality=score.value,
        weakest=score.weakest,
        process=item.process.id,
        stage=item.stage,
        counted=item.inside,
        per_unit=amount * scale,
        mass_kg=item.mass_kg,
        own_quality=quality.datum_score(item.line.quality, study.assessment_year),
        terms=terms,
    )


def _co_product_masses(process: Process, inventory: Inventory) -> dict[str, float]:
    masses = _Sums()
    for item in inventory.co_product_draws.get(inventory.nodes[process.id], []):
        assert process.allocation is not None
        mass = (item.mass_kg or 0.0) * (item.line.content or 1.0) * inventory.scale(item)
        masses.add(process.allocation.products[item.co_product].name, mass)
    return masses.totals()


def _process_result(process: Process, inventory: Inventory, lines: dict[str, LineResult]) -> ProcessResult:
    study = inventory.study
    node = inventory.nodes[process.id]
    scale = float(inventory.solution.scales[node])
    items = [item for item in inventory.by_process[process.id] if item.line.id in lines]
    line_results = [lines[item.line.id] for item in items]

    by_stage = _Sums()
    by_source = _Sums()
    for item in items:
        for term in lines[item.line.id].terms:
            by_stage.add(term.stage, term.footprint)
        for unscaled in item.terms:
            by_source.add(_source(item.line, unscaled, study), unscaled.footprint * scale)

    footprint = add_up(line.footprint for line in line_results)
    share = _share(footprint, inventory.solution.total)
    score = quality.process_score((_score_of(line) for line in line_results), study)
    need = None
    if process.output:
        need = inventory.output_runs(node) * process.output.amount
    sensitive_share = inventory.rule.sensitive_share
    return ProcessResult(
        footprint=footprint,
        share=share,
        quality=score.value,
        weakest=score.weakest,
        need=need,
        co_products=_co_product_masses(process, inventory),
        allocation_share=process.share,
        scale=scale,
        sensitive=sensitive_share is not None and over(abs(share or 0.0), sensitive_share),
        stages=by_stage.totals(),
        sources=by_source.totals(),
    )


def _score_of(result: Scored) -> quality.Score:
    return quality.Score(result.quality, result.weakest)


def _totals_by_basis(node: int, inventory: Inventory) -> dict[str, float]:
    totals = {}
    for basis in BASES:
        try:
            total = inventory.total_on_basis(node, basis)
        except (ImpossibleLoopError, StudyError):
            continue  # A basis under which a loop cannot run has no total to compare.
        if total is not None:
            totals[basis] = total
    return totals


def _allocation_alternatives(inventory: Inventory) -> dict[str, dict[str, float]]:
    alternatives = {}
    for node, process in enumerate(inventory.study.processes):
        if process.allocation and not process.excluded:
            alternatives[process.id] = _totals_by_basis(node, inventory)
    return alternatives


def _stage_result(stage: str, inventory: Inventory, processes: dict[str, ProcessResult]) -> Scored:
    """Scored from what is counted in it, so that a material's factor does not hold down a transport stage."""
    study = inventory.study
    contributions = []
    for process_id, process in processes.items():
        if stage not in process.stages:
            continue
        items = [item for item in inventory.by_process[process_id] if not item.excluded]
        spans_stages = len(process.stages) > 1 or any(item.stage != stage for item in items)
        if spans_stages:
            process_score = quality.process_score((quality.line_score(item, study, stage) for item in items), study)
        else:
            process_score = _score_of(process)
        contributions.append((process_score, process.stages[stage]))
    footprint = add_up(part for _, part in contributions)
    score = quality.weighted_score(contributions)
    return Scored(
        footprint=footprint,
        share=_share(footprint, inventory.solution.total),
        quality=score.value,
        weakest=score.weakest,
    )


def _scaled_terms(items: list[Item], inventory: Inventory) -> list[_ScaledTerm]:
    terms = []
    for item in items:
        scale = inventory.scale(item)
        for term in item.terms:
            terms.append(_ScaledTerm(item, term, scale))
    return terms


def _by_gas(terms: list[_ScaledTerm], inventory: Inventory) -> dict[str, GasResult]:
    """Largest first."""
    masses = _Sums()
    for _item, term, scale in terms:
        for gas, mass in term.intensity.gases.items():
            masses.add(gas, mass * term.quantity * term.weight * scale)
    gases = {}
    for gas, mass in masses.totals().items():
        gwp = inventory.rule.gwp_set.weight(gas)
        footprint = mass * gwp
        gases[gas] = GasResult(
            mass=mass, gwp=gwp, footprint=footprint, share=_share(footprint, inventory.solution.total)
        )
    ranked = sorted(gases, key=lambda gas: -abs(gases[gas].footprint))
    return {gas: gases[gas] for gas in ranked}


def _by_origin(terms: list[_ScaledTerm], study: Study) -> dict[str, float]:
    origins = _Sums(STATEMENTS)
    for item, term, scale in terms:
        for origin, part in origins_of(item, term):
            origins.add(origin, part * scale)
        if _is_flown(term, study):
            origins.add("aircraft", term.footprint * scale)
    return origins.totals()


def _by_source(processes: Iterable[ProcessResult]) -> dict[str, float]:
    sources = _Sums(SOURCES)
    for process in processes:
        for source, footprint in process.sources.items():
            sources.add(source, footprint)
    return sources.totals()


def _by_category(terms: list[_ScaledTerm]) -> dict[str, float]:
    categories = _Sums()
    for item, term, scale in terms:
        if term.kind != "leg":
            categories.add(item.line.category or "", term.footprint * scale)
    return categories.totals()


def _used_factors(inventory: Inventory) -> dict[str, FactorResult]:
    used = set()
    for item in inventory.items:
        for term in item.terms:
            used.add(term.factor)
        if item.counted and item.line.supply == "contract":
            used.update(item.line.grid_factor)
    factors = {}
    for key, factor in inventory.study.factors.items():
        if key in used:
            score = quality.datum_score(factor.quality, inventory.study.assessment_year)
            factors[key] = FactorResult(value=inventory.intensities[key].co2e, quality=score)
    return factors


def _hotspots(lines: dict[str, LineResult]) -> list[str]:
    contributing = [key for key, line in lines.items() if line.footprint]
    ranked = sorted(contributing, key=lambda key: (-abs(lines[key].footprint), key))
    return ranked[:HOTSPOTS]


def summarise(inventory: Inventory) -> Result:
    study = inventory.study
    rule = inventory.rule
    total = inventory.solution.total
    included = [item for item in inventory.items if not item.excluded]
    burdens = [item for item in included if not item.is_benefit]

    lines = {item.line.id: _line_result(item, inventory) for item in burdens}
    benefit_lines = {item.line.id: _line_result(item, inventory) for item in included if item.is_benefit}
    processes = {
        process.id: _process_result(process, inventory, lines) for process in study.processes if not process.excluded
    }
    stages = {key: _stage_result(key, inventory, processes) for key in study.stages}
    score = quality.weighted_score((_score_of(process), process.footprint) for process in processes.values())
    terms = _scaled_terms(burdens, inventory)
    benefits = add_up(line.footprint for line in benefit_lines.values())
    return Result(
        total=total,
        benefits=benefits,
        net=add_up([total, -benefits]),
        cradle_to_gate=add_up(stage.footprint for key, stage in stages.items() if rule.stages[key].to_gate),
        quality=score.value,
        weakest=score.weakest,
        gwp=rule.gwp,
        stages=stages,
        processes=processes,
        lines=lines,
        benefit_lines=benefit_lines,
        hotspots=_hotspots(lines),
        gases=_by_gas(terms, inventory),
        origins=_by_origin(terms, study),
        sources=_by_source(processes.values()),
        categories=_by_category(terms),
        factors=_used_factors(inventory),
        allocation_alternatives=_allocation_alternatives(inventory),
        method=METHOD,
        grid_mix_total=inventory.grid_mix_total(),
        lacks_factors=any(lacks_factor(item, study.stages) for item in included),
    )
