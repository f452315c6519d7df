"""What importing a file would do. Nothing is saved here, and no lock is held."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256

from cfpweb.accounts.models import User
from cfpweb.engine import rules, schema
from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.layout import section_of
from cfpweb.engine.limits import MAX_MONTHS
from cfpweb.engine.months import period_months
from cfpweb.engine.text import say
from cfpweb.sheets.bases import Bases
from cfpweb.sheets.certificates import ask_about_certificates
from cfpweb.sheets.existing import JOIN, REPLACE, SEPARATE, ExistingLines, join_months
from cfpweb.sheets.files import SourceFile
from cfpweb.sheets.filling import Filler, problem_remark
from cfpweb.sheets.flows import ask_treatment, settle_kinds
from cfpweb.sheets.origin import read_origin
from cfpweb.sheets.places import Places
from cfpweb.sheets.recognising import Recognised
from cfpweb.studies import checking, rows
from cfpweb.studies.documents import Document, line_document
from cfpweb.studies.importing import line_from
from cfpweb.studies.keys import free_keys, used_keys
from cfpweb.studies.models import Line, Study, StudyFactor, UnitProcess
from cfpweb.studies.rights import may_manage
from cfpweb.studies.snapshots import Change, Part, part_snapshot
from cfpweb.tabular.asking import Question, Remark
from cfpweb.tabular.kinds import OUTPUT, WASTE
from cfpweb.tabular.reading import Reading
from cfpweb.tabular.rows import Row

MAX_ROWS = 5000


@dataclass
class Step:
    row: Row
    line: Line
    before: Document | None
    after: Document


def _lines_by_id(structure: Document) -> dict[str, Document]:
    lines = {}
    for process in structure.get("processes", []):
        for line in process["lines"]:
            lines[line["id"]] = line
    return lines


def _suggested_row(table: rules.Table, name: str) -> rules.SuggestedRow | None:
    for section in table.sections:
        for suggestion in section.rows:
            if name in (suggestion.name.zh, suggestion.name.en):
                return suggestion
    return None


class Plan:
    def __init__(self, study: Study, reading: Reading, *, by: User, file: SourceFile, table: str = "") -> None:
        self.study = study
        self.reading = reading
        self.file = file
        self.refusals = reading.refusals
        self.steps: list[Step] = []
        self.period = period_months(study.period_start, study.period_end)
        self.rows, self.rows_with_stated_kind = settle_kinds(reading, study.product.name)
        ask_about_certificates(self.rows)

        origin = read_origin(study, reading.grids)
        self.unshown = origin.ids.unshown if origin.ids else {}
        self.structure = origin.structure if may_manage(by, study) else {}
        self.source_lines = _lines_by_id(self.structure)
        self.recognised = Recognised(study, reading, origin)
        self.places = Places(study, self.rows, reading.interview, table, self.recognised.processes, self.structure)
        self.bases = Bases(study, self.places, reading.interview, self.recognised.lines.keys())

        self.factors = checking.study_factors(study)
        self.new_factors: dict[str, Document] = {}
        self.taken_keys = used_keys(study, "line")
        self.free_keys: dict[str, Iterator[str]] = {}  # By process.
        lines = self.load_lines()
        self.recognised_lines = {line.key: line for line in lines if line.key in self.recognised.lines}
        other_lines = [line for line in lines if line.key not in self.recognised_lines]
        self.existing = ExistingLines(file, other_lines, self.rows)
        self.plan_rows()

    def plan_rows(self) -> None:
        if len(self.rows) > MAX_ROWS:
            cause = say("One import takes at most %(count)s rows. Split the file.", count=MAX_ROWS)
            self.refusals.append(Remark("", cause))
            return
        for row in self.rows:
            self.plan_row(row)
        self.refusals += self.bases.refusals
        self.refusals += self.places.settle()
        self.check_changed_lines()

    @property
    def questions(self) -> list[Question]:
        return self.reading.questions

    @property
    def is_settled(self) -> bool:
        return not self.refusals and not self.questions

    def month_names(self, year: int, month: int) -> list[str]:
        """A month that the file gives no year is the period's."""
        if year:
            return [f"{year}-{month:02}"]
        return [name for name in self.period if int(name[5:]) == month]

    def months_of(self, row: Row) -> dict[str, float]:
        months = {}
        for (year, month), figure in sorted(row.months.items()):
            candidates = self.month_names(year, month)
            if len(candidates) != 1 or figure < 0:
                return {}
            months[candidates[0]] = float(figure)
        if len(months) > MAX_MONTHS:
            return {}
        return dict(sorted(months.items()))

    def load_lines(self) -> list[Line]:
        by_pk = {process.pk: process for process in self.places.processes if process.pk}
        # One of another process was added this moment, so this plan will be refused as outdated.
        lines = [line for line in self.study.lines.all() if line.process_id in by_pk]
        for line in lines:
            line.process = by_pk[line.process_id]
            line.supplier = by_pk.get(line.supplier_id or 0)
        return lines

    def give_key(self, line: Line, process: UnitProcess) -> None:
        if not line.key or line.key in self.taken_keys:
            if process.key not in self.free_keys:
                self.free_keys[process.key] = free_keys(process.key, self.taken_keys)
            line.key = next(self.free_keys[process.key])
        self.taken_keys.add(line.key)

    def adopt_factor(self, key: str) -> None:
        """Raises InvalidValueError."""
        exported = self.structure["factors"][key]
        if key not in self.factors:
            self.factors[key] = schema.Factor.model_validate(exported)
            self.new_factors[key] = exported
        elif schema.document(self.factors[key]) != exported:
            raise InvalidValueError(say("This study has another factor under the key “%(key)s”.", key=key))

    def line_from_structure(self, row: Row, process: UnitProcess) -> Line | None:
        """As another study's workbook describes the row, with its factors. Raises InvalidValueError."""
        source = self.source_lines.get(row.more.get("id", ""))
        if not source:
            return None
        line = line_from(process, source, self.places.by_source)
        factor_keys: set[str] = set()
        for _path, keys in schema.Line.model_validate(source).factor_uses():
            factor_keys.update(keys)
        for key in factor_keys:
            self.adopt_factor(key)
        return line

    def stated_flow(self, row: Row) -> str:
        return row.kind if row in self.rows_with_stated_kind else ""

    def saved_line_for(self, row: Row, process: UnitProcess) -> Line | None:
        key = self.recognised.line_key(row)
        if key and key in self.recognised_lines:
            return self.recognised_lines[key]
        return self.existing.take(row, process, self.stated_flow(row))

    def plan_row(self, row: Row) -> None:
        process = self.bases.process_of.get(row)
        if process is None or row.kind == OUTPUT:
            return
        months = self.months_of(row)
        line = self.saved_line_for(row, process)
        if line is None:
            if self.existing.is_new(row, row.kind):
                self.existing.warn_of_namesake(row, process)
                self.plan_line(row, process, None, months)
            return
        action = self.existing.action_for(row, line, months)
        if action == REPLACE:
            self.plan_line(row, process, line, months)
        elif action == JOIN:
            self.plan_line(row, process, line, join_months(row, line, months))
        elif action == SEPARATE:
            self.plan_line(row, process, None, months)

    def flow_for(self, row: Row, line: Line | None, suggestion: rules.SuggestedRow | None) -> str:
        if row in self.rows_with_stated_kind:
            return row.kind
        if line and line.flow:
            return line.flow
        if suggestion and suggestion.flow:
            return suggestion.flow
        return row.kind

    def plan_line(self, row: Row, process: UnitProcess, line: Line | None, months: dict[str, float]) -> None:
        before = part_snapshot(line) if line else None
        if line is None:
            try:
                line = self.line_from_structure(row, process)
            except InvalidValueError as error:
                self.refusals.append(row.remark(error.text))
                return
        suggestion = _suggested_row(process.sheet.table, row.name)
        flow = self.flow_for(row, line, suggestion)
        if flow == WASTE:
            ask_treatment(row)
            return
        fresh = line is None
        if line is None:
            line = self.fresh_line(row, process, flow, suggestion)
        if before is None:
            self.give_key(line, process)
        line.process = process
        filler = Filler(row, line)
        filler.fill(flow, fresh=fresh, suggestion=suggestion, file=self.file, months=months)
        if filler.problems:
            self.refusals += filler.problems
        else:
            self.steps.append(Step(row, line, before, part_snapshot(line)))

    def fresh_line(self, row: Row, process: UnitProcess, flow: str, suggestion: rules.SuggestedRow | None) -> Line:
        if suggestion and suggestion.flow not in (None, flow):
            suggestion = None
        line = rows.new_line(process, section_of(process.sheet.table, flow), suggestion, self.places.processes)
        unshown = self.unshown.get(row.more.get("id") or "")
        if unshown and unshown.name.strip() == row.name:
            line.supply = unshown.supply
            line.content = unshown.content
            line.pollutant = unshown.pollutant
        return line

    def check_changed_lines(self) -> None:
        for step in self.changed:
            document = line_document(step.line, step.line.process.sheet)
            for key, cause in checking.line_problems(self.study, document, step.line.supplier, self.factors):
                field = key.partition(".")[0]
                self.refusals.append(problem_remark(step.row, field, cause))

    @cached_property
    def changed(self) -> list[Step]:
        return [step for step in self.steps if step.before != step.after]

    @cached_property
    def changes(self) -> list[Change]:
        """All that is to be saved, each part before those that refer to it."""
        factors = [StudyFactor(study=self.study, key=key, data=data) for key, data in self.new_factors.items()]
        parts: list[Part] = [*factors, *self.places.changed]
        part_changes = [Change(part, self.places.before.get(id(part)), part_snapshot(part)) for part in parts]
        return part_changes + [Change(step.line, step.before, step.after) for step in self.changed]

    @cached_property
    def digest(self) -> str:
        """Of what would be saved."""
        snapshots = [(change.before, change.after) for change in self.changes]
        return sha256(json.dumps(snapshots, sort_keys=True).encode()).hexdigest()[:16]
