from typing import Any

from django import forms

from cfpweb.web.fields import TextField, helper


class NoteForm(forms.Form):
    """A question, an answer or a reason."""

    helper = helper()

    def __init__(self, data: Any, label: str = "") -> None:
        super().__init__(data)
        self.fields["text"] = TextField(label, required=True, rows=2, max_length=5000)
