"""What the schema cannot see: keys that suit their kind, names that resolve, units that convert."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import isclose

from cfpweb.engine.errors import InvalidValueError, Problem
from cfpweb.engine.numbers import over, plain
from cfpweb.engine.quantities import crosses_dimensions
from cfpweb.engine.rules import Rule
from cfpweb.engine.schema import Factor, Line, Process
from cfpweb.engine.terms import co_product_position, drawn_amount
from cfpweb.engine.text import Text, say
from cfpweb.engine.units import ratio
from cfpweb.engine.vocabulary import FLOW_KEYS, FLOWS

KINDS_OF_KEY = {
    "role": {"material", "energy", "benefit"},
    "usage": {"energy"},
    "previous": {"energy"},
    "gas": {"emission", "removal"},
    "origin": {"emission", "removal"},
    "medium": {"emission"},
    "pollutant": {"emission"},
    "supply": {"energy"},
    "instrument": {"energy"},
    "grid_factor": {"energy"},
    "treatment": {"waste"},
    "recycling": {"waste"},
    "route": {"transport"},
    "carbon_fraction": {"benefit"},
    "retained": {"benefit"},
}
ELECTRICITY_KEYS = ("supply", "instrument", "grid_factor")
_UNSET = {key: Line.model_fields[key].get_default(call_default_factory=True) for key in KINDS_OF_KEY}


@dataclass(frozen=True)
class Names:
    """What a line may refer to. None marks a part that exists but has faults of its own."""

    rule: Rule
    factors: Mapping[str, Factor | None]
    processes: Mapping[str, Process | None]


def stage_problems(key: str, stage: object, rule: Rule) -> Iterator[Problem]:
    if isinstance(stage, str) and stage not in rule.stages:
        known = ", ".join(rule.stages)
        yield key, say("Unknown stage “%(stage)s”. This rule has: %(known)s.", stage=stage, known=known)


def table_problems(key: str, table: str | None, rule: Rule) -> Iterator[Problem]:
    if table is not None and rule.table(table) is None:
        yield key, say("This rule has no table “%(table)s”.", table=table)


def _gas_problems(key: str, gas: str, rule: Rule) -> Iterator[Problem]:
    try:
        rule.gwp_set.name(gas)
    except InvalidValueError as error:
        yield key, error.text


def factor_problems(factor: Factor, rule: Rule) -> Iterator[Problem]:
    for gas in factor.gases:
        yield from _gas_problems("gases", gas, rule)
    names = [rule.gwp_set.find(gas) for gas in factor.gases]
    known_names = [name for name in names if name]
    if len(set(known_names)) < len(known_names):
        yield "gases", say("One gas is listed twice under different names.")


def _no_conversion(unit: str, target: str) -> Text:
    return say(
        "%(unit)s does not convert to %(target)s. Give a conversion: what one %(unit)s equals.",
        unit=unit,
        target=target,
    )


def _same_dimension(unit: str) -> Text:
    return say("A conversion must lead from %(unit)s to another kind of unit, such as 件 to kg.", unit=unit)


def process_problems(process: Process, rule: Rule) -> Iterator[Problem]:
    yield from stage_problems("stage", process.stage, rule)
    yield from table_problems("table", process.table, rule)
    output = process.output
    demand = process.demand
    if output and not crosses_dimensions(output.unit, output.conversion):
        yield "output.conversion", _same_dimension(output.unit)
    if demand and not output:
        yield "demand", say("A process with no output is already per functional unit, and takes no demand.")
    if demand and output and output.ratio_from(demand.unit) is None:
        yield "output.conversion", _no_conversion(output.unit, demand.unit)


def line_problems(line: Line, names: Names) -> Iterator[Problem]:
    yield from _kind_problems(line, names.rule)
    yield from _rule_reference_problems(line, names.rule)
    yield from _factor_reference_problems(line, names)
    yield from _supplier_problems(line, names)
    amount_problems = list(_amount_problems(line))
    if amount_problems:
        yield from amount_problems
        return
    yield from _unit_problems(line, names)
    yield from _month_problems(line)


def _kind_problems(line: Line, rule: Rule) -> Iterator[Problem]:
    for key, kinds in KINDS_OF_KEY.items():
        if line.kind not in kinds and getattr(line, key) != _UNSET[key]:
            yield key, say("A line of kind %(kind)s does not take “%(key)s”.", kind=line.kind, key=key)
    if line.flow not in FLOWS:
        yield FLOW_KEYS[line.kind], _unknown_flow(line)
    if line.kind == "energy" and line.role != "electricity":
        for key in ELECTRICITY_KEYS:
            if getattr(line, key):
                yield key, say("Only electricity takes this.")
    if line.pollutant and line.gas:
        yield "pollutant", say("A pollutant is no greenhouse gas. Clear either the gas or this.")
    if line.kind == "removal" and line.gas is None:
        yield "gas", say("A removal needs its gas.")
    if line.recycling and not rule.recycling_credit:
        yield "recycling", say("This rule gives no recycling credit. Enter a substitution benefit instead.")
    if line.kind == "benefit":
        yield from _benefit_problems(line)
    if line.mix:
        total = sum(entry.share for entry in line.mix)
        if total == 0 or over(total, 1):
            cause = say(
                "The shares add up to %(sum)s%%; they must be above 0 and at most 100%%.", sum=plain(total * 100)
            )
            yield "mix", cause


def _unknown_flow(line: Line) -> Text:
    prefix = f"{line.kind}:"
    known = ", ".join(flow.removeprefix(prefix) for flow in FLOWS if flow.startswith(prefix))
    if not line.flow.startswith(prefix):
        return say("Give one of: %(known)s.", known=known)
    return say("“%(value)s” is not one of: %(known)s.", value=line.flow.removeprefix(prefix), known=known)


def _benefit_problems(line: Line) -> Iterator[Problem]:
    storage = line.role == "storage"
    for key in ("carbon_fraction", "retained"):
        if storage and getattr(line, key) is None:
            yield key, say("Carbon storage needs its carbon fraction and the part retained.")
        elif not storage and getattr(line, key) is not None:
            yield key, say("Only carbon storage takes this.")
    if storage and (line.factor or line.mix):
        yield "factor", say("Carbon storage is calculated from its carbon fraction, and takes no factor.")
    if line.supplier or any(line.legs()):
        cause = say("A benefit has no transport or supplying process. Enter those as a line of their own.")
        key = "from" if line.supplier else "transport"
        yield key, cause


def _rule_reference_problems(line: Line, rule: Rule) -> Iterator[Problem]:
    yield from stage_problems("stage", line.stage, rule)
    for place, leg in line.legs():
        yield from stage_problems(f"{place}.stage", leg.stage, rule)
        if not leg.factor and not leg.mode:
            yield f"{place}.mode", say("A leg needs its factor, or its transport mode until one is chosen.")
    if line.gas is not None:
        yield from _gas_problems("gas", line.gas, rule)
    if line.category is not None and line.category not in rule.category_names:
        yield "category", say("This rule has no category “%(category)s”.", category=line.category)


def _factor_reference_problems(line: Line, names: Names) -> Iterator[Problem]:
    for place, keys in line.factor_uses():
        for key in keys:
            if key not in names.factors:
                yield place, say("Unknown factor “%(key)s”: it is not among the study's factors.", key=key)
        if len(set(keys)) < len(keys):
            yield place, say("The same factor is listed twice.")


def _supplier_problems(line: Line, names: Names) -> Iterator[Problem]:
    if line.supplier is None:
        if line.product:
            yield "product", say("Only a row that another process supplies can name a co-product.")
        return
    if line.factor or any(entry.factor for entry in line.mix):
        yield "from", say("A line takes a factor or comes from another process, not both.")
    if line.supplier not in names.processes:
        yield "from", say("Unknown process “%(id)s”.", id=line.supplier)
        return
    supplier = names.processes[line.supplier]
    if supplier is None:
        return
    if supplier.output is None:
        cause = say(
            "It comes from process %(id)s (%(name)s), which has no output.",
            id=supplier.id,
            name=supplier.name,
        )
        yield "from", cause
    elif line.product:
        yield from _co_product_problems(line.product, supplier)


def _co_product_problems(name: str, supplier: Process) -> Iterator[Problem]:
    allocation = supplier.allocation
    position = allocation.position(name) if allocation else None
    names = {"product": name, "process": supplier.name}
    if allocation is None or position is None:
        yield "product", say("The allocation of “%(process)s” must list “%(product)s”, and only once.", **names)
        return
    if position == 0:  # The supplier's own output.
        return
    if not allocation.products[position].mass:
        yield "product", say("To draw “%(product)s”, give its mass in the allocation of “%(process)s”.", **names)
    elif not supplier.share:
        cause = say("The product of “%(process)s” takes no share. Make “%(product)s” its output instead.", **names)
        yield "product", cause


def _amount_problems(line: Line) -> Iterator[Problem]:
    for key in ("amount", "unit"):
        if line.usage and getattr(line, key) is not None:
            yield key, say("Give either power and running time, or an amount and unit, not both.")
        elif not line.usage and getattr(line, key) is None:
            yield key, say("This is required.")


def _month_problems(line: Line) -> Iterator[Problem]:
    if not line.months:
        return
    total = sum(line.months.values())
    if line.amount is None:
        yield "months", say("Give either power and running time, or monthly figures, not both.")
    elif not isclose(total, line.amount, rel_tol=1e-9):
        cause = say(
            "The monthly figures add up to %(sum)s, but the amount is %(amount)s.",
            sum=plain(total, 12),
            amount=plain(line.amount, 12),
        )
        yield "months", cause


def _unit_problems(line: Line, names: Names) -> Iterator[Problem]:
    _amount, unit = line.quantity
    if not crosses_dimensions(unit, line.conversion):
        yield "conversion", _same_dimension(unit)
    needs_a_mass = line.gas or line.role == "storage" or any(line.legs())
    if needs_a_mass and line.mass_kg is None:
        yield "conversion", _no_conversion(unit, "kg")
    for place, keys in line.factor_uses():
        for key in keys:
            factor = names.factors.get(key)
            if factor is None:
                continue
            is_of_a_leg = "transport" in place
            if is_of_a_leg and ratio("t*km", factor.per) is None:
                yield place, _not_a_freight_factor(factor)
            elif not is_of_a_leg and line.amount_in(factor.per) is None:
                yield "conversion", _no_conversion_to_factor(unit, factor)
    supplier = names.processes.get(line.supplier or "")
    if supplier:
        yield from _supplier_unit_problems(line, supplier)


def _not_a_freight_factor(factor: Factor) -> Text:
    return say("A leg is in t*km, but the factor “%(name)s” is per %(per)s.", name=factor.label, per=factor.per)


def _no_conversion_to_factor(unit: str, factor: Factor) -> Text:
    return say(
        "The factor “%(name)s” is per %(per)s. %(cause)s",
        name=factor.label,
        per=factor.per,
        cause=_no_conversion(unit, factor.per),
    )


def _supplier_unit_problems(line: Line, supplier: Process) -> Iterator[Problem]:
    _amount, unit = line.quantity
    draws_a_co_product = co_product_position(line, supplier) > 0
    if draws_a_co_product:
        if line.mass_kg is None:
            yield "conversion", _no_conversion(unit, "kg")
    elif supplier.output and drawn_amount(line, supplier.output) is None:
        cause = say(
            "The output of “%(name)s” is in %(per)s. %(cause)s",
            name=supplier.name,
            per=supplier.output.unit,
            cause=_no_conversion(unit, supplier.output.unit),
        )
        yield "conversion", cause
