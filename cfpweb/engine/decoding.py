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


def decode(raw: bytes) -> str:
    # JSON starts with ASCII, so the pattern of zero bytes reveals UTF-16 or UTF-32 without a mark.
    detected = json.detect_encoding(raw)
    marked = raw.startswith(codecs.BOM_UTF8) or detected != "utf-8"
    for encoding in [detected] if marked else ["utf-8", "gb18030"]:
        try:
            return raw.decode(encoding).lstrip("\ufeff")
        except UnicodeDecodeError:
            continue
    raise _refusal(say("The file is not text in UTF-8, UTF-16 or GB18030. Save it as UTF-8."))


def load_json(raw: bytes) -> tuple[Any, list[Fault]]:
    """The document, and a fault for each repeated key, whose first value JSON would drop."""
    if len(raw) > limits.MAX_MB * 2**20:
        raise _refusal(say("The file is larger than %(size)s MB.", size=limits.MAX_MB))
    faults = []

    def keep_pairs(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found = dict(pairs)
        if len(found) < len(pairs):
            owner = found.get("id") or found.get("name")
            for key, count in Counter(key for key, _ in pairs).items():
                if count > 1:
                    place = f"{owner}.{key}" if isinstance(owner, str) else key
                    faults.append(Fault(say("Duplicate key “%(key)s”: keep only one.", key=key), key=place))
        return found

    try:
        return json.loads(decode(raw), object_pairs_hook=keep_pairs), faults
    except json.JSONDecodeError as error:
        raise _refusal(
            say(
                "Broken JSON at line %(line)s, column %(column)s: %(cause)s.",
                line=error.lineno,
                column=error.colno,
                cause=error.msg,
            )
        ) from error
    except RecursionError as error:
        raise limits.too_deep() from error
    except ValueError as error:
        raise _refusal(say("The JSON holds an overlong number.")) from error
