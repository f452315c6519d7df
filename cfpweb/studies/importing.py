"""From a study file to the models."""

from django.db import transaction

from cfpweb import engine
from cfpweb.accounts.models import Firm, User
from cfpweb.engine import schema
from cfpweb.engine.decoding import load_json
from cfpweb.engine.layout import place_processes
from cfpweb.studies.commands.clients import find_product
from cfpweb.studies.documents import Document, fill_descriptions, fill_line, fill_scope
from cfpweb.studies.editing import log_start
from cfpweb.studies.models import Line, Sheet, Study, StudyFactor, UnitProcess
from cfpweb.studies.presets import add_missing_tables, default_quality
from cfpweb.studies.rights import require_consultant
from cfpweb.studies.rule_files import available_rules

_PROCESS_COLUMNS = ("name", "stage", "description", "output", "allocation", "excluded")


def read_study_file(firm: Firm, data: bytes) -> engine.Study:
    """Under the firm's own rule, if it names one. Raises StudyError."""
    document, _faults = load_json(data)
    rule_key = document.get("rule") if isinstance(document, dict) else None
    return engine.read_study(data, available_rules(firm.pk).get(str(rule_key)))


def process_from(study: Study, sheet: Sheet, document: Document) -> UnitProcess:
    columns = {key: document[key] for key in _PROCESS_COLUMNS if key in document}
    process = UnitProcess(study=study, sheet=sheet, key=document["id"], totals="output" in document, **columns)
    demand = document.get("demand")
    if not process.totals or demand == study.unit_quantity:
        process.use = UnitProcess.Use.UNIT
    elif demand:
        process.use = UnitProcess.Use.STATED
        process.demand = demand
    else:
        process.use = UnitProcess.Use.LINKED
    return process


def line_from(process: UnitProcess, document: Document, processes: dict[str, UnitProcess]) -> Line:
    supplier = processes.get(document.get("from", ""))
    line = Line(study=process.study, process=process, key=document["id"], supplier=supplier)
    fill_line(line, document)
    quality = document.get("quality")
    line.quality = {} if quality == process.sheet.default_quality else quality
    return line


def _fill_texts(study: Study, document: Document, result: engine.Result) -> None:
    """From now on, a text that names no figures answers those that it came with."""
    bases = {(finding.code, finding.subject): finding.basis for finding in result.findings}
    for justification in document.get("justifications", []):
        basis = bases.get((justification["code"], justification["subject"]), "none")
        study.justifications.append({"basis": basis} | justification)
    for topic, text in document.get("interpretation", {}).items():
        study.interpretation[topic] = {"basis": result.basis} | text


def _create_sheets(study: Study, document: Document) -> dict[str, Sheet]:
    sheets = {}
    for table in study.product_rule.tables:
        header = {"default_quality": default_quality(study, table)} | document.get("tables", {}).get(table.key, {})
        sheets[table.key] = Sheet(study=study, key=table.key, done=True, **header)
    Sheet.objects.bulk_create(sheets.values())
    return sheets


def _create_parts(study: Study, document: Document, table_of_process: dict[str, str]) -> None:
    sheets = _create_sheets(study, document)
    factors = [StudyFactor(study=study, key=key, data=data) for key, data in document["factors"].items()]
    StudyFactor.objects.bulk_create(factors)
    processes = {}
    for process in document["processes"]:
        processes[process["id"]] = process_from(study, sheets[table_of_process[process["id"]]], process)
    UnitProcess.objects.bulk_create(processes.values())
    lines = []
    for process in document["processes"]:
        lines += [line_from(processes[process["id"]], line, processes) for line in process["lines"]]
    Line.objects.bulk_create(lines)


def import_study(firm: Firm, source: engine.Study, by: User | None = None) -> Study:
    """All or nothing. The enterprise and the product are found by name, or created. None is the installation."""
    if by is not None:
        require_consultant(by, firm.pk)
    result = engine.calculate(source)  # Refuses an impossible loop before anything is saved.
    document = schema.document(source)
    study = Study(owner=by, verified_basis=result.basis)
    fill_scope(study, document)
    fill_descriptions(study, document)
    _fill_texts(study, document, result)
    with transaction.atomic():
        study.product = find_product(firm, source.organization.name, source.product.name, source.product.model)
        study.save()
        _create_parts(study, document, place_processes(source))
        add_missing_tables(study)
        log_start(study, "imported", by=by)
    return study
