"""Puts one imported row's cells into a line, by the rules of a typed row."""

from collections.abc import Callable
from math import isclose

from cfpweb.engine import rules
from cfpweb.engine.layout import section_of
from cfpweb.engine.text import Text, say
from cfpweb.engine.units import dimension, is_unit
from cfpweb.sheets import choices
from cfpweb.sheets.files import SourceFile
from cfpweb.studies import rows
from cfpweb.studies.documents import Document, fill_line, line_document
from cfpweb.studies.models import Line
from cfpweb.tabular.asking import Remark
from cfpweb.tabular.kinds import ELECTRICITY, may_be_converted, supply_in_name
from cfpweb.tabular.rows import Row, digits
from cfpweb.web.dotted import put

# The column of a key that the engine may find fault with.
COLUMNS = {
    "conversion": ("per_amount", "unit"),
    "transport": ("distance",),
    "route": ("distance",),
    "quality": ("date",),
    "months": ("amount",),
}
_TEXT_KEYS = {"group", "place", "note", "gas", "material", "specification", "assembly"}
_LONGEST_TEXT = 20_000


def same_number(old: float | None, new: float | None) -> bool:
    """A spreadsheet keeps 15 digits."""
    if old is None or new is None:
        return old == new
    return isclose(old, new, rel_tol=1e-14)


def _keep_digits(old: float | None, new: float | None) -> float | None:
    return old if same_number(old, new) else new


def first_journey(line: Line) -> Document:
    """Its first transport leg, or else its route. Empty if it has neither."""
    if line.transport:
        return line.transport[0]
    return line.route or {}


def problem_remark(row: Row, field: str, cause: Text) -> Remark:
    """At the cell of the row that gave this field."""
    return row.remark(cause, *COLUMNS.get(field, (field,)))


def _source_document(row: Row, file: SourceFile) -> Document:
    working = row.working
    if row.corrections:
        working = f"{row.working or digits(row.value)} [{'; '.join(row.corrections)}]"
    cells = row.source_cells
    if len(cells) > _LONGEST_TEXT:
        cells = cells[: cells.rindex(",", 0, _LONGEST_TEXT - 3)] + ", …"
    parts = {
        "file": file.name,
        "sheet": row.block.grid.name[:200],
        "cells": cells,
        "working": working[:_LONGEST_TEXT],
        "sha256": file.sha256,
    }
    return {key: text for key, text in parts.items() if text}


class Filler:
    def __init__(self, row: Row, line: Line) -> None:
        self.row = row
        self.line = line
        self.problems: list[Remark] = []
        self.document: Document = line_document(line, line.process.sheet)

    def refuse(self, field: str, cause: Text) -> None:
        self.problems.append(problem_remark(self.row, field, cause))

    def read_choice(self, field: str, read: Callable[[str], str | None]) -> str:
        written = self.row.more.get(field)
        if not written:
            return ""
        choice = read(written)
        if choice:
            return choice
        is_mode_of_a_journey = field == "mode" and self.row.more.get("distance")
        if self.row.block.is_ours or is_mode_of_a_journey:
            self.refuse(field, say("“%(value)s” is not understood here. Use one of the form's choices.", value=written))
        else:  # A plant's own words, such as 电费发票 under 数据来源.
            self.row.notes.append(say("“%(value)s” is not one of the form's choices, and is not kept.", value=written))
        return ""

    def usage_gives_the_amount(self) -> bool:
        usage = self.line.usage
        if not usage or self.row.unit != "kWh":
            return False
        return same_number(usage["power_kw"] * usage["hours_per_year"] * usage["years"], self.row.amount)

    def fill_amount(self, file: SourceFile, months: dict[str, float]) -> None:
        """An amount that stays the same keeps the cells and the months that it came from."""
        if self.usage_gives_the_amount():
            return
        row = self.row
        line = self.line
        is_unchanged = same_number(line.amount, row.amount) and line.unit == row.unit
        has_new_months = bool(months) and months != line.months
        if not is_unchanged or has_new_months:
            self.document["source"] = _source_document(row, file)
            self.document["months"] = months
        if line.unit and line.unit != row.unit:
            self.document.pop("conversion", None)  # It said what one of the old unit equals.
        self.document.pop("usage", None)
        self.document["amount"] = _keep_digits(line.amount, row.amount)
        self.document["unit"] = row.unit

    def fill_texts(self) -> None:
        cells = self.row.more
        for key in cells.keys() & _TEXT_KEYS:
            if (cells[key] or "") != self.document.get(key, "").strip():
                put(self.document, key, cells[key])

    def fill_category(self) -> None:
        categories = self.line.study.product_rule.categories
        if "category" in self.row.more and categories:
            category = self.read_choice("category", lambda text: choices.category_of(text, categories.choices))
            put(self.document, "category", category)

    def fill_conversion(self) -> None:
        cells = self.row.more
        if "per_amount" not in cells and "per_unit" not in cells:
            return
        saved = self.line.conversion or {}
        given = {"amount": _keep_digits(saved.get("amount"), cells.get("per_amount")), "unit": cells.get("per_unit")}
        put(self.document, "conversion", {key: value for key, value in given.items() if value is not None})

    def fill_flow(self, flow: str) -> None:
        had_gas = "gas" in self.document
        rows.set_flow(self.document, flow, self.line.study.product_rule.gwp_set, former_name=self.line.name)
        if not had_gas and "gas" in self.document:
            self.check_proposed_gas()

    def check_proposed_gas(self) -> None:
        """It is withheld where the amount is not its mass. The row is then saved, and gets a finding."""
        gas = self.document["gas"]
        units = (self.row.unit, self.document.get("conversion", {}).get("unit", ""))
        has_a_mass = any(is_unit(unit) and dimension(unit) == "mass" for unit in units)
        if may_be_converted(self.row, gas):
            note = say("Its amount may be stated as CO₂e, nitrogen or carbon, so it is not taken as %(gas)s.", gas=gas)
        elif self.document["kind"] == "emission" and not has_a_mass:
            note = say(
                "It counts as zero until its mass is known. Afterwards give what one %(unit)s weighs, and set its "
                "gas to %(gas)s.",
                unit=self.row.unit,
                gas=gas,
            )
        else:
            return
        del self.document["gas"]
        self.row.notes.append(note)

    def fill_supply(self) -> None:
        """One that someone chose stands. One that came from the row's name follows it."""
        if self.line.supply in ("", supply_in_name(self.line.name)):
            put(self.document, "supply", supply_in_name(self.row.name))

    def fill_journey(self, leg_stage: str | None, fresh: bool) -> None:
        cells = self.row.more
        saved = first_journey(self.line)
        saved_mode = saved.get("mode", "")
        saved_distance = saved.get("distance_km")
        mode = self.read_choice("mode", choices.mode_of) if "mode" in cells else saved_mode
        distance = _keep_digits(saved_distance, cells.get("distance", saved_distance))
        if not rows.fits_in_a_row(self.line):
            if cells.get("distance") is not None:
                self.refuse("distance", say("This row has several legs or routes. Change them in the browser."))
            return
        if self.problems:
            return
        if fresh or mode != saved_mode or distance != saved_distance:
            for field, cause in rows.set_journey(self.document, mode, distance, leg_stage):
                self.refuse(field, cause)

    def fill_quality(self) -> None:
        cells = self.row.more
        quality = dict(self.line.quality or {})
        if "source" in cells:
            put(quality, "source", self.read_choice("source", choices.source_of))
        if "type" in cells:
            put(quality, "type", self.read_choice("type", choices.type_of))
        if "date" in cells:
            put(quality, "year", cells["date"].year if cells["date"] else None)
        if quality or self.line.quality is not None:
            self.line.quality = quality

    def fill(
        self,
        flow: str,
        *,
        fresh: bool,
        suggestion: rules.SuggestedRow | None,
        file: SourceFile,
        months: dict[str, float],
    ) -> None:
        """A fresh line is one that has no other source than this row."""
        line = self.line
        section = section_of(line.process.sheet.table, flow)
        if fresh or self.row.name != line.name.strip():
            self.document["name"] = self.row.name
        self.fill_amount(file, months)
        self.fill_texts()
        self.fill_category()
        self.fill_conversion()
        has_new_name_or_flow = fresh or self.document["name"] != line.name or flow != line.flow
        has_new_gas = self.document.get("gas", "") != line.gas
        if has_new_name_or_flow or has_new_gas or not self.row.block.is_ours:
            self.fill_flow(flow)
        if flow == ELECTRICITY and has_new_name_or_flow:
            self.fill_supply()
        if fresh:
            rows.preset_stage(self.document, section)
        leg_stage = section.leg_stage
        if suggestion and suggestion.leg_stage:
            leg_stage = suggestion.leg_stage
        self.fill_journey(leg_stage, fresh)
        self.fill_quality()
        fill_line(line, self.document)
