"""The next step, and drafts that calculate first."""

import pytest

from cfpweb.guidance import next_step
from cfpweb.jobs.models import Job
from cfpweb.studies.models import State
from tests.samples import demo, line, process, study
from tests.visitor import text, tree

UNCALCULATED = "Waiting for the consultant to calculate"


def step(made, person):
    made.refresh_from_db()
    return next_step(made, person.user).label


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
        (State.RETURNED, ["Waiting for the enterprise to submit again", "See what is missing", UNCALCULATED]),
        (State.SUBMITTED, ["Check the submission", "Waiting for the consultant's review", UNCALCULATED]),
        (State.APPROVED, ["Issue the report", "Waiting for the report to be issued", UNCALCULATED]),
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
    clerk = clerk_of(made)
    assert step(made, clerk) == "Answer the questions"
    clerk.post(f"/studies/{made.pk}/submit/")
    assert step(made, clerk) == "Answer the questions"


LEG, CHOSEN = {"distance_km": 5, "mode": "truck"}, {"factor": ["truck"]}


@pytest.mark.parametrize(
    ("columns", "lacks"),
    [
        ({"transport": [LEG | CHOSEN, LEG]}, True),
        ({"transport": [LEG | CHOSEN]}, False),
        ({"transport": [LEG | {"stage": "use"}]}, False),  # Outside the boundary.
        ({"transport": [LEG], "excluded": "Negligible"}, False),
        ({"factor": [], "mix": [{"name": "a", "share": 1}]}, True),
        ({"factor": [], "mix": [{"name": "a", "share": 1} | CHOSEN]}, False),
        ({"mix": [{"name": "a", "share": 1}]}, False),
        ({"mix": [{"name": "a", "share": 1, "transport": [LEG]}]}, True),
        ({"kind": "waste", "role": "", "treatment": "recycle", "recycling": {"rate": 0.5}}, True),
        ({"kind": "transport", "role": "", "factor": [], "transport": [LEG | CHOSEN]}, False),
        ({"kind": "emission", "role": "", "factor": []}, False),
    ],
)
def test_a_factor_is_missed_wherever_one_is_needed(stored, consultant, columns, lacks):
    made = stored(study(process("p", line("l")), boundary=["production"]))
    made.lines.update(**columns)
    assert step(made, consultant) == ("Match factors" if lacks else "Get a draft PDF")


def test_work_on_a_submission_leads_to_its_approval(stored, consultant, clerk_of):
    made = stored(study(process("p", line("l"))))
    made.lines.update(factor=[], name="自来水")
    clerk_of(made).post(f"/studies/{made.pk}/submit/")
    assert step(made, consultant) == "Check the submission"
    assert "Still to do first: Match factors" in text(consultant.get(f"/studies/{made.pk}/review/"))
    consultant.submit(consultant.get(f"/studies/{made.pk}/factors/suggestions/"), {})
    assert step(made, consultant) == "Get a draft PDF"
    assert {event.user for event in made.events.filter(kind__in=["line", "factor"])} == {consultant.user}


def test_a_verifier_is_asked_again_when_the_result_changes(stored, consultant, visitor):
    made, verifier = stored(study(process("p", line("l")))), visitor("verifier")
    made.verifiers.add(verifier.user)
    consultant.calculate(made)
    assert step(made, verifier) == "Record your opinion"
    verifier.post(f"/studies/{made.pk}/descriptions/verification/", {"body": "Made-up body", "outcome": "passed"})
    assert step(made, verifier) == "Waiting for the report to be issued"
    consultant.submit(consultant.get(f"/studies/{made.pk}/lines/{made.lines.get().pk}/row/edit/"), {"amount": "7"})
    assert step(made, verifier) == UNCALCULATED
    consultant.calculate(made)
    assert step(made, verifier) == "Confirm your opinion for the new result"


def test_a_draft_of_changed_data_is_calculated_first_but_not_for_a_verifier(stored, consultant, visitor):
    made, verifier = stored(study(process("p", line("l")))), visitor("verifier")
    made.verifiers.add(verifier.user)
    url, asked = f"/studies/{made.pk}/report/", {"format": "xlsx", "language": "en"}
    assert "Calculate again first" in text(verifier.post(url, asked))
    assert not Job.objects.exists()
    assert tree(consultant.post(url, asked)).xpath("//*[@data-format='xlsx']//button[@data-wanted]/@value") == ["en"]
    assert tree(consultant.post(url, asked)).xpath("//a[@data-wanted]/text()") == ["Download"]
