"""The report's descriptive fields, one group to a form."""

from collections.abc import Iterable
from typing import Any

from django.utils.translation import gettext as _

from cfpweb.engine import opinions
from cfpweb.engine.descriptions import FIELDS, GROUPS, Verification
from cfpweb.engine.errors import Problem
from cfpweb.engine.text import Text, say
from cfpweb.engine.vocabulary import OUTCOMES
from cfpweb.language import choices, local
from cfpweb.studies import checking
from cfpweb.studies.documents import NAMED_ELSEWHERE, Document
from cfpweb.studies.forms.base import DocumentForm, grid, wide
from cfpweb.web.fields import DayField, TextField, helper, select, tick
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
                if values.get(name):
                    long.append(self.extra("no_picture", tick(_("Remove the picture"))))
            elif about.shape == "outcome":
                hint = _("A failed verification blocks issuing.")
                long.append(grid(wide(self.add(name, select(label, choices(OUTCOMES, "…"), help_text=hint)))))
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
        yield from checking.validate(self.model, document)[1]
        if self.model is Verification and document:
            yield from self._outcome_problems(document.get("outcome"), document.get("opinion", ""))

    def _outcome_problems(self, outcome: str | None, opinion: str) -> Iterable[Problem]:
        if outcome is None:
            yield "outcome", say("Choose the outcome of the verification.")
        elif outcome == "passed_with_conditions" and not opinion:
            yield "opinion", say("State the conditions here.")
        elif outcome != "failed" and opinions.reads_as_failed(opinion):
            yield from self._question(say("The opinion reads as a failure. Change the outcome, or confirm it below."))
        elif outcome == "passed" and opinions.reads_as_conditional(opinion):
            yield from self._question(say("The opinion speaks of conditions. Change the outcome, or confirm it below."))

    def _question(self, doubt: Text) -> Iterable[Problem]:
        """Words can mislead, as in “failed at first, and has since been mended”, so the writer decides."""
        if not self.data.get("outcome_is_right"):
            self.helper.layout.append(self.extra("outcome_is_right", tick(_("The outcome is right as chosen"))))
            yield "outcome", doubt
