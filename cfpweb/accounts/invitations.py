"""Links that expire and work once. Only their hash is kept."""

from datetime import timedelta
from hashlib import sha256

from django.db.models import QuerySet
from django.utils import timezone

from cfpweb.accounts.models import Invitation

INVITATION_LASTS = timedelta(days=7)
RESET_LASTS = timedelta(days=1)


def hash_of(token: str) -> str:
    return sha256(token.encode()).hexdigest()


def open_invitations() -> QuerySet[Invitation]:
    return Invitation.objects.filter(expires_at__gt=timezone.now())


def find(token: str) -> Invitation | None:
    return open_invitations().filter(token_hash=hash_of(token)).first()
