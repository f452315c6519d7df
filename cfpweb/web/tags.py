"""Template filters for texts and figures."""

from django import template

from cfpweb.engine.numbers import plain, significant
from cfpweb.language import local

register = template.Library()
register.filter("local", local)
register.filter("significant", significant)
register.filter("plain", plain)
