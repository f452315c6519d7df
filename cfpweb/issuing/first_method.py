"""What method 1, that of release 0.1.0, gave where later methods differ. Its reports are audited against this."""

from collections import defaultdict

from cfpweb import engine
from cfpweb.engine import quality
from cfpweb.engine.inventory import Inventory, Item
from cfpweb.engine.numbers import add_up
from cfpweb.engine.terms import Term
from cfpweb.engine.vocabulary import STATEMENTS


def _stage_score(stage: str, result: engine.Result) -> float | None:
    """Each process counted with its whole score, whichever stage its weakest datum was in."""
    scores_and_weights = []
    for process in result.processes.values():
        score = quality.Score(process.quality, process.weakest)
        scores_and_weights.append((score, process.stages.get(stage, 0.0)))
    return quality.weighted_score(scores_and_weights).value


def _origin(item: Item, term: Term) -> str:
    """All that came through a factor was fossil."""
    if term.kind != "gas":
        return "fossil"
    is_removal = item.line.kind == "removal"
    default_origin = "biogenic" if is_removal else "fossil"
    origin = item.line.origin or default_origin
    if origin == "biogenic":
        return "biogenic_removals" if is_removal else "biogenic_emissions"
    return origin


def _origins(study: engine.Study) -> dict[str, float]:
    inventory = Inventory(study)
    parts: dict[str, list[float]] = defaultdict(list)
    for item in inventory.items:
        if item.excluded or item.is_benefit:
            continue
        for term in item.terms:
            footprint = term.footprint * inventory.scale(item)
            parts[_origin(item, term)].append(footprint)
            if term.factor and study.factors[term.factor].aircraft:  # A leg's mode did not count.
                parts["aircraft"].append(footprint)
    return {origin: add_up(parts[origin]) for origin in STATEMENTS}


def as_by_first_method(study: engine.Study, result: engine.Result) -> engine.Result:
    """Today's result, with the figures that method 1 gave instead."""
    stages = {
        key: stage.model_copy(update={"quality": _stage_score(key, result)}) for key, stage in result.stages.items()
    }
    return result.model_copy(update={"method": 1, "stages": stages, "origins": _origins(study), "grid_mix_total": None})
