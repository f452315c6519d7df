"""Kilns, furnaces and dryers that would run on less energy than physics asks."""

from collections import defaultdict
from collections.abc import Iterator

from cfpweb.engine.inventory import Item
from cfpweb.engine.plausibility.doubts import MARGIN, Doubt, ProductProfile, three_digits
from cfpweb.engine.plausibility.physical import energy_of, name_suggests
from cfpweb.engine.schema import Process
from cfpweb.engine.text import say

CO2_IN_LIMESTONE = 0.44  # kg/kg
CALCINATION = 4.0  # MJ for each kg of CO2 driven out of limestone: 178 kJ/mol.
ELECTRIC_WORK = 0.3  # MJ/kg: refining copper, the least of electrolyses, at 0.1 V.
LEAST_WORK = 0.06  # MJ/kg: melting lead, the easiest of the metals, or evaporating 3% of water.


def _emits_co2(item: Item) -> bool:
    return item.line.kind == "emission" and any(term.gas == "CO2" for term in item.terms)


def _calcination_doubts(profile: ProductProfile) -> Iterator[Doubt]:
    """Limestone gives off CO2 in proportion to its mass, and takes heat in proportion to that."""
    plant = profile.at_the_plant
    carbonates = [item for item in plant if item.line.role == "raw" and name_suggests("carbonate", item.line.name)]
    vents = [item for item in plant if _emits_co2(item)]
    calcined = [item for item in vents if name_suggests("calcination", item.line.name)]
    stone = profile.total_kilograms(carbonates)
    released = profile.total_kilograms(calcined)
    if not stone or not released:
        return
    held = stone * CO2_IN_LIMESTONE
    if profile.total_kilograms(vents) < held / 100:
        reason = say(
            "That is %(released)s kg for one functional unit, while its %(stone)s kg of carbonates hold %(held)s kg.",
            released=three_digits(released),
            stone=three_digits(stone),
            held=three_digits(held),
        )
        yield Doubt(calcined[0], reason, is_too_high=False)
    elif vents == calcined:  # Another vent may stand for the fuel.
        yield from _cold_kiln(profile, min(released, held) * CALCINATION)


def _cold_kiln(profile: ProductProfile, needed: float) -> Iterator[Doubt]:
    fuels = [item for item in profile.at_the_plant if item.line.role == "fuel"]
    supplied = profile.total_megajoules(profile.at_the_plant)
    if fuels and supplied < needed / 3:  # Fuels by mass are taken at their leanest.
        reason = say(
            "All the energy comes to %(supplied)s MJ for one functional unit, while driving the CO2 out of its "
            "carbonates takes %(needed)s MJ.",
            supplied=three_digits(supplied),
            needed=three_digits(needed),
        )
        kiln_fuels = [item for item in fuels if not name_suggests("engine_fuel", item.line.name)]
        suspect = kiln_fuels[0] if kiln_fuels else fuels[0]
        yield Doubt(suspect, reason, is_too_high=False)


def _output_mass(profile: ProductProfile, process: Process) -> float | None:
    output = process.output
    if output is None:
        return None
    return output.mass_kg or profile.inventory.study.functional_unit.mass_of(output.amount, output.unit)


def _cold_process(profile: ProductProfile, process: Process, rows: list[Item]) -> Iterator[Doubt]:
    """Only one with a power meter of its own: another's energy may stand in a table for the whole plant."""
    meters = [item for item in rows if item.line.role == "electricity"]
    made = _output_mass(profile, process)
    if not meters or not made:
        return
    if name_suggests("electric_work", process.name) and not profile.is_mostly_water:
        least = ELECTRIC_WORK
        working = meters
    elif name_suggests("hot_work", process.name):
        least = LEAST_WORK
        working = [item for item in rows if not name_suggests("yard_vehicle", item.line.name)]
    else:
        return
    per_kg = sum(energy_of(item.line) or 0.0 for item in working) * process.share / made
    if 0 < per_kg < least / MARGIN:
        reason = say(
            "“%(process)s” uses %(amount)s MJ for each kg that it makes, while such work takes at least %(least)s.",
            process=process.name,
            amount=three_digits(per_kg),
            least=three_digits(least),
        )
        yield Doubt(meters[0], reason, is_too_high=False)


def _unlit_kiln(profile: ProductProfile, process: Process, product_kg: float, rows: list[Item]) -> Iterator[Doubt]:
    """A kiln or dryer that has a fuel listed, and next to none of it."""
    fuels_and_heat = [item for item in rows if item.line.role != "electricity"]
    fuels = [item for item in fuels_and_heat if not name_suggests("engine_fuel", item.line.name)]
    fired = [item for item in fuels if not name_suggests("canteen", item.line.name)]
    if not fired or not name_suggests("fired", process.name):
        return
    output_kg = _output_mass(profile, process)
    made = product_kg
    if output_kg and process.share:
        made = output_kg * profile.scale(fired[0]) / process.share
    if not made:
        return
    per_kg = profile.total_megajoules(fuels) / made
    if 0 < per_kg < LEAST_WORK / MARGIN:
        reason = say(
            "All the fuel and heat of “%(process)s” is %(amount)s MJ for each kg that it makes, while firing or drying "
            "takes at least %(least)s.",
            process=process.name,
            amount=three_digits(per_kg),
            least=three_digits(LEAST_WORK),
        )
        yield Doubt(fired[0], reason, is_too_high=False)


def heat_doubts(profile: ProductProfile) -> Iterator[Doubt]:
    yield from _calcination_doubts(profile)
    rows = [item for item in profile.at_the_plant if item.line.kind == "energy"]
    if any(energy_of(item.line) is None for item in rows):
        return
    by_node = defaultdict(list)
    for item in rows:
        by_node[item.node].append(item)
    for node, process_rows in by_node.items():
        process = profile.inventory.study.processes[node]
        yield from _cold_process(profile, process, process_rows)
        if profile.traits.mass:
            yield from _unlit_kiln(profile, process, profile.traits.mass, process_rows)
