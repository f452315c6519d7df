"""Two people with one form open: the second sees what the first saved before they can replace it."""

from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from cfpweb.engine.findings import digest
from cfpweb.language import join
from cfpweb.web.dotted import is_blank


def _saved_text(field: forms.Field, value: Any) -> str:
    """A saved value as its field shows it."""
    if isinstance(value, QuerySet):
        return join(map(str, value)) or "—"
    if is_blank(value):
        return "—"
    labels = {str(key): label for key, label in getattr(field, "choices", [])}
    return str(labels.get(str(value)) or field.prepare_value(value))


class ConflictCheck(forms.BaseForm):
    def saved_values(self) -> dict[str, Any]:
        values = {}
        for name, field in self.fields.items():
            if isinstance(field, forms.FileField):
                continue
            value = self[name].initial
            if isinstance(value, QuerySet):
                value = sorted(row.pk for row in value)
            if not is_blank(value):
                values[name] = value
        return values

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
        if not self.is_overtaken:
            return []
        conflicts = []
        for name in self.changed_data:
            field = self.fields[name]
            conflicts.append((str(field.label), _saved_text(field, self[name].initial)))
        return conflicts

    def clean(self) -> None:
        super().clean()
        if self.conflicts:
            cause = _("Someone else changed this while you were editing. Nothing of theirs was overwritten.")
            self.add_error(None, cause)
