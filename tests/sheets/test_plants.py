"""Made-up files in plants' own layouts, written without sight of the reader. Their answers are model-labelled."""

import json
from collections import defaultdict
from pathlib import Path

import pytest

from cfpweb.engine.units import ratio
from cfpweb.tabular.printing import printed
from cfpweb.tabular.reading import read_table

PLANTS = Path(__file__).parent / "plants"
EXPECTED = json.loads((PLANTS / "expected.json").read_text("utf-8"))


def in_unit(unit, quantities):
    return sum(each["amount"] * ratio(each["unit"], unit) for each in quantities)


def by_name(rows, names):
    """A name from a column's title may be shorter or longer, as 电 is than 用电量."""
    found = defaultdict(list)
    for row in rows:
        like = [name for name in names if name in row["name"] or row["name"] in name]
        found[row["name"] if row["name"] in names or not like else like[0]].append(row)
    return found


@pytest.mark.parametrize("name", EXPECTED)
def test_it_is_read_right_or_fairly_asked_about(name):
    want, reading = EXPECTED[name], read_table((PLANTS / name).read_bytes())
    if reading.problems or want.get("must_ask"):
        assert reading.problems
        assert want.get("may_ask") or want.get("must_ask")
        return
    right = by_name(want["rows"], [])
    got = by_name(printed(reading, "en")["rows"], list(right))
    assert got.keys() == right.keys()
    for item, (first, *_others) in right.items():
        assert in_unit(first["unit"], got[item]) == pytest.approx(in_unit(first["unit"], right[item]))
        assert got[item][0]["kind"] == first.get("kind", got[item][0]["kind"])
        if per := first.get("per"):
            assert in_unit(per["unit"], [got[item][0]["per"]]) == pytest.approx(per["amount"])
