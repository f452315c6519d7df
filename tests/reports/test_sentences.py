"""What a report says follows from its study: each sentence is tried on a study that would make it false."""

import io
import json
from fractions import Fraction

import docx
import pytest

from cfpweb.engine import calculate, parse_study, read_study
from cfpweb.engine.gases import AS_ELEMENT
from cfpweb.engine.rules import get_rule, read_rule, rule_keys
from cfpweb.reports.blocks import Formula, Heading, Paragraph, Table
from cfpweb.reports.content import MOLAR_RATIOS, Content
from cfpweb.reports.document import build
from cfpweb.reports.files import render_report
from cfpweb.reports.interpretation import DRAFTS
from cfpweb.reports.parts import PARTS
from cfpweb.results import cards
from tests.reports.studies import TRAP_NAMES, combined, issued_by_first_release, power, trap
from tests.samples import factor, gas, line, process, study, tea_rule
from tests.visitor import text as page_text

ALL_FOSSIL = "What comes through an emission factor is counted as fossil."
NO_OFFSET = "No offset is included."


def content_of(data):
    parsed = parse_study(data)
    return Content(parsed, calculate(parsed))


def words(blocks):
    texts = []
    for block in blocks:
        if isinstance(block, Paragraph | Heading):
            texts.append(block.text)
        elif isinstance(block, Formula):
            texts += [block.formula, block.meaning]
        elif isinstance(block, Table):
            texts += [" | ".join(row.cells) for row in block.rows]
    return "\n".join(texts)


def part(name, data):
    return words(PARTS[name](content_of(data)))


def report(content):
    document = build(content)
    return "\n".join([*map(" ".join, document.headline), words(document.summary), words(document.body)])


def under_a_firms_rule(*lines, **more):
    data = study(process("p", *lines, stage="growing"), rule="tea", **more)
    parsed = read_study(json.dumps(data).encode(), read_rule("tea", tea_rule()))
    return Content(parsed, calculate(parsed))


@pytest.mark.parametrize("name", TRAP_NAMES)
def test_every_trap_has_its_report_and_pages(name):
    content = content_of(trap(name))
    assert "%(" not in report(content)
    assert all(card.title for page in cards.PAGES for card in cards.of_page(page, content))


def test_content_is_shown_for_the_factor_and_not_for_the_leg():
    text = part("arithmetic", trap("content"))
    assert "600 kg (1,000 kg × 0.6) × 2 = 1,200" in text
    assert "(1,000 kg × 100 km) × 0.1 = 10" in text
    assert "湿木片\nContent: × 0.6" in part("collection_tables", trap("content"))
    assert "content" not in part("formulas", trap("blend"))


@pytest.mark.parametrize(
    ("rest", "rule", "said"),
    [
        ("own", "general", "The 70.0% that is not listed takes the row's own factor"),
        ("sample", "general", "Those listed are a sample: the other 70.0%"),
        (None, "general", "The study does not say what the other 70.0% is."),
        (None, "pu-leather", "Those listed are a sample"),
    ],
)
def test_the_rest_of_a_mix(rest, rule, said):
    data = study(process("p", line("a", mix=[{"name": "mill", "share": 0.3}], rest=rest)), rule=rule)
    assert said in part("formulas", data)
    assert said in part("arithmetic", data)
    assert ("The rest: made up: 1 kg × 2 × 0.7" in part("arithmetic", data)) == (rest == "own")


def test_a_whole_mix_has_no_rest():
    data = study(process("p", line("a", mix=[{"name": "mill", "share": 1}], rest="own")))
    assert "rest" not in part("formulas", data) + part("arithmetic", data)


def test_drawn_co_products_add_up_to_the_scale():
    data = trap("both-co-products")
    scaling = "× allocation share 0.75 + need of “乙” 1 kg ÷ 1.5 kg made × its share 0.25 = 1.666667"
    assert f"need 1 kg ÷ output 0.5 kg {scaling}" in part("arithmetic", data)
    assert part("allocation", data).splitlines()[-3:] == [
        "甲 | 1 kg | 0.5 kg | 0.75 | 1.5",
        "乙 | 1 kg | 1.5 kg | 0.25 | 0.1666667",
        "Scale |  |  |  | 1.666667",
    ]


def test_blends_and_elements_show_their_working():
    assert "R-410A | 2,255.5 | 50% HFC-32 (771) + 50% HFC-125 (3,740)" in part("gwp", trap("blend"))
    assert "N2O-N | 429 | 44/28 × N2O (273)" in part("gwp", trap("gas-as-element"))
    assert "1 kg × 44/28 × 273" in part("arithmetic", trap("gas-as-element"))
    assert "for isobutane; it is taken from: UK DESNZ" in part("gwp", study(process("p", gas("g", 1, "R422D"))))
    ratios = {name: float(Fraction(text)) for name, text in MOLAR_RATIOS.items()}
    assert ratios == {name: per_kg for name, (_gas, per_kg) in AS_ELEMENT.items()}


def test_a_negative_factor_and_its_parts():
    data = trap("negative-factor")
    assert "2 m3 × (-600)" in part("arithmetic", data)
    assert "Fossil emissions 180, Biogenic removals -800, Land-use change 20" in part("factors", data)
    assert "whose CO₂ is biogenic" in part("factors", trap("biofuel"))
    assert "The total is negative" in part("stages", data)
    assert "negative" not in part("stages", trap("biofuel"))


@pytest.mark.parametrize(
    ("name", "more", "is_none"),
    [
        ("NOx", {}, True),
        ("fume", {"pollutant": True}, True),
        ("废气", {}, False),
        ("R410A", {"medium": "water"}, False),
    ],
)
def test_only_a_pollutant_is_called_no_greenhouse_gas(name, more, is_none):
    text = part("arithmetic", study(process("p", line("e", name=name, kind="emission", **more))))
    assert ("Not a greenhouse gas" in text) == is_none
    assert ("No gas or factor is set" in text) != is_none


def test_sold_electricity_is_listed_and_lacks_nothing():
    text = report(content_of(trap("power-sold")))
    assert "Sold: counts 0\n光伏余电上网 (生产) | 200 kWh | 0" in text
    assert "earns no credit" in text
    assert "No factor" not in text
    assert "grid-mix" not in text


def test_the_mass_is_that_of_the_whole_functional_unit():
    assert "Its mass is 40 kg, without packaging." in part("functional_unit", combined())
    assert "mass" not in part("functional_unit", trap("blend"))


def test_the_grid_mix_result_stands_beside_the_total():
    document = build(content_of(trap("green-proved")))
    assert [figure for _label, figure, _unit in document.headline[:2]] == ["612.0", "840.0"]
    assert "the footprint is 840.0" in document.summary[0].text
    row = "400 kWh | 12.00 | 风力发电: 0.03 kg CO₂e/kWh (Life cycle) | 绿证已为本厂本期核销（示例） | 示例因子: 0.6"
    assert row in words(document.body)


def test_no_grid_mix_result_is_given_without_every_grid_factor():
    data = combined()
    del data["processes"][1]["lines"][1]["grid_factor"]
    text = report(content_of(data))
    assert "With grid-mix electricity — cannot be given" in text
    assert "for want of a grid factor for: press-power (press)." in text
    assert "With the grid's factor" not in text


@pytest.mark.parametrize("more", [{"excluded": "small"}, {"stage": "use"}])
def test_certificates_that_are_not_counted_bring_no_grid_mix_result(more):
    data = trap("green-proved") | {"boundary": ["production"]}
    data["processes"][0]["lines"][1] |= more
    assert "grid-mix" not in report(content_of(data))


def test_an_unproved_claim_is_named_with_the_electricity():
    assert "question the supply, evidence or factor of: 外购绿电" in part("electricity", trap("green-unproved"))


@pytest.mark.parametrize("name", ["negative-factor", "biofuel", "origin-through-factor"])
def test_not_all_that_comes_through_a_factor_is_fossil(name):
    text = part("statements", trap(name))
    assert ALL_FOSSIL not in text
    assert "All else that comes through" in text


def test_air_freight_on_biofuel_is_not_called_fossil():
    flight = line("f", 1, "t*km", kind="transport", factor="saf", route={"mode": "air"})
    data = study(process("p", flight), factors={"saf": factor(1, "t*km", origins={"biogenic_emissions": 0.4})})
    assert "Air freight (part of the above) | 1.000" in part("statements", data)
    assert "Air freight (part of fossil)" in part("statements", trap("air-leg"))


def test_an_offset_is_owned_up_to_even_when_justified():
    assert f"{ALL_FOSSIL} {NO_OFFSET}" in part("statements", trap("power-sold"))
    justified = trap("offset") | {
        "justifications": [{"code": "offset-counted", "subject": "p-2", "text": "Asked for."}]
    }
    for data in (trap("offset"), justified):
        assert NO_OFFSET not in part("statements", data)
        assert "The total deducts 600.0 kg CO₂e/批 for “CCER 抵消 (生产)”" in part("statements", data)
    assert "“Asked for”." in part("statements", justified)


@pytest.mark.parametrize("key", rule_keys())
def test_our_outlines_place_the_balances_and_the_electricity(key):
    chapters = get_rule(key).report.chapters
    named = [name for chapter in chapters for each in [chapter, *chapter.sections] for name in each.parts]
    assert named.count("balances") == named.count("electricity") == 1


@pytest.mark.parametrize(("name", "outcome"), [("unbalanced", "Not balanced"), ("no-mass", "Could not be made")])
def test_balances_are_stated_whatever_the_consultant_wrote(name, outcome):
    content = content_of(trap(name) | {"interpretation": {"consistency": {"text": "All is well."}}})
    assert f"| {outcome} |" in report(content)
    assert all(balance.text.en in report(content) for balance in content.result.balances)


def test_a_firms_outline_gets_the_balances_and_any_claim_about_electricity():
    def headings(*lines):
        content = under_a_firms_rule(*lines, factors={"grid": factor(0.6, "kWh")})
        return [heading.text.replace("\u2002", " ") for heading in build(content).contents]

    assert headings(power("e", 1, factor="grid")) == ["1 Overview", "2 Results", "3 Mass balances", "Annex 1 Data"]
    assert headings(power("e", 1, supply="exported"))[2:4] == ["3 Treatment of electricity", "4 Mass balances"]


def test_the_consistency_draft_names_a_study_that_does_not_balance():
    content = content_of(study(process("p", line("a", 0.001))))
    assert "Mass does not balance in: Whole study." in DRAFTS["consistency"](content)


def test_the_consistency_draft_tells_unsettled_from_justified_figures():
    leg = [{"distance_km": 900_000, "factor": "truck", "mode": "truck"}]
    data = study(process("p", line("a", transport=leg)))
    assert "unlikely, and not justified, in: a (p)." in DRAFTS["consistency"](content_of(data))
    data["justifications"] = [{"code": "implausible-amount", "subject": "a", "text": "It is so."}]
    draft = DRAFTS["consistency"](content_of(data))
    assert "a justification is given, in: a (p)." in draft
    assert "not justified" not in draft


def test_no_overall_score_while_a_factor_is_missing():
    estimated = {"source": "other", "type": "estimated", "year": 2020}
    text = report(content_of(study(process("p", line("a", quality=estimated), line("b", factor=None)))))
    assert "Data-quality score — not shown while a factor is missing" in text
    assert "Whole study |  | — | No overall score" in text
    assert "out of 5" not in text
    assert "To raise the score" not in text


def test_a_line_at_an_estimated_level_is_not_called_measured():
    data = study(process("p", line("a", category="a"), line("c", category="c")), rule="instant-noodles")
    assert "1 of 2 activity data are measured" in part("data_sources", data)
    assert "which is not a measurement" in part("data_sources", data)
    assert "These amounts are not measured: c." in part("limitations", data)


def test_the_outcome_is_in_words_and_only_where_recorded():
    assert "Outcome | Passed with conditions" in part("verification", combined())
    assert "Outcome" not in part("verification", study(verification={"body": "Made-up verifier"}))


def test_old_reports_open_and_describe_their_own_method(tmp_path):
    for parsed, result in issued_by_first_release(tmp_path):
        content = Content(parsed, result)
        shown = words(block for page in cards.PAGES for card in cards.of_page(page, content) for block in card.blocks)
        assert docx.Document(io.BytesIO(render_report(parsed, result, "docx", "zh"))).tables
        for text in (report(content), shown):
            assert "Stages and the study average their processes" in text
            assert "did not record the balances it made" in text
            assert ALL_FOSSIL in text
            for false in ("A stage is scored from", "No mass balance was made", "From the grid", "grid-mix"):
                assert false not in text


def test_the_first_method_vouches_for_no_removal():
    content = content_of(trap("offset"))
    content.result.method, content.result.findings = 1, []
    assert NO_OFFSET not in words(PARTS["statements"](content))


def test_the_result_pages_show_the_additions(stored, consultant):
    consultant.calculate(saved := stored(combined()))
    footprint, quality = (page_text(consultant.get(f"/studies/{saved.pk}/results/{page}")) for page in ("", "quality/"))
    for expected in ("With grid-mix electricity", "2 台 (40 kg without packaging)", "GEC 0042, retired for 2025"):
        assert expected in footprint
    assert "Mass balances" in quality
