"""A table's row that gives a CO2e beside its gases. The CO2e is then the total, and the two are never added."""

from cfpweb.engine.library import GAS_COLUMNS, weighed_gases
from cfpweb.engine.numbers import plain
from cfpweb.engine.schema import Factor
from cfpweb.engine.text import Text, say

ROUNDING = 0.05  # A total published to two digits may be this far from its parts.
LEAST_PART = 0.5  # Of a total, for CO2, CH4 and N2O together. With less, a unit has probably slipped.


def contradiction(factor: Factor, gases: dict[str, float]) -> Text | None:
    """Why these gases cannot be the parts of the factor's CO2e; None if they can."""
    assert factor.co2e is not None
    if not any(gases.values()):
        return None
    # Publishers list gases gross or net of what was taken up, and as masses or already as CO2e.
    gross = factor.co2e
    if factor.origins:
        gross -= factor.origins.biogenic_removals
    weighed = weighed_gases(gases, factor.gwp_basis)
    unweighed = sum(gases.values())
    if any(abs(unweighed - total) <= ROUNDING * abs(total) for total in (factor.co2e, gross)):
        return None
    if min(weighed) > gross * (1 + ROUNDING):
        return say(
            "The gases come to %(gases)s kg CO2e, more than the total of %(total)s. Keep either the total or the "
            "gases, each gas as its own mass in kg.",
            gases=plain(min(weighed), 4),
            total=plain(factor.co2e),
        )
    if len(gases) == len(GAS_COLUMNS) and max(weighed) < factor.co2e * LEAST_PART:
        return say(
            "The gases come to only %(gases)s kg CO2e of a total of %(total)s. Check their units. If the total is "
            "right, clear the gases.",
            gases=plain(max(weighed), 4),
            total=plain(factor.co2e),
        )
    return None
