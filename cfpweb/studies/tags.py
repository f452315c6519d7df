"""The parts that every page of a study has."""

from typing import Any

from django import template

from cfpweb.engine.units import USUAL_UNITS
from cfpweb.reports.content import stage_colour

register = template.Library()


register.simple_tag(stage_colour)


@register.inclusion_tag("studies/datalists.html")
def datalists(study: Any = None) -> dict[str, Any]:
    return {"units": USUAL_UNITS, "gases": list(study.product_rule.gwp_set.values) if study else []}
