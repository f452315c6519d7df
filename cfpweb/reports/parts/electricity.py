"""How electricity is treated, and the result with the grid mix (ISO 14067:2018, 6.4.9.4 and 7.3 l)."""

from collections.abc import Iterator
from typing import NamedTuple

from django.utils.translation import gettext as _

from cfpweb.engine.numbers import add_up, percent, plain, significant
from cfpweb.engine.quantities import amount_in
from cfpweb.engine.schema import Line
from cfpweb.engine.terms import branches
from cfpweb.engine.vocabulary import SCOPES, SUPPLIES
from cfpweb.language import local, sentences
from cfpweb.reports.blocks import Block, Column, Paragraph, Row, Table
from cfpweb.reports.content import NOTHING, Content, measure, short_list
from cfpweb.reports.lines import counted_in


def has_claims(content: Content) -> bool:
    """Whether any electricity is more than plain grid power, so that no report may leave this part out."""
    if content.findings("electricity-claim"):
        return True
    return any(line.supply not in (None, "grid") for line in content.electricity)


def grid_mix_statement(content: Content) -> str:
    """Empty where no electricity rests on certificates."""
    if not content.certified:
        return ""
    if content.grid_mix_total is None:
        lacking = short_list(content.line_label(line.id) for line in content.certified if not line.grid_factor)
        text = _("The result with grid-mix electricity cannot be given, for want of a grid factor for: %(names)s.")
        return text % {"names": lacking}
    text = _(
        "With the grid's factor for the electricity that rests on certificates or a green tariff, "
        "the footprint is %(total)s %(unit)s."
    )
    return text % {"total": significant(content.grid_mix_total), "unit": content.unit}


def _supply_text(content: Content, line: Line) -> str:
    if line.supply:
        return local(SUPPLIES[line.supply])
    if line.supplier:
        return _("From another process of the study")
    # The first method did not ask, so its silence does not mean the grid.
    return _("Supply not stated") if content.is_first_method else local(SUPPLIES["grid"])


def _factor_text(content: Content, key: str) -> str:
    factor = content.study.factors[key]
    text = f"{content.factor_name(key)}: {plain(content.result.factors[key].value, 7)} kg CO₂e/{factor.per}"
    if factor.scope:
        return _("%(name)s (%(detail)s)") % {"name": text, "detail": local(SCOPES[factor.scope])}
    return text


def _factors_text(content: Content, line: Line) -> str:
    if line.is_sold:
        return NOTHING
    if line.supplier:
        return counted_in(content, line)
    texts = []
    for branch in branches(line):
        share = f"{percent(branch.weight)} × " if line.mix else ""
        if not branch.factors:
            texts.append(share + _("No factor"))
        for key in branch.factors:
            texts.append(share + _factor_text(content, key))
    return "\n".join(texts)


def _evidence_text(line: Line) -> str:
    if line.instrument.strip():
        return line.instrument
    if line.supply in ("own", "direct", "contract"):
        return _("(Not yet provided)")
    return NOTHING


def _grid_factors_text(content: Content, line: Line) -> str:
    if line.supply != "contract":
        return NOTHING
    if not line.grid_factor:
        return _("(Not yet provided)")
    return "\n".join(_factor_text(content, key) for key in line.grid_factor)


class _Quantity(NamedTuple):
    amount: float
    unit: str


class _Treatment(NamedTuple):
    """Lines that agree in this share a row, so that a large study's table stays short."""

    unit: str
    factors: str
    evidence: str
    grid_factors: str


def _quantity(content: Content, line: Line) -> _Quantity:
    """For one functional unit; in kWh where it converts."""
    _entered_amount, unit = line.quantity
    amount = content.result.lines[line.id].per_unit
    if line.content and not line.is_sold:
        amount *= line.content
    in_kwh = amount_in(amount, unit, line.conversion, "kWh")
    if in_kwh is None:
        return _Quantity(amount, unit)
    return _Quantity(in_kwh, "kWh")


def _lines_by_supply(content: Content) -> dict[str, dict[_Treatment, list[Line]]]:
    supply_order = list(SUPPLIES)
    by_supply: dict[str, dict[_Treatment, list[Line]]] = {}
    for line in sorted(content.electricity, key=lambda line: supply_order.index(line.supply or "grid")):
        treatment = _Treatment(
            unit=_quantity(content, line).unit,
            factors=_factors_text(content, line),
            evidence=_evidence_text(line),
            grid_factors=_grid_factors_text(content, line),
        )
        by_treatment = by_supply.setdefault(_supply_text(content, line), {})
        by_treatment.setdefault(treatment, []).append(line)
    return by_supply


def _row(content: Content, lines: list[Line], treatment: _Treatment, *, has_evidence: bool) -> Row:
    first = lines[0]
    names = short_list(content.line_label(line.id) for line in lines)
    amount = add_up(_quantity(content, line).amount for line in lines)
    if first.supplier and not first.is_sold:
        footprint = NOTHING
    else:
        footprint = significant(add_up(content.result.lines[line.id].footprint for line in lines))
    cells = [names, measure(amount, treatment.unit, 5), footprint, treatment.factors]
    if has_evidence:
        cells.append(treatment.evidence)
    if content.certified:
        cells.append(treatment.grid_factors)
    link = ("line", first.id) if len(lines) == 1 else None
    return Row(cells, link=link)


def _table(content: Content) -> Table:
    has_evidence = any(_evidence_text(line) != NOTHING for line in content.electricity)
    columns = [
        Column(_("Line"), 2.2),
        Column(_("Per functional unit"), 1.7, numeric=True),
        Column(content.unit, 1.5, numeric=True),
        Column(_("Emission factor"), 2.8 if has_evidence else 4.5),
    ]
    if has_evidence:
        columns.append(Column(_("Certificates or contract"), 2.4))
    if content.certified:
        columns.append(Column(_("Grid factor"), 2.4))
    rows = []
    for supply, by_treatment in _lines_by_supply(content).items():
        rows.append(Row([supply], "group"))
        for treatment, lines in by_treatment.items():
            rows.append(_row(content, lines, treatment, has_evidence=has_evidence))
    return Table(columns, rows, _("Electricity by supply"))


def electricity(content: Content) -> Iterator[Block]:
    yield Paragraph(_("Treatment of electricity"), "label")
    if not content.electricity:
        yield Paragraph(_("No row of electricity is counted."))
        return
    yield _table(content)
    texts = [grid_mix_statement(content)]
    if any(line.is_sold for line in content.electricity):
        texts.append(_("Sold electricity counts 0, and earns no credit."))
    if questioned := content.findings("electricity-claim"):
        names = short_list(content.line_label(finding.subject) for finding in questioned)
        texts.append(_("The checks question the supply, evidence or factor of: %(names)s.") % {"names": names})
    if any(texts):
        yield Paragraph(sentences(texts))


PARTS = {"electricity": electricity}
