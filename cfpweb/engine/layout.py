"""Where a study's processes and lines stand in its rule's data-collection tables."""

from collections.abc import Iterable
from typing import Protocol, TypeVar

from cfpweb.engine.rules import Column, Rule, Section, Table
from cfpweb.engine.schema import Process, Study
from cfpweb.engine.text import Text, say
from cfpweb.engine.vocabulary import FLOWS

_OTHER_COLUMNS: dict[Column, Text] = {
    "name": say("Name"),
    "flow": say("Kind"),
    "amount": say("Amount"),
    "unit": say("Unit"),
}
# Every table ends with this, so that any line has a place in any table.
OTHER = Section(key="other", title=say("Other rows"), flows=list(FLOWS), columns=_OTHER_COLUMNS)


class _HasFlow(Protocol):
    @property
    def flow(self) -> str: ...


L = TypeVar("L", bound=_HasFlow)


def section_of(table: Table, flow: str) -> Section:
    return table.section_for(flow) or OTHER


def sections_of(table: Table, lines: Iterable[L]) -> list[tuple[Section, list[L]]]:
    groups: dict[str, tuple[Section, list[L]]] = {s.key: (s, []) for s in [*table.sections, OTHER]}
    for line in lines:
        groups[section_of(table, line.flow).key][1].append(line)
    return list(groups.values())


def _best_table(process: Process, rule: Rule) -> Table:
    def fit(table: Table) -> tuple[bool, int, bool, int]:
        feeds_another = table.output is not None and not table.output.final
        return (
            table.stage == process.stage,
            sum(table.section_for(line.flow) is not None for line in process.lines),
            feeds_another == (process.output is not None and process.demand is None),
            -sum(len(section.flows) for section in table.sections),  # The more specific table wins.
        )

    return max(rule.tables, key=fit)


def place_processes(study: Study) -> dict[str, str]:
    """Each process's table: the one that it names, or else the one that suits it best."""
    return {p.id: p.table or _best_table(p, study.product_rule).key for p in study.processes}
