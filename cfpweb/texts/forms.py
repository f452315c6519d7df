from django import forms

from cfpweb.web.fields import TextField


class TextForm(forms.Form):
    """A justification, or one topic of the interpretation."""

    text = TextField("", max_length=20_000)
    basis = forms.SlugField(max_length=200)  # Of the figures that the writer had before them.
