from django.db import connection
from django.db.migrations.executor import MigrationExecutor


def is_fully_migrated() -> bool:
    """`post_migrate` also follows a migration backwards, after which today's models do not fit the tables."""
    executor = MigrationExecutor(connection)
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())
