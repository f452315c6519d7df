"""Asks the engine about one part of a study, so that a form refuses what a calculation would."""

from typing import TypeVar

from pydantic import ValidationError

from cfpweb.engine import checks, schema
from cfpweb.engine.errors import Problem
from cfpweb.engine.problems import schema_problems
from cfpweb.engine.values import Part
from cfpweb.studies.documents import Document, process_document
from cfpweb.studies.models import Study, UnitProcess

P = TypeVar("P", bound=Part)

# With a scope, the least that is a study.
EMPTY_STUDY: Document = {"organization": {"name": "-"}, "product": {"name": "-"}, "factors": {}, "processes": []}


def validate(model: type[P], document: Document) -> tuple[P | None, list[Problem]]:
    try:
        return model.model_validate(document), []
    except ValidationError as error:
        return None, schema_problems(error)


def format_problems(model: type[Part], document: Document) -> list[Problem]:
    _parsed, problems = validate(model, document)
    return problems


def parsed_process(process: UnitProcess) -> schema.Process | None:
    """Without its lines. None if the format refuses it."""
    parsed, _problems = validate(schema.Process, process_document(process))
    return parsed


def study_factors(study: Study) -> dict[str, schema.Factor]:
    return {factor.key: schema.Factor.model_validate(factor.data) for factor in study.factors.all()}


def line_problems(
    study: Study, document: Document, supplier: UnitProcess | None, factors: dict[str, schema.Factor] | None = None
) -> list[Problem]:
    """With `factors` it is they that are being tried, so an amount that is still awaited is let pass."""
    if factors is not None and "usage" not in document:
        document = {"amount": 0} | document
    line, problems = validate(schema.Line, document)
    if line is None:
        return problems
    processes = {}
    if supplier:  # One whose output is still to come is no reason to refuse this row.
        processes[supplier.key] = None if supplier.lacks_output else parsed_process(supplier)
    if factors is None:
        factors = study_factors(study)
    names = checks.Names(study.product_rule, factors, processes)
    return list(checks.line_problems(line, names))


def process_problems(process: UnitProcess) -> list[Problem]:
    parsed, problems = validate(schema.Process, process_document(process))
    if parsed is None:
        return problems
    return list(checks.process_problems(parsed, process.study.product_rule))
