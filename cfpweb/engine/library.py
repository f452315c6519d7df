"""The shipped table of emission factors."""

import csv
from dataclasses import dataclass
from functools import cache, lru_cache
from statistics import median
from typing import NamedTuple

from cfpweb import paths
from cfpweb.engine.gases import gwp_set
from cfpweb.engine.schema import Factor
from cfpweb.engine.terms import factor_intensity
from cfpweb.engine.units import ratio


@dataclass(frozen=True)
class Entry:
    key: str
    factor: Factor
    aliases: tuple[str, ...]
    region: str
    licence: str
    note: str


class Range(NamedTuple):
    low: float
    median: float
    high: float


def _entry(row: dict[str, str]) -> Entry:
    columns = {"CO2": row["kg_co2"], "CH4": row["kg_ch4"], "N2O": row["kg_n2o"]}
    factor = {
        "name": row["name_zh"],
        "name_en": row["name_en"],
        "per": row["per_unit"],
        "co2e": float(row["kg_co2e"]) if row["kg_co2e"] else None,
        "gases": {gas: float(mass) for gas, mass in columns.items() if mass},  # Blank is not zero.
        "scope": row["scope"],
        "aircraft": row["category"] == "transport" and "air" in row["key"].split("-"),
        "citation": "，".join(filter(None, [row["publisher"], row["document"], row["table_ref"]])),
        "quality": {"source": "literature", "type": "average", "year": int(row["year"])},
        "gwp_basis": row["gwp_basis"] if row["gwp_basis"].startswith("AR") else None,
        "library": row["key"],
        "category": row["category"],
    }
    aliases = tuple(filter(None, row["aliases"].split("|")))
    return Entry(row["key"], Factor.model_validate(factor), aliases, row["region"], row["licence"], row["note"])


@cache
def entries() -> dict[str, Entry]:
    with (paths.FIXTURES / "factors" / "factors.csv").open(encoding="utf-8", newline="") as file:
        return {row["key"]: _entry(row) for row in csv.DictReader(file)}


def holds(key: str, factor: Factor) -> bool:
    """Whether a study's factor has the very values of a library entry."""
    entry = entries().get(factor.library or key)
    fields = ("per", "co2e", "gases", "fuel")
    return entry is not None and all(getattr(entry.factor, f) == getattr(factor, f) for f in fields)


@lru_cache(maxsize=256)
def value_range(categories: tuple[str, ...], per: str, gwp: str) -> Range | None:
    """kg CO2e for one `per`, among the entries of these categories whose unit converts to it."""
    values = [
        factor_intensity(entry.factor, gwp_set(gwp)).co2e * step
        for entry in entries().values()
        if entry.factor.category in categories and (step := ratio(per, entry.factor.per))
    ]
    return Range(min(values), median(values), max(values)) if values else None
