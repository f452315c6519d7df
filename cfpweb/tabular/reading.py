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
from cfpweb.tabular.recipes import shares_to_amounts
from cfpweb.tabular.roles import settle_roles
from cfpweb.tabular.rows import Month, Row, by_block
from cfpweb.tabular.screening import Screened, screen
from cfpweb.tabular.series import series_of
from cfpweb.tabular.structure import Structure, structure_of
from cfpweb.tabular.years import Years

YES = "yes"
NO = "no"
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
        default = SKIP if self.grids[sheet].hidden else COUNT
        return self.interview.answers.get(f"sheet.{sheet}", default) == SKIP

    @property
    def skipped(self) -> list[Remark]:
        """Each row once, though it may be left out of several columns' sums."""
        earliest: dict[object, Remark] = {}
        for remark in reversed(self.interview.skipped):
            if remark.spot:
                earliest[remark.spot.sheet, remark.spot.row, remark.row_key] = remark
            else:
                earliest[remark.cell] = remark
        return sorted(earliest.values(), key=_file_order)

    @property
    def refusals(self) -> list[Remark]:
        return sorted(dict.fromkeys(self.interview.refusals), key=_file_order)

    @property
    def questions(self) -> list[Question]:
        return self.interview.open_questions

    @property
    def problems(self) -> list[Remark]:
        """All that keeps the rows from being used, cell by cell."""
        problems = self.refusals
        for question in self.questions:
            problems += [Remark(cell, question.in_full) for cell in question.cells]
        return problems


def _file_order(remark: Remark) -> Spot:
    """Those about a whole sheet or column come first."""
    return remark.spot or Spot(-1, 0, 0)


def is_internal(grid: Grid) -> bool:
    """One of the hidden sheets of cfpweb's own workbook."""
    return grid.hidden and grid.name.startswith("cfpweb")


def _apply_corrections(grids: list[Grid], interview: Interview) -> None:
    for key, typed in interview.answers.items():
        match = _CORRECTION.fullmatch(key)
        if not match:
            continue
        sheet, row, column = map(int, match.groups())
        if sheet >= len(grids) or row >= len(grids[sheet].rows) or column >= MAX_COLUMNS:
            continue
        grid = grids[sheet]
        try:
            grid.correct(row, column, storable(typed.strip()))
        except InvalidValueError as error:
            interview.refusals.append(Remark(grid.address(row, column), error.text, spot=Spot(sheet, row, column)))


def _pointed_headers(answers: Mapping[str, str], sheet: int) -> dict[int, bool]:
    """By row, whether the user says that it is a header."""
    pointed = {}
    for key, answer in answers.items():
        match = _POINTER.fullmatch(key)
        if match and int(match[1]) == sheet and answer in (YES, NO):
            pointed[int(match[2])] = answer == YES
    return pointed


def _without_repeats(rows: list[Row], formula: Formula, structure: Structure) -> list[Row]:
    """Of one series: all that would count something twice, or that is no use at all, is taken out."""
    if formula.running:
        return runs.differences(rows, formula)
    rows = totals.drop_of_which(rows)
    rows = movements.drop_stock_rows(rows)
    rows = runs.settle_longer_periods(rows)
    if rows and rows[0].is_from_title:
        rows = runs.ask_about_labels(rows)
        rows = runs.ask_about_stages(rows)
        rows = movements.net_movements(rows)
        rows = runs.check_against_total(rows)
        return totals.drop_named_totals(rows)
    rows = levels.keep_one_product(rows)
    rows = levels.keep_leaves(rows, formula, structure)
    rows = totals.drop_named_totals(rows)
    rows = totals.drop_unnamed_totals(rows)
    rows = movements.net_movements(rows)
    rows = journals.ask_about_repeats(rows)
    return shares_to_amounts(rows)


def _read_amounts(cells: Cells, screened: Screened, years: Years) -> list[Row]:
    """The rows of all the block's series."""
    structure = structure_of(cells)
    assemblies = set(structure.parts) if structure.is_declared else set()
    questions_before = len(cells.interview.open_questions)
    has_a_formula = False
    rows = []
    for series in series_of(cells, screened.item_rows):
        formula = Chooser(cells, series, screened.item_rows, years).choose()
        if formula is None:
            continue
        has_a_formula = True
        series_rows = EntryReader(cells, series, formula, screened).read(assemblies)
        if cells.block.is_ours:
            rows += totals.drop_named_totals(series_rows)
        else:
            remarks.apply_notes(series_rows, formula)
            rows += _without_repeats(series_rows, formula, structure)
    if not has_a_formula and len(cells.interview.open_questions) == questions_before:
        for index in screened.rows:
            cells.skip(index, say("No column of amounts"))
    return rows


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
    block.header.cache_lookups()  # Afresh, since the proofs change roles.
    rows = _read_amounts(cells, screened, years)
    for row in rows:
        if not row.name:
            cells.refuse(row.index, row.column_of(), say("The amount has no name."))
    return [row for row in rows if row.name]


def _settle_block(rows: list[Row]) -> list[Row]:
    months_covered: set[Month] = set()
    for row in rows:
        if row.is_dated:
            months_covered.update(row.months.keys())
    rows = journals.sum_by_item(rows)
    if rows and not rows[0].block.is_ours:
        rows = totals.drop_intensities(rows)
        rows = supplies.ask_about_main_meters(rows)
        rows = supplies.settle_own_generation(rows)
        rows = remarks.ask_about_semi_finished(rows)
        rows = remarks.ask_about_recovery(rows)
    for row in rows:
        row.kind = kind_of(row)
        remarks.as_produced(row)
        if row.kind != "material:packaging":
            row.more |= pack_size(row.more, row.unit)
        _note_corrections(row)
        is_of_deliveries = row.is_dated and not row.is_from_title and row.kind not in UTILITIES
        if row.months and is_of_deliveries:
            # In the journal's other months there was no delivery of it.
            row.months = dict.fromkeys(months_covered, Decimal(0)) | row.months
    return rows


def _note_corrections(row: Row) -> None:
    grid = row.block.grid
    if not grid.corrected:
        return
    source_rows = {place.row for place in row.places if place.sheet_name == grid.name}
    for (index, column), original in grid.corrected.items():
        if index in source_rows:
            before = as_text(original) or "∅"
            after = as_text(grid.cell(index, column)) or "∅"
            row.corrections.append(f"{cell_name(index, column)}: {before} → {after}")


def _remark_above_header(grid: Grid, sheet: int, row: int) -> Remark:
    column = next(index for index, cell in enumerate(grid.rows[row]) if cell is not None)
    text = as_text(grid.cell(row, column))
    return Remark(grid.address(row, column), say("Above the first header"), text[:60], Spot(sheet, row, column))


def _read_sheet(reading: Reading, sheet: int, years: Years) -> list[Row]:
    grid = reading.grids[sheet]
    interview = reading.interview
    if is_internal(grid):
        return []
    if reading.leaves_out(sheet):
        reason = say("A hidden sheet") if grid.hidden else say("Left out by you")
        interview.skipped.append(Remark(grid.name, reason, row_key=f"sheet.{sheet}"))
        return []
    blocks, rows_above = blocks_of(grid, sheet, _pointed_headers(interview.answers, sheet))
    if not blocks:
        return []
    interview.skipped += [_remark_above_header(grid, sheet, row) for row in rows_above]
    reading.blocks += blocks
    rows = []
    for block in blocks:
        rows += _read_block(block, interview, years)
    return rows


def _explain_no_rows(reading: Reading) -> None:
    """A form that was left blank needs no explanation."""
    interview = reading.interview
    reasons = (say("No column of amounts"), say("Money"))
    if any(remark.text in reasons for remark in interview.skipped):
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
    reading = Reading(read_grids(raw), interview)
    years = Years(interview, period)
    _apply_corrections(reading.grids, interview)
    entries = []
    for sheet in range(len(reading.grids)):
        entries += _read_sheet(reading, sheet, years)
    entries = years.of_rows(entries)
    rows = []
    for block_rows in by_block(entries).values():
        rows += _settle_block(block_rows)
    reading.rows = count_once(rows)
    if not period:
        for row in reading.rows:
            row.notes += row.month_notes
    if not reading.rows and not reading.problems and not interview.answers:
        _explain_no_rows(reading)
    return reading
