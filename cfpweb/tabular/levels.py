"""A bill of materials of several levels: its leaves count, each times the number of the assemblies above it."""

import re
from collections import defaultdict
from decimal import Decimal
from math import prod

from cfpweb.engine.text import say
from cfpweb.tabular import kinds, totals
from cfpweb.tabular.asking import COUNT, Choice
from cfpweb.tabular.cells import Cells
from cfpweb.tabular.columns import is_counted
from cfpweb.tabular.formulas import Figure, Formula
from cfpweb.tabular.rows import Place, Row, digits, total_in
from cfpweb.tabular.structure import BRANCHES, Parts, Structure, names_in
from cfpweb.tabular.words import says

TIMES, AS_THEY_ARE, ALL = "times", "same", "*"
MOST_WAYS, MOST_LEVELS = 1000, 50
_FOR_THE_WHOLE = re.compile("单台|整机|总|合计|累计|total|ext")
Way = list[int]  # The rows of the assemblies from the top down to a part.


def _is_a_breakdown(whole: Row, parts: list[Row]) -> bool:
    """电力 above 生产用电 and 办公用电 is no assembly: they are the same kWh."""
    if (
        not parts
        or not whole.unit
        or is_counted(whole.unit)
        or any(part.dimension != whole.dimension for part in parts)
    ):
        return False
    return totals.kind(whole) in kinds.UTILITIES or not whole.block.header.all("level", "parent", "each")


def _settle_breakdown(rows: list[Row], whole: Row, parts: list[Row]) -> list[Row]:
    is_by_use = totals.kind(whole) in (*kinds.UTILITIES, kinds.FUEL) and all(says("part", each.words) for each in parts)
    if is_by_use and total_in(whole.unit, parts) <= whole.value:
        kept = totals.WHOLE
    elif totals.adds_up(whole, parts):
        kept = totals.PARTS
    else:
        kept = totals.whole_or_parts(whole, parts)
    return totals.settle(rows, whole, parts, kept)


def _ways_down(parts: Parts) -> dict[int, list[Way]]:
    """An assembly may be used in several places. A part has no way if the assemblies above it go round in a circle."""
    below = {part for own in parts.values() for part in own}
    ways: dict[int, list[Way]] = {part: [] for part in below}
    pending = [(part, [top]) for top in parts if top not in below for part in parts[top]]
    while pending:
        row, above = pending.pop()
        if row in above or len(above) > MOST_LEVELS or len(ways[row]) > MOST_WAYS:
            return {part: [] for part in below}
        ways[row].append(above)
        pending += [(part, [*above, row]) for part in parts.get(row, ())]
    return ways


class _Assemblies:
    def __init__(self, cells: Cells, formula: Formula, structure: Structure, parts: Parts) -> None:
        self.cells, self.name = cells, cells.header.first("name")
        of_pieces = formula.check if formula.check and formula.plus[0].field in ("mass", "total") else formula
        counting = Formula(of_pieces.plus, of_pieces.minus, over=of_pieces.over, loss=of_pieces.loss)
        figures = {row: counting.figure_or_none(cells, row) for row in parts}
        self.counts: dict[int, Figure] = {row: each for row, each in figures.items() if each and each.value != 1}
        self.is_sure = structure.is_declared and not _FOR_THE_WHOLE.search(formula.plus[0].words)
        self.top = next(iter(parts)) if next(iter(parts)) == cells.block.rows[0] and self.is_of_all(parts) else None

    def is_of_all(self, parts: Parts) -> bool:
        below = {part for own in parts.values() for part in own}
        return all(row in below for row in self.cells.block.rows[1:] if self.cells.text(row, self.name))

    def are_counted_each(self, leaf: Row, above: list[int], count: Decimal) -> bool:
        """Under the product's own row, 1000 is as likely to be the batch that the amounts are for."""
        are_pieces = all(not self.counts[row].unit or is_counted(self.counts[row].unit) for row in above)
        if self.is_sure and are_pieces and self.top not in above:
            return True
        amounts = {"name": leaf.name, "one": leaf.quantity, "count": digits(count)}
        choices = [
            Choice(TIMES, say("For one assembly: %(name)s %(one)s × %(count)s", **amounts)),
            Choice(AS_THEY_ARE, say("For the whole product: %(name)s %(one)s", **amounts)),
        ]
        assembly = {
            "count": digits(count),
            "name": self.cells.text(above[0], self.name) if above else leaf.more["assembly"],
        }
        text = say("There are %(count)s of “%(name)s”. What are the amounts of its parts for?", **assembly)
        cells = [*(self.cells.address(row, self.counts[row].columns[0]) for row in above[:1]), leaf.cell("amount")]
        return self.cells.interview.choose(f"{leaf.block.key}.levels", cells, text, choices) == TIMES

    def multiply(self, leaf: Row, ways: list[Way]) -> None:
        leaf.more["assembly"] = self.cells.text(ways[0][-1], self.name).lstrip(BRANCHES)
        leaf.name = leaf.name.lstrip(BRANCHES)
        factors = [[self.counts[row].value for row in way if row in self.counts] for way in ways]
        count = sum((prod(own, start=Decimal(1)) for own in factors), Decimal(0))
        above = [row for way in ways for row in way if row in self.counts]
        if count != 1 and self.are_counted_each(leaf, above, count):
            terms = " + ".join(" × ".join(map(digits, own)) or "1" for own in factors)
            leaf.times(count, f"× {terms}" if len(ways) == 1 else f"× ({terms})")
            leaf.places += [Place(leaf.block.grid.name, row, self.counts[row].columns[0].index) for row in above]


def keep_leaves(rows: list[Row], formula: Formula, structure: Structure) -> list[Row]:
    listed = {row.index: row for row in rows if not row.is_total}
    if not listed or not structure.parts or any(row.is_dated for row in rows):
        return rows
    cells, assemblies = rows[0].cells, {}
    for index, own in structure.parts.items():
        whole, parts = listed.get(index), [listed[part] for part in own if part in listed]
        if whole and _is_a_breakdown(whole, parts):
            rows = _settle_breakdown(rows, whole, parts)
        elif whole and cells.answer_for(index) == COUNT:  # It is bought as a whole.
            rows = totals.drop_rows(rows, parts, say("A part of another figure"))
        elif structure.is_declared or (whole and (is_counted(whole.unit) or cells.header.all("each"))):
            assemblies[index] = own
    if not assemblies:
        return rows
    above = _Assemblies(cells, formula, structure, assemblies)
    for index, ways in _ways_down(assemblies).items():
        if index in listed and not ways:
            listed[index].refuse(say("This assembly is a part of itself."))
        elif index in listed and index not in assemblies:
            above.multiply(listed[index], ways)
    gone = [listed[index] for index in assemblies if index in listed]
    return totals.drop_rows(rows, gone, say("An assembly; its parts are counted"))


def one_product(rows: list[Row]) -> list[Row]:
    """One list may hold the bills of several products, which must not be added together."""
    if not rows or any(row.is_dated for row in rows):
        return rows
    header, cells = rows[0].block.header, rows[0].cells
    column = header.first("product")
    if column is None and header.all("parent") and header.all("divisor", "level", "code"):
        column = header.all("parent")[-1]
    if column is None:
        return rows
    listed = {name for row in rows for name in names_in(cells, row.index, "name", "code")}
    products: dict[str, list[Row]] = defaultdict(list)
    current = ""
    for row in rows:
        if column.field == "product" or not listed & names_in(cells, row.index, "parent"):
            current = cells.text(row.index, column) or current
        if current:
            products[current].append(row)
    if len(products) < 2:
        return rows
    choices = [
        Choice(name, say("%(title)s: %(amount)s", title=name, amount=f"{own[0].described} …"))
        for name, own in products.items()
    ]
    text = say("The list is of several products or assemblies. Which is meant?")
    places = [cells.address(own[0].index, column) for own in products.values()]
    answer = cells.interview.choose(
        f"{cells.block.key}.product", places, text, [*choices, Choice(ALL, say("All of them together"))]
    )
    if answer in ("", ALL):
        return rows
    others = [row for name, own in products.items() if name != answer for row in own]
    return totals.drop_rows(rows, others, say("Of another product"))
