"""Typing a factor, with its source."""

from collections.abc import Iterable

from crispy_forms.layout import Div
from django.http import QueryDict
from django.utils.translation import gettext as _

from cfpweb.engine import checks, library, schema
from cfpweb.engine import vocabulary as words
from cfpweb.engine.checks import Problem
from cfpweb.engine.text import say
from cfpweb.language import choices
from cfpweb.studies import checking, factors
from cfpweb.studies.documents import Document, line_document
from cfpweb.studies.dotted import put
from cfpweb.studies.forms.base import DocumentForm, Panel, grid
from cfpweb.studies.forms.line import conversion_fields
from cfpweb.studies.models import StudyFactor
from cfpweb.web.fields import NumberField, PercentField, TextField, UnitField, YearField, helper, select, tick

_REPORTS = ["AR6", "AR5", "AR4", "TAR", "SAR"]


class ConversionForm(DocumentForm):
    """Puts a factor in one of a line's slots, with the conversion that it may need."""

    def __init__(
        self, data: QueryDict | None, slot: factors.Slot, key: str, factor: schema.Factor, *, add: bool
    ) -> None:
        super().__init__(data, slot.with_factors([*(slot.keys if add else []), key]), auto_id="pick-%s")
        self.line, self.factors = slot.line, checking.study_factors(slot.line.study) | {key: factor}
        self.helper = helper(grid(*conversion_fields(self)))

    def problems(self, document: Document) -> Iterable[Problem]:
        return checking.line_problems(self.line.study, document, self.line.supplier, self.factors)


class FactorForm(DocumentForm):
    def __init__(self, data: QueryDict | None, factor: StudyFactor, slot: factors.Slot | None = None) -> None:
        gases = [{"gas": gas, "mass": mass} for gas, mass in factor.data.get("gases", {}).items()]
        conversion = {"conversion": slot.line.conversion} if slot and slot.line.conversion else {}
        super().__init__(data, factor.data | {"gases": gases} | conversion)
        self.factor, self.slot = factor, slot
        self.line_document: Document = {}
        self.homes = {"": "co2e"}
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
        spread = PercentField(
            _("Spread"), most=1000, help_text=_("Standard deviation ÷ mean. If blank, it follows the score.")
        )
        self.helper = helper(
            Panel(
                _("Emission factor"),
                grid(
                    self.add("name", TextField(_("Name"), required=True)),
                    self.add("co2e", NumberField("kg CO₂e")),
                    self.add("per", UnitField(_("For one"), required=True, help_text=_("Mind kg and t."))),
                    self.add("scope", select(_("What it covers"), choices(words.SCOPES, _("Not stated")))),
                ),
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
            ),
            *(
                [Panel(_("The row's conversion"), grid(*conversion_fields(self)), closed=not conversion)]
                if slot
                else []
            ),
            Panel(
                _("By gas"),
                self.repeat("gases", self.gas, _("Add a gas")),
                hint=_("These add to the CO₂e above."),
                closed=not gases,
            ),
            Panel(_("From a fuel's properties"), grid(*fuel), closed="fuel" not in factor.data),
            Panel(
                _("More"),
                grid(
                    self.add("name_en", TextField(_("English name"))),
                    self.add("category", select(_("Category"), choices(words.CATEGORIES, _("Not stated")))),
                    self.add(
                        "gwp_basis",
                        select(
                            _("IPCC report behind its CO₂e"),
                            [("", _("Not stated")), *zip(_REPORTS, _REPORTS, strict=True)],
                        ),
                    ),
                    self.add("spread", spread),
                ),
                self.add("aircraft", tick(_("Air freight"))),
                closed=True,
            ),
        )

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
        conversion = document.pop("conversion", None)
        if self.slot:
            self.line_document = self.slot.with_factors([self.factor.key])
            put(self.line_document, "conversion", conversion)
        return document

    def problems(self, document: Document) -> Iterable[Problem]:
        study, key = self.factor.study, self.factor.key
        parsed, problems = checking.validate(schema.Factor, document)
        yield from problems
        if parsed is None:
            return
        yield from checks.factor_problems(parsed, study.product_rule)
        if parsed.library and not library.holds(key, parsed):
            del document["library"]
            if parsed.citation == self.original.get("citation"):
                yield "citation", say("The value is no longer the library's. Say where the new one comes from.")
        known = checking.study_factors(study) | {key: parsed}
        if self.slot:
            for place, cause in checking.line_problems(study, self.line_document, self.slot.line.supplier, known):
                yield (place if place.startswith("conversion") else "per"), cause
        for line in factors.lines_using(study, key):
            for _place, cause in checking.line_problems(
                study, line_document(line, line.process.sheet), line.supplier, known
            ):
                yield "per", say("Row “%(name)s”: %(cause)s", name=line.name, cause=cause)
