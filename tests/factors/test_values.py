"""A factor's total, gases, fuel and origins, as they are imported and typed."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from cfpweb.engine import library
from cfpweb.factors.library import new_version
from cfpweb.factors.options import FactorOption
from tests.factors.test_library import OWN, add, use
from tests.factors.test_matching import suggested, ticked
from tests.samples import factor, line, process, study
from tests.visitor import errors, result_of, text, tree

FUEL = {"fuel.ncv_gj": "0.015", "fuel.carbon_t_per_gj": "0.03", "fuel.oxidation": "100"}  # 1.65 kg CO2.
FUEL_COLUMNS = {"fuel_ncv_gj": 0.015, "fuel_carbon_t_per_gj": 0.03, "fuel_oxidation": 1}
WOOD = {"co2e": "−1.2", "origins.biogenic_removals": "-1.6", "origins.land_use_change": "0.1"}


def upload(person, **values):
    row = {"name_zh": "甲", "per_unit": "kg", "year": 2024, "publisher": "某", "source": "other", "type": "average"}
    row |= values
    table = f"{','.join(row)}\n{','.join(map(str, row.values()))}\n"
    return person.post("/library/import/", {"file": SimpleUploadedFile("f.csv", table.encode())})


def value(entry):
    return FactorOption("", entry.factor, entry).value


def gases(**masses):
    rows = enumerate(masses.items())
    return {f"gases.{n}.{key}": each for n, pair in rows for key, each in zip(("gas", "mass"), pair, strict=True)}


def test_no_shipped_row_has_both_a_total_and_gases():
    rows = library.table("factors")
    assert not [row["key"] for row in rows if row["kg_co2e"] and (row["kg_co2"] or row["kg_ch4"] or row["kg_n2o"])]


@pytest.mark.parametrize(
    "columns",
    [
        {"kg_co2": 3.1, "kg_ch4": 0.002, "kg_n2o": 0.0001},
        {"kg_co2": 2},
        {"kg_ch4": 0.002},
        {"kg_co2": 3, "kg_ch4": 0.15, "kg_n2o": 0.05},  # Already CO2e.
        {"kg_co2": 1.1, "kg_ch4": 0.1, "gwp_basis": "SAR"},
        {"kg_co2": 1.1, "kg_ch4": 0.1},
        {"kg_co2": 4.7, "kg_biogenic_removals": -1.5},
    ],
)
def test_an_imported_total_is_kept_and_its_gases_are_not_added(consultant, firm, columns):
    assert "Only the total is used, as for 甲" in text(upload(consultant, kg_co2e=3.2, **columns))
    assert value(firm.factors.get()) == 3.2


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"kg_co2e": 0.2, "kg_co2": 3}, "more than the total"),
        ({"kg_co2e": 0, "kg_co2": 3}, "more than the total"),
        ({"kg_co2e": 3.2, "kg_co2": 1.1, "kg_ch4": 0.1, "gwp_basis": "AR6"}, "more than the total"),
        ({"kg_co2e": 3200, "kg_co2": 3.1, "kg_ch4": 0.002, "kg_n2o": 0}, "Check their units"),
        ({"kg_co2e": -1}, "fossil part"),
        ({"kg_biogenic_removals": 1.6, "kg_co2e": 1}, "Removals are negative"),
        ({"kg_biogenic_emissions": -1, "kg_co2e": 1}, "must not be negative"),
        ({"kg_co2": 1.65} | FUEL_COLUMNS, "counted twice"),
    ],
)
def test_a_row_that_contradicts_itself_is_refused_at_its_cell(consultant, firm, columns, cause):
    page = upload(consultant, **columns)
    assert (cause in text(page), tree(page).xpath("//*[@role='alert']//b/text()")) == (True, ["G2"])
    assert not firm.factors.exists()


def test_origins_and_fuels_are_imported(consultant, firm):
    upload(consultant, kg_co2e=-1.2, kg_biogenic_removals=-1.6)
    assert "Biogenic removals -1.6" in text(consultant.get(firm.factors.get().get_absolute_url()))
    upload(consultant, **FUEL_COLUMNS, fuel_biogenic="是")
    assert "Biogenic emissions 1.65" in text(consultant.get(firm.factors.last().get_absolute_url()))


def test_an_unclear_word_does_not_make_a_fuel_fossil(consultant, firm):
    assert "Write yes or no." in text(upload(consultant, **FUEL_COLUMNS, fuel_biogenic="生物质"))
    assert not firm.factors.exists()


@pytest.mark.parametrize("masses", [{"CO2": 3.1, "CH4": 0.003}, {"CH4": 0.003}])
def test_what_the_first_release_imported_stays_and_is_pointed_out(consultant, firm, stored, masses):
    entry = new_version(None, firm.pk, factor(3.2, name="甲", gases=masses, citation="某，表1"), {"publisher": "某"})
    entry.save()
    target = stored(study(process("p", line("甲", factor=None))))
    suggestions = consultant.get(f"/studies/{target.pk}/factors/suggestions/")
    assert (suggested(suggestions), ticked(suggestions)) == ([entry.key], [])
    for url in (entry.get_absolute_url(), f"/studies/{target.pk}/lines/{target.lines.get().pk}/slots/factor/"):
        assert "May count twice" in text(consultant.get(url))
    use(consultant, target, entry.key)
    assert result_of(target).total > 3.28
    upload(consultant, kg_co2e=3.2, kg_ch4=0.003)
    assert [each.offers[1].value for each in consultant.get("/library/updates/").context["page"]] == [3.2]


@pytest.mark.parametrize(
    ("typed", "field"),
    [
        ({"co2e": "3.2"} | gases(CO2="3.1", CH4="0.003"), "co2e"),
        ({"co2e": "3.2"} | gases(CO2="2"), "co2e"),
        ({"co2e": "1.66"} | FUEL, "co2e"),
        ({"co2e": ""} | FUEL | gases(CO2="1.65"), "fuel.ncv_gj"),
    ],
)
def test_a_typed_total_beside_its_parts_is_questioned(consultant, firm, typed, field):
    asked = consultant.submit(consultant.get("/library/new/"), OWN | typed)
    assert list(errors(asked)) == [field]
    entry = consultant.submit(asked, {"separate": "on"}).context["entry"]
    assert not errors(consultant.submit(consultant.get(f"/library/{entry.pk}/edit/"), {"name": "Renamed"}))


def test_origins_are_typed_for_a_study(consultant, stored):
    target = stored(study(process("p", line("board", 10, factor=None))))
    page = consultant.get(f"/studies/{target.pk}/lines/{target.lines.get().pk}/slots/factor/new/")
    typed = WOOD | {"per": "kg", "citation": "Made up"}
    for change, field in [
        ({"origins.biogenic_removals": "1.6"}, "origins.biogenic_removals"),
        ({"origins.biogenic_removals": ""}, "co2e"),
        ({"origins.biogenic_emissions": "-1"}, "origins.biogenic_emissions"),
        ({"co2e": ""} | gases(CH4="1"), "co2e"),
        ({"fuel.biogenic": "on"}, "fuel.ncv_gj"),
    ]:
        assert field in errors(consultant.submit(page, typed | change))
    assert "scores 1.0" in text(page)
    shown = text(consultant.submit(page, typed))
    assert ("“board” is saved with no data quality" in shown, "No data quality: scores 1.0" in shown) == (True, True)
    expected = {"fossil": 3, "biogenic_emissions": 0, "biogenic_removals": -16, "land_use_change": 1, "aircraft": 0}
    assert result_of(target).origins == pytest.approx(expected)


def test_another_split_is_a_new_version_to_decide_on(consultant, stored):
    target, entry = stored(study(process("p", line("x", factor=None)))), add(consultant, OWN)
    use(consultant, target, entry.key)
    for part in ("1", "2"):
        edit = consultant.get(f"/library/{entry.pk}/edit/")
        entry = consultant.submit(edit, {"origins.land_use_change": part}).context["entry"]
        page = consultant.get("/library/updates/")
        assert f"Land-use change {part}" in text(page)
        assert "No study waits" in text(consultant.submit(page, {}, "form[contains(@action, '/studies/')]"))
