"""Amounts far above what any such product takes."""

from collections.abc import Iterator

from cfpweb.engine.inventory import Item
from cfpweb.engine.numbers import plain
from cfpweb.engine.plausibility.doubts import Doubt, ProductProfile, more_than
from cfpweb.engine.plausibility.later import LaterCeilings
from cfpweb.engine.plausibility.plant import WET_WASTE, PlantCeilings
from cfpweb.engine.text import say

MOST_CONTENT = 2  # Gross heat is above net, but nowhere near twice.


def _excess_contents(profile: ProductProfile) -> Iterator[Doubt]:
    for item in profile.counted:
        content = item.line.content or 1.0
        if content > MOST_CONTENT:
            reason = say("Its content is %(content)s%%, while 100%% is all of it.", content=plain(content * 100))
            yield Doubt(item, reason, is_too_high=True, row_slip=say("a percentage entered as a fraction"))


def _waste_beyond_inputs(profile: ProductProfile) -> Iterator[Doubt]:
    """Scrap cannot outweigh what went in, whatever the product weighs."""
    masses = profile.masses
    if not masses.raw or masses.unweighed or profile.traits.is_farmed:
        return
    most = masses.ingredients + masses.packaging + masses.fuel
    for mass, item in masses.wastes:
        reason = more_than(mass, most, say("all the materials, packaging and fuel that go in"), margin=WET_WASTE)
        if reason:
            yield Doubt(item, reason, is_too_high=True)


def _excess_rows(ceilings: PlantCeilings | LaterCeilings, items: list[Item]) -> Iterator[Doubt]:
    for item in items:
        if reason := ceilings.excess(item):
            yield Doubt(item, reason, is_too_high=True)
        elif reason := ceilings.excess_footprint(item):
            yield Doubt(item, reason, is_too_high=True, reveals_footprint=True)


def ceiling_doubts(profile: ProductProfile) -> Iterator[Doubt]:
    yield from _excess_contents(profile)
    if not profile.mass:
        yield from _waste_beyond_inputs(profile)
        return
    yield from _excess_rows(PlantCeilings(profile, profile.mass), profile.at_the_plant)
    yield from _excess_rows(LaterCeilings(profile, profile.mass), profile.after_the_gate)
