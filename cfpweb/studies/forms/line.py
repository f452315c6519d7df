"""What a table's row and the full line editor share."""

from collections.abc import Callable, Collection, Iterable
from math import ceil
from typing import Any

from crispy_forms.layout import Div
from django import forms
from django.http import QueryDict
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from cfpweb.engine import vocabulary as words
from cfpweb.engine.checks import KINDS_OF_KEY, Problem
from cfpweb.engine.units import ratio
from cfpweb.language import choices, local
from cfpweb.studies import amounts, checking, electricity, rows
from cfpweb.studies.documents import Document, fill_line, line_document
from cfpweb.studies.forms.base import DocumentForm, LayoutItem, grid, shown_if, wide
from cfpweb.studies.forms.widgets import CoProductSelect
from cfpweb.studies.models import Line, UnitProcess
from cfpweb.web.fields import AmountField, NumberField, PercentField, TextField, UnitField, YearField, select, tick

UNSTATED = "unstated"
ELECTRICITY = "energy:electricity"
FLOWS_WITH_CONTENT = [flow for flow in words.FLOWS if flow not in (ELECTRICITY, "transport", "material:water")]

MONTHS_HINT = gettext_lazy("In the row's unit. The amount is their sum. Enter 0 for a month in which none was used.")
ORIGIN_HINT = gettext_lazy("Fossil: from coal, oil or gas. Biogenic: from plants or animals.")


def conversion_fields(form: DocumentForm, path: str = "conversion") -> list[str]:
    hint = _("Only if needed: 1 piece weighs 38 kg, say. If the unit is 10,000 pieces, give it for all of them.")
    return form.group(path, amount=NumberField(_("One unit equals"), help_text=hint), unit=UnitField(_("In the unit")))


class LineForm(DocumentForm):
    columns: Collection[str] = ()  # The fields that show whatever the line's kind.

    def __init__(self, data: QueryDict | None, line: Line, flows: list[str], *, auto_id: str = "id_%s") -> None:
        document = line_document(line, line.process.sheet) | {"id": line.key or "new"}
        super().__init__(data, document, auto_id=auto_id)
        self.line = line
        self.study = line.study
        self.flows = flows
        self.rule = line.study.product_rule
        self.kinds = {flow.partition(":")[0] for flow in flows}
        self.suppliers: dict[str, UnitProcess] = {}

    def flow_field(self, label: str) -> str:
        blank_label = None if self.line.kind else "…"
        options = choices({flow: words.FLOWS[flow] for flow in self.flows}, blank_label)
        return self.extra("flow", select(label, options, required=True, initial=self.line.flow))

    def _category_field(self) -> forms.Field:
        categories = self.rule.categories
        if not categories:
            return select("", choices({}, "…"))
        return select(local(categories.label), choices(categories.choices, "…"))

    def simple_field(self, key: str, label: str = "") -> str:
        """A field for one plain key, under the table's own label if it has one."""
        field_makers: dict[str, Callable[[], forms.Field]] = {
            "name": lambda: TextField(label or _("Name"), required=True),
            "group": lambda: TextField(label or _("Group")),
            "amount": lambda: AmountField(label or _("Amount")),
            "unit": lambda: UnitField(label or _("Unit")),
            "place": lambda: TextField(label or _("Place of origin")),
            "material": lambda: TextField(_("Made of")),
            "specification": lambda: TextField(_("Specification")),
            "assembly": lambda: TextField(_("Part of")),
            "gas": lambda: TextField(label or _("Greenhouse gas"), options="gases"),
            "origin": lambda: select(_("Carbon origin"), choices(words.ORIGINS, _("Default")), help_text=ORIGIN_HINT),
            "category": self._category_field,
            "carbon_fraction": lambda: PercentField(_("Carbon fraction")),
            "retained": lambda: PercentField(_("Retained for 100 years")),
            "note": lambda: TextField(_("Note"), rows=1, help_text=_("Which bill or ledger, or how it was estimated.")),
            "toxic": lambda: tick(_("Toxic or hazardous")),
            "filled": lambda: tick(_("Stands in for missing data")),
            "pollutant": lambda: tick(_("It is a pollutant such as dust or NOx, and no greenhouse gas")),
        }
        make_field = field_makers[key]
        return self.add(key, make_field())

    def quality_fields(self) -> list[str]:
        if self.line.quality is None:
            self.initial["source"] = UNSTATED
        else:
            self.initial.update(self.line.quality)
        default = self.line.process.sheet.default_quality
        inherited = _("%(value)s (table default)")  # The value comes first, as a narrow field cuts the end.
        sources = choices(words.LINE_SOURCES, inherited % {"value": local(words.LINE_SOURCES[default["source"]])})
        types = choices(words.LINE_TYPES, inherited % {"value": local(words.LINE_TYPES[default["type"]])})
        year = YearField(_("Data year"))
        year.widget.attrs["placeholder"] = inherited % {"value": default["year"]}
        source = select(_("Data source"), [*sources, (UNSTATED, _("Not stated"))])
        return [
            self.extra("source", source),
            self.extra("type", select(_("Data type"), types)),
            self.extra("year", year),
        ]

    def supplier_fields(self, processes: Iterable[UnitProcess]) -> list[LayoutItem]:
        self.suppliers = {}
        options = [("", _("Bought in"))]
        for process in processes:
            if process.totals or process.pk == self.line.supplier_id:
                self.suppliers[process.key] = process
                options.append((process.key, process.name))
        fields: list[LayoutItem] = [self.add("from", select(_("Supplied by"), options))]
        product_choices = {}  # By the supplier's key.
        for key in self.suppliers:
            names = self.co_products(key)
            if names:
                product_choices[key] = [(name, name) for name in names]
        if product_choices:
            groups: list[Any] = [("", _("Its own output")), *product_choices.items()]
            product = select(_("Product drawn"), groups, widget=CoProductSelect)
            fields.append(shown_if("from", product_choices.keys(), self.add_recent("product", product)))
        return fields

    def co_products(self, key: str) -> list[str]:
        """Those that a row can draw from this supplier, besides its output."""
        supplier = self.suppliers.get(key)
        if supplier is None:
            return []
        names = [product["name"] for product in supplier.products[1:]]
        if self.line.product and supplier.pk == self.line.supplier_id:
            names.append(self.line.product)
        return list(dict.fromkeys(names))

    def content_fields(self) -> list[Div]:
        flows = [flow for flow in self.flows if flow in FLOWS_WITH_CONTENT]
        if self.line.content:
            flows.append(self.line.flow)
        if not flows:
            return []
        hint = _("Only if the factor is for a part of the amount: dry matter, concentration, or net of gross heat.")
        most = max(200, ceil((self.line.content or 0) * 100))  # Gross over net heat is above 100%.
        content = PercentField(_("Effective content"), most=most, help_text=hint)
        return [grid(wide(self.add_recent("content", content)), kinds=flows)]

    def supply_fields(self) -> list[Div]:
        if ELECTRICITY not in self.flows:
            return []
        hint = _("Give each supply a row of its own. After a change, the consultant chooses the factor again.")
        supply = select(_("Electricity supply"), choices(words.SUPPLIES), initial="grid", help_text=hint)
        needed = _(
            "Own generation or a dedicated line: name the plant or contract, and say that no certificates for this "
            "power were sold. Certificates or a green tariff: give their numbers or the contract, and say that they "
            "were retired for this plant and period. You can save now and add this later."
        )
        instrument = TextField(_("Evidence of the supply"), rows=1, help_text=needed)
        fields = [
            grid(wide(self.add_recent("supply", supply))),
            shown_if("supply", electricity.CLAIMED_SUPPLIES, self.add_recent("instrument", instrument)),
        ]
        return [Div(*fields, data_kinds=ELECTRICITY)]

    def pollutant_fields(self) -> list[Div]:
        if "emission" not in self.kinds:
            return []
        return [Div(self.simple_field("pollutant"), data_kinds="emission")]

    def usage_fields(self) -> Div:
        names = self.group(
            "usage",
            power_kw=NumberField(_("Rated power (kW)"), help_text=_("In place of an amount.")),
            hours_per_year=NumberField(_("Hours a year")),
            years=NumberField(_("Service life (years)")),
        )
        return grid(*names, kinds=["energy"])

    def month_fields(self) -> Div:
        months = sorted({*self.line.process.sheet.months, *self.line.months})
        names = [self.add(f"months.{month}", NumberField(month)) for month in months]
        return Div(*names, css_class="month-boxes")

    @property
    def amount_caution(self) -> str:
        """What would be lost by typing another amount."""
        if self.line.months and self.line.source:
            return _("Another amount replaces the monthly figures and the link to the file. The history keeps them.")
        if self.line.months:
            return _("Another amount replaces the monthly figures. The history keeps them.")
        if self.line.source:
            return _("Another amount or unit ends the link to the imported file. The history keeps it.")
        return ""

    def merge(self) -> Document:
        document = super().merge()
        flow = self.cleaned_data["flow"]
        kind = flow.partition(":")[0]
        if "gas" in self.columns and "gas" in document and kind not in KINDS_OF_KEY["gas"]:
            self.add_error("gas", _("Only an emission has a gas. Clear it, or change the category."))
        rows.set_flow(document, flow, self.rule.gwp_set, former_name=self.line.name)
        if flow != self.line.flow and flow not in FLOWS_WITH_CONTENT:
            document.pop("content", None)
        if flow == ELECTRICITY:
            self.settle_supply(document)
        self.settle_product(document)
        self.check_level(document)
        self.settle_amount(document)
        has_new_supplier = document.get("from") and document["from"] != self.original.get("from")
        if has_new_supplier:
            for part in [document, *document.get("mix", [])]:
                part.pop("factor", None)
        return document

    def settle_amount(self, document: Document) -> None:
        unit_in_amount = getattr(self.fields["amount"], "unit", "")  # As in “38 kg”.
        if unit_in_amount:
            document.setdefault("unit", unit_in_amount)
            if ratio(unit_in_amount, document["unit"]) != 1:
                self.add_error("unit", _("The amount has another unit. Keep only one."))
        for field, cause in amounts.reconcile(document, self.original):
            self.add_error(field, local(cause))
        if "usage" in document and "amount" not in document:
            document.pop("unit", None)

    def settle_supply(self, document: Document) -> None:
        former = electricity.supply_of(self.original)
        if not self.omits("supply"):  # A script that knows no supplies keeps its grid power.
            electricity.propose_supply(document, former, self.line.name)
        if electricity.supply_of(document) != former:
            electricity.follow_supply(document, former, checking.study_factors(self.study), self.rule.gwp_set)
        if document.get("supply") == "grid" and self.original.get("supply") != "grid":
            del document["supply"]  # It is the default.

    def settle_product(self, document: Document) -> None:
        """A co-product goes with its supplier, unless the new one was seen to offer it too."""
        if document.get("from") == self.original.get("from"):
            return
        if self.omits("product") or document.get("product") not in self.co_products(document.get("from", "")):
            document.pop("product", None)

    def is_at_estimated_level(self, document: Document) -> bool:
        levels = self.rule.categories
        return levels is not None and document.get("category") in levels.estimated

    def check_level(self, document: Document) -> None:
        is_measured = self.cleaned_data["type"] == "measured" and self.cleaned_data["source"] != UNSTATED
        if self.rule.categories and is_measured and self.is_at_estimated_level(document):
            cause = _("The level “%(level)s” is an estimate, so the row cannot also be measured. Change one of them.")
            self.add_error("type", cause % {"level": local(self.rule.categories.choices[document["category"]])})

    def typed_values(self) -> dict[str, str]:
        """By label, where they are not what is saved."""
        return {str(self.fields[name].label): self.data.get(name, "") for name in self.changed_data}

    def supplier(self) -> UnitProcess | None:
        if "from" not in self.fields:
            return self.line.supplier
        return self.suppliers.get(self.document.get("from", ""))

    def problems(self, document: Document) -> Iterable[Problem]:
        return checking.line_problems(self.study, document, self.supplier())

    def _typed_quality(self) -> Document | None:
        """What the row says over its table's default. None if its source is not stated."""
        quality = {key: self.cleaned_data[key] for key in ("source", "type", "year") if self.cleaned_data[key]}
        if quality.get("source") == UNSTATED:
            return None
        inherits_measured = "type" not in quality and self.line.process.sheet.default_quality["type"] == "measured"
        if inherits_measured and self.is_at_estimated_level(self.document):
            quality["type"] = "estimated"
        return quality

    def filled_line(self) -> Line:
        fill_line(self.line, self.document)
        self.line.supplier = self.supplier()
        self.line.quality = self._typed_quality()
        return self.line
