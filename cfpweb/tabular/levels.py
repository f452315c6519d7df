"""A bill of materials of several levels: its leaves count, each times the number of the assemblies above it."""

import re
from collections import defaultdict
from decimal import Decimal
from math import prod

from cfpweb.engine.text import say
from cfpweb.tabular import kinds, totals
from cfpweb.tabular.asking import Choice
from cfpweb.tabular.cells import Cells
from cfpweb.tabular.columns import Column, is_counted
from cfpweb.tabular.formulas import Figure, Formula
from cfpweb.tabular.headers import Header
from cfpweb.tabular.rows import Place, Row, digits, total_in
from cfpweb.tabular.structure import BRANCHES, Parts, Structure, names_in
from cfpweb.tabular.words import says

TIMES = "times"
AS_THEY_ARE = "same"
ALL = "*"
MOST_PATHS = 1000
MOST_LEVELS = 50
_FOR_THE_WHOLE = re.compile("单台|整机|总|合计|累计|total|ext")
Path = list[int]  # The rows of the assemblies from the top down to a part.


def _is_a_breakdown(whole: Row, parts: list[Row]) -> bool:
    """电力 above 生产用电 and 办公用电 is no assembly: they are the same kWh."""
    if not parts or not whole.unit or is_counted(whole.unit):
        return False
    if any(part.dimension != whole.dimension for part in parts):
        return False
    return totals.apparent_kind(whole) in kinds.UTILITIES or not whole.block.header.all("level", "parent", "each")


def _settle_breakdown(rows: list[Row], whole: Row, parts: list[Row]) -> list[Row]:
    is_a_supply = totals.apparent_kind(whole) in kinds.UTILITIES_AND_FUEL
    is_by_use = is_a_supply and all(says("part", part.words) for part in parts)
    if is_by_use and total_in(whole.unit, parts) <= whole.value:
        kept = totals.WHOLE
    elif totals.adds_up(whole, parts):
        kept = totals.PARTS
    else:
        kept = totals.ask_whole_or_parts(whole, parts)
    return totals.keep_whole_or_parts(rows, whole, parts, kept)


def _all_parts(parts: Parts) -> set[int]:
    rows = set()
    for children in parts.values():
        rows.update(children)
    return rows


def _paths_to_parts(parts: Parts) -> dict[int, list[Path]]:
    """An assembly may be used in several places. A part has no path if the assemblies above it go round in a circle."""
    all_parts = _all_parts(parts)
    paths: dict[int, list[Path]] = {part: [] for part in all_parts}
    pending = []
    for assembly, children in parts.items():
        if assembly not in all_parts:
            pending += [(part, [assembly]) for part in children]
    while pending:
        row, path = pending.pop()
        if row in path or len(path) > MOST_LEVELS or len(paths[row]) > MOST_PATHS:
            return {part: [] for part in all_parts}
        paths[row].append(path)
        pending += [(part, [*path, row]) for part in parts.get(row, ())]
    return paths


def _counting_formula(formula: Formula) -> Formula:
    """The part of it that gives a number of pieces, and not their weight."""
    if formula.check and formula.plus[0].field in ("mass", "total"):
        formula = formula.check
    return Formula(formula.plus, formula.minus, over=formula.over, loss=formula.loss)


def _product_row(cells: Cells, parts: Parts) -> int | None:
    """The table's first row, if every other named row is a part."""
    first, *others = cells.block.rows
    if next(iter(parts)) != first:
        return None
    all_parts = _all_parts(parts)
    if all(row in all_parts for row in others if cells.name(row)):
        return first
    return None


class _Assemblies:
    def __init__(self, cells: Cells, formula: Formula, structure: Structure, parts: Parts) -> None:
        self.cells = cells
        self.product_row = _product_row(cells, parts)
        self.is_per_assembly = structure.is_declared and not _FOR_THE_WHOLE.search(formula.plus[0].words)
        self.counts: dict[int, Figure] = {}  # By row, where it is not 1.
        counting = _counting_formula(formula)
        for row in parts:
            count = counting.figure_or_none(cells, row)
            if count and count.value != 1:
                self.counts[row] = count

    def is_for_one_assembly(self, leaf: Row, assemblies: list[int], count: Decimal) -> bool:
        """Under the product's own row, 1000 is as likely to be the batch that the amounts are for."""
        units = [self.counts[row].unit for row in assemblies]
        are_pieces = all(not unit or is_counted(unit) for unit in units)
        if self.is_per_assembly and are_pieces and self.product_row not in assemblies:
            return True
        amounts = {"name": leaf.name, "one": leaf.quantity, "count": digits(count)}
        choices = [
            Choice(TIMES, say("For one assembly: %(name)s %(one)s × %(count)s", **amounts)),
            Choice(AS_THEY_ARE, say("For the whole product: %(name)s %(one)s", **amounts)),
        ]
        name = leaf.more["assembly"]
        addresses = [leaf.cell("amount")]
        if assemblies:
            top = assemblies[0]
            name = self.cells.name(top)
            addresses.insert(0, self.cells.address(top, self.counts[top].columns[0]))
        text = say(
            "There are %(count)s of “%(name)s”. What are the amounts of its parts for?", count=digits(count), name=name
        )
        return self.cells.interview.choose(f"{leaf.block.key}.levels", addresses, text, choices) == TIMES

    def multiply(self, leaf: Row, paths: list[Path]) -> None:
        parent = paths[0][-1]
        leaf.more["assembly"] = self.cells.name(parent).lstrip(BRANCHES)
        leaf.name = leaf.name.lstrip(BRANCHES)
        count = Decimal(0)
        terms = []
        assemblies = []
        for path in paths:
            counted = [row for row in path if row in self.counts]
            factors = [self.counts[row].value for row in counted]
            count += prod(factors, start=Decimal(1))
            terms.append(" × ".join(map(digits, factors)) or "1")
            assemblies += counted
        if count == 1 or not self.is_for_one_assembly(leaf, assemblies, count):
            return
        working = " + ".join(terms)
        if len(terms) > 1:
            working = f"({working})"
        leaf.times(count, f"× {working}")
        for row in assemblies:
            leaf.places.append(Place(leaf.block.grid.name, row, self.counts[row].columns[0].index))


def _may_be_an_assembly(row: Row) -> bool:
    return is_counted(row.unit) or bool(row.block.header.all("each"))


def keep_leaves(rows: list[Row], formula: Formula, structure: Structure) -> list[Row]:
    by_index = {row.index: row for row in rows if not row.is_total}
    if not by_index or not structure.parts or any(row.is_dated for row in rows):
        return rows
    cells = rows[0].cells
    parts_of_assemblies: Parts = {}
    for index, children in structure.parts.items():
        whole = by_index.get(index)
        parts = [by_index[child] for child in children if child in by_index]
        if whole and _is_a_breakdown(whole, parts):
            rows = _settle_breakdown(rows, whole, parts)
        elif whole and whole.is_kept_by_user:  # It is bought as a whole.
            rows = totals.drop_rows(rows, parts, say("A part of another figure"))
        elif structure.is_declared or (whole and _may_be_an_assembly(whole)):
            parts_of_assemblies[index] = children
    if not parts_of_assemblies:
        return rows
    assemblies = _Assemblies(cells, formula, structure, parts_of_assemblies)
    for index, paths in _paths_to_parts(parts_of_assemblies).items():
        if index not in by_index:
            continue
        if not paths:
            by_index[index].refuse(say("This assembly is a part of itself."))
        elif index not in parts_of_assemblies:
            assemblies.multiply(by_index[index], paths)
    assembly_rows = [by_index[index] for index in parts_of_assemblies if index in by_index]
    return totals.drop_rows(rows, assembly_rows, say("An assembly; its parts are counted"))


def _product_column(header: Header) -> Column | None:
    if column := header.first("product"):
        return column
    if header.all("parent") and header.all("divisor", "level", "code"):
        return header.all("parent")[-1]
    return None


def _by_product(rows: list[Row], column: Column) -> dict[str, list[Row]]:
    """A parent that is itself in the list is an assembly, and no product."""
    cells = rows[0].cells
    listed_names: set[str] = set()
    for row in rows:
        listed_names |= names_in(cells, row.index, "name", "code")
    by_product: dict[str, list[Row]] = defaultdict(list)
    product = ""
    for row in rows:
        if column.field == "product" or listed_names.isdisjoint(names_in(cells, row.index, "parent")):
            product = cells.text(row.index, column) or product
        if product:
            by_product[product].append(row)
    return by_product


def keep_one_product(rows: list[Row]) -> list[Row]:
    """One list may hold the bills of several products, which must not be added together."""
    if not rows or any(row.is_dated for row in rows):
        return rows
    cells = rows[0].cells
    column = _product_column(cells.header)
    if column is None:
        return rows
    by_product = _by_product(rows, column)
    if len(by_product) < 2:
        return rows
    choices = []
    addresses = []
    for product, product_rows in by_product.items():
        first = product_rows[0]
        choices.append(Choice(product, say("%(title)s: %(amount)s", title=product, amount=f"{first.described} …")))
        addresses.append(cells.address(first.index, column))
    choices.append(Choice(ALL, say("All of them together")))
    text = say("The list is of several products or assemblies. Which is meant?")
    answer = cells.interview.choose(f"{cells.block.key}.product", addresses, text, choices)
    if answer in ("", ALL):
        return rows
    others = []
    for product, product_rows in by_product.items():
        if product != answer:
            others += product_rows
    return totals.drop_rows(rows, others, say("Of another product"))
