"""Small calculations from the shipped parameters: a fuel's factor, the heat in steam, and methane."""

from typing import Any

import numpy as np

from cfpweb.engine import library
from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.sources import source_text
from cfpweb.engine.text import say

WATER_AT_20_C = 83.74  # kJ/kg
ATMOSPHERE_MPA = 0.101325


def _source(row: dict[str, str], language: str) -> str:
    return source_text(library.citation(row)).pick(language)


def fuel_factor(key: str) -> dict[str, Any]:
    """A fuel's default properties, for the user to replace with measured ones. Empty for an unknown fuel."""
    for row in library.table("fuels"):
        if row["key"] == key:
            ncv = float(row["ncv"])
            return {
                "name": row["name_zh"],
                "name_en": row["name_en"],
                "per": {"GJ/t": "t", "GJ/10^4 Nm3": "万Nm3"}[row["ncv_unit"]],
                "fuel": {
                    "ncv_gj": ncv,
                    "carbon_t_per_gj": float(row["carbon_t_per_gj"]),
                    "oxidation": float(row["oxidation"]),
                },
                "gases": {gas: round(ncv * float(row[f"{gas.lower()}_kg_per_tj"]) / 1000, 9) for gas in ("CH4", "N2O")},
                "scope": "combustion",
                "category": "fuel",
                "citation": library.citation(row),
                "quality": {"source": "literature", "type": "average", "year": int(row["year"])},
            }
    return {}


def steam_heat(pressure_mpa: float, water_kj_per_kg: float = WATER_AT_20_C, language: str = "zh") -> tuple[float, str]:
    """GJ in a tonne of saturated steam at this absolute pressure, above its feed water; and the source."""
    rows = library.table("steam")
    pressures, heats = ([float(row[key]) for row in rows] for key in ("pressure_mpa_abs", "enthalpy_kj_per_kg"))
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
    if (made := cod_kg * capacity * correction) < recovered_kg:
        raise InvalidValueError(say("More methane is recovered than the wastewater can make."))
    return made - recovered_kg, f"{cod_kg:g} kg COD × {correction:g} × {source} − {recovered_kg:g} kg"
