"""What a colleague wrote after the page was opened is neither approved nor overwritten unseen."""

import pytest

from tests.colleague import afresh
from tests.samples import demo
from tests.visitor import text, tree

APPROVAL = "form[.//button[@name='approve']]"
TEXTS = {
    "interpretation": ("form[@data-topic='issues']", lambda saved: saved.interpretation.get("issues", {}).get("text")),
    "findings": (
        "form[@data-code='mass-balance']",
        lambda saved: next((each["text"] for each in saved.justifications if each["code"] == "mass-balance"), None),
    ),
}


@pytest.fixture
def pearl(stored, consultant):
    saved = stored(demo("freshwater-pearl"))
    consultant.calculate(saved)
    return saved


@pytest.fixture
def other(visitor):
    return visitor("consultant")


def write(person, saved, page, words):
    return person.submit(person.get(f"/studies/{saved.pk}/{page}/"), {"text": words}, TEXTS[page][0])


def verify(person, saved, page=None, **typed):
    return person.submit(page or person.get(f"/studies/{saved.pk}/descriptions/verification/"), typed)


@pytest.mark.parametrize("page", TEXTS)
def test_a_rewritten_text_is_shown_before_it_is_approved(page, pearl, consultant, other):
    opened = consultant.get(f"/studies/{pearl.pk}/review/")
    write(other, pearl, page, "Rewritten meanwhile.")
    refusal = consultant.submit(opened, {"approve": ""}, APPROVAL)
    assert afresh(pearl).state == "collecting"
    assert "Rewritten meanwhile." in tree(refusal).get_element_by_id("unseen").text_content()
    consultant.submit(refusal, {"approve": ""}, APPROVAL)
    assert afresh(pearl).state == "approved"


def test_a_question_is_no_reason_to_approve_again(pearl, consultant, other):
    opened = consultant.get(f"/studies/{pearl.pk}/review/")
    other.post(f"/studies/{pearl.pk}/lines/{pearl.lines.first().pk}/trace/", {"text": "Why?"})
    consultant.submit(opened, {"approve": ""}, APPROVAL)
    assert afresh(pearl).state == "approved"


@pytest.mark.parametrize("page", TEXTS)
@pytest.mark.parametrize("mine", ["Mine.", ""])
def test_the_second_writer_sees_both_texts_and_decides(page, mine, pearl, consultant, other):
    form, saved_text = TEXTS[page]
    opened = consultant.get(f"/studies/{pearl.pk}/{page}/")
    write(other, pearl, page, "Theirs,\r\non two lines.")
    refusal = consultant.submit(opened, {"text": mine}, form)
    assert saved_text(afresh(pearl)) == "Theirs,\non two lines."
    assert "Theirs," in text(refusal)
    assert (tree(refusal).xpath("//textarea")[0].text or "") == mine
    consultant.submit(refusal, {}, form)
    assert saved_text(afresh(pearl)) == (mine or None)


@pytest.mark.parametrize("page", TEXTS)
def test_ones_own_text_is_no_conflict(page, pearl, consultant):
    form, saved_text = TEXTS[page]
    opened = consultant.get(f"/studies/{pearl.pk}/{page}/")
    consultant.submit(opened, {"text": "First."}, form)
    after_a_double_click = consultant.submit(opened, {"text": "First."}, form)
    assert "Someone else" not in text(after_a_double_click)
    consultant.submit(after_a_double_click, {"text": "Second."}, form)
    assert saved_text(afresh(pearl)) == "Second."


def test_a_script_that_sends_no_version_still_saves(pearl, consultant, other):
    write(other, pearl, "interpretation", "Theirs.")
    consultant.post(f"/studies/{pearl.pk}/interpretation/", {"topic": "issues", "text": "Mine.", "basis": "b"})
    assert afresh(pearl).interpretation["issues"]["text"] == "Mine."


def test_a_second_answer_does_not_replace_the_first_unseen(pearl, consultant, clerk_of):
    consultant.post(f"/studies/{pearl.pk}/lines/{pearl.lines.first().pk}/trace/", {"text": "Why?"})
    first, second, form = clerk_of(pearl), clerk_of(pearl), "form[contains(@class, 'question')]"
    opened = second.get("/")
    first.submit(first.get("/"), {"text": "By the meter."}, form)
    refusal = second.submit(opened, {"text": "By the bill."}, form)
    assert (pearl.questions.get().answer, "By the meter." in text(refusal)) == ("By the meter.", True)
    second.submit(refusal, {}, form)
    assert pearl.questions.get().answer == "By the bill."


def test_an_opinion_is_not_taken_for_a_result_that_its_writer_never_saw(pearl, consultant, visitor):
    verifier = visitor("verifier")
    pearl.verifiers.add(verifier.user)
    opened = verifier.get(f"/studies/{pearl.pk}/descriptions/verification/")
    consultant.edit_row(pearl.lines.get(key="cleaning-1"), {"amount": "61"})
    consultant.calculate(pearl)
    before = afresh(pearl).verified_basis
    refusal = verify(verifier, pearl, opened, outcome="passed", opinion="All is well.")
    assert "The result changed while you were writing" in text(refusal)
    assert afresh(pearl).verified_basis == before
    verify(verifier, pearl, refusal)
    assert afresh(pearl).descriptions["verification"]["opinion"] == "All is well."


def test_an_opinion_changed_after_approval_is_not_issued_unseen(pearl, consultant, other, quick_pdf):
    consultant.approve(pearl)
    opened = consultant.get(f"/studies/{pearl.pk}/issue/")
    verify(other, pearl, outcome="passed_with_conditions", opinion="Meter the pumps next year.")
    refusal = consultant.submit(opened)
    assert (afresh(pearl).state, "Meter the pumps next year." in text(refusal)) == ("approved", True)
    consultant.submit(refusal)
    assert afresh(pearl).state == "issued"
