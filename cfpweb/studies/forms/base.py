"""A form whose fields are named by their dotted place in a part of the study file.

What the form has no field for is kept as it was, and each problem that the engine finds lands
beside the field of its key.
"""

import json
from collections.abc import Callable, Iterable
from copy import deepcopy
from typing import Any

from crispy_forms.layout import HTML, Div, Field, LayoutObject
from django import forms
from django.db.models import QuerySet
from django.http import QueryDict
from django.template.loader import render_to_string
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from cfpweb.engine.errors import Problem
from cfpweb.engine.findings import digest
from cfpweb.language import local
from cfpweb.studies.documents import Document
from cfpweb.studies.dotted import dig, is_blank, put
from cfpweb.web.fields import TextField

SPARE_ROWS = 4


def grid(*names: Any, kinds: Iterable[str] = ()) -> Div:
    """Fields side by side. With kinds, they show only for a line of those kinds or flows."""
    return Div(*names, css_class="field-grid", **({"data_kinds": " ".join(sorted(kinds))} if kinds else {}))


def shown_if(field: str, values: Iterable[str], *content: Any, css_class: str = "") -> Div:
    """What shows only while another field has one of these values."""
    return Div(*content, css_class=css_class, data_if=field, data_is=json.dumps(list(values)))


def wide(name: str) -> Field:
    """Two places in a grid."""
    return Field(name, wrapper_class="wide")


class Panel(LayoutObject):
    """A titled group of fields. Crispy's Fieldset would run its title as a template."""

    def __init__(self, title: str, *fields: Any, hint: str = "", closed: bool | None = None, kinds: str = "") -> None:
        self.fields = list(fields)
        self.context = {"title": title, "hint": hint, "closed": closed, "kinds": kinds}

    def render(self, form: forms.Form, context: Any, **kwargs: Any) -> SafeString:
        faulty = any(pointer.name in form.errors for pointer in self.get_field_names())
        body = self.get_rendered_fields(form, context, **kwargs)
        return render_to_string("studies/panel.html", self.context | {"body": body, "faulty": faulty})


class DocumentForm(forms.Form):
    use_required_attribute = False  # The server says what is missing, in the page's language.

    def __init__(self, data: QueryDict | None, document: Document, **more: Any) -> None:
        super().__init__(data, **more)
        self.original = document
        self.document: Document = {}
        self.paths: list[str] = []
        self.optional: list[str] = []  # Objects and list items that go when all their fields are blank.
        self.moved: dict[str, str] = {}  # Each place in the new document, and where it stood in the form.
        self.homes: dict[str, str] = {}  # The field for a key that has none of its own name.

    def add(self, path: str, field: forms.Field, *, optional: bool = False) -> str:
        if (value := dig(self.original, path)) is not None:
            self.initial[path] = value
        self.paths.append(path)
        if optional and (parent := path.rpartition(".")[0]) not in self.optional:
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

    def repeat(self, path: str, row: Callable[[str], Div], button: str, spare: int = SPARE_ROWS) -> Div:
        """The list's items, and spare rows that the button shows one by one."""
        rows = []
        for n in range((filled := len(dig(self.original, path) or [])) + spare):
            typed = any(value for name, value in self.data.items() if name.startswith(f"{path}.{n}."))
            is_spare = n >= filled and not typed
            rows.append(Div(row(f"{path}.{n}"), css_class="repeated spare" if is_spare else "repeated"))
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

    def _pruned(self, part: Any, old: str, new: str) -> Any:
        self.moved[new[:-1]] = old[:-1]
        if isinstance(part, list):
            kept = [(n, item) for n, item in enumerate(part) if not self._is_dropped(f"{old}{n}")]
            return [self._pruned(item, f"{old}{n}.", f"{new}{m}.") for m, (n, item) in enumerate(kept)]
        if isinstance(part, dict):
            keys = [key for key in part if not self._is_dropped(f"{old}{key}")]
            return {key: self._pruned(part[key], f"{old}{key}.", f"{new}{key}.") for key in keys}
        return part

    def _home(self, key: str) -> str | None:
        parent, _, last = key.rpartition(".")
        key = f"{self.moved[parent]}.{last}" if parent and parent in self.moved else key
        key = self.homes.get(key, key)
        return next((name for name in self.fields if f"{name}.".startswith(f"{key}.")), None)

    def problems(self, document: Document) -> Iterable[Problem]:
        raise NotImplementedError

    def saved_values(self) -> dict[str, Any]:
        values = {
            name: self[name].initial for name in self.fields if not isinstance(self.fields[name], forms.FileField)
        }
        return {
            name: value for name, value in values.items() if not is_blank(value) and not isinstance(value, QuerySet)
        }

    @property
    def version(self) -> str:
        """Of the saved values that this form would replace. The page sends it back."""
        return digest(self.saved_values())

    @property
    def is_overtaken(self) -> bool:
        return self.data.get("version", self.version) != self.version

    @property
    def conflicts(self) -> list[tuple[str, str]]:
        """What someone else has saved meanwhile, where it is not what was typed here."""
        found = []
        for name in self.changed_data if self.is_overtaken else []:
            field, value = self.fields[name], self[name].initial
            shown = dict(getattr(field, "choices", [])).get(value) if isinstance(value, str) else None
            found.append((str(field.label), str(shown or ("—" if is_blank(value) else field.prepare_value(value)))))
        return found

    def clean(self) -> None:
        if self.conflicts:
            self.add_error(
                None, _("Someone else changed this while you were editing. Nothing of theirs was overwritten.")
            )
        if self.errors:
            return  # The document would lack what could not be read.
        self.document = self.merge()
        if self.errors:
            return
        for key, cause in self.problems(self.document):
            if (home := self._home(key)) not in self.errors:
                self.add_error(home, local(cause))
