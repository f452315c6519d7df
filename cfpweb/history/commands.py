"""Brings a deleted row back from the history, with the process and factors that it needs."""

from cfpweb.accounts.models import User
from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.text import Text, say
from cfpweb.engine.units import same_quantity
from cfpweb.studies import checking
from cfpweb.studies.documents import Document, line_document
from cfpweb.studies.editing import Edit, editing
from cfpweb.studies.models import Event, Line, Study, StudyFactor, UnitProcess
from cfpweb.studies.rights import may_enter
from cfpweb.studies.slots import factor_keys
from cfpweb.studies.snapshots import PROCESS_KEYS, fill_from_snapshot

_FOR_ANOTHER_UNIT = say("Its amount was for one functional unit, which has since changed. Enter the row again.")


def _deletion(study: Study, kind: str, key: str) -> Event:
    return study.events.filter(kind=kind, key=key, after__isnull=True)[0]


def _last_snapshot(study: Study, kind: str, key: str) -> Document:
    return _deletion(study, kind, key).before or {}


def _find_or_restore_process(edit: Edit, key: str) -> UnitProcess:
    study = edit.study
    process = study.processes.filter(key=key).first()
    if process is None:
        snapshot = _last_snapshot(study, "process", key)
        if "demand" in snapshot and _unit_has_changed(study, "process", key):
            raise _refusal(_FOR_ANOTHER_UNIT)
        values = {name: snapshot[name] for name in PROCESS_KEYS if name in snapshot}
        process = UnitProcess(study=study, key=key, sheet=study.sheets.get(key=snapshot["table"]), **values)
        edit.save(process)
    return process


def _basis_has_changed(line: Line) -> bool:
    """Since the row was deleted. Undoing an import does both at once."""
    deletion = _deletion(line.study, "line", line.key)
    next_change = line.study.events.filter(kind="process", key=line.process.key, pk__gt=deletion.pk).last()
    if next_change is None or not next_change.before:
        return False
    return bool(next_change.before.get("totals", False) != line.process.totals)


def _unit_has_changed(study: Study, kind: str, key: str) -> bool:
    """Since the part was deleted, so that it missed the rescaling of the others."""
    next_change = study.events.filter(kind="scope", pk__gt=_deletion(study, kind, key).pk).last()
    if next_change is None or not next_change.before:
        return False
    then = next_change.before["functional_unit"]
    now = study.functional_unit
    return not same_quantity(then["amount"], then["unit"], now["amount"], now["unit"])


def _refusal(cause: Text) -> InvalidValueError:
    return InvalidValueError(say("It cannot be restored as it was: %(cause)s", cause=cause))


def restore_line(study: Study, key: str, *, by: User) -> Line:
    """Raises InvalidValueError, and restores nothing, if the row no longer fits the study."""
    with editing(study, by=by, right=may_enter) as edit:
        restored_already = study.lines.filter(key=key).first()
        if restored_already:
            return restored_already
        snapshot = _last_snapshot(study, "line", key)
        line = Line(study=study, key=key, process=_find_or_restore_process(edit, snapshot["process"]))
        if "from" in snapshot:
            line.supplier = _find_or_restore_process(edit, snapshot["from"])
        fill_from_snapshot(line, snapshot)
        if _basis_has_changed(line):
            raise _refusal(say("Its process has since changed between totals and amounts per functional unit."))
        if not line.process.totals and not line.awaits_amount and _unit_has_changed(study, "line", key):
            raise _refusal(_FOR_ANOTHER_UNIT)
        for factor_key in factor_keys(line):
            if not study.factors.filter(key=factor_key).exists():
                edit.save(StudyFactor(study=study, key=factor_key, data=_last_snapshot(study, "factor", factor_key)))
        document = line_document(line, line.process.sheet)
        problems = checking.line_problems(study, document, line.supplier, checking.study_factors(study))
        if problems:
            _key, cause = problems[0]
            raise _refusal(cause)
        edit.save(line)
        return line
