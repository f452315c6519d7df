"""Choosing the studied product of an allocation, in a study and in its copy for a sibling."""

import pytest

from cfpweb.engine import StudyError
from tests.colleague import carry_over
from tests.samples import factor, gas, line, process, quantity, study
from tests.visitor import errors, result_of, text, tree

TWO_MODELS = {
    "allocation.by": "count",
    "allocation.products.0.name": "乙型",
    "allocation.products.0.count": "1600",
    "allocation.products.2.name": "甲型",
    "allocation.products.2.count": "800",
}
SPLIT = {"by": "count", "products": [{"name": "甲型", "count": 800}, {"name": "乙型", "count": 1600}]}


def plant(model="", allocation=None, **more):
    power = line("电力", 1000, "kWh", kind="energy", role="electricity", factor="grid")
    output = quantity(800, "台", name="甲型", conversion=quantity(2))
    return study(
        process("p", gas("leak", 0), power, output=output, demand=quantity(1, "台"), allocation=allocation, **more),
        factors={"grid": factor(0.6, "kWh")},
        product={"name": "水壶", "model": model},
        functional_unit=quantity(1, "台", conversion=quantity(2)),
        boundary=["production", "use"],
    )


def settings(saved, key="p"):
    return f"/studies/{saved.pk}/processes/{saved.processes.get(key=key).pk}/"


def marked(page):
    return tree(page).xpath("//input[@name='studied'][@checked]/@value")


def names(saved, key="p"):
    return [product["name"] for product in saved.processes.get(key=key).products]


def test_the_product_is_chosen_and_what_one_unit_gets_is_shown(stored, consultant, clerk_of):
    saved = stored(plant())
    page = consultant.get(settings(saved))
    assert marked(page) == []
    for choice in ({}, {"studied": "1"}):  # The second is a blank row.
        assert list(errors(consultant.submit(page, TWO_MODELS | choice))) == ["studied"]
    consultant.submit(page, TWO_MODELS | {"studied": "2"})
    assert (names(saved), result_of(saved).total) == (["甲型", "乙型"], pytest.approx(600 / 2400))
    assert marked(consultant.get(settings(saved))) == ["0"]
    sentence = "“甲型” takes 33.3%. One 台 gets 1/2,400 of the totals. For “电力”, that is 0.4167 kWh of 1,000 kWh."
    table = text(clerk_of(saved).get(f"/studies/{saved.pk}/tables/3/"))
    assert sentence in text(consultant.get(settings(saved))) and sentence in table
    assert "Output of this product alone" in table and "divided twice" not in table


def test_a_preview_saves_nothing_and_warns_of_another_output(stored, consultant):
    saved = stored(plant())
    sent = {"name": "p", "stage": "production", "table": "3", "use": "unit", "studied": "0"} | TWO_MODELS
    shown = text(consultant.post(f"{settings(saved)}?preview", sent))
    assert "“乙型” takes 66.7%" in shown and "a count of 1,600" in shown
    assert names(saved) == []


def test_the_plants_total_is_warned_of_where_it_is_typed(stored, consultant):
    saved = stored(plant(allocation=SPLIT))
    assert "divided twice" in text(consultant.set_output(saved, "3", {"output.amount": "2400"}))


def test_a_script_that_marks_nothing_is_followed_only_where_there_is_no_doubt(stored, consultant):
    sent = {"name": "p", "stage": "production", "table": "3", "use": "unit"} | TWO_MODELS
    named, unnamed = stored(plant("甲型")), stored(plant(allocation=SPLIT))
    consultant.post(settings(named), sent)
    assert names(named) == ["甲型", "乙型"]
    assert list(errors(consultant.post(settings(unnamed), sent))) == ["studied"]
    swapped = {"allocation.products.0.name": "甲型", "allocation.products.2.name": "丙型"}
    consultant.post(settings(unnamed), sent | swapped)
    assert names(unnamed) == ["甲型", "丙型"]


@pytest.fixture
def mill(stored):
    products = [{"name": name, "mass": mass, "value": 1} for name, mass in [("oil", 10), ("cake", 50), ("hull", 5)]]
    maker = process("mill", gas("a", 300), output=quantity(10), allocation={"by": "value", "products": products})
    rows = [line("feed", from_="mill", product="cake"), line("fat", from_="mill")]
    return stored(study(process("p", *rows), maker))


def test_a_row_follows_its_renamed_co_product(mill, consultant):
    before = result_of(mill).total
    consultant.submit(consultant.get(settings(mill, "mill")), {"allocation.products.1.name": "meal"})
    assert (mill.lines.get(key="feed").product, result_of(mill).total) == ("meal", before)
    assert mill.events.filter(kind="line").get().after["product"] == "meal"


@pytest.mark.parametrize(
    "typed",
    [
        {"1.name": "", "1.mass": "", "1.value": ""},
        {"1.name": "straw", "1.mass": "7"},
        {"1.mass": ""},
        {"2.name": "cake"},
    ],
)
def test_a_drawn_co_product_is_not_taken_away(mill, consultant, typed):
    typed = {f"allocation.products.{key}": value for key, value in typed.items()}
    page = consultant.submit(consultant.get(settings(mill, "mill")), typed)
    assert "“feed”" in errors(page)["allocation.by"]


def test_another_choice_names_the_rows_that_it_changes(mill, consultant):
    page = consultant.get(settings(mill, "mill"))
    assert "“feed”" in errors(consultant.submit(page, {"studied": "1"}))["allocation.by"]
    assert "now draw “hull”: fat." in text(consultant.submit(page, {"studied": "2"}))


def sibling(consultant, saved, **typed):
    return consultant.submit(consultant.get(f"/studies/{saved.pk}/next/"), typed).context["study"]


@pytest.mark.parametrize(("stage", "table"), [("production", "3"), ("use", "5")])
def test_a_sibling_is_not_calculated_until_its_product_is_chosen(stored, consultant, stage, table):
    saved = stored(plant("甲型", SPLIT, stage=stage, table=table))
    assert saved.product_rule.tables_by_key[table].estimated == (stage == "use")
    new = sibling(consultant, saved, model="B-2")
    assert new.processes.get(key="p").output == {"name": "水壶", "unit": "台"}
    assert new.functional_unit == quantity(1, "台")
    new.lines.update(amount=1000)
    consultant.set_output(new, table, {"output.amount": "1600"})
    with pytest.raises(StudyError, match="mark which product this is"):
        result_of(new)
    page = consultant.get(settings(new))
    figures = {"allocation.products.0.count": "800", "allocation.products.1.count": "1600"}
    assert marked(page) == [] and list(errors(consultant.submit(page, figures))) == ["studied"]
    consultant.submit(page, figures | {"studied": "1"})
    assert result_of(new).processes["p"].allocation_share == pytest.approx(2 / 3)


def test_a_sibling_that_the_allocation_names_is_chosen(stored, consultant):
    new = sibling(consultant, stored(plant("甲型", SPLIT)), model="乙型")
    assert (names(new), marked(consultant.get(settings(new)))) == (["乙型", "甲型"], ["0"])


def test_a_name_that_both_products_have_chooses_nothing(stored, consultant):
    split = {"by": "count", "products": [{"name": "水壶", "count": 800}, {"name": "电饭煲", "count": 1}]}
    assert sibling(consultant, stored(plant("甲型", split)), model="乙型").processes.get(key="p").awaits_choice


def test_only_the_same_product_keeps_its_mass(stored, consultant):
    saved = stored(plant("甲型", SPLIT))
    assert sibling(consultant, saved).functional_unit == saved.functional_unit
    typed = {"model": "乙型", "functional_unit.conversion.amount": "2 kg"}
    assert sibling(consultant, saved, **typed).functional_unit == saved.functional_unit
    assert carry_over(saved, "水壶", "丙型").functional_unit == quantity(1, "台")


def test_a_siblings_scenario_does_not_scrap_the_first_products_mass(stored, consultant):
    data = plant()
    scrap = line("scrap", 1, "台", kind="waste", treatment="landfill", factor="two", conversion=quantity(2))
    data["processes"].append(process("end", scrap, stage="end_of_life"))
    saved = stored(data)
    page = consultant.submit(consultant.get(f"/studies/{saved.pk}/next/"), {"model": "乙型"})
    assert "still have the amounts of “水壶”" in text(page) and "mass was not copied" in text(page)
    assert page.context["study"].lines.get(key="scrap").conversion is None


def test_certificates_are_for_one_period(stored, consultant):
    saved = stored(plant())
    saved.lines.filter(key="电力").update(supply="contract", instrument="GEC-1")
    same_period = {"model": "乙型", "period.start": "2025-01-01", "period.end": "2025-12-31"}
    assert sibling(consultant, saved, **same_period).lines.get(key="电力").instrument == "GEC-1"
    next_year = sibling(consultant, saved).lines.get(key="电力")
    assert (next_year.supply, next_year.instrument) == ("contract", "")


def test_choosing_no_allocation_removes_it(stored, consultant):
    saved = stored(plant(allocation=SPLIT))
    assert not errors(consultant.submit(consultant.get(settings(saved)), {"allocation.by": ""}))
    assert (names(saved), result_of(saved).total) == ([], pytest.approx(0.75))
