"""Links that expire and work once. Only their hash is kept."""

import secrets
from datetime import timedelta
from hashlib import sha256
from typing import Any

from axes.utils import reset as forget_failed_logins
from django.db import transaction
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils import timezone

from cfpweb.accounts.models import Invitation, User

INVITATION_LASTS = timedelta(days=7)
RESET_LASTS = timedelta(days=1)


def _hash(token: str) -> str:
    return sha256(token.encode()).hexdigest()


def open_invitations() -> QuerySet[Invitation]:
    return Invitation.objects.filter(expires_at__gt=timezone.now())


def invite(sender: User, role: str, **target: Any) -> tuple[Invitation, str]:
    """Gives the link's path too, which cannot be had again."""
    token = secrets.token_urlsafe(24)
    if account := target.get("account"):
        account.resets.all().delete()
    expires_at = timezone.now() + (RESET_LASTS if account else INVITATION_LASTS)
    values = {"firm": sender.firm, "sender": sender, "role": role, "expires_at": expires_at}
    return Invitation.objects.create(token_hash=_hash(token), **values, **target), reverse("join", args=[token])


def find(token: str) -> Invitation | None:
    return open_invitations().filter(token_hash=_hash(token)).first()


@transaction.atomic
def accept(invitation: Invitation, user: User) -> bool:
    """Saves the new or changed account. False if the link has just been used."""
    if not Invitation.objects.filter(pk=invitation.pk).delete()[0]:
        return False
    user.save()
    forget_failed_logins(username=user.username)
    if study := invitation.study:
        study.verifiers.add(user)
        study.events.create(user=user, kind="assignment", before={}, after={"verifiers": [user.username]})
    return True


@transaction.atomic
def set_access(person: User, allowed: bool) -> None:
    """Withdrawing it ends their sessions, and the links that they sent or were sent."""
    person.is_active = allowed
    person.save(update_fields=["is_active"])
    Invitation.objects.filter(Q(sender=person) | Q(account=person)).delete()
