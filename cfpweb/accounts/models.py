from typing import TYPE_CHECKING, Self

from django.contrib.auth.models import AbstractUser
from django.db import models
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

if TYPE_CHECKING:
    from django_htmx.middleware import HtmxDetails


class Role(models.TextChoices):
    ADMIN = "admin", _("Administrator")
    CONSULTANT = "consultant", _("Consultant")
    CLERK = "clerk", _("Enterprise clerk")
    VERIFIER = "verifier", _("Verifier")


class Firm(models.Model):
    """A consultancy. Nothing is shared between firms."""

    name = models.TextField()
    details = models.JSONField(default=dict, blank=True)  # The other keys of a study file's `assessor`.

    def __str__(self) -> str:
        return self.name

    @property
    def assessor(self) -> dict[str, str]:
        return self.details | {"name": self.name}


class EnterpriseQuerySet(models.QuerySet["Enterprise"]):
    def restrict(self, user: "User") -> Self:
        if not user.can_manage:
            return self.none()
        return self.filter(firm=user.firm_id)


class Enterprise(models.Model):
    """A firm's client."""

    firm = models.ForeignKey(Firm, models.PROTECT, related_name="enterprises")
    name = models.TextField()

    objects = EnterpriseQuerySet.as_manager()

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name


class User(AbstractUser):
    firm = models.ForeignKey(Firm, models.PROTECT, related_name="people")
    role = models.CharField(max_length=20, choices=Role)
    enterprise = models.ForeignKey(Enterprise, models.PROTECT, null=True, blank=True, related_name="clerks")

    class Meta:
        ordering = ["username"]
        constraints = [
            models.CheckConstraint(
                name="only_a_clerk_has_an_enterprise",
                condition=models.Q(role="clerk", enterprise__isnull=False)
                | (~models.Q(role="clerk") & models.Q(enterprise__isnull=True)),
            )
        ]

    @property
    def can_administer(self) -> bool:
        return self.role == Role.ADMIN

    @property
    def can_manage(self) -> bool:
        """Set up studies, choose factors, calculate and report."""
        return self.role in (Role.ADMIN, Role.CONSULTANT)

    @property
    def managed_roles(self) -> list[Role]:
        """Whom they may invite, shut out, and give a new password."""
        if self.can_administer:
            return list(Role)
        if self.can_manage:
            return [Role.CLERK, Role.VERIFIER]
        return []

    @property
    def can_enter(self) -> bool:
        """Fill in tables and descriptions."""
        return self.role != Role.VERIFIER

    @property
    def can_review(self) -> bool:
        """See factors, results and reports."""
        return self.role != Role.CLERK

    def manages(self, person: "User") -> bool:
        return person != self and person.firm_id == self.firm_id and person.role in self.managed_roles


class Invitation(models.Model):
    """A link that works once: to join in a role, or for `account` to set a new password."""

    token_hash = models.CharField(max_length=64, unique=True)
    firm = models.ForeignKey(Firm, models.CASCADE, related_name="invitations")
    role = models.CharField(max_length=20, choices=Role)
    enterprise = models.ForeignKey(Enterprise, models.CASCADE, null=True, related_name="invitations")
    study = models.ForeignKey("studies.Study", models.CASCADE, null=True, related_name="invitations")
    account = models.ForeignKey(User, models.CASCADE, null=True, related_name="resets")
    email = models.EmailField(blank=True)
    sender = models.ForeignKey(User, models.CASCADE, related_name="sent_invitations")
    expires_at = models.DateTimeField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.get_role_display()

    def adds_study_to(self, user: User) -> bool:
        """Whether they can accept it with the account that they have."""
        return self.study_id is not None and user.role == Role.VERIFIER and user.firm_id == self.firm_id


class Request(HttpRequest):
    """A request that has passed the login check."""

    user: User
    htmx: "HtmxDetails"
