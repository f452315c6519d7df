"""What imported amounts are for: the period, or some quantity of product.

Totals taken for one unit's amounts, or the reverse, would be the worst misreading of all. So where the file does not
say, the user is asked, and the table's own setting is never taken for an answer.
"""

from collections import defaultdict
from collections.abc import Collection
from decimal import Decimal

from cfpweb.engine.numbers import plain
from cfpweb.engine.text import say
from cfpweb.engine.units import ratio
from cfpweb.language import local
from cfpweb.sheets.existing import JOIN, SEPARATE
from cfpweb.sheets.outputs import (
    APART,
    BOTH,
    OF_THE_FILE,
    ask_whose_output,
    has_another_output,
    set_output,
    sum_of_outputs,
    take_output,
)
from cfpweb.sheets.places import Places
from cfpweb.studies.models import Study, UnitProcess
from cfpweb.studies.presets import new_process
from cfpweb.tabular.asking import SKIP, Choice, Interview, Question, Remark, leave_out
from cfpweb.tabular.basis import FUNCTIONAL_UNIT, TOTALS, Basis, typed_count, typed_quantity
from cfpweb.tabular.blocks import Block
from cfpweb.tabular.columns import is_counted
from cfpweb.tabular.kinds import OUTPUT
from cfpweb.tabular.rows import Row, digits, step
from cfpweb.tabular.words import folded

ASK = "ask"
_BASES_BY_ANSWER = {"totals": TOTALS, "unit": FUNCTIONAL_UNIT}


def _typed_basis(typed: str) -> Basis | None:
    if typed == ASK:
        return None
    if typed in _BASES_BY_ANSWER:
        return _BASES_BY_ANSWER[typed]
    amount, unit = typed_quantity(typed)
    return Basis(amount=amount, unit=unit)


def _is_vague(basis: Basis | None) -> bool:
    if basis is None:
        return True
    return not (basis.totals or basis.functional or basis.unit)


def _scaling_text(given: Decimal, needed: Decimal) -> str:
    steps = []
    if given != 1:
        steps.append(f"÷ {digits(given)}")
    if needed != 1:
        steps.append(f"× {digits(needed)}")
    return " ".join(steps)


def _sibling_name(process: UnitProcess, basis: Basis) -> str:
    label = say("totals") if basis.totals else say("per functional unit")
    return f"{process.name} ({local(label)})"


def _new_sibling(process: UnitProcess, basis: Basis) -> UnitProcess:
    """An unsaved process in the same table, for the rows that are on another basis."""
    sibling = new_process(process.sheet)
    sibling.name = _sibling_name(process, basis)
    sibling.totals = basis.totals
    return sibling


class Bases:
    def __init__(self, study: Study, places: Places, interview: Interview, recognised: Collection[str]) -> None:
        """`recognised` has the keys of the lines that the file names by their ids."""
        self.study = study
        self.places = places
        self.interview = interview
        self.process_of: dict[Row, UnitProcess] = {}  # A row that is still asked about has none.
        self.refusals: list[Remark] = []
        # These three are by the process's key.
        self.file_bases: dict[str, Basis] = {}
        self.saved_names: dict[str, set[str]] = defaultdict(set)
        self.incoming_names: dict[str, set[str]] = defaultdict(set)
        self.with_recognised_lines: set[str] = set()  # The keys of such processes.

        for line_key, name, process_key in study.lines.values_list("key", "name", "process__key"):
            if line_key in recognised:
                self.with_recognised_lines.add(process_key)
            else:
                self.saved_names[process_key].add(folded(name))
        for block, rows in places.rows.items():
            self.incoming_names[places.targets[block].key] |= {row.words for row in rows}

        output_rows = []
        for block, rows in places.rows.items():
            self.place_block(block, [row for row in rows if row.kind != OUTPUT])
            output_rows += [row for row in rows if row.kind == OUTPUT]
        for row in output_rows:
            self.place_output(row)
        if len(output_rows) == 1:
            self.share_output(output_rows[0])

    def ask_basis(self, block: Block, rows: list[Row]) -> Basis | None:
        key = f"{block.key}.basis"
        example = rows[0].described
        for_the_period = say("The whole period: %(row)s in all", row=example)
        for_one_unit = say("One functional unit: %(row)s for each %(unit)s", row=example, unit=self.study.unit_text)
        choices = [Choice("totals", for_the_period), Choice("unit", for_one_unit)]
        text = say("What are these amounts for? If for another quantity of product, type it.")
        question = Question(key, [rows[0].cell("amount")], text, choices, f"1000 {self.study.functional_unit['unit']}")
        if key not in self.interview.answers:  # As the first release's preview named it.
            question.answer = self.interview.answers.get(f"basis.{self.places.targets[block].key}", "")
        basis = self.interview.type_in(question, _typed_basis)
        if question.answer == ASK:
            question.answer = ""
        return basis

    def settle_bases(self, block: Block, rows: list[Row]) -> None:
        has_output_row = len(rows) < len(self.places.rows[block])
        if has_output_row:
            for row in rows:
                row.basis = row.basis or TOTALS
        doubtful_rows = [row for row in rows if _is_vague(row.basis)]
        if not doubtful_rows and f"{block.key}.basis" in self.interview.answers:
            doubtful_rows = rows
        if doubtful_rows:
            basis = self.ask_basis(block, doubtful_rows)
            for row in doubtful_rows:
                row.basis = basis

    def place_block(self, block: Block, rows: list[Row]) -> None:
        self.settle_bases(block, rows)
        rows_by_basis = defaultdict(list)
        for row in rows:
            if row.basis:
                rows_by_basis[row.basis].append(row)
        for basis, basis_rows in rows_by_basis.items():
            self.place_rows(basis, basis_rows, self.places.targets[block])

    def place_rows(self, basis: Basis, rows: list[Row], target: UnitProcess) -> None:
        converted_basis = self.convert_basis(basis, rows, target)
        if converted_basis is None:
            return
        process = self.process_for(converted_basis, rows, target)
        if process is None:
            return
        for row in rows:
            self.process_of[row] = process
        self.places.first_rows.setdefault(process.key, rows[0])

    def convert_basis(self, basis: Basis, rows: list[Row], process: UnitProcess) -> Basis | None:
        """Amounts for 万片 are brought to the functional unit. An intermediate product's stay with their quantity."""
        if basis.totals or basis.functional:
            return basis
        if process.totals and process.use != UnitProcess.Use.UNIT:
            return basis._replace(totals=True)
        needed = self.product_in_one_functional_unit(basis, rows[0])
        if needed is None:
            return None
        given = Decimal(repr(basis.amount))
        if needed != given:
            working = _scaling_text(given, needed)
            for row in rows:
                row.times(needed / given, working)
        return FUNCTIONAL_UNIT

    def product_in_one_functional_unit(self, basis: Basis, row: Row) -> Decimal | None:
        unit = self.study.functional_unit
        if ratio(unit["unit"], basis.unit):
            return Decimal(repr(unit["amount"])) * step(unit["unit"], basis.unit)
        words = {"basis": f"{plain(basis.amount)} {basis.unit}", "unit": basis.unit, "functional": self.study.unit_text}
        text = say(
            "The amounts are for %(basis)s of product. How many %(unit)s are one functional unit (%(functional)s)?",
            **words,
        )
        choices = []
        if is_counted(basis.unit) and is_counted(unit["unit"]):
            count = digits(Decimal(repr(unit["amount"])))
            choices.append(Choice(count, say("%(count)s %(unit)s is %(functional)s", count=count, **words)))
        question = Question(f"{row.block.key}.per.{basis.unit}", [row.cell("amount")], text, choices, "0.25")
        return self.interview.type_in(question, typed_count)

    def fits(self, basis: Basis, process: UnitProcess, incoming_names: set[str]) -> bool:
        """Whether the rows that stay in the process, and those that the file has sent there, are on this basis."""
        file_basis = self.file_bases.get(process.key)
        has_other_rows = bool(self.saved_names[process.key] - incoming_names)
        if file_basis and file_basis.totals != basis.totals:
            return False
        if has_other_rows and process.totals != basis.totals:
            return False
        names_an_output = basis.totals and basis.unit
        is_output_relied_on = has_other_rows or (file_basis and file_basis.unit)
        if names_an_output and is_output_relied_on:
            return not has_another_output(process, basis.amount, basis.unit)
        return True

    def process_for(self, basis: Basis, rows: list[Row], target: UnitProcess) -> UnitProcess | None:
        process = target
        if not self.fits(basis, target, self.incoming_names[target.key]):
            sibling = self.sibling_for(basis, rows, target)
            if sibling is None:
                return None
            process = sibling
        self.file_bases.setdefault(process.key, basis)
        process.totals = basis.totals
        if basis.totals and basis.unit:
            set_output(process, rows[0], basis.amount, basis.unit)
        return process

    def sibling_for(self, basis: Basis, rows: list[Row], target: UnitProcess) -> UnitProcess | None:
        """The process for rows that do not fit their target: that of an earlier import, or a new one if agreed."""
        existing = self.places.find_process(target.sheet, _sibling_name(target, basis))
        if existing and not self.fits(basis, existing, self.incoming_names[target.key]):
            existing = None
        if existing and existing.pk:
            return existing
        if not self.ask_to_separate(rows, target):
            return None
        return existing or self.places.add_process(_new_sibling(target, basis))

    def ask_to_separate(self, rows: list[Row], process: UnitProcess) -> bool:
        text = say(
            "“%(row)s” and the other rows of “%(name)s” differ: one has totals, the other amounts for some quantity "
            "of product.",
            row=rows[0].described,
            name=process.name,
        )
        choices = [Choice(APART, say("Put these rows in a process of their own")), leave_out()]
        answer = self.interview.choose(f"{rows[0].block.key}.apart", [rows[0].cell("amount")], text, choices)
        if answer == SKIP:
            for row in rows:
                row.skip(say("Left out by you"))
        return answer == APART

    def would_rescale_saved_rows(self, process: UnitProcess, output_row: Row) -> bool:
        if not process.totals or output_row.block.is_ours:
            return False
        answers = self.interview.answers.values()
        keeps_old_amounts = JOIN in answers or SEPARATE in answers
        has_other_rows = bool(self.saved_names[process.key] - self.incoming_names[process.key])
        if not keeps_old_amounts and not has_other_rows:
            return False
        return has_another_output(process, output_row.amount, output_row.unit)

    def move_rows_to_sibling(self, process: UnitProcess) -> UnitProcess:
        sibling = self.places.add_process(_new_sibling(process, TOTALS))
        for row, row_process in self.process_of.items():
            if row_process is process:
                self.process_of[row] = sibling
        self.places.first_rows[sibling.key] = self.places.first_rows.pop(process.key)
        return sibling

    def give_output(self, process: UnitProcess, row: Row) -> None:
        if not self.would_rescale_saved_rows(process, row):
            take_output(process, row)
            return
        answer = ask_whose_output(process, row)
        if answer == OF_THE_FILE:
            take_output(process, row)
        elif answer == APART:
            take_output(self.move_rows_to_sibling(process), row)
        elif answer == BOTH:
            total = sum_of_outputs(process, row)
            if total:
                set_output(process, row, total, row.unit)

    def process_of_totals(self, block: Block) -> UnitProcess:
        for row in self.places.rows[block]:
            process = self.process_of.get(row)
            if process and process.totals:
                return process
        return self.places.targets[block]

    def has_rows(self, process: UnitProcess) -> bool:
        if process.key in self.file_bases or process.key in self.with_recognised_lines:
            return True
        return bool(self.saved_names[process.key])

    def place_output(self, row: Row) -> None:
        process = self.process_of_totals(row.block)
        self.process_of[row] = process
        self.places.first_rows.setdefault(process.key, row)
        if process.key in self.places.output_rows:
            cause = say(
                "A process has one product. Leave the others out, and enter them as allocation in its settings."
            )
            self.refusals.append(row.remark(cause))
            return
        self.places.output_rows[process.key] = row
        if not self.has_rows(process):
            process.totals = True
        self.give_output(process, row)

    def share_output(self, row: Row) -> None:
        """In a plant's file with only one output, the other totals went into the same product."""
        if row.block.is_ours or row.block.process_id:
            return
        for process in self.places.reached:
            is_of_the_product = process.use == self.process_of[row].use == UnitProcess.Use.UNIT
            has_totals = self.file_bases.get(process.key) == TOTALS
            if has_totals and is_of_the_product and process.key not in self.places.output_rows:
                self.give_output(process, row)
