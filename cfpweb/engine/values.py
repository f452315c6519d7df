"""The value types of the study file. Strict, so that "12" or true is never taken for a number."""

import re
from datetime import date
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.limits import MAX_MONTHS
from cfpweb.engine.problems import shown_value
from cfpweb.engine.text import say
from cfpweb.engine.units import parse_unit

# Neither PostgreSQL nor XML can store these.
_UNSTORABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_MONTH = re.compile("(19[0-9]{2}|2[01][0-9]{2}|2200)-(0[1-9]|1[0-2])")


class Part(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


def storable(text: str) -> str:
    if _UNSTORABLE.search(text):
        raise InvalidValueError(say("The text holds a control character. Type it again."))
    return text


def _not_blank(text: str) -> str:
    if not text.strip():
        raise InvalidValueError(say("This must not be empty."))
    return text


def _known_unit(unit: str) -> str:
    parse_unit(unit)
    return unit


def _iso_date(value: Any) -> date:
    try:
        day = value if isinstance(value, date) else date.fromisoformat(value)
    except (TypeError, ValueError):
        day = None
    if day is None or not 1900 <= day.year <= 2200:
        raise InvalidValueError(say("“%(value)s” is not a date. Write it like 2025-12-31.", value=shown_value(value)))
    return day


def _in_month_order(figures: dict[str, float]) -> dict[str, float]:
    for month in figures:
        if not _MONTH.fullmatch(month):
            raise InvalidValueError(say("“%(value)s” is not a month. Write it like 2025-01.", value=shown_value(month)))
    return dict(sorted(figures.items()))


def _sha256_or_blank(text: str) -> str:
    if not re.fullmatch("([0-9a-f]{64})?", text):
        raise InvalidValueError(say("A SHA-256 is 64 characters, each 0 to 9 or a to f."))
    return text


def _int_if_whole(value: Any) -> Any:
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return value


Prose = Annotated[str, Field(max_length=20_000), AfterValidator(storable)]
Reason = Annotated[Prose, AfterValidator(_not_blank)]
Short = Annotated[str, Field(max_length=1000), AfterValidator(storable)]
Name = Annotated[Short, AfterValidator(_not_blank)]
Key = Annotated[str, Field(max_length=200), AfterValidator(storable), AfterValidator(_not_blank)]
UnitName = Annotated[str, Field(max_length=40), AfterValidator(storable), AfterValidator(_known_unit)]
Amount = Annotated[float, Field(ge=0)]
Positive = Annotated[float, Field(gt=0)]
Share = Annotated[float, Field(ge=0, le=1)]
Spread = Annotated[float, Field(ge=0, le=10)]  # Standard deviation ÷ mean.
Year = Annotated[int, Field(ge=1900, le=2200), BeforeValidator(_int_if_whole)]
Day = Annotated[date, BeforeValidator(_iso_date)]
Months = Annotated[dict[str, Amount], Field(max_length=MAX_MONTHS), AfterValidator(_in_month_order)]
Digest = Annotated[str, AfterValidator(_sha256_or_blank)]
