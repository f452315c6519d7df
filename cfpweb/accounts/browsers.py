"""OWASP's device cookies: a browser in which someone has logged in has a count of failed logins of its own.

So others at the same address, such as a plant's or an unnamed proxy's, cannot lock that person out.
"""

import secrets
from datetime import timedelta
from ipaddress import IPv6Network

from django.conf import settings
from django.contrib.auth.forms import UsernameField
from django.core.exceptions import ValidationError
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.urls import reverse

from cfpweb.accounts.models import User

REMEMBERED_FOR = timedelta(days=365)
# Axes counts by address, so each browser is given one from this block, which is reserved and never routed.
_BROWSERS = IPv6Network("100::/64")


def _cookie_name(user: User) -> str:
    return f"browser-{user.pk}"  # Several people may share a computer.


def _salt(user: User) -> str:
    """A new password ends the cookies got with the old, each of which would be worth more guesses."""
    return user.get_session_auth_hash()


def remember_browser(response: HttpResponseBase, user: User) -> None:
    response.set_signed_cookie(
        _cookie_name(user),
        str(_BROWSERS[secrets.randbits(64)]),
        salt=_salt(user),
        max_age=REMEMBERED_FOR,
        path=reverse("login"),
        secure=settings.SESSION_COOKIE_SECURE,
        httponly=True,
        samesite="Strict",
    )


def _named_user(request: HttpRequest) -> User | None:
    try:
        username = UsernameField(max_length=150).clean(request.POST.get("username"))  # As the login form reads it.
    except ValidationError:
        return None
    return User.objects.filter(username=username, is_active=True).first()


def throttled_address(request: HttpRequest) -> str | None:
    """The address under which this attempt to log in is counted."""
    address = request.META.get("REMOTE_ADDR")
    user = _named_user(request)
    if user is None:
        return address
    return request.get_signed_cookie(_cookie_name(user), address, salt=_salt(user), max_age=REMEMBERED_FOR)
