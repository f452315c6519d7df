import json

import pytest

from cfpweb.engine import StudyError, calculate, parse_study, read_study
from tests.samples import gas, line, process, study

LEG = {"distance_km": 1, "factor": "truck"}


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: study(process("p", *[{}] * 50_001)), "too many lines: the limit is 50,000"),
        (lambda: study(*[{}] * 5001), "too many processes: the limit is 5,000"),
        (lambda: study(factors=dict.fromkeys(map(str, range(50_000)))), "too many factors: the limit is 50,000"),
        (lambda: study(process("p", line("l", transport=[LEG] * 201))), "more than 200 entries"),
        (lambda: study(process("p", line("l", factor=["two"] * 201))), "more than 200 entries"),
        (lambda: study(report=json.loads("[" * 20 + "]" * 20)), "nested more than 20 deep"),
    ],
)
def test_a_study_past_a_limit_gets_one_refusal(make, message):
    with pytest.raises(StudyError, match=message) as refusal:
        parse_study(make())
    assert len(refusal.value.faults) == 1


@pytest.mark.parametrize("depth", [21, 900, 100_000])
def test_nesting_of_any_depth(depth):
    with pytest.raises(StudyError, match="nested more than 20 deep"):
        read_study(b"[" * depth + b"]" * depth)


def test_mixes_that_multiply_into_too_many_terms():
    mix = [{"name": str(n), "share": 0.005} for n in range(200)]
    lines = [line(f"l{n}", mix=mix, transport=[LEG] * 200) for n in range(13)]
    with pytest.raises(StudyError, match="too many combinations"):
        calculate(parse_study(study(process("p", *lines))))


def test_a_large_study_takes_fewer_draws():
    data = study(process("p", *(gas(f"g{n}", 1) for n in range(6250))))
    with pytest.raises(StudyError, match="from 1 to 800,000"):
        calculate(parse_study(data), draws=1_000_000)
