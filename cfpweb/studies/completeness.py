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
from cfpweb.studies.models import AWAITS_AMOUNT, Study

CLERKS_GROUPS = ("organization", "product")


@dataclass
class TableState:
    table: rules.Table
    inside: bool
    rows: int = 0
    asked: int = 0
    given: int = 0
    missing: list[str] = field(default_factory=list)

    def ask(self, given: object, what: str, weight: int = 1) -> None:
        self.asked += weight
        self.given += weight * bool(given)
        self.missing += [] if given else [what]

    @property
    def percentage(self) -> int:
        return 100 * self.given // self.asked if self.asked else 100


def table_states(study: Study) -> list[TableState]:
    """A table inside the boundary asks for its preparer, outputs, amounts, and a row in each section."""
    flows, rows, awaited = defaultdict[str, set[str]](set), defaultdict[str, int](int), defaultdict[str, int](int)
    groups = study.lines.order_by().values_list("process__sheet__key", "kind", "role", "medium", "treatment")
    counted = groups.annotate(Count("pk"), n=Count("pk", filter=AWAITS_AMOUNT))
    for key, kind, role, medium, treatment, count, blanks in counted:
        flows[key] |= {flow_name(kind, role or medium or treatment)} if blanks < count else set()
        rows[key] += count
        awaited[key] += blanks
    sheets = {sheet.key: sheet for sheet in study.sheets.prefetch_related("processes")}
    states = []
    for table in study.product_rule.tables:
        states.append(state := TableState(table, table.stage in study.stages, rows[table.key]))
        if not state.inside or (sheet := sheets.get(table.key)) is None:
            continue
        state.ask(sheet.prepared_by, _("Prepared by"))
        for process in sheet.processes.all():
            if process.totals and (state.rows or not sheet.done):
                state.ask(not process.lacks_output, _("Output: %(name)s") % {"name": process.name})
        for section in table.sections:
            state.ask(sheet.done or flows[table.key] & set(section.flows), local(section.title))
        if count := awaited[table.key]:
            state.ask(False, _("Amounts still to enter: %(count)s") % {"count": count}, weight=count)
    return states


def percentage(study: Study) -> int:
    inside = [state.percentage for state in table_states(study) if state.inside]
    return sum(inside) // len(inside) if inside else 100


def missing_descriptions(study: Study) -> list[str]:
    """Of those that the enterprise writes."""
    written = descriptions_document(study)
    paths = (path.split(".") for path in study.product_rule.report.required)
    return [local(FIELDS[f"{g}.{key}"].label) for g, key in paths if g in CLERKS_GROUPS and not written[g].get(key)]
