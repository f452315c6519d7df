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

REPLACE, SEPARATE, JOIN, KEEP = "replace", "separate", "join", "keep"


def _file_of(line: Line) -> str:
    return str((line.source or {}).get("file", ""))


def _described(line: Line) -> str:
    return f"{line.name} {plain(line.amount or 0, 10)} {line.unit}"


def _is_another_part(line: Line, row: Row) -> bool:
    pairs = ((getattr(line, key), row.more.get(key)) for key in ("material", "specification", "assembly"))
    return any(old and new and folded(old) != folded(new) for old, new in pairs)


def _has_its_amount(line: Line, row: Row) -> bool:
    return line.amount is not None and same_quantity(line.amount, line.unit, row.amount, row.unit)


class Existing:
    def __init__(self, file: SourceFile, lines: list[Line], rows: list[Row]) -> None:
        """The lines are those that the file does not name by their ids."""
        self.file = file
        self.by_name: dict[tuple[str, str], list[Line]] = defaultdict(list)
        self.utilities: dict[str, list[Line]] = defaultdict(list)  # By flow, without those that the file may update.
        self.elsewhere: dict[str, list[Line]] = defaultdict(list)  # By name alone.
        names = {row.words for row in rows}
        for line in lines:
            self.by_name[line.process.key, folded(line.name)].append(line)
            self.elsewhere[folded(line.name)].append(line)
            if line.flow in UTILITIES and line.amount and folded(line.name) not in names:
                self.utilities[line.flow].append(line)

    def take(self, row: Row, process: UnitProcess, flow: str) -> Line | None:
        """The likeliest line of its name that no earlier row of the file has taken."""
        same_name = self.by_name[process.key, row.words]
        fitting = (line for line in same_name if not flow or line.kind == flow.partition(":")[0])
        best = None
        for line in fitting:
            is_of_this_file, is_another = _file_of(line) == self.file.name, _is_another_part(line, row)
            if is_of_this_file and not is_another:
                best = line
                break
            if best is None and (is_of_this_file or not is_another):
                best = line
        if best:
            same_name.remove(best)
        return best

    def how(self, row: Row, line: Line, months: dict[str, float]) -> str:
        """A newer copy of a file replaces its amounts. Another file may be of other months or another workshop.

        Blank while that is asked, and where the line stays as it is.
        """
        if row.block.is_ours or line.amount is None or not line.source:
            return REPLACE
        if _file_of(line) == self.file.name and not line.months:
            return REPLACE
        interview, cells = row.cells.interview, [row.cell("amount")]
        replace = Choice(REPLACE, say("Replace it: %(row)s", row=row.described))
        others = [month for month, figure in line.months.items() if figure and month not in months]
        if months and others and ratio(line.unit, row.unit):
            text = say(
                "“%(row)s” has months that this file lacks, such as %(month)s.", row=_described(line), month=others[0]
            )
            choices = [Choice(JOIN, say("Keep those months, and take the others from this file")), replace]
            return interview.choose(f"{row.block.key}.months", cells, text, choices)
        key = f"{row.block.key}.again"
        if _file_of(line) == self.file.name or (_has_its_amount(line, row) and key not in interview.answers):
            return REPLACE
        text = say("“%(row)s” is there already, from %(file)s.", row=_described(line), file=_file_of(line))
        both = Choice(SEPARATE, say("Count both: %(row)s is more", row=row.described))
        answer = interview.choose(key, cells, text, [replace, both, Choice(KEEP, say("Keep what is there"))])
        if answer == KEEP:
            row.skip(say("Left out by you"))
        return "" if answer == KEEP else answer

    def warn_of_namesake(self, row: Row, process: UnitProcess) -> None:
        for line in self.elsewhere.get(row.words, ()):
            if line.process is not process and line.process.sheet_id == process.sheet.pk and not row.block.is_ours:
                row.notes.append(say("The study has “%(row)s” too. Both will count.", row=_described(line)))
                return

    def is_new(self, row: Row, flow: str) -> bool:
        """电 and 电力 of the same amount are likely one bill in two files. False while that is asked."""
        if row.block.is_ours:
            return True
        others = self.utilities.get(flow, [])
        twin = next((line for line in others if _has_its_amount(line, row)), None)
        if twin is None:
            if others:
                row.notes.append(say("The study has “%(row)s” too. Both will count.", row=_described(others[0])))
            return True
        text = say(
            "“%(row)s” may be the same as “%(other)s”, which is there already.",
            row=row.described,
            other=_described(twin),
        )
        key = f"{row.block.key}.twin.{row.index}.{row.column.index}"
        answer = row.cells.interview.choose(
            key, [row.cell("amount")], text, [leave_out(), Choice(COUNT, say("Count both"))]
        )
        if answer and answer != COUNT:
            row.skip(say("Left out by you"))
        return answer == COUNT


def join_months(row: Row, line: Line, months: dict[str, float]) -> dict[str, float]:
    """Adds to the row the line's months that the file lacks, and gives them all."""
    factor = step(line.unit, row.unit)
    kept = {month: Decimal(repr(figure)) * factor for month, figure in line.months.items() if month not in months}
    earlier = sum(kept.values(), Decimal(0))
    row.working = f"{row.term} + {digits(earlier)} [{min(kept)} – {max(kept)}: {_file_of(line)}]"
    row.value += earlier
    return dict(sorted((months | {month: float(figure) for month, figure in kept.items()}).items()))
