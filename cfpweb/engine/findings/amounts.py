"""Findings about amounts that no product needs, each with the slip that is likely behind it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from cfpweb.engine.findings.base import Entered, EntryChecker, Hit
from cfpweb.engine.numbers import plain
from cfpweb.engine.plausibility.balance_texts import line_names
from cfpweb.engine.plausibility.ceilings import ceiling_doubts
from cfpweb.engine.plausibility.doubts import Doubt, ProductProfile
from cfpweb.engine.plausibility.energy_products import energy_product_doubts
from cfpweb.engine.plausibility.floors import floor_doubts
from cfpweb.engine.plausibility.hauls import distance_doubts
from cfpweb.engine.plausibility.heat import heat_doubts
from cfpweb.engine.plausibility.pieces import piece_doubts
from cfpweb.engine.plausibility.supply import supply_doubts
from cfpweb.engine.plausibility.vanishing import vanishing_doubts
from cfpweb.engine.plausibility.water import water_doubts
from cfpweb.engine.rules import Check
from cfpweb.engine.schema import Process
from cfpweb.engine.text import Text, say, sentences
from cfpweb.engine.units import ratio

# A row keeps the first doubt that is raised about it.
_FINDERS = (
    distance_doubts,
    piece_doubts,
    energy_product_doubts,
    ceiling_doubts,
    water_doubts,
    floor_doubts,
    supply_doubts,
    heat_doubts,
    vanishing_doubts,
)
# Units that are taken for one another, a thousand apart.
_UNIT_SERIES = (("g", "kg", "t"), ("kWh", "MWh"), ("MJ", "GJ"), ("L", "m3"))


def _neighbouring_unit(unit: str, step: int) -> str | None:
    """The next smaller unit for a step of -1, and the next larger for 1."""
    for series in _UNIT_SERIES:
        for position, candidate in enumerate(series):
            if ratio(unit, candidate) == 1 and 0 <= position + step < len(series):
                return series[position + step]
    return None


def _either(one: Text, other: Text) -> Text:
    return say("%(one)s, or %(other)s", one=one, other=other)


def _slip_of_unit(unit: str, *, is_too_high: bool) -> Text:
    if is_too_high:
        slip_of_wan = say("an added 万")
        meant = _neighbouring_unit(unit, -1)
    else:
        slip_of_wan = say("a dropped 万")
        meant = _neighbouring_unit(unit, 1)
    if meant is None:
        return slip_of_wan
    return _either(say("a figure in %(meant)s entered as %(unit)s", meant=meant, unit=unit), slip_of_wan)


def _likely_slip(doubt: Doubt) -> Text:
    line = doubt.item.line
    if doubt.row_slip:
        return doubt.row_slip
    if line.usage:
        return say("W taken for kW or the reverse, or wrong hours or years")
    _amount, unit = line.quantity
    slip = _slip_of_unit(unit, is_too_high=doubt.is_too_high)
    if line.conversion:
        slip = _either(slip, say("a wrong conversion"))
    if doubt.reveals_footprint:
        slip = _either(slip, say("a factor for another unit"))
    is_total = doubt.item.process.output is not None
    if doubt.is_too_high and not is_total:
        return _either(slip, say("a period's total taken for one unit's amount"))
    if not doubt.is_too_high and is_total:
        return _either(slip, say("one unit's amount among the period's totals"))
    return slip


def _observation(doubt: Doubt, entered: Entered) -> Text:
    """What was entered, and why it is unlikely."""
    line = doubt.item.line
    amount, unit = line.quantity
    entry = say("“%(name)s” is %(amount)s %(unit)s.", name=line.name, amount=plain(amount, 10), unit=unit)
    if doubt.reveals_footprint and entered.hides_footprints:
        return sentences([entry, say("Its footprint lies far outside what such products have.")])
    return sentences([entry, doubt.reason])


def _figures(doubt: Doubt, profile: ProductProfile) -> Sequence[object]:
    line = doubt.item.line
    if doubt.row_slip:
        return [line.conversion, line.content, *(leg.distance_km for _place, leg in line.legs())]
    figures = [line.id, line.quantity, line.mass_kg, line.content, profile.scale(doubt.item), profile.traits.mass]
    if doubt.reveals_footprint:
        return [*figures, doubt.item.direct]
    return figures


def _line_hit(doubt: Doubt, entered: Entered, profile: ProductProfile) -> Hit:
    advice = say("The likely slip is %(slip)s.", slip=_likely_slip(doubt))
    text = sentences([_observation(doubt, entered), advice])
    return Hit("line", doubt.item.line.id, text, _figures(doubt, profile))


def _process_advice(process: Process, *, is_too_high: bool) -> Text:
    output = process.output
    if output is None and is_too_high:
        return say("The likely slip is the period's totals taken for one unit's amounts, or a wrong product mass.")
    if output is None:
        return say("The likely slip is a wrong functional unit or product mass.")
    slip = _slip_of_unit(output.unit, is_too_high=not is_too_high)
    if not is_too_high:
        slip = _either(slip, say("one unit's amounts taken for the period's totals"))
    return say(
        "The likely slip is in its output of %(amount)s %(unit)s (%(slip)s), or in the product's mass.",
        amount=plain(output.amount),
        unit=output.unit,
        slip=slip,
    )


def _process_hit(process: Process, doubts: list[Doubt], entered: Entered, profile: ProductProfile) -> Hit:
    first = doubts[0]
    items = [doubt.item for doubt in doubts]
    names = {"name": process.name, "lines": line_names(items)}
    if first.is_too_high:
        lead = say("Several rows of “%(name)s” are far too high: %(lines)s.", **names)
    else:
        lead = say("Several rows of “%(name)s” are far too low: %(lines)s.", **names)
    text = sentences([lead, _observation(first, entered), _process_advice(process, is_too_high=first.is_too_high)])
    figures = [_figures(doubt, profile) for doubt in sorted(doubts, key=lambda doubt: doubt.item.line.id)]
    return Hit("process", process.id, text, figures, items)


def _first_doubt_of_each_row(profile: ProductProfile) -> list[Doubt]:
    doubts: dict[str, Doubt] = {}
    for find_doubts in _FINDERS:
        for doubt in find_doubts(profile):
            doubts.setdefault(doubt.item.line.id, doubt)
    return list(doubts.values())


def implausible_amount(entered: Entered, check: Check) -> Iterator[Hit]:
    """One for each row; or one for a process whose rows are off together, since its output is then the suspect."""
    profile = ProductProfile(entered.balances)
    by_process_and_direction = defaultdict(list)
    for doubt in _first_doubt_of_each_row(profile):
        if doubt.row_slip:
            yield _line_hit(doubt, entered, profile)
        else:
            by_process_and_direction[doubt.item.node, doubt.is_too_high].append(doubt)
    reported_nodes = set()
    for (node, _is_too_high), doubts in by_process_and_direction.items():
        process = entered.study.processes[node]
        are_many = len(doubts) > 1 and len(doubts) >= len(process.lines) / 3
        if are_many and node not in reported_nodes:
            reported_nodes.add(node)
            yield _process_hit(process, doubts, entered, profile)
        else:
            for doubt in doubts:
                yield _line_hit(doubt, entered, profile)


CHECKS: dict[str, EntryChecker] = {"implausible-amount": implausible_amount}
