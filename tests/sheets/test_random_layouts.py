"""A known table in a random layout gives the right rows or a question, and never other rows."""

import pytest

from cfpweb.engine.units import ratio
from cfpweb.tabular.reading import read_table
from tests.sheets.layouts import Dresser

BATCH = 100


def outcome(seed):
    dresser = Dresser(seed)
    reading = read_table(dresser.file())
    if reading.problems:
        return "asked"
    right = {name: (unit, float(amount)) for name, unit, amount in dresser.table}
    assert sorted(row.name for row in reading.rows) == sorted(right), seed
    for row in reading.rows:
        unit, amount = right[row.name]
        assert row.amount * ratio(row.unit, unit) == pytest.approx(amount), seed
    return "right"


@pytest.mark.parametrize("first", range(0, 10 * BATCH, BATCH))
def test_the_right_rows_or_a_question(first):
    outcomes = [outcome(seed) for seed in range(first, first + BATCH)]
    assert outcomes.count("right") >= 0.75 * BATCH  # Asking about everything would pass too.
