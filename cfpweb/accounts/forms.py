from typing import Any

from django import forms
from django.conf import settings
from django.contrib.auth.forms import PasswordChangeForm, SetPasswordForm, UserCreationForm
from django.utils.translation import gettext_lazy as _

from cfpweb.accounts.models import Enterprise, User
from cfpweb.web.conflicts import ConflictCheck
from cfpweb.web.fields import TextField, helper


class _BriefHints(forms.BaseForm):
    """One line about a new password, in place of Django's list."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, field in self.fields.items():
            if name.endswith("password1"):
                field.help_text = _("At least 8 characters, not only digits, and not a common password.")
            elif name.endswith("password2"):
                field.help_text = ""


class PersonForm(_BriefHints, UserCreationForm):
    helper = helper()

    class Meta:
        model = User
        fields = ["username"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["username"].help_text = _("Your name, for logging in. Chinese characters are fine; spaces are not.")


class InvitationForm(forms.Form):
    helper = helper()
    email = forms.EmailField(label=_("E-mail"), required=False, help_text=_("If given, the link is also sent there."))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not settings.EMAIL_HOST:
            del self.fields["email"]


class ResetForm(_BriefHints, SetPasswordForm):
    helper = helper()


class SetupForm(PersonForm):
    firm_name = TextField(_("Your firm's name"), required=True, max_length=1000)
    field_order = ["firm_name"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        del self.fields["username"].widget.attrs["autofocus"]
        self.fields["firm_name"].widget.attrs["autofocus"] = True


class PasswordForm(_BriefHints, PasswordChangeForm):
    helper = helper()


class EnterpriseForm(ConflictCheck, forms.ModelForm):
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
