"""A firm's factors to and from a table with the shipped library's columns."""

from collections.abc import Iterator
from typing import Any

from django.db import transaction

from cfpweb.engine import checks, schema
from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.library import factor_document
from cfpweb.engine.rules import get_rule
from cfpweb.engine.text import say
from cfpweb.engine.values import storable
from cfpweb.factors.library import DETAILS, new_version
from cfpweb.factors.models import LibraryFactor
from cfpweb.studies.checking import validate
from cfpweb.tabular.asking import Remark
from cfpweb.tabular.formats import read_grids
from cfpweb.tabular.grid import Broken, Grid, as_text
from cfpweb.tabular.values import decimal_mark, is_blank, read_date, read_quantity
from cfpweb.tabular.writing import write_csv

COLUMNS = [
    "name_zh", "name_en", "aliases", "category", "region", "year", "per_unit", "kg_co2e", "kg_co2", "kg_ch4", "kg_n2o",
    "gwp_basis", "scope", "publisher", "document", "table_ref", "licence", "note", "source", "type", "verified",
    "aircraft",
]  # fmt: skip
_REQUIRED = ("name_zh", "per_unit", "year", "publisher", "source", "type")
_COLUMN_OF_KEY = {
    "name": "name_zh",
    "per": "per_unit",
    "": "kg_co2e",
    "quality.source": "source",
    "quality.type": "type",
}


def template() -> bytes:
    return write_csv([COLUMNS])


def _read_row(grid: Grid, row: int, columns: dict[str, int], mark: str) -> tuple[dict[str, Any], list[Remark]]:
    values: dict[str, Any] = {name: None if name.startswith("kg_") else "" for name in COLUMNS}
    problems = []
    for name, column in columns.items():
        cell = grid.cell(row, column)
        try:
            if isinstance(cell, Broken):
                raise InvalidValueError(cell.cause)
            if is_blank(cell):
                if name in _REQUIRED:
                    raise InvalidValueError(say("This is required."))
            elif name.startswith("kg_"):
                values[name], unit = read_quantity(cell, mark)
                if unit:
                    raise InvalidValueError(say("Give this in kg, without a unit."))
            elif name in ("verified", "aircraft"):
                values[name] = as_text(cell).lower() in ("yes", "true", "1", "是")
            else:
                values[name] = (
                    read_date(cell).year
                    if name == "year"
                    else storable(as_text(cell))[: 40 if name == "region" else None]
                )
        except InvalidValueError as error:
            problems.append(Remark(grid.address(row, column), error.text))
    return values, problems


def _read(grid: Grid) -> Iterator[tuple[dict[str, Any], dict[str, Any]] | Remark]:
    """Each row's factor and details, or its problems."""
    columns = {
        as_text(cell).lower(): n
        for n, cell in enumerate(grid.rows[0] if grid.rows else [])
        if as_text(cell).lower() in COLUMNS
    }
    if missing := [name for name in _REQUIRED if name not in columns]:
        yield Remark("A1", say("The first row lacks these columns: %(names)s.", names=", ".join(missing)))
        return
    mark, rule = decimal_mark(grid, {n for name, n in columns.items() if name.startswith("kg_")}), get_rule("general")
    seen = set()
    for row in (n for n in range(1, len(grid.rows)) if grid.rows[n]):
        values, problems = _read_row(grid, row, columns, mark)
        if problems:
            yield from problems
            continue
        own = {
            "quality": {key: values[key] for key in ("source", "type", "year")},
            "aircraft": bool(values["aircraft"]),
        }
        factor, faults = validate(schema.Factor, factor_document(values) | own)
        faults += checks.factor_problems(factor, rule) if factor else []
        if (identity := (values["name_zh"], values["region"], values["publisher"])) in seen:
            faults.append(("name", say("An earlier row has this name, region and publisher.")))
        seen.add(identity)
        for key, cause in faults:
            yield Remark(grid.address(row, columns.get(_COLUMN_OF_KEY.get(key, key), 0)), cause)
        if factor and not faults:
            details = values | {
                "caution": values["note"],
                "verified": bool(values["verified"]),
                "private": values["source"] == "supplier",
            }
            yield schema.document(factor), {name: details[name] for name in DETAILS}


def import_factors(firm_id: int, raw: bytes) -> tuple[int, list[Remark]]:
    """All or nothing. A known name, region and publisher with new values is a new version. Counts those added."""
    rows = list(_read(read_grids(raw)[0]))
    if problems := [row for row in rows if isinstance(row, Remark)]:
        return 0, problems
    current = LibraryFactor.objects.filter(firm=firm_id, archived=False)
    known = {(each.data["name"], each.region, each.publisher): each for each in current}
    pairs: list[tuple[LibraryFactor | None, LibraryFactor]] = []
    for data, details in (row for row in rows if not isinstance(row, Remark)):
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
    return len(pairs), []
