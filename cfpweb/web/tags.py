"""Template filters for texts and figures."""

from django import template
from django.conf import settings

from cfpweb.engine.numbers import percent, plain, significant
from cfpweb.engine.sources import source_text
from cfpweb.language import local
from cfpweb.reports.content import signed

register = template.Library()
register.filter("local", local)
register.filter("significant", significant)
register.filter("plain", plain)
register.filter("percent", percent)
register.filter("signed", signed)


@register.simple_tag
def max_request_mb() -> int:
    return settings.MAX_REQUEST_BYTES // 2**20


@register.filter
def source(text: str) -> str:
    return local(source_text(text))
