"""Amounts with their units, and the conversions that cross dimensions."""

from math import isclose
from typing import Self

from pydantic import model_validator

from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.text import say
from cfpweb.engine.units import ratio, same_kind
from cfpweb.engine.values import Amount, Part, Positive, Short, UnitName


class Quantity(Part):
    amount: Positive
    unit: UnitName


class Demand(Part):
    amount: Amount
    unit: UnitName


class Output(Quantity):
    conversion: Quantity | None = None
    name: Short = ""

    def ratio_from(self, unit: str) -> float | None:
        """How many of the output's units make one of this unit."""
        conversion = needed_conversion(self.unit, self.conversion, unit)
        if conversion:
            step = ratio(unit, conversion.unit)
            if step:
                return step / conversion.amount
        return ratio(unit, self.unit)

    @property
    def mass_kg(self) -> float | None:
        return amount_in(self.amount, self.unit, self.conversion, "kg")


class FunctionalUnit(Quantity):
    conversion: Quantity | None = None  # The mass of one of its units, without packaging.

    def mass_of(self, amount: float, unit: str) -> float | None:
        """In kg, for an amount of the product."""
        step = ratio(unit, self.unit)
        if step is None:
            return None
        return amount_in(amount * step, self.unit, self.conversion, "kg")

    @model_validator(mode="after")
    def _converts_to_a_mass(self) -> Self:
        if self.conversion is None:
            return self
        in_kg = ratio(self.conversion.unit, "kg")
        if in_kg is None:
            raise InvalidValueError(say("Give the product's mass in a unit such as g, kg or t."))
        unit_mass = ratio(self.unit, "kg")
        if unit_mass is not None and not isclose(unit_mass, self.conversion.amount * in_kg):
            raise InvalidValueError(say("The functional unit is a mass already. Leave the product's mass blank."))
        return self


def needed_conversion(unit: str, conversion: Quantity | None, target: str) -> Quantity | None:
    """The conversion, if it is the way from this unit to the target. A stated 1 pcs = 2 个 is."""
    if conversion is None or same_kind(unit, target) or ratio(conversion.unit, target) is None:
        return None
    return conversion


def amount_in(amount: float, unit: str, conversion: Quantity | None, target: str) -> float | None:
    """Convert an amount. Only a conversion crosses dimensions; without one the answer is None."""
    needed = needed_conversion(unit, conversion, target)
    if needed:
        amount = amount * needed.amount
        unit = needed.unit
    step = ratio(unit, target)
    return None if step is None else amount * step


def crosses_dimensions(unit: str, conversion: Quantity | None) -> bool:
    return conversion is None or not same_kind(unit, conversion.unit)
