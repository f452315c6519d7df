"""Data-quality scores. Each level is built from the rounded scores below it, as a verifier would redo it."""

from collections.abc import Iterable
from functools import cache, lru_cache
from math import fsum, inf
from typing import NamedTuple

from cfpweb.engine.inventory import Item
from cfpweb.engine.numbers import round_score
from cfpweb.engine.result import Datum
from cfpweb.engine.schema import FactorQuality, LineQuality, Study

BEST = 5.0
ACCEPTABLE = 3.0
UNRATED = 1.0


class Marks(NamedTuple):
    source: dict[str, int]
    type: dict[str, int]
    age: tuple[tuple[float, int], ...]  # Up to this many years, that mark.


LINE_MARKS = Marks({"site": 5, "other": 1}, {"measured": 5, "estimated": 3, "other": 1}, ((1, 5), (3, 4), (inf, 1)))
FACTOR_MARKS = Marks(
    {"supplier": 5, "literature": 3, "other": 1},
    {"measured": 5, "average": 3, "estimated": 2, "unknown": 1},
    ((1, 5), (5, 4), (10, 3), (inf, 1)),
)


class Score(NamedTuple):
    value: float | None = None
    weakest: Datum | None = None


class _WeightedScore(NamedTuple):
    value: float
    weight: float
    weakest: Datum | None


def _marks(quality: LineQuality | FactorQuality | None, year: int) -> tuple[int, int, int] | None:
    if quality is None:
        return None
    return _look_up_marks(type(quality), quality.source, quality.type, year - quality.year)


@lru_cache(maxsize=4096)
def _look_up_marks(kind: type, source: str, data_type: str, age: int) -> tuple[int, int, int]:
    table = LINE_MARKS if issubclass(kind, LineQuality) else FACTOR_MARKS
    age_mark = next(mark for years, mark in table.age if age <= years)
    return table.source[source], table.type[data_type], age_mark


@cache
def _mean_mark(marks: tuple[int, int, int] | None) -> float:
    return round_score(sum(marks) / 3) if marks else UNRATED


def datum_score(quality: LineQuality | FactorQuality | None, year: int) -> float:
    return _mean_mark(_marks(quality, year))


def line_score(item: Item, study: Study, stage: str | None = None) -> Score:
    """With a stage, from only what the line counts there."""
    terms = [term for term in item.terms if stage is None or term.stage == stage]
    draws_on_a_supplier = item.supplier is not None and (stage is None or item.stage == stage)
    if item.is_benefit or not (terms or draws_on_a_supplier):
        return Score()
    year = study.assessment_year
    # By factor key, with None for the line's own datum.
    marks: dict[str | None, tuple[int, int, int] | None] = {None: _marks(item.line.quality, year)}
    for term in terms:
        if term.factor and term.factor not in marks:
            marks[term.factor] = _marks(study.factors[term.factor].quality, year)
    scores = {key: _mean_mark(datum_marks) for key, datum_marks in marks.items()}
    weakest_key = min(scores, key=lambda key: scores[key])
    weakest = Datum(line=item.line.id, factor=weakest_key, score=scores[weakest_key], marks=marks[weakest_key])
    return Score(_combine(list(scores.values()), study), weakest)


def process_score(lines: Iterable[Score], study: Study) -> Score:
    scored = [(score.value, score.weakest) for score in lines if score.value and score.weakest]
    if not scored:
        return Score()
    values = [value for value, _ in scored]
    lowest = min(values)
    data_of_the_lowest = [datum for value, datum in scored if value == lowest]
    weakest = min(data_of_the_lowest, key=lambda datum: datum.score)
    return Score(_combine(values, study), weakest)


def _combine(scores: list[float], study: Study) -> float:
    if study.product_rule.combine == "minimum":
        return min(scores)
    return round_score(fsum(scores) / len(scores))


def weighted_score(processes: Iterable[tuple[Score, float]]) -> Score:
    """Average by absolute footprint. The weakest datum is that of the process, not above it, that costs most points."""
    scores = []
    for process, footprint in processes:
        if process.value and footprint:
            scores.append(_WeightedScore(process.value, abs(footprint), process.weakest))
    if not scores:
        return Score()
    total_weight = fsum(score.weight for score in scores)
    mean = round_score(fsum(score.value * score.weight for score in scores) / total_weight)
    not_above_the_mean = [score for score in scores if score.value <= mean]
    costliest = max(not_above_the_mean, key=lambda score: (BEST - score.value) * score.weight)
    return Score(mean, costliest.weakest)
