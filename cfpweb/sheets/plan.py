"""What importing a file would do. Nothing is saved here, and no lock is held."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256

from cfpweb.accounts.models import User
from cfpweb.engine import rules, schema
from cfpweb.engine.errors import InvalidValueError, Problem
from cfpweb.engine.layout import section_of
from cfpweb.engine.limits import MAX_MONTHS
from cfpweb.engine.months import period_months
from cfpweb.engine.text import say
from cfpweb.sheets.bases import Bases
from cfpweb.sheets.certificates import ask_about_certificates
from cfpweb.sheets.existing import JOIN, SEPARATE, Existing, join_months
from cfpweb.sheets.files import SourceFile
from cfpweb.sheets.filling import Filler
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


class Plan:
    def __init__(self, study: Study, reading: Reading, *, by: User, file: SourceFile, table: str = "") -> None:
        self.study, self.reading, self.file = study, reading, file
        self.refusals, self.steps = reading.refusals, list[Step]()
        self.period = period_months(study.period_start, study.period_end)
        self.rows, self.stated = settle_kinds(reading, study.product.name)
        ask_about_certificates(self.rows)
        origin = read_origin(study, reading.grids)
        self.unshown = origin.ids.unshown if origin.ids else {}
        self.structure = origin.structure if may_manage(by, study) else {}
        self.recognised = Recognised(study, reading, origin)
        self.places = Places(study, self.rows, reading.interview, table, self.recognised.processes, self.structure)
        self.bases = Bases(study, self.places, reading.interview, self.recognised.lines.keys())
        self.factors = checking.study_factors(study)
        self.new_factors: dict[str, Document] = {}
        self.keys = used_keys(study, "line")
        self.free_keys: dict[str, Iterator[str]] = {}  # By process.
        lines = self.load_lines()
        self.by_key = {line.key: line for line in lines if line.key in self.recognised.lines}
        self.existing = Existing(file, [line for line in lines if line.key not in self.by_key], self.rows)
        self.sources = {line["id"]: line for p in self.structure.get("processes", []) for line in p["lines"]}
        if len(self.rows) > MAX_ROWS:
            self.refusals.append(
                Remark("", say("One import takes at most %(count)s rows. Split the file.", count=MAX_ROWS))
            )
            return
        for row in self.rows:
            self.plan_row(row)
        self.refusals += self.bases.refusals
        self.refusals += self.places.settle()
        self.check()

    @property
    def questions(self) -> list[Question]:
        return self.reading.questions

    @property
    def is_settled(self) -> bool:
        return not self.refusals and not self.questions

    def months(self, row: Row) -> dict[str, float]:
        """A month that the file gives no year is the period's."""
        found = {}
        for (year, month), figure in sorted(row.months.items()):
            fitting = [f"{year}-{month:02}"] if year else [each for each in self.period if int(each[5:]) == month]
            if len(fitting) != 1 or figure < 0:
                return {}
            found[fitting[0]] = float(figure)
        return dict(sorted(found.items())) if len(found) <= MAX_MONTHS else {}

    def load_lines(self) -> list[Line]:
        by_pk = {process.pk: process for process in self.places.processes if process.pk}
        # One of another process was added this moment, so this plan will be refused as outdated.
        lines = [line for line in self.study.lines.all() if line.process_id in by_pk]
        for line in lines:
            line.process, line.supplier = by_pk[line.process_id], by_pk.get(line.supplier_id or 0)
        return lines

    def give_key(self, line: Line, process: UnitProcess) -> None:
        if not line.key or line.key in self.keys:
            if process.key not in self.free_keys:
                self.free_keys[process.key] = free_keys(process.key, self.keys)
            line.key = next(self.free_keys[process.key])
        self.keys.add(line.key)

    def from_structure(self, source: Document, process: UnitProcess) -> Line:
        line = line_from(process, source, self.places.by_source)
        for key in {key for _path, keys in schema.Line.model_validate(source).factor_uses() for key in keys}:
            theirs = self.structure["factors"][key]
            if key not in self.factors:
                self.factors[key], self.new_factors[key] = schema.Factor.model_validate(theirs), theirs
            elif schema.document(self.factors[key]) != theirs:
                raise InvalidValueError(say("This study has another factor under the key “%(key)s”.", key=key))
        return line

    def plan_row(self, row: Row) -> None:
        process, stated = self.bases.process_of.get(row), row.kind if row in self.stated else ""
        if process is None or row.kind == OUTPUT:
            return
        months = self.months(row)
        line = self.by_key.get(self.recognised.line_key(row) or "") or self.existing.take(row, process, stated)
        how = self.existing.how(row, line, months) if line else SEPARATE
        if not how or (line is None and not self.existing.is_new(row, row.kind)):
            return
        if line is None:
            self.existing.warn_of_namesake(row, process)
        if line and how == JOIN:
            months = join_months(row, line, months)
        self.plan_line(row, process, None if how == SEPARATE else line, months)

    def plan_line(self, row: Row, process: UnitProcess, line: Line | None, months: dict[str, float]) -> None:
        stated = row.kind if row in self.stated else ""
        before, source = part_snapshot(line) if line else None, self.sources.get(row.more.get("id"))
        table = process.sheet.table
        suggestion = next(
            (s for section in table.sections for s in section.rows if row.name in (s.name.zh, s.name.en)), None
        )
        try:
            line = line or (self.from_structure(source, process) if source else None)
        except InvalidValueError as error:
            self.refusals.append(row.remark(error.text))
            return
        flow = stated or (line and line.flow) or (suggestion and suggestion.flow) or row.kind
        if flow == WASTE:
            ask_treatment(row)
            return
        fresh, line = line is None, line or self.fresh_line(process, flow, suggestion)
        unshown = self.unshown.get(row.more.get("id") or "")
        if fresh and unshown and unshown.name.strip() == row.name:
            line.supply, line.content, line.pollutant = unshown.supply, unshown.content, unshown.pollutant
        if before is None:
            self.give_key(line, process)
        line.process = process
        filler = Filler(row, line)
        filler.fill(flow, fresh=fresh, suggestion=suggestion, file=self.file, months=months)
        self.refusals += filler.problems
        if not filler.problems:
            self.steps.append(Step(row, line, before, part_snapshot(line)))

    def fresh_line(self, process: UnitProcess, flow: str, suggestion: rules.SuggestedRow | None) -> Line:
        fitting = suggestion if suggestion and suggestion.flow in (None, flow) else None
        return rows.new_line(process, section_of(process.sheet.table, flow), fitting, self.places.processes)

    def check(self) -> None:
        for step in self.changed:
            document = line_document(step.line, step.line.process.sheet)
            found: list[Problem] = checking.line_problems(self.study, document, step.line.supplier, self.factors)
            for key, cause in found:
                (filler := Filler(step.row, step.line)).refuse(key.partition(".")[0], cause)
                self.refusals += filler.problems

    @cached_property
    def changed(self) -> list[Step]:
        return [step for step in self.steps if step.before != step.after]

    @cached_property
    def changes(self) -> list[Change]:
        """All that is to be saved, each part before those that refer to it."""
        factors = [StudyFactor(study=self.study, key=key, data=data) for key, data in self.new_factors.items()]
        parts: list[Part] = [*factors, *self.places.changed]
        others = [Change(part, self.places.before.get(id(part)), part_snapshot(part)) for part in parts]
        return others + [Change(step.line, step.before, step.after) for step in self.changed]

    @cached_property
    def digest(self) -> str:
        """Of what would be saved."""
        snapshots = [(change.before, change.after) for change in self.changes]
        return sha256(json.dumps(snapshots, sort_keys=True).encode()).hexdigest()[:16]
