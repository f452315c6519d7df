"""Distances beyond a mode's reach, and freight beyond what there is to carry."""

from collections.abc import Iterator

from cfpweb.engine.families import reach_km
from cfpweb.engine.inventory import Item
from cfpweb.engine.numbers import plain
from cfpweb.engine.plausibility.doubts import Doubt, ProductProfile, more_than, three_digits
from cfpweb.engine.plausibility.physical import name_suggests
from cfpweb.engine.quantities import amount_in
from cfpweb.engine.schema import Leg, Line
from cfpweb.engine.text import Text, say

DETOUR = 1.2
QUARRY_HAUL = 2000  # km, over which a truck burns some 40 kg of diesel for each t: more than the load is worth.
MOST_HANDLINGS = 5  # A row by mass may count each time that the load is moved.


def _reach(mode: str | None, hints: str, line_name: str) -> float:
    """`hints` may name the mode where it is not stated."""
    if mode in (None, "other") and name_suggests("truck", hints):
        mode = "truck"
    if mode == "truck" and name_suggests("abroad", line_name):
        mode = "road"
    reaches = reach_km()
    if mode in reaches:
        return reaches[mode]
    return max(reaches.values())


def _factor_names(profile: ProductProfile, keys: list[str]) -> str:
    return " ".join(profile.inventory.study.factors[key].name for key in keys)


def _too_far(profile: ProductProfile, line: Line, leg: Leg) -> Text | None:
    reach = _reach(leg.mode, _factor_names(profile, leg.factor), f"{line.name} {line.place}")
    if leg.distance_km > reach * DETOUR:
        return say(
            "One leg is %(distance)s km, while the longest route of its mode is about %(reach)s km.",
            distance=plain(leg.distance_km),
            reach=plain(reach),
        )
    is_trucked = reach == reach_km()["truck"]
    if is_trucked and leg.distance_km > QUARRY_HAUL and name_suggests("quarried", line.name):
        return say(
            "One leg is %(distance)s km by road, while stone, clay and ash are not worth trucking %(reach)s km.",
            distance=plain(leg.distance_km),
            reach=plain(QUARRY_HAUL),
        )
    return None


def distance_doubts(profile: ProductProfile) -> Iterator[Doubt]:
    for item in profile.inventory.items:
        if item.excluded or not item.leg_stages:
            continue
        for _place, leg in item.line.legs():
            if reason := _too_far(profile, item.line, leg):
                yield Doubt(item, reason, is_too_high=True, row_slip=say("metres entered as km"))


def freight_kg_km(line: Line) -> float | None:
    """None for a row that is not in a unit of freight."""
    amount, unit = line.quantity
    return amount_in(amount, unit, None, "kg*km")


def excess_freight(profile: ProductProfile, item: Item, load: float) -> Text | None:
    """`load` is all the kg that one functional unit gives this row to carry."""
    line = item.line
    hauled = freight_kg_km(line)
    if hauled is None:
        return more_than(profile.kilograms(item), load, say("all that there is to carry"), margin=MOST_HANDLINGS)
    distance = hauled * profile.scale(item) / load
    hints = f"{line.name} {_factor_names(profile, line.factor)}"
    mode = line.route.mode if line.route else None
    reach = _reach(mode, hints, line.name)
    if distance <= reach * DETOUR:
        return None
    return say(
        "That would carry all its materials or the product %(distance)s km, while the longest route of its mode "
        "is about %(reach)s km.",
        distance=three_digits(distance),
        reach=plain(reach),
    )
