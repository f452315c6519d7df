import pytest

from cfpweb.factors.estimates import steam_heat
from tests.samples import factor, line, process, quantity, study
from tests.visitor import result_of, text


def test_a_fuels_factor_from_its_measured_properties(consultant):
    page = consultant.get("/library/new/", fuel="diesel")
    typed = {"fuel.ncv_gj": "43", "fuel.carbon_t_per_gj": "0.02", "fuel.oxidation": "98"}
    offer = consultant.submit(page, typed).context["offer"]
    others = offer.factor.gases["CH4"] * 27.9 + offer.factor.gases["N2O"] * 273
    assert offer.value == pytest.approx(43 * 0.02 * 0.98 * 44 / 12 * 1000 + others)


def test_steam_by_pressure(consultant, stored):
    assert steam_heat(1.0)[0] == pytest.approx((2777.0 - 83.74) / 1000)
    steam = line("steam", 500, kind="energy", role="heat")
    target = stored(study(process("p", steam), factors={"heat": factor(110, "GJ")}))
    page = consultant.get(f"/studies/{target.pk}/lines/{target.lines.get().pk}/steam/")
    assert "steam table runs from" in text(consultant.submit(page, {"pressure": "300"}))
    consultant.submit(page, {"pressure": "0.898675", "gauge": "on"})
    assert target.lines.get().conversion == {"amount": pytest.approx(0.00269326), "unit": "GJ"}


@pytest.mark.parametrize(
    ("source", "typed", "methane"),
    [
        ("pond", {"water": "pond", "area": "30", "unit": "亩", "months": "6"}, 2 * 0.5 * 183),
        ("wastewater", {"cod": "1000", "correction": "80", "recovered": "50", "origin": "biogenic"}, 150),
    ],
)
def test_methane_estimates(consultant, stored, source, typed, methane):
    target = stored(study(process("p", output=quantity(1), demand=quantity(1)), process("unit")))
    pages = [
        consultant.get(f"/studies/{target.pk}/processes/{p.pk}/methane/{source}/")
        for p in target.processes.all()
        if p.key in ("p", "unit")
    ]
    assert "per functional unit" in text(consultant.submit(pages[1], typed))
    consultant.submit(pages[0], typed)
    row = target.lines.get()
    assert (row.amount, row.gas, row.quality["type"]) == (pytest.approx(methane), "CH4", "estimated")
    assert result_of(target).total == pytest.approx(methane * 27.9)
