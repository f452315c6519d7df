"""The report's descriptive fields, one group to a form."""

from collections.abc import Iterable

from django.http import QueryDict
from django.utils.datastructures import MultiValueDict
from django.utils.translation import gettext as _

from cfpweb.engine import opinions
from cfpweb.engine.descriptions import FIELDS, GROUPS, Verification
from cfpweb.engine.errors import Problem
from cfpweb.engine.text import Text, say
from cfpweb.engine.vocabulary import OUTCOMES
from cfpweb.language import choices, local
from cfpweb.studies import checking
from cfpweb.studies.documents import NAMED_ELSEWHERE, Document
from cfpweb.studies.forms.base import DocumentForm, LayoutItem, grid, wide
from cfpweb.web.fields import DayField, TextField, helper, select, tick
from cfpweb.web.pictures import PictureField

_WIDE_FIELDS = ("name", "body", "address")


class DescriptionForm(DocumentForm):
    def __init__(
        self,
        data: QueryDict | None,
        files: MultiValueDict | None,
        group: str,
        values: Document,
        required: Iterable[str] = (),
    ) -> None:
        super().__init__(data, values, files=files)
        _title, self.model = GROUPS[group]
        self.picture_key = ""
        in_grid: list[LayoutItem] = []
        below_grid: list[LayoutItem] = []
        for path, about in FIELDS.items():
            field_group, name = path.split(".")
            if field_group != group or path in NAMED_ELSEWHERE:
                continue
            label = local(about.label)
            hint = _("The report requires this.") if path in required else ""
            if about.shape == "photo":
                below_grid += self._picture_fields(name, label, hint)
            elif about.shape == "outcome":
                outcome = select(label, choices(OUTCOMES, "…"), help_text=_("A failed verification blocks issuing."))
                below_grid.append(grid(wide(self.add(name, outcome))))
            elif about.shape == "prose":
                below_grid.append(self.add(name, TextField(label, rows=3, help_text=hint)))
            else:
                field_class = DayField if about.shape == "date" else TextField
                self.add(name, field_class(label, help_text=hint))
                in_grid.append(wide(name) if name in _WIDE_FIELDS else name)
        self.helper = helper(grid(*in_grid), *below_grid)

    def _picture_fields(self, name: str, label: str, hint: str) -> list[str]:
        self.picture_key = name
        pixels = 1200 if name == "photo" else 480
        names = [self.extra(name, PictureField(label, pixels, help_text=hint))]
        if self.saved_picture:
            names.append(self.extra("no_picture", tick(_("Remove the picture"))))
        return names

    @property
    def saved_picture(self) -> str:
        return self.original.get(self.picture_key, "")

    def merge(self) -> Document:
        document = super().merge()
        if self.cleaned_data.get("no_picture"):
            del document[self.picture_key]
        new_picture = self.cleaned_data.get(self.picture_key)
        if new_picture:
            document[self.picture_key] = new_picture
        return document

    def problems(self, document: Document) -> Iterable[Problem]:
        yield from checking.format_problems(self.model, document)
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
