"""What a line's figures do not show: why it counts 0, where it is counted, and what its mix leaves."""

from django.utils.translation import gettext as _

from cfpweb.engine.gas_names import is_plain_pollutant, mentions_a_gas
from cfpweb.engine.numbers import percent, plain
from cfpweb.engine.rules import Rule
from cfpweb.engine.schema import Line
from cfpweb.engine.vocabulary import SUPPLIES
from cfpweb.language import local
from cfpweb.reports.content import Content, stacked


def full_name(line: Line, amount: str = "") -> str:
    """With what tells it apart, and what decides how much of it counts."""
    parts = [line.name, line.particulars, amount]
    if line.supply not in (None, "grid"):
        parts.append(local(SUPPLIES[line.supply]))
    if line.content and not line.is_sold:
        parts.append(_("Content: × %(content)s") % {"content": plain(line.content)})
    return stacked(parts)


def rest_of_mix(line: Line, rule: Rule) -> str:
    """Empty where the shares leave nothing."""
    if not line.unlisted_share or line.is_sold:
        return ""
    if line.rest == "own" and line.factor:
        text = _("The %(rest)s that is not listed takes the row's own factor, and its transport if it has any.")
    elif line.rest == "own":
        text = _("The %(rest)s that is not listed takes the row's own transport, if it has any, and no other factor.")
    elif line.rest == "sample" or line.flow in rule.sampled:
        text = _("Those listed are a sample: the other %(rest)s is taken to be like them.")
    else:
        text = _("The study does not say what the other %(rest)s is. It is taken to be like those listed.")
    return text % {"rest": percent(line.unlisted_share)}


def counted_in(content: Content, line: Line) -> str:
    assert line.supplier is not None
    names = {"name": content.processes[line.supplier].name, "product": line.product}
    if line.product:
        return _("Counted in “%(name)s”, as its product “%(product)s”.") % names
    return _("Counted in “%(name)s”.") % names


def _why_it_counts_zero(line: Line) -> str:
    if line.kind != "emission":
        return _("No factor")
    if is_plain_pollutant(line.name) or (line.pollutant and not mentions_a_gas(line.name)):
        return _("Not a greenhouse gas")
    if line.pollutant:
        return _("Marked as a pollutant, so it counts 0.")
    return _("No gas or factor is set, so it counts 0.")


def remarks(content: Content, key: str) -> list[str]:
    """For a line that is not excluded."""
    line = content.lines[key]
    result = content.line_result(key)
    texts = []
    if not result.counted:
        texts.append(_("Outside the boundary"))
    elif line.is_sold:
        texts.append(_("Sold electricity counts 0, and earns no credit."))
    elif line.supplier:
        texts.append(counted_in(content, line))
    elif not result.terms:
        texts.append(_why_it_counts_zero(line))
    rest = rest_of_mix(line, content.rule)
    if result.terms and rest:
        texts.append(rest)
    if line.kind == "benefit":
        texts.append(_("A benefit: not part of the total."))
    return texts
