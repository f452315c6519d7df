"""Real processes are killed, stopped and raced. Nothing may be lost, and no job left spinning."""

import json
from concurrent.futures import ThreadPoolExecutor
from hashlib import sha256
from threading import Barrier

import pytest
import redis

from cfpweb.jobs.models import Job
from tests.operations.marks import needs_postgres, not_again_on_postgres
from tests.reports.reading import pdf_pages
from tests.samples import demo, gas, process, study
from tests.stack import kill, until

QUICK = {"CFPWEB_JOB_SILENCE": "6"}
LONG_AGO = "'2020-01-01 00:00:00'"
SMALL = json.dumps(study(process("p", gas("g", 3))))
MASK = json.dumps(demo("pearl-mask"))


def last_job(stack):
    return stack.sql("SELECT state, attempts, step FROM jobs_job ORDER BY id DESC LIMIT 1")[0]


def last_id(stack, table):
    return stack.sql(f"SELECT max(id) FROM {table}")[0][0]


def study_id(root):
    return int(root.split("/")[2])


def first_line(stack, root):
    """Its id, and its process's."""
    return stack.sql(f"SELECT id, process_id FROM studies_line WHERE study_id = {study_id(root)} ORDER BY id")[0]


def reaches(stack, step, attempt=1):
    until(lambda: last_job(stack) == ("running", attempt, step), f"step {step} of attempt {attempt}")


def settles(stack):
    stack.wait_for_jobs()
    return last_job(stack)[:2]


def calculated(stack, raw):
    admin = stack.administrator()
    root = admin.import_study(raw)
    admin.post(f"{root}calculate/")
    assert settles(stack) == ("done", 1)
    return admin, root


def at_once(count, act):
    gate = Barrier(count)
    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(lambda n: (gate.wait(), act(n))[1], range(count)))


@pytest.fixture(scope="module")
def impatient(install_for_module):
    """Shared. It soon counts a worker as lost, and each test leaves it with one."""
    return install_for_module(migrated=True, **QUICK).start()


@pytest.fixture(scope="module")
def steady(install_for_module):
    """Shared. It has two web servers where there can be two."""
    stack = install_for_module(migrated=True).start()
    stack.urls = [stack.url, stack.start_web() if stack.postgres else stack.url]
    return stack


def test_the_worker_is_killed_while_rendering(impatient):
    stack = impatient
    admin, root = calculated(stack, MASK)
    admin.post(f"{root}report/", format="pdf", language="zh")
    reaches(stack, Job.Step.RENDERING)
    if stack.postgres:
        kill(stack.worker)
        until(lambda: "No worker is answering" in admin.get(f"{root}report/").text)
        assert admin.get("/health/").json()["jobs"] == "stalled"
        stack.start_worker()
    else:
        stack.job_process().kill()
    assert settles(stack) == ("done", 2)
    assert "0.1033" in pdf_pages(admin.get(f"{root}report/files/{last_id(stack, 'jobs_job')}/").content)[1]


@not_again_on_postgres
def test_the_server_is_stopped_while_issuing_and_started_again(install):
    stack = install(postgres=False, migrated=True).start()
    admin, root = calculated(stack, MASK)
    admin.submit(f"{root}review/", approve="")
    admin.submit(f"{root}issue/")
    reaches(stack, Job.Step.RENDERING)
    worker = stack.job_process()
    stack.web.terminate()
    assert (stack.web.wait(), worker.is_running(), last_job(stack)[0]) == (0, False, "running")
    admin = admin.twin(stack.start_web())
    assert settles(stack) == ("done", 2)
    pdf = admin.get(f"{root}issue/files/pdf/").content
    assert stack.sql("SELECT pdf_sha256 FROM issuing_issuedreport") == [(sha256(pdf).hexdigest(),)]


@needs_postgres
def test_redis_is_down_when_a_job_is_queued(impatient):
    stack = impatient
    admin = stack.administrator()
    root = admin.import_study(SMALL)
    kill(stack.redis)
    assert "Waiting for the worker" in admin.post(f"{root}calculate/").text
    health = admin.session.get(f"{stack.url}/health/")
    assert (health.status_code, health.json()["redis"]) == (503, "down")
    stack.start_redis()
    assert settles(stack) == ("done", 1)
    assert "3.000" in admin.get(f"{root}results/").text


def test_redis_restarts_empty(install):
    stack = install(postgres=True, migrated=True, **QUICK)
    stack.start_redis()
    stack.start_web()
    admin = stack.administrator()
    admin.post(f"{admin.import_study(SMALL)}calculate/")
    assert len(stack.queued()) == 1
    kill(stack.redis)
    stack.start_redis()
    assert stack.queued() == []
    stack.start_worker()
    assert settles(stack) == ("done", 1)


def test_a_task_delivered_twice_to_two_workers_runs_once(install):
    stack = install(postgres=True, migrated=True)
    stack.start_redis()
    stack.start_web()
    admin = stack.administrator()
    admin.post(f"{admin.import_study(MASK)}calculate/")
    with redis.Redis("127.0.0.1", stack.redis_port) as broker:
        message = broker.rpop("celery")
        stack.start_worker()
        stack.start_worker()
        broker.lpush("celery", message, message)
    until(lambda: not stack.queued())
    assert settles(stack) == ("done", 1)
    until(lambda: "of study 1 took" in stack.log)
    assert stack.log.count("of study 1 took") == 1


def test_a_job_that_always_fails_stops_and_says_why(impatient):
    stack = impatient
    admin, root = calculated(stack, SMALL)
    stack.sql(f"UPDATE jobs_job SET result = 'not a result' WHERE study_id = {study_id(root)}")
    admin.post(f"{root}report/", format="pdf", language="en")
    assert settles(stack) == ("failed", 3)
    assert "It failed 3 times: a fault in the program (ValidationError)" in admin.get(f"{root}report/").text
    assert f"Job {last_id(stack, 'jobs_job')} failed" in stack.log


def test_a_job_that_always_ends_its_worker_stops_and_says_why(impatient):
    stack = impatient
    admin, root = calculated(stack, MASK)
    admin.post(f"{root}report/", format="pdf", language="en")
    for attempt in (1, 2, 3):
        reaches(stack, Job.Step.RENDERING, attempt)
        stack.job_process().kill()
        # As if it had been silent for long. Another test waits that out.
        stack.sql(f"UPDATE jobs_job SET seen_at = {LONG_AGO} WHERE state = 'running' AND attempts = {attempt}")
    assert settles(stack) == ("failed", 3)
    assert "It failed 3 times: the worker stopped" in admin.get(f"{root}report/").text


def test_a_new_worker_purges_logins_and_stops_a_job_past_the_time_limit(install):
    stack = install(migrated=True).start()
    admin, root = calculated(stack, MASK)
    kill(stack.worker if stack.postgres else stack.web)
    stack.variables |= {"CFPWEB_JOB_SILENCE": "1.2", "CFPWEB_JOB_LIMIT": "0.1"}
    stack.sql(f"UPDATE django_session SET expire_date = {LONG_AGO}")
    if stack.postgres:
        stack.start_worker()
    else:
        stack.start_web()
    until(lambda: not stack.sql("SELECT 1 FROM django_session"), "a new worker to purge the expired login")
    admin, first = stack.administrator(), stack.job_process()
    admin.post(f"{root}report/", format="pdf", language="en")
    assert settles(stack) == ("failed", 1)
    assert "It took longer than the limit" in admin.get(f"{root}report/").text
    until(lambda: stack.job_process() != first, "another worker")


def test_a_result_that_an_edit_overtook_is_never_current(steady):
    stack = steady
    admin = stack.administrator()
    root = admin.import_study(json.dumps(study(process("p", *(gas(f"g{n}", 1) for n in range(3000))))))
    admin.post(f"{root}calculate/")
    reaches(stack, Job.Step.CALCULATING)
    worker = stack.job_process()
    worker.suspend()
    admin.submit(f"{root}lines/{first_line(stack, root)[0]}/row/edit/", amount="1001")
    worker.resume()
    assert settles(stack) == ("done", 1)
    assert stack.sql(f"SELECT total FROM studies_study WHERE id = {study_id(root)}") == [(3000,)]
    for page in ("/", root, f"{root}status/", f"{root}report/"):
        shown = admin.get(page).text
        assert ("Out of date" in shown, "3,000" in shown) == (True, False), page
    assert "Out of date: the data have changed" in admin.get(f"{root}results/").text
    admin.post(f"{root}calculate/")
    settles(stack)
    assert "4,000" in admin.get(f"{root}status/").text


@pytest.fixture
def clients(steady):
    """Twenty, shared between the web servers."""
    admin = steady.administrator()
    yield steady, [admin.twin(steady.urls[n % 2]) for n in range(20)]
    assert "Traceback" not in steady.log


def test_twenty_clients_write_at_once(clients):
    stack, people = clients
    root = people[0].import_study(SMALL)
    line_id, process_id = first_line(stack, root)
    new_row = f"{root}processes/{process_id}/rows/new/?section=emissions"

    def add_rows(n):
        for m in range(5):
            row = {"name": f"CO2 {n} {m}", "flow": "emission:air", "gas": "CO2", "amount": 5 * n + m, "unit": "kg"}
            assert "saved-row" in people[n].submit(new_row, **row).text
        people[n].post(f"{root}calculate/")

    at_once(20, add_rows)
    settles(stack)
    stored = stack.sql(f"SELECT revision, result_revision, total FROM studies_study WHERE id = {study_id(root)}")
    assert stored == [(101, 101, 3 + sum(range(100)))]

    edit = f"{root}lines/{line_id}/row/edit/"
    form = people[0].form(edit)
    answers = at_once(20, lambda n: people[n].post(edit, **form | {"amount": 100 + n}).text)
    winners = [100 + n for n, answer in enumerate(answers) if "Someone else changed this" not in answer]
    assert stack.sql(f"SELECT amount FROM studies_line WHERE id = {line_id}") == [tuple(winners)]
    assert stack.sql("SELECT count(*) FROM studies_event WHERE kind = 'conflict'") == [(19,)]


def test_twenty_consultants_issue_two_studies_at_once(clients):
    stack, people = clients
    roots = [calculated(stack, MASK)[1] for _ in range(2)]
    for root in roots:
        people[0].submit(f"{root}review/", approve="")
    form = people[0].form(f"{roots[0]}issue/")
    at_once(20, lambda n: people[n].post(f"{roots[n // 10]}issue/", **form))
    settles(stack)
    assert sorted(number[-4:] for (number,) in stack.sql("SELECT number FROM issuing_issuedreport")) == ["0001", "0002"]
    assert stack.run("audit").stdout == "Issued reports checked: 2. Differing: 0.\n"
