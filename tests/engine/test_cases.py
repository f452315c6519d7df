import pytest

from cfpweb.engine import calculate, parse_study
from tests.samples import CASE_NAMES, case, expected

# The codes that the worked cases list.
LISTED = {
    "missing-factor", "cutoff-forbidden", "cutoff-over-limit", "cutoff-unquantified", "cutoff-cumulative",
    "boundary-reduced", "electricity-scope", "low-quality", "sensitive-low-quality", "sensitive-not-measured",
    "sample-coverage", "short-period", "mass-balance", "double-credit", "empty-stage",
}  # fmt: skip


def close(value):
    return pytest.approx(value, rel=1e-9, abs=0)


@pytest.mark.parametrize("name", CASE_NAMES)
def test_case_agrees(name):
    result, want = calculate(parse_study(case(name))).model_dump(), expected(name)
    for key in ("total", "benefits", "net", "origins"):
        assert result[key] == close(want[key])
    assert result["quality"] == want["quality"]
    for group, exact in (
        ("stages", "quality"),
        ("processes", "quality"),
        ("lines", "quality"),
        ("gases", ""),
    ):
        assert result[group].keys() == want[group].keys()
        for key, figures in want[group].items():
            for field, value in figures.items():
                assert result[group][key][field] == (value if field == exact else close(value)), (key, field)
    assert result["allocation_alternatives"] == {k: close(v) for k, v in want["allocation_alternatives"].items()}
    found = [(f["code"], f["subject"]) for f in result["findings"] if f["code"] in LISTED]
    assert sorted(found) == sorted((f["code"], f["subject"]) for f in want["findings"])
    if "published" in want:
        assert result["total"] == close(want["published"]["total"])


def test_every_case_is_run():
    assert len(CASE_NAMES) == 9
