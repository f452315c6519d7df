from datetime import date

from dateutil.relativedelta import relativedelta
from django import forms
from django.http import QueryDict
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from cfpweb.accounts.models import User
from cfpweb.studies.models import FROZEN, Study
from cfpweb.web.fields import DayField, TextField, helper, select, tick


class IssueForm(forms.Form):
    helper = helper()
    valid_until = DayField(_("Valid until"), required=True)
    language = select(_("Language"), [("zh", "中文"), ("en", "English")], required=True)
    publish = tick(
        _("Publish it: print a QR code that leads to a public page"),
        help_text=_(
            "The page shows only product, producer, unit, boundary, footprint (also with grid-mix electricity), "
            "validity, status, the verification's outcome and file hash."
        ),
    )

    def __init__(self, data: QueryDict | None, study: Study) -> None:
        today = timezone.localdate()
        planned = study.descriptions.get("report", {}).get("valid_until", "")
        valid_until = planned if planned > str(today) else today + relativedelta(years=1)
        super().__init__(data, initial={"valid_until": valid_until})

    def clean_valid_until(self) -> date:
        day = date.fromisoformat(self.cleaned_data["valid_until"])
        today = timezone.localdate()
        if not today < day <= today + relativedelta(years=10):
            raise forms.ValidationError(_("Choose a day within the next ten years."))
        return day


class OfferForm(forms.Form):
    helper = helper()
    study = forms.ModelChoiceField(Study.objects.none(), label=_("Downstream study"), empty_label="…")
    consent = TextField(
        _("The producer's consent"),
        required=True,
        rows=2,
        max_length=5000,
        help_text=_("Who agreed for the producer, when, and in what document."),
    )

    def __init__(self, data: QueryDict | None, supplier: Study, user: User) -> None:
        super().__init__(data)
        field = self.fields["study"]
        assert isinstance(field, forms.ModelChoiceField)
        open_studies = Study.objects.restrict(user).light().exclude(state__in=FROZEN)
        field.queryset = open_studies.exclude(product=supplier.product)
