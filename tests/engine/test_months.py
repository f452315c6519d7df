import random
from datetime import date

import pytest

from cfpweb.engine import StudyError, parse_study
from cfpweb.engine.months import odd_months, period_months, remarks
from cfpweb.engine.schema import document
from tests.samples import line, process, study

YEAR = period_months(date(2025, 1, 1), date(2025, 12, 31))
STEADY = [100, 96, 104, 110, 98, 120, 125, 118, 102, 95, 99, 107]
HEATING = [9000, 8000, 4000, 300, 200, 200, 210, 190, 250, 900, 5000, 8500]
SOUND = {
    "steady": STEADY,
    "Spring Festival": [100, 50, *STEADY[2:]],
    "three weeks closed": [100, 22, *STEADY[2:]],
    "Spring Festival in January": [45, *STEADY[1:]],
    "heating": HEATING,
    "heating, off in summer": [9000, 8000, 6500, 500, 0, 0, 0, 0, 0, 400, 7000, 8500],
    "a short winter": [5000, 1000, 100, 100, 100, 100, 100, 100, 100, 100, 100, 1200],
    "ramp-up": [8, 45, 80, *STEADY[3:]],
    "late ramp-up": [0, 0, 0, 0, 0, 0, 0, 5, 10, 30, 100, 400],
    "start in mid-month": [0, 0, 6, *STEADY[3:]],
    "doubling": [2**n for n in range(12)],
    "run-down": [*STEADY[:9], 70, 30, 4],
    "a month's stop": [100, 0, *STEADY[2:]],
    "quarterly bills": [0, 0, 300, 0, 0, 320, 0, 0, 280, 0, 0, 310],
    "deliveries": [20, 300, 40, 500, 10, 90, 700, 30, 200, 15, 400, 60],
}


def by_month(figures):
    return {month: figure for month, figure in zip(YEAR, figures, strict=True) if figure is not None}


def said(figures):
    return [text.en for text in remarks(by_month(figures), YEAR)]


def test_a_period_has_every_month_that_it_touches():
    assert period_months(date(2024, 11, 26), date(2025, 1, 25)) == ["2024-11", "2024-12", "2025-01"]


@pytest.mark.parametrize("name", SOUND)
def test_sound_figures_draw_no_remark(name):
    assert said(SOUND[name]) == []


def test_noise_draws_no_remark():
    rng = random.Random(0)
    for _ in range(500):
        figures = rng.choice([STEADY, HEATING, SOUND["Spring Festival"]])
        assert said([figure * rng.uniform(0.8, 1.2) for figure in figures]) == []


@pytest.mark.parametrize("slip", [10, 0.1])
@pytest.mark.parametrize(
    ("name", "positions"), [("steady", range(12)), ("Spring Festival", range(1, 12)), ("heating", [0, 5, 6])]
)
def test_a_slipped_digit_is_named(name, positions, slip):
    for n in positions:
        months = by_month(SOUND[name])
        months[YEAR[n]] *= slip
        assert list(odd_months(months, YEAR)) == [YEAR[n]]


@pytest.mark.parametrize("figures", [STEADY, HEATING, SOUND["heating, off in summer"], [0] * 11 + [5]])
def test_a_year_s_total_in_one_month_is_named(figures):
    (remark,) = said([*figures[:11], sum(figures)])
    assert "2025-12" in remark and "year's total" in remark


def test_months_that_are_missing_or_outside_the_period():
    assert said([100, None, 100, 100, None, None, None, *STEADY[7:]]) == [
        "No figure for 2025-02, 2025-05 to 2025-07. If none was used, enter 0."
    ]
    assert said([100, None] * 6) == ["No figure for 6 months. If none was used, enter 0."]
    (outside,) = remarks(by_month(STEADY) | {"2024-12": 100}, YEAR)
    assert outside.en == "Counted, though outside the period: 2024-12."
    assert remarks({}, YEAR) == remarks({"2025-01": 1}, []) == []


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"months": {"2025-01": 1, "2025-02": 1}}, "add up to 2, but the amount is 3"),
        ({"months": {"2025-01": 1e308, "2025-02": 1e308}}, "add up to"),
        ({"months": {"2025-13": 3}}, "not a month"),
        ({"months": {"2025-01": 4, "2025-02": -1}}, "negative"),
        ({"months": {f"{year}-01": 0 for year in range(1900, 2021)}}, "more than 120"),
        ({"source": {"file": "a.xlsx"}}, "required"),
        ({"source": {"file": "a.xlsx", "cells": "B2", "sha256": "../a"}}, "SHA-256"),
    ],
)
def test_what_a_line_may_not_keep(keys, cause):
    with pytest.raises(StudyError) as refusal:
        parse_study(study(process("p", line("a", 3, **keys))))
    assert cause in refusal.value.faults[0].cause.en


def test_months_need_only_add_up_as_floats_do():
    parse_study(study(process("p", line("a", 0.3, months={"2025-01": 0.1, "2025-02": 0.2}))))


def test_a_line_without_these_keys_is_written_without_them():
    (parsed,) = parse_study(study(process("p", line("a")))).processes[0].lines
    assert document(parsed).keys() == line("a").keys()
