"""One suggestion of factors for a row, and how a row's suggestions are ranked."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from cfpweb.engine import library
from cfpweb.engine.units import dimension, ratio
from cfpweb.factors.options import FactorOption
from cfpweb.studies.slots import Slot


class Strength(IntEnum):
    SIMILAR = 0
    OF_ITS_KIND = 1
    NAMED = 2
    CHOSEN_BEFORE = 3


class Preference(IntEnum):
    """The standards' order of data sources; higher is better."""

    FOREIGN = 0
    NO_REGION = 1
    DOMESTIC = 2
    SUPPLIER = 3
    VERIFIED_SUPPLIER = 4

    @property
    def label(self) -> str:
        labels = {
            Preference.FOREIGN: _("Not from the mainland"),
            Preference.NO_REGION: _("Region not stated"),
            Preference.DOMESTIC: _("Domestic data"),
            Preference.SUPPLIER: _("Supplier data"),
            Preference.VERIFIED_SUPPLIER: _("Verified supplier data"),
        }
        return labels[self]


@dataclass
class Suggestion:
    options: list[FactorOption]  # They add up.
    strength: Strength
    reasons: list[str]
    stand_in: bool = False
    converts: bool = True
    conversion: dict[str, Any] = field(default_factory=dict)  # An assumption that it brings with it.
    by_material: bool = False  # A list names only the main one: a cable "of PVC" is half copper.
    doubt: str = ""  # Any other reason not to tick it.

    @property
    def main_option(self) -> FactorOption:
        return self.options[0]

    @property
    def value(self) -> str:
        return " ".join(option.choice for option in self.options)

    @property
    def is_sure(self) -> bool:
        """Only these are ticked in advance."""
        if self.doubt or self.stand_in or self.by_material:
            return False
        if self.conversion or not self.converts:
            return False
        return not any(option.may_count_twice for option in self.options)


class _Rank(NamedTuple):
    """Compared field by field; higher is better."""

    is_by_name: bool
    converts: bool
    is_verified_and_by_name: bool
    strength: Strength
    is_no_stand_in: bool
    preference: Preference
    year: int


def _preference(option: FactorOption) -> Preference:
    entry = option.entry
    quality = option.factor.quality
    if quality and quality.source == "supplier":
        if entry and entry.verified:
            return Preference.VERIFIED_SUPPLIER
        return Preference.SUPPLIER
    if entry and entry.is_foreign:
        return Preference.FOREIGN
    if entry and entry.region.startswith("CN"):
        return Preference.DOMESTIC
    return Preference.NO_REGION


def _rank(suggestion: Suggestion) -> _Rank:
    preference = _preference(suggestion.main_option)
    quality = suggestion.main_option.factor.quality
    is_by_name = suggestion.strength >= Strength.NAMED
    return _Rank(
        is_by_name=is_by_name,
        converts=suggestion.converts,
        is_verified_and_by_name=is_by_name and preference == Preference.VERIFIED_SUPPLIER,
        strength=suggestion.strength,
        is_no_stand_in=not suggestion.stand_in,
        preference=preference,
        year=quality.year if quality and is_by_name else 0,
    )


def _customary_density(option: FactorOption, flow: str) -> float | None:
    """In kg per litre."""
    for fuel in library.table("fuels"):
        if option.key.startswith(f"fuel-{fuel['key']}") and fuel["density_kg_per_l"]:
            return float(fuel["density_kg_per_l"])
    if flow in ("material:water", "waste:wastewater"):
        return 1.0
    return None


def _settle_units(suggestion: Suggestion, slot: Slot) -> None:
    """A volume of fuel or water can bring its customary density, for the consultant to accept."""
    line = slot.parsed
    factor_units = [option.factor.per for option in suggestion.options]
    suggestion.converts = all(slot.accepts_unit(unit) for unit in factor_units)
    _amount, line_unit = line.quantity
    litres = ratio(line_unit, "L")
    is_by_mass = all(dimension(unit) == "mass" for unit in factor_units)
    if not litres or not is_by_mass or line.conversion:
        return
    density = _customary_density(suggestion.main_option, line.flow)
    if density is not None:
        suggestion.converts = True
        suggestion.conversion = {"amount": round(litres * density, 9), "unit": "kg"}


def _merge_repeats(candidates: Iterable[Suggestion]) -> list[Suggestion]:
    """Of those with the same factors, the first stays and takes the others' reasons."""
    by_value: dict[str, Suggestion] = {}
    for candidate in candidates:
        first = by_value.get(candidate.value)
        if first is None:
            by_value[candidate.value] = candidate
            continue
        first.reasons += [reason for reason in candidate.reasons if reason not in first.reasons]
        if candidate.stand_in:
            first.stand_in = True
    return list(by_value.values())


def ranked(candidates: Iterable[Suggestion], slot: Slot) -> list[Suggestion]:
    """Best first, each completed with what its units and its source say."""
    suggestions = _merge_repeats(candidates)
    for suggestion in suggestions:
        _settle_units(suggestion, slot)
        if any(option.entry and option.entry.is_foreign for option in suggestion.options):
            suggestion.stand_in = True
        suggestion.reasons.append(_preference(suggestion.main_option).label)
        if suggestion.converts and not suggestion.conversion:
            suggestion.reasons.append(_("Its unit converts"))
    return sorted(suggestions, key=_rank, reverse=True)
