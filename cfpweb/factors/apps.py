from typing import Any

from django.apps import AppConfig
from django.db.models.signals import post_migrate

from cfpweb.web.migrating import is_fully_migrated


def _load_shipped(**_: Any) -> None:
    from cfpweb.factors.library import load_shipped

    if is_fully_migrated():
        load_shipped()


class FactorsConfig(AppConfig):
    name = "cfpweb.factors"

    def ready(self) -> None:
        # After every migrate, so that a release's new factors arrive with it.
        post_migrate.connect(_load_shipped, sender=self)
