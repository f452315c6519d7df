from datetime import timedelta

import pytest
from django.utils import timezone

from cfpweb.jobs import queue, running, tasks
from cfpweb.jobs.models import Job
from tests.colleague import delete_part
from tests.samples import gas, process, study
from tests.visitor import text, tree


@pytest.fixture
def saved(stored):
    return stored(study(process("p", gas("g", 3))))


def state(job):
    job.refresh_from_db()
    return job.state, job.attempts


def test_a_request_only_queues_and_the_page_shows_progress(saved, consultant):
    for _ in range(2):
        consultant.client.post(f"/studies/{saved.pk}/calculate/")
    job = Job.objects.get()
    assert state(job) == ("queued", 0)
    assert tree(consultant.get(f"/studies/{saved.pk}/results/")).xpath("//progress/@value") == ["5"]
    assert "HX-Trigger" not in consultant.get(f"/studies/{saved.pk}/status/?awaited")
    tasks.calculate(job.pk)
    assert "calculated" in consultant.get(f"/studies/{saved.pk}/status/?awaited")["HX-Trigger"]


def ends_beside(monkeypatch, job, *, after):
    """The worker finishes just before, or just after, a request looks for the result."""

    def looks(study):
        found = original(study)
        tasks.calculate(job.pk)
        return found if after else original(study)

    original = queue.latest_result
    monkeypatch.setattr(queue, "latest_result", looks)


@pytest.mark.parametrize("page", ["results", "findings", "interpretation", "report"])
@pytest.mark.parametrize("missed", [True, False])
def test_a_page_reloads_only_if_it_missed_the_result(saved, consultant, monkeypatch, page, missed):
    ends_beside(monkeypatch, queue.request_calculation(saved), after=missed)
    status = tree(consultant.get(f"/studies/{saved.pk}/{page}/")).get_element_by_id("status")
    assert (bool(status.xpath("input[@name='awaited']")), "3.000 kg" in status.text_content()) == (missed, not missed)


def test_a_result_in_hand_outlives_a_newer_calculation(saved):
    tasks.calculate(queue.request_calculation(saved).pk)
    held = queue.latest_result(saved)
    Job.objects.all().delete()
    assert held.outcome()[1].total == 3


def test_a_task_delivered_twice_runs_once(saved):
    job = queue.request_calculation(saved)
    tasks.calculate(job.pk)
    tasks.calculate(job.pk)
    assert (state(job), job.outcome()[1].total) == (("done", 1), 3)


def test_a_result_overtaken_by_an_edit_is_not_current(saved, monkeypatch):
    calculate = tasks.engine.calculate

    def while_someone_edits(*args, **kwargs):
        delete_part(saved.lines.get())
        return calculate(*args, **kwargs)

    monkeypatch.setattr(tasks.engine, "calculate", while_someone_edits)
    tasks.calculate(queue.request_calculation(saved).pk)
    saved.refresh_from_db()
    assert (saved.total, saved.is_current) == (3, False)


def test_a_job_that_always_fails_stops_and_says_why(saved, consultant, monkeypatch):
    monkeypatch.setattr(tasks.engine, "calculate", lambda *args, **kwargs: 1 / 0)
    job = queue.request_calculation(saved)
    for _ in range(5):
        queue.sweep(alone=True)
    assert state(job) == ("failed", 3)
    assert "It failed 3 times: a fault in the program (ZeroDivisionError)" in text(
        consultant.get(f"/studies/{saved.pk}/results/")
    )


def test_a_job_survives_a_broker_that_is_down(saved, consultant, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(tasks.calculate, "apply_async", lambda *_, **__: 1 / 0)
        assert consultant.calculate(saved).status_code == 200
    Job.objects.update(seen_at=timezone.now() - timedelta(minutes=1))
    queue.sweep()
    assert state(Job.objects.get()) == ("done", 1)


def test_a_silent_job_is_taken_over_and_its_first_worker_can_no_longer_write(saved):
    job = queue.request_calculation(saved)
    Job.objects.update(state="running", attempts=1)
    first = Job.objects.get()
    queue.sweep()
    assert state(job) == ("running", 1)
    queue.sweep(alone=True)
    assert not running.record(first, result="late")
    assert state(job) == ("done", 2)
