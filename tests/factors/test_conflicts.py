"""A factor that a colleague chose after the picker was opened is not replaced unseen."""

import pytest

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
    assert (factors_of(steel), refusal.context["form"].conflicts) == (["three"], [("Emission factor", "Their steel")])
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
