"""A line's monthly figures as pages draw them."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import NamedTuple

from django.utils.translation import gettext as _

from cfpweb.engine.months import odd_months, remarks
from cfpweb.language import local


class Bar(NamedTuple):
    month: str
    figure: float | None
    height: int  # Per cent of the largest month.
    state: str  # usual, odd or missing


class MonthChart:
    def __init__(self, months: Mapping[str, float], expected: Sequence[str]) -> None:
        self.remarks = [local(text) for text in remarks(months, expected)]
        odd = odd_months(months, expected)
        largest = max(months.values())
        self.bars = []
        for month in sorted({*months, *expected}):
            if month not in months:
                self.bars.append(Bar(month, None, 0, "missing"))
                continue
            figure = months[month]
            height = max(2, round(figure / largest * 100)) if figure else 0  # A small month still shows.
            self.bars.append(Bar(month, figure, height, "odd" if month in odd else "usual"))

    def tiny(self) -> str:
        """For a saved row. It has one path for each state, since a table may show thousands of these."""
        paths = dict.fromkeys((bar.state for bar in self.bars), "")
        for position, bar in enumerate(self.bars):
            height = 100 if bar.state == "missing" else bar.height
            paths[bar.state] += f"M{4 * position} 100v-{height}h3v{height}z"
        drawn = "".join(f'<path class="{state}" d="{path}"/>' for state, path in paths.items())
        return (
            f'<svg class="tiny-months" viewBox="0 0 {4 * len(self.bars) - 1} 100" preserveAspectRatio="none" '
            f'role="img" aria-label="{escape(_("Monthly figures"))}">{drawn}</svg>'
        )
