"""The workbook's sheets of what was entered: lines, months, processes and their shares."""

from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from cfpweb.engine.schema import Allocation, Line, Process
from cfpweb.engine.vocabulary import SUPPLIES
from cfpweb.language import local, sentences
from cfpweb.reports.content import Content, quality_text
from cfpweb.reports.lines import remarks
from cfpweb.reports.workbook.sheet import Cell, LiveFormula, Sheet


def _months_of(lines: list[Line]) -> list[str]:
    months: set[str] = set()
    for line in lines:
        months.update(line.months)
    return sorted(months)


class LineSheet:
    def __init__(self, content: Content, book: Any) -> None:
        self.content = content
        columns = {
            "process": (_("Unit process"), 22),
            "name": (_("Line"), 22),
            "amount": (_("Amount"), 14),
            "unit": (_("Unit"), 8),
            "conversion": (_("One unit equals"), 12),
            "conversion_unit": (_("Unit"), 8),
            "content": (_("Content"), 10),
            "power_kw": (_("Rated power (kW)"), 10),
            "hours_per_year": (_("Hours a year"), 10),
            "years": (_("Service life (years)"), 10),
            "recycled": (_("Recycling rate"), 10),
            "carbon": (_("Carbon fraction"), 10),
            "retained": (_("Part retained"), 10),
            "supply": (_("Electricity supply"), 16),
            "remarks": (_("How it is counted"), 40),
            "quality": (_("Source, type and year"), 32),
            "note": (_("Note"), 40),
            "material": (_("Made of"), 16),
            "specification": (_("Specification"), 16),
            "assembly": (_("Part of"), 16),
            "file": (_("File"), 24),
            "sheet": (_("Worksheet"), 14),
            "cells": (_("Cells"), 18),
            "working": (_("Working"), 40),
        }
        self.sheet = Sheet(book, _("Activity data"), columns)
        lines: list[Line] = []
        for key in content.result.processes:
            lines.extend(content.processes[key].lines)
        self.months = _months_of(lines)
        if self.months:
            monthly_columns = {key: columns[key] for key in ("process", "name", "unit")}
            monthly_columns["total"] = (_("Total"), 14)
            for month in self.months:
                monthly_columns[month] = (month, 11)
            self.monthly = Sheet(book, _("Monthly figures"), monthly_columns)
        self.rows = {line.id: self._add(line) for line in lines}

    def address(self, line: Line, column: str) -> str:
        return self.sheet.address(self.rows[line.id], column)

    def _amount(self, line: Line) -> Cell:
        amount, _unit = line.quantity
        if line.usage:
            return LiveFormula(self.sheet.product("power_kw", "hours_per_year", "years"), amount)
        if line.months:
            row = self._add_monthly_row(line)
            return LiveFormula(self.monthly.address(row, "total"), amount)
        return amount

    def _add_monthly_row(self, line: Line) -> int:
        amount, unit = line.quantity
        first = self.monthly.next_address(self.months[0])
        last = self.monthly.next_address(self.months[-1])
        total = LiveFormula(f"SUM({first}:{last})", amount)
        process = self.content.process_of[line.id]
        return self.monthly.add(process=process.name, name=line.name, unit=unit, total=total, **line.months)

    def _add(self, line: Line) -> int:
        _amount, unit = line.quantity
        cells: dict[str, Cell] = {
            "process": self.content.process_of[line.id].name,
            "name": line.name,
            "amount": self._amount(line),
            "unit": unit,
            "content": line.content,
            "carbon": line.carbon_fraction,
            "retained": line.retained,
            "quality": quality_text(line.quality),
            "note": line.note,
            "material": line.material,
            "specification": line.specification,
            "assembly": line.assembly,
        }
        if line.conversion:
            cells |= {"conversion": line.conversion.amount, "conversion_unit": line.conversion.unit}
        if line.usage:
            cells |= line.usage.model_dump()
        if line.recycling:
            cells["recycled"] = line.recycling.rate
        if line.supply:
            cells["supply"] = local(SUPPLIES[line.supply])
        if line.excluded:
            cells["remarks"] = _("Excluded: %(reason)s") % {"reason": line.excluded}
        else:
            cells["remarks"] = sentences(remarks(self.content, line.id))
        if line.source:
            cells |= line.source.model_dump(exclude={"sha256"})
        return self.sheet.add(**cells)


class _ShareCells(NamedTuple):
    addresses: list[str]
    total: str  # The formula of their sum.


class ProcessSheet:
    def __init__(self, content: Content, book: Any) -> None:
        self.content = content
        columns = {
            "name": (_("Unit process"), 26),
            "output": (_("Output"), 14),
            "unit": (_("Unit"), 8),
            "need": (_("Need"), 14),
            "share": (_("Allocation share"), 14),
            "scale": (_("Scale"), 14),
            "note": (_("Note"), 70),
        }
        self.sheet = Sheet(book, _("Unit processes"), columns)
        share_columns = {"owner": (_("Process or line"), 26), "name": (_("Name"), 26), "value": (_("Value"), 14)}
        self.shares = Sheet(book, _("Shares"), share_columns)
        if any(result.co_products for result in content.result.processes.values()):
            co_product_columns = {
                "process": columns["name"],
                "name": (_("Product"), 26),
                "need": (_("Need (kg)"), 14),
                "made": (_("Mass (kg)"), 14),
                "share": columns["share"],
                "scale": (_("Part of the scale"), 14),
            }
            self.co_products = Sheet(book, _("Co-products drawn"), co_product_columns)
        self.suppliers = {line.supplier for line in content.lines.values()}
        self.scales = {key: self._add(content.processes[key]) for key in content.result.processes}

    def _add_shares(self, owner: str, values: list[tuple[str, float]]) -> _ShareCells:
        rows = [self.shares.add(owner=owner, name=name, value=value) for name, value in values]
        addresses = [self.shares.address(row, "value") for row in rows]
        return _ShareCells(addresses, total=f"SUM({self.shares.span('value', rows[0])})")

    def add_mix_weights(self, line: Line) -> dict[int | None, str]:
        """Lists a line's shares, and gives the formula of each weight by position in the mix; None is the rest."""
        if not line.mix:
            return {}
        shares = self._add_shares(line.name, [(entry.name, entry.share) for entry in line.mix])
        if line.rest == "own" and line.unlisted_share:
            weights: dict[int | None, str] = dict(enumerate(shares.addresses))
            weights[None] = f"1-{shares.total}"
            return weights
        return {n: f"{address}/{shares.total}" for n, address in enumerate(shares.addresses)}

    def _add_co_products(self, process: Process, allocation: Allocation, shares: _ShareCells) -> list[str]:
        """Gives the cells of what they add to the process's scale."""
        addresses = []
        for co_product in self.content.drawn_co_products(process.id):
            sheet = self.co_products  # It exists only where some are drawn.
            basis_value = shares.addresses[co_product.position]
            made: Cell = co_product.made_kg
            if allocation.by == "mass":
                made = LiveFormula(basis_value, co_product.made_kg)
            scale = f"{sheet.next_address('need')}/{sheet.next_address('made')}*{sheet.next_address('share')}"
            row = sheet.add(
                process=process.name,
                name=co_product.name,
                need=co_product.drawn_kg,
                made=made,
                share=LiveFormula(f"{basis_value}/{shares.total}", co_product.share),
                scale=LiveFormula(scale, co_product.scale),
            )
            addresses.append(sheet.address(row, "scale"))
        return addresses

    def _add(self, process: Process) -> LiveFormula:
        """Gives a reference to its scale."""
        sheet = self.sheet
        result = self.content.result.processes[process.id]
        cells: dict[str, Cell] = {"name": process.name, "need": result.need, "share": 1}
        scale = sheet.next_address("share")
        if output := process.output:
            cells |= {"output": output.amount, "unit": output.unit}
            scale = f"{sheet.next_address('need')}/{sheet.next_address('output')}*{scale}"
        if allocation := process.allocation:
            basis_values = [(product.name, getattr(product, allocation.by)) for product in allocation.products]
            shares = self._add_shares(process.name, basis_values)
            cells["share"] = LiveFormula(f"{shares.addresses[0]}/{shares.total}", result.allocation_share)
            scale = "+".join([scale, *self._add_co_products(process, allocation, shares)])
        if process.id in self.suppliers:
            cells["note"] = _("Its need is a value that cfpweb solved; it does not follow changes here.")
        row = sheet.add(**cells, scale=LiveFormula(scale, result.scale))
        return LiveFormula(sheet.address(row, "scale"), result.scale)
