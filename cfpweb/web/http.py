"""Small helpers for views."""

from collections.abc import Callable
from http import HTTPStatus
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render
from django.template.loader import render_to_string
from django.utils.http import content_disposition_header
from django_htmx.http import trigger_client_event

View = Callable[[HttpRequest], HttpResponse]
LOOPBACK_NAMES = ("localhost", "127.0.0.1", "::1")


def posted(request: HttpRequest) -> QueryDict | None:
    """`request.POST or None` would take a form with every box cleared for a GET."""
    return request.POST if request.method == "POST" else None


def form_page(request: HttpRequest, form: Any, title: Any, **context: Any) -> HttpResponse:
    base = "studies/base.html" if "study" in context else "base.html"
    return render(request, "form.html", {"form": form, "title": title, "base": base, **context})


def error_page(status: HTTPStatus) -> HttpResponse:
    """One that needs neither the session nor the database."""
    return HttpResponse(render_to_string(f"{status.value}.html"), status=status)


def download(data: bytes, content_type: str, stem: str, extension: str) -> HttpResponse:
    name = "".join(char if char.isalnum() or char in " -_.（）()" else "_" for char in stem)[:80].strip(" .")
    disposition = content_disposition_header(True, f"{name or 'study'}.{extension}")
    return HttpResponse(data, content_type=content_type, headers={"Content-Disposition": disposition})


def query(request: HttpRequest, name: str) -> str:
    return request.GET.get(name, "")


def number(request: HttpRequest, name: str) -> int | None:
    return whole_number(query(request, name))


def whole_number(text: str) -> int | None:
    if text.isdecimal() and len(text) < 16:
        return int(text)
    return None


def edited(response: HttpResponse) -> HttpResponse:
    """Tells the page that its result is now out of date."""
    return trigger_client_event(response, "edited")


def absolute(request: HttpRequest, path: str) -> str:
    """For a link that leaves the browser, in a chat, a mail or a QR code."""
    if settings.PUBLIC_URL:
        return settings.PUBLIC_URL + path
    return request.build_absolute_uri(path)


def is_private(request: HttpRequest) -> bool:
    """Whether such a link would open on this computer alone."""
    return urlsplit(absolute(request, "/")).hostname in LOOPBACK_NAMES
