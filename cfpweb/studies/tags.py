"""The parts that every page of a study has."""

from typing import Any

from django import template
from django.utils.translation import gettext as _

from cfpweb.engine.units import USUAL_UNITS
from cfpweb.language import local
from cfpweb.reports.content import stage_colour
from cfpweb.studies import rights
from cfpweb.studies.models import Study
from cfpweb.studies.rule_files import MissingRuleError
from cfpweb.studies.seen import text_version

register = template.Library()


register.simple_tag(stage_colour)
register.filter(text_version)
register.filter(rights.may_enter)
register.filter(rights.may_manage)
register.filter(rights.may_verify)


@register.filter
def rule_name(study: Study) -> str:
    """For a list, which one missing rule must not take down."""
    try:
        return local(study.product_rule.name)
    except MissingRuleError:
        return _("Missing rule: %(key)s") % {"key": study.rule}


@register.inclusion_tag("studies/datalists.html")
def datalists(study: Any = None) -> dict[str, Any]:
    return {"units": USUAL_UNITS, "gases": list(study.product_rule.gwp_set.values) if study else []}
