"""What is worth a second look in a line's monthly figures. docs/method.md gives the rule.

A month is held against the months beside it, not against the year's mean, so that a season or a ramp-up passes.
"""

from collections.abc import Mapping, Sequence
from datetime import date
from itertools import pairwise
from statistics import median

from cfpweb.engine.numbers import plain
from cfpweb.engine.text import Text, listed, say

FEWEST_MONTHS = 4  # Months in use. With fewer, nothing is usual yet.
HALF_A_YEAR = 6
STEADY = 2  # Times: figures no further apart are of one level.
FAR = 4
VERY_FAR = 6
LEVELLED_OFF = 0.75  # A month that has this share of the next is no longer ramping up.
MOST_NAMED = 4  # Stretches of months; past that, the months are only counted.


def _month_index(month: str) -> int:
    return int(month[:4]) * 12 + int(month[5:]) - 1


def period_months(start: date, end: date) -> list[str]:
    """Every month that the period touches, as 2025-01."""
    first = _month_index(f"{start:%Y-%m}")
    last = _month_index(f"{end:%Y-%m}")
    return [f"{index // 12}-{index % 12 + 1:02}" for index in range(first, last + 1)]


def remarks(months: Mapping[str, float], expected: Sequence[str]) -> list[Text]:
    """There are none for a line without monthly figures. With no months expected, none is missing or outside."""
    if not months:
        return []
    texts = []
    missing = [month for month in expected if month not in months]
    if missing:
        texts.append(say("No figure for %(months)s. If none was used, enter 0.", months=_month_ranges(missing)))
    outside = [month for month in months if months[month] and month not in expected]
    if expected and outside:
        texts.append(say("Counted, though outside the period: %(months)s.", months=_month_ranges(outside)))
    texts.extend(odd_months(months, expected).values())
    return texts


def odd_months(months: Mapping[str, float], expected: Sequence[str]) -> dict[str, Text]:
    """Those far from the rest, each with what to say of it."""
    used = {month: months[month] for month in sorted(months) if months[month] > 0}
    if len(used) == 1 and len(months) >= HALF_A_YEAR:
        [month] = used
        return {month: say("The whole amount is in %(month)s. Is it the year's total?", month=month)}
    if len(used) < FEWEST_MONTHS:
        return {}
    figures = list(used.values())
    calendar = sorted({*months, *expected})
    timeline = [months.get(month) for month in calendar]
    odd = {}
    for position, (month, figure) in enumerate(used.items()):
        is_last = position == len(figures) - 1
        if is_last and _rises_steeply(figures):
            continue
        rest = figures[:position] + figures[position + 1 :]
        words = {"month": month, "figure": plain(figure, 10)}
        if _is_a_total(figure, rest):
            odd[month] = say(
                "%(month)s (%(figure)s) is as much as all the other months. Is it a slip, or the year's total?", **words
            )
        elif _is_far_above(figure, rest, position):
            odd[month] = say("%(month)s (%(figure)s) is far above the months beside it. Check the figure.", **words)
        elif _is_dip(figure, timeline, calendar.index(month)) and _is_regular(rest):
            odd[month] = say("%(month)s (%(figure)s) is far below the months beside it. Check the figure.", **words)
    return odd


def _rises_steeply(figures: list[float]) -> bool:
    """The last month goes on with a climb that was already steep."""
    return figures == sorted(figures) and figures[-2] >= STEADY * figures[-3]


def _is_a_total(figure: float, rest: list[float]) -> bool:
    """The other months, and at most one large month more. It may have been rounded."""
    if len(rest) < FEWEST_MONTHS or figure <= STEADY * max(rest):
        return False
    return 0.99 * sum(rest) <= figure <= sum(rest) + 1.5 * max(rest)


def _is_regular(figures: list[float]) -> bool:
    """Deliveries that swing from month to month have no level to be far from."""
    return median(max(pair) / min(pair) for pair in pairwise(figures)) <= STEADY


def _is_far_above(figure: float, rest: list[float], position: int) -> bool:
    if figure >= VERY_FAR * max(rest):
        return True
    return _is_peak(figure, rest, position) and _is_regular(rest)


def _is_peak(figure: float, rest: list[float], position: int) -> bool:
    """The two ends are neighbours, as December and January share a winter."""
    beside = max(rest[position - 1], rest[position % len(rest)])
    times = FAR if max(rest) <= STEADY * min(rest) else VERY_FAR
    return figure >= times * beside


def _is_dip(figure: float, timeline: list[float | None], position: int) -> bool:
    """Beside a stop, or a longer gap, a month may be partly used, and is no dip."""
    two_before = reversed(timeline[:position][-2:])
    two_after = timeline[position + 1 : position + 3]
    before = [amount for amount in two_before if amount is not None]
    after = [amount for amount in two_after if amount is not None]
    if before and after:
        beside = [before[0], after[0]]
    elif position in (0, len(timeline) - 1):
        beside = before or after
        if len(beside) < 2 or beside[0] < LEVELLED_OFF * beside[1]:
            return False
    else:
        return False
    return min(beside) >= FAR * figure and max(beside) >= VERY_FAR * figure


def _month_ranges(months: list[str]) -> Text:
    stretches: list[list[str]] = []
    for month in sorted(months):
        if stretches and _month_index(month) == _month_index(stretches[-1][-1]) + 1:
            stretches[-1].append(month)
        else:
            stretches.append([month])
    if len(stretches) > MOST_NAMED:
        return say("%(count)s months", count=len(months))
    return listed(map(_stretch_text, stretches))


def _stretch_text(months: list[str]) -> Text:
    if len(months) == 1:
        return Text(zh=months[0], en=months[0])
    return say("%(start)s to %(end)s", start=months[0], end=months[-1])
