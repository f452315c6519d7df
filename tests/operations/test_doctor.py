"""`cfpweb doctor`, the warning about Pango, and commands that must not make an installation."""

import os
import shutil
import socket
from datetime import timedelta
from ipaddress import ip_network
from types import SimpleNamespace

import pytest
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone

from cfpweb import paths
from cfpweb.jobs.models import Job
from cfpweb.operations import doctor
from cfpweb.operations.demo import load_demo
from cfpweb.reports import pango
from cfpweb.studies.models import Study
from tests.operations.marks import not_again_on_postgres
from tests.processes import COMMAND, cfpweb
from tests.samples import study

CHECKS = ["settings", "fonts", "Pango", "disk", "database", "broker", "worker", "rules", "evidence", "public address"]


def states(output):
    return {line[6:22].strip(): line[:6].strip() for line in output.splitlines() if not line.startswith(" ")}


@pytest.fixture
def no_pango(tmp_path):
    """Variables under which WeasyPrint fails as it does without Pango."""
    (tmp_path / "weasyprint.py").write_text("raise OSError(\"cannot load library 'libpango-1.0-0'\")")
    return {"PYTHONPATH": os.pathsep.join([str(tmp_path), str(paths.PACKAGE.parent)])}


def test_a_sound_installation_passes(firm, command, monkeypatch):
    monkeypatch.setattr(doctor, "LOW_DISK_MB", 0)
    status, output = command("doctor")
    assert (status, states(output)) == (0, dict.fromkeys(CHECKS, "ok"))


@not_again_on_postgres
def test_nothing_is_made_of_a_mistyped_folder(tmp_path):
    done = cfpweb(tmp_path, "doctor")
    assert (done.returncode, done.stderr, list(states(done.stdout))) == (1, "", CHECKS)
    assert (states(done.stdout)["disk"], states(done.stdout)["database"]) == ("FAIL", "FAIL")
    assert "run `cfpweb serve`" in done.stdout
    done = cfpweb(tmp_path, "audit")
    assert (done.returncode, "There is no installation" in done.stderr) == (2, True)
    assert list(tmp_path.iterdir()) == []


@not_again_on_postgres
@pytest.mark.parametrize("arguments", ["audit", "backup out.zip", "worker --ping", "manage showmigrations"])
def test_nothing_is_made_in_an_empty_folder(arguments, tmp_path):
    (tmp_path / "data").mkdir()
    done = cfpweb(tmp_path, *arguments.split(), REDIS_URL=f"redis+socket://{tmp_path}/none")
    assert (done.returncode, "CFPWEB_DATA_DIR" in done.stderr) == (2, True)
    assert list(tmp_path.rglob("*")) == [tmp_path / "data"]


def test_the_audit_does_not_pass_on_tables_with_no_firm(db, command):
    status, output = command("audit")
    assert (status, "There is no installation" in output) == (2, True)


@not_again_on_postgres
def test_with_everything_down_it_shows_no_traceback_and_no_password(tmp_path, no_pango):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        server = f"me:hunter2@127.0.0.1:{closed.getsockname()[1]}"
        urls = {"DATABASE_URL": f"postgres://{server}/cfpweb", "REDIS_URL": f"redis://{server}/0"}
        done = cfpweb(tmp_path, "doctor", **urls, **no_pango)
    failed = [name for name, state in states(done.stdout).items() if state == "FAIL"]
    assert (done.returncode, done.stderr, failed) == (1, "", ["Pango", "disk", "database", "broker"])
    assert ("hunter2" in done.stdout, "Traceback" in done.stdout) == (False, False)
    assert all(words in done.stdout for words in ("apt-get", "brew", "MSYS2", "WEASYPRINT_DLL_DIRECTORIES"))


def test_a_bad_setting_is_a_failure_and_the_rest_is_still_checked(command, monkeypatch):
    monkeypatch.setenv("CFPWEB_TIME_ZONE", "Asia/Beijing")
    monkeypatch.setattr("django.setup", doctor.read_environment)
    monkeypatch.setattr(pango, "rendering_fault", lambda: "")
    status, output = command("doctor")
    assert (status, "CFPWEB_TIME_ZONE" in output) == (1, True)
    assert [states(output)[name] for name in ("settings", "fonts", "database")] == ["FAIL", "ok", "skip"]


def test_a_damaged_font(tmp_path, monkeypatch):
    from cfpweb.reports.fonts import FILES

    (tmp_path / "cut.otf").write_bytes(b"OTTO")
    monkeypatch.setitem(FILES, "Noto Sans SC", tmp_path / "cut.otf")
    assert doctor.check_fonts().state == "FAIL"


@pytest.mark.parametrize(("free_mb", "state"), [(1, "FAIL"), (100, "warn"), (1000, "ok")])
def test_the_disk(free_mb, state, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: SimpleNamespace(free=free_mb * 2**20))
    assert doctor.check_disk().state == state


@not_again_on_postgres
def test_sqlite_on_a_full_disk_is_not_called_writable(db, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: SimpleNamespace(free=0))
    assert doctor.check_database().state == "FAIL"


def test_a_database_of_another_release(db):
    assert doctor.check_database()[:2] == ("warn", "It has no administrator yet.")
    MigrationRecorder.Migration.objects.filter(app="sessions").delete()
    assert doctor.check_database()[:2] == ("FAIL", "Migrations pending: 1.")
    MigrationRecorder.Migration.objects.create(app="studies", name="9999_later")
    assert doctor.check_database().remedy == "Upgrade cfpweb."


def test_jobs_that_no_worker_takes(db, stored):
    Job.objects.create(study=stored(study()), revision=1, seen_at=timezone.now() - timedelta(hours=1))
    assert doctor.check_worker().state == "FAIL"


def test_a_worker_of_another_installation_answers_and_takes_none(db, stored, settings, monkeypatch):
    settings.REDIS_URL = "redis+socket:///unused"
    monkeypatch.setattr("cfpweb.jobs.queue.broker_answers", lambda: True)
    monkeypatch.setattr("cfpweb.jobs.worker.one_answers", lambda: True)
    monkeypatch.setattr("cfpweb.jobs.worker.those_without_pango", list)
    assert doctor.check_worker().state == "ok"
    Job.objects.create(study=stored(study()), revision=1, seen_at=timezone.now() - timedelta(hours=1))
    verdict = doctor.check_worker()
    assert (verdict.state, "CFPWEB_DATA_DIR" in verdict.remedy) == ("FAIL", True)


def test_every_unreadable_rule_file_is_named(tmp_path, monkeypatch):
    monkeypatch.setenv("CFPWEB_RULES_DIR", str(tmp_path / "rules"))
    assert "no folder" in doctor.check_rules().found
    (tmp_path / "rules").mkdir()
    (tmp_path / "rules" / "cut.yaml").write_text("a: [")
    (tmp_path / "rules" / "gbk.yaml").write_text("a: 茶叶", "gbk")
    verdict = doctor.check_rules()
    assert (verdict.state, "cut.yaml" in verdict.remedy, "gbk.yaml" in verdict.remedy) == ("FAIL", True, True)


@pytest.mark.parametrize(
    ("url", "https", "proxy", "hosts", "state", "advice"),
    [
        ("https://cfp.example", True, True, "", "ok", ""),
        ("http://192.168.1.9:8000", False, False, "", "ok", ""),
        ("https://cfp.example", True, False, "", "warn", "CFPWEB_PROXY"),
        ("https://cfp.example", False, True, "", "FAIL", "CFPWEB_HTTPS=1"),
        ("http://cfp.example", True, True, "", "FAIL", "https://"),
        ("https://example.com/cfp", True, True, "", "FAIL", "under a path"),
        ("http://localhost:8000", False, False, "", "warn", "CFPWEB_PUBLIC_URL"),
        ("", True, True, "", "FAIL", "CFPWEB_PUBLIC_URL"),
        ("", True, True, "cfp.example", "warn", "CFPWEB_PUBLIC_URL"),
        ("", False, False, "cfp.example:8000", "FAIL", "bare names"),
    ],
)
def test_the_public_address(url, https, proxy, hosts, state, advice, settings, monkeypatch):
    settings.PUBLIC_URL = url
    settings.BEHIND_HTTPS = https
    settings.TRUSTED_PROXIES = [ip_network("127.0.0.1")] if proxy else []
    monkeypatch.setenv("CFPWEB_ALLOWED_HOSTS", hosts)
    verdict = doctor.check_address()
    assert (verdict.state, advice in verdict.remedy) == (state, True)


@not_again_on_postgres
def test_without_pango_the_site_starts_and_says_how_to_get_it(install, no_pango):
    stack = install(migrated=True, **no_pango)
    stack.web_command = COMMAND
    stack.start()
    assert all(words in stack.greeting for words in ("WARNING: no PDF", "apt-get", "brew", "MSYS2"))
    stack.administrator()


def test_a_worker_without_pango_is_named_though_the_doctors_host_has_it(install, no_pango):
    stack = install(postgres=True, migrated=True, **no_pango)
    stack.start_redis()
    stack.start_worker()
    del stack.variables["PYTHONPATH"]
    done = stack.run("doctor")
    assert (done.returncode, states(done.stdout)["Pango"], states(done.stdout)["worker"]) == (1, "ok", "FAIL")
    assert f"can make no PDF: cfpweb-{stack.worker.pid}@" in done.stdout


def test_without_pango_the_demo_issues_nothing(db, monkeypatch):
    monkeypatch.setattr(pango, "is_missing", lambda: True)
    load_demo("http://localhost")
    assert set(Study.objects.values_list("state", flat=True)) == {"collecting", "submitted", "returned", "approved"}


def test_a_worker_says_so_too(db, command, settings, monkeypatch):
    settings.REDIS_URL = "redis+socket:///unused"
    monkeypatch.setattr("cfpweb.jobs.worker.run_worker", lambda arguments: None)
    assert command("worker") == (0, "")
    monkeypatch.setattr(pango, "is_missing", lambda: True)
    assert pango.HELP in command("worker")[1]
