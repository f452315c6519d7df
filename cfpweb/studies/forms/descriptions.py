"""The report's descriptive fields, one group to a form."""

from collections.abc import Iterable
from typing import Any

from django.utils.translation import gettext as _

from cfpweb.engine.checks import Problem
from cfpweb.engine.descriptions import FIELDS, GROUPS
from cfpweb.language import local
from cfpweb.studies import checking
from cfpweb.studies.documents import Document
from cfpweb.studies.forms.base import DocumentForm, grid, wide
from cfpweb.studies.services import NAMED_ELSEWHERE
from cfpweb.web.fields import DayField, TextField, helper, tick
from cfpweb.web.pictures import PictureField


class DescriptionForm(DocumentForm):
    def __init__(self, data: Any, files: Any, group: str, values: Document, required: Iterable[str] = ()) -> None:
        super().__init__(data, values, files=files)
        self.model, self.picture = GROUPS[group][1], ""
        short, long = [], []
        for path, about in FIELDS.items():
            owner, name = path.split(".")
            if owner != group or path in NAMED_ELSEWHERE:
                continue
            label, hint = local(about.label), _("The report requires this.") if path in required else ""
            if about.shape == "photo":
                self.picture = name
                long.append(self.extra(name, PictureField(label, 1200 if name == "photo" else 480, help_text=hint)))
                long += [self.extra("no_picture", tick(_("Remove the picture")))] if values.get(name) else []
            elif about.shape == "prose":
                long.append(self.add(name, TextField(label, rows=3, help_text=hint)))
            else:
                short.append(self.add(name, (DayField if about.shape == "date" else TextField)(label, help_text=hint)))
        self.helper = helper(
            grid(*(wide(name) if name in ("name", "body", "address") else name for name in short)), *long
        )

    @property
    def saved_picture(self) -> str:
        return self.original.get(self.picture, "")

    def merge(self) -> Document:
        document = super().merge()
        if self.cleaned_data.get("no_picture"):
            del document[self.picture]
        return document | ({self.picture: new} if (new := self.cleaned_data.get(self.picture)) else {})

    def problems(self, document: Document) -> Iterable[Problem]:
        return checking.validate(self.model, document)[1]
