from functools import partial
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import models, transaction
from django.db.models.signals import post_delete
from django.dispatch import receiver
from django.utils import timezone

from cfpweb.accounts.models import User
from cfpweb.studies.models import Study


def evidence_folder() -> Path:
    return settings.DATA_DIR / "evidence"


class Evidence(models.Model):
    """It names its row by its id, not by a link, so that it outlasts the row's deletion and returns with it."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="evidence")
    table = models.CharField(max_length=200)
    line = models.CharField(max_length=200, blank=True)  # Blank for a whole table's.
    name = models.CharField(max_length=255)
    size = models.PositiveIntegerField()
    sha256 = models.CharField(max_length=64, db_index=True)
    added_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    added_at = models.DateTimeField(default=timezone.now)
    removed = models.BooleanField(default=False)  # The file stays for the history.
    by_import = models.BooleanField(default=False)  # Nobody has attached it by hand, so it goes with its import.
    names_factors = models.BooleanField(default=False)  # A consultant's workbook, which no clerk may open.

    class Meta:
        db_table = "review_evidence"  # Backups name it so.
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name

    @property
    def path(self) -> Path:
        """By content, so that no user's name reaches the disk and versions of a study share one copy."""
        return evidence_folder() / self.sha256


def remove_file_if_unused(digest: str) -> None:
    if not Evidence.objects.filter(sha256=digest).exists():
        (evidence_folder() / digest).unlink(missing_ok=True)


@receiver(post_delete, sender=Evidence)
def _remove_file_with_its_last_row(instance: Evidence, **_signal: Any) -> None:
    transaction.on_commit(partial(remove_file_if_unused, instance.sha256))
