"""What every check is given, and what it gives back."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from cfpweb.engine.exclusions import Cutoffs
from cfpweb.engine.inventory import Inventory, Item
from cfpweb.engine.plausibility.balances import Balances
from cfpweb.engine.result import ProcessResult, Result, Subject
from cfpweb.engine.rules import Check
from cfpweb.engine.schema import Process, Study
from cfpweb.engine.text import Text


@dataclass(frozen=True)
class Entered:
    """What was entered. It can be checked before it has factors or a result."""

    study: Study
    inventory: Inventory
    hides_footprints: bool = field(default=False, kw_only=True)  # For a reader who may not see the result.

    def counted(self) -> list[Item]:
        return [item for item in self.inventory.items if item.counted]

    @cached_property
    def balances(self) -> Balances:
        return Balances(self.inventory)


@dataclass(frozen=True)
class Calculated(Entered):
    """What was entered, with its result."""

    result: Result
    cutoffs: Cutoffs

    def processes(self) -> Iterator[tuple[Process, ProcessResult]]:
        for process in self.study.processes:
            if not process.excluded:
                yield process, self.result.processes[process.id]


class Hit(NamedTuple):
    about: Subject
    subject: str
    text: Text
    figures: object = ()  # What a justification answers; it lapses when these change.
    causes: Sequence[Item] = ()  # The lines behind a finding about something larger.
    is_note: bool = False  # However gravely the rule takes its code.


Checker = Callable[[Calculated, Check], Iterator[Hit]]
EntryChecker = Callable[[Entered, Check], Iterator[Hit]]
