"""The product's mass, and what a form asks when the functional unit is changed."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

from crispy_forms.layout import Div
from django import forms
from django.utils.translation import gettext as _

from cfpweb.engine import schema
from cfpweb.engine.errors import Problem
from cfpweb.engine.numbers import plain
from cfpweb.engine.rules import Rule
from cfpweb.engine.units import ratio, same_quantity
from cfpweb.language import join
from cfpweb.studies import checking
from cfpweb.studies.documents import Document
from cfpweb.studies.forms.base import DocumentForm, LayoutItem, Panel, grid, wide
from cfpweb.studies.rescaling import UnitChange, kg_in_one, times
from cfpweb.web.fields import AmountField, NumberField, UnitField, select, tick

MASS = "functional_unit.conversion"
MASS_AMOUNT = f"{MASS}.amount"
MASS_UNIT = f"{MASS}.unit"

_USUAL_MASSES = "mg g kg t 克 千克 公斤 斤 吨 万吨"  # For the page. The server knows the others too.
_LARGEST_MULTIPLE = 1e15


def is_mass(unit: str) -> bool:
    return ratio(unit, "kg") is not None


def quantity_text(quantity: Document) -> str:
    return f"{plain(quantity['amount'])} {quantity['unit']}"


def mass_fields(form: DocumentForm, label: str, hint: str) -> Div:
    return grid(
        wide(form.add_recent(MASS_AMOUNT, AmountField(label, help_text=hint))),
        form.add_recent(MASS_UNIT, UnitField(_("Unit of mass"), help_text=_("g, kg or t"))),
    )


def hidden_for_a_mass(content: Div, rules: Iterable[Rule]) -> Div:
    keys = [rule.key for rule in rules if rule.unit and is_mass(rule.unit)]
    return Div(content, data_masses=_USUAL_MASSES, data_mass_rules=json.dumps(keys))


def read_mass(form: DocumentForm, functional_unit: Document) -> None:
    """Takes 38 kg in one box too. A unit alone is no mass."""
    mass = functional_unit.pop("conversion", {})
    if "amount" not in mass:
        return
    unit_in_amount = getattr(form.fields[MASS_AMOUNT], "unit", "")
    if unit_in_amount:
        mass.setdefault("unit", unit_in_amount)
        if ratio(unit_in_amount, mass["unit"]) != 1:
            form.add_error(MASS_UNIT, _("The amount has another unit. Keep only one."))
    functional_unit["conversion"] = mass


def mass_problems(functional_unit: Document) -> Iterator[Problem]:
    for key, cause in checking.format_problems(schema.FunctionalUnit, functional_unit):
        path = f"functional_unit.{key}" if key else MASS_UNIT
        yield path, cause


class UnitQuestions:
    """Its fields join a form only once the typed unit is known to raise them. None is answered in advance."""

    def __init__(self, form: DocumentForm, old: Document, tables: list[str], *, same_product: bool) -> None:
        """`tables` have amounts that were entered for the old unit."""
        self.form = form
        self.old = old
        self.tables = tables
        self.same_product = same_product
        self.asked: list[LayoutItem] = []
        self.change: UnitChange | None = None  # To be made after saving.

    def ask(self, name: str, field: forms.Field) -> Any:
        """Gives the answer, if the page has sent one."""
        self.asked.append(self.form.extra(name, field))
        try:
            return field.clean(self.form[name].data)
        except forms.ValidationError as error:
            self.form.add_error(name, error)
            return None

    def refuse(self, name: str, cause: str) -> None:
        if name not in self.form.errors:
            self.form.add_error(name, cause)

    def panel(self) -> Panel:
        return Panel(_("The functional unit changes"), *self.asked)

    def settle(self, new: Document, *, inherits_mass: bool) -> None:
        """With `inherits_mass`, the mass in `new` was entered for the old unit."""
        is_as_much = same_quantity(self.old["amount"], self.old["unit"], new["amount"], new["unit"])
        if inherits_mass:
            may_be_a_slip = not is_as_much and self.form.data.get("rescale") == "keep"
            self.carry_mass(new, may_be_a_slip=may_be_a_slip)
        if is_as_much:
            return
        step = self.step_to(new)
        if self.tables and not self.wants_rescaling(new, step):
            return
        if self.tables and step is None:
            step = self.typed_step(new)
        if step is not None:
            self.accept_change(UnitChange(self.old, new, step))

    def accept_change(self, change: UnitChange) -> None:
        if 1 / _LARGEST_MULTIPLE <= change.multiple <= _LARGEST_MULTIPLE:
            self.change = change
        elif self.tables:
            self.refuse("rescale", _("The two units are too far apart to rescale. Check them."))

    def carry_mass(self, new: Document, *, may_be_a_slip: bool) -> None:
        old_unit = self.old["unit"]
        new_unit = new["unit"]
        mass = new.pop("conversion", None)
        if mass is None:
            return
        step = ratio(new_unit, old_unit)
        if step == 1:
            new["conversion"] = mass
            return
        if is_mass(new_unit):
            return
        if step and not may_be_a_slip:
            new["conversion"] = mass | {"amount": times(mass["amount"], step)}
            return
        if not self.form.data.get(MASS_AMOUNT) or is_mass(old_unit):
            return  # The form did not state it, so there is nothing to confirm.
        words = {"old": old_unit, "new": new_unit, "mass": quantity_text(mass)}
        if self.ask("same_mass", tick(_("One %(new)s weighs %(mass)s too") % words)):
            new["conversion"] = mass
        else:
            cause = _(
                "%(mass)s was the mass of one %(old)s. Enter that of one %(new)s, clear it, or tick the box above."
            )
            self.refuse(MASS_AMOUNT, cause % words)

    def step_to(self, new: Document) -> float | None:
        """By the units themselves, or else by the mass of each."""
        step = ratio(new["unit"], self.old["unit"])
        if step:
            return step
        if not self.same_product:
            return None  # The old mass is not this product's.
        if self.form.data.get("unit_ratio"):
            return None  # It was asked for before a mass was typed, and what a person states stands.
        old_kg = kg_in_one(self.old)
        new_kg = kg_in_one(new)
        if not old_kg or not new_kg:
            return None
        return new_kg / old_kg

    def wants_rescaling(self, new: Document, step: float | None) -> bool:
        words = {"old": quantity_text(self.old), "new": quantity_text(new), "tables": join(self.tables)}
        if step is None:
            rescale = _("Rescale them to %(new)s, by the ratio below") % words
        else:
            words["multiple"] = plain(UnitChange(self.old, new, step).multiple, 7)
            rescale = _("Rescale them to %(new)s: multiply by %(multiple)s") % words
        options = [("rescale", rescale), ("keep", _("Keep them: they are for %(new)s, and %(old)s was a slip") % words)]
        label = _("Amounts for %(old)s are in table %(tables)s. What becomes of them?") % words
        hint = _("Totals for the period follow the new unit either way.")
        answer = self.ask("rescale", select(label, options, widget=forms.RadioSelect, help_text=hint))
        if not answer:
            self.refuse("rescale", _("Choose one, and save again."))
        return answer != "keep"

    def typed_step(self, new: Document) -> float | None:
        # People know what one 台 weighs, and not how many 台 make a kg.
        is_asked_in_reverse = is_mass(new["unit"])
        if is_asked_in_reverse:
            units = {"one": self.old["unit"], "many": new["unit"]}
        else:
            units = {"one": new["unit"], "many": self.old["unit"]}
        count = self.ask("unit_ratio", NumberField(_("One %(one)s is how many %(many)s?") % units))
        self.asked[-1] = grid(wide("unit_ratio"))
        if count is None or count <= 0:
            if self.form.data.get("rescale") == "rescale":
                self.refuse("unit_ratio", _("Enter a number above 0."))
            return None
        if is_mass(self.old["unit"]):
            new.setdefault("conversion", {"amount": float(count), "unit": self.old["unit"]})
        if is_asked_in_reverse:
            return float(1 / count)
        return float(count)
