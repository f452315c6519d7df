from hashlib import sha256
from typing import Self
from uuid import uuid4

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from cfpweb import engine
from cfpweb.accounts.models import User
from cfpweb.engine.rules import read_rule
from cfpweb.engine.text import Text
from cfpweb.engine.vocabulary import OUTCOMES
from cfpweb.studies.models import State, Study, StudyFactor

# What is frozen: each column's extension and media type.
FILES = {
    "pdf": ("pdf", "application/pdf"),
    "study_file": ("json", "application/json"),
    "rule_file": ("yaml", "application/yaml"),
    "result": ("json", "application/json"),
}


def fingerprint(data: bytes) -> str:
    return sha256(data).hexdigest()


class ReportManager(models.Manager["IssuedReport"]):
    def get_queryset(self) -> models.QuerySet["IssuedReport"]:
        return super().get_queryset().defer(*FILES)


class IssuedReport(models.Model):
    """Written once. Only whether it is published can change; its status is its study's state."""

    uuid = models.UUIDField(default=uuid4, unique=True, editable=False)
    study = models.OneToOneField(Study, models.PROTECT, related_name="report")
    number = models.CharField(max_length=60, unique=True)
    version = models.PositiveSmallIntegerField()
    language = models.CharField(max_length=10)
    issued_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    issued_on = models.DateField()
    valid_until = models.DateField()

    study_file = models.BinaryField()
    rule_file = models.BinaryField()
    result = models.BinaryField()
    pdf = models.BinaryField(default=b"")  # A task fills it in, once.
    study_file_sha256 = models.CharField(max_length=64)
    rule_file_sha256 = models.CharField(max_length=64)
    result_sha256 = models.CharField(max_length=64)
    pdf_sha256 = models.CharField(max_length=64, blank=True)

    facts = models.JSONField()  # All that the public page and the label may show of the study.
    token = models.CharField(max_length=60, unique=True)
    printed_url = models.TextField(blank=True)  # In the PDF's QR code.
    published = models.BooleanField(default=False)  # What its issuer wants; see `is_public`.

    objects = ReportManager()

    class Meta:
        ordering = ["-pk"]
        base_manager_name = "objects"

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("issue", args=[self.study_id])

    @property
    def public_path(self) -> str:
        return reverse("public", args=[self.token])

    @property
    def has_pdf(self) -> bool:
        """Until it has, its number is only reserved."""
        return bool(self.pdf_sha256)

    @property
    def is_public(self) -> bool:
        return self.published and self.has_pdf

    @property
    def is_valid(self) -> bool:
        return self.has_pdf and self.study.state == State.ISSUED and self.valid_until >= timezone.localdate()

    @property
    def status(self) -> str:
        if self.study.state != State.ISSUED:
            return self.study.get_state_display()
        if not self.has_pdf:
            return _("Not valid until its PDF is made")
        return _("Valid") if self.is_valid else _("Expired")

    @property
    def verification_outcome(self) -> Text | None:
        return OUTCOMES.get(self.facts.get("verification") or "")

    def frozen(self, name: str) -> bytes:
        return bytes(getattr(self, name))

    def outcome(self) -> tuple[engine.Study, engine.Result]:
        rule = read_rule(self.study.rule, self.frozen("rule_file").decode())
        study = engine.read_study(self.frozen("study_file"), rule)
        return study, engine.Result.model_validate_json(self.frozen("result"))


class OfferQuerySet(models.QuerySet["Offer"]):
    def outdated(self) -> Self:
        """Those whose report is superseded or withdrawn, and whose factor the study still has."""
        held = StudyFactor.objects.filter(study=models.OuterRef("study"), key=models.OuterRef("factor_key"))
        return self.exclude(report__study__state=State.ISSUED).filter(models.Exists(held))


class Offer(models.Model):
    """An issued footprint as a factor in a downstream study, with the producer's consent."""

    report = models.ForeignKey(IssuedReport, models.PROTECT, related_name="offers")
    study = models.ForeignKey(Study, models.CASCADE, related_name="offers")
    factor_key = models.CharField(max_length=200)
    consent = models.TextField()
    recorded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    recorded_at = models.DateTimeField(default=timezone.now)

    objects = OfferQuerySet.as_manager()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.factor_key
