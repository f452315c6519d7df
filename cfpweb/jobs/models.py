from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from pydantic import BaseModel

from cfpweb import engine
from cfpweb.engine.result import METHOD
from cfpweb.engine.rules import read_rule
from cfpweb.engine.text import Text
from cfpweb.studies.models import Study


class _Stamp(BaseModel):
    """What can be read of a stored result without building all of it."""

    method: int = 1
    basis: str = ""


def method_of(result: str | bytes) -> int:
    """The version of the method that made a stored result, whatever else the result holds."""
    return _Stamp.model_validate_json(result).method


class JobManager(models.Manager["Job"]):
    def get_queryset(self) -> models.QuerySet["Job"]:
        return super().get_queryset().defer("study_file", "rule_file", "result", "file")

    def whole(self) -> models.QuerySet["Job"]:
        """For reading its texts or file: a newer calculation may delete it before a second query."""
        return self.get_queryset().defer(None)


class Job(models.Model):
    """A calculation, or one file rendered from a calculation. Its state is here, not in the broker."""

    class State(models.TextChoices):
        QUEUED = "queued"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"

    class Step(models.IntegerChoices):
        """Each value is the percentage that the progress bar shows."""

        WAITING = 5, _("Waiting for the worker")
        READING = 20, _("Reading the data")
        CALCULATING = 50, _("Calculating")
        RENDERING = 60, _("Laying out the report")
        SAVING = 90, _("Saving")

    ACTIVE = (State.QUEUED, State.RUNNING)

    study = models.ForeignKey(Study, models.CASCADE, related_name="jobs")
    task = models.CharField(max_length=40, default="cfpweb.calculate")
    state = models.CharField(max_length=10, choices=State, default=State.QUEUED, db_index=True)
    step = models.PositiveSmallIntegerField(choices=Step, default=Step.WAITING)
    attempts = models.PositiveSmallIntegerField(default=0)
    seen_at = models.DateTimeField(default=timezone.now)  # Last sent, last sign of life, or finished.
    revision = models.PositiveIntegerField()
    faults = models.JSONField(default=list)

    # Text, since PostgreSQL's JSON would lose the order of stages and lines.
    study_file = models.TextField(blank=True)
    rule_file = models.TextField(blank=True)
    result = models.TextField(blank=True)

    calculation = models.ForeignKey("self", models.CASCADE, null=True, related_name="renderings")
    format = models.CharField(max_length=10, blank=True)
    language = models.CharField(max_length=10, blank=True)
    file = models.BinaryField(default=b"")

    objects = JobManager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{self.format or 'calculation'} {self.pk}"

    @property
    def is_active(self) -> bool:
        return self.state in self.ACTIVE

    @property
    def is_stalled(self) -> bool:
        """A worker that could reach it would have marked it by now."""
        return self.is_active and self.seen_at < timezone.now() - 1.5 * settings.JOB_SILENCE

    @property
    def is_by_todays_method(self) -> bool:
        """Of a finished calculation. The rule's text counts as part of the method."""
        return self.rule_file == self.study.product_rule.text and method_of(self.result) == METHOD

    @property
    def basis(self) -> str:
        """Of a finished calculation: a digest of its figures."""
        return _Stamp.model_validate_json(self.result).basis

    def outcome(self) -> tuple[engine.Study, engine.Result]:
        study = engine.read_study(self.study_file.encode(), read_rule(self.study.rule, self.rule_file))
        return study, engine.Result.model_validate_json(self.result)

    def fault_list(self) -> list[engine.Fault]:
        faults = []
        for stored in self.faults:
            values = stored | {"cause": Text(**stored["cause"])}
            faults.append(engine.Fault(**values))
        return faults
