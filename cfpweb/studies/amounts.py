"""Keeps a line's amount, its monthly figures and its source in step when one of them is edited by hand."""

from collections.abc import Mapping
from decimal import Decimal
from math import isclose

from cfpweb.engine.errors import Problem
from cfpweb.engine.numbers import plain
from cfpweb.engine.text import say
from cfpweb.engine.units import ratio, same_quantity
from cfpweb.studies.documents import Document


def reconcile(document: Document, saved: Document) -> list[Problem]:
    """What was edited stands, and the rest follows it or goes."""
    problems = _reconcile_months(document, saved)
    if not _is_as_imported(document, saved):
        document.pop("source", None)
    return problems


def _total(months: Mapping[str, float]) -> float:
    """As on paper: 0.1 and 0.2 are 0.3."""
    return float(sum(Decimal(repr(figure)) for figure in months.values()))


def _reconcile_months(document: Document, saved: Document) -> list[Problem]:
    months = document.get("months")
    amount = document.get("amount")
    if not months:
        return []
    total = _total(months)
    agrees = amount is not None and isclose(amount, total, rel_tol=1e-9)
    if months != saved.get("months"):
        is_amount_edited = amount is not None and amount != saved.get("amount")
        if is_amount_edited and not agrees:
            cause = say("The months add up to %(sum)s. Clear the amount to use their sum.", sum=plain(total, 12))
            return [("amount", cause)]
        document["amount"] = total
    elif amount is None and "usage" not in document:
        document["amount"] = total
    elif not agrees:
        document["months"] = _in_new_unit(document, saved)
    return []


def _has_quantity(document: Document) -> bool:
    return "amount" in document and "unit" in document


def _in_new_unit(document: Document, saved: Document) -> dict[str, float]:
    """The saved months, if only the unit was converted, as from 1,000 kg to 1 t. Otherwise none."""
    if not _has_quantity(document):
        return {}
    if not same_quantity(saved["amount"], saved["unit"], document["amount"], document["unit"]):
        return {}
    step = document["amount"] / saved["amount"]
    return {month: float(f"{figure * step:.15g}") for month, figure in saved["months"].items()}


def _is_as_imported(document: Document, saved: Document) -> bool:
    if not _has_quantity(document) or not _has_quantity(saved):
        return document.get("usage") == saved.get("usage")
    if saved.get("months") and document.get("months") and document["months"] != saved["months"]:
        return False
    return isclose(document["amount"], saved["amount"], rel_tol=1e-12) and ratio(document["unit"], saved["unit"]) == 1
