"""CSV, and what is pasted from a spreadsheet."""

import csv
import io
import re

from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.text import say
from cfpweb.tabular.formats.sheet import Book, Sheet
from cfpweb.tabular.grid import Grid, check_size

_FORMULA_GUARD = re.compile(r"^( *)'(?=[=+@-])")  # This apostrophe only keeps the text from being a formula.


def read_delimited(text: str) -> list[Grid]:
    delimiter = _delimiter(text)
    rows = _split(_without_empty_end(text, delimiter), delimiter)
    spaced = delimiter != "\t" and _has_space_after_every_delimiter(rows)
    sheet = Sheet(Book())
    for r, row in enumerate(rows):
        for c, value in enumerate(row):
            if not value:
                continue
            if spaced and c > 0:  # That space belongs to the delimiter, and is no indent.
                value = value[1:]
            if "'" in value:
                value = _FORMULA_GUARD.sub(r"\1", value)
            sheet.put(r, c, value)
    grid = sheet.finish("")
    grid.delimiter = delimiter
    return [grid]


def _delimiter(text: str) -> str:
    """The one that the file declares, or else the one that splits most lines."""
    if declaration := re.match(r'"?sep=(.)', text):
        return declaration[1]
    lines = re.sub(r'"[^"]*"', "", text[:100_000]).splitlines()

    def lines_split_by(mark: str) -> int:
        return len([line for line in lines if mark in line])

    return max("\t;,", key=lines_split_by)  # A comma comes last, since it also stands inside numbers.


def _has_space_after_every_delimiter(rows: list[list[str]]) -> bool:
    for row in rows:
        for value in row[1:]:
            if value and not value.startswith(" "):
                return False
    return True


def _without_empty_end(text: str, delimiter: str) -> str:
    """Excel saves each row that was ever formatted."""
    return text.rstrip(f"\r\n{delimiter}")


def _split(text: str, delimiter: str) -> list[list[str]]:
    # Spaces before an opening quote move inside it. The csv module would drop them, or else miss the quote.
    if ' "' in text and delimiter != " ":
        quoted_cell = rf'(?<![^{re.escape(delimiter)}\r\n])( *+)"((?:[^"]++|"")*+"?)'
        text = re.sub(quoted_cell, r'"\1\2', text)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, strict=True)
    rows = []
    try:
        for row in reader:
            rows.append(row)
            check_size(len(rows), 0)
    except csv.Error as error:
        cause = say("Line %(line)s has a quotation mark that is not closed, or an overlong cell.", line=reader.line_num)
        raise InvalidValueError(cause) from error
    return rows
