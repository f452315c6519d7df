"""The findings that apply under every rule: each where it must fire, and beside that, where it must not."""

import pytest

from cfpweb.engine.rules import rule_keys
from tests.samples import factor, gas, line, process, quantity, run

FACTORS = {
    "grid": factor(0.6, "kWh", name="华东电网"),
    "yunnan": factor(0.07, "kWh", name="云南省电力平均排放因子"),
    "solar": factor(0.05, "kWh", name="光伏发电"),
    "typed": factor(0.01, "kWh", name="供应商电力"),
    "well": factor(0.3, scope="upstream"),
    "flame": factor(3, scope="combustion"),
    "whole": factor(3.3, scope="life_cycle"),
    "gwp": factor(2088),
    "making": factor(12),
    "credit": factor(-1, name="CCER", origins={"biogenic_removals": -1}),
    "timber": factor(-1, name="原木", origins={"biogenic_removals": -1.5}),
}


def found(code, *lines, **more):
    result = run(process("p", *lines, **more.pop("of_process", {})), factors=FACTORS, **more)
    return [(f.subject, f.severity) for f in result.findings if f.code == code]


def subjects(code, *lines, **more):
    return [subject for subject, _severity in found(code, *lines, **more)]


def power(id, key, **more):
    return line(id, 10, "kWh", kind="energy", role="electricity", factor=key, **more)


def fuel(id, *keys, amount=1):
    return line(id, amount, kind="energy", role="fuel", factor=list(keys))


def emission(id, **more):
    return line(id, kind="emission", **more)


@pytest.mark.parametrize("rule", rule_keys())
def test_a_guard_is_a_warning_under_every_rule(rule):
    twins = [line("a", name="steel"), line("b", name="steel")]
    stage = {"stage": "core" if rule == "pearl-mask" else "production"}
    assert found("duplicate-line", *twins, rule=rule, of_process=stage) == [("b", "warning")]


def test_gas_not_counted():
    flagged = [
        emission("R410A"),
        emission("冷媒泄漏"),
        emission("甲烷", medium="water"),
        emission("废气", medium="air"),
    ]
    silent = [
        emission("颗粒物"),
        emission("NOx"),
        emission("二氯甲烷", medium="water"),
        emission("COD", medium="water"),
        emission("异味", pollutant=True),
        emission("制冷剂", factor="gwp"),
    ]
    assert subjects("gas-not-counted", *flagged, *silent) == [each["id"] for each in flagged]


def test_pollutant_is_a_gas():
    names = ["R410A", "二氧化碳（CO2）", "二氯甲烷", "非甲烷总烃"]
    assert subjects("pollutant-is-a-gas", *(emission(name, pollutant=True) for name in names)) == names[:2]


def test_a_gas_may_be_given_by_both_its_names():
    assert run(process("p", gas("stack", 100, "二氧化碳（CO2）"))).total == 100


def test_gas_mismatch():
    lines = [
        gas("R410A", 96, "CO2"),
        gas("氧化亚氮", 1, "N2O-N"),
        gas("R410A（CO2当量）", 9, "CO2"),
        gas("甲烷", 1, "CH4"),
    ]
    assert subjects("gas-mismatch", *lines) == ["R410A"]
    assert subjects("gas-mismatch", gas("甲烷", 1, "二氧化碳"), gas("氧化亚氮", 1, "co2")) == ["甲烷", "氧化亚氮"]


def test_gas_counted_twice():
    lines = [
        gas("twice", 1, "R410A", factor="gwp"),
        gas("made", 1, "R410A", factor="making"),
        gas("co2", 1, factor="two"),
    ]
    assert subjects("gas-counted-twice", *lines) == ["twice"]


def test_electricity_claim():
    flagged = [
        power("solar as grid", "solar"),
        power("typed", "typed"),
        power("in a mix", "grid", mix=[{"name": "green", "share": 0.3, "factor": "solar"}], rest="own"),
        power("unproved", "solar", supply="own"),
        power("no grid factor", "solar", supply="contract", instrument="retired"),
    ]
    silent = [
        power("grid", "grid"),
        power("hydro province", "yunnan"),
        power("roof", "solar", supply="own", instrument="not sold"),
        power("certified", "solar", supply="contract", instrument="retired", grid_factor="grid"),
        power("sold", None, supply="exported"),
    ]
    assert subjects("electricity-claim", *flagged, *silent) == [each["id"] for each in flagged]


def test_energy_scope():
    lines = [
        fuel("unburnt", "well"),
        fuel("unmined", "flame", amount=2),
        fuel("both", "well", "flame", amount=3),
        fuel("life cycle", "whole", amount=4),
        fuel("unscoped", "two", amount=5),
    ]
    assert found("energy-scope", *lines) == [("unburnt", "warning"), ("unmined", "note")]


def test_a_fuel_may_be_entered_once_for_each_half():
    assert found("energy-scope", fuel("柴油（上游）", "well"), fuel("柴油（燃烧）", "flame")) == []


def test_offset_counted():
    names = ["CCER", "购买林业碳汇", "VCS credits", "珍珠蚌固碳", "Silver recovery"]
    assert subjects("offset-counted", *(gas(name, 1, kind="removal") for name in names)) == names[:3]


def test_an_offset_through_a_negative_factor():
    assert subjects("offset-counted", line("减排量", factor="credit"), line("木料", factor="timber")) == ["减排量"]


@pytest.mark.parametrize(
    ("outcome", "raised"), [({}, True), ({"outcome": "passed"}, True), ({"outcome": "failed"}, False)]
)
def test_verification_doubtful(outcome, raised):
    record = {"body": "Made-up body", "opinion": "不通过"} | outcome
    assert subjects("verification-doubtful", line("a"), verification=record) == ["study"] * raised


@pytest.mark.parametrize(("released", "boundary", "raised"), [(9.4, 5, True), (9.6, 5, False), (0.1, 3, False)])
def test_uptake_unreleased(released, boundary, raised):
    stages = ["raw_materials", "transport", "production", "use", "end_of_life"][:boundary]
    lines = [gas("grown", 10, kind="removal", origin="biogenic"), gas("burnt", released, origin="biogenic")]
    assert subjects("uptake-unreleased", *lines, boundary=stages) == ["study"] * raised


def test_rows_that_differ_in_anything_are_no_duplicates():
    apart = [{}, {"specification": "M8"}, {"assembly": "lid"}, {"note": "second supplier"}, {"factor": "making"}]
    assert subjects("duplicate-line", *(line(f"l{n}", name="bolt", **more) for n, more in enumerate(apart))) == []


@pytest.mark.parametrize(("amount", "unit", "raised"), [(2.4, "t", True), (2400, "千克", True), (2400, "g", False)])
def test_a_twin_in_another_unit(amount, unit, raised):
    twins = [line("a", 2400, name="foil"), line("b", amount, unit, name="foil")]
    assert subjects("duplicate-line", *twins) == ["b"] * raised


def test_a_twin_that_has_no_factor_yet_is_a_duplicate():
    assert subjects("duplicate-line", line("a", name="bolt"), line("b", name="bolt", factor=None)) == ["b"]


@pytest.mark.parametrize(
    ("output", "own", "raised"),
    [
        (quantity(400, "件"), {"count": 100}, True),
        (quantity(100.9, "件"), {"count": 100}, False),
        (quantity(2, "万件"), {"count": 20_000}, False),
        (quantity(4, "t"), {"mass": 1000}, True),
        (quantity(1, "t"), {"mass": 1000}, False),
        (quantity(400, "件"), {"hours": 100}, False),
    ],
)
def test_allocation_mismatch(output, own, raised):
    shared = {"by": next(iter(own)), "products": [{"name": "this"} | own, {"name": "that"} | own]}
    settings = {"output": output, "demand": quantity(1, output["unit"]), "allocation": shared}
    assert subjects("allocation-mismatch", power("a", "grid"), of_process=settings) == ["p"] * raised


@pytest.mark.parametrize(
    ("output", "elsewhere", "raised"), [(160_000, 48_000, True), (50_000, 48_000, False), (48_000, 100, False)]
)
def test_an_output_allocated_by_hours_is_compared_with_the_other_tables(output, elsewhere, raised):
    shared = {"by": "hours", "products": [{"name": "this", "hours": 3}, {"name": "that", "hours": 7}]}
    one = quantity(1, "台")
    parts = process("parts", line("steel"), output=quantity(elsewhere, "台"), demand=one)
    plant = process("plant", power("a", "grid"), output=quantity(output, "台"), demand=one, allocation=shared)
    findings = run(parts, plant, factors=FACTORS, functional_unit=one).findings
    assert [f.subject for f in findings if f.code == "allocation-mismatch"] == ["plant"] * raised


def test_leathers_materials_are_samples():
    sampled = line("resin", mix=[{"name": "largest supplier", "share": 0.6}])
    assert subjects("mix-incomplete", sampled) == ["resin"]
    assert subjects("mix-incomplete", sampled, rule="pu-leather") == []


@pytest.mark.parametrize(("share", "raised"), [(0.333, False), (0.33, True)])
def test_rounded_thirds_are_the_whole(share, raised):
    thirds = line("resin", mix=[{"name": name, "share": share} for name in "abc"])
    assert subjects("mix-incomplete", thirds) == ["resin"] * raised
