"""An allocation as people meet it: which product is this one, what one unit gets, and the rows that draw the others."""

from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from django.db.models import Q
from django.utils.translation import gettext as _

from cfpweb.engine import schema
from cfpweb.engine.findings.allocation import allocation_mismatch
from cfpweb.engine.findings.base import Entered
from cfpweb.engine.inventory import Inventory
from cfpweb.engine.numbers import percent, plain
from cfpweb.engine.rules import Check
from cfpweb.engine.text import Text, say
from cfpweb.engine.units import split_multiple
from cfpweb.language import local, sentences
from cfpweb.studies import checking
from cfpweb.studies.documents import Document, line_document, process_document, scope_document
from cfpweb.studies.models import Line, Product, UnitProcess


class Outcome(NamedTuple):
    """What an allocation comes to."""

    sentence: str = ""
    warning: str = ""


def names_of(product: Product) -> set[str]:
    return {product.name, product.model, str(product)} - {""}


def position_named(products: list[Document], names: Collection[str]) -> int | None:
    """None unless exactly one product has one of these names."""
    positions = [position for position, product in enumerate(products) if product.get("name", "").strip() in names]
    return positions[0] if len(positions) == 1 else None


def with_first(allocation: Document, position: int) -> Document:
    """The study file knows the studied product by its being first."""
    others = list(allocation["products"])
    chosen = others.pop(position)
    return allocation | {"products": [chosen, *others]}


def _example(process: UnitProcess, part: float) -> str:
    if process.pk is None:
        return ""
    lines = process.lines.filter(amount__gt=0, excluded="")
    line = lines.alias(is_power=Q(role="electricity")).order_by("-is_power", "pk").first()
    if line is None or line.amount is None:
        return ""
    multiple, unit = split_multiple(line.unit)  # 0.882 kWh is judged at a glance, and 0.0000882 万kWh is not.
    whole = line.amount * multiple
    figures = {"name": line.name, "whole": plain(whole, 12), "part": plain(whole * part, 4), "unit": unit}
    return _("For “%(name)s”, that is %(part)s %(unit)s of %(whole)s %(unit)s.") % figures


def _mismatch(process: UnitProcess) -> str:
    """The finding's own words, without waiting for the rest of the study."""
    document = process_document(process) | {"demand": None, "excluded": None}
    alone = checking.EMPTY_STUDY | scope_document(process.study) | {"processes": [document]}
    study = schema.Study.model_validate(alone)
    study.product_rule = process.study.product_rule
    hits = allocation_mismatch(Entered(study, Inventory(study)), Check(severity="warning"))
    return sentences(local(hit.text) for hit in hits)


def outcome(process: UnitProcess) -> Outcome:
    """The studied product's share, and the part of the totals that one unit of the output gets."""
    if not process.allocation:
        return Outcome()
    if process.awaits_choice:
        return Outcome(warning=_("In the process settings, the consultant has yet to choose which product this is."))
    parsed = checking.parsed_process(process)
    if parsed is None:
        return Outcome(warning=_("In the process settings, the consultant has yet to enter the allocation's figures."))
    share = _("“%(product)s” takes %(share)s.") % {
        "product": process.products[0]["name"],
        "share": percent(parsed.share),
    }
    if not process.totals:
        scaled = _("Every amount is multiplied by this share, so enter amounts from before allocation.")
        return Outcome(sentences([share, scaled, _example(process, parsed.share)]))
    if parsed.output is None:
        return Outcome(sentences([share, _("Enter its own output to see what one unit gets.")]))
    part = parsed.share / parsed.output.amount
    per_unit = _("One %(unit)s gets %(part)s of the totals.") % {"unit": parsed.output.unit, "part": _part_text(part)}
    return Outcome(sentences([share, per_unit, _example(process, part)]), _mismatch(process))


def _part_text(part: float) -> str:
    """A small part reads best as 1/n. The outer limits keep absurd figures finite."""
    if 1e-300 < part < 0.5:
        return f"1/{plain(1 / part, 7)}"
    return percent(min(part, 1e100))


def rows_naming_a_product(process: UnitProcess) -> list[Line]:
    if process.pk is None:
        return []
    return list(process.drawn_by.exclude(product="").select_related("process__sheet"))


def drawing_problems(process: UnitProcess, renamed: Mapping[str, str], former_first: str) -> Iterator[Text]:
    """What this unsaved allocation would do to the rows that draw one of its products by name."""
    rows = rows_naming_a_product(process)
    if not rows:
        return
    factors = checking.study_factors(process.study)
    names = [product["name"].strip() for product in process.products]
    for row in rows:
        former_name = row.product.strip()
        name = renamed.get(former_name, former_name)
        words = {"row": row.name, "product": former_name}
        if names.count(name) != 1:
            yield say(
                "The row “%(row)s” draws “%(product)s”. List that product once, or change the row first. To rename "
                "the product, leave its figures as they are.",
                **words,
            )
            continue
        drew_the_output = former_name == former_first
        draws_the_output = name == names[0]
        if draws_the_output != drew_the_output:
            yield say(
                "The row “%(row)s” draws “%(product)s”, and this choice would change what it gets. Change the row "
                "first.",
                **words,
            )
            continue
        document = line_document(row, row.process.sheet) | {"product": name}
        for _key, cause in checking.line_problems(process.study, document, process, factors):
            yield say("Row “%(name)s”: %(cause)s", name=row.name, cause=cause)
