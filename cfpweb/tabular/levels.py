"""A bill of materials of several levels: its leaves count, each times the number of the assemblies above it."""

import re
from collections import defaultdict

from cfpweb.engine.text import say
from cfpweb.tabular import kinds
from cfpweb.tabular.asking import Choice
from cfpweb.tabular.columns import is_counted
from cfpweb.tabular.formulas import Formula
from cfpweb.tabular.rows import Row, digits, total_in
from cfpweb.tabular.totals import (
    PARTS,
    WHOLE,
    adds_up,
    indent,
    is_forced,
    kind,
    serial,
    settle,
    whole_or_parts,
    without,
)
from cfpweb.tabular.words import folded, says

TIMES, AS_THEY_ARE = "times", "same"
Children = dict[Row, list[Row]]
_CHINESE_LEVELS = "零一二三四五六七八九"


def _stated_depth(text: str) -> int | None:
    """2, ..2, L2, 二级 or 1.2."""
    if re.fullmatch(r"\d+([.-]\d+)+", text):
        return len(re.split("[.-]", text))
    if found := re.search(r"\d+", text):
        return int(found[0])
    return next((n for n, numeral in enumerate(_CHINESE_LEVELS) if numeral in text), len(text) or None)


def _by_depth(rows: list[Row], depths: list[int]) -> Children:
    children: Children = defaultdict(list)
    above: list[tuple[int, Row]] = []
    for depth, row in zip(depths, rows, strict=True):
        while above and above[-1][0] >= depth:
            above.pop()
        if above:
            children[above[-1][1]].append(row)
        above.append((depth, row))
    return children


def _by_number(rows: list[Row], numbers: list[str]) -> Children:
    """1.2 is a part of 1."""
    children: Children = defaultdict(list)
    seen: dict[str, Row] = {}
    for number, row in zip(numbers, rows, strict=True):
        number = number.replace("-", ".").strip(".")
        if parent := seen.get(number.rpartition(".")[0] or "-"):
            children[parent].append(row)
        seen[number] = row
    return children


def _parent_names(row: Row) -> list[str]:
    return [folded(text) for column in row.block.header.all("parent") if (text := row.cells.text(row.index, column))]


def _own_names(row: Row) -> set[str]:
    return {row.words, *(folded(row.cells.text(row.index, column)) for column in row.block.header.all("code"))} - {""}


def _by_parent(rows: list[Row]) -> Children:
    below = defaultdict(list)
    for row in rows:
        for name in _parent_names(row):
            below[name].append(row)
    found = {
        row: list(
            dict.fromkeys(
                child for name in sorted(_own_names(row)) for child in below.get(name, ()) if child is not row
            )
        )
        for row in rows
    }
    return {row: own for row, own in found.items() if own}


def _structure(rows: list[Row]) -> tuple[Children, bool]:
    """With whether the table says outright that it has levels."""
    header, cells = rows[0].block.header, rows[0].cells
    if level := header.first("level"):
        texts = [cells.text(row.index, level) for row in rows]
        if any(re.fullmatch(r"\d+([.-]\d+)+", text) for text in texts):
            return _by_number(rows, texts), True
        depths = [_stated_depth(text) for text in texts]
        return _by_depth(rows, [depth if depth is not None else 1 for depth in depths]), True
    if header.all("parent"):
        return _by_parent(rows), True
    if children := _by_number(rows, [serial(row) for row in rows]):
        return children, False
    marks = [len(found[0]) if (found := re.match(r"[├└│|—─.·\-\s]*", row.name)) else 0 for row in rows]
    return _by_depth(rows, [indent(row) + mark for row, mark in zip(rows, marks, strict=True)]), False


def _breakdowns(rows: list[Row], children: Children) -> list[Row]:
    """电力 above 生产用电 and 办公用电 is no assembly: they are the same kWh."""
    for whole, parts in list(children.items()):
        is_alike = all(part.dimension == whole.dimension for part in parts) and not is_counted(whole.unit)
        if not is_alike or (whole.block.header.all("level", "parent", "each") and kind(whole) not in kinds.UTILITIES):
            continue
        is_utility = kind(whole) in (*kinds.UTILITIES, kinds.FUEL)
        if (
            is_utility
            and all(says("part", part.words) for part in parts)
            and total_in(whole.unit, parts) <= whole.value
        ):
            kept = WHOLE
        elif adds_up(whole, parts):
            kept = PARTS
        else:
            kept = whole_or_parts(whole, parts)
        rows = settle(rows, whole, parts, kept)
        del children[whole]
    return rows


def _multiplies(assembly: Row, part: Row, count: str, *, is_sure: bool) -> bool:
    if is_sure:
        return True
    amounts = {"name": part.name, "one": part.quantity, "count": count}
    choices = [
        Choice(TIMES, say("For one assembly: %(name)s %(one)s × %(count)s", **amounts)),
        Choice(AS_THEY_ARE, say("For the whole product: %(name)s %(one)s", **amounts)),
    ]
    text = say(
        "There are %(count)s of “%(name)s”. What are the amounts of its parts for?", count=count, name=assembly.name
    )
    return (
        part.cells.interview.choose(
            f"{part.block.key}.levels", [assembly.cell("amount"), part.cell("amount")], text, choices
        )
        == TIMES
    )


def _count_formula(formula: Formula) -> Formula:
    """That of the pieces, where the amounts are weights."""
    counting = formula.check if formula.check and formula.plus[0].field in ("mass", "total") else formula
    return Formula(counting.plus, counting.minus, over=counting.over, loss=counting.loss)


def keep_leaves(rows: list[Row], formula: Formula) -> list[Row]:
    listed = [row for row in rows if not row.is_total]
    if not listed or listed[0].is_dated:
        return rows
    children, is_declared = _structure(listed)
    rows = _breakdowns(rows, children)
    children = {assembly: parts for assembly, parts in children.items() if not is_forced(assembly)}
    counting = _count_formula(formula)
    column = formula.plus[0]
    says_whole = re.search("单台|整机|总|合计|累计|total|ext", column.words)
    below = {part for parts in children.values() for part in parts}
    # Each leaf with the assemblies on one way down to it. An assembly may be used in several places.
    ways: dict[Row, list[list[Row]]] = defaultdict(list)
    pending = [(row, list[Row]()) for row in listed if row not in below]
    while pending:
        row, above = pending.pop()
        if row in above or len(ways[row]) > 100:
            row.refuse(say("This assembly is a part of itself."))
            return rows
        ways[row].append(above)
        pending += [(part, [*above, row]) for part in children.get(row, ())]
    for leaf in [row for row in listed if row in below and row not in children]:
        if not ways[leaf]:
            leaf.refuse(say("This assembly is a part of itself."))
            continue
        _multiply(leaf, ways[leaf], counting, is_sure=is_declared and not says_whole)
    return without(rows, list(children), say("An assembly; its parts are counted"))


def _multiply(leaf: Row, ways: list[list[Row]], counting: Formula, *, is_sure: bool) -> None:
    leaf.more["assembly"] = ways[0][-1].name
    leaf.name = leaf.name.lstrip("├└│|—─.·- ")
    total, terms, assemblies = 0 * leaf.value, [], []
    for way in ways:
        figures = {
            row: figure for row in way if (figure := counting.glance(row.cells, row.index)) and figure.value != 1
        }
        product = 1 + 0 * leaf.value
        for row, figure in figures.items():
            product *= figure.value
            assemblies.append((row, figure))
        total += product
        terms.append(" × ".join(digits(figure.value) for figure in figures.values()) or "1")
    if total == 1:
        return
    first = assemblies[0][0] if assemblies else ways[0][-1]
    is_sure = is_sure and all(not figure.unit or is_counted(figure.unit) for _row, figure in assemblies)
    if _multiplies(first, leaf, digits(total), is_sure=is_sure):
        leaf.times(total, f"× {terms[0]}" if len(terms) == 1 else f"× ({' + '.join(terms)})")
        leaf.places += [(row.block.grid.name, row.index, figure.columns[0].index) for row, figure in assemblies]


def one_product(rows: list[Row]) -> list[Row]:
    """One list may hold the bills of several products, which must not be added together."""
    if not rows or rows[0].is_from_title or any(row.is_dated for row in rows):
        return rows
    header, cells = rows[0].block.header, rows[0].cells
    column = header.first("product") or (
        header.all("parent")[-1] if header.all("parent") and header.all("divisor", "level", "code") else None
    )
    if column is None:
        return rows
    known = {name for row in rows for name in _own_names(row)}
    products: dict[str, list[Row]] = {}
    current = ""
    for row in rows:
        product = cells.text(row.index, column)
        if product and not (column.field == "parent" and known & set(_parent_names(row))):
            current = product
        products.setdefault(current, []).append(row)
    products.pop("", None)
    if len(products) < 2:
        return rows
    choices = [
        Choice(name, say("%(title)s: %(amount)s", title=name, amount=own[0].described + " …"))
        for name, own in products.items()
    ]
    choices.append(Choice("*", say("All of them together")))
    text = say("The list is of several products or assemblies. Which is meant?")
    answer = cells.interview.choose(
        f"{rows[0].block.key}.product",
        [cells.address(own[0].index, column) for own in products.values()],
        text,
        choices,
    )
    if answer in ("", "*"):
        return rows
    return without(
        rows, [row for name, own in products.items() if name != answer for row in own], say("Of another product")
    )
