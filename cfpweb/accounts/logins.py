"""Ending one person's logins, and purging what has expired."""

from axes.models import AccessAttempt
from django.conf import settings
from django.contrib.auth import SESSION_KEY
from django.contrib.sessions.models import Session
from django.utils import timezone

from cfpweb.accounts.models import Invitation, User


def end_logins(person: User) -> None:
    """A session names its user only within its signed data, so each is read."""
    for session in Session.objects.filter(expire_date__gt=timezone.now()):
        if session.get_decoded().get(SESSION_KEY) == str(person.pk):
            session.delete()


def purge_expired() -> None:
    """Nothing reads these rows again."""
    now = timezone.now()
    Session.objects.filter(expire_date__lte=now).delete()
    AccessAttempt.objects.filter(attempt_time__lt=now - settings.AXES_COOLOFF_TIME).delete()
    Invitation.objects.filter(expires_at__lte=now).delete()
