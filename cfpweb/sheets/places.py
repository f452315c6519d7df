"""Which process each block of a file goes to, and what the file says of that process and its table."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from copy import copy

from cfpweb.engine import schema
from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.text import say
from cfpweb.sheets import kinds
from cfpweb.sheets.filling import same
from cfpweb.studies import changes, checking, services
from cfpweb.studies.documents import Document, header_document, scope_document
from cfpweb.studies.importing import process_from
from cfpweb.studies.models import Sheet, Study, UnitProcess
from cfpweb.tabular.blocks import Block, dates_in
from cfpweb.tabular.headers import folded
from cfpweb.tabular.reading import Reading, Remark, Row
from cfpweb.tabular.values import read_date

SKIP = "-"


class Places:
    def __init__(
        self,
        study: Study,
        reading: Reading,
        choices: Mapping[str, str],
        table: str,
        recognised: set[str],
        structure: Document,
    ) -> None:
        """`recognised` has the ids in the file that stand for this study's processes of the same key."""
        self.study, self.choices = study, choices
        self.sheets = {sheet.key: sheet for sheet in study.sheets.all()}
        by_pk = {sheet.pk: sheet for sheet in self.sheets.values()}
        self.processes = list(study.processes.all())
        for process in self.processes:
            process.sheet = by_pk[process.sheet_id]
        self.recognised = {process.key: process for process in self.processes if process.key in recognised}
        parts: list[changes.Part] = [*self.sheets.values(), *self.processes]
        self.before = {id(part): changes.picture(part) for part in parts}
        self.keys = services.used_keys(study, "process")
        self.used = set(study.lines.values_list("process__key", flat=True))
        self.by_source = {each["id"]: self.adopt(each, structure) for each in structure.get("processes", [])}
        self.rows: dict[str, list[Row]] = defaultdict(list)
        for row in reading.rows:
            self.rows[row.block.key].append(row)
        self.blocks = [block for block in reading.blocks if self.rows[block.key]]
        self.targets = {block.key: self.find(block, table) for block in self.blocks}
        self.outputs: dict[str, Row] = {}

    def new_process(self, process: UnitProcess) -> UnitProcess:
        process.key = process.key if process.key not in self.keys else services.free_key(process.sheet.key, self.keys)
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
        flows = [kinds.stated_flow(row) or kinds.likely_flow(row, rule.gwp_set) for row in self.rows[block.key]]
        inside = [each for each in rule.tables if each.stage in self.study.stages] or rule.tables
        best = max(
            inside,
            key=lambda t: (
                sum(t.section_for(f) is not None for f in flows),
                bool(t.output and t.output.final),
                not t.estimated,
            ),
        )
        return self.sheets[best.key]

    def find(self, block: Block, table: str) -> UnitProcess | None:
        by_key = {process.key: process for process in self.processes}
        chosen, name = self.choices.get(f"{block.key}.process", ""), block.labels.get("process")
        if chosen == SKIP:
            return None
        known = by_key.get(chosen) or self.by_source.get(block.process_id) or self.recognised.get(block.process_id)
        if known:
            return known
        sheet = self.sheet_for(block, table)
        own = [process for process in self.processes if process.sheet == sheet]
        if not name or folded(name) in (folded(sheet.table.process.zh), folded(sheet.table.process.en)):
            return next((process for process in own if folded(process.name) == folded(name or "")), own[0])
        if process := next((process for process in own if folded(process.name) == folded(name)), None):
            return process
        process = services.new_process(sheet)
        process.name = name
        return self.new_process(process)

    def of(self, block: Block) -> UnitProcess | None:
        return self.targets[block.key]

    def set_output(self, process: UnitProcess, row: Row) -> Iterator[Remark]:
        if self.outputs.setdefault(process.key, row) is not row:
            yield Remark(row.cell(), say("A process has one product. Enter the others as allocation, in its settings."))
        elif not (same(process.output.get("amount"), row.amount) and process.output.get("unit") == row.unit):
            process.output = process.output | {"name": row.name, "amount": row.amount, "unit": row.unit}

    def settle_basis(self, process: UnitProcess, blocks: list[Block], others: bool) -> Iterator[Remark]:
        """Totals taken for one unit's amounts, or the reverse, would be the worst misreading of all."""
        cell = self.rows[blocks[0].key][0].cell("amount", "month")
        stated = {block.header.basis for block in blocks if not kinds.is_output(self.rows[block.key][0])} - {""}
        if (chosen := self.choices.get(f"basis.{process.key}")) in ("totals", "unit"):
            stated = {chosen}
        elif not stated and process.key in self.outputs:
            stated = {"totals"}
        if len(stated) > 1:
            yield Remark(
                cell, say("Some amounts for “%(name)s” are totals and some per functional unit.", name=process.name)
            )
        elif stated and process.totals != (totals := stated == {"totals"}):
            if others:
                cause = say(
                    "The file and the rows already in “%(name)s” differ: one has totals, the other amounts per "
                    "functional unit. Send it to another process, or say which it is.",
                    name=process.name,
                )
                yield Remark(cell, cause)
            process.totals = totals

    def settle_header(self, sheet: Sheet, block: Block) -> Iterator[Remark]:
        labels, cell = block.labels, self.rows[block.key][0].cell()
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

    def settle(self, in_the_file: set[str]) -> Iterator[Remark]:
        staying = {
            process for key, process in self.study.lines.values_list("key", "process__key") if key not in in_the_file
        }
        for process in self.reached:
            blocks = [block for block in self.blocks if self.targets[block.key] is process]
            yield from self.settle_basis(process, blocks, process.key in staying)
            yield from self.settle_header(process.sheet, blocks[0])
            bare, row = copy(process), self.outputs.get(process.key) or self.rows[blocks[0].key][0]
            bare.allocation = None
            yield from (Remark(row.cell("amount"), cause) for _key, cause in checking.process_problems(bare))

    @property
    def reached(self) -> list[UnitProcess]:
        return [process for process in self.processes if any(target is process for target in self.targets.values())]

    @property
    def changed(self) -> list[changes.Part]:
        parts: list[changes.Part] = [*self.sheets.values(), *self.processes]
        return [part for part in parts if self.before.get(id(part)) != changes.picture(part)]
