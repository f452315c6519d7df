"""Brings a deleted row back from the history, with the process and factors that it needs."""

from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.text import say
from cfpweb.studies import checking, services
from cfpweb.studies.changes import PROCESS_KEYS, editing
from cfpweb.studies.documents import Document, fill_line, line_document
from cfpweb.studies.models import Line, Study, StudyFactor, UnitProcess
from cfpweb.studies.slots import parsed_line


def _last_seen(study: Study, kind: str, key: str) -> Document:
    return study.events.filter(kind=kind, key=key, after__isnull=True)[0].before or {}


def _process(study: Study, key: str) -> UnitProcess:
    if process := study.processes.filter(key=key).first():
        return process
    was = _last_seen(study, "process", key)
    values = {name: was[name] for name in PROCESS_KEYS if name in was}
    services.save_part(process := UnitProcess(study=study, key=key, sheet=study.sheets.get(key=was["table"]), **values))
    return process


def fill_from_picture(line: Line, picture: Document) -> None:
    """Sets all but its id, process and supplier."""
    line.quality = None if picture.get("unrated") else picture.get("quality", {})
    fill_line(line, picture)


def _basis_has_changed(line: Line) -> bool:
    """Since the row was deleted. Undoing an import does both at once."""
    deletion = line.study.events.filter(kind="line", key=line.key, after__isnull=True)[0]
    since = line.study.events.filter(kind="process", key=line.process.key, pk__gt=deletion.pk).last()
    return bool(since and since.before and since.before.get("totals", False) != line.process.totals)


def restore_line(study: Study, key: str) -> Line:
    """Raises InvalidValueError, and restores nothing, if the row no longer fits the study."""
    with editing(study):
        if line := study.lines.filter(key=key).first():
            return line
        was = _last_seen(study, "line", key)
        line = Line(study=study, key=key, process=_process(study, was["process"]))
        line.supplier = _process(study, was["from"]) if "from" in was else None
        fill_from_picture(line, was)
        if _basis_has_changed(line):
            cause = say("Its process has since changed between totals and amounts per functional unit.")
            raise InvalidValueError(say("It cannot be restored as it was: %(cause)s", cause=cause))
        for factor in {factor for _path, keys in parsed_line(line).factor_uses() for factor in keys}:
            if not study.factors.filter(key=factor).exists():
                services.save_part(StudyFactor(study=study, key=factor, data=_last_seen(study, "factor", factor)))
        document = line_document(line, line.process.sheet)
        for _key, cause in checking.line_problems(study, document, line.supplier, checking.study_factors(study)):
            raise InvalidValueError(say("It cannot be restored as it was: %(cause)s", cause=cause))
        services.save_part(line)
        return line
