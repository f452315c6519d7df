from django.db import models
from django.urls import reverse

from cfpweb.accounts.models import Enterprise, User
from cfpweb.evidence.models import Evidence
from cfpweb.studies.models import Study


class Upload(models.Model):
    """A file between its preview and its import."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="uploads")
    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    name = models.CharField(max_length=255)
    table = models.CharField(max_length=200, blank=True)  # From whose page it was sent.
    data = models.BinaryField()
    answers = models.JSONField(null=True, blank=True)  # Given in its preview. None before it is first shown.
    at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.name


class Layout(models.Model):
    """What was said of an enterprise's table with these column titles, for the next file like it."""

    enterprise = models.ForeignKey(Enterprise, models.CASCADE, related_name="+")
    signature = models.CharField(max_length=64)
    answers = models.JSONField()
    names = models.JSONField()  # Of its rows, folded.

    class Meta:
        constraints = [models.UniqueConstraint(fields=["enterprise", "signature"], name="layout_is_unique")]

    def __str__(self) -> str:
        return self.signature


class Import(models.Model):
    """A file that was imported. What it changed is in the history entries from `first_event` to `last_event`."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="imports")
    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(auto_now_add=True)
    upload_number = models.BigIntegerField()  # Of the upload, which is gone, so that a second click finds its import.
    name = models.CharField(max_length=255)
    tables = models.JSONField()  # The keys of those that it reached.
    lines = models.JSONField()  # The keys of all the rows in the file, with those that it left as they were.
    count = models.PositiveIntegerField()  # Rows added or changed.
    first_event = models.BigIntegerField()
    last_event = models.BigIntegerField()
    evidence = models.ManyToManyField(Evidence, related_name="imports")  # What only imports have attached.
    undone = models.BooleanField(default=False)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        if len(self.tables) == 1:
            return reverse("table", args=[self.study_id, self.tables[0]])
        return reverse("study", args=[self.study_id])
