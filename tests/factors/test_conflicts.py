"""What a colleague did to a row or its factor after the page was opened is not replaced unseen."""

import pytest

from tests.colleague import save_part
from tests.samples import factor, line, process, study
from tests.visitor import text, tree

FACTORS = {"three": factor(3, name="Their steel"), "four": factor(4)}
TYPED = {"co2e": "5", "per": "kg", "citation": "Made up"}


@pytest.fixture
def steel(stored):
    return stored(study(process("p", line("steel", factor=None)), factors=FACTORS)).lines.get()


@pytest.fixture
def picker(steel):
    return f"/studies/{steel.study_id}/lines/{steel.pk}/slots/factor/"


def choose(person, page, **pressed):
    form = tree(page).xpath("//form[@hx-post]")[0]
    return person.post(form.get("hx-post"), dict(form.form_values()) | pressed)


def factors_of(row):
    row.refresh_from_db()
    return row.factor


@pytest.mark.parametrize(("action", "in_the_end"), [("use", ["four"]), ("add", ["three", "four"])])
def test_the_second_chooser_sees_the_firsts_factor_and_decides(action, in_the_end, steel, picker, consultant, visitor):
    opened = consultant.get(picker)
    visitor("consultant").post(picker, {"use": "study:three"})
    refusal = choose(consultant, opened, **{action: "study:four"})
    assert (factors_of(steel), "Emission factor: Their steel" in text(refusal)) == (["three"], True)
    choose(consultant, refusal, **{action: "study:four"})
    assert factors_of(steel) == in_the_end


def test_so_does_one_who_types_a_factor(steel, picker, consultant, visitor):
    opened = consultant.get(tree(consultant.get(picker)).xpath("//a[.='Type a factor']/@href")[0])
    visitor("consultant").post(picker, {"use": "study:three"})
    refusal = consultant.submit(opened, TYPED)
    assert factors_of(steel) == ["three"]
    assert refusal.context["form"].conflicts == [("Row", "steel"), ("Emission factor", "Their steel")]
    consultant.submit(refusal)
    assert steel.study.factors.get(key__in=factors_of(steel)).data["co2e"] == 5


def test_a_conversion_given_meanwhile_is_not_dropped(steel, picker, consultant, visitor):
    opened = consultant.get(picker)
    conversion = {"conversion.amount": "2.5", "conversion.unit": "L"}
    visitor("consultant").post(picker, {"use": "study:three"} | conversion)
    assert choose(consultant, opened, use="study:three").context["form"].conflicts == [("Conversion", "2.5 L")]
    steel.refresh_from_db()
    assert steel.conversion == {"amount": 2.5, "unit": "L"}


def test_the_same_choice_twice_is_no_conflict(steel, picker, consultant):
    opened = consultant.get(picker)
    assert [choose(consultant, opened, use="study:four").status_code for _click in range(2)] == [204, 204]
    assert factors_of(steel) == ["four"]


def test_a_factor_chosen_for_petrol_is_not_given_to_coal(steel, picker, consultant):
    opened = consultant.get(picker)
    steel.name = "coal"
    save_part(steel)
    assert "Row: coal" in text(choose(consultant, opened, use="study:four"))
    assert not factors_of(steel)


def test_nor_a_trucks_to_a_leg_that_now_goes_by_air(stored, consultant):
    row = stored(study(process("p", line("urea", transport=[{"mode": "truck", "distance_km": 200}])))).lines.get()
    opened = consultant.get(f"/studies/{row.study_id}/lines/{row.pk}/slots/transport.0.factor/")
    row.transport[0]["mode"] = "air"
    save_part(row)
    assert "Row: urea · Air 200 km" in text(choose(consultant, opened, use="study:truck"))
    row.refresh_from_db()
    assert not row.transport[0].get("factor")


def test_a_suggestion_whose_row_has_changed_is_said_to_be_left_out(stored, consultant):
    row = stored(study(process("p", line("甘油", factor=None)))).lines.get()
    opened = consultant.get(f"/studies/{row.study_id}/factors/suggestions/")
    ticked = tree(opened).xpath("//input[@type='radio']")[0]
    row.name = "烟煤"
    save_part(row)
    assert "changed meanwhile: 1." in text(consultant.submit(opened, {ticked.name: ticked.get("value")}))
    assert not factors_of(row)


def test_a_newer_version_does_not_replace_a_colleagues_value_unseen(steel, picker, consultant, visitor):
    entry = consultant.submit(consultant.get("/library/new/"), TYPED | {"name": "Steel"}).context["entry"]
    consultant.post(picker, {"use": f"library:{entry.key}"})
    consultant.submit(consultant.get(f"/library/{entry.pk}/edit/"), {"co2e": "6"})
    opened, other, own = consultant.get("/library/updates/"), visitor("consultant"), "value was typed"
    copy = steel.study.factors.filter(key=entry.key)
    other.submit(other.get(f"/studies/{steel.study_id}/factors/{copy.get().pk}/"), {"co2e": "7", "citation": "Lab"})
    refusal = consultant.submit(opened, {"take": ""})
    assert (copy.get().data["co2e"], "Decide again" in text(refusal)) == (7, True)
    assert (own in text(opened), own in text(refusal)) == (False, True)
    consultant.submit(refusal, {"take": ""})
    assert copy.get().data["co2e"] == 6
