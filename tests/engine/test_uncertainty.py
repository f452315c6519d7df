from math import exp, log, sqrt

import pytest

from cfpweb.engine import StudyError, calculate, parse_study
from cfpweb.engine.comparison import compare
from tests.samples import factor, gas, line, process, quantity, random_study, study


def simulate(data, draws=200_000, seed=1):
    return calculate(parse_study(data), draws=draws, seed=seed).uncertainty


def test_one_datum_is_lognormal_around_its_entered_value():
    found, sigma = simulate(study(process("p", gas("g", 10, spread=0.3)))), sqrt(log(1.09))
    median = 10 / sqrt(1.09)
    assert (found.mean, found.deviation, found.median) == pytest.approx((10, 3, median), rel=0.01)
    assert (found.p2_5, found.p97_5) == pytest.approx(
        (median / exp(1.96 * sigma), median * exp(1.96 * sigma)), rel=0.01
    )
    assert sum(found.counts) == 200_000


def test_a_shared_factor_is_drawn_once():
    lines = [line(f"l{n}", factor="f", spread=0) for n in range(25)]
    found = simulate(study(process("p", *lines), factors={"f": factor(4, spread=0.2)}))
    assert found.deviation == pytest.approx(20, rel=0.02)  # Drawn for each line, it would be 4.
    assert [(c.subject, c.share) for c in found.contributors] == [("f", 1)]


def test_the_spread_follows_the_score():
    found = simulate(study(process("p", gas("good", 100), gas("unrated", 10, quality=None))))
    assert found.deviation == pytest.approx(sqrt(50), rel=0.02)  # 5% of 100 and 50% of 10
    assert [c.share for c in found.contributors] == pytest.approx([0.5, 0.5])


@pytest.mark.parametrize("seed", range(8))
def test_with_no_spread_every_draw_is_the_total(seed):
    data = random_study(seed)
    for part in [*data["factors"].values(), *(each for p in data["processes"] for each in p["lines"])]:
        part["spread"] = 0
    found = simulate(data, 10)
    assert [found.p2_5, found.p97_5] == pytest.approx([calculate(parse_study(data)).total] * 2, rel=1e-9)


def test_the_seed_decides_the_draws_and_the_order_of_lines_does_not():
    data = random_study(3)
    first = simulate(data, 500)
    for part in data["processes"]:
        part["lines"].reverse()
    assert simulate(data, 500).mean == pytest.approx(first.mean, rel=1e-12)
    assert simulate(data, 500, seed=2).mean != pytest.approx(first.mean, rel=1e-6)


def test_draws_in_which_a_loop_cannot_run_are_discarded_and_counted():
    plant = process("p", gas("g", 1), line("own", 0.95, from_="p", spread=0.2), output=quantity(1), demand=quantity(1))
    result = calculate(parse_study(study(plant)), draws=5000)
    assert result.uncertainty.discarded == pytest.approx(0.36 * 5000, rel=0.06)
    assert result.uncertainty.p2_5 > 0
    assert next(s for s in result.sensitivity if s.subject == "own").high is None


def test_an_empty_study_and_too_many_draws():
    assert simulate(study(), 10).mean == 0
    with pytest.raises(StudyError, match="Draws must be"):
        simulate(study(), 10**9)


def compared(old, new):
    studies = [parse_study(old), parse_study(new)]
    return compare(studies[0], calculate(studies[0]), studies[1], calculate(studies[1]))


def test_comparison_matches_lines_by_name():
    old = study(process("p", gas("a", 10), gas("gone", 1)))
    new = study(process("p", gas("other-id", 6, name="a"), gas("added", 2)), functional_unit=quantity(1000, "g"))
    found = compared(old, new)
    assert (found.warnings, found.total.difference) == ([], -3)
    assert [(c.name.en, c.before, c.after) for c in found.lines] == [
        ("a", 10, 6),
        ("added", None, 2),
        ("gone", 1, None),
    ]


def test_comparison_warns_of_unit_boundary_and_gwp():
    found = compared(study(), study(rule="instant-noodles", functional_unit=quantity(1, "袋")))
    assert [text.en.split()[1] for text in found.warnings] == ["functional", "system", "GWP"]
