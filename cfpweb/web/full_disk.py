"""Shows a page that says so, in place of a 500, when a request fails for lack of room."""

import logging
import sys
from http import HTTPStatus
from typing import Any

from django.contrib.sessions.exceptions import SessionInterrupted
from django.contrib.sessions.middleware import SessionMiddleware
from django.core.signals import got_request_exception
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse

from cfpweb.web.http import View, error_page
from cfpweb.web.storage import is_from_full_disk

_FOUND_FULL = "cfpweb.found_disk_full"

log = logging.getLogger(__name__)


def _page() -> HttpResponse:
    log.error("A disk is full. `cfpweb doctor` says which.")
    return error_page(HTTPStatus.INSUFFICIENT_STORAGE)


@receiver(got_request_exception)
def _note_full_disk(request: HttpRequest | None = None, **_: Any) -> None:
    """Django turns one middleware's error into a 500 before the next sees it, so it is noted here."""
    if request is not None and is_from_full_disk(sys.exception()):
        request.META[_FOUND_FULL] = True


class FullDiskPage:
    def __init__(self, get_response: View) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        response = self.get_response(request)
        if _FOUND_FULL in request.META:
            return _page()
        return response

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if is_from_full_disk(error):
            return _page()
        return None


class Sessions(SessionMiddleware):
    """Django takes any failure to save a session for a logout in another tab, and answers 400."""

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        try:
            return super().process_response(request, response)
        except SessionInterrupted as error:
            if is_from_full_disk(error):
                return _page()
            raise
