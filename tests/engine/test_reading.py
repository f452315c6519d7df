import codecs
import json
import random

import pytest

from cfpweb.engine import StudyError, calculate, parse_study, read_study
from tests.samples import case, expected, factor, gas, line, process, quantity, study

LEGS = [{"distance_km": 1, "factor": "truck"}]
USAGE = {"power_kw": 1, "hours_per_year": 1, "years": 1}


def refusal(data):
    with pytest.raises(StudyError) as caught:
        calculate(read_study(data) if isinstance(data, bytes) else parse_study(data))
    return str(caught.value)


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (line("x", unit="stone"), "unit: Unknown unit “stone”"),
        (line("x", unit="件"), "件 does not convert to kg"),
        (line("x", unit="件", conversion=quantity(1, "L")), "件 does not convert to kg"),
        (line("x", conversion=quantity(1, "t")), "another kind of unit"),
        (line("x", -1), "amount: It must not be negative"),
        (line("x", float("inf")), "finite"),
        (line("x", float("nan")), "finite"),
        (line("x", 1e300, "万吨"), "too large"),
        (line("x", "12"), "must be a number"),
        (line("x", True), "must be a number"),
        (line("x", None), "amount: This is required"),
        (line("x", amont=1), "Unknown key “amont”"),
        (line("x", supplier="p"), "Unknown key “supplier”"),
        (line("x", name="a\x00"), "control character"),
        (line("x", excluded=" "), "excluded: This must not be empty"),
        (line("x", factor="nope"), "Unknown factor “nope”"),
        (line("x", factor=["two", "two"]), "listed twice"),
        (line("x", stage="core"), "Unknown stage “core”"),
        (line("x", role="fuel"), "“fuel” is not one of: raw, auxiliary"),
        (line("x", role=None), "role: Give one of"),
        (line("x", gas="CO2"), "does not take “gas”"),
        (line("x", from_="nope"), "Unknown process “nope”"),
        (line("x", from_="p"), "has no output"),
        (line("x", from_="p", factor="two"), "not both"),
        (line("x", transport=[{"distance_km": 1}]), "transport.0.mode: A leg needs its factor"),
        (line("x", transport=[{"distance_km": 1, "factor": "two"}]), "A leg is in t*km"),
        (line("x", mix=[{"name": n, "share": 0.6} for n in "ab"]), "add up to 120%"),
        (line("x", mix=[{"name": "a", "share": 0}]), "add up to 0"),
        (line("x", kind="transport", unit="tkm", transport=LEGS), "tkm does not convert to kg"),
        (line("x", kind="energy", role="electricity", usage=USAGE), "not both"),
        (line("x", kind="removal"), "needs its gas"),
        (line("x", kind="benefit", role="storage", carbon_fraction=0.1), "retained: Carbon storage needs"),
        (line("x", kind="benefit", role="substitution", transport=LEGS), "A benefit has no transport"),
        (gas("x", 1, "NOx"), "Unknown gas “NOx”"),
        (gas("x", 1, unit="m3"), "m3 does not convert to kg"),
    ],
)
def test_a_bad_line_is_named_with_its_cause(bad, cause):
    message = refusal(study(process("p", bad)))
    assert message.startswith("Line x")
    assert cause in message


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ({"output": quantity(0), "demand": quantity(1)}, "output.amount: It must be greater than zero"),
        ({"output": quantity(1)}, "Nothing uses its output"),
        ({"demand": quantity(1)}, "takes no demand"),
        ({"output": quantity(1), "demand": quantity(1, "片")}, "kg does not convert to 片"),
        ({"output": quantity(1e-300), "demand": quantity(1e300)}, "too large"),
        ({"allocation": {"by": "value", "products": [{"name": "a", "mass": 1}]}}, "every product needs it"),
        ({"allocation": {"by": "mass", "products": [{"name": "a", "mass": 0}]}}, "not all zero"),
        ({"table": "Z"}, "no table “Z”"),
    ],
)
def test_a_bad_process_is_named_with_its_cause(more, cause):
    message = refusal(study(process("p", line("x"), **more)))
    assert message.startswith("Process p")
    assert cause in message


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ({"rule": "tea"}, "Unknown rule “tea”"),
        ({"format": "cfpweb-study/2"}, "format: “cfpweb-study/2” is not one of"),
        ({"boundary": ["core"]}, "boundary: Unknown stage"),
        (
            {"period": {"start": "2025-02-30", "end": "2025-12-31"}},
            "period.start: “2025-02-30” is not a date",
        ),
        ({"period": {"start": "2025-02-01", "end": "2025-01-31"}}, "ends before it starts"),
        ({"product": {"name": "x", "photo": "file:///photo.png"}}, "product.photo: The photo must be"),
        ({"factors": {"f": factor(None)}}, "Factor f (made up): A factor needs a value"),
        ({"factors": {"f": factor(-1)}}, "co2e: It must not be negative"),
        ({"factors": {"f": factor(None, gases={"CO2": 1, "co2": 1})}}, "listed twice"),
        ({"factors": {"f": factor(None, gases={"HFC-41": 1})}, "rule": "instant-noodles"}, "IPCC AR4 has no"),
    ],
)
def test_a_bad_study_is_refused(more, cause):
    assert cause in refusal(study(**more))


def test_recycling_points_to_substitution_where_the_rule_has_no_credit():
    waste = line("x", kind="waste", treatment="recycle", recycling={"rate": 0.5, "factor": "two"})
    assert "substitution benefit" in refusal(study(process("p", waste), rule="pu-leather"))


def test_every_fault_is_named_at_once():
    first = process("p", line("a", -1), line("b", unit="L"), gas("c", 1, "XX"), line("d"), outptu=1)
    message = refusal(study(first, process("p", line("d")), colour="red"))
    for part in (
        "colour",
        "outptu",
        "Line a",
        "Line b",
        "Line c",
        "Line d, id: Duplicate",
        "Process p, id: Dup",
    ):
        assert part in message


@pytest.mark.parametrize(
    ("raw", "cause"),
    [
        (b'{\n "rule": }', "Broken JSON at line 2, column 10"),
        (b"", "Broken JSON at line 1"),
        (b"[]", "must be an object"),
        (b"[" * 100_000, "nested more than"),
        (b"\x89PNG\xff\xff\xff", "not text"),
        (
            json.dumps(study(process("p", line("x")))).replace('"unit"', '"amount": 2, "unit"').encode(),
            "x.amount",
        ),
    ],
    ids=["broken", "empty", "list", "deep", "binary", "repeated key"],
)
def test_a_bad_file_is_refused(raw, cause):
    assert cause in refusal(raw)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "gb18030"])
def test_encodings_read_alike(encoding):
    text = json.dumps(case("pearl-mask"), ensure_ascii=False)
    read = read_study(text.encode(encoding))
    assert read == read_study(text.encode())
    assert calculate(read).total == pytest.approx(expected("pearl-mask")["total"])


def test_gb18030_may_carry_its_mark():
    text = json.dumps(case("pearl-mask"), ensure_ascii=False)
    assert read_study(codecs.BOM_UTF8.decode().encode("gb18030") + text.encode("gb18030")).product.name[:2] == "珍珠"


def places(part):
    for key, value in part.items() if isinstance(part, dict) else enumerate(part):
        yield part, key
        if isinstance(value, dict | list):
            yield from places(value)


@pytest.mark.parametrize("name", ["freshwater-pearl", "pu-leather", "ultrasonic-flowmeter-whole-life"])
def test_any_damage_gives_a_result_or_a_refusal(name):
    rng, refused = random.Random(name), 0
    junk = [None, [], {}, "", "x", "\ud800", -1, 0, 1e308, 5e-324, 10**400, True, [[]], [None], {"a": 1}]
    for _ in range(400):
        data = case(name)
        part, key = rng.choice(list(places(data)))
        part[key] = rng.choice(junk)
        try:
            json.dumps(calculate(parse_study(data)).model_dump(), allow_nan=False)
        except StudyError as error:
            refused += 1
            assert error.faults
    assert 200 < refused < 400
