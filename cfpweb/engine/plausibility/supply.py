"""A product that would be made from next to nothing."""

from collections.abc import Iterator

from cfpweb.engine.exclusions import lacks_factor
from cfpweb.engine.inventory import Item
from cfpweb.engine.numbers import percent
from cfpweb.engine.plausibility.balances import Weighing
from cfpweb.engine.plausibility.doubts import Doubt, ProductProfile, three_digits
from cfpweb.engine.plausibility.masses import weigh
from cfpweb.engine.plausibility.physical import name_suggests
from cfpweb.engine.text import say

LEAST_INPUT = 0.01  # kg/kg of what is not grown.
LEAST_FARM_INPUT = 0.002
FOOTPRINT_MARGIN = 10
SLIPS = (1e3, 1e4)


def _vanishing_inputs(profile: ProductProfile, product_kg: float) -> Iterator[Doubt]:
    """Growth and quarrying explain a shortfall, but not a table of raw materials with next to nothing in it."""
    if profile.traits.holds_water and profile.masses.other_water > product_kg / 2:
        return
    least = LEAST_FARM_INPUT if profile.traits.is_farmed else LEAST_INPUT
    for weighing in profile.balances.weighings:
        masses = weighing.masses
        raw = [item for _, item in masses.materials if item.line.role == "raw"]
        inputs = masses.ingredients + masses.ingredient_water + masses.other_water + masses.fuel
        if weighing.is_unchecked or len(raw) < 2:
            continue
        if 0 < inputs < weighing.product * least:
            share = inputs / weighing.product
            reason = say("All the materials together are %(share)s of the product.", share=percent(share))
            for item in raw:
                yield Doubt(item, reason, is_too_high=False)


def _should_list_its_bulk(profile: ProductProfile, weighing: Weighing) -> bool:
    """Not where a gap is likelier to be growth, or tap water that stays in the product."""
    if profile.traits.is_farmed:
        return False
    return not profile.is_mostly_water or weighing.masses.ingredient_water > 0


def _would_close(gap: float, mass: float, item: Item) -> bool:
    most = 1.5 if item.supplier is None else 6  # What it draws from another process is its main input.
    slips = list(SLIPS)
    output = item.process.output
    if output and output.amount >= min(SLIPS):
        slips.append(output.amount)  # One unit's amount among the totals.
    return any(0.6 * gap < mass * times < most * gap for times in slips)


def _missing_bulk(profile: ProductProfile) -> Iterator[Doubt]:
    """A gap in a balance that one raw material would just close, were it 1,000 or 10,000 times as much."""
    for weighing in profile.balances.weighings:
        masses = weighing.masses
        made = weighing.products
        gap = made + masses.scrap - masses.ingredients - masses.ingredient_water
        if not made or gap < 0.1 * made or masses.has_unweighed_raw:
            continue
        suspects = [(mass, item) for mass, item in masses.materials if item.line.role == "raw"]
        if weighing.verdict != "too_little":
            if not _should_list_its_bulk(profile, weighing):
                continue
            suspects = [(mass, item) for mass, item in suspects if not name_suggests("additive", item.line.name)]
        for mass, item in suspects:
            if _would_close(gap, mass, item):
                reason = say(
                    "The balance lacks %(gap)s kg, and this row holds %(mass)s kg: with a few more zeros it would "
                    "close the gap.",
                    gap=three_digits(gap),
                    mass=three_digits(mass),
                )
                yield Doubt(item, reason, is_too_high=False)


def _have_their_factors(profile: ProductProfile, items: list[Item]) -> bool:
    boundary = profile.inventory.study.stages
    return not any(lacks_factor(item, boundary) for item in items)


def _too_low_footprint(profile: ProductProfile, product_kg: float) -> Iterator[Doubt]:
    items = profile.at_the_plant
    if not any(item.line.role == "raw" for item in items):
        return
    per_kg = sum(profile.footprint_size(item) for item in items) / product_kg
    least = profile.traits.family.footprint.low
    if 0 < per_kg < least / FOOTPRINT_MARGIN and _have_their_factors(profile, items):
        largest = max(items, key=profile.footprint_size)
        reason = profile.family.shortfall(per_kg, "kg CO2e", least)
        yield Doubt(largest, reason, is_too_high=False, reveals_footprint=True)


def _rows_of_last_processes(profile: ProductProfile) -> list[Item]:
    """Of those that the functional unit takes from directly."""
    return [item for item in profile.at_the_plant if profile.inventory.demand[item.node]]


def _raw_from_other_processes(items: list[Item]) -> list[Item]:
    return [item for item in items if item.line.role == "raw" and item.supplier is not None]


def _empty_last_step(profile: ProductProfile, product_kg: float) -> Iterator[Doubt]:
    """Whatever grows in a field, nothing grows where its harvest is dried, sorted or packed."""
    if not profile.traits.is_farmed:
        return
    items = _rows_of_last_processes(profile)
    if any(name_suggests("feed", item.line.name) for item in items):
        return
    masses = weigh((item, float(profile.inventory.demand[item.node])) for item in items)
    share = masses.ingredients / product_kg
    if not masses.unweighed and 0 < share < LEAST_INPUT:
        reason = say("All the materials together are %(share)s of the product.", share=percent(share))
        for item in _raw_from_other_processes(items):
            yield Doubt(item, reason, is_too_high=False)


def _too_low_farm_footprint(profile: ProductProfile, product_kg: float) -> Iterator[Doubt]:
    """A farm's balance cannot show an output that is too high, but its footprint can."""
    if not profile.traits.is_farmed:
        return
    least = profile.family.footprint.low
    for harvest in _raw_from_other_processes(_rows_of_last_processes(profile)):
        if profile.kilograms(harvest) < product_kg / 2:
            continue
        farm_rows = [item for item in profile.at_the_plant if item.node == harvest.supplier]
        if any(item.supplier is not None for item in farm_rows):
            continue
        per_kg = sum(profile.footprint_size(item) for item in farm_rows) / product_kg
        if 0 < per_kg < least / FOOTPRINT_MARGIN and _have_their_factors(profile, farm_rows):
            reason = profile.family.shortfall(per_kg, "kg CO2e", least)
            for item in farm_rows:
                yield Doubt(item, reason, is_too_high=False, reveals_footprint=True)


def supply_doubts(profile: ProductProfile) -> Iterator[Doubt]:
    product_kg = profile.traits.mass
    if not product_kg:
        return
    yield from _missing_bulk(profile)
    yield from _vanishing_inputs(profile, product_kg)
    yield from _empty_last_step(profile, product_kg)
    yield from _too_low_farm_footprint(profile, product_kg)
    yield from _too_low_footprint(profile, product_kg)
