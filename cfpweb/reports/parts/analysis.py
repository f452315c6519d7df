"""The interpretation: its texts, and the sensitivity, uncertainty and findings behind them."""

from collections.abc import Callable, Iterator
from functools import partial

from django.utils.translation import gettext as _

from cfpweb.engine.numbers import percent, significant
from cfpweb.engine.result import Finding, Swing, Uncertainty
from cfpweb.engine.uncertainty import SPREADS
from cfpweb.engine.vocabulary import BASES, SEVERITIES, TOPICS
from cfpweb.language import local, sentences
from cfpweb.reports import charts
from cfpweb.reports.blocks import Block, Column, Figure, Paragraph, Row, Table
from cfpweb.reports.content import NOTHING, Content, clause_text, score, signed
from cfpweb.reports.interpretation import DRAFTS, has_weak_score

MOST_SWINGS = 12
_LINK_KINDS = {"line": "line", "distance": "line", "output": "process", "factor": "factor"}


def _topic_paragraphs(content: Content, topic: str) -> Iterator[Block]:
    """The consultant's text on a topic, or else the draft."""
    edits = {str(key): edit.text for key, edit in content.study.interpretation.items()}
    text = edits.get(topic) or DRAFTS[topic](content)
    for line in text.splitlines():
        if line.strip():
            yield Paragraph(line)


def _change_text(change: float | None) -> str:
    return _("Loop fails") if change is None else signed(change)


def _swing_row(content: Content, rank: int, swing: Swing) -> Row:
    cells = [
        f"{rank}. {content.datum_name(swing)}",
        score(swing.quality),
        _change_text(swing.low),
        _change_text(swing.high),
        percent(swing.share),
    ]
    return Row(cells, link=(_LINK_KINDS[swing.kind], swing.subject))


def _swing_table(content: Content) -> Table:
    rows = []
    weak_rows = []
    for rank, swing in enumerate(content.result.sensitivity, 1):
        if rank <= MOST_SWINGS:
            rows.append(_swing_row(content, rank, swing))
        elif has_weak_score(swing):
            weak_rows.append(_swing_row(content, rank, swing))
    if weak_rows:
        rows.append(Row([_("Other data that score under 3.0")], "group"))
        rows.extend(weak_rows)
    columns = [
        Column(_("Datum"), 5),
        Column(_("Score"), 0.8, numeric=True),
        Column("−10%", 1.5, numeric=True),
        Column("+10%", 1.5, numeric=True),
        Column(_("Of the total"), 1.2, numeric=True),
    ]
    return Table(columns, rows, _("Change of the total, in %(unit)s") % {"unit": content.unit})


def swings(content: Content) -> Iterator[Block]:
    """The leading data, and every one that scores under 3."""
    if not content.result.sensitivity:
        return
    yield _swing_table(content)
    bars = []
    for swing in content.result.sensitivity[:MOST_SWINGS]:
        if swing.low and swing.high:
            bars.append(charts.TornadoBar(content.datum_name(swing), swing.low, swing.high))
    if bars:
        yield Figure(charts.tornado(bars, content.unit), _("Sensitivity of the total"), "tornado")


def alternatives(content: Content) -> Iterator[Block]:
    totals_by_process = content.result.allocation_alternatives
    possible_bases: set[str] = set()
    for totals in totals_by_process.values():
        possible_bases.update(totals)
    bases = [basis for basis in BASES if basis in possible_bases]
    if not bases:
        return
    rows = []
    for key, totals in totals_by_process.items():
        process = content.processes[key]
        chosen = local(BASES[process.allocation.by]) if process.allocation else NOTHING
        figures = [significant(totals[basis]) if basis in totals else NOTHING for basis in bases]
        rows.append(Row([process.name, chosen, *figures], link=("process", key)))
    columns = [Column(_("Unit process"), 2), Column(_("Basis used"))]
    columns += [Column(local(BASES[basis]), 1, numeric=True) for basis in bases]
    yield Table(columns, rows, _("Total under each allocation basis, in %(unit)s") % {"unit": content.unit})


def sensitivity(content: Content) -> Iterator[Block]:
    yield from _topic_paragraphs(content, "sensitivity")
    yield from swings(content)
    yield from alternatives(content)


def _simulation_text(simulation: Uncertainty, unit: str) -> str:
    text = _(
        "In %(draws)s Monte Carlo draws (seed %(seed)s) the mean is %(mean)s and the median %(median)s %(unit)s. "
        "The 95%% interval runs from %(p2_5)s to %(p97_5)s."
    )
    values = {
        "draws": f"{simulation.draws:,}",
        "seed": simulation.seed,
        "mean": significant(simulation.mean),
        "median": significant(simulation.median),
        "unit": unit,
        "p2_5": significant(simulation.p2_5),
        "p97_5": significant(simulation.p97_5),
    }
    texts = [text % values]
    if simulation.discarded:
        text = _("%(count)s draws, in which a loop used more than it made, were discarded.")
        texts.append(text % {"count": simulation.discarded})
    return sentences(texts)


def _contributor_table(content: Content, simulation: Uncertainty) -> Table:
    rows = []
    for contributor in simulation.contributors:
        cells = [content.datum_name(contributor), percent(contributor.spread), percent(contributor.share)]
        rows.append(Row(cells, link=(contributor.kind, contributor.subject)))
    columns = [
        Column(_("Datum"), 4),
        Column(_("Spread"), 1, numeric=True),
        Column(_("Of the variance"), 1.2, numeric=True),
    ]
    return Table(columns, rows, _("Largest contributors to the variance, to first order"))


def _assumed_spreads_table() -> Table:
    columns = [Column(_("Score"), 1.4)]
    cells = [_("Spread")]
    for least_score, spread in SPREADS:
        columns.append(Column(f"≥ {least_score:.1f}", 1, numeric=True))
        cells.append(percent(spread))
    return Table(columns, [Row(cells)], _("Assumed spreads"))


def uncertainty(content: Content) -> Iterator[Block]:
    simulation = content.result.uncertainty
    if simulation is None:
        return
    yield Paragraph(_simulation_text(simulation, content.unit))
    if len(simulation.counts) > 1:
        drawing = charts.histogram(simulation, content.result.total, content.unit)
        yield Figure(drawing, _("Distribution of the total"), "histogram")
    if simulation.contributors:
        yield _contributor_table(content, simulation)
    yield Paragraph(
        _(
            "Amounts and factors are lognormal, with the entered value as their mean. A shared factor is drawn "
            "once; outputs, distances, shares and GWP values are held fixed. The spread (standard deviation ÷ mean) "
            "is the one entered, or else follows the score as below. That table is cfpweb's assumption, not "
            "the standard's."
        )
    )
    yield _assumed_spreads_table()


def _justification_text(finding: Finding) -> str:
    if finding.justification:
        return finding.justification
    if finding.severity == "warning":
        return _("(Not yet justified)")
    return NOTHING


def _finding_row(finding: Finding) -> Row:
    text = finding.text if finding.blocks else finding.observation
    return Row([local(SEVERITIES[finding.severity]), clause_text(finding), local(text), _justification_text(finding)])


def findings(content: Content) -> Iterator[Block]:
    if not content.result.findings:
        yield Paragraph(_("The automatic checks against the rule found nothing."))
        return
    columns = [
        Column(_("Level"), 1.5),
        Column(_("Clause"), 1.2),
        Column(_("Finding"), 4.2),
        Column(_("Justification"), 4.2),
    ]
    rows = [_finding_row(finding) for finding in content.result.findings]
    yield Table(columns, rows, _("Findings and their justification"))


PARTS: dict[str, Callable[[Content], Iterator[Block]]] = {
    **{topic: partial(_topic_paragraphs, topic=topic) for topic in TOPICS},
    "sensitivity": sensitivity,
    "uncertainty": uncertainty,
    "findings": findings,
}
