"""Form fields that read numbers and units with the engine's own code."""

from decimal import Decimal
from typing import Any

from crispy_forms.helper import FormHelper
from crispy_forms.layout import Layout, LayoutObject
from django import forms
from django.utils.translation import gettext as _

from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.numbers import parse_number
from cfpweb.engine.units import parse_quantity, parse_unit
from cfpweb.engine.values import storable
from cfpweb.language import local


def helper(*layout: str | LayoutObject) -> FormHelper:
    """The template writes the form tag, since it knows the address."""
    made = FormHelper()
    made.form_tag = False
    made.disable_csrf = True
    made.include_media = False
    made.field_template = "field.html"
    if layout:
        made.layout = Layout(*layout)
    return made


class TextField(forms.CharField):
    def __init__(self, label: Any, *, required: bool = False, rows: int = 0, options: str = "", **more: Any) -> None:
        if rows:
            more.setdefault("widget", forms.Textarea({"rows": rows}))
        elif options:
            more.setdefault("widget", forms.TextInput({"list": options, "autocomplete": "off"}))
        super().__init__(label=label, required=required, **more)

    def read(self, text: str) -> Any:
        return storable(text.replace("\r\n", "\n"))

    def clean(self, value: Any) -> Any:
        text = super().clean(value)
        if not text:
            return text
        try:
            return self.read(text)
        except InvalidValueError as error:
            raise forms.ValidationError(local(error.text)) from error


class UnitField(TextField):
    def __init__(self, label: Any, **more: Any) -> None:
        super().__init__(label, options="units", **more)

    def read(self, text: str) -> str:
        parse_unit(text)
        return text


class NumberField(TextField):
    """A text box: a browser's number box drops what it cannot read, such as １２．５."""

    shift = 0  # Powers of ten between what is shown and what is kept.

    def __init__(self, label: Any, **more: Any) -> None:
        widget = forms.TextInput({"inputmode": "decimal", "autocomplete": "off"})
        super().__init__(label, widget=widget, empty_value=None, max_length=400, **more)

    def read(self, text: str) -> float:
        return float(Decimal(repr(parse_number(text))).scaleb(-self.shift))

    def has_changed(self, initial: Any, data: Any) -> bool:
        return super().has_changed(self.prepare_value(initial), data)

    def prepare_value(self, value: Any) -> Any:
        if not isinstance(value, float | int):
            return value
        # Every digit, so that saving a form unchanged changes nothing.
        return f"{Decimal(repr(value)).scaleb(self.shift).normalize():f}"


class AmountField(NumberField):
    """Takes a unit after the number too, as an imported cell does."""

    unit = ""

    def read(self, text: str) -> float:
        amount, self.unit = parse_quantity(text)
        return amount


class PercentField(NumberField):
    shift = 2

    def __init__(self, label: Any, *, most: int = 100, **more: Any) -> None:
        super().__init__(f"{label} (%)", **more)
        self.most = most

    def read(self, text: str) -> float:
        value = super().read(text.rstrip("%％"))
        if not 0 <= value <= self.most / 100:
            raise forms.ValidationError(_("Enter a percentage from 0 to %(most)s.") % {"most": self.most})
        return value


class YearField(forms.IntegerField):
    def __init__(self, label: Any, *, required: bool = False, **more: Any) -> None:
        widget = forms.TextInput({"inputmode": "numeric", "autocomplete": "off"})
        super().__init__(label=label, required=required, min_value=1900, max_value=2200, widget=widget, **more)


class DayField(forms.DateField):
    """Gives ISO text, as the study file has it."""

    def __init__(self, label: Any, *, required: bool = False, **more: Any) -> None:
        widget = forms.DateInput({"type": "date"}, format="%Y-%m-%d")
        formats = ["%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%Y年%m月%d日"]  # Year first, so never ambiguous.
        super().__init__(label=label, required=required, widget=widget, input_formats=formats, **more)

    def clean(self, value: Any) -> str | None:
        day = super().clean(value)
        return day.isoformat() if day else None

    def has_changed(self, initial: Any, data: Any) -> bool:
        return str(initial or "") != (data or "")


def select(label: Any, choices: list[tuple[str, str]], *, required: bool = False, **more: Any) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=choices, required=required, **more)


def tick(label: Any, **more: Any) -> forms.BooleanField:
    return forms.BooleanField(label=label, required=False, **more)
