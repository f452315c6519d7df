"""Findings about the data, beside the row and before submitting."""

import pytest

from cfpweb.studies import doubts
from tests.colleague import colleague
from tests.samples import demo, factor, line, process, quantity, study
from tests.visitor import text, tree


def shown(response, place=None):
    where = f"//*[@data-doubts='{place}']" if place else ""
    return [each.text_content() for each in tree(response).xpath(f"{where}//p[@class='doubt']")]


def cement(*more, **settings):
    power = line("power", 90_000, "kWh", name="<b>电力</b>", kind="energy", role="electricity", factor=None)
    plant = process("p", line("熟料", 1000, "t", factor="clinker"), power, *more, output=quantity(1000, "t"))
    plant["demand"] = quantity(1, "t")
    named = {"product": {"name": "水泥"}, "functional_unit": quantity(1, "t"), "factors": {"clinker": factor(0.865)}}
    return study(plant, **named | settings)


def table_of(row):
    return row.process.sheet.get_absolute_url()


@pytest.fixture
def saved(stored):
    return stored(cement())


def test_a_slip_shows_as_the_row_is_saved_and_goes_when_it_is_mended(saved, clerk_of):
    clerk, row = clerk_of(saved), saved.lines.get(key="power")
    assert shown(clerk.get(table_of(row))) == []
    [doubt] = shown(clerk.edit_row(row, {"unit": "MWh"}))
    assert "“<b>电力</b>” is 90,000 MWh" in doubt and "kWh entered as MWh" in doubt
    assert shown(clerk.get(table_of(row)), "line:power") == [doubt]
    assert shown(clerk.get(f"/studies/{saved.pk}/lines/{row.pk}/trace/")) == [doubt]
    assert shown(clerk.edit_row(row, {"unit": "kWh"})) == []


def test_the_pages_before_submitting_and_approving_list_it(saved, clerk_of, consultant):
    clerk, row = clerk_of(saved), saved.lines.get(key="power")
    assert "Figures to check" not in text(clerk.get(f"/studies/{saved.pk}/submit/"))
    clerk.edit_row(row, {"unit": "MWh"})
    page = clerk.get(f"/studies/{saved.pk}/submit/")
    assert "90,000 MWh" in text(page) and "Submit anyway" in text(page)
    [address] = tree(page).xpath("//a[.='Go there']/@href")
    assert clerk.client.get(address).url == row.get_absolute_url()
    assert "90,000 MWh" in text(consultant.get(f"/studies/{saved.pk}/review/"))


def test_a_wrong_output_shows_under_the_output(saved, clerk_of):
    clerk, row = clerk_of(saved), saved.lines.get(key="power")
    clerk.set_output(saved, row.process.sheet.key, {"output.unit": "kg"})
    assert any("its output of 1,000 kg" in each for each in shown(clerk.get(table_of(row)), "process:p"))


def test_rows_are_checked_in_themselves_while_the_output_is_awaited(stored, clerk_of):
    saved = stored(cement(line("far", 1, "t", transport=[{"distance_km": 80_000, "mode": "truck"}])))
    saved.processes.filter(key="p").update(output={})
    [doubt] = shown(clerk_of(saved).get(table_of(saved.lines.first())))
    assert "80,000 km" in doubt


@pytest.mark.parametrize("name", ["pearl-mask", "pu-leather", "ultrasonic-flowmeter", "instant-noodles"])
def test_a_copy_that_awaits_its_amounts_raises_no_doubt(stored, consultant, name):
    copied = consultant.submit(consultant.get(f"/studies/{stored(demo(name)).pk}/next/")).context["study"]
    assert copied.lines.filter(amount=None).exists()
    assert doubts.Doubts(copied, colleague(copied)).findings == ()


def test_a_justified_doubt_is_not_shown_again(stored, consultant):
    saved = stored(demo("freshwater-pearl"))
    assert doubts.Doubts(saved, colleague(saved)).findings == ()
    unjustified = stored(demo("freshwater-pearl") | {"justifications": []})
    assert [finding.code for finding in doubts.Doubts(unjustified, colleague(unjustified)).findings] == ["mass-balance"]


def test_a_clerk_is_told_no_footprint(stored, clerk_of, consultant):
    saved = stored(cement(factors={"clinker": factor(865)}))
    address = table_of(saved.lines.first())
    [for_the_clerk], [for_the_consultant] = shown(clerk_of(saved).get(address)), shown(consultant.get(address))
    assert "865" in for_the_consultant and "865" not in for_the_clerk


def test_a_long_studys_doubts_follow_in_a_request_of_their_own(saved, clerk_of, monkeypatch):
    monkeypatch.setattr(doubts, "MOST_AT_ONCE", 1)
    clerk, row = clerk_of(saved), saved.lines.get(key="power")
    assert shown(clerk.edit_row(row, {"unit": "MWh"})) == []
    [fetcher] = tree(clerk.get(table_of(row))).xpath("//*[@id='doubts']")
    assert "load" in fetcher.get("hx-trigger")
    assert "90,000 MWh" in clerk.get(fetcher.get("hx-get")).content.decode()
