"""A row copied from another period awaits its amount, which no page shows as 0."""

import re

import pytest

from tests.colleague import carry_over
from tests.samples import line, process, study
from tests.visitor import text


@pytest.mark.parametrize(
    "page", ["factors/", "factors/suggestions/", "lines/{line}/slots/factor/", "lines/{line}/trace/"]
)
def test_it_is_not_shown_as_zero(page, stored, consultant):
    copy = carry_over(stored(study(process("p", line("steel", 3, "t", factor=None)))), "Other", "")
    shown = consultant.get(f"/studies/{copy.pk}/{page.format(line=copy.lines.get().pk)}")
    assert (shown.status_code, "steel" in text(shown)) == (200, True)
    assert not re.search(r"(?<![\d.])0 t", text(shown))
