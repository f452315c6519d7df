"""A study in the database. Columns are named as the study file's keys, and nested parts are kept as its JSON."""

from datetime import date
from functools import cached_property
from typing import Any, Self
from uuid import UUID, uuid4, uuid5

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from cfpweb.accounts.models import Enterprise, Role, User
from cfpweb.engine import rules
from cfpweb.engine.limits import MAX_MONTHS
from cfpweb.engine.months import period_months
from cfpweb.engine.numbers import plain
from cfpweb.engine.vocabulary import FLOW_KEYS, flow_name
from cfpweb.studies.rule_files import RuleFile, find_rule, load_rule


class Product(models.Model):
    enterprise = models.ForeignKey(Enterprise, models.PROTECT, related_name="products")
    name = models.TextField()
    model = models.TextField(blank=True)

    class Meta:
        ordering = ["name", "model"]

    def __str__(self) -> str:
        return f"{self.name} {self.model}".strip()


class State(models.TextChoices):
    COLLECTING = "collecting", _("Collecting")
    SUBMITTED = "submitted", _("Submitted")
    RETURNED = "returned", _("Returned")
    APPROVED = "approved", _("Approved")
    ISSUED = "issued", _("Issued")
    SUPERSEDED = "superseded", _("Superseded")
    WITHDRAWN = "withdrawn", _("Withdrawn")


WITH_THE_CLERK = (State.COLLECTING, State.RETURNED)
FROZEN = (State.ISSUED, State.SUPERSEDED, State.WITHDRAWN)


class StudyQuerySet(models.QuerySet["Study"]):
    def restrict(self, user: User) -> Self:
        """The studies that this user may see at all."""
        of_the_firm = self.filter(product__enterprise__firm=user.firm_id)
        if user.role == Role.CLERK:
            return of_the_firm.filter(product__enterprise=user.enterprise_id, is_variant=False)
        if user.can_manage:
            return of_the_firm
        return of_the_firm.filter(verifiers=user)

    def with_rule(self) -> Self:
        """Saves `product_rule` its query."""
        files = RuleFile.objects.open_to(models.OuterRef("product__enterprise__firm"))
        texts = files.filter(key=models.OuterRef("rule")).values("text")
        return self.annotate(stored_rule_text=models.Subquery(texts[:1]))

    def locked(self) -> Self:
        """For a transaction that changes several. All lock in one order, so that no two wait for each other."""
        return self.select_for_update(of=["self"]).order_by("pk")

    def light(self) -> Self:
        """For lists."""
        studies = self.with_rule().select_related("product__enterprise")
        return studies.defer("photo", "descriptions", "justifications", "interpretation")


class Study(models.Model):
    uuid = models.UUIDField(default=uuid4, unique=True, editable=False)
    product = models.ForeignKey(Product, models.PROTECT, related_name="studies")
    rule = models.CharField(max_length=200)
    label = models.CharField(max_length=200, blank=True)  # Tells apart the studies of one product and period.
    is_variant = models.BooleanField(default=False)  # A what-if copy, which is no record of what happened.
    functional_unit = models.JSONField()
    period_start = models.DateField()
    period_end = models.DateField()
    new_product = models.BooleanField(default=False)
    assessment_year = models.PositiveSmallIntegerField()
    boundary = models.JSONField(null=True, blank=True)
    descriptions = models.JSONField(default=dict, blank=True)  # By group; the names are the product's own.
    photo = models.TextField(blank=True)
    justifications = models.JSONField(default=list, blank=True)
    interpretation = models.JSONField(default=dict, blank=True)
    verifiers = models.ManyToManyField(User, blank=True, related_name="verified_studies")

    state = models.CharField(max_length=20, choices=State, default=State.COLLECTING)
    owner = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="owned_studies")
    due = models.DateField(null=True, blank=True)
    completeness = models.PositiveSmallIntegerField(default=0)  # Per cent.
    corrects = models.OneToOneField("self", models.PROTECT, null=True, blank=True, related_name="correction")
    verified_basis = models.CharField(max_length=200, blank=True)  # Of the result that the verification is about.

    revision = models.PositiveIntegerField(default=1)  # Every edit raises it.
    edited_at = models.DateTimeField(auto_now_add=True)
    # The latest result in brief, for lists.
    result_revision = models.PositiveIntegerField(null=True, blank=True)
    total = models.FloatField(null=True, blank=True)
    quality = models.FloatField(null=True, blank=True)
    open_findings = models.PositiveIntegerField(default=0)

    objects = StudyQuerySet.as_manager()

    class Meta:
        ordering = ["-edited_at", "-pk"]

    def __str__(self) -> str:
        return " · ".join(filter(None, [str(self.product), self.years, self.label]))

    def get_absolute_url(self) -> str:
        return reverse("study", args=[self.pk])

    @cached_property
    def product_rule(self) -> rules.Rule:
        """Raises MissingRuleError."""
        if hasattr(self, "stored_rule_text"):
            return load_rule(self.rule, self.stored_rule_text)
        return find_rule(self.product.enterprise.firm_id, self.rule)

    @property
    def years(self) -> str:
        if self.period_start.year == self.period_end.year:
            return str(self.period_start.year)
        return f"{self.period_start.year}–{self.period_end.year}"

    @property
    def unit_text(self) -> str:
        return f"{plain(self.functional_unit['amount'])} {self.functional_unit['unit']}"

    @property
    def unit_quantity(self) -> dict[str, Any]:
        """The functional unit without the product's mass."""
        return {key: self.functional_unit[key] for key in ("amount", "unit")}

    @cached_property
    def main_process_id(self) -> int | None:
        """Where the finished product's output is entered."""
        final_tables = [table.key for table in self.product_rule.tables if table.output and table.output.final]
        if not final_tables:
            return None
        processes = self.processes.filter(sheet__key=final_tables[-1], use=UnitProcess.Use.UNIT)
        return processes.values_list("pk", flat=True).first()

    @property
    def stages(self) -> list[str]:
        return self.boundary or self.product_rule.default_boundary

    @property
    def is_frozen(self) -> bool:
        return self.state in FROZEN

    @property
    def is_overdue(self) -> bool:
        return self.due is not None and self.due < timezone.localdate() and not self.is_frozen

    @property
    def is_current(self) -> bool:
        return self.result_revision == self.revision


class Sheet(models.Model):
    """The header of one of the rule's data-collection tables."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="sheets")
    key = models.CharField(max_length=200)
    prepared_by = models.TextField(blank=True)
    prepared_on = models.DateField(null=True, blank=True)
    period = models.JSONField(null=True, blank=True)  # The study's, if null.
    default_quality = models.JSONField()
    done = models.BooleanField(default=False)  # Its empty sections are meant to be empty.

    class Meta:
        constraints = [models.UniqueConstraint(fields=["study", "key"], name="one_sheet_for_a_table")]

    def __str__(self) -> str:
        return self.key

    def get_absolute_url(self) -> str:
        return reverse("table", args=[self.study_id, self.key])

    @property
    def table(self) -> rules.Table:
        return self.study.product_rule.tables_by_key[self.key]

    @property
    def months(self) -> list[str]:
        """Those that its rows are expected to cover."""
        start = self.study.period_start
        end = self.study.period_end
        if self.period:
            start = date.fromisoformat(self.period["start"])
            end = date.fromisoformat(self.period["end"])
        return period_months(start, end)[-MAX_MONTHS:]


AWAITS_CHOICE = "awaits_choice"  # A key of a stored allocation, which no study file has.


class UnitProcess(models.Model):
    class Use(models.TextChoices):
        UNIT = "unit"  # Its demand is the functional unit, whatever that is changed to.
        LINKED = "linked"
        STATED = "stated"

    study = models.ForeignKey(Study, models.CASCADE, related_name="processes")
    sheet = models.ForeignKey(Sheet, models.CASCADE, related_name="processes")
    key = models.CharField(max_length=200)
    name = models.TextField()
    stage = models.CharField(max_length=200)
    description = models.TextField(blank=True)
    preset = models.BooleanField(default=False)  # It came with its table, and is no part of the study until used.
    totals = models.BooleanField(default=False)  # Its lines are totals for the output, not per functional unit.
    output = models.JSONField(default=dict, blank=True)  # May still lack its amount.
    use = models.CharField(max_length=20, choices=Use, default=Use.UNIT)
    demand = models.JSONField(null=True, blank=True)
    allocation = models.JSONField(null=True, blank=True)
    excluded = models.TextField(blank=True)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["study", "key"], name="process_id_is_unique")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return f"{self.sheet.get_absolute_url()}#process-{self.pk}"

    @property
    def lacks_output(self) -> bool:
        return self.totals and ("amount" not in self.output or "unit" not in self.output)

    @property
    def products(self) -> list[dict[str, Any]]:
        """Of its allocation. The studied one is first, unless that choice is awaited."""
        if not self.allocation:
            return []
        return list(self.allocation["products"])

    @property
    def awaits_choice(self) -> bool:
        """It was copied from another product, and nobody has yet said which of its products this one is."""
        return AWAITS_CHOICE in (self.allocation or {})


AWAITS_AMOUNT = models.Q(amount=None, usage__isnull=True)  # Line.awaits_amount, for queries.


class Line(models.Model):
    study = models.ForeignKey(Study, models.CASCADE, related_name="lines")
    process = models.ForeignKey(UnitProcess, models.CASCADE, related_name="lines")
    key = models.CharField(max_length=200)
    kind = models.CharField(max_length=20)
    name = models.TextField()
    role = models.CharField(max_length=20, blank=True)
    amount = models.FloatField(null=True, blank=True)
    unit = models.CharField(max_length=40, blank=True)
    usage = models.JSONField(null=True, blank=True)
    conversion = models.JSONField(null=True, blank=True)
    content = models.FloatField(null=True, blank=True)
    factor = models.JSONField(default=list, blank=True)
    supplier = models.ForeignKey(UnitProcess, models.RESTRICT, null=True, blank=True, related_name="drawn_by")
    product = models.TextField(blank=True)
    transport = models.JSONField(default=list, blank=True)
    mix = models.JSONField(default=list, blank=True)
    rest = models.CharField(max_length=20, blank=True)
    supply = models.CharField(max_length=20, blank=True)
    instrument = models.TextField(blank=True)
    grid_factor = models.JSONField(default=list, blank=True)
    route = models.JSONField(null=True, blank=True)
    gas = models.CharField(max_length=200, blank=True)
    pollutant = models.BooleanField(default=False)
    medium = models.CharField(max_length=20, blank=True)
    origin = models.CharField(max_length=20, blank=True)
    treatment = models.CharField(max_length=20, blank=True)
    recycling = models.JSONField(null=True, blank=True)
    carbon_fraction = models.FloatField(null=True, blank=True)
    retained = models.FloatField(null=True, blank=True)
    stage = models.CharField(max_length=200, blank=True)
    excluded = models.TextField(blank=True)
    toxic = models.BooleanField(default=False)
    quality = models.JSONField(default=dict, null=True, blank=True)  # Over its table's default; null if unstated.
    category = models.CharField(max_length=200, blank=True)
    group = models.TextField(blank=True)
    place = models.TextField(blank=True)
    note = models.TextField(blank=True)
    filled = models.BooleanField(default=False)
    spread = models.FloatField(null=True, blank=True)
    previous = models.JSONField(null=True, blank=True)
    material = models.TextField(blank=True)
    specification = models.TextField(blank=True)
    assembly = models.TextField(blank=True)
    source = models.JSONField(null=True, blank=True)
    months = models.JSONField(default=dict, blank=True)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["study", "key"], name="line_id_is_unique")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return f"{self.process.sheet.get_absolute_url()}#line-{self.pk}"

    @property
    def awaits_amount(self) -> bool:
        """It was copied from another period or product."""
        return self.amount is None and not self.usage

    @property
    def particulars(self) -> str:
        """What tells it from other rows of its name."""
        return " · ".join(filter(None, [self.material, self.specification]))

    @property
    def flow(self) -> str:
        if self.kind not in FLOW_KEYS:
            return flow_name(self.kind, None)
        return flow_name(self.kind, getattr(self, FLOW_KEYS[self.kind]))


class StudyFactor(models.Model):
    """A study's own copy of a factor, which no change to the library touches."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="factors")
    key = models.CharField(max_length=200)
    data = models.JSONField()

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["study", "key"], name="factor_key_is_unique")]

    def __str__(self) -> str:
        return str(self.data["name"])

    @property
    def uuid(self) -> UUID:
        """From its key, so that it is the same once deleted and restored."""
        return uuid5(self.study.uuid, f"factor/{self.key}")


class Event(models.Model):
    """One entry of a study's history. A creation has no `before`, and a deletion no `after`."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="events")
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="events")
    at = models.DateTimeField(auto_now_add=True)
    kind = models.CharField(max_length=20)
    key = models.CharField(max_length=200, blank=True)
    name = models.TextField(blank=True)
    before = models.JSONField(null=True)
    after = models.JSONField(null=True)

    class Meta:
        ordering = ["-pk"]
        indexes = [models.Index(fields=["study", "kind", "key"])]

    def __str__(self) -> str:
        return f"{self.kind} {self.key}"
