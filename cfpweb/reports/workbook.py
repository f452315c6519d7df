"""The verifier's workbook: live formulas from what was entered to the total."""

import io
from typing import Any, NamedTuple

import xlsxwriter
from django.utils.translation import gettext as _
from xlsxwriter.utility import quote_sheetname, xl_rowcol_to_cell

from cfpweb.engine.result import TermResult
from cfpweb.engine.schema import Line, Process, needed_conversion
from cfpweb.engine.sources import reference
from cfpweb.engine.units import ratio
from cfpweb.language import local
from cfpweb.reports.content import Content, quality_text


class Live(NamedTuple):
    """A formula that we wrote, with the engine's value for readers that do not recalculate."""

    formula: str
    value: float


Cell = Live | str | float | None


class _Sheet:
    def __init__(self, book: Any, name: str, columns: list[tuple[str, int]]) -> None:
        self.sheet, self.name, self.next = book.add_worksheet(name), quote_sheetname(name), 1
        self.entered = book.add_format({"font_color": "#1F4FBF"})
        head = book.add_format({"bold": True, "bg_color": "#EAF2F0", "text_wrap": True, "valign": "top"})
        for n, (title, width) in enumerate(columns):
            self.sheet.set_column(n, n, width)
            self.sheet.write_string(0, n, title, head)
        self.sheet.freeze_panes(1, 0)

    def add(self, *cells: Cell) -> int:
        for n, cell in enumerate(cells):
            if isinstance(cell, Live):
                self.sheet.write_formula(self.next, n, f"={cell.formula}", None, cell.value)
            elif isinstance(cell, str):
                self.sheet.write_string(self.next, n, cell)  # Never write(), which takes "=…" for a formula.
            elif cell is not None:
                self.sheet.write_number(self.next, n, cell, self.entered)
        self.next += 1
        return self.next - 1

    def at(self, row: int, column: int) -> str:
        return f"{self.name}!{xl_rowcol_to_cell(row, column)}"

    def span(self, first: int, column: int) -> str:
        """From a row to the last one added."""
        return f"{self.at(first, column)}:{xl_rowcol_to_cell(max(first, self.next - 1), column)}"

    def here(self, column: int) -> str:
        """In the row about to be added."""
        return xl_rowcol_to_cell(self.next, column)


class _Writer:
    def __init__(self, content: Content, book: Any) -> None:
        self.content, self.result = content, content.result
        used = [content.study.factors[key] for key in content.result.factors]
        gwp = content.rule.gwp_set
        self.factor_gases = list(dict.fromkeys(gwp.name(gas) for factor in used for gas in factor.gases))
        self.summary = _Sheet(book, _("Summary"), [(_("Item"), 30), (_("Value"), 24), (_("Unit"), 20)])
        self.terms = _Sheet(book, _("Calculation"), [
            (_("Unit process"), 22), (_("Line"), 22), (_("Stage"), 16), (_("Emission factor"), 36), (_("Amount"), 12),
            (_("Conversion"), 12), (_("Distance (km)"), 10), (_("Unit ratio"), 12), (_("Quantity"), 14), (_("Unit"), 8),
            (_("kg CO₂e per unit"), 14), (_("Share or credit"), 12), (_("Scale"), 14), (content.unit, 14),
            (_("Benefits"), 14), (_("Stage no."), 8),
        ])  # fmt: skip
        self.lines = _Sheet(book, _("Activity data"), [
            (_("Unit process"), 22), (_("Line"), 22), (_("Amount"), 14), (_("Unit"), 8), (_("One unit equals"), 12),
            (_("Unit"), 8), (_("Rated power (kW)"), 10), (_("Hours a year"), 10), (_("Service life (years)"), 10),
            (_("Recycling rate"), 10), (_("Carbon fraction"), 10), (_("Part retained"), 10),
            (_("Source, type and year"), 32), (_("Note"), 40), (_("Made of"), 16), (_("Specification"), 16),
            (_("Part of"), 16), (_("File"), 24), (_("Worksheet"), 14), (_("Cells"), 18), (_("Working"), 40),
        ])  # fmt: skip
        lines = (line for key in content.result.processes for line in content.processes[key].lines)
        self.months = sorted({month for line in lines for month in line.months})
        if self.months:
            self.monthly = _Sheet(book, _("Monthly figures"), [
                (_("Unit process"), 22), (_("Line"), 22), (_("Unit"), 8), (_("Total"), 14),
                *((month, 11) for month in self.months),
            ])  # fmt: skip
        self.processes = _Sheet(book, _("Unit processes"), [
            (_("Unit process"), 26), (_("Output"), 14), (_("Unit"), 8), (_("Need"), 14), (_("Allocation share"), 14),
            (_("Scale"), 14), (_("Note"), 70),
        ])  # fmt: skip
        self.shares = _Sheet(book, _("Shares"), [(_("Process or line"), 26), (_("Name"), 26), (_("Value"), 14)])
        self.factors = _Sheet(book, _("Emission factors"), [
            (_("Emission factor"), 36), (_("Unit"), 8), (_("kg CO₂e per unit"), 14), (_("Given as CO₂e"), 14),
            (_("Calorific value (GJ)"), 12), (_("Carbon content (t C/GJ)"), 12), (_("Oxidation rate"), 12),
            *((f"{gas} (kg)", 12) for gas in self.factor_gases), (_("Source"), 80),
        ])  # fmt: skip
        potentials = _Sheet(book, "GWP", [(_("Gas"), 14), (f"GWP100 ({gwp.key})", 16)])
        direct = (gwp.name(line.gas) for line in content.lines.values() if line.gas)
        gases = dict.fromkeys([*self.factor_gases, *direct])
        self.gwp = {gas: potentials.at(potentials.add(gas, gwp.values[gas]), 1) for gas in gases}
        self.factor_cells = {key: self.factor(key) for key in content.result.factors}
        self.drawn_on = {line.supplier for line in content.lines.values()}

    def factor(self, key: str) -> str:
        factor, here = self.content.study.factors[key], self.factors.here
        masses = {self.content.rule.gwp_set.name(gas): mass for gas, mass in factor.gases.items()}
        parts = [here(3)] if factor.co2e is not None else []
        parts += [f"{here(4)}*{here(5)}*{here(6)}*44/12*1000"] if factor.fuel else []
        parts += [f"{here(n)}*{self.gwp[gas]}" for n, gas in enumerate(self.factor_gases, 7) if gas in masses]
        fuel = list(factor.fuel.model_dump().values()) if factor.fuel else [None] * 3
        value = Live("+".join(parts), self.result.factors[key].value)
        cells = [factor.per, value, factor.co2e, *fuel, *map(masses.get, self.factor_gases)]
        cells.append(local(reference(factor.citation)))
        return self.factors.at(self.factors.add(self.content.factor(key), *cells), 2)

    def share_formulas(self, owner: str, values: list[tuple[str, float]]) -> list[str]:
        rows = [self.shares.add(owner, name, value) for name, value in values]
        return [f"{self.shares.at(row, 2)}/SUM({self.shares.span(rows[0], 2)})" for row in rows]

    def process(self, process: Process) -> None:
        result, here, output = self.result.processes[process.id], self.processes.here, process.output
        share: Cell = 1
        if split := process.allocation:
            values = [(each.name, getattr(each, split.by)) for each in split.products]
            share = Live(self.share_formulas(process.name, values)[0], result.allocation_share)
        scale = Live(f"{here(3)}/{here(1)}*{here(4)}" if output else here(4), result.scale)
        note = _("Its need is a value that cfpweb solved; it does not follow changes here.") * (
            process.id in self.drawn_on
        )
        made: list[Cell] = [output.amount, output.unit] if output else [None, None]
        row = self.processes.add(process.name, *made, result.need, share, scale, note)
        for line in process.lines:
            self.line(process, line, Live(self.processes.at(row, 5), result.scale))

    def amount(self, process: Process, line: Line) -> Cell:
        amount, unit = line.quantity
        if line.usage:
            here = self.lines.here
            return Live(f"{here(6)}*{here(7)}*{here(8)}", amount)
        if line.months:
            here = self.monthly.here
            total = Live(f"SUM({here(4)}:{here(3 + len(self.months))})", amount)
            row = self.monthly.add(process.name, line.name, unit, total, *map(line.months.get, self.months))
            return Live(self.monthly.at(row, 3), amount)
        return amount

    def line(self, process: Process, line: Line, scale: Live) -> None:
        conversion, source = line.conversion, line.source
        row = self.lines.add(
            process.name,
            line.name,
            self.amount(process, line),
            line.quantity[1],
            *([conversion.amount, conversion.unit] if conversion else [None] * 2),
            *(line.usage.model_dump().values() if line.usage else [None] * 3),
            line.recycling.rate if line.recycling else None,
            line.carbon_fraction,
            line.retained,
            quality_text(line.quality),
            _("Excluded: %(reason)s") % {"reason": line.excluded} if line.excluded else line.note,
            line.material,
            line.specification,
            line.assembly,
            *([source.file, source.sheet, source.cells, source.working] if source else []),
        )
        if result := self.result.lines.get(line.id) or self.result.benefit_lines.get(line.id):
            mix = self.share_formulas(line.name, [(entry.name, entry.share) for entry in line.mix])
            for term in result.terms:
                weight = f"-{self.lines.at(row, 9)}" if term.kind == "recycling" else None
                weight = weight if term.entry is None else mix[term.entry]
                self.term(line, row, term, Live(weight, term.weight) if weight else term.weight, scale)

    def term(self, line: Line, row: int, term: TermResult, weight: Cell, scale: Live) -> None:
        content, here = self.content, self.terms.here
        amount, unit = line.quantity
        target = "kg" if term.kind == "leg" else term.unit
        conversion: Cell = 1
        if needed := needed_conversion(unit, line.conversion, target):
            conversion, unit = Live(self.lines.at(row, 4), needed.amount), needed.unit
        step = ratio(unit, target) or 0.0
        quantity = f"{here(4)}*{here(5)}*{here(7)}"
        if term.kind == "leg":
            step, quantity = step * (ratio("kg*km", term.unit) or 0.0), f"{quantity}*{here(6)}"
        stored = f"{self.lines.at(row, 10)}*{self.lines.at(row, 11)}*44/12"
        value = self.factor_cells[term.factor] if term.factor else self.gwp[term.gas] if term.gas else stored
        footprint = Live(f"{here(8)}*{here(10)}*{here(11)}*{here(12)}", term.footprint)
        self.terms.add(
            *(content.owners[line.id].name, line.name, content.stage(term.stage), content.term(line, term)),
            *(Live(self.lines.at(row, 2), amount), conversion, term.distance_km, step),
            *(Live(quantity, term.quantity), term.unit, Live(value, term.value), weight, scale),
            *((None, footprint) if line.kind == "benefit" else (footprint, None)),
            content.study.stages.index(term.stage) + 1,
        )

    def sum_up(self) -> None:
        content, result, summary = self.content, self.result, self.summary
        footprints = self.terms.span(1, 13)
        total = summary.add(_("Carbon footprint"), Live(f"SUM({footprints})", result.total), content.unit)
        benefits = summary.add(_("Benefits"), Live(f"SUM({self.terms.span(1, 14)})", result.benefits), content.unit)
        net = Live(f"{summary.at(total, 1)}-{summary.at(benefits, 1)}", result.net)
        summary.add(_("Net of benefits"), net, content.unit)
        for n, (key, stage) in enumerate(result.stages.items(), 1):
            formula = f"SUMIF({self.terms.span(1, 15)},{n},{footprints})"
            summary.add(content.stage(key), Live(formula, stage.footprint), content.unit)
        summary.add()
        summary.add(_("Product name"), content.study.product.name)
        summary.add(_("Manufacturer"), content.study.organization.name)
        summary.add(_("Functional unit"), content.functional_unit)
        summary.add(_("Standard"), content.standard)
        summary.add(local(content.rule.report.title), _("DRAFT") if result.draft else content.study.report.number)
        summary.add()
        summary.add(_("Blue figures are inputs; black ones are formulas."))
        summary.add(_("The needs of linked processes are given as solved values, not as formulas."))


def render_workbook(content: Content) -> bytes:
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        writer = _Writer(content, book)
        for key in content.result.processes:
            writer.process(content.processes[key])
        writer.sum_up()
    return buffer.getvalue()
