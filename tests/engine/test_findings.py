import pytest

from cfpweb.engine import calculate, parse_study
from cfpweb.engine.findings import CHECKS, UNDER_EVERY_RULE
from cfpweb.engine.rules import get_rule, rule_keys
from tests.samples import case, factor, gas, line, process, quantity, run

PEARL, METER, LEATHER = "freshwater-pearl", "ultrasonic-flowmeter", "pu-leather"
CUT = {"excluded": "small"}


def found(code, *processes, **more):
    return [f.subject for f in run(*processes, **more).findings if f.code == code]


def cutoffs(*processes, **more):
    findings = run(*processes, **more).findings
    return {(f.code.removeprefix("cutoff-"), f.subject) for f in findings if f.code.startswith("cutoff")}


def waste(id, amount, treatment="landfill", **more):
    return line(id, amount, kind="waste", treatment=treatment, **more)


def power(id, amount=1, **more):
    return line(id, amount, **{"unit": "kWh", "kind": "energy", "role": "electricity"} | more)


def test_every_check_is_used_by_a_rule_and_every_rule_names_real_checks():
    assert {code for key in rule_keys() for code in get_rule(key).findings} | set(UNDER_EVERY_RULE) == set(CHECKS)


def test_missing_factor():
    lines = [
        line("bare", factor=None),
        line(
            "half",
            factor=None,
            mix=[{"name": "a", "share": 0.5, "factor": "two"}, {"name": "b", "share": 0.5}],
        ),
        line("leg", transport=[{"distance_km": 5, "mode": "truck"}]),
        line("haul", kind="transport"),
        line("credit", kind="benefit", role="substitution"),
        line("cut", factor=None, **CUT),
        line("outside", factor=None, stage="use"),
        line("dust", kind="emission"),
    ]
    assert found("missing-factor", process("p", *lines), rule=METER) == [
        "bare",
        "half",
        "leg",
        "haul",
        "credit",
    ]


def test_forbidden_cutoffs_by_rule():
    lines = [
        gas("big", 1e9),
        line("toxic", role="packaging", toxic=True, **CUT),
        line("raw", **CUT),
        power("power", **CUT),
        waste("sewage", 1, "wastewater", factor="two", **CUT),
        gas("fume", 1, **CUT),
    ]
    for rule, subjects in [
        (LEATHER, ["toxic"]),
        (PEARL, ["toxic", "raw", "power"]),
        (METER, ["toxic", "raw", "power", "sewage", "fume"]),
    ]:
        assert found("cutoff-forbidden", process("p", *lines), rule=rule) == subjects


def test_an_excluded_process_forbids_only_its_toxic_lines():
    cut = process("cut", line("raw", 1), line("toxic", 1, toxic=True), **CUT)
    assert cutoffs(process("p", gas("g", 196)), cut, rule=PEARL) == {
        ("forbidden", "toxic"),
        ("over-limit", "cut"),
    }


@pytest.mark.parametrize(("amount", "expected"), [(0.1, {("over-limit", "cut")}), (0.0999, set())])
def test_one_percent_is_over_the_limit(amount, expected):
    assert cutoffs(process("p", gas("g", 9.9), gas("cut", amount, **CUT))) == expected


def test_auxiliaries_and_solid_waste_are_judged_by_mass():
    lines = [
        line("raw", 1, "t"),
        line("heavy", 1, role="auxiliary", factor=None, **CUT),
        line("light", 0.99, role="auxiliary", factor=None, **CUT),
        line("unweighed", 1, "件", role="auxiliary", factor=None, **CUT),
        waste("kept", 98.5, factor="two"),
        waste("much", 1, **CUT),
        waste("little", 0.5, **CUT),
    ]
    assert cutoffs(process("p", *lines), rule=PEARL) == {
        ("over-limit", "heavy"),
        ("over-limit", "much"),
        ("unquantified", "unweighed"),
    }


def test_an_excluded_link_is_sized_with_all_that_it_draws():
    user = process("user", gas("g", 90), line("link", 2, from_="maker", **CUT))
    result = run(user, process("maker", gas("m", 5), output=quantity(1)))
    assert [(each.subject, each.size) for each in result.exclusions] == [("link", pytest.approx(0.1))]


@pytest.mark.parametrize(("count", "expected"), [(10, set()), (11, {("cumulative", "study")})])
def test_exclusions_may_add_up_to_five_percent(count, expected):
    cuts = [process(f"c{n}", gas(f"g{n}", 0.5, **CUT), **CUT) for n in range(count)]
    assert cutoffs(process("p", gas("g", 95)), *cuts) == expected


def test_an_exclusion_that_hides_an_impossible_loop_cannot_be_sized():
    plant = process("p", gas("g", 1), line("own", 2, from_="p", **CUT), output=quantity(1), demand=quantity(1))
    assert cutoffs(plant) == {("unquantified", "own")}


@pytest.mark.parametrize(("rule", "severities"), [(PEARL, {"error"}), (LEATHER, {"warning"}), ("general", set())])
def test_boundary_reduced(rule, severities):
    findings = run(process("p", line("l")), rule=rule, boundary=["production"]).findings
    assert {f.severity for f in findings if f.code == "boundary-reduced"} == severities


def test_stages_empty_or_outside():
    legs = [{"distance_km": 1, "factor": "truck", "stage": "transport"}]
    plant = process("p", line("l", stage="use", transport=legs), line("b", kind="benefit", role="substitution"))
    assert found("empty-stage", plant, rule=METER) == ["raw_materials", "production"]
    assert found("outside-boundary", plant, rule=METER) == ["use"]


def test_a_needed_process_with_no_lines_and_an_unneeded_one_are_flagged():
    user = process("user", line("a", from_="empty"), line("b", 0, from_="idle"))
    others = process("empty", output=quantity(1)), process("idle", gas("g", 1), output=quantity(1))
    assert found("empty-process", user, *others) == ["empty", "idle"]


def test_electricity_scope():
    factors = {scope: factor(0.5, "kWh", scope=scope) for scope in ("life_cycle", "generation", "upstream")}
    lines = [
        power("whole", factor="life_cycle"),
        power("two", factor=["generation", "upstream"]),
        power("none"),
    ]
    assert found("electricity-scope", process("p", *lines, power("half", factor="generation")), factors=factors) == [
        "half"
    ]


@pytest.mark.parametrize(
    ("rule", "end", "new", "short"),
    [
        (METER, "2026-02-28", False, False),
        (METER, "2026-02-27", False, True),
        (METER, "2025-05-31", True, True),
        (METER, "2025-06-01", True, False),
        (LEATHER, "2025-03-01", True, False),
        (PEARL, "2025-03-01", False, False),
    ],
)
def test_short_period(rule, end, new, short):
    assert bool(found("short-period", rule=rule, period={"start": "2025-03-01", "end": end}, new_product=new)) is short


@pytest.mark.parametrize(
    ("made", "lost", "codes"), [(95, 0, []), (94, 0, ["mass-balance", "waste-unlisted"]), (80, 18, [])]
)
def test_mass_balance(made, lost, codes):
    lines = [line("raw", 100), line("water", 500, role="water")]
    if lost:
        lines.append(waste("w", lost, factor="two"))
    findings = run(process("p", *lines, output=quantity(made), demand=quantity(1)), rule=PEARL).findings
    assert [f.code for f in findings if f.code in ("mass-balance", "waste-unlisted")] == codes


@pytest.mark.parametrize(
    ("amount", "unit", "flagged"), [(120, "kWh", False), (121, "kWh", True), (79, "度", True), (1, "L", True)]
)
def test_energy_history(amount, unit, flagged):
    now = power("e", amount, unit=unit, previous={"amount": 1, "unit": "MWh", "per": "t"})
    assert bool(found("energy-history", process("p", now, output=quantity(100), demand=quantity(1)))) is flagged


@pytest.mark.parametrize(
    ("typed", "use", "codes"),
    [
        (factor(129, "t*km"), {"transport": [{"distance_km": 1, "factor": "f"}]}, ["implausible-factor"]),
        (factor(1700), {"role": "packaging", "factor": "f"}, ["implausible-factor"]),
        (factor(1.7, "t"), {"role": "packaging", "factor": "f"}, ["implausible-factor"]),
        (factor(2050), {"factor": "f"}, ["unusual-factor"]),
        (factor(2050, "t"), {"factor": "f"}, []),
        (factor(732, library="tw-ic-logic"), {"factor": "f"}, []),
    ],
)
def test_a_slip_between_kg_and_t(typed, use, codes):
    findings = run(process("p", line("l", **use)), factors={"f": typed}).findings
    assert [f.code for f in findings if f.code.endswith("-factor")] == codes


@pytest.mark.parametrize(
    ("unit", "subjects"), [(quantity(1, "套"), []), (quantity(2, "套"), ["study"]), (quantity(1), ["study"])]
)
def test_a_flowmeter_is_declared_by_the_set(unit, subjects):
    assert found("unit-differs", rule=METER, functional_unit=unit) == subjects


def test_a_finding_names_its_rows_and_can_drop_its_advice():
    findings = run(process("p", line("good"), line("St. Bad", quality=None)), rule=PEARL).findings
    low = next(f for f in findings if f.code == "low-quality")
    assert (low.lines, low.clause) == (["St. Bad"], "4.5.1.3.4")
    assert low.observation.en == "“p” scores 1.0, under 3.0, because of: St. Bad."
    assert low.observation.zh.endswith("St. Bad。")


def test_double_credit():
    def benefit(id, role="substitution", **more):
        return line(id, kind="benefit", role=role, **more)

    shared = {"by": "mass", "products": [{"name": "a", "mass": 1}, {"name": "b", "mass": 1}]}
    processes = [
        process("alone", benefit("a", factor="two")),
        process("allocates", benefit("b", factor="two"), allocation=shared),
        process("recycles", benefit("c", factor="two"), waste("w", 1, recycling={"rate": 1, "factor": "two"})),
        process("stores", benefit("d", "storage", carbon_fraction=1, retained=1), gas("r", 1, kind="removal")),
    ]
    assert found("double-credit", *processes) == ["allocates", "recycles", "stores"]


def test_what_must_be_disclosed():
    guess = {"source": "other", "type": "estimated", "year": 2025}
    by_value = {"by": "value", "products": [{"name": "a", "value": 1}]}
    lines = [
        line("a", quality=guess, filled=True),
        line("b", quality=guess, filled=True, note="why", category="resin"),
    ]
    plant = process("p", *lines, line("甲烷", kind="emission"), allocation=by_value)
    more = {"rule": LEATHER, "factors": {"two": factor(2, citation=None, gwp_basis="AR5")}}
    for code, subjects in {
        "secondary-unexplained": ["a"],
        "gap-undisclosed": ["a"],
        "category-missing": ["a"],
        "allocation-grounds": ["p"],
        "gas-not-counted": ["甲烷"],
        "gwp-mismatch": ["a", "b"],
        "missing-citation": ["study"],
        "empty-section": ["study"],
    }.items():
        assert found(code, plant, **more) == subjects, code
    assert found("unverified", rule="instant-noodles") == ["study"]


def test_a_justification_lapses_only_when_its_own_figures_change():
    def balance(data):
        return next(f for f in calculate(parse_study(data)).findings if f.code == "mass-balance")

    data = case("freshwater-pearl")
    assert balance(data).blocks
    data["justifications"] = [
        {"code": "mass-balance", "subject": "farming", "text": "growth", "basis": balance(data).basis}
    ]
    data["processes"][0]["lines"][0]["amount"] += 1
    assert (balance(data).justification, balance(data).blocks) == ("growth", False)
    data["processes"][1]["lines"][1]["amount"] += 1
    assert (balance(data).lapsed, balance(data).blocks) == ("growth", True)


def test_an_error_cannot_be_justified():
    excuse = [{"code": "missing-factor", "subject": "l", "text": "none found"}]
    findings = run(process("p", line("l", factor=None)), justifications=excuse).findings
    assert next(f for f in findings if f.code == "missing-factor").blocks


def test_edited_text_is_flagged_once_the_result_changes():
    edited = {"issues": {"text": "mine", "basis": run(process("p", line("l", 1))).basis}}
    assert found("stale-text", process("p", line("l", 1)), interpretation=edited) == []
    assert found("stale-text", process("p", line("l", 2)), interpretation=edited) == ["study"]
