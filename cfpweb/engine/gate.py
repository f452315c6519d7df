"""The origins of the cradle-to-gate footprint, which a supplier passes on to a buyer."""

from cfpweb.engine.footprint import origins_of
from cfpweb.engine.inventory import Inventory
from cfpweb.engine.numbers import add_up
from cfpweb.engine.schema import Study


def gate_origins(study: Study) -> dict[str, float]:
    """kg CO2e per functional unit. They add up to the result's `cradle_to_gate`.

    The whole study is solved, since a narrower boundary would lose what later stages draw from earlier ones.
    """
    inventory = Inventory(study)
    stages = study.product_rule.stages
    parts: dict[str, list[float]] = {
        "fossil": [],
        "biogenic_emissions": [],
        "biogenic_removals": [],
        "land_use_change": [],
    }
    for item in inventory.items:
        if item.excluded or item.is_benefit:
            continue
        for term in item.terms:
            if stages[term.stage].to_gate:
                for origin, part in origins_of(item, term):
                    parts[origin].append(part * inventory.scale(item))
    return {origin: add_up(values) for origin, values in parts.items()}
