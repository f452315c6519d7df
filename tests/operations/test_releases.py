"""What each release stored still opens, and survives a backup. Never change a folder of tests/releases/."""

import json
import sqlite3
from contextlib import closing
from functools import cache
from hashlib import sha256
from pathlib import Path
from zipfile import ZipFile

import pytest

from cfpweb.accounts.models import Firm
from cfpweb.engine import calculate, read_study
from cfpweb.factors.models import library_uuid
from cfpweb.operations.backup import restore
from cfpweb.operations.startup import RefusalError
from tests.operations.marks import needs_postgres, not_again_on_postgres
from tests.stack import Browser, until

RELEASES = sorted((Path(__file__).parent.parent / "releases").iterdir())
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def facts(release):
    return json.loads((release / "expected.json").read_text("utf-8"))


def unpacked(install, release=RELEASES[-1], **variables):
    stack = install(postgres=False, **variables)
    with ZipFile(release / "data.zip") as archive:
        archive.extractall(stack.folder / "data")
    return stack


def assert_whole(stack, release):
    expected, browser = facts(release), Browser(stack.url)
    browser.submit("/login/", username="consultant", password=expected["password"])
    for path, digest in expected["downloads"].items():
        assert sha256(browser.get(path).content).hexdigest() == digest, path
    for path, total in expected["totals"].items():
        assert calculate(read_study(browser.get(f"{path}export/").content)).total == pytest.approx(total, rel=1e-12)
        for page in ("results/", "history/", "factors/"):
            browser.get(path + page)
    assert "Differing: 0" in stack.run("audit").stdout
    root = browser.import_study((release / "study.json").read_bytes())  # New rows get ids of their own.
    browser.post(f"{root}calculate/")
    until(lambda: "kg CO₂e" in browser.get(f"{root}status/").text)


def tables(stack):
    with closing(sqlite3.connect(stack.folder / "data" / "cfpweb.sqlite3")) as database:
        names = [name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
        own = [name for name in names if not name.startswith(("auth_", "axes_", "django_", "sqlite_"))]
        return {name: database.execute(f"SELECT * FROM {name} ORDER BY id").fetchall() for name in own}


@each_release
def test_its_study_file(release):
    result = calculate(read_study((release / "study.json").read_bytes()))
    assert result.total == pytest.approx(facts(release)["study_total"], rel=1e-12)


@pytest.fixture(scope="module")
def upgraded(install_for_module):
    """One running site for each release's database."""
    return cache(lambda release: unpacked(install_for_module, release).start())


@not_again_on_postgres
@each_release
def test_its_database(upgraded, release):
    assert_whole(upgraded(release), release)


@not_again_on_postgres
@each_release
def test_its_studies_reports_and_factors_get_uuids(upgraded, release):
    for table in ("studies_study", "issuing_issuedreport", "factors_libraryfactor"):
        [(rows, distinct)] = upgraded(release).sql(f"SELECT count(*), count(DISTINCT uuid) FROM {table}")
        assert rows == distinct > 1
    for key, stored in upgraded(release).sql("SELECT key, uuid FROM factors_libraryfactor"):
        assert stored == library_uuid(key).hex


@not_again_on_postgres
def test_the_first_releases_results_are_out_of_date_unless_issued(upgraded):
    stack = upgraded(RELEASES[0])
    browser = Browser(stack.url)
    browser.submit("/login/", username="consultant", password=facts(RELEASES[0])["password"])
    issued, approved = "/studies/1/status/", "/studies/4/status/"
    assert ("kg CO₂e" in browser.get(issued).text, "kg CO₂e" in browser.get(approved).text) == (True, False)
    browser.post("/studies/4/calculate/")
    until(lambda: "kg CO₂e" in browser.get(approved).text)
    audit = stack.run("audit")
    assert audit.returncode == 0
    assert "note: quality of stage production was 2.0; method 2 corrects it to 3.0" in audit.stdout


@each_release
def test_its_backup(install, release):
    """Made on SQLite; restored on PostgreSQL where the tests have it."""
    stack = install()
    assert stack.run("restore", release / "backup.zip").stdout.startswith("Restored (studies: 6, issued reports: 2,")
    assert_whole(stack.start(), release)


def test_every_row_survives_there_and_back(install, tmp_path):
    (rules := tmp_path / "rules").mkdir()
    (rules / "tea.yaml").write_text("own: rule")
    first, last = unpacked(install, CFPWEB_RULES_DIR=str(rules)), install(postgres=False)
    first.run("audit")  # Migrates it.
    between = install(migrated=True)  # A database that has its tables, and no firm, counts as empty.
    for source, target in ((first, between), (between, last)):
        assert source.run("backup", "out.zip").returncode == 0
        done = target.run("restore", source.folder / "out.zip")
        assert "set CFPWEB_RULES_DIR" in done.stdout, done.stderr

    def comparable(value):  # PostgreSQL orders a JSON object's keys its own way.
        return json.loads(value) if isinstance(value, str) and value[:2] in ('{"', "[{") else value

    before, after = (
        {t: [list(map(comparable, r)) for r in rows] for t, rows in tables(s).items()} for s in (first, last)
    )
    assert after == before
    assert (last.folder / "data" / "rules" / "tea.yaml").read_text() == "own: rule"
    assert (first.folder / "out.zip").stat().st_mode & 0o077 == 0


def test_a_bad_archive_is_refused(tmp_path):
    good = RELEASES[-1] / "backup.zip"

    def altered(name, change):
        with ZipFile(good) as source, ZipFile(file := tmp_path / f"{len(name)}.zip", "w") as copy:
            for each in source.namelist():
                copy.writestr(each, change(source.read(each)) if each == name else source.read(each))
        return file

    edited = altered("tables/studies_line.jsonl", lambda data: data.replace(b'"kg"', b'"t"'))
    later = altered("manifest.json", lambda data: data.replace(b"0001_initial", b"9999_later"))
    for archive, cause in [(edited, "damaged"), (later, "later release")]:
        with pytest.raises(RefusalError, match=cause):
            restore(archive)


def test_nothing_is_overwritten_and_a_refusal_exits_2(db, command, tmp_path):
    good, cut = RELEASES[-1] / "backup.zip", tmp_path / "cut.zip"
    cut.write_bytes(good.read_bytes()[:-200])

    def refusal(*arguments):
        status, output = command(*arguments)
        assert status == 2, output
        return output

    assert "nothing to back up" in refusal("backup", tmp_path / "out.zip")
    assert "No such file" in refusal("restore", tmp_path / "none.zip")
    assert "damaged" in refusal("restore", cut)
    Firm.objects.create(name="Firm")
    assert "has data" in refusal("restore", good)
    assert "exists" in refusal("backup", cut)


@not_again_on_postgres
def test_a_backup_and_its_restore_say_which_evidence_it_lacks(install):
    stack, target = unpacked(install), install(migrated=True)
    lost = next((stack.folder / "data" / "evidence").iterdir())
    lost.unlink()
    ((name, study),) = stack.sql(f"SELECT name, study_id FROM review_evidence WHERE sha256 = '{lost.name}'")
    for done in (stack.run("backup", "out.zip"), target.run("restore", stack.folder / "out.zip")):
        assert (done.returncode, lost.name in done.stderr) == (1, True)
        assert f'"{name}" of study {study}, ' in done.stderr
    assert target.sql("SELECT count(*) FROM studies_study") == [(6,)]


@needs_postgres
def test_a_backup_that_holds_nuls_goes_into_postgresql_and_says_what_changed(install):
    stack, target = unpacked(install), install(postgres=True, migrated=True)
    stack.sql("UPDATE review_question SET text = '1' || char(0) || '2'")
    stack.sql(r"""UPDATE studies_event SET after = '{"k\u0000": ["\ud800", "\\u0000", 1.5]}' WHERE id = 1""")
    stack.run("backup", "out.zip").check_returncode()
    done = target.run("restore", stack.folder / "out.zip")
    changed = sorted(line.partition(":")[0] for line in done.stderr.splitlines())
    assert changed == ["Changed review_question.text of row 1", "Changed studies_event.after of row 1"]
    assert (done.returncode, target.sql("SELECT text FROM review_question")) == (0, [("1\ufffd2",)])
    assert target.sql("SELECT after FROM studies_event WHERE id = 1") == [({"k\ufffd": ["\ufffd", r"\u0000", 1.5]},)]
