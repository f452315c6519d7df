"""A firm's factors to and from a table with the shipped library's columns."""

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


def _blank_value(column: str) -> str | None:
    return None if column in _NUMBERS else ""


def _read_cell(cell: Cell, column: str, mark: str) -> Any:
    """Raises InvalidValueError."""
    if isinstance(cell, Broken):
        raise InvalidValueError(cell.cause)
    if is_blank(cell):
        if column in _REQUIRED:
            raise InvalidValueError(say("This is required."))
        return _blank_value(column)
    if column in _NUMBERS:
        return _read_number(cell, column, mark)
    if column in ("verified", "aircraft"):
        return as_text(cell).lower() in _YES
    if column in ("fuel_biogenic", "proxy_aliases"):
        return _read_yes_or_no(cell)
    if column == "year":
        return read_date(cell).year
    text = storable(as_text(cell))
    return text[:40] if column == "region" else text


def _read_row(grid: Grid, row: int, columns: dict[str, int], mark: str) -> tuple[dict[str, Any], list[Remark]]:
    values: dict[str, Any] = {name: _blank_value(name) for name in COLUMNS}
    problems = []
    for name, column in columns.items():
        try:
            values[name] = _read_cell(grid.cell(row, column), name, mark)
        except InvalidValueError as error:
            problems.append(Remark(grid.address(row, column), error.text))
    return values, problems


def _checked_factor(values: dict[str, Any]) -> tuple[schema.Factor | None, list[Problem]]:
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
        column = "kg_co2e" if factor.co2e else "kg_co2"
        faults.append((column, cause))
    elif factor.co2e is not None:
        contradiction = totals.contradiction(factor, given(values, GAS_COLUMNS))
        if contradiction:
            faults.append(("kg_co2e", contradiction))
    return factor, faults


def _has_proxy_aliases(values: dict[str, Any], columns: dict[str, int]) -> bool:
    if "proxy_aliases" in columns:
        return bool(values["proxy_aliases"])
    return "替代数据" in values["note"]  # So release 0.1.0's template said it.


def _find_columns(grid: Grid) -> dict[str, int]:
    if not grid.rows:
        return {}
    titles = [as_text(cell).lower() for cell in grid.rows[0]]
    return {title: n for n, title in enumerate(titles) if title in COLUMNS}


def _fault_remark(grid: Grid, row: int, columns: dict[str, int], fault: Problem) -> Remark:
    key, cause = fault
    column = _COLUMN_OF_KEY.get(key, key)
    if column in columns:
        return Remark(grid.address(row, columns[column]), cause)
    return Remark(grid.address(row, 0), say("%(column)s: %(cause)s", column=column, cause=cause))


def _accepted_row(factor: schema.Factor, values: dict[str, Any], columns: dict[str, int]) -> _Row:
    details = values | {
        "caution": values["note"],
        "has_proxy_aliases": _has_proxy_aliases(values, columns),
        "verified": bool(values["verified"]),
        "private": values["source"] == "supplier",
    }
    has_unused_gases = factor.co2e is not None and any(given(values, GAS_COLUMNS).values())
    return _Row(schema.document(factor), {name: details[name] for name in DETAILS}, has_unused_gases)


def _read_table(grid: Grid) -> tuple[list[_Row], list[Remark]]:
    """The sound rows, and the problems of the others."""
    columns = _find_columns(grid)
    missing = [name for name in _REQUIRED if name not in columns]
    if missing:
        return [], [Remark("A1", say("The first row lacks these columns: %(names)s.", names=", ".join(missing)))]
    mark = decimal_mark(grid, {n for name, n in columns.items() if name in _NUMBERS})
    rows = []
    problems = []
    seen_identities = set()
    for row in range(1, len(grid.rows)):
        if not grid.rows[row]:
            continue
        values, cell_problems = _read_row(grid, row, columns, mark)
        if cell_problems:
            problems += cell_problems
            continue
        factor, faults = _checked_factor(values)
        identity = (values["name_zh"], values["region"], values["publisher"])
        if identity in seen_identities:
            faults.append(("name", say("An earlier row has this name, region and publisher.")))
        seen_identities.add(identity)
        problems += [_fault_remark(grid, row, columns, fault) for fault in faults]
        if factor and not faults:
            rows.append(_accepted_row(factor, values, columns))
    return rows, problems


def import_table(firm_id: int, raw: bytes) -> Imported:
    """All or nothing. A known name, region and publisher with new values is a new version."""
    rows, problems = _read_table(read_grids(raw)[0])
    if problems:
        return Imported(added=0, problems=problems, totals_kept=[])
    current = LibraryFactor.objects.filter(firm=firm_id, archived=False)
    by_identity = {entry.identity: entry for entry in current}
    new_entries: list[LibraryFactor] = []
    replacements: list[tuple[LibraryFactor, LibraryFactor]] = []
    for row in rows:
        earlier = by_identity.get((row.data["name"], row.details["region"], row.details["publisher"]))
        if earlier and earlier.private:
            row.details["private"] = True
        entry = new_version(earlier, firm_id, row.data, row.details)
        if entry.pk is not None:  # Its values are unchanged.
            continue
        new_entries.append(entry)
        if earlier:
            replacements.append((earlier, entry))
    with transaction.atomic():
        LibraryFactor.objects.bulk_create(new_entries, batch_size=500)
        for earlier, entry in replacements:
            current.filter(pk=earlier.pk).update(archived=True)
            entry.studies.set(earlier.studies.all())
    totals_kept = [row.data["name"] for row in rows if row.has_unused_gases]
    return Imported(added=len(new_entries), problems=[], totals_kept=totals_kept)


def import_factors(firm_id: int, raw: bytes) -> tuple[int, list[Remark]]:
    """As `import_table`: the number added, and the problems."""
    imported = import_table(firm_id, raw)
    return imported.added, imported.problems
