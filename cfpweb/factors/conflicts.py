"""Someone who chooses a factor first sees what a colleague has done to the row since the page was opened."""

from django.utils.translation import gettext as _

from cfpweb.engine import schema
from cfpweb.engine.findings import digest
from cfpweb.engine.numbers import plain
from cfpweb.language import join, local
from cfpweb.studies.slots import Slot
from cfpweb.web.conflicts import ConflictCheck


def slot_version(slot: Slot) -> str:
    """Of what a choice replaces, and of what it was made for."""
    line = slot.line
    return digest([slot.keys, line.conversion or {}, line.name, line.particulars, line.flow, line.unit, slot.mode])


def _saved_row(slot: Slot) -> str:
    return " · ".join(part for part in (slot.line.name, slot.line.particulars, slot.label) if part)


def _saved_factors(slot: Slot) -> str:
    factors = slot.line.study.factors.filter(key__in=slot.keys)
    return join(local(schema.Factor.model_validate(factor.data).label) for factor in factors) or "—"


def _saved_conversion(slot: Slot) -> str:
    conversion = slot.line.conversion
    if not conversion:
        return "—"
    return f"{plain(conversion['amount'])} {conversion['unit']}"


class SlotConflictCheck(ConflictCheck):
    """For a form that puts `chosen_keys` and a conversion into a slot. Without a slot, it is the usual check."""

    slot: Slot | None
    chosen_keys: list[str]

    @property
    def version(self) -> str:
        if self.slot is None:
            return super().version
        return slot_version(self.slot)

    @property
    def conflicts(self) -> list[tuple[str, str]]:
        if self.slot is None or not self.is_overtaken:
            return super().conflicts
        conflicts = []
        if self.slot.keys != self.chosen_keys:
            conflicts.append((_("Row"), _saved_row(self.slot)))
            conflicts.append((_("Emission factor"), _saved_factors(self.slot)))
        if any(name.startswith("conversion.") for name in self.changed_data):
            conflicts.append((_("Conversion"), _saved_conversion(self.slot)))
        return conflicts
