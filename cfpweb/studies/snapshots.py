"""A study's parts as its history keeps them."""

from typing import NamedTuple

from cfpweb.studies.documents import LINE_KEYS, Document, fill_line, header_document
from cfpweb.studies.models import Line, Sheet, StudyFactor, UnitProcess
from cfpweb.web.dotted import is_blank

Part = Line | UnitProcess | Sheet | StudyFactor

KINDS: dict[type, str] = {Line: "line", UnitProcess: "process", Sheet: "table", StudyFactor: "factor"}
PROCESS_KEYS = ("name", "stage", "description", "totals", "output", "use", "demand", "allocation", "excluded")


class Change(NamedTuple):
    """With the part's snapshots. An addition has no `before`, and a deletion no `after`."""

    part: Part
    before: Document | None
    after: Document | None


def part_snapshot(part: Part) -> Document:
    """All that is needed to make the part again."""
    if isinstance(part, StudyFactor):
        return dict(part.data)
    if isinstance(part, Sheet):
        return header_document(part) | {"done": part.done}
    if isinstance(part, UnitProcess):
        values: Document = {"table": part.sheet.key} | {key: getattr(part, key) for key in PROCESS_KEYS}
    else:
        values = {"process": part.process.key, "from": part.supplier.key if part.supplier else None}
        values |= {key: getattr(part, key) for key in LINE_KEYS}
        values |= {"quality": part.quality, "unrated": part.quality is None}
    return {key: value for key, value in values.items() if not is_blank(value)}


def fill_from_snapshot(line: Line, snapshot: Document) -> None:
    """Sets all but its id, process and supplier."""
    if snapshot.get("unrated"):
        line.quality = None
    else:
        line.quality = snapshot.get("quality", {})
    fill_line(line, snapshot)


def differing_keys(one: Document, other: Document) -> set[str]:
    return {key for key in one.keys() | other.keys() if one.get(key) != other.get(key)}
