"""What filling in a table's row does to a line, whether it is typed or imported."""

import re

from cfpweb.engine.checks import ELECTRICITY_KEYS, KINDS_OF_KEY, Problem
from cfpweb.engine.gas_names import gas_in_name, is_plain_pollutant, mentions_a_gas
from cfpweb.engine.gases import GwpSet
from cfpweb.engine.layout import OTHER
from cfpweb.engine.rules import Section, SuggestedRow
from cfpweb.engine.text import say
from cfpweb.engine.units import dimension
from cfpweb.engine.vocabulary import FLOW_KEYS
from cfpweb.language import local
from cfpweb.studies.documents import Document
from cfpweb.studies.models import Line, UnitProcess
from cfpweb.web.dotted import put


def section_flows(process: UnitProcess, section: Section) -> list[str]:
    table = process.sheet.table
    if section is OTHER:
        return [flow for flow in section.flows if not table.section_for(flow)]
    return list(section.flows)


def _preset_flow(process: UnitProcess, section: Section, suggestion: SuggestedRow | None) -> str:
    """Blank where there is a choice."""
    flows = section_flows(process, section)
    if suggestion and suggestion.flow:
        return suggestion.flow
    if len(flows) == 1:
        return flows[0]
    return ""


def _suggested_supplier(suggestion: SuggestedRow, processes: list[UnitProcess]) -> UnitProcess | None:
    for process in processes:
        if process.sheet.key == suggestion.supplier and process.totals:
            return process
    return None


def new_line(
    process: UnitProcess, section: Section, suggestion: SuggestedRow | None, others: list[UnitProcess]
) -> Line:
    """Unsaved, with what the section and the suggested row preset."""
    line = Line(study=process.study, process=process)
    flow = _preset_flow(process, section, suggestion)
    line.kind, _colon, detail = flow.partition(":")
    if detail:
        setattr(line, FLOW_KEYS[line.kind], detail)
    if suggestion:
        line.name = local(suggestion.name)
        line.group = local(suggestion.group or "")
        for key in ("unit", "category", "gas", "origin", "stage"):
            setattr(line, key, getattr(suggestion, key) or "")
        line.supplier = _suggested_supplier(suggestion, others)
    return line


def fits_in_a_row(line: Line) -> bool:
    return len(line.transport) <= 1 and all(entry.get("transport") is None for entry in line.mix)


def preset_stage(document: Document, section: Section) -> None:
    if section.stage and "from" not in document:
        document.setdefault("stage", section.stage)


def _can_have_key(flow: str, key: str) -> bool:
    if key in ("carbon_fraction", "retained") and flow != "benefit:storage":
        return False
    if key in ELECTRICITY_KEYS and flow != "energy:electricity":
        return False
    kind = flow.partition(":")[0]
    return kind in KINDS_OF_KEY[key]


def set_flow(document: Document, flow: str, gwp: GwpSet, *, former_name: str = "") -> None:
    """Drops the keys that the new kind of line cannot have, and proposes the gas that its name names."""
    kind, _colon, detail = flow.partition(":")
    for key in KINDS_OF_KEY:
        if key in FLOW_KEYS.values() or not _can_have_key(flow, key):
            document.pop(key, None)
    document["kind"] = kind
    if detail:
        document[FLOW_KEYS[kind]] = detail
    if kind in KINDS_OF_KEY["gas"]:
        put(document, "gas", _gas_of(document, gwp, former_name))


def _refrigerant_numbers(name: str) -> set[str]:
    return set(re.findall(r"(?<!\d)\d{2,3}(?!\d)", name))


def _is_renumbered(name: str, former_name: str) -> bool:
    """From R22 to 冷媒404, which is another refrigerant even if it is not known which."""
    before = _refrigerant_numbers(former_name)
    after = _refrigerant_numbers(name)
    if not before or not after:
        return False
    return before.isdisjoint(after)


def _needs_no_gas(document: Document) -> bool:
    has_factor = any(part.get("factor") for part in [document, *document.get("mix", [])])
    if has_factor or document.get("from"):
        return True  # It is counted otherwise.
    return bool(document.get("pollutant")) or document.get("medium") in ("water", "solid")


def _gas_of(document: Document, gwp: GwpSet, former_name: str) -> str | None:
    """So that a row called 甲烷 never counts as zero, nor as methane once it is called R22."""
    name = document.get("name", "")
    written = document.get("gas")
    if not written:
        if _needs_no_gas(document):
            return None
        return gas_in_name(name, gwp)
    gas = gwp.find(written) or gas_in_name(written, gwp) or str(written)  # An unknown one is refused later.
    came_from_its_name = name != former_name and gas == gas_in_name(former_name, gwp)
    if not came_from_its_name:
        return gas
    if mentions_a_gas(name) or is_plain_pollutant(name) or _is_renumbered(name, former_name):
        return gas_in_name(name, gwp)
    return gas


def _drop_factor_of_another_mode(document: Document, route: Document | None, leg: Document, mode: str) -> None:
    """A truck's factor must not stay on what now goes by air. A route's factor is the line's own."""
    if route:
        if route.get("mode") not in (None, mode):
            document.pop("factor", None)
    elif leg.get("mode") not in (None, mode):
        leg.pop("factor", None)


def set_journey(document: Document, mode: str, distance: float | None, leg_stage: str | None) -> list[Problem]:
    """A mass gets a leg. Freight in t·km needs none, and keeps mode and distance as a description."""
    journey: Document = {}
    if mode:
        journey["mode"] = mode
    if distance is not None:
        journey["distance_km"] = distance
    former_legs = document.pop("transport", None)
    leg = former_legs[0] if former_legs else {"stage": leg_stage}
    former_route = document.pop("route", None)
    _drop_factor_of_another_mode(document, former_route, leg, mode)

    is_transport = document["kind"] == "transport"
    if is_transport and dimension(document.get("unit", "kg")) == "freight":
        if journey:
            document["route"] = journey
        return []
    if distance is None:
        if mode or (is_transport and "factor" not in document):
            return [("distance", say("Enter the distance."))]
        return []
    kept_of_leg = {key: leg[key] for key in ("stage", "factor") if leg.get(key)}
    document["transport"] = [kept_of_leg | journey]
    if former_route:
        document.pop("factor", None)  # It was per t·km.
    if not mode and not leg.get("factor"):
        return [("mode", say("Choose how it travels."))]
    return []
