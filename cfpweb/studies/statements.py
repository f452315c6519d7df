"""Inserts and updates thousands of rows in one statement, the way that is quickest on each database.

The ORM's bulk methods spend seconds on compiling that many values, all of it under the write lock.
"""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from django.db import connection
from django.db.models import JSONField, Model

Columns = Mapping[str, Sequence[Any]]  # By the column's name in the database.

_to_json = json.JSONEncoder(default=str).encode


def _quoted(name: str) -> str:
    return connection.ops.quote_name(name)


def _json_text(value: Any) -> str | None:
    if value is None:
        return None
    return "[]" if value == [] else _to_json(value)  # Most of a line's lists are empty.


def _rows(model: type[Model], columns: Columns) -> Iterator[tuple[Any, ...]]:
    """For SQLite, which keeps JSON as text."""
    json_columns = {field.column for field in model._meta.fields if isinstance(field, JSONField)}
    encoded: list[Iterable[Any]] = []
    for name, values in columns.items():
        if name in json_columns:
            encoded.append(map(_json_text, values))
        else:
            encoded.append(values)
    return zip(*encoded, strict=True)


def _records(columns: Columns) -> str:
    """For PostgreSQL, where one parameter is far quicker than a statement for each row."""
    rows = zip(*columns.values(), strict=True)
    return _to_json([dict(zip(columns, row, strict=True)) for row in rows])


def insert(model: type[Model], columns: Columns) -> None:
    table = _quoted(model._meta.db_table)
    names = ", ".join(_quoted(name) for name in columns)
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            source = f"SELECT {names} FROM json_populate_recordset(NULL::{table}, %s)"
            cursor.execute(f"INSERT INTO {table} ({names}) {source}", [_records(columns)])
        else:
            places = ", ".join(["%s"] * len(columns))
            cursor.executemany(f"INSERT INTO {table} ({names}) VALUES ({places})", list(_rows(model, columns)))


def update(model: type[Model], ids: Sequence[int], columns: Columns) -> None:
    table = _quoted(model._meta.db_table)
    names = [_quoted(name) for name in columns]
    with_ids = {**columns, "id": ids}
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            assignments = ", ".join(f"{name} = given.{name}" for name in names)
            source = f"FROM json_populate_recordset(NULL::{table}, %s) AS given WHERE {table}.id = given.id"
            cursor.execute(f"UPDATE {table} SET {assignments} {source}", [_records(with_ids)])
        else:
            assignments = ", ".join(f"{name} = %s" for name in names)
            cursor.executemany(f"UPDATE {table} SET {assignments} WHERE id = %s", list(_rows(model, with_ids)))
