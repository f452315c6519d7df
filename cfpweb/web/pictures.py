"""Uploaded pictures."""

import base64
import io
from typing import Any

from django import forms
from django.utils.translation import gettext as _
from PIL import Image, ImageOps

from cfpweb.engine.descriptions import MAX_PHOTO_PIXELS

MAX_MB = 20


class PictureField(forms.FileField):
    """Gives a data URI, re-encoded and scaled down, so that nothing but the picture is kept."""

    def __init__(self, label: str, side: int, **more: Any) -> None:
        widget = forms.FileInput({"accept": "image/jpeg,image/png,image/webp"})
        super().__init__(label=label, required=False, widget=widget, **more)
        self.side = side

    def clean(self, data: Any, initial: Any = None) -> str:
        upload = super().clean(data)
        if not upload:
            return ""
        refusal = forms.ValidationError(
            _("Use a JPEG, PNG or WebP picture of at most %(size)s MB and 40 megapixels.") % {"size": MAX_MB}
        )
        try:
            with Image.open(upload, formats=["JPEG", "PNG", "WEBP"]) as image:
                if upload.size > MAX_MB * 2**20 or image.width * image.height > MAX_PHOTO_PIXELS:
                    raise refusal
                upright = ImageOps.exif_transpose(image).convert("RGBA")
        except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
            raise refusal from error
        upright.thumbnail((self.side, self.side))
        flat = Image.new("RGB", upright.size, "white")
        flat.paste(upright, mask=upright)
        buffer = io.BytesIO()
        flat.save(buffer, "JPEG", quality=88)
        return "data:image/jpeg;base64," + base64.b64encode(buffer.getvalue()).decode()
