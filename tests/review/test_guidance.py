"""The next step, and drafts that calculate first."""

import pytest

from cfpweb.jobs.models import Job
from cfpweb.review.guidance import next_step
from cfpweb.studies.models import State
from tests.samples import demo, line, process, study
from tests.visitor import text, tree


def step(made, person):
    made.refresh_from_db()
    made.editor = person.user
    return (found := next_step(made)) and found.label


def test_a_consultant_is_led_from_data_to_approval(start, stored, consultant):
    assert step(start("pearl-mask"), consultant) == "Bring in the data"
    made = stored(study(process("p", line("l"))))
    assert step(made, consultant) == "Get a draft PDF"
    made.lines.update(factor=[])
    assert step(made, consultant) == "Match factors"
    consultant.calculate(made)
    assert step(made, consultant) == "Settle the findings"
    made.processes.update(totals=True, output={"unit": "kg"})
    assert step(made, consultant) == "Fill in the tables"
    consultant.calculate(whole := stored(demo("pearl-mask")))
    assert step(whole, consultant) == "Approve the data"


@pytest.mark.parametrize(
    ("state", "labels"),
    [
        (State.RETURNED, [None, "See what is missing", "Record your opinion"]),
        (State.SUBMITTED, ["Check the submission", None, "Record your opinion"]),
        (State.APPROVED, ["Issue the report", None, "Record your opinion"]),
        (State.ISSUED, ["Open the report"] * 3),
    ],
)
def test_each_role_gets_its_own_step(start, consultant, clerk_of, visitor, state, labels):
    made = start("pearl-mask")
    made.state = state
    made.save()
    assert [step(made, person) for person in (consultant, clerk_of(made), visitor("verifier"))] == labels


def test_a_clerk_answers_before_anything_else(stored, consultant, clerk_of):
    made = stored(study(process("p", line("l"))))
    consultant.post(f"/studies/{made.pk}/lines/{made.lines.get().pk}/trace/", {"text": "Which meter?"})
    assert step(made, clerk_of(made)) == "Answer the questions"


def test_a_draft_of_changed_data_is_calculated_first_but_not_for_a_verifier(stored, consultant, visitor):
    made, verifier = stored(study(process("p", line("l")))), visitor("verifier")
    made.verifiers.add(verifier.user)
    url, asked = f"/studies/{made.pk}/report/", {"format": "xlsx", "language": "en"}
    assert "Calculate again first" in text(verifier.post(url, asked))
    assert not Job.objects.exists()
    assert tree(consultant.post(url, asked)).xpath("//*[@data-format='xlsx']//button[@data-wanted]/@value") == ["en"]
    assert tree(consultant.post(url, asked)).xpath("//a[@data-wanted]/text()") == ["Download"]
