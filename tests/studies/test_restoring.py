"""A deleted row misses a rescaling, so it must not come back with its old amount."""

import pytest

from tests.samples import line, process, quantity, study
from tests.visitor import result_of, text

KEPT = process("kept", line("glass"))


def delete_rescale_restore(consultant, saved, whole_process):
    root, steel = f"/studies/{saved.pk}", saved.lines.get(key="steel")
    consultant.post(
        f"{root}/processes/{steel.process_id}/delete/" if whole_process else f"{root}/lines/{steel.pk}/delete/"
    )
    asked = consultant.submit(consultant.get(f"{root}/scope/"), {"functional_unit.amount": "1000"})
    consultant.submit(asked, {"rescale": "rescale"})
    return consultant.post(f"{root}/history/{saved.events.get(key='steel', after__isnull=True).pk}/restore/")


@pytest.mark.parametrize(
    ("more", "whole_process"),
    [({}, False), ({}, True), ({"output": quantity(10), "demand": quantity(2)}, True)],
    ids=["a row for one unit", "its process", "a process with a stated demand"],
)
def test_an_amount_for_the_former_unit_is_refused(more, whole_process, stored, consultant):
    saved = stored(study(KEPT, process("p", line("steel", 0.1), **more)))
    assert "which has since changed" in text(delete_rescale_restore(consultant, saved, whole_process))
    assert list(saved.lines.values_list("key", "amount")) == [("glass", 1000)]


def test_a_total_for_the_period_comes_back(stored, consultant):
    saved = stored(study(KEPT, process("p", line("steel", 5), output=quantity(10), demand=quantity(1))))
    delete_rescale_restore(consultant, saved, whole_process=True)
    assert result_of(saved).total == pytest.approx(2 * 1000 + 2 * 5 / 10 * 1000)


def test_the_history_names_a_deleted_rows_process_that_is_gone_too(stored, consultant):
    saved = stored(study(KEPT, process("p7", line("steel"), name="Rolling mill")))
    root = f"/studies/{saved.pk}"
    consultant.post(f"{root}/processes/{saved.processes.get(key='p7').pk}/delete/")
    [row] = [entry for entry in consultant.get(f"{root}/history/").context["entries"] if entry.restorable]
    assert ("Unit process", "Rolling mill", "—") in row.changes
