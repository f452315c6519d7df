"""Both name their row by its id, not by a link, so that they outlast its deletion and return with it."""

from pathlib import Path

from django.conf import settings
from django.db import models
from django.utils import timezone

from cfpweb.accounts.models import User
from cfpweb.studies.models import Study


def evidence_folder() -> Path:
    return settings.DATA_DIR / "evidence"


class Question(models.Model):
    study = models.ForeignKey(Study, models.CASCADE, related_name="questions")
    line = models.CharField(max_length=200)
    line_name = models.TextField()
    text = models.TextField()
    asked_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    asked_at = models.DateTimeField(auto_now_add=True)
    answer = models.TextField(blank=True)
    answered_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    closed = models.BooleanField(default=False)

    class Meta:
        ordering = ["closed", "pk"]

    def __str__(self) -> str:
        return self.text


class Evidence(models.Model):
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
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name

    @property
    def path(self) -> Path:
        """By content, so that no user's name reaches the disk and versions of a study share one copy."""
        return evidence_folder() / self.sha256
