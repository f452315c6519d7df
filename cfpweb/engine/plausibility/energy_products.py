"""A product that is energy, such as power or steam, is held against what goes in to make it."""

from collections.abc import Iterator

from cfpweb.engine.inventory import Item
from cfpweb.engine.plausibility.doubts import MARGIN, Doubt, ProductProfile, three_digits
from cfpweb.engine.plausibility.physical import is_water, name_suggests
from cfpweb.engine.quantities import amount_in
from cfpweb.engine.text import Text, say

MOST_INPUT = 10  # MJ for each MJ made: an efficiency of 10%.
LEAST_INPUT = 0.02  # A tenth of what a heat pump takes, as fuels by mass are taken at their leanest.
MOST_CARBON = 0.5  # kg CO2e for each MJ: lignite of 0.1 kg/MJ, burnt at 20%.
MOST_MATTER = 1  # kg for each MJ: wet refuse of 5 MJ/kg, burnt at 20%.


def _efficiency_reason(taken: float, made: float) -> Text:
    return say(
        "That is %(amount)s MJ for each MJ that the plant delivers, while making energy takes from 0.2 to 10.",
        amount=three_digits(taken / made),
    )


def _has_free_energy(profile: ProductProfile) -> bool:
    """There a little gas or coal may only heat the offices, or back up the sun."""
    study = profile.inventory.study
    names = [study.product.name]
    names += [process.name for process in study.processes]
    names += [item.line.name for item in profile.at_the_plant if item.line.kind == "material"]
    return any(name_suggests("free_energy", name) for name in names)


def _excess_inputs(profile: ProductProfile, made: float) -> Iterator[Doubt]:
    for item in profile.at_the_plant:
        taken = profile.megajoules(item)
        if taken > MOST_INPUT * MARGIN * made:
            yield Doubt(item, _efficiency_reason(taken, made), is_too_high=True)
        if item.line.kind == "energy" or is_water(item.line):
            continue
        if profile.kilograms(item) > MOST_MATTER * made:
            reason = say(
                "That is %(amount)s kg for each MJ that the plant delivers, while even burning wet refuse takes 1.",
                amount=three_digits(profile.kilograms(item) / made),
            )
            yield Doubt(item, reason, is_too_high=True)


def _excess_footprints(profile: ProductProfile, made: float) -> Iterator[Doubt]:
    for item in profile.counted:
        footprint = profile.footprint_size(item) / made
        if footprint > MOST_CARBON * MARGIN:
            reason = say(
                "That is %(amount)s kg CO2e for each MJ delivered, while power from lignite has %(most)s.",
                amount=three_digits(footprint),
                most=three_digits(MOST_CARBON),
            )
            yield Doubt(item, reason, is_too_high=True, reveals_footprint=True)


def _is_coal_or_gas(item: Item) -> bool:
    return name_suggests("solid_fuel", item.line.name) or name_suggests("natural_gas", item.line.name)


def _too_little_fuel(profile: ProductProfile, made: float) -> Iterator[Doubt]:
    rows = [item for item in profile.at_the_plant if profile.megajoules(item)]
    fuels = [item for item in rows if _is_coal_or_gas(item)]
    taken = profile.total_megajoules(rows)
    if fuels and taken < LEAST_INPUT * made and not _has_free_energy(profile):
        yield Doubt(fuels[0], _efficiency_reason(taken, made), is_too_high=False)


def energy_product_doubts(profile: ProductProfile) -> Iterator[Doubt]:
    study = profile.inventory.study
    made = amount_in(study.functional_unit.amount, study.functional_unit.unit, None, "MJ")
    if not made or not name_suggests("energy_product", study.product.name):
        return  # A battery, say, may be studied for each kWh that it holds.
    yield from _excess_inputs(profile, made)
    yield from _excess_footprints(profile, made)
    yield from _too_little_fuel(profile, made)
