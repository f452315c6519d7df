"""What is entered in the tables: headers, processes, outputs and rows."""

from collections.abc import Mapping

from cfpweb.accounts.models import User
from cfpweb.studies import allocation
from cfpweb.studies.commands.scope import write_scope
from cfpweb.studies.documents import Document, scope_document
from cfpweb.studies.editing import editing, editing_unasked
from cfpweb.studies.models import Line, Sheet, Study, UnitProcess
from cfpweb.studies.presets import add_missing_tables
from cfpweb.studies.rights import may_enter, may_manage
from cfpweb.studies.seen import require_process_seen
from cfpweb.studies.slots import factor_keys
from cfpweb.studies.snapshots import Change, part_snapshot
from cfpweb.web.permissions import require


def save_header(sheet: Sheet, *, by: User) -> None:
    with editing(sheet.study, by=by, right=may_enter) as edit:
        edit.save(sheet)


def save_output(process: UnitProcess, *, by: User, totals: bool, output: Document, mass: Document | None) -> None:
    """`mass` is that of one unit of the product, which a clerk may enter too."""
    study = process.study
    functional_unit = study.unit_quantity
    if mass:
        functional_unit["conversion"] = mass
    with editing(study, by=by, right=may_enter) as edit:
        process.totals = totals
        process.output = output
        edit.save(process)
        if functional_unit != study.functional_unit:
            write_scope(edit, scope_document(study) | {"functional_unit": functional_unit})


def save_process(process: UnitProcess, *, by: User, renamed: Mapping[str, str] | None = None) -> None:
    """`renamed` gives its products' new names by their old ones. The rows that draw them follow."""
    with editing(process.study, by=by, right=may_manage) as edit:
        edit.save(process)
        if not renamed:
            return
        changes = []
        for row in allocation.rows_naming_a_product(process):
            before = part_snapshot(row)
            row.product = renamed.get(row.product.strip()) or row.product
            changes.append(Change(row, before, part_snapshot(row)))
        edit.save_changes(changes)


def delete_process(process: UnitProcess, *, by: User, seen: int | None = None) -> None:
    """With its rows. Raises RestrictedError if another process draws on it, or UnseenChangeError."""
    with editing(process.study, by=by, right=may_manage) as edit:
        if seen is not None:
            require_process_seen(process, seen)
        edit.delete([*process.lines.select_related("supplier"), process])


def _is_a_consultants_decision(line: Line) -> bool:
    """Whether the unsaved row is cut off, moved or given a factor."""
    if line.pk is None:
        return bool(line.excluded or factor_keys(line))
    stored = Line.objects.select_related("process__sheet", "supplier").get(pk=line.pk)
    if line.excluded != stored.excluded or line.process_id != stored.process_id:
        return True
    return not factor_keys(line) <= factor_keys(stored)


def save_line(line: Line, *, by: User) -> None:
    with editing(line.study, by=by, right=may_enter) as edit:
        require(by.can_manage or not _is_a_consultants_decision(line))
        edit.save(line)


def delete_line(line: Line, *, by: User) -> None:
    with editing(line.study, by=by, right=may_enter) as edit:
        edit.delete([line])


def keep_refused_edit(line: Line, typed: dict[str, str], *, by: User) -> None:
    """The second of two edits at once stays in the history, whatever its writer does next."""
    with editing(line.study, by=by, right=may_enter) as edit:
        edit.log("conflict", line.key, line.name, None, typed)


def add_tables_of_its_rule(study: Study) -> None:
    """For a rule that has gained a table. An empty table is no part of the study file, so nobody need ask."""
    with editing_unasked(study):
        add_missing_tables(study)
