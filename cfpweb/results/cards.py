"""The result pages are made of the report's own parts, so that page and paper cannot differ."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple
from urllib.parse import urlencode

from django.urls import reverse
from django.utils.functional import Promise
from django.utils.translation import gettext_lazy as _

from cfpweb.reports.blocks import Block, Figure, Paragraph, Table
from cfpweb.reports.content import Content
from cfpweb.reports.parts import analysis, annexes, balances, electricity, method, results, scope

Part = Callable[[Content], Iterable[Block]]


def _benefits(content: Content) -> Iterable[Block]:
    if content.result.benefit_lines:
        yield from results.benefits(content)


def _exclusions(content: Content) -> Iterable[Block]:
    if content.result.exclusions:
        yield from scope.exclusions(content)


def _electricity(content: Content) -> Iterable[Block]:
    if content.electricity:
        yield from electricity.electricity(content)


class Page(NamedTuple):
    title: Promise | str
    parts: list[Part]


PAGES = {
    "footprint": Page(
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
    "quality": Page(_("Data quality"), [method.quality, balances.balances]),
    "arithmetic": Page(_("Arithmetic"), [annexes.arithmetic, annexes.factors, method.gwp]),
    "sensitivity": Page(_("Sensitivity"), [analysis.swings, analysis.alternatives, _exclusions]),
    "uncertainty": Page(_("Uncertainty"), [analysis.uncertainty]),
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
        for block in self.blocks:
            if isinstance(block, Table):
                return block.caption
        return self.label


def _card(blocks: list[Block]) -> Card:
    label = ""
    if isinstance(blocks[0], Paragraph) and blocks[0].style == "label":
        label = blocks[0].text
        blocks = blocks[1:]
    figure = next((block for block in blocks if isinstance(block, Figure)), None)
    return Card(figure, [block for block in blocks if isinstance(block, Table | Paragraph)], label)


def of_page(page: str, content: Content) -> list[Card]:
    """One for each part that has something to show."""
    cards = []
    for part in PAGES[page].parts:
        blocks = list(part(content))
        if blocks:
            cards.append(_card(blocks))
    return cards


def links(study_id: int, content: Content) -> dict[tuple[str, str], str]:
    find = reverse("find", args=[study_id])
    groups: dict[str, Iterable[str]] = {
        "line": content.lines,
        "process": content.processes,
        "factor": content.study.factors,
        "stage": content.rule.stages,
    }
    addresses = {}
    for kind, keys in groups.items():
        destination = "trace" if kind == "line" else kind
        for key in keys:
            addresses[kind, key] = f"{find}?{urlencode({'kind': destination, 'key': key})}"
    return addresses
