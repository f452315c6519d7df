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
    both_outputs,
    has_another_output,
    set_output,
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
_NAMED = {"totals": TOTALS, "unit": FUNCTIONAL_UNIT}


def _typed_basis(typed: str) -> Basis | None:
    if typed == ASK:
        return None
    if typed in _NAMED:
        return _NAMED[typed]
    amount, unit = typed_quantity(typed)
    return Basis(amount=amount, unit=unit)


def _is_vague(basis: Basis | None) -> bool:
    return basis is None or not (basis.totals or basis.functional or basis.unit)


class Bases:
    def __init__(self, study: Study, places: Places, interview: Interview, recognised: Collection[str]) -> None:
        """`recognised` has the keys of the lines that the file names by their ids."""
        self.study, self.places, self.interview = study, places, interview
        self.process_of: dict[Row, UnitProcess] = {}  # A row that is still asked about has none.
        self.refusals: list[Remark] = []
        self.claimed: dict[str, Basis] = {}  # By process.
        self.names_in: dict[str, set[str]] = defaultdict(set)
        self.by_id: set[str] = set()  # The processes with a line that the file names by its id.
        for key, name, process in study.lines.values_list("key", "name", "process__key"):
            if key in recognised:
                self.by_id.add(process)
            else:
                self.names_in[process].add(folded(name))
        self.incoming: dict[str, set[str]] = defaultdict(set)
        for block, rows in places.rows.items():
            self.incoming[places.targets[block].key] |= {row.words for row in rows}
        for block, rows in places.rows.items():
            self.place_block(block, [row for row in rows if row.kind != OUTPUT])
        self.place_outputs([row for rows in places.rows.values() for row in rows if row.kind == OUTPUT])

    def ask_basis(self, block: Block, rows: list[Row]) -> Basis | None:
        key, example = f"{block.key}.basis", rows[0].described
        choices = [
            Choice("totals", say("The whole period: %(row)s in all", row=example)),
            Choice(
                "unit", say("One functional unit: %(row)s for each %(unit)s", row=example, unit=self.study.unit_text)
            ),
        ]
        text = say("What are these amounts for? If for another quantity of product, type it.")
        question = Question(key, [rows[0].cell("amount")], text, choices, f"1000 {self.study.functional_unit['unit']}")
        if key not in self.interview.answers:  # As the first release's preview named it.
            question.answer = self.interview.answers.get(f"basis.{self.places.targets[block].key}", "")
        basis = self.interview.type_in(question, _typed_basis)
        if question.answer == ASK:
            question.answer = ""
        return basis

    def place_block(self, block: Block, rows: list[Row]) -> None:
        has_its_output = len(rows) < len(self.places.rows[block])
        for row in rows:
            row.basis = row.basis or (TOTALS if has_its_output else None)
        doubtful = [row for row in rows if _is_vague(row.basis)]
        if not doubtful and f"{block.key}.basis" in self.interview.answers:
            doubtful = rows
        answer = self.ask_basis(block, doubtful) if doubtful else None
        for row in doubtful:
            row.basis = answer
        by_basis = defaultdict(list)
        for row in rows:
            if row.basis:
                by_basis[row.basis].append(row)
        for basis, own in by_basis.items():
            process = self.places.targets[block]
            kept = self.in_the_studys_terms(basis, own, process)
            if kept and (home := self.process_for(kept, own, process)):
                self.process_of |= dict.fromkeys(own, home)
                self.places.first_rows.setdefault(home.key, own[0])

    def in_the_studys_terms(self, basis: Basis, rows: list[Row], process: UnitProcess) -> Basis | None:
        """Amounts for 万片 are brought to the functional unit. An intermediate product's stay with their quantity."""
        if basis.totals or basis.functional:
            return basis
        if process.totals and process.use != UnitProcess.Use.UNIT:
            return basis._replace(totals=True)
        if (needed := self.in_one_functional_unit(basis, rows[0])) is None:
            return None
        given = Decimal(repr(basis.amount))
        written = " ".join(f"{sign} {digits(value)}" for sign, value in [("÷", given), ("×", needed)] if value != 1)
        for row in rows:
            if needed != given:
                row.times(needed / given, written)
        return FUNCTIONAL_UNIT

    def in_one_functional_unit(self, basis: Basis, row: Row) -> Decimal | None:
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

    def fits(self, basis: Basis, process: UnitProcess, names: set[str]) -> bool:
        """Whether the rows that stay in the process, and those that the file has sent there, are on this basis."""
        claimed = self.claimed.get(process.key)
        has_others = bool(self.names_in[process.key] - names)
        if (claimed and claimed.totals != basis.totals) or (has_others and process.totals != basis.totals):
            return False
        if not (basis.totals and basis.unit) or not (has_others or (claimed and claimed.unit)):
            return True
        return not has_another_output(process, basis.amount, basis.unit)

    def process_for(self, basis: Basis, rows: list[Row], process: UnitProcess) -> UnitProcess | None:
        names = self.incoming[process.key]
        if not self.fits(basis, process, names):
            beside = self.beside(process, basis)
            is_ready = beside.pk and self.fits(basis, beside, names)
            if not is_ready and not self.goes_apart(rows, process):
                return None
            process = self.opened(beside if self.fits(basis, beside, names) else self.beside(process, basis, anew=True))
        self.claimed.setdefault(process.key, basis)
        process.totals = basis.totals
        if basis.totals and basis.unit:
            set_output(process, rows[0], basis.amount, basis.unit)
        return process

    def beside(self, process: UnitProcess, basis: Basis, *, anew: bool = False) -> UnitProcess:
        """The process for rows that do not fit this one: that of an earlier import, or an unsaved one."""
        label = say("totals") if basis.totals else say("per functional unit")
        name = f"{process.name} ({local(label)})"
        known = [each for each in self.places.processes if (each.sheet, each.name) == (process.sheet, name)]
        if known and not anew:
            return known[0]
        fresh = new_process(process.sheet)
        fresh.name, fresh.totals = name, basis.totals
        return fresh

    def opened(self, process: UnitProcess) -> UnitProcess:
        return process if any(each is process for each in self.places.processes) else self.places.new_process(process)

    def goes_apart(self, rows: list[Row], process: UnitProcess) -> bool:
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

    def give_output(self, process: UnitProcess, row: Row) -> None:
        keeps_old_amounts = not {JOIN, SEPARATE}.isdisjoint(self.interview.answers.values())
        has_others = keeps_old_amounts or self.names_in[process.key] - self.incoming[process.key]
        answer = OF_THE_FILE
        if (
            has_others
            and process.totals
            and not row.block.is_ours
            and has_another_output(process, row.amount, row.unit)
        ):
            answer = ask_whose_output(process, row)
        if answer == APART:
            old, process = process, self.opened(self.beside(process, TOTALS, anew=True))
            self.process_of = {each: process if home is old else home for each, home in self.process_of.items()}
            self.places.first_rows[process.key] = self.places.first_rows.pop(old.key)
        if answer in (OF_THE_FILE, APART):
            take_output(process, row)
        elif answer == BOTH and (total := both_outputs(process, row)):
            set_output(process, row, total, row.unit)

    def place_outputs(self, rows: list[Row]) -> None:
        for row in rows:
            beside = (self.process_of.get(each) for each in self.places.rows[row.block])
            process = next((each for each in beside if each and each.totals), self.places.targets[row.block])
            self.process_of[row] = process
            self.places.first_rows.setdefault(process.key, row)
            if self.places.outputs.setdefault(process.key, row) is not row:
                cause = say(
                    "A process has one product. Leave the others out, and enter them as allocation in its settings."
                )
                self.refusals.append(row.remark(cause))
                continue
            if process.key not in self.claimed and not self.names_in[process.key] and process.key not in self.by_id:
                process.totals = True
            self.give_output(process, row)
        if len(rows) != 1 or rows[0].block.is_ours or rows[0].block.process_id:
            return
        for process in self.places.reached:  # The file's other totals went into the same product.
            is_of_the_product = process.use == self.process_of[rows[0]].use == UnitProcess.Use.UNIT
            if self.claimed.get(process.key) == TOTALS and is_of_the_product and process.key not in self.places.outputs:
                self.give_output(process, rows[0])
