"""Findings about an output that is not the studied product's alone, and so is divided twice."""

from collections.abc import Iterator

from cfpweb.engine.findings.base import Entered, EntryChecker, Hit
from cfpweb.engine.numbers import over, plain
from cfpweb.engine.rules import Check
from cfpweb.engine.schema import CoProduct, Output, Period, Process, Study
from cfpweb.engine.text import Text, say
from cfpweb.engine.units import counts_things, parse_unit, same_quantity

ALLOCATION_TOLERANCE = 0.01
STOCK_AND_REJECTS = 1.2  # How many times apart two tables may count one period's product.
UNLIKE_PRODUCTS = 2  # How many times a share of hours or value may be from the share of pieces.


def _differs(stated: float, output: float) -> bool:
    return over(abs(stated - output), output * ALLOCATION_TOLERANCE)


def _possible_counts(output: Output) -> list[float]:
    """An allocation's count has no unit, so for 2 万箱 of 24 袋 it may be 2, 20,000 or 480,000."""
    quantities = [(output.amount, output.unit)]
    if output.conversion:
        quantities.append((output.amount * output.conversion.amount, output.conversion.unit))
    counts = []
    for amount, unit in quantities:
        if counts_things(unit):
            counts.append(amount)
            counts.append(amount * float(parse_unit(unit).size))
    return counts


def _count_mismatch(output: Output, product: CoProduct) -> Text | None:
    counts = _possible_counts(output)
    if product.count is None or not counts:
        return None
    if all(_differs(product.count, count) for count in counts):
        return say("a count of %(count)s", count=plain(product.count))
    return None


def _mass_mismatch(output: Output, product: CoProduct, output_kg: float | None) -> Text | None:
    if product.mass is None or output_kg is None or not _differs(product.mass, output_kg):
        return None
    if output_kg == output.amount:
        return say("a mass of %(mass)s kg", mass=plain(product.mass))
    return say("%(mass)s kg, against the output's %(made)s kg", mass=plain(product.mass), made=plain(output_kg, 7))


def _units_made(process: Process, entered: Entered) -> float | None:
    """Functional units in its output, where that is the product itself."""
    demand = process.demand
    if process.excluded or demand is None:
        return None
    unit = entered.study.functional_unit
    if not same_quantity(demand.amount, demand.unit, unit.amount, unit.unit):
        return None
    node = entered.inventory.nodes[process.id]
    runs = float(entered.inventory.demand[node])
    return 1 / runs if runs else None


def _period(process: Process, study: Study) -> Period:
    header = study.tables.get(process.table or "")
    if header and header.period:
        return header.period
    return study.period


def _process_with_the_true_output(process: Process, entered: Entered) -> Process | None:
    """An unallocated process of the same period, beside which this one's output looks like the whole plant's."""
    study = entered.study
    made = _units_made(process, entered)
    if made is None:
        return None
    last_match = None
    for other in study.processes:
        if other.allocation:
            continue
        made_by_other = _units_made(other, entered)
        if made_by_other is None or _period(other, study) != _period(process, study):
            continue
        if made <= made_by_other * STOCK_AND_REJECTS:
            return None
        if 1 / UNLIKE_PRODUCTS <= made * process.share / made_by_other <= UNLIKE_PRODUCTS:
            last_match = other
    return last_match


def _against_other_outputs(process: Process, output: Output, entered: Entered) -> Iterator[Hit]:
    other = _process_with_the_true_output(process, entered)
    if other is None or other.output is None:
        return
    text = say(
        "“%(name)s” has an output of %(amount)s %(unit)s, but “%(other)s” has %(own)s for the same product. "
        "An output that holds the other products too is divided twice. Enter this product's own output.",
        name=process.name,
        amount=plain(output.amount),
        unit=output.unit,
        other=other.name,
        own=f"{plain(other.output.amount)} {other.output.unit}",
    )
    yield Hit("process", process.id, text, (output.amount, output.unit, other.output.amount))


def allocation_mismatch(entered: Entered, check: Check) -> Iterator[Hit]:
    """Against the allocation's own count or mass; where it has neither to compare, against the other tables."""
    for process in entered.study.processes:
        if process.excluded or process.allocation is None or process.output is None:
            continue
        output = process.output
        product = process.allocation.products[0]
        can_compare_counts = product.count is not None and bool(_possible_counts(output))
        output_kg = output.mass_kg
        if output_kg is None and not can_compare_counts:
            output_kg = entered.study.functional_unit.mass_of(output.amount, output.unit)
        can_compare_masses = product.mass is not None and output_kg is not None
        if not can_compare_counts and not can_compare_masses:
            yield from _against_other_outputs(process, output, entered)
            continue
        stated = _count_mismatch(output, product) or _mass_mismatch(output, product, output_kg)
        if stated:
            text = say(
                "“%(name)s” has an output of %(amount)s %(unit)s, but its allocation gives “%(product)s” %(stated)s. "
                "An output that holds the other products too is divided twice. Enter this product's own output, "
                "and check that the allocation marks the right product.",
                name=process.name,
                amount=plain(output.amount),
                unit=output.unit,
                product=product.name,
                stated=stated,
            )
            yield Hit("process", process.id, text, (output.amount, output.unit, product.count, product.mass))


CHECKS: dict[str, EntryChecker] = {"allocation-mismatch": allocation_mismatch}
