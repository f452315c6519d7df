"""A form whose fields are named by their dotted place in a part of the study file.

What the form has no field for is kept as it was, and each problem that the engine finds lands
beside the field of its key.
"""

import json
from collections.abc import Callable, Iterable
from copy import deepcopy
from typing import Any, TypeAlias

from crispy_forms.layout import HTML, Div, Field, LayoutObject
from django import forms
from django.http import QueryDict
from django.template.loader import render_to_string
from django.utils.datastructures import MultiValueDict
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from cfpweb.engine.errors import Problem
from cfpweb.language import local
from cfpweb.studies.documents import Document
from cfpweb.web.conflicts import ConflictCheck
from cfpweb.web.dotted import dig, is_blank, put
from cfpweb.web.fields import TextField

SPARE_ROWS = 4

LayoutItem: TypeAlias = str | LayoutObject  # A string is a field's name.


def grid(*content: LayoutItem, kinds: Iterable[str] = ()) -> Div:
    """Fields side by side. With kinds, they show only for a line of those kinds or flows."""
    if kinds:
        return Div(*content, css_class="field-grid", data_kinds=" ".join(sorted(kinds)))
    return Div(*content, css_class="field-grid")


def shown_if(field: str, values: Iterable[str], *content: LayoutItem, css_class: str = "") -> Div:
    """What shows only while another field has one of these values."""
    return Div(*content, css_class=css_class, data_if=field, data_is=json.dumps(list(values)))


def wide(name: str) -> Field:
    """Two places in a grid."""
    return Field(name, wrapper_class="wide")


class Panel(LayoutObject):
    """A titled group of fields. Crispy's Fieldset would run its title as a template."""

    def __init__(
        self, title: str, *fields: LayoutItem, hint: str = "", closed: bool | None = None, kinds: str = ""
    ) -> None:
        self.fields = list(fields)
        self.context = {"title": title, "hint": hint, "closed": closed, "kinds": kinds}

    def render(self, form: forms.Form, context: Any, **kwargs: Any) -> SafeString:
        faulty = any(pointer.name in form.errors for pointer in self.get_field_names())
        body = self.get_rendered_fields(form, context, **kwargs)
        return render_to_string("studies/panel.html", self.context | {"body": body, "faulty": faulty})


class DocumentForm(ConflictCheck, forms.Form):
    use_required_attribute = False  # The server says what is missing, in the page's language.

    def __init__(
        self,
        data: QueryDict | None,
        document: Document,
        *,
        files: MultiValueDict | None = None,
        auto_id: str = "id_%s",
        initial: dict[str, Any] | None = None,
    ) -> None:
        super().__init__(data, files=files, auto_id=auto_id, initial=initial)
        self.original = document
        self.document: Document = {}
        self.paths: list[str] = []
        self.optional: list[str] = []  # Objects and list items that go when all their fields are blank.
        self.moved: dict[str, str] = {}  # Each place in the new document, and where it stood in the form.
        self.field_for_key: dict[str, str] = {}  # For the keys that have no field of their own name.

    def add(self, path: str, field: forms.Field, *, optional: bool = False) -> str:
        saved_value = dig(self.original, path)
        if saved_value is not None:
            self.initial[path] = saved_value
        self.paths.append(path)
        parent = path.rpartition(".")[0]
        if optional and parent not in self.optional:
            self.optional.append(parent)
        return self.extra(path, field)

    def add_recent(self, path: str, field: forms.Field) -> str:
        """A field that release 0.1.0 lacked. A script that does not send it leaves its value as it is."""
        self.add(path, field)
        if self.omits(path):
            self.paths.remove(path)
        return path

    def omits(self, name: str) -> bool:
        return self.is_bound and name not in self.data

    def extra(self, name: str, field: forms.Field) -> str:
        """A field that is no key of the document."""
        self.fields[name] = field
        return name

    def group(self, path: str, **fields: forms.Field) -> list[str]:
        return [self.add(f"{path}.{key}", field, optional=True) for key, field in fields.items()]

    def exclusion_field(self) -> str:
        hint = _("With a reason here, it is cut off and not counted.")
        return self.add("excluded", TextField(_("Reason for excluding it"), rows=1, help_text=hint))

    def _has_typed_under(self, path: str) -> bool:
        return any(value for name, value in self.data.items() if name.startswith(f"{path}."))

    def repeat(self, path: str, row: Callable[[str], Div], button: str, spare: int = SPARE_ROWS) -> Div:
        """The list's items, and spare rows that the button shows one by one."""
        saved_count = len(dig(self.original, path) or [])
        rows = []
        for position in range(saved_count + spare):
            row_path = f"{path}.{position}"
            is_spare = position >= saved_count and not self._has_typed_under(row_path)
            rows.append(Div(row(row_path), css_class="repeated spare" if is_spare else "repeated"))
        add = format_html('<button type="button" class="btn btn-sm btn-light" data-reveal>＋ {}</button>', button)
        return Div(*rows, HTML(add), css_class="repeat")

    def merge(self) -> Document:
        document = deepcopy(self.original)
        for path in self.paths:
            put(document, path, self.cleaned_data.get(path))
        return self._pruned(document, "", "")

    def _is_dropped(self, path: str) -> bool:
        if path not in self.optional:
            return False
        # A leg's stage is preset, so it alone does not keep a leg whose mode and distance were cleared.
        names = (name for name in self.fields if name.startswith(f"{path}.") and not name.endswith(".stage"))
        return all(is_blank(self.cleaned_data.get(name)) for name in names)

    def _pruned(self, part: Any, form_prefix: str, document_prefix: str) -> Any:
        """Without the optional parts that were left blank. Notes in `moved` where the rest stood."""
        self.moved[document_prefix.removesuffix(".")] = form_prefix.removesuffix(".")
        if isinstance(part, list):
            kept_items: list[Any] = []
            for row, item in enumerate(part):
                if not self._is_dropped(f"{form_prefix}{row}"):
                    position = len(kept_items)
                    kept_items.append(self._pruned(item, f"{form_prefix}{row}.", f"{document_prefix}{position}."))
            return kept_items
        if isinstance(part, dict):
            kept_values = {}
            for key, value in part.items():
                if not self._is_dropped(f"{form_prefix}{key}"):
                    kept_values[key] = self._pruned(value, f"{form_prefix}{key}.", f"{document_prefix}{key}.")
            return kept_values
        return part

    def _field_for_problem(self, key: str) -> str | None:
        """The first field at or under this key of the new document. None stands for the whole form."""
        parent, _dot, last = key.rpartition(".")
        if parent and parent in self.moved:
            key = f"{self.moved[parent]}.{last}"
        key = self.field_for_key.get(key, key)
        for name in self.fields:
            if name == key or name.startswith(f"{key}."):
                return name
        return None

    def problems(self, document: Document) -> Iterable[Problem]:
        raise NotImplementedError

    def clean(self) -> None:
        super().clean()
        if self.errors:
            return  # The document would lack what could not be read.
        self.document = self.merge()
        if self.errors:
            return
        for key, cause in self.problems(self.document):
            field_name = self._field_for_problem(key)
            if field_name not in self.errors:
                self.add_error(field_name, local(cause))
