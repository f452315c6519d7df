"""The workbook's products of amount, factor and scale: one row for each term."""

from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from cfpweb.engine.numbers import add_up
from cfpweb.engine.quantities import needed_conversion
from cfpweb.engine.result import TermResult
from cfpweb.engine.schema import Line
from cfpweb.engine.terms import factored_amount
from cfpweb.engine.units import ratio
from cfpweb.engine.vocabulary import STATEMENTS
from cfpweb.language import local
from cfpweb.reports import origins
from cfpweb.reports.content import Content
from cfpweb.reports.workbook.entries import LineSheet, ProcessSheet
from cfpweb.reports.workbook.factors import FactorSheet
from cfpweb.reports.workbook.sheet import Cell, LiveFormula, Sheet


class InputSheets(NamedTuple):
    lines: LineSheet
    processes: ProcessSheet
    factors: FactorSheet


def _product_columns(content: Content) -> dict[str, tuple[str, int]]:
    return {
        "process": (_("Unit process"), 22),
        "name": (_("Line"), 22),
        "stage": (_("Stage"), 16),
        "factor": (_("Emission factor"), 36),
        "amount": (_("Amount"), 12),
        "conversion": (_("Conversion"), 12),
        "content": (_("Content"), 10),
        "distance": (_("Distance (km)"), 10),
        "unit_ratio": (_("Unit ratio"), 12),
        "quantity": (_("Quantity"), 14),
        "unit": (_("Unit"), 8),
        "value": (_("kg CO₂e per unit"), 14),
        "weight": (_("Share or credit"), 12),
        "scale": (_("Scale"), 14),
        "footprint": (content.unit, 14),
    }


def _quantity_cells(
    sheet: Sheet, lines: LineSheet, line: Line, *, quantity: float, factor_unit: str, distance_km: float | None = None
) -> dict[str, Cell]:
    """The cells from a line's amount to the quantity in its factor's unit. With a distance, it is freight."""
    amount, unit = line.quantity
    target_unit = factor_unit if distance_km is None else "kg"
    cells: dict[str, Cell] = {"amount": LiveFormula(lines.address(line, "amount"), amount), "conversion": 1}
    if conversion := needed_conversion(unit, line.conversion, target_unit):
        cells["conversion"] = LiveFormula(lines.address(line, "conversion"), conversion.amount)
        unit = conversion.unit
    unit_ratio = ratio(unit, target_unit) or 0.0
    if distance_km is not None:
        cells["distance"] = distance_km
        unit_ratio *= ratio("kg*km", factor_unit) or 0.0
    elif line.content:
        cells["content"] = LiveFormula(lines.address(line, "content"), line.content)
    cells["unit_ratio"] = unit_ratio
    product_of_all = sheet.product(*cells)
    cells["quantity"] = LiveFormula(product_of_all, quantity)
    cells["unit"] = factor_unit
    return cells


def add_calculation_sheet(content: Content, book: Any) -> Sheet:
    columns = _product_columns(content)
    columns["benefit"] = (_("Benefits"), 14)
    columns["stage_number"] = (_("Stage no."), 8)
    for origin in origins.NOT_FOSSIL:
        columns[origin] = (local(STATEMENTS[origin]), 14)
    columns["aircraft"] = (_("Air freight"), 14)
    return Sheet(book, _("Calculation"), columns)


class Calculation:
    """Fills the calculation sheet."""

    def __init__(self, content: Content, sheet: Sheet, inputs: InputSheets) -> None:
        self.content = content
        self.sheet = sheet
        self.inputs = inputs
        self.rows: dict[str, list[int]] = {}  # Of each line's terms.
        for key in content.result.processes:
            for line in content.processes[key].lines:
                if not line.excluded:
                    self._add_line(line)

    def _add_line(self, line: Line) -> None:
        mix_weights = self.inputs.processes.add_mix_weights(line)
        terms = self.content.line_result(line.id).terms
        rows = []
        for term, is_flown in zip(terms, origins.flown(self.content, line.id), strict=True):
            rows.append(self._add_term(line, term, mix_weights, is_flown))
        self.rows[line.id] = rows

    def _value(self, line: Line, term: TermResult) -> LiveFormula:
        if term.factor:
            return self.inputs.factors.value(term.factor)
        if term.gas:
            return LiveFormula(self.inputs.factors.gwps.address(term.gas), term.value)
        carbon = self.inputs.lines.address(line, "carbon")
        retained = self.inputs.lines.address(line, "retained")
        return LiveFormula(f"{carbon}*{retained}*44/12", term.value)

    def _weight(self, line: Line, term: TermResult, mix_weights: dict[int | None, str]) -> Cell:
        if term.kind == "recycling":
            return LiveFormula(f"-{self.inputs.lines.address(line, 'recycled')}", term.weight)
        if term.kind in ("factor", "leg") and mix_weights:
            return LiveFormula(mix_weights[term.entry], term.weight)
        return term.weight

    def _origin_cells(self, line: Line, term: TermResult) -> dict[str, LiveFormula]:
        """The parts of a term that are not fossil."""
        cells = {}
        if term.factor:
            scaled_quantity = self.sheet.product("quantity", "weight", "scale")
            for origin, part in self.inputs.factors.origin_parts[term.factor].items():
                cells[origin] = LiveFormula(f"{scaled_quantity}*({part.formula})", term.per_unit * part.value)
        origin_of_rest = origins.unsplit_origin(self.content, line, term)
        if origin_of_rest != "fossil":
            other_origins = [origin for origin in cells if origin != origin_of_rest]
            formula = "-".join(self.sheet.next_address(column) for column in ["footprint", *other_origins])
            deductions = [-cells[origin].value for origin in other_origins]
            cells[origin_of_rest] = LiveFormula(formula, add_up([term.footprint, *deductions]))
        return cells

    def _add_term(self, line: Line, term: TermResult, mix_weights: dict[int | None, str], is_flown: bool) -> int:
        content = self.content
        sheet = self.sheet
        process = content.process_of[line.id]
        cells = _quantity_cells(
            sheet, self.inputs.lines, line, quantity=term.quantity, factor_unit=term.unit, distance_km=term.distance_km
        )
        footprint = LiveFormula(sheet.product("quantity", "value", "weight", "scale"), term.footprint)
        if line.kind == "benefit":
            cells["benefit"] = footprint
        else:
            cells["footprint"] = footprint
            cells.update(self._origin_cells(line, term))
            if is_flown:
                cells["aircraft"] = LiveFormula(sheet.next_address("footprint"), term.footprint)
        return sheet.add(
            process=process.name,
            name=line.name,
            stage=content.stage_name(term.stage),
            factor=content.term_name(line, term),
            value=self._value(line, term),
            weight=self._weight(line, term, mix_weights),
            scale=self.inputs.processes.scales[process.id],
            stage_number=content.study.stages.index(term.stage) + 1,
            **cells,
        )


def _add_grid_mix_rows(sheet: Sheet, calculation: Calculation, line: Line) -> list[float]:
    """Counts a certified line at its grid factors, and takes off what it counts now. Returns each row's change."""
    content = calculation.content
    inputs = calculation.inputs
    process = content.process_of[line.id]
    scale = inputs.processes.scales[process.id]
    changes = []
    for key in line.grid_factor:
        factor_unit = content.study.factors[key].per
        factor = inputs.factors.value(key)
        quantity = factored_amount(line, factor_unit)
        change = quantity * factor.value * scale.value
        sheet.add(
            process=process.name,
            name=line.name,
            factor=content.factor_name(key),
            value=factor,
            scale=scale,
            footprint=LiveFormula(sheet.product("quantity", "value", "scale"), change),
            **_quantity_cells(sheet, inputs.lines, line, quantity=quantity, factor_unit=factor_unit),
        )
        changes.append(change)
    if rows := calculation.rows[line.id]:
        change = -content.result.lines[line.id].footprint
        deduction = LiveFormula(f"-SUM({calculation.sheet.span('footprint', rows[0], rows[-1])})", change)
        sheet.add(process=process.name, name=line.name, factor=_("Less what it adds to the total"), footprint=deduction)
        changes.append(change)
    return changes


def add_grid_mix_sheet(book: Any, calculation: Calculation, grid_mix_total: float) -> str:
    """Adds the sheet that swaps certified electricity for the grid's, and gives the formula of the difference."""
    content = calculation.content
    left_out = ("stage", "distance", "weight")
    columns = {key: column for key, column in _product_columns(content).items() if key not in left_out}
    sheet = Sheet(book, _("Grid mix"), columns)
    changes = []
    for line in content.certified:
        changes.extend(_add_grid_mix_rows(sheet, calculation, line))
    if any(line.supplier for line in content.certified):
        deductions = [-change for change in changes]
        remainder = add_up([grid_mix_total, -content.result.total, *deductions])
        sheet.add(factor=_("Change in the processes that supplied it, as cfpweb solved it"), footprint=remainder)
    return f"SUM({sheet.span('footprint')})"
