"""How much of each table is filled in, and what is missing."""

from collections import defaultdict
from dataclasses import dataclass, field

from django.db.models import Count
from django.utils.translation import gettext as _

from cfpweb.engine import rules
from cfpweb.engine.descriptions import FIELDS
from cfpweb.engine.vocabulary import flow_name
from cfpweb.language import local
from cfpweb.studies.documents import descriptions_document
from cfpweb.studies.models import AWAITS_AMOUNT, Sheet, Study

CLERKS_GROUPS = ("organization", "product")


@dataclass
class TableState:
    table: rules.Table
    inside: bool
    rows: int = 0
    asked: int = 0
    given: int = 0
    missing: list[str] = field(default_factory=list)

    def ask(self, what: str, *, is_given: bool, weight: int = 1) -> None:
        self.asked += weight
        if is_given:
            self.given += weight
        else:
            self.missing.append(what)

    @property
    def percentage(self) -> int:
        return 100 * self.given // self.asked if self.asked else 100


@dataclass
class _RowCounts:
    rows: int = 0
    awaiting_amount: int = 0
    flows_with_amount: set[str] = field(default_factory=set)


def _row_counts_by_table(study: Study) -> defaultdict[str, _RowCounts]:
    by_table: defaultdict[str, _RowCounts] = defaultdict(_RowCounts)
    groups = study.lines.order_by().values_list("process__sheet__key", "kind", "role", "medium", "treatment")
    counted_groups = groups.annotate(rows=Count("pk"), awaiting_amount=Count("pk", filter=AWAITS_AMOUNT))
    for table_key, kind, role, medium, treatment, rows, awaiting_amount in counted_groups:
        counts = by_table[table_key]
        counts.rows += rows
        counts.awaiting_amount += awaiting_amount
        if awaiting_amount < rows:
            counts.flows_with_amount.add(flow_name(kind, role or medium or treatment))
    return by_table


def _ask_of_table(state: TableState, sheet: Sheet, counts: _RowCounts) -> None:
    state.ask(_("Prepared by"), is_given=bool(sheet.prepared_by))
    is_meant_to_be_empty = sheet.done and not counts.rows
    for process in sheet.processes.all():
        if process.totals and not is_meant_to_be_empty:
            state.ask(_("Output: %(name)s") % {"name": process.name}, is_given=not process.lacks_output)
    for section in state.table.sections:
        has_row = any(flow in counts.flows_with_amount for flow in section.flows)
        state.ask(local(section.title), is_given=sheet.done or has_row)
    if counts.awaiting_amount:
        what = _("Amounts still to enter: %(count)s") % {"count": counts.awaiting_amount}
        state.ask(what, is_given=False, weight=counts.awaiting_amount)


def table_states(study: Study) -> list[TableState]:
    """A table inside the boundary asks for its preparer, outputs, amounts, and a row in each section."""
    counts_by_table = _row_counts_by_table(study)
    sheets = {sheet.key: sheet for sheet in study.sheets.prefetch_related("processes")}
    states = []
    for table in study.product_rule.tables:
        counts = counts_by_table[table.key]
        state = TableState(table, inside=table.stage in study.stages, rows=counts.rows)
        if state.inside and table.key in sheets:
            _ask_of_table(state, sheets[table.key], counts)
        states.append(state)
    return states


def percentage(study: Study) -> int:
    inside = [state.percentage for state in table_states(study) if state.inside]
    return sum(inside) // len(inside) if inside else 100


def missing_descriptions(study: Study) -> list[str]:
    """Of those that the enterprise writes."""
    written = descriptions_document(study)
    labels = []
    for path in study.product_rule.report.required:
        group, key = path.split(".")
        if group in CLERKS_GROUPS and not written[group].get(key):
            labels.append(local(FIELDS[path].label))
    return labels
