"""Template filters for texts and figures."""

from django import template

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


@register.filter
def source(text: str) -> str:
    return local(source_text(text))
