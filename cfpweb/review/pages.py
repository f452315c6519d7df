"""The result pages are made of the report's own parts, so that page and paper cannot differ."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from urllib.parse import urlencode

from django.urls import reverse
from django.utils.functional import Promise
from django.utils.translation import gettext_lazy as _

from cfpweb.reports.blocks import Block, Figure, Paragraph, Table
from cfpweb.reports.content import Content
from cfpweb.reports.parts import analysis, annexes, method, results, scope

Part = Callable[[Content], Iterable[Block]]


def _benefits(content: Content) -> Iterable[Block]:
    return results.benefits(content) if content.result.benefit_lines else []


def _exclusions(content: Content) -> Iterable[Block]:
    return scope.exclusions(content) if content.result.exclusions else []


PAGES: dict[str, tuple[Promise | str, list[Part]]] = {
    "footprint": (
        _("Footprint"),
        [results.stages, results.hotspots, results.processes, results.gases, _benefits, results.statements],
    ),
    "quality": (_("Data quality"), [method.quality]),
    "arithmetic": (_("Arithmetic"), [annexes.arithmetic, annexes.factors]),
    "sensitivity": (_("Sensitivity"), [analysis.swings, analysis.alternatives, _exclusions]),
    "uncertainty": (_("Uncertainty"), [analysis.uncertainty]),
}


@dataclass
class Card:
    figure: Figure | None
    blocks: list[Table | Paragraph]

    @property
    def title(self) -> str:
        captioned = [self.figure] if self.figure else [block for block in self.blocks if isinstance(block, Table)]
        return captioned[0].caption if captioned else ""


def cards(page: str, content: Content) -> list[Card]:
    """One for each part that has something to show."""
    made = []
    for part in PAGES[page][1]:
        if blocks := list(part(content)):
            figure = next((block for block in blocks if isinstance(block, Figure)), None)
            made.append(Card(figure, [block for block in blocks if isinstance(block, Table | Paragraph)]))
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
