"""A row that was read: an amount of one thing, with the cells and the working that gave it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import lru_cache
from itertools import groupby
from typing import Any, NamedTuple

from cfpweb.engine.months import odd_months
from cfpweb.engine.numbers import plain
from cfpweb.engine.text import Text, say
from cfpweb.engine.units import is_unit, parse_unit
from cfpweb.tabular.asking import Remark
from cfpweb.tabular.basis import Basis
from cfpweb.tabular.blocks import Block
from cfpweb.tabular.cells import Cells
from cfpweb.tabular.columns import Column
from cfpweb.tabular.grid import cell_name, consecutive_runs
from cfpweb.tabular.periods import When
from cfpweb.tabular.words import folded, says

Month = tuple[int, int]  # The year is 0 where the file does not give it.
MOST_TERMS = 40  # Of a working. A longer one names its cells alone.


class Place(NamedTuple):
    sheet_name: str
    row: int
    column: int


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
    def is_per_product(self) -> bool:
        return self.basis is not None and not self.basis.totals

    @property
    def is_kept_by_user(self) -> bool:
        return self.cells.is_kept_by_user(self.index)

    @property
    def item(self) -> tuple[object, ...]:
        """Rows that agree in this are of the same thing."""
        particulars = [folded(self.more.get(key) or "") for key in ("material", "specification", "flow", "mode")]
        basis = self.basis if self.is_per_product else None
        return (self.words, self.dimension, basis, self.more.get("distance"), *particulars)

    @property
    def quantity(self) -> str:
        return f"{readable(self.value)} {self.unit}".strip()

    @property
    def described(self) -> str:
        return f"{self.name} {self.quantity}".strip()

    @property
    def term(self) -> str:
        """Its working as a part of a longer one."""
        if " + " in self.working or " − " in self.working:
            return f"({self.working})"
        return self.working or digits(self.value)

    @property
    def month_notes(self) -> list[Text]:
        """For where no study says which months to expect."""
        if not self.months:
            return []
        notes = []
        filled = {month for _year, month in self.months}
        blank = [str(month) for month in range(1, 13) if month not in filled]
        if blank:
            notes.append(say("No figure for month %(months)s.", months=", ".join(blank)))
        if all(year for year, _month in self.months):
            by_name = {f"{year}-{month:02}": float(value) for (year, month), value in self.months.items()}
            notes += odd_months(by_name, ()).values()
        return notes

    @property
    def labels(self) -> list[str]:
        return self.cells.labels(self.index)

    def label_says(self, what: str) -> bool:
        return any(says(what, folded(label)) for label in self.labels)

    def texts(self, *fields: str) -> list[str]:
        return self.cells.texts(self.index, *fields)

    def value_in(self, unit: str) -> Decimal:
        return self.value * step(self.unit, unit)

    def column_of(self, *fields: str) -> Column:
        """The first of these that its table has, or else that of its name."""
        header = self.block.header
        for name in fields:
            if name == "amount":
                return self.column
            if column := header.first(name):
                return column
        if self.is_from_title:
            return self.column
        return header.first("name") or self.column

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
            return cell_name(self.places[0].row, self.places[0].column)
        names = []
        for sheet_name, places in groupby(sorted(set(self.places)), key=lambda place: place.sheet_name):
            prefix = "" if sheet_name == self.block.grid.name else f"{sheet_name}!"
            names += [prefix + name for name in _range_names(places)]
        return ", ".join(names)


@lru_cache(maxsize=1024)
def _dimension(unit: str) -> str:
    return parse_unit(unit).dimension if is_unit(unit) else unit


def _range_names(places: Iterable[Place]) -> list[str]:
    """The cells of one sheet as rectangles, from the top."""
    rows_by_column = defaultdict(list)
    for place in places:
        rows_by_column[place.column].append(place.row)
    columns_by_rows = defaultdict(list)
    for column, rows in rows_by_column.items():
        for run in consecutive_runs(rows):
            columns_by_rows[run[0], run[-1]].append(column)
    names = []
    for (top, bottom), columns in sorted(columns_by_rows.items()):
        for run in consecutive_runs(columns):
            first = cell_name(top, run[0])
            last = cell_name(bottom, run[-1])
            names.append(first if first == last else f"{first}:{last}")
    return names


def digits(value: Decimal) -> str:
    return plain(float(value), 12).replace(",", "")


def readable(value: Decimal) -> str:
    """For a question: with its thousands grouped, which a working's digits are not."""
    return plain(float(value), 10)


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


def by_block(rows: list[Row]) -> dict[Block, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row.block].append(row)
    return dict(groups)


def total_in(unit: str, rows: Iterable[Row]) -> Decimal:
    return sum((row.value_in(unit) for row in rows), Decimal(0))


def agree(stated: Decimal, terms: Sequence[Decimal]) -> bool:
    """Whether the terms add up to it. Figures may be rounded, but not by enough to hide a wrong one."""
    total = sum(terms, Decimal(0))
    gap = abs(stated - total)
    size = max(abs(stated), abs(total))
    if gap <= size / 10**9:
        return True
    fractional_terms = [term for term in terms if term != term.to_integral_value()]
    rounding = _half_a_digit(stated) + sum(_half_a_digit(term) for term in fractional_terms)
    return gap <= min(rounding, size / 1000)


def nearly(stated: Decimal, worked_out: Decimal) -> bool:
    """For a product or a ratio, which a sheet often shows rounded."""
    gap = abs(stated - worked_out)
    size = max(abs(stated), abs(worked_out))
    return gap <= size / 2000 or gap <= min(_half_a_digit(stated), size / 50)


def last_digit_exponent(value: Decimal) -> int:
    """-2 for 1.25, and 2 for 1200."""
    return int(value.normalize().as_tuple().exponent)


def _half_a_digit(value: Decimal) -> Decimal:
    return Decimal(5).scaleb(min(0, last_digit_exponent(value)) - 1)


def signed_sum(terms: Sequence[str]) -> str:
    return " + ".join(terms).replace("+ -", "− ")


def _summed_particulars(rows: Sequence[Row]) -> dict[str, Any]:
    """The first value of each field. A note or a place is kept only if all the rows share it."""
    more = dict(rows[0].more)
    for key in more:
        values = [row.more.get(key) for row in rows]
        if key in ("note", "place") and len(set(values)) > 1:
            more[key] = None
        elif any(values):
            more[key] = next(value for value in values if value)
    return more


def _summed_working(rows: Sequence[Row], unit: str) -> str:
    terms = []
    for row in rows:
        factor = step(row.unit, unit)
        terms.append(row.term if factor == 1 else f"{row.term} × {digits(factor)}")
    if len(terms) > MOST_TERMS:
        return f"{signed_sum(terms[:3])} + … ({len(terms)})"
    return signed_sum(terms)


def _summed_months(rows: Sequence[Row], unit: str) -> dict[Month, Decimal]:
    """Empty unless every row has its months, and no month comes out below zero."""
    if not all(row.months for row in rows):
        return {}
    months: dict[Month, Decimal] = defaultdict(Decimal)
    for row in rows:
        factor = step(row.unit, unit)
        for month, figure in row.months.items():
            months[month] += figure * factor
    return dict(months) if min(months.values()) >= 0 else {}


def _shared_year(rows: Sequence[Row]) -> When | None:
    years = {row.when.year for row in rows if row.when}
    if len(years) == 1 and all(row.when for row in rows):
        return When(years.pop(), length=12)
    return None


def summed(rows: Sequence[Row]) -> Row:
    """One row for several of one thing, in the first one's unit."""
    first = rows[0]
    if len(rows) == 1:
        return first
    notes = []
    places = []
    for row in rows:
        notes += row.notes
        places += row.places
    distinct_notes = list(dict.fromkeys(notes))
    return replace(
        first,
        value=total_in(first.unit, rows),
        more=_summed_particulars(rows),
        notes=distinct_notes[:5],
        places=places,
        working=_summed_working(rows, first.unit),
        when=_shared_year(rows),
        months=_summed_months(rows, first.unit),
    )
