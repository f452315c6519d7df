"""Keeps NUL and lone surrogates, which PostgreSQL cannot store, out of everything that a request carries.

Dropping one could join two figures into a third, and refusing the request would lose what was typed. So each becomes
U+FFFF. Any database stores that, and the engine's `storable` refuses it, so the form comes back with the field marked.
"""

import json
import re

from django.http import HttpRequest, HttpResponse, QueryDict
from django.utils.datastructures import MultiValueDict

from cfpweb.web.http import View

MARK = "\uffff"
UNSTORABLE = re.compile("[\0\ud800-\udfff]")
_JSON_ESCAPE = re.compile(
    r"""
    \\\\                                            # A backslash, which escapes nothing after it.
    | \\ud[89ab][0-9a-f]{2}\\ud[c-f][0-9a-f]{2}     # A pair, which is one character.
    | (?P<unstorable>\\u0000|\\ud[89a-f][0-9a-f]{2})
    """,
    re.IGNORECASE | re.VERBOSE,
)


def _is_json(text: str) -> bool:
    try:
        json.loads(text)
    except (ValueError, RecursionError):
        return False
    return True


def _marked(text: str) -> str:
    text = UNSTORABLE.sub(MARK, text)
    if "\\u" in text and _is_json(text):  # In prose, \u0000 is six harmless characters.
        return _JSON_ESCAPE.sub(lambda escape: MARK if escape["unstorable"] else escape[0], text)
    return text


def _marked_fields(fields: QueryDict) -> QueryDict:
    marked = QueryDict(mutable=True)
    for name, values in fields.lists():
        for value in values:
            marked.appendlist(_marked(name), _marked(value))
    return marked


def _mark_file_fields(files: MultiValueDict) -> None:
    """Django has already taken whatever cannot be printed out of the files' own names."""
    for name in list(files):
        if UNSTORABLE.search(name):
            uploads = files.getlist(name)
            del files[name]
            files.setlist(_marked(name), uploads)


def mark_unstorable(get_response: View) -> View:
    def marked(request: HttpRequest) -> HttpResponse:
        request.path = _marked(request.path)
        request.path_info = _marked(request.path_info)
        request.COOKIES = {_marked(name): _marked(value) for name, value in request.COOKIES.items()}
        request.GET = _marked_fields(request.GET)  # type: ignore[assignment]
        request.POST = _marked_fields(request.POST)  # type: ignore[assignment]
        _mark_file_fields(request.FILES)
        return get_response(request)

    return marked
