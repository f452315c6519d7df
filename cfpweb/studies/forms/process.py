"""A table's header, a process's output, and the consultant's settings for a process."""

from collections.abc import Iterable
from copy import copy
from datetime import date

from crispy_forms.bootstrap import InlineRadios
from crispy_forms.layout import Div
from django import forms
from django.http import QueryDict
from django.utils.translation import gettext as _

from cfpweb.engine import schema
from cfpweb.engine import vocabulary as words
from cfpweb.engine.errors import Problem
from cfpweb.engine.text import say
from cfpweb.language import choices, local
from cfpweb.studies import allocation, checking
from cfpweb.studies.documents import Document, header_document, scope_document
from cfpweb.studies.forms.allocation import AllocationFields
from cfpweb.studies.forms.base import DocumentForm, Panel, grid, wide
from cfpweb.studies.forms.line import conversion_fields
from cfpweb.studies.forms.unit import is_mass, mass_fields, mass_problems, read_mass
from cfpweb.studies.models import AWAITS_CHOICE, Sheet, UnitProcess
from cfpweb.web.fields import DayField, NumberField, TextField, UnitField, YearField, helper, select, tick


class HeaderForm(DocumentForm):
    def __init__(self, data: QueryDict | None, sheet: Sheet) -> None:
        self.sheet = sheet
        self.study_period = scope_document(sheet.study)["period"]
        super().__init__(data, {"period": self.study_period} | header_document(sheet))
        self.field_for_key = {"period": "period.end"}
        source_hint = _("On site: your own plant's records.")
        source = select(_("Default data source"), choices(words.LINE_SOURCES), required=True, help_text=source_hint)
        type_hint = _("Measured: from meters, bills or ledgers.")
        data_type = select(_("Default data type"), choices(words.LINE_TYPES), required=True, help_text=type_hint)
        self.helper = helper(
            grid(
                self.add("prepared_by", TextField(_("Prepared by"))),
                self.add("prepared_on", DayField(_("Prepared on"))),
                *self.group("period", start=DayField(_("Period from")), end=DayField(_("Period to"))),
            ),
            grid(
                self.add("default_quality.source", source),
                self.add("default_quality.type", data_type),
                self.add("default_quality.year", YearField(_("Default data year"), required=True)),
                self.extra("done", tick(_("Nothing more to enter in this table"), initial=sheet.done)),
            ),
        )

    def problems(self, document: Document) -> Iterable[Problem]:
        return checking.format_problems(schema.TableHeader, document)

    def filled_sheet(self) -> Sheet:
        sheet = self.sheet
        sheet.done = self.cleaned_data["done"]
        sheet.prepared_by = self.document.get("prepared_by", "")
        sheet.default_quality = self.document["default_quality"]
        prepared_on = self.document.get("prepared_on")
        sheet.prepared_on = date.fromisoformat(prepared_on) if prepared_on else None
        period = self.document.get("period")
        sheet.period = None if period == self.study_period else period
        return sheet


class OutputForm(DocumentForm):
    def __init__(self, data: QueryDict | None, process: UnitProcess) -> None:
        self.process = process
        study = process.study
        document = {"output": process.output, "functional_unit": study.functional_unit}
        super().__init__(data, document, auto_id=f"output-{process.pk}-%s")
        output_fields = self._output_fields()
        self.helper = helper(self._basis_field(), output_fields)
        unit = study.functional_unit["unit"]
        self.asks_mass = not is_mass(unit) and process.pk == study.main_process_id
        if self.asks_mass:
            label = _("Mass of one %(unit)s, without packaging") % {"unit": unit}
            self.helper.layout.append(mass_fields(self, label, _("It is used to catch slips in the amounts.")))

    def _basis_field(self) -> InlineRadios:
        bases = [
            ("totals", _("Totals for the period")),
            ("unit", _("For one functional unit (%(unit)s)") % {"unit": self.process.study.unit_text}),
        ]
        initial = "totals" if self.process.totals else "unit"
        basis = select(_("The amounts below are"), bases, required=True, initial=initial, widget=forms.RadioSelect)
        basis.help_text = _(
            "Bills usually give totals. The functional unit is the amount of product that the footprint is for."
        )
        return InlineRadios(self.extra("basis", basis))

    def _output_fields(self) -> Div:
        amount = NumberField(_("Quantity produced"))
        if self.process.allocation:
            amount.label = _("Output of this product alone")
            amount.help_text = _("Not the plant's total: the allocation already takes the other products out.")
        quantity = grid(
            self.add("output.name", TextField(_("Product name"))),
            self.add("output.amount", amount),
            self.add("output.unit", UnitField(_("Unit"))),
        )
        conversion = Panel(
            _("Unit conversion"),
            grid(*conversion_fields(self, "output.conversion")),
            closed="conversion" not in self.process.output,
        )
        return Div(quantity, conversion, css_class="output-fields")

    @property
    def outcome(self) -> allocation.Outcome:
        return allocation.outcome(self.process)

    def merge(self) -> Document:
        document = super().merge()
        if self.asks_mass:
            read_mass(self, document["functional_unit"])
        return document

    @property
    def mass(self) -> Document | None:
        return self.document["functional_unit"].get("conversion")

    def filled_process(self) -> UnitProcess:
        process = copy(self.process)
        process.totals = self.cleaned_data["basis"] == "totals"
        process.output = self.document["output"]
        return process

    def problems(self, document: Document) -> Iterable[Problem]:
        process = self.filled_process()
        if not process.totals:
            row = process.drawn_by.first()
            if row:
                yield "basis", say("The row “%(name)s” draws on this output, so the output is needed.", name=row.name)
        if process.totals and "amount" in process.output and "unit" not in process.output:
            yield "output.unit", say("This is required.")
        process.allocation = None  # Its figures may still be awaited, and are not this form's.
        yield from checking.process_problems(process)
        yield from mass_problems(document["functional_unit"])


class ProcessForm(DocumentForm):
    KEYS = ("name", "stage", "description", "demand", "allocation", "excluded")

    def __init__(self, data: QueryDict | None, process: UnitProcess) -> None:
        super().__init__(data, {key: getattr(process, key) for key in self.KEYS if getattr(process, key)})
        self.process = process
        self.field_for_key = {"output.conversion": "use", "allocation.products": "allocation.by"}
        self.optional.append("allocation")
        self.allocation_fields = AllocationFields(self, process)
        self.helper = helper(
            self._process_panel(),
            self._demand_panel(),
            self.allocation_fields.panel(),
            Panel(_("Cut-off"), self.exclusion_field(), closed=not process.excluded),
        )

    def _process_panel(self) -> Panel:
        rule = self.process.study.product_rule
        stages = choices({key: stage.name for key, stage in rule.stages.items()})
        tables = [(table.key, f"{table.key} {local(table.title)}") for table in rule.tables]
        return Panel(
            _("Unit process"),
            grid(
                self.add("name", TextField(_("Name"), required=True)),
                self.add("stage", select(_("Stage"), stages, required=True)),
                wide(self.extra("table", select(_("Table"), tables, required=True, initial=self.process.sheet.key))),
            ),
            self.add("description", TextField(_("Description"), rows=2)),
        )

    def _demand_panel(self) -> Panel:
        uses = [
            ("unit", _("It is the product: one functional unit of it")),
            ("linked", _("Only what other processes' rows draw")),
            ("stated", _("The amount given here")),
        ]
        return Panel(
            _("How much of its output the product needs"),
            grid(
                wide(self.extra("use", select(_("Demand"), uses, required=True, initial=self.process.use))),
                *self.group("demand", amount=NumberField(_("Amount")), unit=UnitField(_("Unit"))),
            ),
            hint=_("This applies when its amounts are totals for the period."),
        )

    def merge(self) -> Document:
        document = super().merge()
        document.get("allocation", {}).pop(AWAITS_CHOICE, None)
        if self.process.allocation and not self.cleaned_data["allocation.by"]:
            document.pop("allocation", None)  # “No allocation” was chosen. The history keeps its figures.
        return document

    @property
    def products(self) -> list[Document]:
        """As typed, in the form's order."""
        return list(self.document.get("allocation", {}).get("products", []))

    @property
    def renamed(self) -> dict[str, str]:
        return self.allocation_fields.renamed(self.products)

    @property
    def changes_product(self) -> bool:
        """Whether its output is now taken for another of the products."""
        saved_products = self.process.products
        new_products = self.filled_process().products
        if not saved_products or not new_products:
            return False
        former_name = saved_products[0]["name"].strip()
        return bool(self.renamed.get(former_name, former_name) != new_products[0]["name"])

    @property
    def outcome(self) -> allocation.Outcome:
        if self.is_valid():
            return allocation.outcome(self.filled_process())
        if self.is_bound or self.process.awaits_choice:
            return allocation.Outcome()
        return allocation.outcome(self.process)

    def clean(self) -> None:
        super().clean()
        if self.errors:
            return
        if self.products and self.allocation_fields.studied_position(self.products) is None:
            self.add_error("studied", _("Mark which of these products is this one."))
            return
        saved_products = self.process.products
        former_first = saved_products[0]["name"].strip() if saved_products else ""
        for cause in allocation.drawing_problems(self.filled_process(), self.renamed, former_first):
            self.add_error("allocation.by", local(cause))

    def _typed_process(self) -> UnitProcess:
        """With its products in the form's order, so that a problem finds its field."""
        process = copy(self.process)
        blank = UnitProcess()
        for key in self.KEYS:
            setattr(process, key, self.document.get(key, getattr(blank, key)))
        process.use = self.cleaned_data["use"]
        process.sheet = process.study.sheets.get(key=self.cleaned_data["table"])
        return process

    def filled_process(self) -> UnitProcess:
        process = self._typed_process()
        if not process.allocation:
            return process
        position = self.allocation_fields.studied_position(self.products)
        if position:
            process.allocation = allocation.with_first(process.allocation, position)
        return process

    def problems(self, document: Document) -> Iterable[Problem]:
        process = self._typed_process()
        if process.use == "stated":
            for key, cause in checking.format_problems(schema.Demand, process.demand or {}):
                yield f"demand.{key}", cause
        elif process.demand:
            yield "use", say("To use the amount beside it, choose “The amount given here”.")
        yield from checking.process_problems(process)
