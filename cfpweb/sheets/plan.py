"""What importing a file would do. Nothing is saved until `apply`."""

from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field

from cfpweb import engine
from cfpweb.engine import checks, rules, schema
from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.layout import section_of
from cfpweb.engine.text import say
from cfpweb.engine.vocabulary import FLOWS
from cfpweb.sheets import kinds
from cfpweb.sheets.filling import Filler
from cfpweb.sheets.places import Places
from cfpweb.sheets.writing import HIDDEN_SHEET, origin_mark
from cfpweb.studies import changes, checking, rows, services
from cfpweb.studies.documents import Document, line_document
from cfpweb.studies.importing import line_from
from cfpweb.studies.models import Line, Study, StudyFactor, UnitProcess
from cfpweb.tabular.grid import as_text
from cfpweb.tabular.headers import folded
from cfpweb.tabular.reading import Reading, Remark, Row

MAX_ROWS = 5000


@dataclass
class Step:
    row: Row
    line: Line
    before: Document | None
    after: Document


@dataclass
class _Origin:
    """What one of our own workbooks says of itself."""

    is_ours: bool = False  # This very study's.
    structure: Document = field(default_factory=dict)


def _origin(study: Study, reading: Reading) -> _Origin:
    cells = [as_text(row[0]) for grid in reading.grids if grid.name == HIDDEN_SHEET for row in grid.rows if row]
    origin = _Origin(cells[:1] == [origin_mark(study)])
    if cells[1:] and not origin.is_ours and study.may_manage:
        with suppress(engine.StudyError):  # The visible rows still import, and then ask for their factors.
            source = engine.read_study("".join(cell[1:-1] for cell in cells[1:]).encode())
            origin.structure = schema.document(source) if source.rule == study.rule else {}
    return origin


class Plan:
    def __init__(self, study: Study, reading: Reading, choices: Mapping[str, str], table: str = "") -> None:
        self.study, self.reading, self.choices = study, reading, choices
        self.problems, self.steps = list(reading.problems), list[Step]()
        self.origin = _origin(study, reading)
        self.places = Places(study, reading, choices, table, self.origin.is_ours, self.origin.structure)
        self.factors = checking.study_factors(study)
        self.new_factors: dict[str, Document] = {}
        self.by_key = {line.key: line for line in study.lines.all()}
        self.keys = services.used_keys(study, "line")
        self.by_name: dict[tuple[str, str], list[Line]] = defaultdict(list)
        by_pk = {process.pk: process for process in self.places.processes}
        named = {row.more.get("id") for row in reading.rows} if self.origin.is_ours else set()
        for line in self.by_key.values():
            line.process, line.supplier = by_pk[line.process_id], by_pk.get(line.supplier_id or 0)
            self.by_name[line.process.key, folded(line.name)] += [] if line.key in named else [line]
        self.sources = {line["id"]: line for p in self.origin.structure.get("processes", []) for line in p["lines"]}
        if len(reading.rows) > MAX_ROWS:
            self.problems.append(
                Remark("", say("One import takes at most %(count)s rows. Split the file.", count=MAX_ROWS))
            )
            return
        for row in reading.rows:
            self.plan_row(row)
        self.problems += self.places.settle({step.line.key for step in self.steps})
        self.check()

    def existing(self, row: Row, process: UnitProcess, flow: str) -> Line | None:
        """By its id, or else the first row of this name that no earlier row of the file has taken."""
        if self.origin.is_ours and (line := self.by_key.pop(row.more.get("id") or "", None)):
            return line
        same_name = self.by_name[process.key, folded(row.name)]
        line = next((each for each in same_name if not flow or each.kind == flow.partition(":")[0]), None)
        return same_name.pop(same_name.index(line)) if line else None

    def from_structure(self, source: Document, process: UnitProcess) -> Line:
        line = line_from(process, source, self.places.by_source)
        for key in {key for _path, keys in schema.Line.model_validate(source).factor_uses() for key in keys}:
            theirs = self.origin.structure["factors"][key]
            if key not in self.factors:
                self.factors[key], self.new_factors[key] = schema.Factor.model_validate(theirs), theirs
            elif schema.document(self.factors[key]) != theirs:
                raise InvalidValueError(say("This study has another factor under the key “%(key)s”.", key=key))
        return line

    def plan_row(self, row: Row) -> None:
        process, forced = self.places.of(row.block), self.choices.get(f"{row.block.key}.flow", "")
        if process is None:
            return
        stated = kinds.stated_flow(row) or (forced if forced in FLOWS else "")
        if forced == kinds.OUTPUT or (not stated and kinds.is_output(row)):
            self.problems += self.places.set_output(process, row)
            return
        line = self.existing(row, process, stated)
        before, source = changes.picture(line) if line else None, self.sources.get(row.more.get("id"))
        table = process.sheet.table
        suggestion = next(
            (s for section in table.sections for s in section.rows if row.name in (s.name.zh, s.name.en)), None
        )
        try:
            line = line or (self.from_structure(source, process) if source else None)
        except InvalidValueError as error:
            self.problems.append(Remark(row.cell(), error.text))
            return
        flow = (
            stated
            or (line and line.flow)
            or (suggestion and suggestion.flow)
            or kinds.likely_flow(row, self.study.product_rule.gwp_set)
        )
        if not flow:
            self.problems.append(
                Remark(row.cell("flow"), say("Say how this waste is treated, in a column or for the whole block."))
            )
            return
        fresh, line = line is None, line or self.fresh_line(process, flow, suggestion)
        if before is None:
            line.key = line.key if line.key and line.key not in self.keys else services.free_key(process.key, self.keys)
            self.keys.add(line.key)
        line.process = process
        (filler := Filler(row, line)).fill(flow, fresh=fresh, suggestion=suggestion)
        self.problems += filler.problems
        self.steps += [] if filler.problems else [Step(row, line, before, changes.picture(line))]

    def fresh_line(self, process: UnitProcess, flow: str, suggestion: rules.SuggestedRow | None) -> Line:
        fitting = suggestion if suggestion and suggestion.flow in (None, flow) else None
        return rows.new_line(process, section_of(process.sheet.table, flow), fitting, self.places.processes)

    def check(self) -> None:
        for step in self.changed:
            document = line_document(step.line, step.line.process.sheet)
            found: list[checks.Problem] = checking.line_problems(self.study, document, step.line.supplier, self.factors)
            for key, cause in found:
                (filler := Filler(step.row, step.line)).refuse(key.partition(".")[0], cause)
                self.problems += filler.problems

    @property
    def changed(self) -> list[Step]:
        return [step for step in self.steps if step.before != step.after]

    def apply(self) -> None:
        assert not self.problems
        with changes.editing(self.study):
            for key, data in self.new_factors.items():
                services.save_part(StudyFactor(study=self.study, key=key, data=data))
            self.places.save()
            for step in self.changed:
                services.save_part(step.line)
