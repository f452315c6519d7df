"""One row of a data-collection table: the standard's columns, with the rest under More."""

from collections.abc import Iterable
from secrets import token_hex
from typing import Any

from crispy_forms.layout import Div, Field
from django.http import QueryDict
from django.utils.translation import gettext as _

from cfpweb.engine.checks import KINDS_OF_KEY
from cfpweb.engine.layout import OTHER
from cfpweb.engine.rules import Section, SuggestedRow
from cfpweb.engine.units import dimension
from cfpweb.engine.vocabulary import FLOW_KEYS, MODES
from cfpweb.language import choices, local
from cfpweb.studies.documents import Document
from cfpweb.studies.forms.base import grid
from cfpweb.studies.forms.line import LineForm, conversion_fields
from cfpweb.studies.models import Line, UnitProcess
from cfpweb.web.fields import NumberField, helper, select


def section_flows(process: UnitProcess, section: Section) -> list[str]:
    table = process.sheet.table
    return [flow for flow in section.flows if section is not OTHER or not table.section_for(flow)]


def new_line(
    process: UnitProcess, section: Section, suggestion: SuggestedRow | None, others: list[UnitProcess]
) -> Line:
    """Unsaved, with what the section and the suggested row preset."""
    line = Line(study=process.study, process=process)
    flows = section_flows(process, section)
    flow = (suggestion and suggestion.flow) or (flows[0] if len(flows) == 1 else "")
    line.kind, _colon, detail = flow.partition(":")
    if detail:
        setattr(line, FLOW_KEYS[line.kind], detail)
    if suggestion:
        line.name, line.group = local(suggestion.name), local(suggestion.group or "")
        for key in ("unit", "category", "gas", "origin", "stage"):
            setattr(line, key, getattr(suggestion, key) or "")
        line.supplier = next((p for p in others if p.sheet.key == suggestion.supplier and p.totals), None)
    return line


class RowForm(LineForm):
    def __init__(
        self,
        data: QueryDict | None,
        line: Line,
        section: Section,
        processes: Iterable[UnitProcess],
        suggestion: SuggestedRow | None = None,
    ) -> None:
        flows = section_flows(line.process, section)
        super().__init__(data, line, flows, auto_id=f"row-{token_hex(4)}-%s")
        self.section, self.columns = section, section.columns
        self.leg_stage = (suggestion and suggestion.leg_stage) or section.leg_stage
        # One leg fits in a row. More, or a mix, belong to the full editor.
        self.one_leg = len(line.transport) <= 1 and all(entry.get("transport") is None for entry in line.mix)
        journey = (line.transport[0] if line.transport else line.route or {}) if self.one_leg else {}
        self.initial.update(mode=journey.get("mode"), distance=journey.get("distance_km"))
        self.homes = {"transport.0.distance_km": "distance", "route.distance_km": "distance"}
        cells = [
            Field(self.column(key, local(title)), wrapper_class=f"cell c-{key}")
            for key, title in section.columns.items()
        ]
        self.cells = helper(*cells)
        self.more = helper(*self.more_fields(processes))

    def column(self, key: str, label: str = "") -> str:
        if key == "flow":
            return self.flow_field(label)
        if key == "mode":
            return self.extra(key, select(label or _("Transport mode"), choices(MODES, "…"), disabled=not self.one_leg))
        if key == "distance":
            return self.extra(key, NumberField(label or _("Distance (km)"), disabled=not self.one_leg))
        return self.simple_field(key, label)

    def more_fields(self, processes: Iterable[UnitProcess]) -> list[Any]:
        def others(*keys: str, kinds: Iterable[str] = ()) -> Div:
            wanted = not kinds or self.kinds.intersection(kinds)
            return grid(*(self.column(key) for key in keys if wanted and key not in self.columns), kinds=kinds)

        layout = [grid(*self.quality_fields())]
        supplier = [self.supplier_field(processes)] if self.kinds & {"material", "energy"} else []
        layout.append(grid(*conversion_fields(self), *supplier))
        if "energy" in self.kinds:
            layout.append(self.usage_fields())
        layout.append(others("gas", "origin", kinds=KINDS_OF_KEY["gas"]))
        layout.append(others("mode", "distance", kinds=["transport"]))
        layout.append(others("carbon_fraction", "retained", kinds=["benefit"]))
        return [*layout, self.column("note"), others("toxic", "filled")]

    @property
    def more_has_errors(self) -> bool:
        return any(name not in self.columns for name in self.errors if name != "__all__")

    def merge(self) -> Document:
        self.cleaned_data.setdefault("flow", self.flows[0])
        document = super().merge()
        if self.line.pk is None and self.section.stage and "from" not in document:
            document.setdefault("stage", self.section.stage)
        if self.one_leg and "mode" in self.fields and ("mode" in self.columns or document["kind"] == "transport"):
            self.set_journey(document)
        return document

    def set_journey(self, document: Document) -> None:
        """A mass gets a leg. Freight in t·km needs none, and keeps mode and distance as a description."""
        mode, distance = self.cleaned_data["mode"], self.cleaned_data["distance"]
        journey = {
            key: value for key, value in {"mode": mode or None, "distance_km": distance}.items() if value is not None
        }
        leg = (document.pop("transport", None) or [{"stage": self.leg_stage}])[0]
        had_route = document.pop("route", None) is not None
        if self.initial["mode"] not in (None, mode):  # A truck's factor must not stay on what now goes by air.
            (document if had_route else leg).pop("factor", None)
        hauls = document["kind"] == "transport"
        if hauls and dimension(document.get("unit", "kg")) == "freight":
            document["route"] = journey
        elif distance is not None:
            document["transport"] = [{key: leg[key] for key in ("stage", "factor") if leg.get(key)} | journey]
            if had_route:
                document.pop("factor", None)  # It was per t·km.
            if not mode and not leg.get("factor"):
                self.add_error("mode", _("Choose how it travels."))
        elif mode or (hauls and "factor" not in document):
            self.add_error("distance", _("Enter the distance."))
