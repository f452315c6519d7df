"""Greenhouse gases and their 100-year warming potentials."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache

import globalwarmingpotentials
import yaml

from cfpweb import paths
from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.text import say

CO2E = "CO2e"  # Stands among the gases for what came already characterised.
CO2_PER_CARBON = 44 / 12


def _fold(name: str) -> str:
    return re.sub(r"[\s-]", "", unicodedata.normalize("NFKC", name)).lower()


@dataclass(frozen=True)
class GwpSet:
    key: str
    source: str
    values: dict[str, float]
    names: dict[str, str]  # Folded spelling to the gas's name.

    def weight(self, gas: str) -> float:
        return 1.0 if gas == CO2E else self.values[gas]

    def find(self, written: str) -> str | None:
        return self.names.get(_fold(written))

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


@cache
def gwp_set(key: str) -> GwpSet:
    """The values that the standards print, then the same IPCC report's other gases."""
    folder = paths.FIXTURES / "gwp"
    table = yaml.safe_load((folder / f"{key}.yaml").read_text("utf-8"))
    aliases = yaml.safe_load((folder / "aliases.yaml").read_text("utf-8"))
    values = {gas: float(value) for gas, value in table["gases"].items()}
    names = {_fold(gas): gas for gas in values}

    def add_aliases() -> None:
        for group in aliases:
            if gas := next((names[_fold(name)] for name in group if _fold(name) in names), None):
                names.update({_fold(name): gas for name in group})

    add_aliases()
    for species, value in globalwarmingpotentials.data[f"{key}GWP100"].items():
        if _fold(species) not in names:
            gas = re.sub(r"^(CFC|HCFC|HFC|HCFE|HFE|Halon)(?=\d)", r"\1-", species)
            names[_fold(gas)] = gas
            values[gas] = value
    add_aliases()
    return GwpSet(key, table["source"], values, names)
