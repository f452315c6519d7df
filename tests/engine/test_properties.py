import random

import pytest

from cfpweb.engine import calculate, parse_study
from cfpweb.engine.schema import document
from tests.samples import MASS_UNITS, random_study

pytestmark = pytest.mark.parametrize("seed", range(25))


def figures(data):
    result = calculate(parse_study(data))
    parts = {"total": result.total, "benefits": result.benefits} | result.origins
    for group in (result.stages, result.processes, result.lines, result.gases):
        parts |= {key: part.footprint for key, part in group.items()}
    scores = {k: part.quality for g in (result.stages, result.processes, result.lines) for k, part in g.items()}
    return parts, scores | {"study": result.quality}


def assert_scaled(changed, original, by=1.0):
    assert changed[0] == pytest.approx({key: value * by for key, value in original[0].items()}, rel=1e-9)
    assert changed[1] == original[1]


def test_the_footprint_scales_with_demand(seed):
    data = random_study(seed)
    for process in data["processes"]:
        process["demand"]["amount"] *= 7.5
    assert_scaled(figures(data), figures(random_study(seed)), 7.5)


def test_a_longer_period_changes_nothing(seed):
    data, rng = random_study(seed), random.Random(seed)
    for process in data["processes"]:
        by = rng.uniform(0.001, 1000)
        for part in [process["output"], *process["lines"]]:
            part["amount"] *= by
    assert_scaled(figures(data), figures(random_study(seed)))


def test_a_change_of_unit_changes_nothing(seed):
    data, rng = random_study(seed), random.Random(seed)
    for process in data["processes"]:
        for part in [process["output"], process["demand"], *process["lines"]]:
            part["unit"] = rng.choice(list(MASS_UNITS))
            part["amount"] /= MASS_UNITS[part["unit"]]
    assert_scaled(figures(data), figures(random_study(seed)))


def test_order_changes_nothing(seed):
    data, rng = random_study(seed), random.Random(seed)
    rng.shuffle(data["processes"])
    for process in data["processes"]:
        rng.shuffle(process["lines"])
    assert_scaled(figures(data), figures(random_study(seed)))


def test_parts_sum_to_the_total(seed):
    result = calculate(parse_study(random_study(seed)))
    total = pytest.approx(result.total, rel=1e-9)
    for group in (result.stages, result.processes, result.lines, result.gases):
        assert sum(part.footprint for part in group.values()) == total
    assert sum(result.origins.values()) - result.origins["aircraft"] == total
    assert sum(result.sources.values()) == total
    assert result.net + result.benefits == total
    for line in result.lines.values():
        scale = result.processes[line.process].scale
        assert sum(t.quantity * t.value * t.weight * scale for t in line.terms) == pytest.approx(line.footprint)


def test_a_study_written_out_reads_back_the_same(seed):
    study = parse_study(random_study(seed))
    assert calculate(parse_study(document(study))) == calculate(study)


def test_sensitivity_equals_recalculating(seed):
    result = calculate(parse_study(random_study(seed)))
    assert {swing.kind for swing in result.sensitivity} == {"line", "distance", "output", "factor"}
    for swing in random.Random(seed).sample(result.sensitivity, 10):
        for by, change in ((0.9, swing.low), (1.1, swing.high)):
            data = random_study(seed)
            parts = {p["id"]: p for p in data["processes"]}
            parts |= {line["id"]: line for p in data["processes"] for line in p["lines"]} | data["factors"]
            part = parts[swing.subject]
            if swing.kind == "factor":
                part["co2e"] *= by
                part["gases"] = {gas: mass * by for gas, mass in part.get("gases", {}).items()}
            elif swing.kind == "distance":
                part["transport"][0]["distance_km"] *= by
            else:
                part.get("output", part)["amount"] *= by
            assert calculate(parse_study(data)).total == pytest.approx(result.total + change, rel=1e-9)
