"""Whether an imported row updates a line that is there already, adds to it, or is one of its own."""

from collections import defaultdict
from decimal import Decimal

from cfpweb.engine.numbers import plain
from cfpweb.engine.text import say
from cfpweb.engine.units import ratio, same_quantity
from cfpweb.sheets.files import SourceFile
from cfpweb.studies.models import Line, UnitProcess
from cfpweb.tabular.asking import COUNT, Choice, leave_out
from cfpweb.tabular.kinds import UTILITIES
from cfpweb.tabular.rows import Row, digits, step
from cfpweb.tabular.words import folded

REPLACE = "replace"
SEPARATE = "separate"
JOIN = "join"
KEEP = "keep"


def _file_of(line: Line) -> str:
    if not line.source:
        return ""
    return str(line.source.get("file", ""))


def _described(line: Line) -> str:
    return f"{line.name} {plain(line.amount or 0, 10)} {line.unit}"


def _is_another_part(line: Line, row: Row) -> bool:
    for key in ("material", "specification", "assembly"):
        saved = getattr(line, key)
        imported = row.more.get(key)
        if saved and imported and folded(saved) != folded(imported):
            return True
    return False


def _has_same_amount(line: Line, row: Row) -> bool:
    return line.amount is not None and same_quantity(line.amount, line.unit, row.amount, row.unit)


def _note_that_both_count(row: Row, line: Line) -> None:
    row.notes.append(say("The study has “%(row)s” too. Both will count.", row=_described(line)))


def _replace_choice(row: Row) -> Choice:
    return Choice(REPLACE, say("Replace it: %(row)s", row=row.described))


def _ask_about_months(row: Row, line: Line, example: str) -> str:
    text = say("“%(row)s” has months that this file lacks, such as %(month)s.", row=_described(line), month=example)
    choices = [Choice(JOIN, say("Keep those months, and take the others from this file")), _replace_choice(row)]
    return row.cells.interview.choose(f"{row.block.key}.months", [row.cell("amount")], text, choices)


def _ask_about_repeat(row: Row, line: Line, key: str) -> str:
    text = say("“%(row)s” is there already, from %(file)s.", row=_described(line), file=_file_of(line))
    choices = [
        _replace_choice(row),
        Choice(SEPARATE, say("Count both: %(row)s is more", row=row.described)),
        Choice(KEEP, say("Keep what is there")),
    ]
    answer = row.cells.interview.choose(key, [row.cell("amount")], text, choices)
    if answer == KEEP:
        row.skip(say("Left out by you"))
        return ""
    return answer


def _ask_whether_both_count(row: Row, twin: Line) -> bool:
    text = say(
        "“%(row)s” may be the same as “%(other)s”, which is there already.",
        row=row.described,
        other=_described(twin),
    )
    key = f"{row.block.key}.twin.{row.index}.{row.column.index}"
    choices = [leave_out(), Choice(COUNT, say("Count both"))]
    answer = row.cells.interview.choose(key, [row.cell("amount")], text, choices)
    if answer and answer != COUNT:
        row.skip(say("Left out by you"))
    return answer == COUNT


class ExistingLines:
    def __init__(self, file: SourceFile, lines: list[Line], rows: list[Row]) -> None:
        """The lines are those that the file does not name by their ids."""
        self.file = file
        self.by_process_and_name: dict[tuple[str, str], list[Line]] = defaultdict(list)
        self.by_name: dict[str, list[Line]] = defaultdict(list)
        self.utilities: dict[str, list[Line]] = defaultdict(list)  # By flow, without those that the file may update.
        names_in_file = {row.words for row in rows}
        for line in lines:
            name = folded(line.name)
            self.by_process_and_name[line.process.key, name].append(line)
            self.by_name[name].append(line)
            if line.flow in UTILITIES and line.amount and name not in names_in_file:
                self.utilities[line.flow].append(line)

    def take(self, row: Row, process: UnitProcess, flow: str) -> Line | None:
        """The likeliest line of its name that no earlier row of the file has taken."""
        namesakes = self.by_process_and_name[process.key, row.words]
        kind = flow.partition(":")[0]
        best = None
        for line in namesakes:
            if flow and line.kind != kind:
                continue
            is_of_this_file = _file_of(line) == self.file.name
            is_same_part = not _is_another_part(line, row)
            if is_of_this_file and is_same_part:
                best = line
                break
            if best is None and (is_of_this_file or is_same_part):
                best = line
        if best:
            namesakes.remove(best)
        return best

    def action_for(self, row: Row, line: Line, months: dict[str, float]) -> str:
        """A newer copy of a file replaces its amounts. Another file may be of other months or another workshop.

        Blank while that is asked, and where the line stays as it is.
        """
        if row.block.is_ours or line.amount is None or not line.source:
            return REPLACE
        other_months = [month for month, figure in line.months.items() if figure and month not in months]
        if months and other_months and ratio(line.unit, row.unit):
            return _ask_about_months(row, line, other_months[0])
        if _file_of(line) == self.file.name:
            return REPLACE
        key = f"{row.block.key}.again"
        if _has_same_amount(line, row) and key not in row.cells.interview.answers:
            return REPLACE
        return _ask_about_repeat(row, line, key)

    def warn_of_namesake(self, row: Row, process: UnitProcess) -> None:
        if row.block.is_ours:
            return
        for line in self.by_name.get(row.words, ()):
            if line.process is not process and line.process.sheet_id == process.sheet.pk:
                _note_that_both_count(row, line)
                return

    def is_new(self, row: Row, flow: str) -> bool:
        """电 and 电力 of the same amount are likely one bill in two files. False while that is asked."""
        if row.block.is_ours:
            return True
        lines = self.utilities.get(flow)
        if not lines:
            return True
        for line in lines:
            if _has_same_amount(line, row):
                return _ask_whether_both_count(row, line)
        _note_that_both_count(row, lines[0])
        return True


def join_months(row: Row, line: Line, months: dict[str, float]) -> dict[str, float]:
    """Adds to the row the line's months that the file lacks, and gives them all."""
    factor = step(line.unit, row.unit)
    saved_months = {}
    for month, figure in line.months.items():
        if month not in months:
            saved_months[month] = Decimal(repr(figure)) * factor
    saved_total = sum(saved_months.values(), Decimal(0))
    row.working = f"{row.term} + {digits(saved_total)} [{min(saved_months)} – {max(saved_months)}: {_file_of(line)}]"
    row.value += saved_total
    all_months = months | {month: float(figure) for month, figure in saved_months.items()}
    return dict(sorted(all_months.items()))
