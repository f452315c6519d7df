"""Which process each block of a file goes to, and what the file says of that process and its table."""

from collections import defaultdict
from collections.abc import Iterator
from copy import copy

from cfpweb.engine import rules, schema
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


def _title_names_table(title: str, table: rules.Table) -> bool:
    """The title is folded. A key of digits alone could be any number in it."""
    if not table.key.isdigit() and folded(table.key) in title:
        return True
    return folded(table.title.zh) in title or folded(f"table{table.key}{table.title.en}") in title


def _process_named(processes: list[UnitProcess], name: str) -> UnitProcess | None:
    for process in processes:
        if folded(process.name) == folded(name):
            return process
    return None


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
        self.study = study
        self.answers = interview.answers
        self.sheets = {sheet.key: sheet for sheet in study.sheets.all()}
        sheets_by_pk = {sheet.pk: sheet for sheet in self.sheets.values()}
        self.processes = list(study.processes.all())
        for process in self.processes:
            process.sheet = sheets_by_pk[process.sheet_id]
        self.recognised = {process.key: process for process in self.processes if process.key in recognised}
        self.before = {id(part): part_snapshot(part) for part in self.parts}
        self.taken_keys = used_keys(study, "process")
        self.keys_with_lines = set(study.lines.values_list("process__key", flat=True))
        self.by_source = {source["id"]: self.adopt(source, structure) for source in structure.get("processes", [])}
        self.rows: dict[Block, list[Row]] = defaultdict(list)
        for row in rows:
            self.rows[row.block].append(row)
        self.targets = {block: self.target_for(block, table) for block in self.rows}
        # Of each process that the file reaches, by its key.
        self.first_rows: dict[str, Row] = {}
        self.output_rows: dict[str, Row] = {}

    def add_process(self, process: UnitProcess) -> UnitProcess:
        if process.key in self.taken_keys:
            process.key = free_key(process.sheet.key, self.taken_keys)
        self.taken_keys.add(process.key)
        self.processes.append(process)
        return process

    def processes_in(self, sheet: Sheet) -> list[UnitProcess]:
        return [process for process in self.processes if process.sheet == sheet]

    def find_process(self, sheet: Sheet, name: str) -> UnitProcess | None:
        for process in self.processes_in(sheet):
            if process.name == name:
                return process
        return None

    def adopted_earlier(self, source: Document, sheet: Sheet) -> UnitProcess | None:
        for process in self.processes_in(sheet):
            if not process.pk or process.preset or process.name != source["name"]:
                continue
            if process.key == source["id"] or source["id"] in self.taken_keys:
                return process
        return None

    def adopt(self, source: Document, structure: Document) -> UnitProcess:
        """A process of another study's workbook, with its demand and allocation."""
        if source["id"] in self.recognised:
            return self.recognised[source["id"]]
        first_table = next(iter(self.sheets))
        sheet = self.sheets[source.get("table") or first_table]
        process = self.adopted_earlier(source, sheet)
        if process:
            return process
        header = structure.get("tables", {}).get(sheet.key, {})
        has_lines = any(process.key in self.keys_with_lines for process in self.processes_in(sheet))
        if "default_quality" in header and not has_lines:
            sheet.default_quality = header["default_quality"]
        return self.add_process(process_from(self.study, sheet, source))

    def likeliest_table(self, block: Block) -> rules.Table:
        tables = self.study.product_rule.tables
        flows = []
        for row in self.rows[block]:
            if row.kind == WASTE:
                flows.append("waste:recycle")
            elif row.kind != OUTPUT:
                flows.append(row.kind)
        has_energy = any(flow.startswith("energy") for flow in flows)

        def suitability(table: rules.Table) -> tuple[int, bool, bool, bool]:
            fitting_flows = [flow for flow in flows if table.section_for(flow) is not None]
            makes_the_product = bool(table.output and table.output.final)
            # A plant's power is not used in getting its materials.
            suits_energy = has_energy and table.stage != tables[0].stage
            return len(fitting_flows), makes_the_product, not table.estimated, suits_energy

        within_boundary = [table for table in tables if table.stage in self.study.stages]
        return max(within_boundary or tables, key=suitability)

    def sheet_for(self, block: Block, sent_from: str) -> Sheet:
        title = folded(block.title)
        for table in self.study.product_rule.tables:
            if _title_names_table(title, table):
                return self.sheets[table.key]
        if sent_from in self.sheets:
            return self.sheets[sent_from]
        return self.sheets[self.likeliest_table(block).key]

    def target_for(self, block: Block, sent_from: str) -> UnitProcess:
        chosen = self.by_key.get(self.answers.get(f"{block.key}.process", ""))
        process = chosen or self.by_source.get(block.process_id) or self.recognised.get(block.process_id)
        if process:
            return process
        sheet = self.sheet_for(block, sent_from)
        candidates = self.processes_in(sheet)
        name = block.labels.get("process") or ""
        process = _process_named(candidates, name)
        if process:
            return process
        preset_names = (folded(sheet.table.process.zh), folded(sheet.table.process.en))
        if not name or folded(name) in preset_names:
            return candidates[0]
        process = new_process(sheet)
        process.name = name
        return self.add_process(process)

    def fill_dates(self, sheet: Sheet, block: Block) -> None:
        """Raises InvalidValueError."""
        days = dates_in(block.labels.get("prepared_on", ""))
        if days:
            sheet.prepared_on = read_date(days[0])
        days = dates_in(block.labels.get("period", ""))
        if len(days) == 2:
            period = {"start": str(read_date(days[0])), "end": str(read_date(days[1]))}
            sheet.period = None if period == scope_document(self.study)["period"] else period

    def settle_header(self, sheet: Sheet, block: Block) -> Iterator[Remark]:
        prepared_by = block.labels.get("prepared_by", "")
        if prepared_by and prepared_by != sheet.prepared_by.strip():
            sheet.prepared_by = prepared_by
        try:
            self.fill_dates(sheet, block)
        except InvalidValueError as error:
            yield Remark(block.place, error.text)
        _header, problems = checking.validate(schema.TableHeader, header_document(sheet))
        for _key, cause in problems:
            yield Remark(block.place, cause)

    def settle(self) -> Iterator[Remark]:
        """Fills the headers of the tables that the file reaches, and gives their and their processes' problems."""
        for key, first_row in self.first_rows.items():
            process = self.by_key[key]
            yield from self.settle_header(process.sheet, first_row.block)
            unallocated = copy(process)
            unallocated.allocation = None
            blamed_row = self.output_rows.get(key, first_row)
            for _key, cause in checking.process_problems(unallocated):
                yield blamed_row.remark(cause, "amount")

    @property
    def parts(self) -> list[Part]:
        return [*self.sheets.values(), *self.processes]

    @property
    def by_key(self) -> dict[str, UnitProcess]:
        return {process.key: process for process in self.processes}

    @property
    def reached(self) -> list[UnitProcess]:
        return [process for process in self.processes if process.key in self.first_rows]

    @property
    def changed(self) -> list[Part]:
        return [part for part in self.parts if self.before.get(id(part)) != part_snapshot(part)]
