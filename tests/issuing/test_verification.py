from datetime import date

import pytest
from django.test import Client

from cfpweb.engine.opinions import reads_as_failed
from cfpweb.issuing import commands
from cfpweb.issuing.audit import examine
from tests.issuing.test_issuing import corrected, refusal
from tests.review.test_guidance import step
from tests.samples import demo
from tests.visitor import errors, text, tree

pytestmark = pytest.mark.usefixtures("quick_pdf")
FAILED = {"body": "Made-up body", "outcome": "failed", "opinion": "The gas bills are missing."}
CLEARED = {"body": "", "outcome": "", "opinion": ""}


@pytest.fixture
def pearl(stored, consultant):
    made = stored(demo("freshwater-pearl"))
    consultant.calculate(made)
    consultant.approve(made)
    return made


@pytest.fixture
def verifier(visitor, pearl):
    person = visitor("verifier")
    pearl.verifiers.add(person.user)
    return person


def url(study):
    return f"/studies/{study.pk}/descriptions/verification/"


def record(person, study, typed):
    page = person.submit(person.get(url(study)), typed)
    study.refresh_from_db()
    return page


def issue_page(person, study):
    return text(person.get(f"/studies/{study.pk}/issue/"))


def public(report):
    return text(Client(headers={"accept-language": "en"}).get(report.public_path))


@pytest.mark.parametrize(
    ("typed", "field"),
    [
        ({"body": "Made-up body"}, "outcome"),
        ({"outcome": "passed_with_conditions"}, "opinion"),
        ({"outcome": "passed", "opinion": "核查结论：不通过"}, "outcome"),
        ({"outcome": "passed_with_conditions", "opinion": "Verification failed."}, "outcome"),
        ({"outcome": "passed", "opinion": "有条件通过"}, "outcome"),
    ],
)
def test_the_form_asks_until_outcome_and_opinion_agree(pearl, verifier, typed, field):
    assert tree(verifier.get(url(pearl))).xpath("//select[@name='outcome']/option[@selected]/@value") == [""]
    assert list(errors(record(verifier, pearl, typed))) == [field]
    assert not pearl.descriptions.get("verification")


def test_the_writer_may_confirm_an_outcome_that_was_questioned(pearl, verifier):
    asked = record(verifier, pearl, {"outcome": "passed", "opinion": "初次未通过，整改后通过。"})
    assert not errors(verifier.submit(asked, {"outcome_is_right": "on"}))


@pytest.mark.parametrize(
    "opinion", ["未发现实质性偏差，通过核查。", "无不合格项", "未发现不通过项", "No failure was found. Passed."]
)
def test_a_clean_opinion_is_not_questioned(opinion):
    assert not reads_as_failed(opinion)


@pytest.mark.parametrize("opinion", ["不予认可", "该报告不符合 ISO 14067 的要求", "未发现原始凭证，不通过。"])
def test_a_failure_in_other_words_is_questioned(opinion):
    assert reads_as_failed(opinion)


def test_a_failure_blocks_issuing_and_every_page_says_so(pearl, consultant, verifier):
    record(verifier, pearl, FAILED)
    assert refusal(consultant, pearl) == "The verification failed. Mend what it found, and have it verified again."
    assert step(pearl, consultant) == "See why the verification failed"
    assert step(pearl, verifier) == "Waiting for the consultant to mend what you found"
    overview = text(consultant.get(pearl.get_absolute_url()))
    assert ("cannot be issued" in overview, "gas bills" in overview, "waiting to be" in overview) == (True, True, False)
    assert "The verification failed" in text(consultant.get("/"))
    assert not consultant.get("/", need="issue").context["page"]


def test_the_record_blocks_whatever_the_stored_result_says(pearl, consultant):
    pearl.descriptions["verification"] = FAILED
    pearl.save()
    with pytest.raises(commands.NotIssuableError, match="verification failed"):
        commands.issue(pearl, by=consultant.user, valid_until=date(2100, 1, 1), language="zh")


def test_only_a_verifier_changes_a_verifiers_failure(pearl, consultant, verifier):
    record(verifier, pearl, FAILED)
    assert "only a verifier can change" in text(consultant.get(url(pearl)))
    for typed in (FAILED | {"outcome": "passed"}, FAILED | {"phone": "1"}, CLEARED):
        assert consultant.post(url(pearl), typed).status_code == 403
    record(verifier, pearl, {"outcome": "passed_with_conditions", "opinion": "Keep the bills."})
    assert "had failed" not in issue_page(consultant, pearl)
    report = consultant.issue(pearl, publish="on")
    assert "Third-party verificationPassed with conditions" in public(report)
    assert "Keep the bills" not in public(report)
    assert "Passed with conditions" in issue_page(consultant, pearl)
    assert examine(report).differences == []


@pytest.mark.parametrize("typed", [CLEARED, {"outcome": "passed"}])
def test_a_consultant_mends_their_own_entry_in_plain_sight(pearl, consultant, typed):
    record(consultant, pearl, FAILED)
    record(consultant, pearl, typed)
    assert f"had failed. {consultant.user} changed that" in issue_page(consultant, pearl)
    assert "Failed verification" in text(consultant.get(f"/studies/{pearl.pk}/history/"))


def test_a_second_study_of_the_period_points_to_the_failure(pearl, stored, consultant, verifier):
    record(verifier, pearl, FAILED)
    assert "Another study of this product" in issue_page(consultant, stored(demo("freshwater-pearl")))
    assert "Another study of this product" not in issue_page(consultant, stored(demo("pearl-mask")))


def test_a_correction_does_not_inherit_the_outcome(pearl, consultant, verifier):
    record(verifier, pearl, {"outcome": "passed"})
    consultant.issue(pearl)
    correction = corrected(consultant, pearl)
    assert "issued as unverified" in issue_page(consultant, correction)
    assert "Third-party" not in public(consultant.issue(correction, publish="on"))


def test_an_earlier_record_keeps_no_outcome_and_is_asked_about(stored, consultant):
    earlier = stored(demo("freshwater-pearl") | {"verification": {"body": "Made-up body", "opinion": "不通过"}})
    shown = issue_page(consultant, earlier)
    assert ("has no outcome" in shown, "不通过" in shown) == (True, True)
    consultant.calculate(earlier)
    findings = consultant.get(f"/studies/{earlier.pk}/findings/")
    consultant.submit(findings, {"text": "That was of an earlier draft."}, "form[@data-code='verification-doubtful']")
    report = consultant.issue(earlier, publish="on")
    assert "Third-party" not in public(report)
    assert earlier.descriptions["verification"] == {"body": "Made-up body", "opinion": "不通过"}
