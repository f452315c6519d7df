import json
import os

import pytest

from tests.processes import cfpweb
from tests.reports.reading import pdf_pages
from tests.samples import CASES, expected, gas, line, process, study, tea_rule

MASK = CASES / "pearl-mask.json"


def test_calc_prints_the_result_without_a_database(tmp_path):
    done = cfpweb(tmp_path, "calc", MASK, "--json")
    result = json.loads(done.stdout)
    assert (done.returncode, done.stderr, list(tmp_path.iterdir())) == (0, "", [])
    assert result["total"] == pytest.approx(expected("pearl-mask")["total"], rel=1e-9)
    assert {"code", "subject", "severity", "clause", "message"} <= result["findings"][0].keys()
    assert "uncertainty" not in result
    assert "0.04705   45.5%  上游流程" in cfpweb(tmp_path, "calc", MASK, "--lang", "zh").stdout


def test_calc_adds_uncertainty_by_its_seed(tmp_path):
    first, again = (
        json.loads(cfpweb(tmp_path, "calc", MASK, "--json", "--draws", 2000, "--seed", 7).stdout) for _ in "12"
    )
    found = first["uncertainty"]
    assert found == again["uncertainty"]
    assert (found["draws"], found["seed"], found["mean"]) == (2000, 7, pytest.approx(first["total"], rel=0.02))
    assert found["p2_5"] < found["median"] < found["p97_5"]


def test_a_bad_file_exits_2_naming_every_fault(tmp_path):
    (tmp_path / "bad.json").write_text(json.dumps(study(process("p", line("a", -1), gas("b", 1, "XX")))))
    for command in (["calc", "bad.json", "--json"], ["report", "bad.json", "-o", "out.pdf"]):
        done = cfpweb(tmp_path, *command, "--lang", "en")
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
        (["worker"], "Set REDIS_URL"),
    ],
)
def test_a_bad_call_exits_2_without_a_traceback(tmp_path, arguments, cause):
    done = cfpweb(tmp_path, *arguments)
    assert (done.returncode, cause in done.stderr, "Traceback" in done.stderr) == (2, True, False)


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
