"""Between the models and the study file."""

from collections import defaultdict
from datetime import date
from typing import Any

from django.db import transaction

from cfpweb import engine
from cfpweb.engine import schema
from cfpweb.engine.descriptions import GROUPS
from cfpweb.engine.text import say
from cfpweb.studies.models import AWAITS_CHOICE, Line, Sheet, Study, UnitProcess
from cfpweb.web.dotted import is_blank

Document = dict[str, Any]

# The keys that are columns of the same name. The other three need translating.
LINE_KEYS = [name for name in schema.Line.model_fields if name not in ("id", "supplier", "quality")]
NAMED_ELSEWHERE = {"organization.name", "product.name", "product.model"}


def _without_blanks(document: Document) -> Document:
    return {key: value for key, value in document.items() if not is_blank(value)}


def line_document(line: Line, sheet: Sheet) -> Document:
    translated = {
        "id": line.key,
        "from": line.supplier.key if line.supplier else None,
        "quality": None if line.quality is None else sheet.default_quality | line.quality,
    }
    return _without_blanks(translated | {key: getattr(line, key) for key in LINE_KEYS})


def fill_line(line: Line, document: Document) -> None:
    """Sets all but its id, supplier and quality."""
    blank = Line()
    for key in LINE_KEYS:
        setattr(line, key, document.get(key, getattr(blank, key)))


def process_document(process: UnitProcess) -> Document:
    """Without its lines."""
    document = {key: getattr(process, key) for key in ("name", "stage", "description", "allocation", "excluded")}
    if process.awaits_choice:  # `to_engine` refuses it in plainer words than an unknown key would get.
        document["allocation"] = {key: value for key, value in document["allocation"].items() if key != AWAITS_CHOICE}
    if process.totals and not process.lacks_output:
        document["output"] = process.output
        demands = {"unit": process.study.unit_quantity, "stated": process.demand}
        document["demand"] = demands.get(process.use)
    return _without_blanks({"id": process.key, "table": process.sheet.key} | document) | {"lines": []}


def header_document(sheet: Sheet) -> Document:
    document = {
        "prepared_by": sheet.prepared_by,
        "prepared_on": str(sheet.prepared_on or ""),
        "period": sheet.period,
        "default_quality": sheet.default_quality,
    }
    return _without_blanks(document)


def scope_document(study: Study) -> Document:
    document = {
        "format": schema.FORMAT,
        "period": {"start": str(study.period_start), "end": str(study.period_end)},
        "rule": study.rule,
        "functional_unit": study.functional_unit,
        "new_product": study.new_product,
        "assessment_year": study.assessment_year,
        "boundary": study.boundary,
    }
    return _without_blanks(document)


def fill_scope(study: Study, document: Document) -> None:
    study.rule = document["rule"]
    study.functional_unit = document["functional_unit"]
    study.period_start = date.fromisoformat(document["period"]["start"])
    study.period_end = date.fromisoformat(document["period"]["end"])
    study.new_product = document.get("new_product", False)
    study.assessment_year = document["assessment_year"]
    study.boundary = document.get("boundary")


def fill_descriptions(study: Study, document: Document) -> None:
    """Sets the groups that the document has."""
    for group in GROUPS.keys() & document.keys():
        values = {key: value for key, value in document[group].items() if f"{group}.{key}" not in NAMED_ELSEWHERE}
        if group == "product":
            study.photo = values.pop("photo", "")
        study.descriptions[group] = values


def descriptions_document(study: Study) -> Document:
    product = study.product
    product_identity = _without_blanks({"name": product.name, "model": product.model, "photo": study.photo})
    document = dict(study.descriptions)
    document["organization"] = document.get("organization", {}) | {"name": product.enterprise.name}
    document["product"] = document.get("product", {}) | product_identity
    return document


def _awaited_faults(process: UnitProcess) -> list[engine.Fault]:
    faults = []
    if process.lacks_output:  # Were this let through, a year's totals would be taken for one unit's.
        cause = say("Its amounts are totals for the period, so enter how much it produced in that period.")
        faults.append(engine.Fault(cause, "output", process=process.key, name=process.name))
    if process.awaits_choice:
        cause = say("Its allocation was copied from another product. In its settings, mark which product this is.")
        faults.append(engine.Fault(cause, "allocation", process=process.key, name=process.name))
    return faults


def _whole_document(study: Study) -> tuple[Document, list[engine.Fault]]:
    """With the faults that the document itself cannot show."""
    lines_by_process = defaultdict(list)
    supplier_ids = set()
    for line in study.lines.select_related("supplier"):
        lines_by_process[line.process_id].append(line)
        supplier_ids.add(line.supplier_id)
    table_keys = list(study.product_rule.tables_by_key)
    stored_processes = study.processes.select_related("sheet")
    processes = []
    faults = []
    for process in sorted(stored_processes, key=lambda process: table_keys.index(process.sheet.key)):
        lines = lines_by_process[process.pk]
        is_used = bool(lines or process.excluded) or process.pk in supplier_ids
        if not is_used and (process.preset or process.lacks_output):
            continue
        faults += _awaited_faults(process)
        processes.append(process_document(process) | {"lines": [line_document(line, process.sheet) for line in lines]})
    document = scope_document(study) | descriptions_document(study)
    document |= {
        "tables": {sheet.key: header_document(sheet) for sheet in study.sheets.order_by("key")},
        "justifications": study.justifications,
        "interpretation": study.interpretation,
        "factors": {factor.key: factor.data for factor in study.factors.all()},
        "processes": processes,
    }
    return document, faults


def _parsed(study: Study, document: Document, faults: list[engine.Fault]) -> engine.Study:
    try:
        parsed = engine.parse_study(document, study.product_rule)
    except engine.StudyError as error:
        raise engine.StudyError(faults + error.faults) from error
    if faults:
        raise engine.StudyError(faults)
    return parsed


def to_engine(study: Study) -> engine.Study:
    """Raises StudyError, naming every fault, while the study cannot be calculated."""
    document, faults = _whole_document(study)
    return _parsed(study, document, faults)


def snapshot(study_id: int) -> tuple[int, engine.Study]:
    """A revision with exactly its data: no edit can land between the queries."""
    with transaction.atomic():
        study = Study.objects.select_for_update().get(pk=study_id)
        document, faults = _whole_document(study)
    return study.revision, _parsed(study, document, faults)
