"""Distribution, use or disposal that is entered, and yet all but vanishes."""

from collections.abc import Iterator

from cfpweb.engine.families import OTHER, families
from cfpweb.engine.inventory import Item
from cfpweb.engine.numbers import percent
from cfpweb.engine.plausibility.doubts import MARGIN, MJ_PER_KWH, Doubt, ProductProfile, three_digits
from cfpweb.engine.plausibility.hauls import freight_kg_km
from cfpweb.engine.plausibility.physical import name_suggests
from cfpweb.engine.text import say
from cfpweb.engine.units import counts_things

LEAST_USE = 0.004  # kWh/kg: warms it by a few degrees, once.
LEAST_SHARE = 0.01  # Of the product that is delivered, or of what is left to throw away.
SHORTEST_DELIVERY = 0.5  # km


def _too_little_use(profile: ProductProfile, product_kg: float) -> Iterator[Doubt]:
    items = [item for item in profile.after_the_gate if item.stage == "use" and profile.megajoules(item)]
    if not items:
        return
    largest = max(items, key=profile.megajoules)
    family = profile.traits.family
    if family.key == OTHER and profile.traits.is_fabricated and name_suggests("heating", largest.line.name):
        family = families()["heating_appliances"]
    fuels = [item for item in items if item.line.role == "fuel"]
    if fuels and family.key == "heating_appliances":  # Its fan's power does not heat anything.
        items = fuels
        largest = max(fuels, key=profile.megajoules)
    per_kg = profile.total_megajoules(items) / MJ_PER_KWH / product_kg
    least = max(family.use.low, LEAST_USE)
    if per_kg < least / MARGIN:
        yield Doubt(largest, family.shortfall(per_kg, "kWh", least), is_too_high=False)


def _shared_power(profile: ProductProfile) -> Iterator[Doubt]:
    """A power with its hours and years is one product's, unless the table says that it is of them all."""
    if not counts_things(profile.inventory.study.functional_unit.unit):
        return
    for item in profile.after_the_gate:
        scale = profile.scale(item)
        if item.line.usage and item.stage == "use" and 0 < scale < LEAST_SHARE:
            reason = say(
                "Its table holds totals, so this power is shared among %(count)s functional units.",
                count=three_digits(1 / scale),
            )
            yield Doubt(
                item, reason, is_too_high=False, row_slip=say("one unit's amounts taken for the period's totals")
            )


def _freight(profile: ProductProfile, item: Item) -> float:
    """kg·km for one functional unit; 0 for a row that is not in such a unit."""
    return (freight_kg_km(item.line) or 0.0) * profile.scale(item)


def _too_little_delivery(profile: ProductProfile, product_kg: float) -> Iterator[Doubt]:
    rows = [item for item in profile.after_the_gate if item.line.kind == "transport" and item.stage != "end_of_life"]
    if not rows:
        return
    if all(profile.kilograms(item) for item in rows):
        share = profile.total_kilograms(rows) / product_kg
        if share < LEAST_SHARE:
            reason = say("All the deliveries together carry %(share)s of the product.", share=percent(share))
            for item in rows:
                yield Doubt(item, reason, is_too_high=False)
    elif all(_freight(profile, item) for item in rows):
        distance = sum(_freight(profile, item) for item in rows) / product_kg
        if distance < SHORTEST_DELIVERY:
            metres = three_digits(distance * 1000)
            reason = say("All the deliveries together carry the product %(distance)s m.", distance=metres)
            for item in rows:
                yield Doubt(item, reason, is_too_high=False)


def _too_little_disposal(profile: ProductProfile, product_kg: float) -> Iterator[Doubt]:
    """A food or a paint is used up, and leaves only its packaging."""
    rows = [item for item in profile.after_the_gate if item.line.is_solid_waste]
    if not rows or any(item.mass_kg is None for item in rows):
        return
    left = profile.masses.packaging
    if not left and profile.traits.is_fabricated:
        left = product_kg
    if not left:
        return
    share = profile.total_kilograms(rows) / left
    if 0 < share < LEAST_SHARE:
        reason = say("All the waste after use is %(share)s of what is left to throw away.", share=percent(share))
        for item in rows:
            yield Doubt(item, reason, is_too_high=False)


def vanishing_doubts(profile: ProductProfile) -> Iterator[Doubt]:
    yield from _shared_power(profile)
    product_kg = profile.traits.mass
    if not product_kg:
        return
    yield from _too_little_use(profile, product_kg)
    yield from _too_little_delivery(profile, product_kg)
    yield from _too_little_disposal(profile, product_kg)
