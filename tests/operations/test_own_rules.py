"""A firm's rules, through a start, a backup run from cron, and a restore."""

import json
import sqlite3
from contextlib import closing

import pytest

from tests.operations.marks import not_again_on_postgres
from tests.operations.test_releases import unpacked
from tests.samples import gas, process, study, tea_rule

GARDEN = study(process("garden", gas("fertiliser", 1, "N2O"), stage="growing"), rule="tea")


@pytest.fixture
def rules(tmp_path):
    folder = tmp_path / "rules"
    folder.mkdir()
    (folder / "tea.yaml").write_text(tea_rule(), "utf-8")
    return folder


def test_a_backup_without_the_variable_has_the_folders_rules(install, rules):
    (rules / "broken.yaml").write_text("name: [")
    first = install(migrated=True, CFPWEB_RULES_DIR=str(rules))
    first.start_web()
    assert "WARNING: The rule file broken.yaml is invalid" in first.greeting
    root = first.administrator().import_study(json.dumps(GARDEN).encode())
    del first.variables["CFPWEB_RULES_DIR"]
    assert first.run("backup", "out.zip").returncode == 0
    second = install(migrated=True)
    assert second.run("restore", first.folder / "out.zip").returncode == 0
    second.start_web()
    browser = second.administrator()
    assert all("Tea" in browser.get(page).text for page in ("/", root))


@not_again_on_postgres
def test_an_earlier_releases_backup_says_which_rule_it_lacks(install):
    old = unpacked(install)
    with closing(sqlite3.connect(old.folder / "data" / "cfpweb.sqlite3")) as database, database:
        database.execute("UPDATE studies_study SET rule = 'own' WHERE id NOT IN (SELECT study_id FROM jobs_job)")
    done = old.run("backup", "out.zip")
    assert (done.returncode, "It lacks rules/own.yaml" in done.stderr) == (1, True)
    new = install(postgres=False, migrated=True)
    done = new.run("restore", old.folder / "out.zip")
    assert (done.returncode, "The backup lacks own.yaml" in done.stderr) == (1, True)
    assert "Studies follow rules that are missing: own.yaml" in new.run("doctor").stdout
