"""Template filters for texts and figures."""

from django import template

from cfpweb.engine.numbers import percent, plain, significant
from cfpweb.language import local
from cfpweb.reports.content import signed

register = template.Library()
register.filter("local", local)
register.filter("significant", significant)
register.filter("plain", plain)
register.filter("percent", percent)
register.filter("signed", signed)
