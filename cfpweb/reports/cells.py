"""A line as the cells of a data-collection table, on page and on paper."""

from cfpweb.engine.numbers import percent, plain
from cfpweb.engine.rules import Rule
from cfpweb.engine.schema import Leg, Line, Route
from cfpweb.engine.vocabulary import FLOWS, MODES
from cfpweb.language import local
from cfpweb.reports.content import NOTHING, quality_text


def _legs_text(legs: list[Leg] | list[Route], column: str) -> str:
    if column == "mode":
        return " + ".join(local(MODES[leg.mode]) if leg.mode else NOTHING for leg in legs)
    return " + ".join(plain(leg.distance_km) for leg in legs if leg.distance_km is not None)


def _route_text(legs: list[Leg], share: float, column: str) -> str:
    text = _legs_text(legs, column) or NOTHING
    if column == "mode":
        return text
    return f"{text} ({percent(share)})"


def _transport_text(line: Line, column: str) -> str:
    """The modes or the distances; a line of text for each supplier, if they have routes of their own."""
    if all(entry.transport is None for entry in line.mix):
        if line.route and not line.transport:
            return _legs_text([line.route], column)
        return _legs_text(line.transport, column)
    routes = []
    for entry in line.mix:
        legs = line.transport if entry.transport is None else entry.transport
        routes.append(_route_text(legs, entry.share, column))
    if line.rest == "own" and line.unlisted_share:
        routes.append(_route_text(line.transport, line.unlisted_share, column))
    return "\n".join(routes)


def cell(line: Line, column: str, rule: Rule) -> str:
    match column:
        case "amount":
            amount, _unit = line.quantity
            return plain(amount)
        case "unit":
            _amount, unit = line.quantity
            return unit
        case "flow":
            return local(FLOWS[line.flow])
        case "category":
            if rule.categories and line.category:
                return local(rule.categories.choices[line.category])
            return ""
        case "mode" | "distance":
            return _transport_text(line, column)
        case "quality":
            return quality_text(line.quality)
    return getattr(line, column) or ""
