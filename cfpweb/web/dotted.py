"""Reading and writing JSON by a dotted path, such as mix.0.share."""

from itertools import pairwise
from typing import Any


def is_blank(value: Any) -> bool:
    return value is None or value is False or value in ("", [], {})


def dig(document: Any, path: str) -> Any:
    for key in path.split("."):
        if isinstance(document, list):
            position = int(key)
            document = document[position] if 0 <= position < len(document) else None
        elif document is not None:
            document = document.get(key)
    return document


def put(document: Any, path: str, value: Any) -> None:
    """A blank value removes its key. Lists and objects on the way are made as needed."""
    keys = path.split(".")
    for key, following in pairwise(keys):
        if isinstance(document, list):
            position = int(key)
            while len(document) <= position:
                document.append({})
            document = document[position]
        else:
            document = document.setdefault(key, [] if following.isdigit() else {})
    if is_blank(value):
        document.pop(keys[-1], None)
    else:
        document[keys[-1]] = value
