"""The shipped table of emission factors."""

import csv
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from statistics import median
from typing import Any, NamedTuple

from cfpweb import paths
from cfpweb.engine.gases import gwp_set
from cfpweb.engine.schema import Factor
from cfpweb.engine.terms import factor_intensity
from cfpweb.engine.units import ratio

CITED = ("publisher", "document", "table_ref")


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


class Range(NamedTuple):
    low: float
    median: float
    high: float


def citation(row: Mapping[str, Any]) -> str:
    return "，".join(row[key] for key in CITED if row[key])


def factor_document(row: Mapping[str, Any]) -> dict[str, Any]:
    """From a row with the shipped table's columns, whose numbers are already read."""
    columns = {"CO2": row["kg_co2"], "CH4": row["kg_ch4"], "N2O": row["kg_n2o"]}
    return {
        "name": row["name_zh"],
        "name_en": row["name_en"],
        "per": row["per_unit"],
        "co2e": row["kg_co2e"],
        "gases": {gas: mass for gas, mass in columns.items() if mass is not None},  # Blank is not zero.
        "scope": row["scope"] or None,
        "citation": citation(row),
        "gwp_basis": None if row["gwp_basis"] in ("", "by_gas", "not_stated") else row["gwp_basis"],
        "category": row["category"] or None,
    }


def _entry(row: dict[str, str]) -> Entry:
    numbers = {key: float(value) if value else None for key, value in row.items() if key.startswith("kg_")}
    own = {
        "aircraft": row["category"] == "transport" and "air" in row["key"].split("-"),
        "quality": {"source": "literature", "type": "average", "year": int(row["year"])},
        "library": row["key"],
    }
    factor = Factor.model_validate(factor_document({**row, **numbers}) | own)
    aliases = tuple(filter(None, row["aliases"].split("|")))
    return Entry(
        row["key"], factor, aliases, *(row[key] for key in ("publisher", "document", "region", "licence", "note"))
    )


@cache
def table(name: str) -> list[dict[str, str]]:
    with (paths.FIXTURES / "factors" / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@cache
def entries() -> dict[str, Entry]:
    return {row["key"]: _entry(row) for row in table("factors")}


def same_values(one: Factor, other: Factor) -> bool:
    return all(getattr(one, key) == getattr(other, key) for key in ("per", "co2e", "gases", "fuel"))


def holds(key: str, factor: Factor) -> bool:
    """Whether a study's factor has the very values of a library entry."""
    entry = entries().get(factor.library or key)
    return entry is not None and same_values(entry.factor, factor)


@lru_cache(maxsize=256)
def value_range(categories: tuple[str, ...], per: str, gwp: str) -> Range | None:
    """kg CO2e for one `per`, among the entries of these categories whose unit converts to it."""
    values = [
        factor_intensity(entry.factor, gwp_set(gwp)).co2e * step
        for entry in entries().values()
        if entry.factor.category in categories and (step := ratio(per, entry.factor.per))
    ]
    return Range(min(values), median(values), max(values)) if values else None
