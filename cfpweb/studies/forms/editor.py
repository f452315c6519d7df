"""Everything that a line can say, but its factors, on one page."""

from crispy_forms.layout import Div
from django import forms
from django.http import QueryDict
from django.utils.translation import gettext as _

from cfpweb.engine.checks import KINDS_OF_KEY
from cfpweb.engine.findings.entries import ROUNDED_SHARES
from cfpweb.engine.layout import section_of
from cfpweb.engine.numbers import percent
from cfpweb.engine.vocabulary import FLOWS, MODES, RESTS
from cfpweb.language import choices
from cfpweb.studies.documents import Document
from cfpweb.studies.forms.base import Panel, grid, wide
from cfpweb.studies.forms.line import MONTHS_HINT, LineForm, conversion_fields
from cfpweb.studies.models import Line
from cfpweb.web.dotted import dig
from cfpweb.web.fields import NumberField, PercentField, TextField, UnitField, helper, select, tick


class EditorForm(LineForm):
    def __init__(self, data: QueryDict | None, line: Line, *, consultant: bool) -> None:
        super().__init__(data, line, list(FLOWS))
        self.is_for_consultant = consultant
        self.stages = {key: stage.name for key, stage in self.rule.stages.items()}
        self.processes = {str(process.pk): process for process in self.study.processes.select_related("sheet")}
        route_panel = self.route_panel()
        panels = [
            self.amount_panel(),
            *self.month_panels(),
            self.source_panel(),
            self.legs_panel(),
            route_panel,
            self.mix_panel(),
        ]
        if self.rule.recycling_credit:
            panels.append(self.recycling_panel())
        if consultant:
            panels += self.consultant_panels()
        self.helper = helper(*panels)

    def amount_panel(self) -> Panel:
        field = self.simple_field
        return Panel(
            _("What and how much"),
            grid(field("name"), self.flow_field(_("Kind")), field("amount"), field("unit")),
            grid(field("material"), field("specification"), field("assembly")),
            grid(*conversion_fields(self), *self.supplier_fields(self.processes.values())),
            *self.content_fields(),
            *self.supply_fields(),
            self.usage_fields(),
            grid(field("gas"), field("origin"), kinds=KINDS_OF_KEY["gas"]),
            *self.pollutant_fields(),
            grid(field("carbon_fraction"), field("retained"), kinds=["benefit"]),
            self.grouping_fields(),
            hint=self.amount_caution,
        )

    def grouping_fields(self) -> Div:
        names = [self.simple_field("place"), self.simple_field("group")]
        if self.rule.categories:
            names.append(self.simple_field("category"))
        return grid(*names)

    def source_panel(self) -> Panel:
        return Panel(
            _("Where the figure comes from"),
            grid(*self.quality_fields()),
            self.simple_field("note"),
            grid(self.simple_field("toxic"), self.simple_field("filled")),
        )

    def legs_panel(self) -> Panel:
        return Panel(
            _("Transport legs"),
            self.repeat("transport", self.leg_fields, _("Add a leg")),
            hint=_("Each leg carries the row's whole mass. Clear a leg's fields to remove it."),
        )

    def route_panel(self) -> Panel:
        names = self.group(
            "route", mode=select(_("Transport mode"), choices(MODES, "…")), distance_km=NumberField(_("Distance (km)"))
        )
        return Panel(_("Route of freight entered as t*km"), grid(*names), closed=not self.line.route, kinds="transport")

    def mix_panel(self) -> Panel:
        return Panel(
            _("Several suppliers or routes"),
            self.repeat("mix", self.mix_entry_fields, _("Add a supplier or route")),
            self.rest_field(),
            hint=_("They are averaged by share. One with no legs of its own takes those above."),
            closed=not self.line.mix,
        )

    def recycling_panel(self) -> Panel:
        names = self.group("recycling", rate=PercentField(_("Recycling rate")))
        hint = _("The consultant then chooses the factor of the material that it replaces.")
        return Panel(_("Recycling credit"), grid(*names), hint=hint, kinds="waste")

    def month_panels(self) -> list[Panel]:
        """A year's bills must not be added up where amounts are for one functional unit."""
        if not (self.line.process.totals or self.line.months):
            return []
        return [Panel(_("Monthly figures"), self.month_fields(), hint=str(MONTHS_HINT), closed=not self.line.months)]

    def consultant_panels(self) -> list[Panel]:
        process_names = [(pk, f"{process.sheet.key} {process.name}") for pk, process in self.processes.items()]
        process_field = select(_("Unit process"), process_names, required=True, initial=str(self.line.process_id))
        previous = self.group(
            "previous",
            amount=NumberField(_("Amount")),
            unit=UnitField(_("Unit")),
            per=UnitField(_("For one unit of output")),
        )
        spread = PercentField(
            _("Spread"), most=1000, help_text=_("Standard deviation ÷ mean. If blank, it follows the score.")
        )
        return [
            Panel(
                _("For the consultant"),
                grid(
                    self.extra("process", process_field),
                    self.add("stage", select(_("Stage"), choices(self.stages, _("That of its process")))),
                    self.add("spread", spread),
                ),
                self.exclusion_field(),
            ),
            Panel(
                _("Energy in the previous period"),
                grid(*previous),
                hint=_("Taken from the product's previous study, where that has a row of this name."),
                closed=not self.line.previous,
                kinds="energy",
            ),
        ]

    def leg_fields(self, path: str) -> Div:
        fields: dict[str, forms.Field] = {
            "mode": select(_("Transport mode"), choices(MODES, "…")),
            "distance_km": NumberField(_("Distance (km)")),
        }
        if self.is_for_consultant:
            blank_label = _("That of its row") if dig(self.original, path) else _("As the table presets")
            fields["stage"] = select(_("Stage"), choices(self.stages, blank_label))
        return grid(*self.group(path, **fields))

    def mix_entry_fields(self, path: str) -> Div:
        names = self.group(path, name=TextField(_("Supplier or route")), share=PercentField(_("Share")))
        local = tick(_("Needs no transport"), initial=dig(self.original, f"{path}.transport") == [])
        return Div(
            grid(*names, self.extra(f"{path}.local", local)),
            self.repeat(f"{path}.transport", self.leg_fields, _("Add a leg"), spare=2),
        )

    def rest_field(self) -> Div:
        hint = _(
            "Like those listed: they are a sample, and are scaled up to 100%. The row's own: they are exceptions, "
            "such as 30% recycled material."
        )
        initial = "sample" if self.line.flow in self.rule.sampled else None
        label = _("The shares are under 100%. What is the rest?")
        rest = select(label, choices(RESTS, "…"), initial=initial, help_text=hint)
        return Div(grid(wide(self.add_recent("rest", rest))), data_rest="")

    def settle_rest(self, document: Document) -> None:
        shares = [entry.get("share") for entry in document.get("mix", [])]
        has_rest = None not in shares and 0 < sum(shares) < 1 - 1e-9
        if not has_rest:
            document.pop("rest", None)
            return
        if self.cleaned_data["flow"] in self.rule.sampled:
            if document.get("rest") == "sample" and self.original.get("rest") != "sample":
                del document["rest"]  # The standard says so already.
            return
        listed_share = sum(shares)
        if "rest" in document or 1 - listed_share <= ROUNDED_SHARES:
            return
        is_as_saved = shares == [entry["share"] for entry in self.line.mix]
        if self.omits("rest") and is_as_saved:
            return  # An older script may still change the row's other fields.
        cause = _("The shares add up to %(share)s. Say what the other %(rest)s is.")
        self.add_error("rest", cause % {"share": percent(listed_share), "rest": percent(1 - listed_share)})

    def settle_mix_transport(self, document: Document) -> None:
        """An empty list says that an entry needs no transport. Without one, it takes the row's legs."""
        for position, entry in enumerate(document.get("mix", [])):
            form_path = self.moved[f"mix.{position}"]
            if not entry["transport"] and not self.cleaned_data[f"{form_path}.local"]:
                del entry["transport"]

    def settle_legs(self, document: Document) -> None:
        preset_stage = section_of(self.line.process.sheet.table, self.cleaned_data["flow"]).leg_stage
        for path, form_path in self.moved.items():
            parent = path.rpartition(".")[0]
            is_leg = parent == "transport" or parent.endswith(".transport")
            if not is_leg:
                continue
            leg = dig(document, path)
            saved_leg = dig(self.original, form_path)
            if saved_leg is None and preset_stage:
                leg.setdefault("stage", preset_stage)
            elif saved_leg and saved_leg.get("mode") not in (None, leg.get("mode")):
                leg.pop("factor", None)  # A truck's factor must not stay on what now goes by air.

    def merge(self) -> Document:
        document = super().merge()
        self.settle_rest(document)
        self.settle_mix_transport(document)
        self.settle_legs(document)
        saved_mode = dig(self.original, "route.mode")
        if saved_mode is not None and saved_mode != dig(document, "route.mode"):
            document.pop("factor", None)
        return document

    def filled_line(self) -> Line:
        line = super().filled_line()
        if not self.is_for_consultant:
            return line
        process = self.processes[self.cleaned_data["process"]]
        if process.pk == line.process_id:
            return line
        if line.quality is not None and process.sheet.default_quality != line.process.sheet.default_quality:
            line.quality = line.process.sheet.default_quality | line.quality  # Moving it changes no score.
        line.process = process
        return line
