"""What becomes of an electricity row's factors when its supply is changed."""

from collections.abc import Mapping

from cfpweb.engine.findings.energy import CLEAN_POWER
from cfpweb.engine.gases import GwpSet
from cfpweb.engine.schema import Factor
from cfpweb.engine.terms import factor_intensity
from cfpweb.engine.units import ratio
from cfpweb.studies.documents import Document
from cfpweb.tabular.kinds import supply_in_name
from cfpweb.web.dotted import put

CLAIMED_SUPPLIES = ("own", "direct", "contract")  # They need evidence.


def supply_of(document: Document) -> str:
    return str(document.get("supply") or "grid")


def propose_supply(document: Document, former: str, former_name: str) -> None:
    """So that 余电上网 is not bought from the grid. A supply that someone chose stands."""
    name = document.get("name", "")
    is_untouched = supply_of(document) == former and former == (supply_in_name(former_name) or "grid")
    if not is_untouched:
        return
    named_supply = supply_in_name(name)
    if named_supply and name != former_name:
        document["supply"] = named_supply
    elif not named_supply and former == "exported":
        document["supply"] = "grid"  # It must not go on counting 0 under another name.


def _is_clean(keys: list[str], factors: Mapping[str, Factor], gwp: GwpSet) -> bool:
    per_kwh = []
    for key in keys:
        factor = factors[key]
        units_in_a_kwh = ratio("kWh", factor.per) or 0.0
        per_kwh.append(factor_intensity(factor, gwp).co2e * units_in_a_kwh)
    return sum(per_kwh) < CLEAN_POWER


def follow_supply(document: Document, former: str, factors: Mapping[str, Factor], gwp: GwpSet) -> None:
    """A factor stays only where it plainly fits the new supply. Otherwise the consultant is asked for one."""
    supply = supply_of(document)
    grid_factor = document.pop("grid_factor", [])
    if supply not in CLAIMED_SUPPLIES:
        document.pop("instrument", None)
    parts = [part for part in [document, *document.get("mix", [])] if part.get("factor")]
    if former == "grid" and supply in CLAIMED_SUPPLIES:
        # A solar factor on a grid row was an unproved claim, and now gets its supply.
        parts = [part for part in parts if not _is_clean(part["factor"], factors, gwp)]
        if supply == "contract" and document in parts:
            grid_factor = document["factor"]
    for part in parts:
        del part["factor"]
    if supply == "contract":
        put(document, "grid_factor", grid_factor)
    elif supply == "grid" and "from" not in document:
        put(document, "factor", grid_factor)
