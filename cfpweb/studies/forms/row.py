"""One row of a data-collection table: the standard's columns, with the rest under More."""

from collections.abc import Iterable
from secrets import token_hex

from crispy_forms.layout import Div, Field
from django.http import QueryDict
from django.utils.translation import gettext as _

from cfpweb.engine.checks import KINDS_OF_KEY
from cfpweb.engine.rules import Section, SuggestedRow
from cfpweb.engine.vocabulary import MODES
from cfpweb.language import choices, local
from cfpweb.studies import rows
from cfpweb.studies.documents import Document
from cfpweb.studies.forms.base import LayoutItem, grid
from cfpweb.studies.forms.line import MONTHS_HINT, LineForm, conversion_fields
from cfpweb.studies.models import Line, UnitProcess
from cfpweb.web.fields import NumberField, helper, select


class RowForm(LineForm):
    months_hint = MONTHS_HINT

    def __init__(
        self,
        data: QueryDict | None,
        line: Line,
        section: Section,
        processes: Iterable[UnitProcess],
        suggestion: SuggestedRow | None = None,
        *,
        by_month: bool = False,
    ) -> None:
        flows = rows.section_flows(line.process, section)
        super().__init__(data, line, flows, auto_id=f"row-{token_hex(4)}-%s")
        self.section = section
        self.columns = section.columns
        self.leg_stage = section.leg_stage
        if suggestion and suggestion.leg_stage:
            self.leg_stage = suggestion.leg_stage
        # One leg fits in a row. More, or a mix, belong to the full editor.
        self.one_leg = rows.fits_in_a_row(line)
        journey = self._saved_journey()
        self.initial.update(mode=journey.get("mode"), distance=journey.get("distance_km"))
        self.field_for_key = {"transport.0.distance_km": "distance", "route.distance_km": "distance"}
        cells = [
            Field(self.column(key, local(title)), wrapper_class=f"cell c-{key}")
            for key, title in section.columns.items()
        ]
        self.cells = helper(*cells)
        self.more = helper(*self.more_fields(processes))
        # A table may have hundreds of open rows, so a row gets its month boxes only when it needs them.
        self.months = None
        if by_month or line.months or any(name.startswith("months.") for name in self.data):
            self.months = helper(self.month_fields())

    def _saved_journey(self) -> Document:
        if not self.one_leg:
            return {}
        if self.line.transport:
            return self.line.transport[0]
        return self.line.route or {}

    def column(self, key: str, label: str = "") -> str:
        if key == "flow":
            return self.flow_field(label)
        if key == "mode":
            return self.extra(key, select(label or _("Transport mode"), choices(MODES, "…"), disabled=not self.one_leg))
        if key == "distance":
            return self.extra(key, NumberField(label or _("Distance (km)"), disabled=not self.one_leg))
        return self.simple_field(key, label)

    def _fields_without_column(self, *keys: str, kinds: Iterable[str] = ()) -> Div:
        """With `kinds`, it is empty unless the row can be of one of them."""
        if kinds and self.kinds.isdisjoint(kinds):
            return grid(kinds=kinds)
        names = [self.column(key) for key in keys if key not in self.columns]
        return grid(*names, kinds=kinds)

    def more_fields(self, processes: Iterable[UnitProcess]) -> list[LayoutItem]:
        layout = [self._fields_without_column("material", "specification"), grid(*self.quality_fields())]
        conversion_and_supplier = grid(*conversion_fields(self))
        if "material" in self.kinds or "energy" in self.kinds:
            conversion_and_supplier.extend(self.supplier_fields(processes))
        layout.append(conversion_and_supplier)
        layout += self.content_fields()
        layout += self.supply_fields()
        if "energy" in self.kinds:
            layout.append(self.usage_fields())
        layout.append(self._fields_without_column("gas", "origin", kinds=KINDS_OF_KEY["gas"]))
        layout += self.pollutant_fields()
        layout.append(self._fields_without_column("mode", "distance", kinds=["transport"]))
        layout.append(self._fields_without_column("carbon_fraction", "retained", kinds=["benefit"]))
        layout.append(self.column("note"))
        layout.append(self._fields_without_column("toxic", "filled"))
        return layout

    @property
    def more_has_errors(self) -> bool:
        field_names = [name for name in self.errors if not name.startswith(("__all__", "months."))]
        return any(name not in self.columns for name in field_names)

    def _sets_journey(self, kind: str) -> bool:
        if not self.one_leg or "mode" not in self.fields:
            return False
        return "mode" in self.columns or kind == "transport"

    def merge(self) -> Document:
        self.cleaned_data.setdefault("flow", self.flows[0])
        document = super().merge()
        if self.line.pk is None:
            rows.preset_stage(document, self.section)
        if self._sets_journey(document["kind"]):
            typed = self.cleaned_data
            for field, cause in rows.set_journey(document, typed["mode"], typed["distance"], self.leg_stage):
                self.add_error(field, local(cause))
        return document
