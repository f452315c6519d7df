"""Where a study's processes and lines stand in its rule's data-collection tables."""

from collections.abc import Iterable
from typing import NamedTuple, Protocol, TypeVar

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
    sections = {section.key: section for section in [*table.sections, OTHER]}
    lines_by_section: dict[str, list[L]] = {key: [] for key in sections}
    for line in lines:
        lines_by_section[section_of(table, line.flow).key].append(line)
    return [(section, lines_by_section[key]) for key, section in sections.items()]


class _Fit(NamedTuple):
    """How well a table suits a process. An earlier field outweighs the later ones."""

    has_same_stage: bool
    lines_placed: int
    has_same_kind_of_output: bool
    specificity: int


def _fit(table: Table, process: Process) -> _Fit:
    table_feeds_another = table.output is not None and not table.output.final
    process_feeds_another = process.output is not None and process.demand is None
    placed = [line for line in process.lines if table.section_for(line.flow) is not None]
    flow_count = sum(len(section.flows) for section in table.sections)
    return _Fit(
        has_same_stage=table.stage == process.stage,
        lines_placed=len(placed),
        has_same_kind_of_output=table_feeds_another == process_feeds_another,
        specificity=-flow_count,
    )


def _best_table(process: Process, rule: Rule) -> Table:
    return max(rule.tables, key=lambda table: _fit(table, process))


def place_processes(study: Study) -> dict[str, str]:
    """Each process's table: the one that it names, or else the one that suits it best."""
    return {process.id: process.table or _best_table(process, study.product_rule).key for process in study.processes}
