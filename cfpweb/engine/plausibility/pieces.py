"""The mass of one piece, entered as that of a unit such as 万个."""

from collections.abc import Iterator

from cfpweb.engine.inventory import Item
from cfpweb.engine.plausibility.doubts import Doubt, ProductProfile, three_digits
from cfpweb.engine.plausibility.physical import name_suggests
from cfpweb.engine.text import say
from cfpweb.engine.units import counts_things, ratio, split_multiple

LEAST_MULTIPLE = 1000
# In g. Each is well under the lightest of its kind.
LIGHTEST_CRATE = 3  # A small folding carton weighs 5.
LIGHTEST_BOTTLE = 0.3  # A 1 mL ampoule weighs 1.
LIGHTEST_WRAPPING = 0.02  # A label of 4 cm2 in paper of 80 g/m2 weighs 0.03.
LIGHTEST_PART = 0.01  # An M1 screw weighs 0.02.
LIGHTEST_SHEET = 1  # For a m2: a capacitor's film of 2 µm weighs 1.8.
LIGHTEST_CLOTH = 0.5  # For a m: gauze of 10 g/m2, 10 cm wide, weighs 1.


def _lightest_packaging_grams(name: str) -> float:
    if name_suggests("closure", name):
        return LIGHTEST_WRAPPING
    if name_suggests("crate", name):
        return LIGHTEST_CRATE
    if name_suggests("container", name):
        return LIGHTEST_BOTTLE
    return LIGHTEST_WRAPPING


def _lightest_grams(profile: ProductProfile, item: Item, single: str) -> float:
    name = item.line.name
    if ratio(single, "m2") == 1:
        return LIGHTEST_SHEET
    if ratio(single, "m") == 1 and name_suggests("cloth", name):
        return LIGHTEST_CLOTH
    if not counts_things(single) or name_suggests("tiny", name):
        return 0
    if item.line.role == "packaging":
        return _lightest_packaging_grams(name)
    may_hold_microchips = profile.family.key in ("semiconductors", "electronics", "precious", "other_intensive")
    return 0 if may_hold_microchips else LIGHTEST_PART


def piece_doubts(profile: ProductProfile) -> Iterator[Doubt]:
    for item in profile.counted:
        line = item.line
        if line.conversion is None:
            continue
        step = ratio(line.conversion.unit, "g")
        if step is None:
            continue
        _amount, unit = line.quantity
        multiple, single = split_multiple(unit)
        grams = line.conversion.amount * step / multiple
        if multiple >= LEAST_MULTIPLE and grams < _lightest_grams(profile, item, single):
            reason = say(
                "Its conversion is for one %(unit)s, so one %(single)s would weigh %(mass)s mg.",
                unit=unit,
                single=single,
                mass=three_digits(grams * 1000),
            )
            slip = say("the mass of one %(single)s entered for one %(unit)s", single=single, unit=unit)
            yield Doubt(item, reason, is_too_high=False, row_slip=slip)
