"""How the figures were made: sources, formulas, GWP values and scores."""

from collections import Counter
from collections.abc import Iterator

from django.utils.translation import gettext as _

from cfpweb.engine.gases import CO2E
from cfpweb.engine.numbers import percent, plain
from cfpweb.engine.result import Scored
from cfpweb.engine.vocabulary import FACTOR_SOURCES
from cfpweb.language import join, local, sentences
from cfpweb.reports.blocks import Block, Column, Formula, Paragraph, Row, Table, facts
from cfpweb.reports.content import NOTHING, Content, quality_text, score
from cfpweb.reports.parts.scope import own_choice


def data_sources(content: Content) -> Iterator[Block]:
    lines = [content.lines[key] for key, line in content.result.lines.items() if line.counted or line.terms]
    primary = sum(line.is_primary for line in lines)
    factors = (content.study.factors[key].quality for key in content.result.factors)
    counts = Counter(local(FACTOR_SOURCES[each.source]) if each else _("Not stated") for each in factors)
    numbers = {"count": primary, "other": len(lines) - primary, "all": len(lines)}
    yield facts(
        [
            (_("Primary data"), _("%(count)s of %(all)s activity data are measured or recorded on site.") % numbers),
            (_("Secondary data"), _("%(other)s of %(all)s are estimates or come from elsewhere.") % numbers),
            (_("Emission factors"), join(f"{source}: {count}" for source, count in counts.items()) or NOTHING),
        ]
    )
    rows = [
        Row(
            [
                content.line(line.id),
                quality_text(line.quality),
                sentences([_("Fills a data gap.") * line.filled, line.note]) or NOTHING,
            ]
        )
        for line in lines
        if line.filled or line.note or not line.is_primary
    ]
    if rows:
        columns = [Column(_("Line"), 3), Column(_("Source, type and year"), 3), Column(_("Note"), 4)]
        yield Table(columns, rows, _("Secondary data, filled gaps and notes"))


def formulas(content: Content) -> Iterator[Block]:
    for each in content.rule.report.formulas:
        yield Formula(local(each.formula), local(each.meaning), each.number)
    yield Paragraph(_("Each line is calculated as follows, in kg CO₂e for one functional unit."))
    yield Formula(
        "E = s × (A × EF + m × d × EF_{t} + m_{g} × GWP_{g})",
        _(
            "A is the amount, converted to the unit of its factor EF. Each transport leg adds mass m times "
            "distance d times its factor. A direct emission adds its mass times its GWP; a removal counts negative."
        ),
    )
    yield Formula(
        "s = N / Q × a",
        _(
            "The scale s of a process is the need N of one functional unit, divided by the output Q, times "
            "the allocation share a. Needs of linked processes are solved together, loops included."
        ),
    )
    if any(line.mix for line in content.lines.values()):
        yield Paragraph(_("Several suppliers or routes are averaged, weighted by their shares of the sample."))
    if any(content.study.factors[key].fuel for key in content.result.factors):
        yield Formula(
            "EF_{CO₂} = NCV × CC × OF × 44/12 × 1000",
            _("A fuel's factor, from calorific value (GJ), carbon content (t C/GJ) and oxidation rate."),
        )


def gwp(content: Content) -> Iterator[Block]:
    table = content.rule.gwp_set
    text = _(
        "The impact category is climate change, by 100-year global warming potentials from %(source)s. "
        "A factor published in CO₂e is taken as it is."
    )
    yield Paragraph(text % {"source": table.source})
    gases = dict.fromkeys(["CO2", "CH4", "N2O", *(gas for gas in content.result.gases if gas != CO2E)])
    rows = [Row([gas, plain(table.values[gas])]) for gas in gases]
    yield Table([Column(_("Gas")), Column("GWP100", 1, True)], rows, _("Global warming potentials used"))


def score_table(content: Content) -> Table:
    def row(name: str, part: Scored, sensitive: bool = False) -> Row:
        share = percent(part.share) + " *" * sensitive
        link = ("line", part.weakest.line) if part.weakest else None
        return Row([name, share, score(part.quality), content.weakest(part.weakest)], link=link)

    result = content.result
    rows = [Row([_("Unit processes")], "group")]
    rows += [row(content.processes[k].name, p, p.sensitive) for k, p in result.processes.items() if p.quality]
    rows += [Row([_("Stages")], "group"), *(row(content.stage(key), stage) for key, stage in result.stages.items())]
    rows.append(Row([_("Whole study"), "", score(result.quality), content.weakest(result.weakest)], "total"))
    columns = [Column(_("Part"), 3), Column(_("Share"), 1.1, True), Column(_("Score"), 0.8, True)]
    return Table([*columns, Column(_("Datum that holds it down"), 5)], rows, _("Data-quality scores"))


def quality(content: Content) -> Iterator[Block]:
    rule = content.rule
    texts = [
        _("Each datum is marked from 1 to 5 for its source, type and age, and scores the mean of the three."),
        _("A line takes the lowest score among its datum and factors, and a process the lowest of its lines.")
        if rule.combine == "minimum"
        else _("A line takes the mean score of its datum and factors, and a process the mean of its lines."),
        _("Stages and the study average their processes by absolute footprint. Each level is rounded half up."),
        own_choice(content, "scores"),
    ]
    yield Paragraph(sentences(texts))
    yield score_table(content)
    if rule.sensitive_share is not None:
        note = _("* Sensitive: over %(share)s of the footprint.") % {"share": percent(rule.sensitive_share)}
        yield Paragraph(sentences([note, own_choice(content, "sensitive")]), "note")


PARTS = {"data_sources": data_sources, "formulas": formulas, "gwp": gwp, "quality": quality}
