"""The places in a study that take a factor."""

from collections.abc import Iterable, Iterator
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from cfpweb.engine import schema
from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.numbers import percent, plain
from cfpweb.engine.text import Text, say
from cfpweb.engine.units import dimension
from cfpweb.engine.vocabulary import MODES
from cfpweb.language import local
from cfpweb.studies import checking
from cfpweb.studies.documents import Document, line_document
from cfpweb.studies.models import Line, Study
from cfpweb.web.dotted import put

_NEED_NO_FACTOR = ("emission", "removal")
_LINES_PER_QUERY = 50


@dataclass
class Slot:
    line: Line
    parsed: schema.Line
    path: str
    label: str
    keys: list[str]
    needed: bool
    mode: str | None = None
    is_freight: bool = False

    @property
    def missing(self) -> bool:
        return self.needed and not self.keys

    def accepts_unit(self, per: str) -> bool:
        if self.is_freight:
            return dimension(per) == "freight"
        return self.parsed.amount_in(per) is not None

    def with_factors(self, keys: list[str]) -> Document:
        document = deepcopy(line_document(self.line, self.line.process.sheet))
        put(document, self.path, keys)
        return document


def parsed_line(line: Line) -> schema.Line:
    """For display. An amount that is still awaited reads as 0 here, and is never calculated with."""
    document = line_document(line, line.process.sheet)
    document.setdefault("id", "-")  # An unsaved one has none yet.
    if line.awaits_amount:
        document["amount"] = 0
    return schema.Line.model_validate(document)


def factor_keys(line: Line) -> set[str]:
    keys = set()
    for _path, used in parsed_line(line).factor_uses():
        keys.update(used)
    return keys


def of_line(line: Line) -> Iterator[Slot]:
    parsed = parsed_line(line)
    for slot in _slots(line, parsed):
        # Sold power counts 0. A factor that a file gave it is still listed, so that it can be taken off.
        if slot.keys or not parsed.is_sold:
            yield slot


def _has_own_rest(parsed: schema.Line) -> bool:
    """Whether the share that its mix does not list takes the line's own factor."""
    return parsed.rest == "own" and parsed.unlisted_share > 0


def _counts_without_factor(parsed: schema.Line, *, has_legs: bool) -> bool:
    return parsed.kind in _NEED_NO_FACTOR or (parsed.kind == "transport" and has_legs)


def _own_slot(line: Line, parsed: schema.Line, path: str, keys: list[str], *, has_legs: bool) -> Slot:
    if _has_own_rest(parsed):
        label = _("The other %(share)s") % {"share": percent(parsed.unlisted_share)}
        needed = not _counts_without_factor(parsed, has_legs=bool(parsed.transport))  # The rest takes no entry's legs.
    else:
        label = ""
        needed = not parsed.mix and not _counts_without_factor(parsed, has_legs=has_legs)
    mode = parsed.route.mode if parsed.route else None
    _amount, unit = parsed.quantity
    return Slot(line, parsed, path, label, keys, needed=needed, mode=mode, is_freight=dimension(unit) == "freight")


def _mix_entry_label(parsed: schema.Line, path: str) -> str:
    """Blank for a path outside the mix."""
    if not path.startswith("mix"):
        return ""
    position = int(path.split(".")[1])
    entry = parsed.mix[position]
    return f"{entry.name} {percent(entry.share)}"


def _slots(line: Line, parsed: schema.Line) -> Iterator[Slot]:
    legs = dict(parsed.legs())
    has_legs = bool(legs)
    takes_factor = not parsed.supplier and parsed.role != "storage"
    for path, keys in parsed.factor_uses():
        parent = path.rpartition(".")[0]
        entry_label = _mix_entry_label(parsed, path)
        if parent in legs:
            leg = legs[parent]
            mode_name = local(MODES[leg.mode]) if leg.mode else _("Transport")
            label = f"{entry_label} {mode_name} {plain(leg.distance_km)} km".strip()
            yield Slot(line, parsed, path, label, keys, needed=True, mode=leg.mode, is_freight=True)
        elif parent == "recycling":
            yield Slot(line, parsed, path, _("Material replaced"), keys, needed=True)
        elif path == "grid_factor":
            label = _("Grid factor, for the grid-mix result")
            yield Slot(line, parsed, path, label, keys, needed=parsed.supply == "contract")
        elif takes_factor and entry_label:
            needed = not parsed.factor and not _counts_without_factor(parsed, has_legs=has_legs)
            yield Slot(line, parsed, path, entry_label, keys, needed=needed)
        elif takes_factor:
            yield _own_slot(line, parsed, path, keys, has_legs=has_legs)


def study_lines(study: Study) -> QuerySet[Line]:
    return study.lines.select_related("process__sheet", "supplier")


def is_counted(slot: Slot) -> bool:
    line = slot.line
    legs = dict(slot.parsed.legs())
    leg = legs.get(slot.path.rpartition(".")[0])
    if leg and leg.stage:
        return leg.stage in line.study.stages
    return (line.stage or line.process.stage) in line.study.stages


def lacking(lines: Iterable[Line]) -> Iterator[Slot]:
    """The places inside the boundary that still need a factor."""
    for line in lines:
        for slot in of_line(line):
            if slot.missing and is_counted(slot):
                yield slot


def _has_gap(row: Any) -> bool:
    """Whether some place in a line's stored columns has no factor."""
    if row.supply == "contract" and not row.grid_factor:
        return True
    parts = list(row.transport)
    for entry in row.mix:
        parts += entry.get("transport") or []
    if row.recycling:
        parts.append(row.recycling)
    counts_by_its_legs = row.kind == "transport" and row.transport
    is_provided_for = row.factor or row.supplier or row.kind in _NEED_NO_FACTOR or counts_by_its_legs
    if not is_provided_for:
        if not row.mix or row.rest == "own":
            return True
        parts += row.mix
    return not all(part.get("factor") for part in parts)


def any_lacking(study: Study) -> bool:
    """Quick enough for every page: only the lines that have some place without a factor are parsed."""
    lines = study_lines(study).filter(excluded="", process__excluded="").exclude(supply="exported")
    columns = ("pk", "kind", "factor", "supplier", "transport", "mix", "rest", "recycling", "supply", "grid_factor")
    suspects = [row.pk for row in lines.values_list(*columns, named=True) if _has_gap(row)]
    for start in range(0, len(suspects), _LINES_PER_QUERY):
        batch = lines.filter(pk__in=suspects[start : start + _LINES_PER_QUERY])
        if any(lacking(batch)):
            return True
    return False


def lines_using(study: Study, key: str) -> list[Line]:
    lines = []
    for line in study_lines(study):
        if any(key in slot.keys for slot in of_line(line)):
            lines.append(line)
    return lines


def refuse_misfit(study: Study, key: str, factor: schema.Factor) -> None:
    """Raises InvalidValueError if a row that uses this key could not take this factor."""
    cause = next(misfits(study, key, factor), None)
    if cause:
        raise InvalidValueError(cause)


def misfits(study: Study, key: str, factor: schema.Factor) -> Iterator[Text]:
    """What would be wrong with the rows that use this key, were it given this factor."""
    factors = checking.study_factors(study) | {key: factor}
    for line in lines_using(study, key):
        document = line_document(line, line.process.sheet)
        for _key, cause in checking.line_problems(study, document, line.supplier, factors):
            yield say("Row “%(name)s”: %(cause)s", name=line.name, cause=cause)
