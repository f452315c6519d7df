"""Water that goes in, against the wastewater that comes out."""

from collections.abc import Iterator

from cfpweb.engine.inventory import Item
from cfpweb.engine.plausibility.doubts import Doubt, ProductProfile, three_digits
from cfpweb.engine.plausibility.physical import is_water, name_suggests
from cfpweb.engine.text import say

EVAPORATION = 2.26  # MJ/L
MOST_DRAINED = 20  # Times what goes in. Rain, or a well that is not listed, may add to it.
MOST_KEPT = 50  # Times what comes out. Part of the wastewater may be reused, or go unlisted.


def _total_litres(profile: ProductProfile, items: list[Item]) -> float:
    return sum(profile.litres(item) for item in items)


def _unbalanced(profile: ProductProfile, items: list[Item], product_kg: float) -> Iterator[Doubt]:
    waters = [item for item in items if is_water(item.line) and item.line.kind == "material"]
    drains = [item for item in items if is_water(item.line) and item.line.kind == "waste"]
    drained = _total_litres(profile, drains)
    if not drained or not _total_litres(profile, waters):
        return
    sources = [item for item in items if item.line.kind in ("material", "energy")]  # With wet materials and steam.
    taken = _total_litres(profile, sources)
    for item in drains:
        if profile.litres(item) > MOST_DRAINED * taken and not name_suggests("natural_water", item.line.name):
            reason = say(
                "That is %(amount)s L for one functional unit, while all the water and materials come to %(most)s L.",
                amount=three_digits(profile.litres(item)),
                most=three_digits(taken),
            )
            yield Doubt(item, reason, is_too_high=True)
    explained = drained + product_kg + profile.total_megajoules(items) / EVAPORATION
    for item in waters:
        if profile.litres(item) > MOST_KEPT * explained and not name_suggests("once_through", item.line.name):
            reason = say(
                "That is %(amount)s L for one functional unit, while the wastewater, the product and evaporation "
                "explain %(most)s L.",
                amount=three_digits(profile.litres(item)),
                most=three_digits(explained),
            )
            yield Doubt(item, reason, is_too_high=True)


def water_doubts(profile: ProductProfile) -> Iterator[Doubt]:
    """Fields and ponds gain and lose water by the weather, so a farm's is not balanced."""
    if not profile.traits.is_farmed:
        yield from _unbalanced(profile, profile.at_the_plant, profile.mass or 0.0)
    yield from _unbalanced(profile, profile.after_the_gate, 0.0)
