"""Every change to a firm, its people and their links.

Each is one transaction, and raises PermissionDenied unless its actor may do it. None sends mail.
"""

import secrets
from datetime import timedelta
from typing import Any, NamedTuple

from axes.utils import reset as forget_failed_logins
from django.core.exceptions import PermissionDenied
from django.db import connection, transaction
from django.db.models import Q
from django.dispatch import Signal
from django.urls import reverse
from django.utils import timezone

from cfpweb.accounts import first_start, invitations
from cfpweb.accounts.logins import end_logins
from cfpweb.accounts.models import Enterprise, Firm, Invitation, Role, User
from cfpweb.web.permissions import require

_FIRST_START_LOCK = 14068

# With `study_id` and `verifier`, inside the transaction. Studies keep their own readers and history.
verifier_joined = Signal()


class Link(NamedTuple):
    invitation: Invitation
    path: str  # It cannot be had again.


class SpentLinkError(PermissionDenied):
    """The link has been used or cancelled, has expired, or never was one."""


def lock_firm(firm_id: int) -> Firm:
    """One firm's changes take turns, so that two administrators cannot withdraw each other. Lock it before a study."""
    return Firm.objects.select_for_update(no_key=True).get(pk=firm_id)


def current_actor(by: User) -> User:
    """Locks the firm, and reads the actor's rights again."""
    lock_firm(by.firm_id)
    actor = User.objects.get(pk=by.pk)
    require(actor.is_active)
    return actor


def _new_link(invitation: Invitation, *, sender: User, lasts: timedelta) -> Link:
    token = secrets.token_urlsafe(24)
    invitation.token_hash = invitations.hash_of(token)
    invitation.firm = sender.firm
    invitation.sender = sender
    invitation.expires_at = timezone.now() + lasts
    invitation.save()
    return Link(invitation, reverse("join", args=[token]))


@transaction.atomic
def invite(*, by: User, role: str, enterprise: Enterprise | None = None, study: Any = None, email: str = "") -> Link:
    """A clerk is invited to an enterprise, and a verifier to a study, whose class belongs to a higher package."""
    if (role == Role.CLERK) != (enterprise is not None):
        raise ValueError("A clerk, and only a clerk, is invited to an enterprise.")
    if study is not None and role != Role.VERIFIER:
        raise ValueError("Only a verifier is invited to a study.")
    actor = current_actor(by)
    require(role in actor.managed_roles)
    if enterprise is not None:
        require(enterprise.firm_id == actor.firm_id)
    if study is not None:
        require(study.product.enterprise.firm_id == actor.firm_id)
    invitation = Invitation(role=role, enterprise=enterprise, study=study, email=email)
    return _new_link(invitation, sender=actor, lasts=invitations.INVITATION_LASTS)


@transaction.atomic
def make_reset_link(person: User, *, by: User, email: str = "") -> Link:
    """It replaces any earlier one."""
    actor = current_actor(by)
    person.refresh_from_db()
    require(actor.manages(person) and person.is_active)
    person.resets.all().delete()
    invitation = Invitation(role=person.role, account=person, email=email)
    return _new_link(invitation, sender=actor, lasts=invitations.RESET_LASTS)


@transaction.atomic
def cancel(invitation: Invitation, *, by: User) -> None:
    actor = current_actor(by)
    require(invitation.firm_id == actor.firm_id and invitation.role in actor.managed_roles)
    invitation.delete()


def _spend(token: str) -> Invitation:
    """Whoever holds a link's token is its actor."""
    invitation = invitations.find(token)
    if invitation is None:
        raise SpentLinkError
    lock_firm(invitation.firm_id)
    deleted, _by_model = Invitation.objects.filter(pk=invitation.pk).delete()
    if not deleted:
        raise SpentLinkError
    return invitation


@transaction.atomic
def accept_as_newcomer(*, token: str, username: str, password: str) -> User:
    invitation = _spend(token)
    require(invitation.account is None)
    user = User.objects.create_user(
        username,
        invitation.email,
        password,
        firm=invitation.firm,
        role=invitation.role,
        enterprise=invitation.enterprise,
    )
    forget_failed_logins(username=user.username)
    if invitation.study_id:
        verifier_joined.send(Invitation, study_id=invitation.study_id, verifier=user)
    return user


@transaction.atomic
def accept_as_verifier(*, token: str, by: User) -> None:
    """One of the firm's verifiers joins a further study."""
    invitation = _spend(token)
    actor = current_actor(by)
    require(invitation.adds_study_to(actor))
    verifier_joined.send(Invitation, study_id=invitation.study_id, verifier=actor)


def _set_password(user: User, password: str) -> None:
    user.set_password(password)
    user.save(update_fields=["password"])  # Only that, or it could undo a withdrawal made meanwhile.


@transaction.atomic
def accept_reset(*, token: str, password: str) -> User:
    user = _spend(token).account
    if user is None or not user.is_active:
        raise PermissionDenied
    _set_password(user, password)
    forget_failed_logins(username=user.username)
    return user


@transaction.atomic
def change_password(*, by: User, password: str) -> None:
    current_actor(by)
    _set_password(by, password)


def _set_access(person: User, *, by: User, allowed: bool) -> None:
    actor = current_actor(by)
    person.refresh_from_db()
    require(actor.manages(person))
    if person.is_active == allowed:
        return
    person.is_active = allowed
    person.save(update_fields=["is_active"])
    # On allowing too: an earlier release's withdrawal left the logins, and one may have been under way.
    end_logins(person)
    Invitation.objects.filter(Q(sender=person) | Q(account=person)).delete()


@transaction.atomic
def withdraw(person: User, *, by: User) -> None:
    """Ends their logins for good, and the links that they sent or were sent."""
    _set_access(person, by=by, allowed=False)


@transaction.atomic
def allow(person: User, *, by: User) -> None:
    """They log in anew, with the password that they had."""
    _set_access(person, by=by, allowed=True)


@transaction.atomic
def set_firm_details(firm: Firm, *, by: User, assessor: dict[str, str]) -> dict[str, str]:
    """Gives the details that these replace."""
    actor = current_actor(by)
    require(actor.can_administer and actor.firm_id == firm.pk)
    firm.refresh_from_db()
    before = firm.assessor
    firm.name = assessor["name"]
    firm.details = {key: value for key, value in assessor.items() if key != "name"}
    firm.save()
    return before


@transaction.atomic
def create_first_administrator(*, token: str, firm_name: str, username: str, password: str) -> User:
    """Its actor is whoever holds the token that the server printed."""
    require(first_start.accepts(token))
    if connection.vendor == "postgresql":  # There is no row to lock yet. SQLite's writers take turns anyway.
        connection.cursor().execute("SELECT pg_advisory_xact_lock(%s)", [_FIRST_START_LOCK])
    if not first_start.pending():
        raise SpentLinkError
    firm = Firm.objects.create(name=firm_name)
    return User.objects.create_user(username, password=password, firm=firm, role=Role.ADMIN)
