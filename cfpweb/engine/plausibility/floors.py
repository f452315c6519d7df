"""Energy and containers that are far less than any such product takes."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from cfpweb.engine.inventory import Item
from cfpweb.engine.plausibility.doubts import MARGIN, Doubt, ProductProfile, three_digits
from cfpweb.engine.plausibility.physical import energy_of, name_suggests
from cfpweb.engine.text import say

PLANT_SCALE = 10_000  # kg of product in the period, from which a table is taken for a plant's and not a batch's.
HOUSEHOLD = {"electricity": 3_600.0, "natural_gas": 10_000.0, "solid_fuel": 10_000.0, "steam": 10_000.0}  # MJ a year.
LEAST_CONTAINER = 0.0005  # kg/kg: a twentieth of the lightest water bottle, 10 g for a litre.
CHIP_TESTING = 20  # MJ/kg: a chip of 0.1 g on a tester of 2 kW, for one second.
WAFER_WORK = 94  # MJ/kg: a 300 mm wafer of 128 g in one tool of 10 kW, for 20 minutes.


def _carrier(item: Item) -> str | None:
    if item.line.role == "electricity":
        return "electricity"
    for kind in ("natural_gas", "solid_fuel", "steam"):
        if name_suggests(kind, item.line.name):
            return kind
    return None


def _less_than_a_household(
    profile: ProductProfile, product_kg: float, carrier: str, items: list[Item]
) -> Iterator[Doubt]:
    """One small meter among others is no fault, so only a table's sole row of its carrier is doubted."""
    row_counts = Counter(item.node for item in items)
    for item in items:
        if item.process.output is None or row_counts[item.node] > 1:
            continue
        made = product_kg / profile.scale(item)
        megajoules = energy_of(item.line) or 0.0
        if made >= PLANT_SCALE and megajoules < HOUSEHOLD[carrier]:
            reason = say(
                "That is %(energy)s MJ for %(mass)s t of product, less than one household uses in a year.",
                energy=three_digits(megajoules),
                mass=three_digits(made * item.process.share / 1000),
            )
            yield Doubt(item, reason, is_too_high=False)


def _too_little_energy(profile: ProductProfile, product_kg: float) -> Iterator[Doubt]:
    carriers = defaultdict(list)
    for item in profile.at_the_plant:
        if not profile.megajoules(item):
            continue
        if carrier := _carrier(item):
            carriers[carrier].append(item)
    least = profile.traits.family.energy.low
    for carrier, items in carriers.items():
        per_kg = profile.total_megajoules(items) / product_kg
        if carrier == "electricity" and per_kg < least / MARGIN:
            largest = max(items, key=profile.megajoules)
            yield Doubt(largest, profile.family.shortfall(per_kg, "MJ", least), is_too_high=False)
        else:
            yield from _less_than_a_household(profile, product_kg, carrier, items)


def _container_rows(profile: ProductProfile) -> list[Item]:
    materials = [item for item in profile.at_the_plant if item.line.kind == "material"]
    containers = [item for item in materials if name_suggests("container", item.line.name)]
    if containers or profile.family.key != "bottled_water":
        return containers
    resins = [item for item in materials if item.line.role == "raw" and name_suggests("bottle_resin", item.line.name)]
    if resins:
        return resins
    return [item for item in materials if name_suggests("any_packaging", item.line.name)]


def _too_light_containers(profile: ProductProfile, product_kg: float) -> Iterator[Doubt]:
    is_bottled = name_suggests("container", profile.inventory.study.functional_unit.unit)
    if not is_bottled and profile.family.key not in ("bottled_water", "drinks"):
        return
    containers = _container_rows(profile)
    per_kg = profile.total_kilograms(containers) / product_kg
    if 0 < per_kg < LEAST_CONTAINER and all(item.mass_kg is not None for item in containers):
        reason = say(
            "That is %(amount)s g for each kg of product, while the lightest bottle or can weighs about 10.",
            amount=three_digits(per_kg * 1000),
        )
        yield Doubt(containers[0], reason, is_too_high=False)


def _too_little_power_for_chips(profile: ProductProfile, product_kg: float) -> Iterator[Doubt]:
    plant = profile.at_the_plant
    name = profile.inventory.study.product.name
    if profile.family.key != "semiconductors" or name_suggests("solar", name):
        return
    meters = [item for item in plant if item.line.role == "electricity"]
    power = profile.total_megajoules(meters)
    if not power or any(name_suggests("solar", item.line.name) for item in plant):
        return
    largest = max(meters, key=profile.megajoules)
    wafers = [item for item in plant if item.line.role == "raw" and name_suggests("wafer", item.line.name)]
    mass = sum(profile.kilograms(item) for item in wafers if item.supplier is None)
    if power < mass * WAFER_WORK / MARGIN:
        reason = say(
            "All the electricity is %(amount)s MJ for each kg of wafers, while working them takes at least %(least)s.",
            amount=three_digits(power / mass),
            least=three_digits(WAFER_WORK),
        )
        yield Doubt(largest, reason, is_too_high=False)
    elif power < product_kg * CHIP_TESTING / MARGIN and name_suggests("chip", name):
        yield Doubt(largest, profile.family.shortfall(power / product_kg, "MJ", CHIP_TESTING), is_too_high=False)


def floor_doubts(profile: ProductProfile) -> Iterator[Doubt]:
    product_kg = profile.traits.mass
    if not product_kg:
        return
    yield from _too_little_energy(profile, product_kg)
    yield from _too_little_power_for_chips(profile, product_kg)
    yield from _too_light_containers(profile, product_kg)
