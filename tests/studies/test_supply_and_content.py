"""A row's content, supply, co-product, mix and data level."""

import pytest

from cfpweb.history.commands import restore_line
from cfpweb.studies import slots
from cfpweb.studies.snapshots import part_snapshot
from cfpweb.studies.wording import Wording
from tests.colleague import afresh
from tests.samples import demo, factor, gas, line, process, quantity, study
from tests.visitor import errors, result_of, text, tree

FACTORS = {"coal": factor(0.6, "kWh", name="North grid"), "solar": factor(0.05, "kWh", name="Solar")}


def power(key="coal", **more):
    return line("power", 100, "kWh", kind="energy", role="electricity", factor=key, **more)


def editor(row):
    return f"/studies/{row.study_id}/lines/{row.pk}/"


def lacking(saved):
    found = [slot.path for slot in slots.lacking(slots.study_lines(saved))]
    assert slots.any_lacking(saved) == bool(found)
    return found


@pytest.fixture
def one_row(stored):
    return lambda row, **more: stored(study(process("p", row), factors=FACTORS, **more)).lines.get()


def test_content_is_a_percentage(one_row, consultant):
    row = one_row(line("acid", 10))
    assert "content" in errors(consultant.edit_row(row, {"content": "0"}))
    consultant.edit_row(row, {"content": "30%"})
    assert result_of(row.study).total == pytest.approx(6)
    consultant.submit(consultant.get(editor(row)), {"flow": "transport"})
    assert row.study.lines.get().content is None


def test_an_older_script_leaves_the_new_fields_as_they_are(one_row, consultant):
    row = one_row(power("solar", supply="contract", instrument="GEC-1", grid_factor="coal", content=0.9))
    sent = {"name": "power", "flow": "energy:electricity", "amount": "7", "unit": "kWh", "process": row.process_id}
    consultant.post(editor(row), sent)
    assert part_snapshot(row.study.lines.get()) == part_snapshot(row) | {"amount": 7}


def test_a_pollutant_is_marked(one_row, consultant):
    row = one_row(line("车间废气", kind="emission", medium="air"))
    assert "gas-not-counted" in {finding.code for finding in result_of(row.study).findings}
    consultant.edit_row(row, {"pollutant": "on"})
    assert "gas-not-counted" not in {finding.code for finding in result_of(row.study).findings}


def test_a_clerk_saves_a_supply_before_its_evidence(one_row, clerk_of):
    row = one_row(power("solar"))
    clerk = clerk_of(row.study)
    for typed, is_claimed in [({"supply": "own"}, True), ({"instrument": "Roof; no certificates sold"}, False)]:
        assert errors(clerk.edit_row(row, typed)) == {}
        assert ("electricity-claim" in {finding.code for finding in result_of(row.study).findings}) == is_claimed


CERTIFIED = {"supply": "contract", "instrument": "GEC-1", "grid_factor": "coal"}


@pytest.mark.parametrize(
    ("before", "supply", "factors", "grid_factors", "missing"),
    [
        (power(), "contract", [], ["coal"], ["factor"]),
        (power(), "own", [], [], ["factor"]),
        (power("solar"), "contract", ["solar"], [], ["grid_factor"]),
        (power("solar", **CERTIFIED), "grid", ["coal"], [], []),
        (power("solar", **CERTIFIED), "exported", [], [], []),
        (power("solar", supply="own"), "grid", [], [], ["factor"]),
        (power(None, supply="exported"), "grid", [], [], ["factor"]),
    ],
)
def test_a_factor_stays_only_where_it_fits_the_supply(
    one_row, consultant, before, supply, factors, grid_factors, missing
):
    row = one_row(before)
    assert errors(consultant.edit_row(row, {"supply": supply})) == {}
    row.refresh_from_db()
    assert (row.factor, row.grid_factor, row.instrument, lacking(row.study)) == (factors, grid_factors, "", missing)


def test_a_grid_factor_is_chosen_like_any_other(one_row, consultant):
    row = one_row(power("solar", supply="contract"))
    assert "Grid factor" in text(consultant.get(f"/studies/{row.study_id}/factors/"))
    consultant.post(f"{editor(row)}slots/grid_factor/", {"use": "study:coal"})
    assert result_of(row.study).grid_mix_total == pytest.approx(60)


@pytest.mark.parametrize(("name", "supply"), [("光伏余电上网", "exported"), ("绿证电力", "contract"), ("车间用电", "")])
def test_a_typed_name_proposes_its_supply(one_row, consultant, name, supply):
    row = one_row(power())

    def saved_with(typed):
        consultant.edit_row(row, typed)
        row.refresh_from_db()
        return row.supply

    assert saved_with({"name": name}) == supply
    assert saved_with({"supply": "grid"}) == ""
    assert saved_with({"amount": "5"}) == ""


def test_sold_power_counts_again_under_another_name(one_row, consultant):
    row = one_row(power(None, name="余电上网", supply="exported"))
    consultant.edit_row(row, {"name": "外购电力"})
    row.refresh_from_db()
    assert row.supply == ""


def test_only_electricity_keeps_a_supply(one_row, consultant):
    row = one_row(power("solar", **CERTIFIED))
    assert errors(consultant.edit_row(row, {"flow": "energy:heat"})) == {}
    assert not part_snapshot(row.study.lines.get()).keys() & CERTIFIED.keys()


def test_rare_fields_are_only_in_the_rows_that_take_them(one_row, consultant):
    row = one_row(line("steel"))
    names = set(tree(consultant.get(f"{editor(row)}row/edit/")).xpath("//*[@class='more']//@name"))
    assert names & {"content", "supply", "instrument", "pollutant", "product"} == {"content"}


def test_a_co_product_is_drawn_and_goes_with_its_supplier(stored, consultant):
    split = {"by": "value", "products": [{"name": "oil", "value": 3}, {"name": "cake", "mass": 50, "value": 1}]}
    makers = [
        process("mill", gas("a", 400), output=quantity(10), allocation=split),
        process("other", gas("b", 10), output=quantity(10)),
    ]
    both = [line(f"from {key}", 0, from_=key) for key in ("mill", "other")]
    saved = stored(study(process("p", line("feed", from_="mill"), *both), *makers))
    row = saved.lines.get(key="feed")
    consultant.edit_row(row, {"product": "cake"})
    assert result_of(saved).total == pytest.approx(400 / 4 / 50)
    consultant.edit_row(row, {"from": "other"})
    assert (saved.lines.get(key="feed").product, result_of(saved).total) == ("", pytest.approx(1))


def test_a_mix_under_the_whole_asks_for_the_rest(one_row, consultant):
    row = one_row(power(None, mix=[{"name": "green", "share": 1, "factor": "solar"}]))
    page = consultant.submit(consultant.get(editor(row)), {"mix.0.share": "30"})
    assert errors(page) == {"rest": "The shares add up to 30.0%. Say what the other 70.0% is."}
    consultant.submit(page, {"rest": "own"})
    assert lacking(row.study) == ["factor"]
    consultant.post(f"{editor(row)}slots/factor/", {"use": "study:coal"})
    assert result_of(row.study).total == pytest.approx(30 * 0.05 + 70 * 0.6)
    consultant.submit(consultant.get(editor(row)), {"mix.0.share": "100"})
    assert row.study.lines.get().rest == ""


def test_an_older_script_is_asked_for_the_rest_only_when_it_changes_the_shares(one_row, consultant):
    row = one_row(line("l", mix=[{"name": "a", "share": 0.3}]))
    sent = {"name": "l", "flow": "material:raw", "amount": "5", "unit": "kg", "process": row.process_id}
    assert list(errors(consultant.post(editor(row), sent | {"mix.0.name": "a", "mix.0.share": "40"}))) == ["rest"]
    assert errors(consultant.post(editor(row), sent | {"mix.0.name": "a", "mix.0.share": "30"})) == {}


def test_leathers_suppliers_are_a_sample_by_its_standard(stored, consultant):
    row = stored(demo("pu-leather")).lines.get(key="materials-1")
    page = consultant.get(editor(row))
    assert tree(page).xpath("//select[@name='rest']/option[@selected]/@value") == ["sample"]
    assert errors(consultant.submit(page, {"mix.0.share": "10"})) == {}


def test_an_estimated_level_cannot_pass_as_measured(start, consultant):
    saved = start("instant-noodles", "袋")
    typed = {"amount": "5", "category": "c"}
    page = consultant.fill_row(saved, "1", "Starch", typed | {"type": "measured"})
    assert "is an estimate, so the row cannot also be measured" in errors(page)["type"]
    consultant.fill_row(saved, "1", "Starch", typed)
    consultant.fill_row(saved, "1", "Wheat flour", typed | {"category": "a"})
    assert [row.quality for row in saved.lines.all()] == [{"type": "estimated"}, {}]


def test_the_history_words_the_new_keys_and_hides_the_grid_factor_from_a_clerk(one_row, consultant, clerk_of):
    mix = [{"name": "a", "share": 0.3}]
    row = one_row(power("solar", content=0.955, mix=mix, rest="own", **CERTIFIED))
    consultant.post(f"{editor(row)}delete/")
    pages = [text(each.get(f"/studies/{row.study_id}/history/")) for each in (consultant, clerk_of(row.study))]
    for page in pages:
        assert all(words in page for words in ("95.5%", "Green certificates or tariff", "GEC-1", "the row's own"))
    assert ["North grid" in page or "Grid factor" in page for page in pages] == [True, False]
    consultant.post(f"/studies/{row.study_id}/factors/{row.study.factors.get(key='coal').pk}/delete/")
    assert part_snapshot(restore_line(afresh(row.study), row.key, by=consultant.user)) == part_snapshot(row)
    assert result_of(row.study).grid_mix_total > result_of(row.study).total


def test_every_new_key_has_a_label(one_row):
    wording = Wording(one_row(line("l")).study)
    origins = {"biogenic_emissions": 1, "biogenic_removals": -1, "land_use_change": 1}
    part = {"origins": origins, "fuel": {"biogenic": True}, "product": "x", "pollutant": True}
    part["functional_unit"] = {"conversion": quantity(2)}
    labels = [label for label, _old, _new in wording.changes(None, part)]
    assert all(word[0].isupper() for label in labels for word in label.split(" · "))
    assert "Functional unit · Product mass · Amount" in labels
    assert wording.changes(None, {"outcome": "failed"}, "verification") == [("Outcome", "—", "Failed verification")]
