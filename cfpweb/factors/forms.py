"""Typing a factor with its source, for a study or for the library."""

from collections.abc import Iterable

from crispy_forms.layout import HTML, Div
from django import forms
from django.http import QueryDict
from django.utils.html import format_html
from django.utils.translation import gettext as _

from cfpweb.accounts.models import User
from cfpweb.engine import checks, library, schema
from cfpweb.engine import vocabulary as words
from cfpweb.engine.errors import Problem
from cfpweb.engine.numbers import plain
from cfpweb.engine.rules import Rule, shipped_rule
from cfpweb.engine.terms import factor_intensity
from cfpweb.engine.text import say
from cfpweb.factors.conflicts import SlotConflictCheck
from cfpweb.factors.library import DETAILS
from cfpweb.factors.models import LibraryFactor
from cfpweb.language import choices, local
from cfpweb.studies import checking, slots
from cfpweb.studies.documents import Document
from cfpweb.studies.forms.base import DocumentForm, Panel, grid, wide
from cfpweb.studies.forms.line import conversion_fields
from cfpweb.studies.models import Study, StudyFactor
from cfpweb.web.dotted import put
from cfpweb.web.fields import NumberField, PercentField, TextField, UnitField, YearField, helper, select, tick


def unrated_notice(name: str) -> str:
    text = _("“%(name)s” is saved with no data quality, so it scores 1.0 of 5. Edit it to state source, type and year.")
    return text % {"name": name}


def _signed_field(label: str, hint: str = "") -> NumberField:
    field = NumberField(label, help_text=hint)
    del field.widget.attrs["inputmode"]  # A phone's number pad has no minus.
    return field


def _lists_co2(factor: schema.Factor, rule: Rule) -> bool:
    return any(rule.gwp_set.find(gas) == "CO2" and mass for gas, mass in factor.gases.items())


def _repetition(factor: schema.Factor, rule: Rule) -> Problem | None:
    """The field that seems to be counted twice, and the question to ask."""
    total = plain(factor_intensity(factor, rule.gwp_set).co2e, 4)
    if library.repeats_its_total(factor):
        return "co2e", say(
            "This looks like the total of the gases or fuel below, but they are added to it, which gives %(total)s. "
            "Keep only one of the two, or confirm that they are separate.",
            total=total,
        )
    if factor.fuel and _lists_co2(factor, rule):
        return "fuel.ncv_gj", say(
            "The fuel's properties give its CO2, and CO2 is listed by gas too, which gives %(total)s in all. "
            "Keep only one of the two, or confirm that they are separate.",
            total=total,
        )
    return None


class ConversionForm(SlotConflictCheck, DocumentForm):
    """Puts a factor in one of a line's slots, with the conversion that it may need."""

    def __init__(self, data: QueryDict | None, slot: slots.Slot, key: str, factor: schema.Factor, *, add: bool) -> None:
        self.slot = slot
        self.chosen_keys = [*slot.keys, key] if add else [key]
        super().__init__(data, slot.with_factors(self.chosen_keys), auto_id="pick-%s")
        self.line = slot.line
        self.factors = checking.study_factors(slot.line.study) | {key: factor}
        fields = grid(*map(wide, conversion_fields(self)))
        has_conversion = slot.line.conversion or self.data.get("conversion.amount")
        if slot.accepts_unit(factor.per) and not has_conversion:  # It is shown only for a conflict.
            fields = Div(fields, css_class="d-none")
        self.helper = helper(fields)

    def problems(self, document: Document) -> Iterable[Problem]:
        return checking.line_problems(self.line.study, document, self.line.supplier, self.factors)


class _ValuesForm(DocumentForm):
    """The fields of a factor itself."""

    def __init__(self, data: QueryDict | None, factor: Document, rule: Rule) -> None:
        gases = [{"gas": gas, "mass": mass} for gas, mass in factor.get("gases", {}).items()]
        super().__init__(data, factor | {"gases": gases})
        self.rule = rule
        self.field_for_key = {"": "co2e"}
        self.saved_factor, _problems = checking.validate(schema.Factor, factor)
        self.confirmation = Div()  # Empty until there is something to confirm.

    def lay_out(self, extra_panel: Panel | None) -> None:
        """The subclass's panel comes near the top, and so do a fuel's properties."""
        quality_fields = self.quality_fields()
        fuel_panel = self.fuel_panel()
        origins_panel = self.origins_panel()
        is_fuel = "fuel" in self.original
        panels = [self.main_panel(quality_fields)]
        if is_fuel:
            panels.append(fuel_panel)
        if extra_panel is not None:
            panels.append(extra_panel)
        panels += [origins_panel, self.gases_panel()]
        if not is_fuel:
            panels.append(fuel_panel)
        panels.append(self.more_panel())
        self.helper = helper(*panels)

    def quality_fields(self) -> list[str]:
        return self.group(
            "quality",
            source=select(_("Data source"), choices(words.FACTOR_SOURCES, _("Not stated"))),
            type=select(_("Data type"), choices(words.FACTOR_TYPES, _("Not stated"))),
            year=YearField(_("Data year")),
        )

    def main_panel(self, quality_fields: list[str]) -> Panel:
        citation_hint = _("Publisher, document, year and table, or the supplier's report.")
        unrated_hint = _("With no source, type and year stated, the factor scores 1.0 of 5 for data quality.")
        return Panel(
            _("Emission factor"),
            grid(
                self.add("name", TextField(_("Name"), required=True)),
                self.add("co2e", _signed_field("kg CO₂e")),
                self.add("per", UnitField(_("For one"), required=True, help_text=_("Mind kg and t."))),
                self.add("scope", select(_("What it covers"), choices(words.SCOPES, _("Not stated")))),
            ),
            self.confirmation,
            self.add("citation", TextField(_("Source"), required=True, rows=2, help_text=citation_hint)),
            grid(*quality_fields),
            HTML(format_html('<p class="hint">{}</p>', unrated_hint)),
        )

    def fuel_panel(self) -> Panel:
        fuel = self.group(
            "fuel",
            ncv_gj=NumberField(_("Calorific value (GJ)"), help_text=_("For one unit of the fuel.")),
            carbon_t_per_gj=NumberField(_("Carbon content (t C/GJ)")),
            oxidation=PercentField(_("Oxidation rate")),
        )
        biogenic = self.add("fuel.biogenic", tick(_("Its CO₂ is biogenic, as from wood or biogas")), optional=True)
        return Panel(_("From a fuel's properties"), grid(*fuel), biogenic, closed=not self.has_any("fuel"))

    def origins_panel(self) -> Panel:
        labels = words.STATEMENTS
        origins = self.group(
            "origins",
            biogenic_emissions=NumberField(local(labels["biogenic_emissions"])),
            biogenic_removals=_signed_field(local(labels["biogenic_removals"]), _("Negative, such as -1.6.")),
            land_use_change=_signed_field(local(labels["land_use_change"])),
        )
        return Panel(
            _("Biogenic and land-use parts"),
            grid(*origins),
            hint=_("In kg CO₂e. They are parts of the CO₂e above, and the rest of it is fossil."),
            closed=not self.has_any("origins"),
        )

    def gases_panel(self) -> Panel:
        return Panel(
            _("By gas"),
            self.repeat("gases", self.gas_row, _("Add a gas")),
            hint=_("These add to the CO₂e above. If that is already their total, leave them out."),
            closed=not self.has_any("gases"),
        )

    def more_panel(self) -> Panel:
        reports = [("", _("Not stated"))]
        reports += [(report, report) for report in library.IPCC_REPORTS]
        spread_hint = _("Standard deviation ÷ mean. If blank, it follows the score.")
        return Panel(
            _("More"),
            grid(
                self.add("name_en", TextField(_("English name"))),
                self.add("category", select(_("Category"), choices(words.CATEGORIES, _("Not stated")))),
                self.add("gwp_basis", select(_("IPCC report behind its CO₂e"), reports)),
                self.add("spread", PercentField(_("Spread"), most=1000, help_text=spread_hint)),
            ),
            self.add("aircraft", tick(_("Air freight"))),
            closed=True,
        )

    def has_any(self, key: str) -> bool:
        """Saved or just typed, so that what a message speaks of is in sight."""
        is_typed = any(value for name, value in self.data.items() if name.startswith(f"{key}."))
        return is_typed or bool(self.original.get(key))

    def gas_row(self, path: str) -> Div:
        names = self.group(path, gas=TextField(_("Greenhouse gas"), options="gases"), mass=NumberField(_("Mass (kg)")))
        return grid(*names)

    def merge(self) -> Document:
        document = super().merge()
        gases = {}
        for n, row in enumerate(document["gases"]):
            place = self.moved[f"gases.{n}"]
            missing = {"gas", "mass"} - row.keys()
            if missing:
                self.add_error(f"{place}.{missing.pop()}", _("This is required."))
            elif row["gas"] in gases:
                self.add_error(f"{place}.gas", _("This gas is listed twice."))
            else:
                gases[row["gas"]] = row["mass"]
        put(document, "gases", gases)
        return document

    def problems(self, document: Document) -> Iterable[Problem]:
        parsed, problems = checking.validate(schema.Factor, document)
        if parsed is None:
            return problems
        problems = list(checks.factor_problems(parsed, self.rule))
        if problems:
            return problems
        return self._unconfirmed_repetition(parsed)

    def _unconfirmed_repetition(self, factor: schema.Factor) -> list[Problem]:
        if self.saved_factor and library.same_values(self.saved_factor, factor):
            return []
        question = _repetition(factor, self.rule)
        if question is None:
            return []
        self.confirmation.append(self.extra("separate", tick(_("They are separate, and add up"))))
        if self.data.get("separate"):
            return []
        return [question]


class FactorForm(SlotConflictCheck, _ValuesForm):
    def __init__(self, data: QueryDict | None, factor: StudyFactor, slot: slots.Slot | None = None) -> None:
        document = dict(factor.data)
        if slot and slot.line.conversion:
            document["conversion"] = slot.line.conversion
        super().__init__(data, document, factor.study.product_rule)
        self.factor = factor
        self.slot = slot
        self.chosen_keys = [factor.key]
        self.line_document: Document = {}
        conversion_panel = None
        if slot:
            fields = conversion_fields(self)
            conversion_panel = Panel(_("The row's conversion"), grid(*fields), closed=not slot.line.conversion)
        self.lay_out(conversion_panel)

    def merge(self) -> Document:
        document = super().merge()
        conversion = document.pop("conversion", None)
        if self.slot:
            self.line_document = self.slot.with_factors(self.chosen_keys)
            put(self.line_document, "conversion", conversion)
        return document

    def problems(self, document: Document) -> Iterable[Problem]:
        problems = list(super().problems(document))
        if problems:
            yield from problems
            return
        parsed = schema.Factor.model_validate(document)
        if parsed.library and not library.same_values(parsed, schema.Factor.model_validate(self.factor.data)):
            del document["library"]
            if parsed.citation == self.original.get("citation"):
                yield "citation", say("The value is no longer the library's. Say where the new one comes from.")
        if self.slot:
            yield from self._line_problems(self.slot, parsed)
        for cause in slots.misfits(self.factor.study, self.factor.key, parsed):
            yield "per", cause

    def _line_problems(self, slot: slots.Slot, parsed: schema.Factor) -> Iterable[Problem]:
        study = self.factor.study
        factors = checking.study_factors(study) | {self.factor.key: parsed}
        for key, cause in checking.line_problems(study, self.line_document, slot.line.supplier, factors):
            field = key if key.startswith("conversion") else "per"
            yield field, cause


class LibraryForm(_ValuesForm):
    def __init__(self, data: QueryDict | None, entry: LibraryFactor, user: User) -> None:
        super().__init__(data, entry.data, shipped_rule("general"))
        self.initial.update({name: getattr(entry, name) for name in DETAILS})
        self.lay_out(self.library_panel(entry, user))

    def text_detail(self, name: str, label: str, hint: str = "", max_length: int = 1000) -> str:
        return self.extra(name, TextField(label, max_length=max_length, help_text=hint))

    def library_panel(self, entry: LibraryFactor, user: User) -> Panel:
        studies = forms.ModelMultipleChoiceField(
            Study.objects.restrict(user).light(),
            label=_("Studies allowed to use it"),
            required=False,
            initial=entry.studies.all() if entry.pk else None,
        )
        return Panel(
            _("In the library"),
            grid(
                self.text_detail("publisher", _("Publisher")),
                self.text_detail("document", _("Document")),
                self.text_detail("licence", _("Licence")),
            ),
            grid(
                self.text_detail("region", _("Region"), _("CN for the mainland."), max_length=40),
                self.text_detail("aliases", _("Aliases"), _("Parted by |.")),
            ),
            self.text_detail("caution", _("Caution")),
            self.extra("has_proxy_aliases", tick(_("For a row named by one of its aliases, it is only a stand-in"))),
            self.extra("verified", tick(_("Verified by a third party"))),
            self.extra("private", tick(_("Private to the studies below"), help_text=_("A supplier's data always is."))),
            self.extra("studies", studies),
        )

    @property
    def details(self) -> Document:
        details = {name: self.cleaned_data[name] for name in DETAILS}
        if self.cleaned_data["quality.source"] == "supplier":
            details["private"] = True
        return details
