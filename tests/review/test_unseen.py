"""What a colleague wrote after the page was opened is neither approved nor overwritten unseen."""

import pytest

from tests.colleague import afresh
from tests.samples import demo, line, process, study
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
    assert "The study changed while you were writing" in text(refusal)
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


def test_nor_is_an_opinion_taken_for_texts_that_its_writer_never_saw(pearl, consultant, other):
    opened = consultant.get(f"/studies/{pearl.pk}/descriptions/verification/")
    write(other, pearl, "interpretation", "Rewritten meanwhile.")
    assert "The study changed while" in text(verify(consultant, pearl, opened, outcome="passed", opinion="Fine."))
    assert afresh(pearl).descriptions.get("verification", {}).get("opinion") != "Fine."


@pytest.mark.parametrize("page", ["edit/", "products/{product}/"])
def test_a_renaming_is_not_undone_unseen(page, pearl, consultant, other):
    url = f"/enterprises/{pearl.product.enterprise_id}/{page.format(product=pearl.product_id)}"
    opened = consultant.get(url)
    other.submit(other.get(url), {"name": "Their name"})
    refusal = consultant.submit(opened, {"name": "My name"})
    assert ("Their name" in text(refusal), "My name" in text(other.get("/"))) == (True, False)
    consultant.submit(refusal)
    assert "My name" in text(other.get("/"))


def test_a_verifier_who_has_just_joined_is_not_dropped_unseen(pearl, consultant, visitor):
    verifier = visitor("verifier").user
    opened = consultant.get(f"/studies/{pearl.pk}/scope/")
    pearl.verifiers.add(verifier)
    assert f"Verifiers who may read it: {verifier.username}" in text(consultant.submit(opened, {"label": "Mine"}))
    assert pearl.verifiers.get() == verifier


def test_a_library_factor_that_got_a_new_version_meanwhile(consultant, other, firm):
    typed = {"name": "Tea", "co2e": "1", "per": "kg", "citation": "Made up"}
    consultant.submit(consultant.get("/library/new/"), typed)
    url = f"/library/{firm.factors.get().pk}/edit/"
    opened = consultant.get(url)
    other.submit(other.get(url), {"co2e": "2"})
    refusal = consultant.submit(opened, {"co2e": "3"})
    assert ("Someone else changed" in text(refusal), firm.factors.get(archived=False).data["co2e"]) == (True, 2)
    consultant.submit(refusal)
    assert firm.factors.values_list("version", "data__co2e").get(archived=False) == (3, 3)


def test_a_conflict_lists_only_what_differs(pearl, consultant, other):
    url = f"/studies/{pearl.pk}/lines/{pearl.lines.get(key='cleaning-1').pk}/"
    opened = consultant.get(url)
    other.submit(other.get(url), {"note": "Theirs"})
    assert consultant.submit(opened).context["form"].conflicts == [("Note", "Theirs")]


def test_a_suppliers_withdrawal_is_seen_before_issuing(pearl, stored, consultant, other, quick_pdf):
    consultant.issue(pearl)
    mask = stored(demo("pearl-mask"))
    consultant.post(f"/studies/{pearl.pk}/issue/offer/", {"study": mask.pk, "consent": "In writing."})
    consultant.calculate(mask)
    consultant.approve(mask)
    opened = consultant.get(f"/studies/{mask.pk}/issue/")
    other.post(f"/studies/{pearl.pk}/issue/withdraw/", {"text": "A wrong bill."})
    refusal = consultant.submit(opened)
    assert (afresh(mask).state, len(refusal.context["outdated_offers"])) == ("approved", 1)
    consultant.submit(refusal)
    assert afresh(mask).state == "issued"


def test_a_changed_row_is_shown_before_it_is_deleted(pearl, consultant, other):
    def delete(page):
        form = tree(page).xpath("//form")[0]
        return consultant.post(form.xpath("string(.//button[.='Delete']/@hx-post)"), dict(form.form_values()))

    rows = pearl.lines.filter(key="cleaning-1")
    opened = consultant.get(f"/studies/{pearl.pk}/lines/{rows.get().pk}/row/edit/")
    other.edit_row(rows.get(), {"amount": "61"})
    refusal = delete(opened)
    assert (rows.exists(), tree(refusal).xpath("//input[@name='amount']/@value")) == (True, ["61"])
    assert "It was not deleted" in text(refusal)
    delete(refusal)
    assert not rows.exists()


@pytest.mark.parametrize(("changed", "is_kept"), [("own", True), ("another", False)])
def test_so_is_a_process_if_one_of_its_own_rows_has_changed(changed, is_kept, stored, consultant, other):
    saved = stored(study(process("p", line("own")), process("q", line("another"))))
    opened = consultant.get(f"/studies/{saved.pk}/processes/{saved.processes.get(key='p').pk}/")
    other.edit_row(saved.lines.get(key=changed), {"amount": "61"})
    page = consultant.post(tree(opened).xpath("//button[.='Delete']/@formaction")[0])
    assert (saved.processes.filter(key="p").exists(), "It was not deleted" in text(page)) == (is_kept, is_kept)


def test_the_history_names_what_a_justification_is_about(pearl, consultant):
    write(consultant, pearl, "findings", "Mussels grow.")
    name = pearl.processes.get(key=pearl.events.filter(kind="justification").get().name).name
    assert f"Justification · {name}" in text(consultant.get(f"/studies/{pearl.pk}/history/"))
