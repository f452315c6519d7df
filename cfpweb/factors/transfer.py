"""A firm's factors to and from a table with the shipped library's columns."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from django.db import transaction

from cfpweb.engine import checks, schema
from cfpweb.engine.errors import InvalidValueError, Problem
from cfpweb.engine.library import GAS_COLUMNS, ORIGIN_COLUMNS, factor_document, given
from cfpweb.engine.rules import shipped_rule
from cfpweb.engine.text import say
from cfpweb.engine.values import storable
from cfpweb.factors import totals
from cfpweb.factors.library import DETAILS, new_version
from cfpweb.factors.models import LibraryFactor
from cfpweb.studies.checking import validate
from cfpweb.tabular.asking import Remark
from cfpweb.tabular.formats import read_grids
from cfpweb.tabular.grid import Broken, Cell, Grid, as_text
from cfpweb.tabular.values import decimal_mark, is_blank, read_date, read_quantity, read_signed
from cfpweb.tabular.writing import write_csv

_FUEL_COLUMNS = {key: f"fuel_{key}" for key in ("ncv_gj", "carbon_t_per_gj", "oxidation")}
COLUMNS = [
    "name_zh", "name_en", "aliases", "category", "region", "year", "per_unit", "kg_co2e", "kg_co2", "kg_ch4", "kg_n2o",
    "gwp_basis", "scope", "publisher", "document", "table_ref", "licence", "note", "source", "type", "verified",
    "aircraft", *ORIGIN_COLUMNS.values(), *_FUEL_COLUMNS.values(), "fuel_biogenic", "proxy_aliases",
]  # fmt: skip
_REQUIRED = ("name_zh", "per_unit", "year", "publisher", "source", "type")
_YES = ("yes", "y", "true", "1", "是", "√", "✓")
_NO = ("no", "n", "false", "0", "否", "×")
_SIGNED = {"kg_co2e", *ORIGIN_COLUMNS.values()}
_NUMBERS = {*_SIGNED, *GAS_COLUMNS.values(), *_FUEL_COLUMNS.values()}
_COLUMN_OF_KEY = {
    "name": "name_zh",
    "per": "per_unit",
    "": "kg_co2e",
    "quality.source": "source",
    "quality.type": "type",
    "co2e": "kg_co2e",
    **{f"origins.{key}": column for key, column in ORIGIN_COLUMNS.items()},
    **{f"fuel.{key}": column for key, column in _FUEL_COLUMNS.items()},
}


class _Row(NamedTuple):
    data: dict[str, Any]
    details: dict[str, Any]
    has_unused_gases: bool


class Imported(NamedTuple):
    added: int
    problems: list[Remark]
    totals_kept: list[str]  # The names of the rows whose gases were left out.


def template() -> bytes:
    return write_csv([COLUMNS])


def _read_number(cell: Cell, column: str, mark: str) -> float:
    number, unit = read_signed(cell, mark) if column in _SIGNED else read_quantity(cell, mark)
    if unit and column.startswith("kg_"):
        raise InvalidValueError(say("Give this in kg, without a unit."))
    if unit:
        raise InvalidValueError(say("Give a plain number, without a unit."))
    return number


def _read_yes_or_no(cell: Cell) -> bool:
    word = as_text(cell).lower()
    if word not in (*_YES, *_NO):
        raise InvalidValueError(say("Write yes or no."))
    return word in _YES


def _read_row(grid: Grid, row: int, columns: dict[str, int], mark: str) -> tuple[dict[str, Any], list[Remark]]:
    values: dict[str, Any] = {name: None if name in _NUMBERS else "" for name in COLUMNS}
    problems = []
    for name, column in columns.items():
        cell = grid.cell(row, column)
        try:
            if isinstance(cell, Broken):
                raise InvalidValueError(cell.cause)
            if is_blank(cell):
                if name in _REQUIRED:
                    raise InvalidValueError(say("This is required."))
            elif name in _NUMBERS:
                values[name] = _read_number(cell, name, mark)
            elif name in ("verified", "aircraft"):
                values[name] = as_text(cell).lower() in _YES
            elif name in ("fuel_biogenic", "proxy_aliases"):
                values[name] = _read_yes_or_no(cell)
            else:
                values[name] = (
                    read_date(cell).year
                    if name == "year"
                    else storable(as_text(cell))[: 40 if name == "region" else None]
                )
        except InvalidValueError as error:
            problems.append(Remark(grid.address(row, column), error.text))
    return values, problems


def _factor(values: dict[str, Any]) -> tuple[schema.Factor | None, list[Problem]]:
    document = factor_document(values)
    document["quality"] = {key: values[key] for key in ("source", "type", "year")}
    document["aircraft"] = bool(values["aircraft"])
    fuel = given(values, _FUEL_COLUMNS)
    if fuel or values["fuel_biogenic"]:
        document["fuel"] = fuel | {"biogenic": bool(values["fuel_biogenic"])}
    factor, faults = validate(schema.Factor, document)
    if factor is None:
        return None, faults
    faults += checks.factor_problems(factor, shipped_rule("general"))
    if factor.fuel and (factor.co2e or factor.gases.get("CO2")):
        cause = say("The fuel's properties give its CO2, which would be counted twice. Keep either them or this.")
        faults.append(("kg_co2e" if factor.co2e else "kg_co2", cause))
    elif factor.co2e is not None and (clash := totals.contradiction(factor, given(values, GAS_COLUMNS))):
        faults.append(("kg_co2e", clash))
    return factor, faults


def _has_proxy_aliases(values: dict[str, Any], columns: dict[str, int]) -> bool:
    if "proxy_aliases" in columns:
        return bool(values["proxy_aliases"])
    return "替代数据" in values["note"]  # So release 0.1.0's template said it.


def _read(grid: Grid) -> Iterator[_Row | Remark]:
    """Each row's factor and details, or its problems."""
    columns = {
        as_text(cell).lower(): n
        for n, cell in enumerate(grid.rows[0] if grid.rows else [])
        if as_text(cell).lower() in COLUMNS
    }
    if missing := [name for name in _REQUIRED if name not in columns]:
        yield Remark("A1", say("The first row lacks these columns: %(names)s.", names=", ".join(missing)))
        return
    mark = decimal_mark(grid, {n for name, n in columns.items() if name in _NUMBERS})
    seen = set()
    for row in (n for n in range(1, len(grid.rows)) if grid.rows[n]):
        values, problems = _read_row(grid, row, columns, mark)
        if problems:
            yield from problems
            continue
        factor, faults = _factor(values)
        if (identity := (values["name_zh"], values["region"], values["publisher"])) in seen:
            faults.append(("name", say("An earlier row has this name, region and publisher.")))
        seen.add(identity)
        for key, cause in faults:
            column = _COLUMN_OF_KEY.get(key, key)
            if column in columns:
                yield Remark(grid.address(row, columns[column]), cause)
            else:
                yield Remark(grid.address(row, 0), say("%(column)s: %(cause)s", column=column, cause=cause))
        if factor and not faults:
            details = values | {
                "caution": values["note"],
                "has_proxy_aliases": _has_proxy_aliases(values, columns),
                "verified": bool(values["verified"]),
                "private": values["source"] == "supplier",
            }
            has_unused_gases = factor.co2e is not None and any(given(values, GAS_COLUMNS).values())
            yield _Row(schema.document(factor), {name: details[name] for name in DETAILS}, has_unused_gases)


def import_table(firm_id: int, raw: bytes) -> Imported:
    """All or nothing. A known name, region and publisher with new values is a new version."""
    read = list(_read(read_grids(raw)[0]))
    if problems := [row for row in read if isinstance(row, Remark)]:
        return Imported(0, problems, [])
    rows = [row for row in read if isinstance(row, _Row)]
    current = LibraryFactor.objects.filter(firm=firm_id, archived=False)
    known = {(each.data["name"], each.region, each.publisher): each for each in current}
    pairs: list[tuple[LibraryFactor | None, LibraryFactor]] = []
    for data, details, _has_unused_gases in rows:
        earlier = known.get((data["name"], details["region"], details["publisher"]))
        details["private"] |= bool(earlier and earlier.private)
        if (entry := new_version(earlier, firm_id, data, details)).pk is None:
            pairs.append((earlier, entry))
    with transaction.atomic():
        LibraryFactor.objects.bulk_create((entry for _earlier, entry in pairs), batch_size=500)
        for earlier, entry in pairs:
            if earlier:
                current.filter(pk=earlier.pk).update(archived=True)
                entry.studies.set(earlier.studies.all())
    return Imported(len(pairs), [], [row.data["name"] for row in rows if row.has_unused_gases])


def import_factors(firm_id: int, raw: bytes) -> tuple[int, list[Remark]]:
    """As `import_table`: the number added, and the problems."""
    imported = import_table(firm_id, raw)
    return imported.added, imported.problems
