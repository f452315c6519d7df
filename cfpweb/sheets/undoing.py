"""Plans the undoing of an import from its history entries."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date

from cfpweb.engine.text import Text, listed, say
from cfpweb.sheets.models import Import
from cfpweb.sheets.reverting import MEASURE, LaterWorkError, only_given_factors, reverted, values_under
from cfpweb.studies import checking
from cfpweb.studies.documents import Document, line_document
from cfpweb.studies.editing import OutdatedError
from cfpweb.studies.models import Line, Sheet, Study, UnitProcess
from cfpweb.studies.snapshots import KINDS, Change, differing_keys, fill_from_snapshot, part_snapshot

MOST_NAMED = 10
_BASIS = {"totals", "output"}


def named(names: Iterable[str]) -> Text:
    distinct = [Text(zh=name[:60], en=name[:60]) for name in dict.fromkeys(names)]
    if len(distinct) > MOST_NAMED:
        return say(
            "%(names)s and %(count)s more", names=listed(distinct[:MOST_NAMED]), count=len(distinct) - MOST_NAMED
        )
    return listed(distinct)


class Undoing:
    """What undoing would change, what stands in its way, and what stays for the sake of later work."""

    def __init__(self, study: Study, made: Import) -> None:
        self.study = study
        self.changes: list[Change] = []
        self.obstacles: list[str] = []
        self.kept: list[str] = []
        self.load_parts()
        self.load_history(made)
        self.remeasured: dict[str, list[Line]] = defaultdict(list)  # Rows that get an old amount back, by process.
        for key, (before, after) in self.imported["line"].items():
            if key in self.lines:
                self.undo_line(self.lines[key], before, after)
        for process in self.processes.values():
            self.undo_process(process)
        for key, (before, after) in self.imported["table"].items():
            self.undo_header(self.sheets[key], before or {}, after)
        self.undo_factors()

    def load_parts(self) -> None:
        sheets = {sheet.pk: sheet for sheet in self.study.sheets.all()}
        processes = {process.pk: process for process in self.study.processes.all()}
        self.lines = {line.key: line for line in self.study.lines.all()}
        try:
            for process in processes.values():
                process.sheet = sheets[process.sheet_id]
            for line in self.lines.values():
                line.process, line.supplier = processes[line.process_id], processes.get(line.supplier_id or 0)
        except KeyError as error:  # Someone wrote between the queries.
            raise OutdatedError from error
        self.sheets = {sheet.key: sheet for sheet in sheets.values()}
        self.processes = {process.key: process for process in processes.values()}
        self.factors = checking.study_factors(self.study)

    def load_history(self, made: Import) -> None:
        entries = self.study.events.filter(kind__in=KINDS.values()).order_by("pk")
        snapshots = entries.values_list("kind", "key", "before", "after")
        self.imported: dict[str, dict[str, tuple[Document | None, Document]]] = defaultdict(dict)
        for kind, key, before, after in snapshots.filter(pk__range=(made.first_event, made.last_event)):
            self.imported[kind][key] = before, after or {}
        # How the import left the parts that have been edited since; None for those that were added since.
        self.as_left: dict[str, dict[str, Document | None]] = defaultdict(dict)
        for kind, key, before in entries.filter(pk__gt=made.last_event).values_list("kind", "key", "before"):
            if before is None or before.keys() != {"previous"}:  # The system's own note, and no whole snapshot.
                self.as_left[kind].setdefault(key, before)
        later_imports = list(self.study.imports.filter(pk__gt=made.pk, undone=False))
        self.reimported = {key for later in later_imports for key in later.lines}
        self.reimported_tables = {key for later in later_imports for key in later.tables}
        # Rows whose amounts were given since, by their process, and by the process that they draw on.
        self.later_rows: dict[str, list[Line]] = defaultdict(list)
        self.later_draws: dict[str, list[Line]] = defaultdict(list)
        for line in self.lines.values():
            edited = self.edited_keys(line)
            if edited & MEASURE:
                self.later_rows[line.process.key].append(line)
            if line.supplier and edited & {*MEASURE, "from"}:
                self.later_draws[line.supplier.key].append(line)

    def edited_keys(self, line: Line) -> set[str]:
        if line.key in self.reimported:
            return MEASURE
        if line.key not in self.as_left["line"]:
            return set()
        return differing_keys(self.as_left["line"][line.key] or {}, part_snapshot(line))

    def undo_line(self, line: Line, before: Document | None, after: Document) -> None:
        now, name = part_snapshot(line), line.name
        try:
            if line.key in self.reimported or (before is None and not only_given_factors(after, now)):
                raise LaterWorkError
            if before is None:
                self.changes.append(Change(self.lines.pop(line.key), now, None))
            else:
                self.put_back(line, now, reverted(before, after, now))
        except LaterWorkError:
            self.obstacles.append(name)

    def put_back(self, line: Line, now: Document, wanted: Document) -> None:
        if not {wanted[link] for link in ("process", "from") if link in wanted} <= self.processes.keys():
            raise LaterWorkError
        line.process, line.supplier = self.processes[wanted["process"]], self.processes.get(wanted.get("from", ""))
        fill_from_snapshot(line, wanted)
        if checking.line_problems(self.study, line_document(line, line.process.sheet), line.supplier, self.factors):
            raise LaterWorkError
        if differing_keys(now, wanted) & MEASURE and not line.awaits_amount:
            self.remeasured[line.process.key].append(line)
        if wanted != now:
            self.changes.append(Change(line, now, wanted))

    def undo_process(self, process: UnitProcess) -> None:
        now = part_snapshot(process)
        as_left = self.as_left["process"].get(process.key) or now
        before, after = self.imported["process"].get(process.key, (as_left, as_left))
        if before is None:
            self.remove_process(process, after, now)
            return
        wanted = dict(now)
        for key in differing_keys(before, after) - _BASIS - differing_keys(after, now):
            wanted[key] = before.get(key)
        if self.basis_goes_back(process, before, after, now):
            wanted |= {key: before.get(key) for key in _BASIS}
        blank = UnitProcess()
        for key in differing_keys(now, wanted):
            setattr(process, key, wanted[key] or getattr(blank, key))
        if (snapshot := part_snapshot(process)) != now:
            self.changes.append(Change(process, now, snapshot))

    def basis_goes_back(self, process: UnitProcess, before: Document, after: Document, now: Document) -> bool:
        """A basis or output that later work relies on stays, unless earlier amounts would be misread under it."""
        imported, edited = differing_keys(before, after) & _BASIS, differing_keys(after, now) & _BASIS
        if not differing_keys(before, now) & _BASIS:
            return False
        later = self.later_rows[process.key] + self.later_draws[process.key]
        if imported and not edited and not later:
            return True
        misread: list[Line] = []
        if before.get("totals") != now.get("totals"):
            misread = self.earlier_rows(process) if imported else self.remeasured[process.key]
        elif imported and "amount" in before.get("output", {}):
            misread = self.remeasured[process.key]
        if misread or "output" in imported & edited:
            self.obstacles += [line.name for line in later] or [process.name]
        elif imported:
            self.kept.append(process.name)
        return False

    def earlier_rows(self, process: UnitProcess) -> list[Line]:
        later = {line.key for line in self.later_rows[process.key]}
        own = (line for line in self.lines.values() if line.process is process)
        return [line for line in own if line.key not in later and not line.awaits_amount]

    def remove_process(self, process: UnitProcess, after: Document, now: Document) -> None:
        if drawing := [line.name for line in self.lines.values() if line.supplier is process]:
            self.obstacles += drawing  # Emptied, it would supply them at no emissions.
        elif now != after or any(line.process is process for line in self.lines.values()):
            self.kept.append(process.name)
        else:
            self.changes.append(Change(process, now, None))

    def undo_header(self, sheet: Sheet, before: Document, after: Document) -> None:
        now, imported = part_snapshot(sheet), differing_keys(before, after)
        keys = imported - differing_keys(after, now)
        if sheet.key in self.reimported_tables:
            keys = set()
        elif any(self.later_rows[key] for key, process in self.processes.items() if process.sheet is sheet):
            keys -= {"period", "default_quality"}
        wanted = now | {key: before.get(key) for key in keys}
        sheet.prepared_by = wanted.get("prepared_by") or ""
        sheet.prepared_on = date.fromisoformat(day) if (day := wanted.get("prepared_on")) else None
        sheet.period, sheet.default_quality = wanted.get("period"), wanted["default_quality"]
        if keys:
            self.changes.append(Change(sheet, now, part_snapshot(sheet)))

    def undo_factors(self) -> None:
        if not (added := self.imported["factor"]):
            return
        snapshots = [part_snapshot(line) for line in self.lines.values()]
        lists = values_under("factor", snapshots) + values_under("grid_factor", snapshots)
        used = {key for keys in lists for key in keys}
        for factor in self.study.factors.all():
            if factor.key in added and factor.key not in used and factor.data == added[factor.key][1]:
                self.changes.append(Change(factor, part_snapshot(factor), None))
