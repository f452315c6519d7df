"""Takes what the preview's form sends into the answers that are kept with an upload."""

import json
from contextlib import suppress

from django.http import QueryDict
from openpyxl.utils.cell import column_index_from_string, coordinate_from_string
from openpyxl.utils.exceptions import CellCoordinatesException

from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.numbers import narrowed
from cfpweb.engine.text import say
from cfpweb.engine.values import storable
from cfpweb.tabular.grid import MAX_COLUMNS

RECALLED, SHOWN, PAGE = "recalled", "shown", "page"  # Kept among the answers, though they only steer the page.
BLANK = " "  # A corrected cell that is emptied. An empty answer is none.
MOST_ANSWERS, LONGEST_KEY, LONGEST_ANSWER = 10_000, 300, 1000
_NO_ANSWERS = ("csrfmiddlewaretoken", "seen", "save", "set", "forget", "address", "content")


def setting(key: str, answer: str = "") -> str:
    """The value of a button that gives one answer, or takes it back."""
    return json.dumps([key, answer], ensure_ascii=False)


def shown_place(answers: dict[str, str]) -> tuple[int, int] | None:
    """The sheet and the first row that the user has turned to."""
    sheet, _dot, row = answers.get(SHOWN, "").partition(".")
    return (int(sheet[:6]), int(row[:6])) if sheet.isdecimal() and row.isdecimal() else None


def _correction(posted: QueryDict) -> dict[str, str]:
    typed = narrowed(posted.get("address", ""))
    sheet = posted.get(SHOWN, "0").partition(".")[0]
    if not typed:
        return {}
    with suppress(CellCoordinatesException, ValueError):
        letters, row = coordinate_from_string(typed.rpartition("!")[2])
        if (column := column_index_from_string(letters)) <= MAX_COLUMNS:
            return {f"cell.{sheet}.{row - 1}.{column - 1}": posted.get("content", "") or BLANK}
    raise InvalidValueError(say("“%(value)s” is not a cell's address. Write it like B4.", value=typed[:40]))


def _pressed(posted: QueryDict) -> dict[str, str]:
    with suppress(ValueError, TypeError, RecursionError):
        key, answer = json.loads(posted.get("set", ""))
        return {str(key): str(answer)}
    return {}


def with_posted(answers: dict[str, str], posted: QueryDict) -> dict[str, str]:
    """Raises InvalidValueError."""
    if "forget" in posted:
        return {}
    merged = dict(answers)
    fields = {}
    for key, values in posted.lists():  # Rows of one name each have a menu for its kind; the changed one counts.
        if key not in _NO_ANSWERS:
            fields[key] = next((value for value in values if value != answers.get(key, "")), values[0])
    typed_over = {key: value for key, value in fields.items() if value or not key.startswith("cell.")}
    for key, answer in (typed_over | _correction(posted) | _pressed(posted)).items():
        if len(key) > LONGEST_KEY or len(answer) > LONGEST_ANSWER or len(merged) > MOST_ANSWERS:
            raise InvalidValueError(say("This answer is too long."))
        if answer:
            merged[storable(key)] = storable(answer)
        else:
            merged.pop(key, None)
    return merged
