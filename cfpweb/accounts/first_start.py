"""The link that creates the first administrator. Only someone who can read the server's output has it."""

from django.urls import reverse
from django.utils.crypto import constant_time_compare, salted_hmac

from cfpweb.accounts.models import User


def pending() -> bool:
    return not User.objects.exists()


def _token() -> str:
    return salted_hmac("cfpweb.first-start", "", algorithm="sha256").hexdigest()[:32]


def path() -> str:
    return f"{reverse('setup')}?token={_token()}"


def accepts(token: str) -> bool:
    return constant_time_compare(token, _token())
