"""Small calculations from the shipped parameters: a fuel's factor, the heat in steam, and methane."""

from typing import Any

import numpy as np

from cfpweb.engine import library
from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.sources import source_text
from cfpweb.engine.text import say

WATER_AT_20_C = 83.74  # kJ/kg
ATMOSPHERE_MPA = 0.101325
_FUEL_UNITS = {"GJ/t": "t", "GJ/10^4 Nm3": "万Nm3"}  # By the unit of the calorific value.


def _source(row: dict[str, str], language: str) -> str:
    return source_text(library.citation(row)).pick(language)


def _fuel_document(row: dict[str, str]) -> dict[str, Any]:
    ncv = float(row["ncv"])
    gases = {}
    for gas in ("CH4", "N2O"):
        kg_per_tj = float(row[f"{gas.lower()}_kg_per_tj"])
        gases[gas] = round(ncv * kg_per_tj / 1000, 9)
    return {
        "name": row["name_zh"],
        "name_en": row["name_en"],
        "per": _FUEL_UNITS[row["ncv_unit"]],
        "fuel": {
            "ncv_gj": ncv,
            "carbon_t_per_gj": float(row["carbon_t_per_gj"]),
            "oxidation": float(row["oxidation"]),
        },
        "gases": gases,
        "scope": "combustion",
        "category": "fuel",
        "citation": library.citation(row),
        "quality": {"source": "literature", "type": "average", "year": int(row["year"])},
    }


def fuel_factor(key: str) -> dict[str, Any]:
    """A fuel's default properties, for the user to replace with measured ones. Empty for an unknown fuel."""
    for row in library.table("fuels"):
        if row["key"] == key:
            return _fuel_document(row)
    return {}


def steam_heat(pressure_mpa: float, water_kj_per_kg: float = WATER_AT_20_C, language: str = "zh") -> tuple[float, str]:
    """GJ in a tonne of saturated steam at this absolute pressure, above its feed water; and the source."""
    rows = library.table("steam")
    pressures = [float(row["pressure_mpa_abs"]) for row in rows]
    heats = [float(row["enthalpy_kj_per_kg"]) for row in rows]
    if not pressures[0] <= pressure_mpa <= pressures[-1]:
        raise InvalidValueError(
            say("The steam table runs from %(low)s to %(high)s MPa absolute.", low=pressures[0], high=pressures[-1])
        )
    if not 0 <= water_kj_per_kg < heats[0]:
        raise InvalidValueError(say("The feed water must hold less heat than the steam."))
    heat = (float(np.interp(pressure_mpa, pressures, heats)) - water_kj_per_kg) / 1000
    return round(heat, 6), _source(rows[0], language)


def _parameter(key: str, language: str) -> tuple[float, str]:
    row = next(row for row in library.table("parameters") if row["key"] == key)
    return float(row["value"]), f"{row['value']} {row['unit']} ({_source(row, language)})"


def pond_methane(water: str, hectares: float, years: float, language: str = "zh") -> tuple[float, str]:
    """Kilograms, and the arithmetic."""
    rate, source = _parameter(f"{water}-ch4", language)
    return hectares * years * rate, f"{hectares:g} ha × {years:g} yr × {source}"


def wastewater_methane(
    cod_kg: float, correction: float, recovered_kg: float, language: str = "zh"
) -> tuple[float, str]:
    capacity, source = _parameter("wastewater-bo", language)
    generated_kg = cod_kg * capacity * correction
    if generated_kg < recovered_kg:
        raise InvalidValueError(say("More methane is recovered than the wastewater can make."))
    return generated_kg - recovered_kg, f"{cod_kg:g} kg COD × {correction:g} × {source} − {recovered_kg:g} kg"
