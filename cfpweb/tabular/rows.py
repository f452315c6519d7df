"""A row that was read: an amount of one thing, with the cells and the working that gave it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import lru_cache
from itertools import groupby
from typing import Any

from cfpweb.engine.months import odd_months
from cfpweb.engine.numbers import plain
from cfpweb.engine.text import Text, say
from cfpweb.engine.units import is_unit, parse_unit
from cfpweb.tabular.asking import Remark
from cfpweb.tabular.basis import Basis
from cfpweb.tabular.blocks import Block
from cfpweb.tabular.cells import Cells
from cfpweb.tabular.columns import Column
from cfpweb.tabular.grid import cell_name
from cfpweb.tabular.periods import When
from cfpweb.tabular.words import folded

Place = tuple[str, int, int]  # A sheet's name, a row and a column.
Month = tuple[int, int]  # The year is 0 where the file does not give it.
MOST_TERMS = 40  # Of a working. A longer one names its cells alone.


@dataclass(eq=False)
class Row:
    cells: Cells
    index: int
    column: Column  # That of its amount, or the first of them.
    name: str
    value: Decimal
    unit: str
    more: dict[str, Any] = field(default_factory=dict)  # By field; None for a blank cell of a column that it has.
    notes: list[Text] = field(default_factory=list)
    places: list[Place] = field(default_factory=list)
    working: str = ""  # Empty where the amount is one cell as it stands.
    corrections: list[str] = field(default_factory=list)  # The cells that the user typed over: B4: 若干 → 12.
    basis: Basis | None = None
    when: When | None = None
    months: dict[Month, Decimal] = field(default_factory=dict)
    section: str = ""  # The heading that it stands under.
    kind: str = ""
    is_from_title: bool = False  # Its column's title names it, not a cell of its row.
    is_total: bool = False  # By its words.
    is_dated: bool = False  # It is one of a run of bills, deliveries or months.

    @property
    def block(self) -> Block:
        return self.cells.block

    @property
    def amount(self) -> float:
        return float(self.value)

    @property
    def words(self) -> str:
        return folded(self.name)

    @property
    def dimension(self) -> str:
        return _dimension(self.unit)

    @property
    def item(self) -> tuple[object, ...]:
        """Rows that agree in this are of the same thing."""
        particulars = (folded(self.more.get(key) or "") for key in ("material", "specification", "flow", "mode"))
        per_product = self.basis if self.basis and not self.basis.totals else None
        return (self.words, self.dimension, per_product, self.more.get("distance"), *particulars)

    @property
    def quantity(self) -> str:
        return f"{plain(self.amount, 10)} {self.unit}".strip()

    @property
    def described(self) -> str:
        return f"{self.name} {self.quantity}".strip()

    @property
    def term(self) -> str:
        """Its working as a part of a longer one."""
        return (
            f"({self.working})"
            if " + " in self.working or " − " in self.working
            else self.working or digits(self.value)
        )

    @property
    def month_notes(self) -> list[Text]:
        """For where no study says which months to expect."""
        if not self.months:
            return []
        notes = []
        numbers = {month for _year, month in self.months}
        if blank := [str(month) for month in range(1, 13) if month not in numbers]:
            notes.append(say("No figure for month %(months)s.", months=", ".join(blank)))
        if all(year for year, _month in self.months):
            by_name = {f"{year}-{month:02}": float(value) for (year, month), value in self.months.items()}
            notes += odd_months(by_name, ()).values()
        return notes

    def value_in(self, unit: str) -> Decimal:
        return self.value * step(self.unit, unit)

    def column_of(self, *fields: str) -> Column:
        """The first of these that its table has, or else that of its name."""
        header = self.block.header
        for name in fields:
            if column := self.column if name == "amount" else header.first(name):
                return column
        return self.column if self.is_from_title else header.first("name") or self.column

    def cell(self, *fields: str) -> str:
        return self.cells.address(self.index, self.column_of(*fields))

    def remark(self, cause: Text, *fields: str) -> Remark:
        return self.cells.remark(self.index, self.column_of(*fields).index, cause)

    def refuse(self, cause: Text) -> None:
        self.cells.refuse(self.index, self.column, cause)

    def skip(self, reason: Text) -> None:
        remark = self.cells.remark(self.index, self.column_of().index, reason, self.name[:60])
        self.cells.interview.skipped.append(remark)

    def times(self, factor: Decimal, written: str) -> None:
        self.working = f"{self.term} {written}"
        self.value *= factor
        self.months = {month: figure * factor for month, figure in self.months.items()}

    @property
    def source_cells(self) -> str:
        """B3:B14, D3. Another sheet's have its name."""
        if len(self.places) == 1:
            return cell_name(*self.places[0][1:])
        found = []
        for sheet, places in groupby(sorted(set(self.places)), key=lambda place: place[0]):
            prefix = "" if sheet == self.block.grid.name else f"{sheet}!"
            found += [prefix + each for each in _ranges([(row, column) for _sheet, row, column in places])]
        return ", ".join(found)


@lru_cache(maxsize=1024)
def _dimension(unit: str) -> str:
    return parse_unit(unit).dimension if is_unit(unit) else unit


def _runs(numbers: Iterable[int]) -> list[tuple[int, int]]:
    runs: list[tuple[int, int]] = []
    for number in sorted(numbers):
        if runs and runs[-1][1] == number - 1:
            runs[-1] = (runs[-1][0], number)
        else:
            runs.append((number, number))
    return runs


def _ranges(places: list[tuple[int, int]]) -> list[str]:
    rows_of, columns_of = defaultdict(list), defaultdict(list)
    for row, column in places:
        rows_of[column].append(row)
    for column, rows in rows_of.items():
        for run in _runs(rows):
            columns_of[run].append(column)
    found = []
    for (top, bottom), columns in sorted(columns_of.items()):
        for left, right in _runs(columns):
            first, last = cell_name(top, left), cell_name(bottom, right)
            found.append(first if first == last else f"{first}:{last}")
    return found


def digits(value: Decimal) -> str:
    return plain(float(value), 12).replace(",", "")


def step(source: str, target: str) -> Decimal:
    """How many of the target make one of the source. They are of one dimension, or one is not known."""
    if source == target or not is_unit(source) or not is_unit(target):
        return Decimal(1)
    ratio = parse_unit(source).size / parse_unit(target).size
    return Decimal(ratio.numerator) / ratio.denominator


def by_item(rows: list[Row]) -> list[list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row.item].append(row)
    return list(groups.values())


def total_in(unit: str, rows: Iterable[Row]) -> Decimal:
    return sum((row.value_in(unit) for row in rows), Decimal(0))


def agree(stated: Decimal, terms: Sequence[Decimal]) -> bool:
    """Whether the terms add up to it. Figures may be rounded, but not by enough to hide a wrong one."""
    total = sum(terms, Decimal(0))
    gap, size = abs(stated - total), max(abs(stated), abs(total))
    if gap <= size / 10**9:
        return True
    rounding = _half_a_digit(stated) + sum(_half_a_digit(term) for term in terms if term != term.to_integral_value())
    return gap <= min(rounding, size / 1000)


def nearly(stated: Decimal, worked_out: Decimal) -> bool:
    """For a product or a ratio, which a sheet often shows rounded."""
    gap, size = abs(stated - worked_out), max(abs(stated), abs(worked_out))
    return gap <= size / 2000 or gap <= min(_half_a_digit(stated), size / 50)


def _half_a_digit(value: Decimal) -> Decimal:
    return Decimal(5).scaleb(min(0, int(value.normalize().as_tuple().exponent)) - 1)


def signed_sum(terms: Sequence[str]) -> str:
    return " + ".join(terms).replace("+ -", "− ")


def summed(rows: Sequence[Row]) -> Row:
    """One row for several of one thing, in the first one's unit."""
    first = rows[0]
    if len(rows) == 1:
        return first
    months: dict[Month, Decimal] = defaultdict(Decimal)
    terms = []
    for row in rows:
        factor = step(row.unit, first.unit)
        terms.append(row.term if factor == 1 else f"{row.term} × {digits(factor)}")
        for month, figure in row.months.items():
            months[month] += figure * factor
    more = {key: next((row.more[key] for row in rows if row.more.get(key)), value) for key, value in first.more.items()}
    for key in more.keys() & {"note", "place"}:
        if len({row.more.get(key) for row in rows}) > 1:
            more[key] = None
    total = replace(first, value=total_in(first.unit, rows), more=more, when=None)
    total.notes = list(dict.fromkeys(note for row in rows for note in row.notes))[:5]
    total.places = [place for row in rows for place in row.places]
    total.working = signed_sum(terms) if len(terms) <= MOST_TERMS else f"{signed_sum(terms[:3])} + … ({len(terms)})"
    total.months = dict(months) if all(row.months for row in rows) and min(months.values()) >= 0 else {}
    if all(row.when for row in rows) and len(years := {row.when.year for row in rows if row.when}) == 1:
        total.when = When(years.pop(), length=12)
    return total
