"""Bytes to JSON, whatever editor saved them."""

import codecs
import json
from collections import Counter
from typing import Any

from cfpweb.engine import limits
from cfpweb.engine.errors import Fault, StudyError
from cfpweb.engine.text import Text, say


def _refusal(cause: Text) -> StudyError:
    return StudyError([Fault(cause)])


def _likely_encodings(raw: bytes) -> list[str]:
    # JSON starts with ASCII, so the pattern of zero bytes reveals UTF-16 or UTF-32 without a mark.
    detected = json.detect_encoding(raw)
    if raw.startswith(codecs.BOM_UTF8) or detected != "utf-8":
        return [detected]
    return ["utf-8", "gb18030"]


def decode(raw: bytes) -> str:
    for encoding in _likely_encodings(raw):
        try:
            return raw.decode(encoding).lstrip("\ufeff")
        except UnicodeDecodeError:
            continue
    raise _refusal(say("The file is not text in UTF-8, UTF-16 or GB18030. Save it as UTF-8."))


def _duplicate_key_faults(pairs: list[tuple[str, Any]]) -> list[Fault]:
    json_object = dict(pairs)
    owner = json_object.get("id") or json_object.get("name")
    faults = []
    for key, count in Counter(key for key, _ in pairs).items():
        if count > 1:
            place = f"{owner}.{key}" if isinstance(owner, str) else key
            faults.append(Fault(say("Duplicate key “%(key)s”: keep only one.", key=key), key=place))
    return faults


def load_json(raw: bytes) -> tuple[Any, list[Fault]]:
    """The document, and a fault for each repeated key, whose first value JSON would drop."""
    if len(raw) > limits.MAX_MB * 2**20:
        raise _refusal(say("The file is larger than %(size)s MB.", size=limits.MAX_MB))
    faults = []

    def build_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        json_object = dict(pairs)
        if len(json_object) < len(pairs):
            faults.extend(_duplicate_key_faults(pairs))
        return json_object

    try:
        return json.loads(decode(raw), object_pairs_hook=build_object), faults
    except json.JSONDecodeError as error:
        cause = say(
            "Broken JSON at line %(line)s, column %(column)s: %(cause)s.",
            line=error.lineno,
            column=error.colno,
            cause=error.msg,
        )
        raise _refusal(cause) from error
    except RecursionError as error:
        raise limits.too_deep() from error
    except ValueError as error:
        raise _refusal(say("The JSON holds an overlong number.")) from error
