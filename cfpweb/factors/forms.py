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
from cfpweb.engine.text import Text, say
from cfpweb.factors.library import DETAILS
from cfpweb.factors.models import LibraryFactor
from cfpweb.language import choices, local
from cfpweb.studies import checking, slots
from cfpweb.studies.documents import Document
from cfpweb.studies.dotted import put
from cfpweb.studies.forms.base import DocumentForm, Panel, grid, wide
from cfpweb.studies.forms.line import conversion_fields
from cfpweb.studies.models import Study, StudyFactor
from cfpweb.web.fields import NumberField, PercentField, TextField, UnitField, YearField, helper, select, tick


def unrated_notice(name: str) -> str:
    text = _("“%(name)s” is saved with no data quality, so it scores 1.0 of 5. Edit it to state source, type and year.")
    return text % {"name": name}


def _signed(label: str, hint: str = "") -> NumberField:
    field = NumberField(label, help_text=hint)
    del field.widget.attrs["inputmode"]  # A phone's number pad has no minus.
    return field


def _repetition(factor: schema.Factor, rule: Rule) -> tuple[str, Text] | None:
    """The field that seems to be counted twice, and the question to ask."""
    total = plain(factor_intensity(factor, rule.gwp_set).co2e, 4)
    if library.repeats_its_total(factor):
        return "co2e", say(
            "This looks like the total of the gases or fuel below, but they are added to it, which gives %(total)s. "
            "Keep only one of the two, or confirm that they are separate.",
            total=total,
        )
    if factor.fuel and any(rule.gwp_set.find(gas) == "CO2" and mass for gas, mass in factor.gases.items()):
        return "fuel.ncv_gj", say(
            "The fuel's properties give its CO2, and CO2 is listed by gas too, which gives %(total)s in all. "
            "Keep only one of the two, or confirm that they are separate.",
            total=total,
        )
    return None


class ConversionForm(DocumentForm):
    """Puts a factor in one of a line's slots, with the conversion that it may need."""

    def __init__(self, data: QueryDict | None, slot: slots.Slot, key: str, factor: schema.Factor, *, add: bool) -> None:
        super().__init__(data, slot.with_factors([*(slot.keys if add else []), key]), auto_id="pick-%s")
        self.line, self.factors = slot.line, checking.study_factors(slot.line.study) | {key: factor}
        self.helper = helper(grid(*map(wide, conversion_fields(self))))

    def problems(self, document: Document) -> Iterable[Problem]:
        return checking.line_problems(self.line.study, document, self.line.supplier, self.factors)


class _ValuesForm(DocumentForm):
    """The fields of a factor itself."""

    def __init__(self, data: QueryDict | None, factor: Document, rule: Rule) -> None:
        gases = [{"gas": gas, "mass": mass} for gas, mass in factor.get("gases", {}).items()]
        super().__init__(data, factor | {"gases": gases})
        self.rule, self.homes = rule, {"": "co2e"}
        self.saved_factor = checking.validate(schema.Factor, factor)[0]
        self.confirmation = Div()  # Empty until there is something to confirm.

    def lay_out(self, *own: Panel) -> None:
        """The form's own panels follow the first."""
        quality = self.group(
            "quality",
            source=select(_("Data source"), choices(words.FACTOR_SOURCES, _("Not stated"))),
            type=select(_("Data type"), choices(words.FACTOR_TYPES, _("Not stated"))),
            year=YearField(_("Data year")),
        )
        fuel = self.group(
            "fuel",
            ncv_gj=NumberField(_("Calorific value (GJ)"), help_text=_("For one unit of the fuel.")),
            carbon_t_per_gj=NumberField(_("Carbon content (t C/GJ)")),
            oxidation=PercentField(_("Oxidation rate")),
        )
        biogenic = self.add("fuel.biogenic", tick(_("Its CO₂ is biogenic, as from wood or biogas")), optional=True)
        origins = self.group(
            "origins",
            biogenic_emissions=NumberField(local(words.STATEMENTS["biogenic_emissions"])),
            biogenic_removals=_signed(local(words.STATEMENTS["biogenic_removals"]), _("Negative, such as -1.6.")),
            land_use_change=_signed(local(words.STATEMENTS["land_use_change"])),
        )
        unrated = _("With no source, type and year stated, the factor scores 1.0 of 5 for data quality.")
        spread = PercentField(
            _("Spread"), most=1000, help_text=_("Standard deviation ÷ mean. If blank, it follows the score.")
        )
        is_fuel = "fuel" in self.original
        properties = Panel(_("From a fuel's properties"), grid(*fuel), biogenic, closed=not self.has_any("fuel"))
        self.helper = helper(
            Panel(
                _("Emission factor"),
                grid(
                    self.add("name", TextField(_("Name"), required=True)),
                    self.add("co2e", _signed("kg CO₂e")),
                    self.add("per", UnitField(_("For one"), required=True, help_text=_("Mind kg and t."))),
                    self.add("scope", select(_("What it covers"), choices(words.SCOPES, _("Not stated")))),
                ),
                self.confirmation,
                self.add(
                    "citation",
                    TextField(
                        _("Source"),
                        required=True,
                        rows=2,
                        help_text=_("Publisher, document, year and table, or the supplier's report."),
                    ),
                ),
                grid(*quality),
                HTML(format_html('<p class="hint">{}</p>', unrated)),
            ),
            *([properties, *own] if is_fuel else own),
            Panel(
                _("Biogenic and land-use parts"),
                grid(*origins),
                hint=_("In kg CO₂e. They are parts of the CO₂e above, and the rest of it is fossil."),
                closed=not self.has_any("origins"),
            ),
            Panel(
                _("By gas"),
                self.repeat("gases", self.gas, _("Add a gas")),
                hint=_("These add to the CO₂e above. If that is already their total, leave them out."),
                closed=not self.has_any("gases"),
            ),
            *([] if is_fuel else [properties]),
            Panel(
                _("More"),
                grid(
                    self.add("name_en", TextField(_("English name"))),
                    self.add("category", select(_("Category"), choices(words.CATEGORIES, _("Not stated")))),
                    self.add(
                        "gwp_basis",
                        select(
                            _("IPCC report behind its CO₂e"),
                            [("", _("Not stated")), *((report, report) for report in library.IPCC_REPORTS)],
                        ),
                    ),
                    self.add("spread", spread),
                ),
                self.add("aircraft", tick(_("Air freight"))),
                closed=True,
            ),
        )

    def has_any(self, key: str) -> bool:
        """Saved or just typed, so that what a message speaks of is in sight."""
        is_typed = any(value for name, value in self.data.items() if name.startswith(f"{key}."))
        return is_typed or bool(self.original.get(key))

    def gas(self, path: str) -> Div:
        return grid(
            *self.group(path, gas=TextField(_("Greenhouse gas"), options="gases"), mass=NumberField(_("Mass (kg)")))
        )

    def merge(self) -> Document:
        document = super().merge()
        rows, gases = document["gases"], {}
        for n, row in enumerate(rows):
            place = self.moved[f"gases.{n}"]
            if missing := {"gas", "mass"} - row.keys():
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
        return list(checks.factor_problems(parsed, self.rule)) or self._unconfirmed_repetition(parsed)

    def _unconfirmed_repetition(self, factor: schema.Factor) -> list[Problem]:
        if self.saved_factor and library.same_values(self.saved_factor, factor):
            return []
        question = _repetition(factor, self.rule)
        if question is None:
            return []
        self.confirmation.append(self.extra("separate", tick(_("They are separate, and add up"))))
        return [] if self.data.get("separate") else [question]


class FactorForm(_ValuesForm):
    def __init__(self, data: QueryDict | None, factor: StudyFactor, slot: slots.Slot | None = None) -> None:
        conversion = {"conversion": slot.line.conversion} if slot and slot.line.conversion else {}
        super().__init__(data, factor.data | conversion, factor.study.product_rule)
        self.factor, self.slot = factor, slot
        self.line_document: Document = {}
        self.lay_out(
            *([Panel(_("The row's conversion"), grid(*conversion_fields(self)), closed=not conversion)] if slot else [])
        )

    def merge(self) -> Document:
        document = super().merge()
        conversion = document.pop("conversion", None)
        if self.slot:
            self.line_document = self.slot.with_factors([self.factor.key])
            put(self.line_document, "conversion", conversion)
        return document

    def problems(self, document: Document) -> Iterable[Problem]:
        if problems := list(super().problems(document)):
            yield from problems
            return
        study, key, parsed = self.factor.study, self.factor.key, schema.Factor.model_validate(document)
        if parsed.library and not library.same_values(parsed, schema.Factor.model_validate(self.factor.data)):
            del document["library"]
            if parsed.citation == self.original.get("citation"):
                yield "citation", say("The value is no longer the library's. Say where the new one comes from.")
        if self.slot:
            known = checking.study_factors(study) | {key: parsed}
            for place, cause in checking.line_problems(study, self.line_document, self.slot.line.supplier, known):
                yield (place if place.startswith("conversion") else "per"), cause
        yield from (("per", cause) for cause in slots.misfits(study, key, parsed))


class LibraryForm(_ValuesForm):
    def __init__(self, data: QueryDict | None, entry: LibraryFactor, user: User) -> None:
        super().__init__(data, entry.data, shipped_rule("general"))
        self.initial.update({name: getattr(entry, name) for name in DETAILS})
        studies = forms.ModelMultipleChoiceField(
            Study.objects.restrict(user).light(),
            label=_("Studies allowed to use it"),
            required=False,
            initial=entry.studies.all() if entry.pk else None,
        )

        def line(name: str, label: str, hint: str = "") -> str:
            return self.extra(name, TextField(label, max_length=40 if name == "region" else 1000, help_text=hint))

        self.lay_out(
            Panel(
                _("In the library"),
                grid(line("publisher", _("Publisher")), line("document", _("Document")), line("licence", _("Licence"))),
                grid(
                    line("region", _("Region"), _("CN for the mainland.")),
                    line("aliases", _("Aliases"), _("Parted by |.")),
                ),
                line("caution", _("Caution")),
                self.extra(
                    "has_proxy_aliases", tick(_("For a row named by one of its aliases, it is only a stand-in"))
                ),
                self.extra("verified", tick(_("Verified by a third party"))),
                self.extra(
                    "private", tick(_("Private to the studies below"), help_text=_("A supplier's data always is."))
                ),
                self.extra("studies", studies),
            )
        )

    @property
    def details(self) -> Document:
        details = {name: self.cleaned_data[name] for name in DETAILS}
        return details | {"private": details["private"] or self.cleaned_data["quality.source"] == "supplier"}
