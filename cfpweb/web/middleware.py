"""The request log, the limit on a request's size, and the login check."""

import logging
import time
from collections.abc import Callable
from http import HTTPStatus
from typing import Any

from django.conf import settings
from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.http import HttpRequest, HttpResponse
from django.utils.encoding import escape_uri_path

from cfpweb.web.http import View, error_page

SLOW_SECONDS = 2
# The key in `request.META` under which the server says why it did not keep the body: an HTTP status.
BODY_DROPPED = "cfpweb.body_dropped"

log = logging.getLogger("cfpweb.requests")


def _logged_path(request: HttpRequest) -> str:
    """A token in an address is as good as a password, and so is the first start's in its query."""
    match = request.resolver_match
    if match and "token" in match.kwargs:
        return f"/{match.route}"
    return escape_uri_path(request.path)


def _logged_user(request: HttpRequest) -> str:
    """Makes no query, since the database may be what failed."""
    user = getattr(request, "_cached_user", None)
    if user is None or user.is_anonymous:
        return "-"
    return str(user.pk)


def log_requests(get_response: View) -> View:
    def logged(request: HttpRequest) -> HttpResponse:
        start = time.monotonic()
        response = get_response(request)
        seconds = time.monotonic() - start
        status = response.status_code
        level = logging.WARNING if seconds > SLOW_SECONDS or status >= 500 else logging.DEBUG
        if log.isEnabledFor(level):
            line = "%s %s %s %.0f ms user=%s"
            log.log(level, line, request.method, _logged_path(request), status, seconds * 1000, _logged_user(request))
        return response

    return logged


def limit_size(get_response: View) -> View:
    """Answers a request whose body is too large, or could not be kept, before anything reads it."""

    def limited(request: HttpRequest) -> HttpResponse:
        if BODY_DROPPED in request.META:
            return error_page(request.META[BODY_DROPPED])
        length = str(request.META.get("CONTENT_LENGTH", ""))
        if length.isdecimal() and int(length) > settings.MAX_REQUEST_BYTES:
            return error_page(HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
        return get_response(request)

    return limited


class LoginRequired(LoginRequiredMiddleware):
    def process_view(
        self, request: HttpRequest, view_func: Callable[..., Any], view_args: Any, view_kwargs: Any
    ) -> Any:
        # Django would read the session first, and /health/ must answer when the database does not.
        if not getattr(view_func, "login_required", True):
            return None
        return super().process_view(request, view_func, view_args, view_kwargs)

    def handle_no_permission(self, request: HttpRequest, view_func: Callable[..., Any]) -> Any:
        # A redirect would put the login page in place of the row that is being typed.
        if getattr(request, "htmx", False):
            return HttpResponse(status=401)
        return super().handle_no_permission(request, view_func)
