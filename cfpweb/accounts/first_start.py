"""Creating the first administrator. Only someone who can read the server's output has the link."""

from django.db import transaction
from django.urls import reverse
from django.utils.crypto import constant_time_compare, salted_hmac

from cfpweb.accounts.models import Firm, Role, User


def pending() -> bool:
    return not User.objects.exists()


def _token() -> str:
    return salted_hmac("cfpweb.first-start", "", algorithm="sha256").hexdigest()[:32]


def path() -> str:
    return f"{reverse('setup')}?token={_token()}"


def accepts(token: str) -> bool:
    return constant_time_compare(token, _token())


@transaction.atomic
def create_administrator(user: User, firm_name: str) -> bool:
    """False if another request has just done it."""
    if not pending():
        return False
    user.firm, user.role = Firm.objects.create(name=firm_name), Role.ADMIN
    user.save()
    return True
