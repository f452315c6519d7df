"""The parts that a rule's report outline can name."""

from collections.abc import Callable, Iterator

from cfpweb.reports.blocks import Block
from cfpweb.reports.content import Content
from cfpweb.reports.parts import analysis, annexes, balances, electricity, identity, method, results, scope

Part = Callable[[Content], Iterator[Block]]

PARTS: dict[str, Part] = {
    **identity.PARTS,
    **scope.PARTS,
    **method.PARTS,
    **results.PARTS,
    **electricity.PARTS,
    **analysis.PARTS,
    **balances.PARTS,
    **annexes.PARTS,
}
