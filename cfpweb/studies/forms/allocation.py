"""The allocation panel of a process's settings, with its choice of the studied product."""

from typing import Any

from crispy_forms.layout import Div, LayoutObject
from django import forms
from django.template.loader import render_to_string
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from cfpweb.engine.vocabulary import BASES
from cfpweb.language import choices, local
from cfpweb.studies import allocation
from cfpweb.studies.documents import Document
from cfpweb.studies.forms.base import DocumentForm, Panel, grid
from cfpweb.studies.models import UnitProcess
from cfpweb.web.fields import NumberField, TextField, select

SPARE_PRODUCTS = 6


class _Choice(LayoutObject):
    """One button of the field `studied`, in its product's row."""

    def __init__(self, position: str) -> None:
        self.fields = ["studied"]
        self.position = position

    def render(self, form: forms.Form, context: Any, **kwargs: Any) -> SafeString:
        return render_to_string("studies/allocation_choice.html", {"field": form["studied"], "position": self.position})


class _Products(LayoutObject):
    """The rows, under the choice's errors and over what it comes to."""

    def __init__(self, rows: Div) -> None:
        self.fields = [rows]

    def render(self, form: Any, context: Any, **kwargs: Any) -> SafeString:
        body = self.get_rendered_fields(form, context, **kwargs)
        values = {"field": form["studied"], "body": body, "outcome": form.outcome}
        return render_to_string("studies/allocation_products.html", values)


class AllocationFields:
    def __init__(self, form: DocumentForm, process: UnitProcess) -> None:
        self.form = form
        self.process = process

    def panel(self) -> Panel:
        form = self.form
        saved_products = self.process.products
        basis = form.add("allocation.by", select(_("Basis"), choices(BASES, _("No allocation"))))
        positions = [(str(row), str(row + 1)) for row in range(len(saved_products) + SPARE_PRODUCTS)]
        initial = "0" if saved_products and not self.process.awaits_choice else None
        form.extra("studied", select(_("This product"), positions, initial=initial))
        return Panel(
            _("Allocation"),
            grid(basis),
            _Products(form.repeat("allocation.products", self.product_row, _("Add a product"), SPARE_PRODUCTS)),
            form.add("allocation.grounds", TextField(_("Grounds"), rows=2)),
            hint=_("For a process that makes several products. List them all, and mark the one that its output is of."),
            closed=not saved_products,
        )

    def product_row(self, path: str) -> Div:
        bases = {key: NumberField(local(label)) for key, label in BASES.items()}
        names = self.form.group(path, name=TextField(_("Product name")), **bases)
        position = path.rpartition(".")[2]
        return Div(_Choice(position), Div(*names, css_class="field-grid narrow"))

    def _form_rows(self, products: list[Document]) -> list[int]:
        """Where each product stands in the form, which may have blank rows."""
        rows = []
        for position in range(len(products)):
            form_path = self.form.moved[f"allocation.products.{position}"]
            rows.append(int(form_path.rpartition(".")[2]))
        return rows

    def studied_position(self, products: list[Document]) -> int | None:
        """Its position among these. Unless it is marked, None wherever there could be doubt."""
        marked_row = self.form.cleaned_data.get("studied")
        if marked_row:
            rows = self._form_rows(products)
            if int(marked_row) not in rows:
                return None
            return rows.index(int(marked_row))
        saved_names = [product["name"].strip() for product in self.process.products]
        studied_names = allocation.names_of(self.process.study.product)
        if self.process.awaits_choice:
            untried_names = studied_names.difference(saved_names)  # The copy has tried the others.
            return allocation.position_named(products, untried_names)
        if len(products) == 1:
            return 0
        if saved_names and products[0].get("name") == saved_names[0]:
            return 0
        return allocation.position_named(products, studied_names)

    def renamed(self, products: list[Document]) -> dict[str, str]:
        """New names by old. With other figures too, it may as well be another product."""
        saved_products = self.process.products
        old_names = {product["name"].strip() for product in saved_products}
        new_names = {product["name"] for product in products}
        renamed = {}
        for row, product in zip(self._form_rows(products), products, strict=True):
            if row >= len(saved_products):
                continue
            saved_product = saved_products[row]
            old_name = saved_product["name"].strip()
            new_name = product["name"]
            has_same_figures = (saved_product | {"name": new_name}) == product
            if has_same_figures and old_name not in new_names and new_name not in old_names:
                renamed[old_name] = new_name
        return renamed
