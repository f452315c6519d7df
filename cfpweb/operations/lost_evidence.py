"""Evidence that the database lists and a backup or the data folder lacks. Each file is named as in a backup."""

from typing import Any

from cfpweb.evidence.models import evidence_folder
from cfpweb.operations import rows


def _evidence() -> Any:
    """At the database's own schema, since a backup does not migrate."""
    return rows.models_at(rows.applied())["review_evidence"]._base_manager.order_by("pk")


def evidence_not_on_disk() -> list[str]:
    keys = set(_evidence().values_list("sha256", flat=True))
    return [f"evidence/{key}" for key in sorted(keys) if not (evidence_folder() / key).is_file()]


def describe_evidence(files: list[str]) -> list[str]:
    """Each by the name that it was given, once for every study that has it."""
    if not files:
        return []
    wanted = set(files)
    descriptions = []
    for key, name, study, product in _evidence().values_list("sha256", "name", "study_id", "study__product__name"):
        description = f'"{name}" of study {study}, {product} (evidence/{key})'
        if f"evidence/{key}" in wanted and description not in descriptions:
            descriptions.append(description)
    return descriptions
