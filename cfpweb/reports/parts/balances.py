"""Which mass balances were made and how they came out, or why one could not be."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from cfpweb.engine.result import Balance
from cfpweb.language import local, sentences
from cfpweb.reports.blocks import Block, Column, Paragraph, Row, Table
from cfpweb.reports.content import Content, short_list


def _row(content: Content, balance: Balance) -> Row:
    # Not "Balanced": a balance also passes where evaporation or growth can explain a wide gap.
    outcomes = {"balanced": _("No fault found"), "unbalanced": _("Not balanced"), "unchecked": _("Could not be made")}
    cells = [content.subject_name(balance.about, balance.subject), outcomes[balance.outcome], local(balance.text)]
    return Row(cells, link=(balance.about, balance.subject))


def _first_method_note(content: Content) -> str:
    texts = [_("This result is from an earlier version of the method, which did not record the balances it made.")]
    if failed := content.findings("mass-balance"):
        names = short_list(content.subject_name(finding.about, finding.subject) for finding in failed)
        texts.append(_("Mass does not balance within 5%% in: %(names)s.") % {"names": names})
    return sentences(texts)


def balances(content: Content) -> Iterator[Block]:
    yield Paragraph(_("Mass balances"), "label")
    if content.is_first_method:
        yield Paragraph(_first_method_note(content))
        return
    if not content.result.balances:
        yield Paragraph(_("No mass balance was made."))
        return
    columns = [
        Column(_("Part"), 1.8),
        Column(_("How it came out"), 1.7),
        Column(_("What was compared, or is lacking"), 6.5),
    ]
    yield Table(columns, [_row(content, balance) for balance in content.result.balances], _("Mass balances"))


PARTS = {"balances": balances}
