"""The descriptive parts of the study file. Each field is declared once, for forms and reports alike."""

import base64
import binascii
import io
from dataclasses import dataclass
from typing import Annotated, Literal

from PIL import Image
from pydantic import AfterValidator

from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.text import Text, say
from cfpweb.engine.values import Day, Name, Part, Prose, Short
from cfpweb.engine.vocabulary import Outcome

MAX_PHOTO_PIXELS = 40_000_000


@dataclass(frozen=True)
class About:
    label: Text
    shape: Literal["line", "prose", "date", "photo", "outcome"] = "line"


def photo_bytes(uri: str) -> bytes:
    return base64.b64decode(uri.partition(",")[2], validate=True)


def _is_readable_photo(uri: str) -> bool:
    if not uri.startswith(("data:image/png;base64,", "data:image/jpeg;base64,")):
        return False
    try:
        with Image.open(io.BytesIO(photo_bytes(uri)), formats=["PNG", "JPEG"]) as image:
            if image.width * image.height > MAX_PHOTO_PIXELS:
                return False
            image.load()
    except (binascii.Error, OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        return False
    return True


def _embedded_photo(uri: str) -> str:
    """A photo travels inside the file, so that rendering never opens a path or an address."""
    if not _is_readable_photo(uri):
        raise InvalidValueError(say("The photo must be a PNG or JPEG data URI of at most 40 megapixels."))
    return uri


class Contact(Part):
    address: Annotated[Short, About(say("Address"))] = ""
    postcode: Annotated[Short, About(say("Postcode"))] = ""
    representative: Annotated[Short, About(say("Legal representative or head"))] = ""
    contact: Annotated[Short, About(say("Contact person"))] = ""
    phone: Annotated[Short, About(say("Telephone"))] = ""
    fax: Annotated[Short, About(say("Fax"))] = ""
    email: Annotated[Short, About(say("E-mail"))] = ""


class Organization(Contact):
    name: Annotated[Name, About(say("Producer"))]
    profile: Annotated[Prose, About(say("Company profile"), "prose")] = ""
    environment: Annotated[Prose, About(say("Production and environmental information"), "prose")] = ""


class Assessor(Contact):
    name: Annotated[Short, About(say("Assessing body"))] = ""
    logo: Annotated[str, AfterValidator(_embedded_photo), About(say("Logo"), "photo")] = ""


class Product(Part):
    name: Annotated[Name, About(say("Product name"))]
    model: Annotated[Short, About(say("Model or specification"))] = ""
    type: Annotated[Short, About(say("Product type"))] = ""
    function: Annotated[Prose, About(say("Function and use"), "prose")] = ""
    description: Annotated[Prose, About(say("Product description"), "prose")] = ""
    performance: Annotated[Prose, About(say("Performance and operating conditions"), "prose")] = ""
    composition: Annotated[Prose, About(say("Composition"), "prose")] = ""
    life: Annotated[Prose, About(say("Manufacture, transport and use"), "prose")] = ""
    photo: Annotated[str, AfterValidator(_embedded_photo), About(say("Product photo"), "photo")] = ""


class Report(Part):
    number: Annotated[Short, About(say("Report number"))] = ""
    date: Annotated[Day | None, About(say("Report date"), "date")] = None
    valid_until: Annotated[Day | None, About(say("Valid until"), "date")] = None
    purpose: Annotated[Prose, About(say("Purpose and audience"), "prose")] = ""
    geography: Annotated[Short, About(say("Geographic scope"))] = ""
    reference_flow: Annotated[Short, About(say("Reference flow"))] = ""
    traceability: Annotated[Prose, About(say("Traceability"), "prose")] = ""
    data_collection: Annotated[Prose, About(say("How the data were collected"), "prose")] = ""
    scenarios: Annotated[Prose, About(say("Use and end-of-life assumptions"), "prose")] = ""
    additional: Annotated[Prose, About(say("Additional environmental information"), "prose")] = ""
    management: Annotated[Prose, About(say("Use, keeping and confidentiality of the report"), "prose")] = ""
    references: Annotated[Prose, About(say("Further references"), "prose")] = ""
    supporting: Annotated[Prose, About(say("Supporting documents"), "prose")] = ""
    remarks: Annotated[Prose, About(say("Other remarks"), "prose")] = ""


class Verification(Part):
    body: Annotated[Short, About(say("Verification body"))] = ""
    address: Annotated[Short, About(say("Address"))] = ""
    contact: Annotated[Short, About(say("Contact person"))] = ""
    phone: Annotated[Short, About(say("Telephone"))] = ""
    auditor: Annotated[Short, About(say("Auditor"))] = ""
    standard: Annotated[Short, About(say("Verification standard"))] = ""
    outcome: Annotated[Outcome | None, About(say("Outcome"), "outcome")] = None
    opinion: Annotated[Prose, About(say("Opinion"), "prose")] = ""
    valid_until: Annotated[Day | None, About(say("Verification valid until"), "date")] = None


GROUPS: dict[str, tuple[Text, type[Part]]] = {
    "organization": (say("Producer"), Organization),
    "product": (say("Product"), Product),
    "report": (say("Report"), Report),
    "assessor": (say("Assessing body"), Assessor),
    "verification": (say("Third-party verification"), Verification),
}


def _fields_by_path() -> dict[str, About]:
    """By dotted path. A name comes first in its group."""
    fields = {}
    for group, (_title, model) in GROUPS.items():
        keys = list(model.model_fields)
        if "name" in keys:
            keys.remove("name")
            keys.insert(0, "name")
        for key in keys:
            metadata = model.model_fields[key].metadata
            fields[f"{group}.{key}"] = next(entry for entry in metadata if isinstance(entry, About))
    return fields


FIELDS = _fields_by_path()
