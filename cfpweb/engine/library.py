"""The shipped table of emission factors."""

import csv
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from statistics import median
from typing import Any, NamedTuple

import globalwarmingpotentials

from cfpweb import paths
from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.factor import Origins
from cfpweb.engine.gases import CO2E, gwp_set
from cfpweb.engine.schema import Factor
from cfpweb.engine.terms import factor_intensity
from cfpweb.engine.units import ratio

CITED = ("publisher", "document", "table_ref")
GAS_COLUMNS = {"CO2": "kg_co2", "CH4": "kg_ch4", "N2O": "kg_n2o"}
ORIGIN_COLUMNS = {origin: f"kg_{origin}" for origin in Origins.model_fields}
IPCC_REPORTS = ("AR6", "AR5", "AR4", "TAR", "SAR")
ALIKE = 0.1  # Rounding and another report's GWPs move a total by less than this.


@dataclass(frozen=True)
class Entry:
    key: str
    factor: Factor
    aliases: tuple[str, ...]
    publisher: str
    document: str
    region: str
    licence: str
    note: str
    has_proxy_aliases: bool = False


class Range(NamedTuple):
    low: float
    median: float
    high: float


def citation(row: Mapping[str, Any]) -> str:
    return "，".join(row[key] for key in CITED if row[key])


def given(row: Mapping[str, Any], columns: Mapping[str, str]) -> dict[str, float]:
    """The figures in these columns, by key. Blank is not zero."""
    return {key: row[column] for key, column in columns.items() if row.get(column) is not None}


def factor_document(row: Mapping[str, Any]) -> dict[str, Any]:
    """From a row with the shipped table's columns, whose numbers are already read.

    A table's CO2e is the total, so gases beside it are left out: a factor would add them.
    """
    origins = given(row, ORIGIN_COLUMNS)
    return {
        "name": row["name_zh"],
        "name_en": row["name_en"],
        "per": row["per_unit"],
        "co2e": row["kg_co2e"],
        "gases": given(row, GAS_COLUMNS) if row["kg_co2e"] is None else {},
        "origins": origins if any(origins.values()) else None,
        "scope": row["scope"] or None,
        "citation": citation(row),
        "gwp_basis": None if row["gwp_basis"] in ("", "by_gas", "not_stated") else row["gwp_basis"],
        "category": row["category"] or None,
    }


def _entry(row: dict[str, str]) -> Entry:
    numbers = {key: float(value) if value else None for key, value in row.items() if key.startswith("kg_")}
    shipped_only = {
        "aircraft": row["category"] == "transport" and "air" in row["key"].split("-"),
        "quality": {"source": "literature", "type": "average", "year": int(row["year"])},
        "library": row["key"],
    }
    return Entry(
        key=row["key"],
        factor=Factor.model_validate(factor_document({**row, **numbers}) | shipped_only),
        aliases=tuple(alias for alias in row["aliases"].split("|") if alias),
        publisher=row["publisher"],
        document=row["document"],
        region=row["region"],
        licence=row["licence"],
        note=row["note"],
        has_proxy_aliases=row["proxy_aliases"] == "yes",
    )


@cache
def table(name: str) -> list[dict[str, str]]:
    with (paths.FIXTURES / "factors" / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@cache
def entries() -> dict[str, Entry]:
    return {row["key"]: _entry(row) for row in table("factors")}


def same_values(one: Factor, other: Factor) -> bool:
    if (one.origins or Origins()) != (other.origins or Origins()):
        return False
    return all(getattr(one, key) == getattr(other, key) for key in ("per", "co2e", "gases", "fuel"))


def weighed_gases(gases: Mapping[str, float], report: str | None = None) -> list[float]:
    """kg CO2e of masses of CO2, CH4 and N2O by this IPCC report, or else by each of them."""
    reports = [report] if report else IPCC_REPORTS
    totals = []
    for name in reports:
        gwps = globalwarmingpotentials.data[f"{name}GWP100"] | {"CO2": 1.0}
        totals.append(sum(mass * gwps[gas] for gas, mass in gases.items()))
    return totals


def _is_alike(figure: float, total: float) -> bool:
    return abs(figure - total) <= ALIKE * abs(total)


def repeats_its_total(factor: Factor) -> bool:
    """Whether its CO2e looks like the total of its gases and fuel, to which it is added."""
    if not factor.co2e or not (factor.gases or factor.fuel):
        return False
    gwp = gwp_set("AR6")
    try:
        masses = {gas: mass for gas, mass in factor_intensity(factor, gwp).gases.items() if gas != CO2E}
    except InvalidValueError:  # A gas that only another report has.
        return False
    removals = factor.origins.biogenic_removals if factor.origins else 0.0
    gross = factor.co2e - removals
    weighed_sum = sum(mass * gwp.weight(gas) for gas, mass in masses.items())
    possible_totals = [weighed_sum, sum(masses.values())]
    if all(gas in GAS_COLUMNS for gas in masses):
        possible_totals += weighed_gases(masses)
    if any(_is_alike(total, factor.co2e) or _is_alike(total, gross) for total in possible_totals):
        return True
    # What is left beside a stated CO2 is seldom the larger part.
    return masses.get("CO2", 0.0) > 0 and gross > weighed_sum


def holds(key: str, factor: Factor) -> bool:
    """Whether a study's factor has the very values of a library entry."""
    entry = entries().get(factor.library or key)
    return entry is not None and same_values(entry.factor, factor)


@lru_cache(maxsize=256)
def value_range(categories: tuple[str, ...], per: str, gwp: str) -> Range | None:
    """kg CO2e for one `per`, among the entries of these categories whose unit converts to it."""
    values = []
    for entry in entries().values():
        if entry.factor.category not in categories:
            continue
        step = ratio(per, entry.factor.per)
        if step:
            values.append(factor_intensity(entry.factor, gwp_set(gwp)).co2e * step)
    if not values:
        return None
    return Range(min(values), median(values), max(values))
