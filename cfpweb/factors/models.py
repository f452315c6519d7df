from functools import cached_property
from typing import Self
from uuid import UUID, uuid5

from django.db import models
from django.urls import reverse

from cfpweb.accounts.models import Firm
from cfpweb.engine import schema
from cfpweb.studies.models import Study

_NAMESPACE = UUID("6f1d3b0e-52a7-4c89-9d41-8e0c7a3f25b6")


def library_uuid(key: str) -> UUID:
    """From its key, so that a shipped factor has the same in every installation."""
    return uuid5(_NAMESPACE, key)


class LibraryQuerySet(models.QuerySet["LibraryFactor"]):
    def of_firm(self, firm_id: int) -> Self:
        return self.filter(models.Q(firm=None) | models.Q(firm=firm_id))

    def for_study(self, study: Study) -> Self:
        """Those that it may be given."""
        allowed = models.Q(private=False) | models.Q(pk__in=study.private_factors.values("pk"))
        return self.of_firm(study.product.enterprise.firm_id).filter(allowed, archived=False)


class LibraryFactor(models.Model):
    """A shipped factor, or a firm's own. A new value is a new row of the same series."""

    uuid = models.UUIDField(unique=True, editable=False)
    firm = models.ForeignKey(Firm, models.CASCADE, null=True, related_name="factors")
    key = models.CharField(max_length=200, unique=True)
    series = models.CharField(max_length=200, db_index=True)
    version = models.PositiveIntegerField(default=1)
    data = models.JSONField()  # As in a study file.

    aliases = models.TextField(blank=True)  # Parted by |.
    publisher = models.TextField(blank=True)
    document = models.TextField(blank=True)
    region = models.CharField(max_length=40, blank=True)
    licence = models.TextField(blank=True)
    caution = models.TextField(blank=True)
    has_proxy_aliases = models.BooleanField(default=False)  # For those names it is only a stand-in.
    verified = models.BooleanField(default=False)
    private = models.BooleanField(default=False)
    studies = models.ManyToManyField(Study, blank=True, related_name="private_factors")
    archived = models.BooleanField(default=False)

    # Made from the above, to search and filter by.
    names = models.TextField()  # Folded, each between two |.
    words = models.TextField()
    category = models.CharField(max_length=20, blank=True)
    scope = models.CharField(max_length=20, blank=True)
    year = models.PositiveSmallIntegerField(default=0)

    objects = LibraryQuerySet.as_manager()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return str(self.data.get("name", ""))

    def get_absolute_url(self) -> str:
        return reverse("library_factor", args=[self.pk])

    @cached_property
    def factor(self) -> schema.Factor:
        return schema.Factor.model_validate(self.data)

    @property
    def identity(self) -> tuple[str, str, str]:
        """By which an import knows it again."""
        return self.data["name"], self.region, self.publisher

    @property
    def has_later_version(self) -> bool:
        return LibraryFactor.objects.filter(firm=self.firm_id, series=self.series, version__gt=self.version).exists()

    @property
    def looks_imported(self) -> bool:
        """An import cites the publisher, document and table, in that order."""
        return bool(self.publisher) and f"{self.factor.citation}，".startswith(f"{self.publisher}，")

    @property
    def is_foreign(self) -> bool:
        return self.region not in ("", "unspecified") and not self.region.startswith("CN")


class KeptVersion(models.Model):
    """The consultant has seen this newer version, and keeps the study's own value."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="kept_versions")
    factor_key = models.CharField(max_length=200)
    newer = models.CharField(max_length=64)  # A digest of its values.

    def __str__(self) -> str:
        return self.factor_key
