"""The database's rows as JSON, on any database and at any release's schema.

Django's dumpdata and loaddata know only today's models, so they could not load an earlier release's backup.
"""

import base64
import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from typing import Any
from uuid import UUID

from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.models import Model

from cfpweb.operations.startup import RefusalError
from cfpweb.web.unstorable import UNSTORABLE

Migration = tuple[str, str]
# Logins in progress, and what migrating makes anew.
_LEFT_OUT = ("auth", "axes", "contenttypes", "sessions")
_BATCH_BYTES = 2**22


def applied() -> list[Migration]:
    return sorted(each for each in MigrationLoader(connection).applied_migrations if each[0] not in _LEFT_OUT)


def models_at(migrations: list[Migration]) -> dict[str, type[Model]]:
    loader = MigrationLoader(None)
    if any(each not in loader.graph.nodes for each in migrations):
        raise RefusalError("The data are from a later release of cfpweb. Upgrade first.")
    models = loader.project_state(migrations).apps.get_models(include_auto_created=True)
    return {model._meta.db_table: model for model in models if model._meta.app_label not in _LEFT_OUT}


@contextmanager
def one_moment() -> Iterator[None]:
    """Every query in it sees the same data, and no writer waits."""
    connection.ensure_connection()
    if connection.vendor == "sqlite":
        connection.transaction_mode = "DEFERRED"  # type: ignore[attr-defined]
    with transaction.atomic():
        if connection.vendor == "postgresql":
            connection.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
        yield


def _plain(value: Any) -> str:
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, UUID):
        return str(value)
    return base64.b64encode(value).decode()


def dump(model: type[Model]) -> Iterator[bytes]:
    for row in model._base_manager.order_by("pk").values().iterator(chunk_size=50):
        yield json.dumps(row, default=_plain).encode() + b"\n"


def start_over(migrations: list[Migration]) -> None:
    """Empties the database, and gives it that schema."""
    executor = MigrationExecutor(connection)
    apps = sorted({app for app, _name in executor.loader.graph.nodes})
    executor.migrate([(app, None) for app in apps])
    latest = {app: (app, name) for app, name in sorted(migrations)}
    MigrationExecutor(connection).migrate(list(latest.values()))


def _storable(value: Any) -> Any:
    """Replaced and not dropped, so that two figures never join into a third."""
    if isinstance(value, str):
        return UNSTORABLE.sub("\N{REPLACEMENT CHARACTER}", value)
    if isinstance(value, list):
        return [_storable(item) for item in value]
    if isinstance(value, dict):
        return {_storable(key): _storable(item) for key, item in value.items()}
    return value


def _fit_to_postgresql(table: str, row: dict[str, Any]) -> list[str]:
    """SQLite stores characters that PostgreSQL refuses. Says where the row held one."""
    changes = []
    for column, value in row.items():
        row[column] = _storable(value)
        if row[column] != value:
            changes.append(
                f"Changed {table}.{column} of row {row.get('id')}: "
                "U+FFFD stands for each NUL or broken character, which PostgreSQL cannot store."
            )
    return changes


def load(model: type[Model], lines: Iterable[bytes]) -> list[str]:
    """Gives a sentence for each value that had to be changed."""
    fields = {field.attname: field for field in model._meta.concrete_fields}
    for field in fields.values():
        vars(field).update(auto_now=False, auto_now_add=False)  # It is a migration's copy of the model.
    changes = []
    batch = []
    batch_bytes = 0
    for line in lines:
        row = json.loads(line)
        if connection.vendor == "postgresql":
            changes += _fit_to_postgresql(model._meta.db_table, row)
        batch.append(model(**{name: fields[name].to_python(value) for name, value in row.items()}))
        batch_bytes += len(line)
        if batch_bytes > _BATCH_BYTES:
            model._base_manager.bulk_create(batch)
            batch = []
            batch_bytes = 0
    model._base_manager.bulk_create(batch)
    for statement in connection.ops.sequence_reset_sql(no_style(), [model]):
        connection.cursor().execute(statement)
    return changes
