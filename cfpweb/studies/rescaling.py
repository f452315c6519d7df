"""A change of the functional unit, and the amounts that were entered for the old one."""

from dataclasses import dataclass
from sys import float_info

from django.db.models import Q

from cfpweb.engine.numbers import plain
from cfpweb.engine.units import ratio, same_quantity
from cfpweb.studies.documents import Document
from cfpweb.studies.editing import Edit
from cfpweb.studies.models import AWAITS_AMOUNT, Line, Study, UnitProcess
from cfpweb.studies.snapshots import Change, part_snapshot

_LONGEST_WORKING = 20_000


@dataclass(frozen=True)
class UnitChange:
    old: Document
    new: Document
    step: float  # How many of the old unit make one of the new.

    @property
    def multiple(self) -> float:
        """The new functional unit over the old."""
        return times(self.step, self.new["amount"] / self.old["amount"])


def times(value: float, multiple: float) -> float:
    """Without binary noise, and finite, so that it can be stored. The engine refuses what is too large."""
    return min(float(f"{value * multiple:.15g}"), float_info.max)


def kg_in_one(functional_unit: Document) -> float | None:
    """The mass of one of its units."""
    mass = functional_unit.get("conversion", {"amount": 1, "unit": functional_unit["unit"]})
    step = ratio(mass["unit"], "kg")
    return None if step is None else mass["amount"] * step


def _source_after(line: Line, multiple: float) -> Document | None:
    """Its cells still give the amount, by one more step."""
    if not line.source or line.amount is None:
        return None
    before = f"({line.source['working']})" if line.source.get("working") else plain(line.amount)
    working = f"{before} × {plain(multiple, 12)}"
    return line.source | {"working": working} if len(working) <= _LONGEST_WORKING else None


def _rescale_line(line: Line, change: UnitChange) -> None:
    multiple = change.multiple
    if multiple != 1:
        line.source = _source_after(line, multiple)
        line.months = {month: times(figure, multiple) for month, figure in line.months.items()}
        if line.amount is not None:
            line.amount = times(line.amount, multiple)
        if line.usage:  # More products draw more power, for the same hours and years.
            line.usage = line.usage | {"power_kw": times(line.usage["power_kw"], multiple)}
    _convert_previous_energy(line, change)


def _convert_previous_energy(line: Line, change: UnitChange) -> None:
    """Last period's energy is for one `per`, whatever the functional unit holds. Only a new kind of unit touches it."""
    old_unit = change.old["unit"]
    new_unit = change.new["unit"]
    if not line.previous or ratio(old_unit, new_unit) is not None:
        return
    per_in_old_unit = ratio(old_unit, line.previous["per"])
    if per_in_old_unit:
        amount = times(line.previous["amount"], per_in_old_unit * change.step)
        line.previous = line.previous | {"amount": amount, "per": new_unit}


def _give_output_a_conversion(process: UnitProcess, change: UnitChange) -> None:
    """An output in 台 needs a conversion once the functional unit is in kg."""
    output = process.output
    new_unit = change.new["unit"]
    if not process.totals or process.use != UnitProcess.Use.UNIT or "unit" not in output:
        return
    conversion = output.get("conversion", {"amount": 1, "unit": output["unit"]})
    if ratio(output["unit"], new_unit) or ratio(conversion["unit"], new_unit):
        return
    if "conversion" in output and process.drawn_by.exists():
        return  # A row may draw through it. The calculation says what is missing.
    in_old_unit = ratio(conversion["unit"], change.old["unit"])
    if in_old_unit:
        amount = times(conversion["amount"], in_old_unit / change.step)
        process.output = output | {"conversion": {"amount": amount, "unit": new_unit}}


def rescale(edit: Edit, unit_change: UnitChange) -> None:
    """Makes what was entered for the old functional unit hold for the new one."""
    changes = []
    for process in edit.study.processes.select_related("sheet"):
        before = part_snapshot(process)
        if process.demand:
            process.demand = process.demand | {"amount": times(process.demand["amount"], unit_change.multiple)}
        _give_output_a_conversion(process, unit_change)
        changes.append(Change(process, before, part_snapshot(process)))
    for line in edit.study.lines.filter(process__totals=False).select_related("process", "supplier"):
        before = part_snapshot(line)
        _rescale_line(line, unit_change)
        changes.append(Change(line, before, part_snapshot(line)))
    edit.save_changes(changes)


def tables_for_one_unit(study: Study, *, kept_in_a_copy: bool = False) -> list[str]:
    """Those with amounts for one functional unit. Totals follow that unit by themselves."""
    lines = study.lines.filter(process__totals=False).exclude(AWAITS_AMOUNT)
    if kept_in_a_copy:
        scenarios = [table.key for table in study.product_rule.tables if table.estimated]
        lines = lines.filter(Q(process__sheet__key__in=scenarios) | Q(usage__isnull=False))
    has_such_lines = Q(pk__in=lines.values("process"))
    has_stated_demand = Q(totals=True, use=UnitProcess.Use.STATED)
    keys = set(study.processes.filter(has_such_lines | has_stated_demand).values_list("sheet__key", flat=True))
    return [table.key for table in study.product_rule.tables if table.key in keys]


def unscaled_tables(study: Study, former_unit: Document) -> list[str]:
    """Those with amounts for one functional unit, if that is no longer as much as it was."""
    unit = study.functional_unit
    if same_quantity(former_unit["amount"], former_unit["unit"], unit["amount"], unit["unit"]):
        return []
    return tables_for_one_unit(study)
