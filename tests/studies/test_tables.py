import pytest
from django.urls import reverse

from cfpweb.engine import StudyError
from cfpweb.engine.rules import rule_keys
from cfpweb.studies.documents import snapshot
from tests.selection import first_again_on_postgres
from tests.visitor import errors, result_of, text, tree


def exported(study, name):
    return next(line for _, line in snapshot(study.pk)[1].lines() if line.name == name)


@pytest.fixture
def mask(start, consultant):
    study = start("pearl-mask")
    consultant.set_output(study, "A.2", {"output.amount": "1,000"})
    return study


@pytest.mark.parametrize(
    ("rule", "keys"),
    [
        ("pearl-mask", "A.1 A.2 A.3 A.4 A.5"),
        ("freshwater-pearl", "A.1 A.2 A.3 A.4"),
        ("ultrasonic-flowmeter", "B.1 B.2 B.3 B.4 B.5"),
    ],
)
def test_a_study_has_its_standards_tables(start, rule, keys):
    assert sorted(start(rule).sheets.values_list("key", flat=True)) == keys.split()


def test_a_table_has_the_standards_header_sections_columns_and_rows(mask, consultant):
    consultant.client.cookies["django_language"] = "zh-hans"
    page = consultant.get(f"/studies/{mask.pk}/tables/A.1/")
    for words in [
        "制表人",
        "制表日期",
        "起始时间",
        "产品产出",
        "能源消耗",
        "污染物和温室气体排放",
        "物料产地",
        "运输方式",
        "运输距离/km",
        "排放类别",
    ]:
        assert words in text(page)
    suggested = tree(page).xpath("//input[@name='name']/@value")
    assert " ".join(suggested) == "珍珠养殖 饲料 水 清洗剂 电力 CO2 NOx CH4"


@pytest.mark.parametrize("rule", first_again_on_postgres(*rule_keys()))
def test_every_suggested_row_saves_and_the_study_calculates(rule, start, consultant):
    study, count = start(rule, "" if rule in ("pearl-mask", "ultrasonic-flowmeter") else "kg"), 0
    for table in study.product_rule.tables:
        consultant.set_output(study, table.key, {"output.amount": "100"} if table.output else {})
        page = consultant.get(f"/studies/{study.pk}/tables/{table.key}/")
        for section in table.sections:
            for row in section.rows:
                typed = {"amount": "2"} | (
                    {"mode": "truck", "distance": "50"} if section.flows == ["transport"] else {}
                )
                typed |= {"flow": section.flows[0]} if not row.flow and len(section.flows) > 1 else {}
                where = f"form[.//input[@name='name'][@value='{row.name.en}']]"
                assert errors(consultant.submit(page, typed, where)) == {}, row.name.en
                count += 1
    assert len(result_of(study).lines) == count > 5


def test_making_packaging_is_upstream_and_bringing_it_is_core(mask, consultant):
    consultant.fill_row(mask, "A.2", "Plastic packaging", {"amount": "５．５", "mode": "truck", "distance": "210"})
    line = exported(mask, "Plastic packaging")
    assert (line.amount, line.role, line.stage, line.transport[0].stage) == (5.5, "packaging", "upstream", "core")


@pytest.mark.parametrize(
    ("typed", "field", "cause"),
    [
        ({"amount": "若干"}, "amount", "not a number"),
        ({"amount": "10³"}, "amount", "not a number"),
        ({"amount": "1e999"}, "amount", "too large or too small"),
        ({"amount": "-1"}, "amount", "must not be negative"),
        ({"amount": ""}, "amount", "required"),
        ({"unit": "stone"}, "unit", "Unknown unit"),
        ({"name": "a\x01"}, "name", "control character"),
        ({"name": "x" * 1001}, "name", "longer than"),
        ({"distance": "5"}, "mode", "Choose how"),
        ({"mode": "rail"}, "distance", "Enter the distance"),
        ({"mode": "rail", "distance": "-5"}, "distance", "must not be negative"),
        ({"unit": "件", "mode": "rail", "distance": "5"}, "conversion.amount", "件 does not convert to kg"),
        ({"conversion.amount": "3"}, "conversion.unit", "required"),
        ({"year": "25"}, "year", "1900"),
    ],
)
def test_an_error_stands_beside_its_field_and_keeps_what_was_typed(mask, consultant, typed, field, cause):
    typed = {"amount": "12", "place": "诸暨"} | typed
    response = consultant.fill_row(mask, "A.2", "Plastic packaging", typed)
    assert list(errors(response)) == [field]
    assert cause in errors(response)[field]
    if "name" not in typed:
        shown = dict(tree(response).xpath("//form")[0].form_values())
        assert {name: shown.get(name) or "" for name in typed} == typed
    assert not tree(response).xpath("//*[@hidden]//*[contains(@class, 'is-invalid')]")
    assert not mask.lines.exists()


def test_a_row_follows_its_tables_default_quality_unless_it_has_its_own(mask, consultant):
    consultant.fill_row(mask, "A.2", "Electricity", {"amount": "1"})
    consultant.fill_row(mask, "A.2", "Plastic packaging", {"amount": "1", "year": "2020"})
    typed = {"default_quality.type": "estimated", "default_quality.year": "2024", "prepared_on": "2026/1/5"}
    consultant.submit(
        consultant.get(f"/studies/{mask.pk}/tables/A.2/"), typed, "form[contains(@class, 'sheet-header')]"
    )
    assert exported(mask, "Electricity").quality.model_dump() == {"source": "site", "type": "estimated", "year": 2024}
    assert exported(mask, "Plastic packaging").quality.year == 2020
    assert str(snapshot(mask.pk)[1].tables["A.2"].prepared_on) == "2026-01-05"


def test_totals_are_never_taken_for_one_unit(start, consultant):
    study = start("pearl-mask")
    consultant.add_row(
        study, "A.2", "emissions", {"flow": "emission:air", "name": "甲烷", "amount": "10", "unit": "kg"}
    )
    with pytest.raises(StudyError, match="enter how much it produced"):
        result_of(study)
    assert consultant.get(f"/studies/{study.pk}/export/").status_code == 409
    consultant.set_output(study, "A.2", {"output.amount": "100"})
    assert result_of(study).total == pytest.approx(2.79)
    consultant.set_output(study, "A.2", {"basis": "unit"})
    assert result_of(study).total == pytest.approx(279)


def test_totals_follow_a_new_functional_unit(mask, consultant):
    consultant.add_row(mask, "A.2", "emissions", {"flow": "emission:air", "name": "CO2", "amount": "10", "unit": "kg"})
    page = consultant.submit(consultant.get(f"/studies/{mask.pk}/scope/"), {"functional_unit.amount": "5"})
    assert result_of(mask).total == pytest.approx(0.05)
    assert "Saved." in text(page) and "not rescaled" not in text(page)


@pytest.mark.parametrize(
    ("amount", "unit", "warned"), [("5", "kg", True), ("1", "t", True), ("1", "L", True), ("1000", "g", False)]
)
def test_amounts_for_one_functional_unit_are_named_when_it_changes(start, consultant, amount, unit, warned):
    study = start("general", "kg")
    scope = f"/studies/{study.pk}/scope/"
    consultant.set_output(study, "3", {"basis": "unit"})
    consultant.add_row(study, "3", "emissions", {"flow": "emission:air", "name": "CO2", "amount": "10", "unit": "kg"})
    page = consultant.submit(consultant.get(scope), {"functional_unit.amount": amount, "functional_unit.unit": unit})
    assert ("Amounts for 1 kg are in table 3." in text(page)) == warned
    if warned:
        page = consultant.submit(page, {"rescale": "keep"})
        assert f"were kept, and now count for {amount} {unit}: 3." in text(page)
    assert result_of(study).total == 10


def test_a_stated_demand_is_named_when_a_copy_has_another_functional_unit(mask, consultant):
    mask.processes.filter(sheet__key="A.2").update(use="stated", demand={"amount": 1, "unit": "片"})
    form = consultant.get(reverse("carry_over", args=[mask.pk]))
    assert "Amounts for 1 片 are in table A.2." in text(consultant.submit(form, {"functional_unit.amount": "5"}))


@pytest.mark.parametrize(
    ("typed", "field"),
    [
        ({"output.amount": "0"}, "output.amount"),
        ({"output.unit": ""}, "output.unit"),
        ({"output.unit": "kg"}, "output.conversion.amount"),
    ],
)
def test_a_bad_output_is_refused(mask, consultant, typed, field):
    assert list(errors(consultant.set_output(mask, "A.2", typed))) == [field]
    assert mask.processes.get(sheet__key="A.2").output == {"name": "Pearl mask", "amount": 1000, "unit": "片"}


def test_the_extract_comes_from_the_first_table(mask, consultant):
    consultant.fill_row(mask, "A.2", "Pearl extract", {"amount": "500", "unit": "g"})
    consultant.set_output(mask, "A.1", {"output.amount": "2"})
    consultant.fill_row(mask, "A.1", "CO2", {"amount": "8"})
    assert result_of(mask).total == pytest.approx(0.002)  # 0.5 kg of 2 kg, over 1,000 masks
    assert "draws on this output" in errors(consultant.set_output(mask, "A.1", {"basis": "unit"}))["basis"]
    maker = mask.processes.get(sheet__key="A.1")
    assert "these rows draw on it" in text(consultant.post(f"/studies/{mask.pk}/processes/{maker.pk}/delete/"))


def test_freight_is_a_mass_with_a_distance_or_tonne_kilometres(mask, consultant):
    name = "Plant to main distributor"
    assert "distance" in errors(consultant.fill_row(mask, "A.3", name, {"amount": "38"}))
    consultant.fill_row(mask, "A.3", name, {"amount": "0.02", "unit": "t*km", "mode": "truck", "distance": "620"})
    line = mask.lines.get()
    consultant.post(f"/studies/{mask.pk}/lines/{line.pk}/slots/factor/", {"use": "library:gbt51366-truck-diesel-18t"})
    assert result_of(mask).total == pytest.approx(0.02 * 0.129)  # The distance is not counted again.
    consultant.edit_row(line, {"amount": "38", "unit": "g"})
    assert (exported(mask, name).factor, exported(mask, name).transport[0].distance_km) == ([], 620)


def test_a_changed_mode_drops_the_old_modes_factor(mask, consultant):
    consultant.fill_row(mask, "A.3", "Plant to main distributor", {"amount": "38", "mode": "truck", "distance": "620"})
    line = mask.lines.get()
    slot = f"/studies/{mask.pk}/lines/{line.pk}/slots/transport.0.factor/"
    consultant.post(slot, {"use": "library:gbt51366-truck-diesel-18t"})
    consultant.edit_row(line, {"distance": "1000"})
    assert result_of(mask).total == pytest.approx(0.038 * 0.129)
    consultant.edit_row(line, {"mode": "air"})
    assert "missing-factor" in {finding.code for finding in result_of(mask).findings}


def test_use_is_entered_as_power_and_time(start, consultant):
    study = start("ultrasonic-flowmeter")
    typed = {"usage.power_kw": "0.005", "usage.hours_per_year": "8760", "usage.years": "10"}
    consultant.fill_row(study, "B.4", "Electricity", typed)
    assert exported(study, "Electricity").quantity == (pytest.approx(438), "kWh")


def test_a_benefit_goes_among_the_other_rows_and_a_row_can_be_deleted(start, consultant):
    study = start("freshwater-pearl")
    typed = {"flow": "benefit:storage", "name": "Pearl", "amount": "1", "unit": "kg", "carbon_fraction": "12%"}
    assert list(errors(consultant.add_row(study, "A.4", "other", typed))) == ["retained"]
    consultant.add_row(study, "A.4", "other", typed | {"retained": "100"})
    assert result_of(study).benefits == pytest.approx(0.44)
    consultant.post(f"/studies/{study.pk}/lines/{study.lines.get().pk}/delete/")
    assert result_of(study).benefits == 0
