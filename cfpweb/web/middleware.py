import logging
import time
from collections.abc import Callable
from typing import Any

from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.http import HttpRequest, HttpResponse
from django.utils.encoding import escape_uri_path

SLOW_SECONDS = 2

log = logging.getLogger("cfpweb.requests")

View = Callable[[HttpRequest], HttpResponse]


def log_requests(get_response: View) -> View:
    def logged(request: HttpRequest) -> HttpResponse:
        start = time.monotonic()
        response = get_response(request)
        seconds, match = time.monotonic() - start, request.resolver_match
        level = logging.WARNING if seconds > SLOW_SECONDS or response.status_code >= 500 else logging.DEBUG
        if log.isEnabledFor(level):
            # A token in an address is as good as a password, and so is the first start's in its query.
            path = f"/{match.route}" if match and "token" in match.kwargs else escape_uri_path(request.path)
            user = (
                getattr(getattr(request, "_cached_user", None), "pk", None) or "-"
            )  # No query: the database may be why.
            log.log(level, "%s %s %s %.0f ms user=%s", request.method, path, response.status_code, seconds * 1000, user)
        return response

    return logged


class LoginRequired(LoginRequiredMiddleware):
    def handle_no_permission(self, request: HttpRequest, view_func: Callable[..., Any]) -> Any:
        # A redirect would put the login page in place of the row that is being typed.
        if getattr(request, "htmx", False):
            return HttpResponse(status=401)
        return super().handle_no_permission(request, view_func)
