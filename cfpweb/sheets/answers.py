"""Takes what the preview's form sends into the answers that are kept with an upload."""

import json
from contextlib import suppress
from typing import NamedTuple

from django.http import QueryDict
from openpyxl.utils.cell import column_index_from_string, coordinate_from_string
from openpyxl.utils.exceptions import CellCoordinatesException

from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.numbers import narrowed
from cfpweb.engine.text import say
from cfpweb.engine.values import storable
from cfpweb.tabular.grid import MAX_COLUMNS

# Kept among the answers, though they only steer the page.
RECALLED = "recalled"
SHOWN = "shown"
PAGE = "page"

BLANK = " "  # A corrected cell that is emptied. An empty answer is none.
MOST_ANSWERS = 10_000
LONGEST_KEY = 300
LONGEST_ANSWER = 1000
_NOT_ANSWERS = ("csrfmiddlewaretoken", "seen", "save", "set", "forget", "address", "content")


class SheetPage(NamedTuple):
    sheet: int
    first_row: int


def setting(key: str, answer: str = "") -> str:
    """The value of a button that gives one answer, or takes it back."""
    return json.dumps([key, answer], ensure_ascii=False)


def shown_page(answers: dict[str, str]) -> SheetPage | None:
    """The page that the user has turned to."""
    sheet, _dot, row = answers.get(SHOWN, "").partition(".")
    if not sheet.isdecimal() or not row.isdecimal():
        return None
    return SheetPage(int(sheet[:6]), int(row[:6]))


def _field_answers(answers: dict[str, str], posted: QueryDict) -> dict[str, str]:
    fields = {}
    for key, values in posted.lists():
        if key in _NOT_ANSWERS:
            continue
        # Rows of one name each have a menu for its kind; the changed one counts.
        changed = [value for value in values if value != answers.get(key, "")]
        answer = changed[0] if changed else values[0]
        if answer or not key.startswith("cell."):
            fields[key] = answer
    return fields


def _cell_correction(posted: QueryDict) -> dict[str, str]:
    address = narrowed(posted.get("address", ""))
    if not address:
        return {}
    sheet = posted.get(SHOWN, "0").partition(".")[0]
    with suppress(CellCoordinatesException, ValueError):
        letters, row = coordinate_from_string(address.rpartition("!")[2])
        column = column_index_from_string(letters)
        if column <= MAX_COLUMNS:
            return {f"cell.{sheet}.{row - 1}.{column - 1}": posted.get("content", "") or BLANK}
    raise InvalidValueError(say("“%(value)s” is not a cell's address. Write it like B4.", value=address[:40]))


def _button_answer(posted: QueryDict) -> dict[str, str]:
    with suppress(ValueError, TypeError, RecursionError):
        key, answer = json.loads(posted.get("set", ""))
        return {str(key): str(answer)}
    return {}


def with_posted(answers: dict[str, str], posted: QueryDict) -> dict[str, str]:
    """Raises InvalidValueError."""
    if "forget" in posted:
        return {}
    merged = dict(answers)
    new_answers = _field_answers(answers, posted) | _cell_correction(posted) | _button_answer(posted)
    for key, answer in new_answers.items():
        if len(key) > LONGEST_KEY or len(answer) > LONGEST_ANSWER or len(merged) > MOST_ANSWERS:
            raise InvalidValueError(say("This answer is too long."))
        if answer:
            merged[storable(key)] = storable(answer)
        else:
            merged.pop(key, None)
    return merged
