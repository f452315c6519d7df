import json
import os
from subprocess import CompletedProcess

import pytest

from cfpweb import cli
from tests.processes import cfpweb
from tests.reports.reading import pdf_pages
from tests.samples import CASES, expected, gas, line, process, study, tea_rule

MASK = CASES / "pearl-mask.json"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """In this process, which spares a second's start."""
    monkeypatch.chdir(tmp_path)

    def in_process(*arguments):
        try:
            status = cli.main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return CompletedProcess(arguments, status, *capsys.readouterr())

    return in_process


def test_calc_prints_the_result_without_a_database(tmp_path, run):
    done = cfpweb(tmp_path, "calc", MASK, "--json")
    result = json.loads(done.stdout)
    assert (done.returncode, done.stderr, list(tmp_path.iterdir())) == (0, "", [])
    assert result["total"] == pytest.approx(expected("pearl-mask")["total"], rel=1e-9)
    assert {"code", "subject", "severity", "clause", "message"} <= result["findings"][0].keys()
    assert "uncertainty" not in result
    assert "0.04705   45.5%  上游流程" in run("calc", MASK, "--lang", "zh").stdout


def test_calc_adds_uncertainty_by_its_seed(tmp_path, run):
    arguments = ["calc", MASK, "--json", "--draws", 2000, "--seed", 7]
    first = json.loads(run(*arguments).stdout)
    again = json.loads(cfpweb(tmp_path, *arguments).stdout)  # Another process orders its sets another way.
    found = first["uncertainty"]
    assert found == again["uncertainty"]
    assert (found["draws"], found["seed"], found["mean"]) == (2000, 7, pytest.approx(first["total"], rel=0.02))
    assert found["p2_5"] < found["median"] < found["p97_5"]


def test_a_bad_file_exits_2_naming_every_fault(tmp_path, run):
    (tmp_path / "bad.json").write_text(json.dumps(study(process("p", line("a", -1), gas("b", 1, "XX")))))
    for command in (["calc", "bad.json", "--json"], ["report", "bad.json", "-o", "out.pdf"]):
        done = run(*command, "--lang", "en")
        assert (done.returncode, done.stdout) == (2, "")
        assert [row.split(",")[0] for row in done.stderr.splitlines()] == [
            "bad.json: Line a (a)",
            "bad.json: Line b (b)",
        ]
    assert not (tmp_path / "out.pdf").exists()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["calc", "none.json"], "none.json: No such file"),
        (["calc", MASK, "--draws", "0"], "Draws must be"),
        (["report", MASK, "-o", "out.txt"], "must end in .pdf"),
        (["report", MASK, "-o", "none/out.xlsx"], "none/out.xlsx: No such file"),
        (["serve", "--port", "70000"], "a port is a number"),
    ],
)
def test_a_bad_call_exits_2_without_a_traceback(run, arguments, cause):
    done = run(*arguments)
    assert (done.returncode, cause in done.stderr, "Traceback" in done.stderr) == (2, True, False)


def test_a_worker_needs_redis(tmp_path):
    done = cfpweb(tmp_path, "worker")
    assert (done.returncode, "Set REDIS_URL" in done.stderr, "Traceback" in done.stderr) == (2, True, False)


def test_a_seventh_standard_is_a_file_and_no_code(tmp_path):
    """The example in the docs, from calculation to report."""
    (tmp_path / "tea.yaml").write_text(tea_rule(), "utf-8")
    garden = process("garden", gas("fertiliser", 1, "N2O"), stage="growing")
    (tmp_path / "tea.json").write_text(json.dumps(study(garden, rule="tea")))
    done = cfpweb(tmp_path, "report", "tea.json", "-o", "tea.pdf", CFPWEB_RULES_DIR=os.fspath(tmp_path))
    whole = "".join(pdf_pages((tmp_path / "tea.pdf").read_bytes()))
    assert (done.returncode, "草稿" in done.stderr) == (0, True)
    assert all(words in whole for words in ("茶叶", "种植", "273.0", "草稿"))
    assert not (tmp_path / "data").exists()
