"""Which process each block of a file goes to, and what the file says of that process and its table."""

from collections import defaultdict
from collections.abc import Iterator
from copy import copy

from cfpweb.engine import schema
from cfpweb.engine.errors import InvalidValueError
from cfpweb.studies import checking
from cfpweb.studies.documents import Document, header_document, scope_document
from cfpweb.studies.importing import process_from
from cfpweb.studies.keys import free_key, used_keys
from cfpweb.studies.models import Sheet, Study, UnitProcess
from cfpweb.studies.presets import new_process
from cfpweb.studies.snapshots import Part, part_snapshot
from cfpweb.tabular.asking import Interview, Remark
from cfpweb.tabular.blocks import Block, dates_in
from cfpweb.tabular.kinds import OUTPUT, WASTE
from cfpweb.tabular.rows import Row
from cfpweb.tabular.values import read_date
from cfpweb.tabular.words import folded


class Places:
    def __init__(
        self,
        study: Study,
        rows: list[Row],
        interview: Interview,
        table: str,
        recognised: set[str],
        structure: Document,
    ) -> None:
        """`recognised` has the ids in the file that stand for this study's processes of the same key."""
        self.study, self.answers = study, interview.answers
        self.sheets = {sheet.key: sheet for sheet in study.sheets.all()}
        by_pk = {sheet.pk: sheet for sheet in self.sheets.values()}
        self.processes = list(study.processes.all())
        for process in self.processes:
            process.sheet = by_pk[process.sheet_id]
        self.recognised = {process.key: process for process in self.processes if process.key in recognised}
        parts: list[Part] = [*self.sheets.values(), *self.processes]
        self.before = {id(part): part_snapshot(part) for part in parts}
        self.keys = used_keys(study, "process")
        self.used = set(study.lines.values_list("process__key", flat=True))
        self.by_source = {each["id"]: self.adopt(each, structure) for each in structure.get("processes", [])}
        self.rows: dict[Block, list[Row]] = defaultdict(list)
        for row in rows:
            self.rows[row.block].append(row)
        self.targets = {block: self.find(block, table) for block in self.rows}
        self.first_rows: dict[str, Row] = {}  # Of each process that the file reaches, by its key.
        self.outputs: dict[str, Row] = {}

    def new_process(self, process: UnitProcess) -> UnitProcess:
        process.key = process.key if process.key not in self.keys else free_key(process.sheet.key, self.keys)
        self.keys.add(process.key)
        self.processes.append(process)
        return process

    def adopt(self, source: Document, structure: Document) -> UnitProcess:
        """A process of another study's workbook, with its demand and allocation."""
        if source["id"] in self.recognised:
            return self.recognised[source["id"]]
        sheet = self.sheets[source.get("table") or next(iter(self.sheets))]
        known = (p for p in self.processes if p.pk and not p.preset and (p.sheet, p.name) == (sheet, source["name"]))
        if process := next((p for p in known if p.key == source["id"] or source["id"] in self.keys), None):
            return process
        header = structure.get("tables", {}).get(sheet.key, {})
        if "default_quality" in header and not any(p.key in self.used for p in self.processes if p.sheet == sheet):
            sheet.default_quality = header["default_quality"]
        return self.new_process(process_from(self.study, sheet, source))

    def sheet_for(self, block: Block, table: str) -> Sheet:
        title, rule = folded(block.title), self.study.product_rule
        for each in rule.tables:
            numbered = not each.key.isdigit() and folded(each.key) in title
            if numbered or any(folded(words) in title for words in (each.title.zh, f"table{each.key}{each.title.en}")):
                return self.sheets[each.key]
        if table in self.sheets:
            return self.sheets[table]
        flows = ["waste:recycle" if row.kind == WASTE else row.kind for row in self.rows[block] if row.kind != OUTPUT]
        inside = [each for each in rule.tables if each.stage in self.study.stages] or rule.tables
        is_energy = any(flow.startswith("energy") for flow in flows)
        best = max(
            inside,
            key=lambda t: (
                sum(t.section_for(f) is not None for f in flows),
                bool(t.output and t.output.final),
                not t.estimated,
                is_energy and t.stage != rule.tables[0].stage,  # A plant's power is not used in getting its materials.
            ),
        )
        return self.sheets[best.key]

    def find(self, block: Block, table: str) -> UnitProcess:
        chosen, name = self.answers.get(f"{block.key}.process", ""), block.labels.get("process")
        known = self.by_key.get(chosen) or self.by_source.get(block.process_id) or self.recognised.get(block.process_id)
        if known:
            return known
        sheet = self.sheet_for(block, table)
        own = [process for process in self.processes if process.sheet == sheet]
        if not name or folded(name) in (folded(sheet.table.process.zh), folded(sheet.table.process.en)):
            return next((process for process in own if folded(process.name) == folded(name or "")), own[0])
        if process := next((process for process in own if folded(process.name) == folded(name)), None):
            return process
        process = new_process(sheet)
        process.name = name
        return self.new_process(process)

    def settle_header(self, sheet: Sheet, row: Row) -> Iterator[Remark]:
        labels, cell = row.block.labels, row.block.place
        if labels.get("prepared_by", "") not in ("", sheet.prepared_by.strip()):
            sheet.prepared_by = labels["prepared_by"]
        try:
            if days := dates_in(labels.get("prepared_on", "")):
                sheet.prepared_on = read_date(days[0])
            if len(days := dates_in(labels.get("period", ""))) == 2:
                period = {"start": str(read_date(days[0])), "end": str(read_date(days[1]))}
                sheet.period = None if period == scope_document(self.study)["period"] else period
        except InvalidValueError as error:
            yield Remark(cell, error.text)
        yield from (
            Remark(cell, cause) for _key, cause in checking.validate(schema.TableHeader, header_document(sheet))[1]
        )

    def settle(self) -> Iterator[Remark]:
        for process, row in self.first_rows.items():
            yield from self.settle_header(self.by_key[process].sheet, row)
            bare = copy(self.by_key[process])
            bare.allocation = None
            blamed = self.outputs.get(process, row)
            yield from (blamed.remark(cause, "amount") for _key, cause in checking.process_problems(bare))

    @property
    def by_key(self) -> dict[str, UnitProcess]:
        return {process.key: process for process in self.processes}

    @property
    def reached(self) -> list[UnitProcess]:
        return [process for process in self.processes if process.key in self.first_rows]

    @property
    def changed(self) -> list[Part]:
        parts: list[Part] = [*self.sheets.values(), *self.processes]
        return [part for part in parts if self.before.get(id(part)) != part_snapshot(part)]
