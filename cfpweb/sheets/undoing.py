"""Plans the undoing of an import from its history entries."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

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


class Snapshots(NamedTuple):
    before: Document | None  # None for a part that the import added.
    after: Document


def listed_names(names: Iterable[str]) -> Text:
    distinct = [Text(zh=name[:60], en=name[:60]) for name in dict.fromkeys(names)]
    if len(distinct) <= MOST_NAMED:
        return listed(distinct)
    return say("%(names)s and %(count)s more", names=listed(distinct[:MOST_NAMED]), count=len(distinct) - MOST_NAMED)


class Undoing:
    """What undoing would change, what stands in its way, and what stays for the sake of later work."""

    def __init__(self, study: Study, record: Import) -> None:
        self.study = study
        self.changes: list[Change] = []
        self.obstacles: list[str] = []
        self.kept_processes: list[str] = []
        self.load_parts()
        self.load_history(record)
        self.find_later_work()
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
                line.process = processes[line.process_id]
                line.supplier = processes.get(line.supplier_id or 0)
        except KeyError as error:  # Someone wrote between the queries.
            raise OutdatedError from error
        self.sheets = {sheet.key: sheet for sheet in sheets.values()}
        self.processes = {process.key: process for process in processes.values()}
        self.factors = checking.study_factors(self.study)

    def load_history(self, record: Import) -> None:
        entries = self.study.events.filter(kind__in=KINDS.values()).order_by("pk")
        snapshots = entries.values_list("kind", "key", "before", "after")
        self.imported: dict[str, dict[str, Snapshots]] = defaultdict(dict)
        for kind, key, before, after in snapshots.filter(pk__range=(record.first_event, record.last_event)):
            self.imported[kind][key] = Snapshots(before, after or {})
        # How the import left the parts that have been edited since; None for those that were added since.
        self.as_left: dict[str, dict[str, Document | None]] = defaultdict(dict)
        for kind, key, before in entries.filter(pk__gt=record.last_event).values_list("kind", "key", "before"):
            is_system_note = before is not None and before.keys() == {"previous"}  # That is no whole snapshot.
            if not is_system_note:
                self.as_left[kind].setdefault(key, before)
        self.reimported_lines: set[str] = set()
        self.reimported_tables: set[str] = set()
        for later_import in self.study.imports.filter(pk__gt=record.pk, undone=False):
            self.reimported_lines.update(later_import.lines)
            self.reimported_tables.update(later_import.tables)

    def find_later_work(self) -> None:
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
        if line.key in self.reimported_lines:
            return MEASURE
        if line.key not in self.as_left["line"]:
            return set()
        return differing_keys(self.as_left["line"][line.key] or {}, part_snapshot(line))

    def undo_line(self, line: Line, before: Document | None, after: Document) -> None:
        now = part_snapshot(line)
        name = line.name  # Putting it back may rename it.
        if line.key in self.reimported_lines:
            self.obstacles.append(name)
        elif before is not None:
            try:
                self.put_back(line, now, reverted(before, after, now))
            except LaterWorkError:
                self.obstacles.append(name)
        elif only_given_factors(after, now):
            del self.lines[line.key]
            self.changes.append(Change(line, now, None))
        else:
            self.obstacles.append(name)

    def put_back(self, line: Line, now: Document, wanted: Document) -> None:
        for link in ("process", "from"):
            if link in wanted and wanted[link] not in self.processes:
                raise LaterWorkError
        line.process = self.processes[wanted["process"]]
        line.supplier = self.processes.get(wanted.get("from", ""))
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
        before, after = self.imported["process"].get(process.key, Snapshots(as_left, as_left))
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
        snapshot = part_snapshot(process)
        if snapshot != now:
            self.changes.append(Change(process, now, snapshot))

    def basis_goes_back(self, process: UnitProcess, before: Document, after: Document, now: Document) -> bool:
        """A basis or output that later work relies on stays, unless earlier amounts would be misread under it."""
        if not differing_keys(before, now) & _BASIS:
            return False
        imported_keys = differing_keys(before, after) & _BASIS
        edited_keys = differing_keys(after, now) & _BASIS
        later_lines = self.later_rows[process.key] + self.later_draws[process.key]
        if imported_keys and not edited_keys and not later_lines:
            return True
        misread_lines: list[Line] = []
        if before.get("totals") != now.get("totals"):
            misread_lines = self.earlier_rows(process) if imported_keys else self.remeasured[process.key]
        elif imported_keys and "amount" in before.get("output", {}):
            misread_lines = self.remeasured[process.key]
        is_output_changed_by_both = "output" in imported_keys and "output" in edited_keys
        if misread_lines or is_output_changed_by_both:
            if later_lines:
                self.obstacles += [line.name for line in later_lines]
            else:
                self.obstacles.append(process.name)
        elif imported_keys:
            self.kept_processes.append(process.name)
        return False

    def lines_of(self, process: UnitProcess) -> list[Line]:
        return [line for line in self.lines.values() if line.process is process]

    def earlier_rows(self, process: UnitProcess) -> list[Line]:
        later_keys = {line.key for line in self.later_rows[process.key]}
        return [line for line in self.lines_of(process) if line.key not in later_keys and not line.awaits_amount]

    def remove_process(self, process: UnitProcess, after: Document, now: Document) -> None:
        supplied_names = [line.name for line in self.lines.values() if line.supplier is process]
        if supplied_names:
            self.obstacles += supplied_names  # Emptied, it would supply them at no emissions.
        elif now != after or self.lines_of(process):
            self.kept_processes.append(process.name)
        else:
            self.changes.append(Change(process, now, None))

    def has_later_rows(self, sheet: Sheet) -> bool:
        return any(self.later_rows[key] for key, process in self.processes.items() if process.sheet is sheet)

    def undo_header(self, sheet: Sheet, before: Document, after: Document) -> None:
        if sheet.key in self.reimported_tables:
            return
        now = part_snapshot(sheet)
        keys = differing_keys(before, after) - differing_keys(after, now)
        if self.has_later_rows(sheet):
            keys -= {"period", "default_quality"}
        if not keys:
            return
        wanted = now | {key: before.get(key) for key in keys}
        prepared_on = wanted.get("prepared_on")
        sheet.prepared_by = wanted.get("prepared_by") or ""
        sheet.prepared_on = date.fromisoformat(prepared_on) if prepared_on else None
        sheet.period = wanted.get("period")
        sheet.default_quality = wanted["default_quality"]
        self.changes.append(Change(sheet, now, part_snapshot(sheet)))

    def undo_factors(self) -> None:
        added = self.imported["factor"]
        if not added:
            return
        snapshots = [part_snapshot(line) for line in self.lines.values()]
        used_keys: set[str] = set()
        for keys in values_under("factor", snapshots) + values_under("grid_factor", snapshots):
            used_keys.update(keys)
        for factor in self.study.factors.all():
            is_as_imported = factor.key in added and factor.data == added[factor.key].after
            if is_as_imported and factor.key not in used_keys:
                self.changes.append(Change(factor, part_snapshot(factor), None))
