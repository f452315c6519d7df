from typing import Any

from django import forms
from django.contrib.auth.forms import PasswordChangeForm, UserCreationForm
from django.utils.translation import gettext_lazy as _

from cfpweb.accounts.models import Enterprise, User
from cfpweb.web.fields import TextField, helper


class PersonForm(UserCreationForm):
    helper = helper()

    class Meta:
        model = User
        fields = ["username"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["password1"].help_text = _("At least 8 characters, not only digits, and not a common password.")
        self.fields["password2"].help_text = ""


class SetupForm(PersonForm):
    firm_name = TextField(_("Your firm's name"), required=True, max_length=1000)
    field_order = ["firm_name"]


class PasswordForm(PasswordChangeForm):
    helper = helper()


class EnterpriseForm(forms.ModelForm):
    helper = helper()
    name = TextField(_("Enterprise name"), required=True, max_length=1000, help_text=_("In full, as reports print it."))

    class Meta:
        model = Enterprise
        fields = ["name"]

    def clean_name(self) -> str:
        name = self.cleaned_data["name"]
        if self.instance.firm.enterprises.filter(name=name).exclude(pk=self.instance.pk).exists():
            raise forms.ValidationError(_("There is already an enterprise of this name."))
        return name
