import pytest

from cfpweb.engine import library
from tests.samples import line, process, study
from tests.visitor import errors, result_of, text, tree

TYPED = {"name": "Resin", "co2e": "4,900", "per": "t", "citation": "Made-up supplier's report"}


@pytest.fixture
def slot(stored):
    def of(*lines, path="factor"):
        saved = stored(study(process("p", *lines)))
        return saved, f"/studies/{saved.pk}/lines/{saved.lines.first().pk}/slots/{path}/"

    return of


def offers(page):
    return tree(page).xpath("//button[@name='use']/@value")


def test_the_library_loads_whole_and_marks_air_freight():
    entries = library.entries()
    assert len(entries) == 369
    air = {key for key, entry in entries.items() if entry.factor.aircraft}
    assert air == {"cpcd-air-freight", "desnz-air-long-haul", "desnz-air-short-haul"}
    assert entries["heat-default"].factor.gases == {"CO2": 110}


@pytest.mark.parametrize(
    ("row", "first"),
    [
        (line("电力", unit="度", kind="energy", role="electricity"), "elec-cf-national-2024"),
        (line("车间用电", unit="度", kind="energy", role="electricity"), "elec-cf-national-2024"),
        (line("甘油", factor=None), "tw-glycerol"),
        (line("废水", kind="waste", treatment="wastewater"), "cpcd-sewage"),
    ],
)
def test_the_likeliest_library_factor_comes_first(slot, consultant, row, first):
    assert next(o for o in offers(consultant.get(slot(row)[1])) if o.startswith("library")) == f"library:{first}"


def test_search_in_either_language_shows_source_and_licence(slot, consultant):
    url = slot(line("x", factor=None))[1]
    assert offers(consultant.get(url, q="glycerol")) == ["library:tw-glycerol"]
    assert "confirm before commercial use" in text(consultant.get(url, q="无纺布"))
    assert "Nothing in the library" in text(consultant.get(url, q="unobtainium"))


def test_a_fuel_takes_two_factors_and_asks_for_its_density(slot, consultant):
    saved, url = slot(line("柴油", 1000, "L", kind="energy", role="fuel"))
    asked = consultant.post(url, {"use": "library:cpcd-upstream-diesel"})
    assert "L does not convert to t" in errors(asked)["conversion.amount"]
    assert saved.factors.count() == 2
    consultant.submit(
        asked, {"conversion.amount": "0.84", "conversion.unit": "kg", "use": "library:cpcd-upstream-diesel"}
    )
    consultant.submit(consultant.get(url), {"add": "library:fuel-diesel-offroad"})
    combustion = 3095.91 + 0.177006 * 27.9 + 1.21985 * 273
    assert result_of(saved).total == pytest.approx(0.84 * (650.86 + combustion))
    consultant.post(f"{url}remove/", {"key": "cpcd-upstream-diesel"})
    assert result_of(saved).total == pytest.approx(0.84 * combustion)


def test_one_choice_serves_every_leg_of_a_mode(slot, consultant):
    def legs(*modes):
        return [{"distance_km": 100, "mode": mode} for mode in modes]

    rows = [line(name, 1, "t", kind="transport", transport=legs("truck", "rail", "truck")) for name in "ab"]
    saved, url = slot(*rows, path="transport.0.factor")
    consultant.submit(consultant.get(url), {"use": "library:gbt51366-truck-diesel-18t"})
    assert result_of(saved).total == pytest.approx(4 * 12.9)


def test_a_typed_factor_needs_a_source_a_value_and_a_fitting_unit(slot, consultant):
    saved, url = slot(line("x", 2, factor=None))
    page = consultant.get(f"{url}new/")
    for change, field in [
        ({"citation": ""}, "citation"),
        ({"co2e": ""}, "co2e"),
        ({"per": "kWh"}, "conversion.amount"),
        ({"gases.0.gas": "NOx", "gases.0.mass": "1"}, "gases.0.gas"),
        ({"quality.year": "2025", "quality.type": "measured"}, "quality.source"),
    ]:
        assert list(errors(consultant.submit(page, TYPED | change))) == [field]
    assert saved.factors.count() == 2
    consultant.submit(page, TYPED | {"gases.1.gas": "CH4", "gases.1.mass": "10"})
    assert result_of(saved).total == pytest.approx(0.002 * (4900 + 279))


def test_an_edited_library_factor_is_no_longer_the_librarys(slot, consultant):
    saved, url = slot(line("x", factor=None))
    consultant.post(url, {"use": "library:tw-glycerol"})
    factor = f"/studies/{saved.pk}/factors/{saved.factors.last().pk}/"
    assert list(errors(consultant.submit(consultant.get(factor), {"co2e": "9"}))) == ["citation"]
    assert "Row “x”" in errors(consultant.submit(consultant.get(factor), {"per": "L", "citation": "Mine"}))["per"]
    consultant.submit(consultant.get(factor), {"co2e": "9", "citation": "Mine"})
    assert "still uses" in text(consultant.post(f"{factor}delete/"))
    assert result_of(saved).total == 9
    consultant.post(url, {"use": "library:tw-glycerol"})
    assert result_of(saved).total == 2.16
