"""Greenhouse gases and their 100-year warming potentials."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache
from typing import Any

import globalwarmingpotentials
import yaml

from cfpweb import paths
from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.text import say

CO2E = "CO2e"  # Stands among the gases for what came already characterised.
CO2_PER_CARBON = 44 / 12

# A gas stated as the mass of one of its elements: the gas, and its kg for a kg of that element.
AS_ELEMENT = {"N2O-N": ("N2O", 44 / 28), "CO2-C": ("CO2", CO2_PER_CARBON), "CH4-C": ("CH4", 16 / 12)}

_NUMBERED = re.compile(r"(?:CFC|HCFC|HFC|HFO|HCFO|R)-(\d.*)")
_WITH_ANOTHER_NAME = re.compile(r"([^()]+)\(([^()]+)\)")  # 二氧化碳（CO2）
_NUMBER_PREFIXES = ("R", "Freon", "氟利昂", "氟里昂")
# Whoever writes R134 nearly always means R134a, which is another gas.
_MISTAKEN_NUMBERS = ("134", "143", "152")


def fold(name: str) -> str:
    return re.sub(r"[\s\-‐‒–—−]", "", unicodedata.normalize("NFKC", name)).lower()


@dataclass(frozen=True)
class StandIn:
    """The GWP of a blend's part for which the IPCC report has none."""

    value: float
    source: str


@dataclass(frozen=True)
class GwpSet:
    key: str
    source: str
    values: dict[str, float]
    names: dict[str, str]  # Folded spelling to the gas's name.
    parts: dict[str, dict[str, float]]  # Blend to the mass fractions of its parts.
    stand_ins: dict[str, StandIn]  # For the parts that are not in `values`.

    def weight(self, gas: str) -> float:
        return 1.0 if gas == CO2E else self.values[gas]

    def part_weight(self, part: str) -> float:
        if part in self.values:
            return self.values[part]
        return self.stand_ins[part].value

    def find(self, written: str) -> str | None:
        if gas := self.names.get(fold(written)):
            return gas
        match = _WITH_ANOTHER_NAME.fullmatch(fold(written))
        if not match:
            return None
        name, other_name = match.groups()
        gas = self.names.get(name)
        return gas if gas == self.names.get(other_name) else None

    def name(self, written: str) -> str:
        if name := self.find(written):
            return name
        raise InvalidValueError(
            say(
                "Unknown gas “%(gas)s”: IPCC %(report)s has no GWP for it here. Use a name such as CO2, CH4, "
                "N2O or HFC-134a; a pollutant such as NOx takes no gas.",
                gas=written,
                report=self.key,
            )
        )

    def measure(self, written: str) -> tuple[str, float]:
        """The gas, and its kg for each kg written: 44/28 kg of N2O for N2O-N."""
        name = self.name(written)
        return AS_ELEMENT.get(name, (name, 1.0))


@cache
def gwp_fixture(name: str) -> Any:
    return yaml.safe_load((paths.FIXTURES / "gwp" / f"{name}.yaml").read_text("utf-8"))


def _add_gas(gwp: GwpSet, gas: str, value: float) -> None:
    """The first value for a gas stands, under whichever of its names it came."""
    if not gwp.find(gas):
        gwp.values[gas] = float(value)
        gwp.names[fold(gas)] = gas


def _add_aliases(gwp: GwpSet) -> None:
    for aliases in gwp_fixture("aliases"):
        known_gases = [gwp.find(alias) for alias in aliases]
        gas = next((gas for gas in known_gases if gas), None)
        if gas is None:
            continue
        for alias in aliases:
            gwp.names.setdefault(fold(alias), gas)


def _add_blends(gwp: GwpSet) -> None:
    table = gwp_fixture("blends")
    for group in table["stand_ins"]:
        for part, value in group["values"].items():
            if part not in gwp.values:
                gwp.stand_ins[part] = StandIn(float(value), group["source"])
    for blend, percents in table["blends"].items():
        fractions = {part: round(percent / 100, 6) for part, percent in percents.items()}
        gwp.parts[blend] = fractions
        potential = sum(fraction * gwp.part_weight(part) for part, fraction in fractions.items())
        _add_gas(gwp, blend, round(potential, 6))


def _add_refrigerant_numbers(gwp: GwpSet) -> None:
    for gas in gwp.values:
        numbered = _NUMBERED.fullmatch(gas)
        if not numbered:
            continue
        number = numbered[1]
        if number in _MISTAKEN_NUMBERS:
            continue
        for prefix in _NUMBER_PREFIXES:
            gwp.names.setdefault(fold(prefix + number), gas)
        if any(part.startswith("HFC") for part in gwp.parts.get(gas, ())):
            gwp.names.setdefault(fold("HFC" + number), gas)  # As in HFC-410A.


@cache
def gwp_set(key: str) -> GwpSet:
    """The values that the standards print, then the same IPCC report's other gases, then what follows from them."""
    table = gwp_fixture(key)
    gwp = GwpSet(key, table["source"], values={}, names={}, parts={}, stand_ins={})
    for gas, value in table["gases"].items():
        _add_gas(gwp, gas, value)
    _add_aliases(gwp)  # So that the package's cC4F8 is seen to be the standard's C4F8.
    for species, value in globalwarmingpotentials.data[f"{key}GWP100"].items():
        hyphenated = re.sub(r"^(CFC|HCFC|HFC|HCFE|HFE|Halon)(?=\d)", r"\1-", species)
        _add_gas(gwp, hyphenated, value)
    for gas, value in table.get("further", {}).items():
        _add_gas(gwp, gas, value)
    _add_blends(gwp)
    for name, (gas, per_kg) in AS_ELEMENT.items():
        _add_gas(gwp, name, gwp.values[gas] * per_kg)
    _add_aliases(gwp)
    _add_refrigerant_numbers(gwp)
    return gwp
