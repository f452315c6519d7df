"""CSV that Chinese Excel opens properly, and in which text stays text."""

import csv
import io
from collections.abc import Iterable, Sequence


def _escape_formula(cell: object) -> object:
    if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{cell}"
    return cell


def write_csv(rows: Iterable[Sequence[object]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    for row in rows:
        writer.writerow([_escape_formula(cell) for cell in row])
    return text.getvalue().encode("utf-8-sig")  # Without the mark, Excel takes it for GBK.
