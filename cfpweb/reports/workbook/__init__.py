"""The verifier's workbook: live formulas from what was entered to the total."""

import io
from typing import Any

import xlsxwriter
from django.utils.translation import gettext as _

from cfpweb.engine.vocabulary import OUTCOMES
from cfpweb.language import local
from cfpweb.reports import origins
from cfpweb.reports.content import Content
from cfpweb.reports.parts.balances import balances
from cfpweb.reports.parts.electricity import electricity, grid_mix_statement
from cfpweb.reports.workbook.calculation import Calculation, InputSheets, add_calculation_sheet, add_grid_mix_sheet
from cfpweb.reports.workbook.entries import LineSheet, ProcessSheet
from cfpweb.reports.workbook.factors import FactorSheet
from cfpweb.reports.workbook.sheet import LiveFormula, Sheet, add_text_sheet


def _add_figures(book: Any, summary: Sheet, calculation: Calculation) -> None:
    content = calculation.content
    result = content.result
    terms = calculation.sheet

    def add_figure(label: str, formula: str, value: float) -> str:
        row = summary.add(item=label, value=LiveFormula(formula, value), unit=content.unit)
        return summary.address(row, "value")

    total = add_figure(_("Carbon footprint"), f"SUM({terms.span('footprint')})", result.total)
    if content.certified:
        label = _("With grid-mix electricity")
        if content.grid_mix_total is None:
            summary.add(item=label, value=grid_mix_statement(content))
        else:
            change = add_grid_mix_sheet(book, calculation, content.grid_mix_total)
            add_figure(label, f"{total}+{change}", content.grid_mix_total)
    benefits = add_figure(_("Benefits"), f"SUM({terms.span('benefit')})", result.benefits)
    add_figure(_("Net of benefits"), f"{total}-{benefits}", result.net)
    for stage_number, (key, stage) in enumerate(result.stages.items(), 1):
        formula = f"SUMIF({terms.span('stage_number')},{stage_number},{terms.span('footprint')})"
        add_figure(content.stage_name(key), formula, stage.footprint)
    summary.add()
    formulas = {key: f"SUM({terms.span(key)})" for key in (*origins.NOT_FOSSIL, "aircraft")}
    not_fossil = [formulas[key] for key in origins.NOT_FOSSIL]
    formulas["fossil"] = "-".join([total, *not_fossil])
    for key, label in origins.labels(content).items():
        add_figure(label, formulas[key], result.origins[key])
    summary.add(item=origins.note(content))


def _add_facts(summary: Sheet, content: Content) -> None:
    study = content.study
    facts = [
        (_("Product name"), study.product.name),
        (_("Manufacturer"), study.organization.name),
        (_("Functional unit"), content.functional_unit_with_mass),
        (_("Standard"), content.standard),
        (local(content.rule.report.title), _("DRAFT") if content.result.draft else study.report.number),
    ]
    if study.verification.outcome:
        facts.append((_("Third-party verification"), local(OUTCOMES[study.verification.outcome])))
    summary.add()
    for label, text in facts:
        summary.add(item=label, value=text)
    summary.add()
    summary.add(item=_("Blue figures are inputs; black ones are formulas."))
    summary.add(item=_("The needs of linked processes are given as solved values, not as formulas."))


def render_workbook(content: Content) -> bytes:
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        # Sheets stand in the order in which they are made, so the results' are made before what they refer to.
        columns = {"item": (_("Item"), 30), "value": (_("Value"), 24), "unit": (_("Unit"), 20)}
        summary = Sheet(book, _("Summary"), columns)
        terms = add_calculation_sheet(content, book)
        inputs = InputSheets(LineSheet(content, book), ProcessSheet(content, book), FactorSheet(content, book))
        _add_figures(book, summary, Calculation(content, terms, inputs))
        _add_facts(summary, content)
        if content.electricity:
            add_text_sheet(book, _("Electricity"), electricity(content))
        add_text_sheet(book, _("Mass balances"), balances(content))
    return buffer.getvalue()
