"""The report's descriptive fields, one group to a form."""

import base64
import io
from collections.abc import Iterable
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.utils.translation import gettext as _
from PIL import Image, ImageOps

from cfpweb.engine.checks import Problem
from cfpweb.engine.descriptions import FIELDS, GROUPS, MAX_PHOTO_PIXELS
from cfpweb.language import local
from cfpweb.studies import checking
from cfpweb.studies.documents import Document, descriptions_document
from cfpweb.studies.forms.base import DocumentForm, grid
from cfpweb.studies.models import Study
from cfpweb.studies.services import NAMED_ELSEWHERE
from cfpweb.web.fields import DayField, TextField, helper, tick

MAX_PHOTO_MB = 20


def _embedded(upload: UploadedFile) -> str:
    """Re-encoded and scaled down, so that nothing but the picture is kept."""
    refusal = forms.ValidationError(
        _("Use a JPEG, PNG or WebP picture of at most %(size)s MB and 40 megapixels.") % {"size": MAX_PHOTO_MB}
    )
    try:
        with Image.open(upload, formats=["JPEG", "PNG", "WEBP"]) as image:
            if (upload.size or 0) > MAX_PHOTO_MB * 2**20 or image.width * image.height > MAX_PHOTO_PIXELS:
                raise refusal
            upright = ImageOps.exif_transpose(image).convert("RGBA")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        raise refusal from error
    upright.thumbnail((1200, 1200))
    flat = Image.new("RGB", upright.size, "white")
    flat.paste(upright, mask=upright)
    flat.save(buffer := io.BytesIO(), "JPEG", quality=85)
    return "data:image/jpeg;base64," + base64.b64encode(buffer.getvalue()).decode()


class DescriptionForm(DocumentForm):
    def __init__(self, data: Any, files: Any, study: Study, group: str) -> None:
        super().__init__(data, descriptions_document(study).get(group, {}), files=files)
        self.model = GROUPS[group][1]
        short, long = [], []
        for path, about in FIELDS.items():
            owner, name = path.split(".")
            if owner != group or path in NAMED_ELSEWHERE:
                continue
            label = local(about.label)
            hint = _("The report requires this.") if path in study.product_rule.report.required else ""
            if about.shape == "photo":
                picker = forms.FileInput({"accept": "image/jpeg,image/png,image/webp"})
                long.append(
                    self.extra("photo", forms.FileField(label=label, required=False, help_text=hint, widget=picker))
                )
                long += [self.extra("no_photo", tick(_("Remove the photo")))] if study.photo else []
            elif about.shape == "prose":
                long.append(self.add(name, TextField(label, rows=3, help_text=hint)))
            else:
                short.append(self.add(name, (DayField if about.shape == "date" else TextField)(label, help_text=hint)))
        self.helper = helper(grid(*short), *long)

    def clean_photo(self) -> str:
        return _embedded(upload) if (upload := self.cleaned_data["photo"]) else ""

    def merge(self) -> Document:
        document = super().merge()
        if self.cleaned_data.get("no_photo"):
            del document["photo"]
        return document | ({"photo": photo} if (photo := self.cleaned_data.get("photo")) else {})

    def problems(self, document: Document) -> Iterable[Problem]:
        return checking.validate(self.model, document)[1]
