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
from cfpweb.studies.dotted import put
from cfpweb.studies.models import Line, Study

_NEED_NO_FACTOR = ("emission", "removal")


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


def _slots(line: Line, parsed: schema.Line) -> Iterator[Slot]:
    legs = dict(parsed.legs())
    takes_factor = not parsed.supplier and parsed.role != "storage"
    has_rest = parsed.rest == "own" and parsed.unlisted_share > 0
    by_itself = parsed.kind in _NEED_NO_FACTOR or (parsed.kind == "transport" and bool(legs))
    needs_own = not by_itself and not parsed.mix
    if has_rest and parsed.kind not in _NEED_NO_FACTOR:
        needs_own = not (parsed.kind == "transport" and parsed.transport)
    for path, keys in parsed.factor_uses():
        owner = path.rpartition(".")[0]
        entry = parsed.mix[int(path.split(".")[1])] if path.startswith("mix") else None
        name = f"{entry.name} {percent(entry.share)}" if entry else ""
        if leg := legs.get(owner):
            label = f"{name} {local(MODES[leg.mode]) if leg.mode else _('Transport')} {plain(leg.distance_km)} km"
            yield Slot(line, parsed, path, label.strip(), keys, True, leg.mode, is_freight=True)
        elif owner == "recycling":
            yield Slot(line, parsed, path, _("Material replaced"), keys, True)
        elif path == "grid_factor":
            yield Slot(line, parsed, path, _("Grid factor, for the grid-mix result"), keys, parsed.supply == "contract")
        elif takes_factor and entry:
            yield Slot(line, parsed, path, name, keys, not by_itself and not parsed.factor)
        elif takes_factor:
            mode, freight = parsed.route.mode if parsed.route else None, dimension(parsed.quantity[1]) == "freight"
            label = _("The other %(share)s") % {"share": percent(parsed.unlisted_share)} if has_rest else ""
            yield Slot(line, parsed, path, label, keys, needs_own, mode, freight)


def study_lines(study: Study) -> QuerySet[Line]:
    return study.lines.select_related("process__sheet", "supplier")


def is_counted(slot: Slot) -> bool:
    line = slot.line
    leg = dict(slot.parsed.legs()).get(slot.path.rpartition(".")[0])
    return ((leg and leg.stage) or line.stage or line.process.stage) in line.study.stages


def lacking(lines: Iterable[Line]) -> Iterator[Slot]:
    """The places inside the boundary that still need a factor."""
    return (slot for line in lines for slot in of_line(line) if slot.missing and is_counted(slot))


def _has_gap(row: Any) -> bool:
    """Whether some place in a line's stored columns has no factor."""
    if row.supply == "contract" and not row.grid_factor:
        return True
    parts = [*row.transport, *(leg for entry in row.mix for leg in entry.get("transport") or [])]
    if row.recycling:
        parts.append(row.recycling)
    if not (row.factor or row.supplier or row.kind in _NEED_NO_FACTOR or (row.kind == "transport" and row.transport)):
        if not row.mix or row.rest == "own":
            return True
        parts += row.mix
    return not all(part.get("factor") for part in parts)


def any_lacking(study: Study) -> bool:
    """Quick enough for every page: only the lines that have some place without a factor are parsed."""
    lines = study_lines(study).filter(excluded="", process__excluded="").exclude(supply="exported")
    columns = ("pk", "kind", "factor", "supplier", "transport", "mix", "rest", "recycling", "supply", "grid_factor")
    suspects = [row.pk for row in lines.values_list(*columns, named=True) if _has_gap(row)]
    return any(any(lacking(lines.filter(pk__in=suspects[n : n + 50]))) for n in range(0, len(suspects), 50))


def lines_using(study: Study, key: str) -> list[Line]:
    return [line for line in study_lines(study) if any(key in slot.keys for slot in of_line(line))]


def refuse_misfit(study: Study, key: str, factor: schema.Factor) -> None:
    """Raises InvalidValueError if a row that uses this key could not take this factor."""
    cause = next(misfits(study, key, factor), None)
    if cause:
        raise InvalidValueError(cause)


def misfits(study: Study, key: str, factor: schema.Factor) -> Iterator[Text]:
    """What would be wrong with the rows that use this key, were it given this factor."""
    known = checking.study_factors(study) | {key: factor}
    for line in lines_using(study, key):
        for _key, cause in checking.line_problems(study, line_document(line, line.process.sheet), line.supplier, known):
            yield say("Row “%(name)s”: %(cause)s", name=line.name, cause=cause)
