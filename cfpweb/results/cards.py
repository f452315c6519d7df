"""The result pages are made of the report's own parts, so that page and paper cannot differ."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from urllib.parse import urlencode

from django.urls import reverse
from django.utils.functional import Promise
from django.utils.translation import gettext_lazy as _

from cfpweb.reports.blocks import Block, Figure, Paragraph, Table
from cfpweb.reports.content import Content
from cfpweb.reports.parts import analysis, annexes, balances, electricity, method, results, scope

Part = Callable[[Content], Iterable[Block]]


def _benefits(content: Content) -> Iterable[Block]:
    return results.benefits(content) if content.result.benefit_lines else []


def _exclusions(content: Content) -> Iterable[Block]:
    return scope.exclusions(content) if content.result.exclusions else []


def _electricity(content: Content) -> Iterable[Block]:
    return electricity.electricity(content) if content.electricity else []


PAGES: dict[str, tuple[Promise | str, list[Part]]] = {
    "footprint": (
        _("Footprint"),
        [
            results.stages,
            results.hotspots,
            results.processes,
            results.gases,
            _benefits,
            results.statements,
            _electricity,
        ],
    ),
    "quality": (_("Data quality"), [method.quality, balances.balances]),
    "arithmetic": (_("Arithmetic"), [annexes.arithmetic, annexes.factors, method.gwp]),
    "sensitivity": (_("Sensitivity"), [analysis.swings, analysis.alternatives, _exclusions]),
    "uncertainty": (_("Uncertainty"), [analysis.uncertainty]),
}


@dataclass
class Card:
    figure: Figure | None
    blocks: list[Table | Paragraph]
    label: str  # The part's own heading, for a card that has no caption.

    @property
    def title(self) -> str:
        if self.figure:
            return self.figure.caption
        return next((block.caption for block in self.blocks if isinstance(block, Table)), self.label)


def _card(blocks: list[Block]) -> Card:
    label = ""
    if isinstance(blocks[0], Paragraph) and blocks[0].style == "label":
        label, blocks = blocks[0].text, blocks[1:]
    figure = next((block for block in blocks if isinstance(block, Figure)), None)
    return Card(figure, [block for block in blocks if isinstance(block, Table | Paragraph)], label)


def of_page(page: str, content: Content) -> list[Card]:
    """One for each part that has something to show."""
    made = []
    for part in PAGES[page][1]:
        if blocks := list(part(content)):
            made.append(_card(blocks))
    return made


def links(study_id: int, content: Content) -> dict[tuple[str, str], str]:
    find = reverse("find", args=[study_id])
    groups: dict[str, Iterable[str]] = {
        "line": content.lines,
        "process": content.processes,
        "factor": content.study.factors,
        "stage": content.rule.stages,
    }
    return {
        (kind, key): f"{find}?{urlencode({'kind': kind.replace('line', 'trace'), 'key': key})}"
        for kind, keys in groups.items()
        for key in keys
    }
