"""Every row of a file: read, left out with a reason, refused by cell, or asked about."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.text import say
from cfpweb.engine.values import storable
from cfpweb.tabular import journals, levels, movements, remarks, runs, supplies, totals
from cfpweb.tabular.asking import COUNT, SKIP, Interview, Question, Remark, Spot
from cfpweb.tabular.blocks import Block, blocks_of
from cfpweb.tabular.cells import Cells
from cfpweb.tabular.choosing import Chooser
from cfpweb.tabular.entries import EntryReader
from cfpweb.tabular.formats import read_grids
from cfpweb.tabular.formulas import Formula
from cfpweb.tabular.grid import MAX_COLUMNS, Grid, as_text, cell_name
from cfpweb.tabular.kinds import UTILITIES, kind_of
from cfpweb.tabular.overlap import count_once
from cfpweb.tabular.particulars import pack_size
from cfpweb.tabular.proofs import prove_roles
from cfpweb.tabular.recipes import weigh_out
from cfpweb.tabular.roles import settle_roles
from cfpweb.tabular.rows import Row
from cfpweb.tabular.screening import screen
from cfpweb.tabular.series import series_of
from cfpweb.tabular.structure import Structure, structure_of
from cfpweb.tabular.years import Years

YES, NO = "yes", "no"
NOWHERE = "-"  # As a block's process: it is not imported.
_CORRECTION = re.compile(r"cell\.(\d{1,4})\.(\d{1,6})\.(\d{1,3})")
_POINTER = re.compile(r"header\.(\d{1,4})\.(\d{1,6})")


@dataclass
class Reading:
    grids: list[Grid]
    interview: Interview
    blocks: list[Block] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)

    def leaves_out(self, sheet: int) -> bool:
        return self.interview.answers.get(f"sheet.{sheet}", SKIP if self.grids[sheet].hidden else COUNT) == SKIP

    @property
    def skipped(self) -> list[Remark]:
        """Each row once, though it may be left out of several columns' sums."""
        by_place = {
            (each.spot[:2], each.row_key) if each.spot else each.cell: each for each in reversed(self.interview.skipped)
        }
        return sorted(by_place.values(), key=lambda each: each.spot or Spot(-1, 0, 0))

    @property
    def refusals(self) -> list[Remark]:
        return sorted(dict.fromkeys(self.interview.refusals), key=lambda each: each.spot or Spot(-1, 0, 0))

    @property
    def questions(self) -> list[Question]:
        return self.interview.open_questions

    @property
    def problems(self) -> list[Remark]:
        """All that keeps the rows from being used, cell by cell."""
        return self.refusals + [Remark(cell, each.in_full) for each in self.questions for cell in each.cells]


def is_internal(grid: Grid) -> bool:
    """One of the hidden sheets of cfpweb's own workbook."""
    return grid.hidden and grid.name.startswith("cfpweb")


def _correct(grids: list[Grid], interview: Interview) -> None:
    for key, typed in interview.answers.items():
        if not (found := _CORRECTION.fullmatch(key)):
            continue
        sheet, row, column = map(int, found.groups())
        if sheet < len(grids) and row < len(grids[sheet].rows) and column < MAX_COLUMNS:
            try:
                grids[sheet].correct(row, column, storable(typed.strip()))
            except InvalidValueError as error:
                interview.refusals.append(
                    Remark(grids[sheet].address(row, column), error.text, spot=Spot(sheet, row, column))
                )


def _pointed(answers: Mapping[str, str], sheet: int) -> dict[int, bool]:
    found = ((_POINTER.fullmatch(key), answer) for key, answer in answers.items() if answer in (YES, NO))
    return {int(match[2]): answer == YES for match, answer in found if match and int(match[1]) == sheet}


def _without_repeats(rows: list[Row], formula: Formula, structure: Structure) -> list[Row]:
    """Of one series: all that would count something twice, or that is no use at all, is taken out."""
    if formula.running:
        return runs.differences(rows, formula)
    rows = movements.drop_stock_rows(totals.drop_of_which(rows))
    rows = runs.settle_longer_periods(rows)
    if rows and rows[0].is_from_title:
        rows = movements.net_movements(runs.ask_about_stages(runs.ask_about_labels(rows)))
        return totals.drop_named_totals(runs.check_against_total(rows))
    rows = levels.keep_leaves(levels.one_product(rows), formula, structure)
    rows = totals.drop_unnamed_totals(totals.drop_named_totals(rows))
    return weigh_out(journals.ask_about_repeats(movements.net_movements(rows)))


def _read_block(block: Block, interview: Interview, years: Years) -> list[Row]:
    cells = Cells(block, interview)
    settle_roles(cells)
    if interview.answers.get(f"{block.key}.process") == NOWHERE:
        for index in block.rows:
            cells.skip(index, say("Left out by you"))
        return []
    block.header.cache_lookups()
    screened = screen(cells)
    if not screened.rows:
        return []
    prove_roles(cells, screened.item_rows)
    block.header.cache_lookups()
    structure = structure_of(cells)
    rows, is_read = [], False
    asked = len(interview.open_questions)
    for series in series_of(cells, screened.item_rows):
        if formula := Chooser(cells, series, screened.item_rows, years).choose():
            own = EntryReader(cells, series, formula, screened).read(
                structure.parts.keys() if structure.is_declared else ()
            )
            if block.is_ours:
                rows += totals.drop_named_totals(own)
            else:
                remarks.heed_notes(own, formula)
                rows += _without_repeats(own, formula, structure)
            is_read = True
    if not is_read and len(interview.open_questions) == asked:
        for index in screened.rows:
            cells.skip(index, say("No column of amounts"))
    for row in rows:
        if not row.name:
            cells.refuse(row.index, row.column_of(), say("The amount has no name."))
    return [row for row in rows if row.name]


def _settle_block(rows: list[Row]) -> list[Row]:
    covered = {month for row in rows if row.is_dated for month in row.months}
    rows = journals.sum_by_item(rows)
    if rows and not rows[0].block.is_ours:
        rows = supplies.settle_own_generation(supplies.ask_about_main_meters(totals.drop_intensities(rows)))
        rows = remarks.ask_about_recovery(remarks.ask_about_own_goods(rows))
    for row in rows:
        row.kind = kind_of(row)
        remarks.as_produced(row)
        if row.kind != "material:packaging":
            row.more |= pack_size(row.more, row.unit)
        _note_corrections(row)
        if row.months and row.is_dated and not row.is_from_title and row.kind not in UTILITIES:
            row.months = dict.fromkeys(covered, Decimal(0)) | row.months  # The journal has no delivery of it then.
    return rows


def _note_corrections(row: Row) -> None:
    grid = row.block.grid
    if grid.corrected:
        own = {place[1] for place in row.places if place[0] == grid.name}
        row.corrections = [
            f"{cell_name(*place)}: {as_text(old) or '∅'} → {as_text(grid.cell(*place)) or '∅'}"
            for place, old in grid.corrected.items()
            if place[0] in own
        ]


def _read_sheet(reading: Reading, sheet: int, years: Years) -> list[Row]:
    grid, interview = reading.grids[sheet], reading.interview
    if is_internal(grid):
        return []
    if reading.leaves_out(sheet):
        interview.skipped.append(
            Remark(
                grid.name, say("A hidden sheet") if grid.hidden else say("Left out by you"), row_key=f"sheet.{sheet}"
            )
        )
        return []
    blocks, above = blocks_of(grid, sheet, _pointed(interview.answers, sheet))
    if not blocks:
        return []
    for row in above:
        column, cell = next((n, cell) for n, cell in enumerate(grid.rows[row]) if cell is not None)
        remark = Remark(
            grid.address(row, column), say("Above the first header"), as_text(cell)[:60], Spot(sheet, row, column)
        )
        interview.skipped.append(remark)
    reading.blocks += blocks
    return [row for block in blocks for row in _read_block(block, interview, years)]


def _explain_no_rows(reading: Reading) -> None:
    """A form that was left blank needs no explanation."""
    interview, reasons = reading.interview, (say("No column of amounts"), say("Money"))
    if any(each.text in reasons for each in interview.skipped):
        cause = say("No amounts were found, only figures such as money. Say which column has them.")
        interview.refusals.append(Remark(reading.blocks[0].place, cause))
    elif not any(block.header.is_recognised and block.header.all("name") for block in reading.blocks):
        cause = say("No table was found. It needs a header with a name and an amount, such as 名称, 数量, 单位.")
        interview.refusals.append(Remark("A1", cause))


def read_table(raw: bytes, corrections: Mapping[str, str] | None = None, *, period: Sequence[str] = ()) -> Reading:
    """The corrections are the user's answers, by key; docs/spreadsheets.md lists them. Raises InvalidValueError.

    The period is a study's months, as 2025-01. It picks the year from a file of several.
    """
    interview = Interview(corrections or {})
    reading, years = Reading(read_grids(raw), interview), Years(interview, period)
    _correct(reading.grids, interview)
    entries = years.of_rows([row for sheet in range(len(reading.grids)) for row in _read_sheet(reading, sheet, years)])
    by_block: dict[Block, list[Row]] = {}
    for row in entries:
        by_block.setdefault(row.block, []).append(row)
    reading.rows = count_once([row for own in by_block.values() for row in _settle_block(own)])
    if not period:
        for row in reading.rows:
            row.notes += row.month_notes
    if not reading.rows and not reading.problems and not interview.answers:
        _explain_no_rows(reading)
    return reading
