"""The parts that every page of a study has."""

from typing import Any

from django import template

from cfpweb.reports.content import stage_colour

register = template.Library()

USUAL_UNITS = [
    "kg",
    "g",
    "t",
    "kWh",
    "万kWh",
    "MWh",
    "GJ",
    "m3",
    "万m3",
    "L",
    "t*km",
    "m2",
    "片",
    "件",
    "个",
    "套",
    "袋",
]

register.simple_tag(stage_colour)


@register.inclusion_tag("studies/datalists.html")
def datalists(study: Any = None) -> dict[str, Any]:
    return {"units": USUAL_UNITS, "gases": list(study.product_rule.gwp_set.values) if study else []}
