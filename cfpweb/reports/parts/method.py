"""How the figures were made: sources, formulas, GWP values and scores."""

from collections import Counter
from collections.abc import Iterator

from django.utils.translation import gettext as _

from cfpweb.engine.gases import CO2E, GwpSet
from cfpweb.engine.numbers import percent, plain
from cfpweb.engine.result import Scored
from cfpweb.engine.schema import Line
from cfpweb.engine.vocabulary import FACTOR_SOURCES
from cfpweb.language import join, local, sentences
from cfpweb.reports.blocks import Block, Column, Formula, Paragraph, Row, Table, facts
from cfpweb.reports.content import MOLAR_RATIOS, NOTHING, Content, distinct, quality_text, score
from cfpweb.reports.lines import rest_of_mix
from cfpweb.reports.parts.scope import own_choice_note


def _source_note(content: Content, line: Line) -> str:
    categories = content.rule.categories
    texts = []
    if categories and line.category in categories.estimated:
        level = local(categories.choices[line.category])
        texts.append(_("It is classed as “%(level)s”, which is not a measurement.") % {"level": level})
    if line.filled:
        texts.append(_("Fills a data gap."))
    texts.append(line.note)
    return sentences(texts) or NOTHING


def _factor_counts_by_source(content: Content) -> str:
    counts: Counter[str] = Counter()
    for key in content.result.factors:
        factor_quality = content.study.factors[key].quality
        source = local(FACTOR_SOURCES[factor_quality.source]) if factor_quality else _("Not stated")
        counts[source] += 1
    return join(f"{source}: {count}" for source, count in counts.items()) or NOTHING


def data_sources(content: Content) -> Iterator[Block]:
    lines = [content.lines[key] for key, line in content.result.lines.items() if line.counted or line.terms]
    primary = [line for line in lines if content.is_primary(line)]
    numbers = {"count": len(primary), "other": len(lines) - len(primary), "all": len(lines)}
    yield facts(
        [
            (_("Primary data"), _("%(count)s of %(all)s activity data are measured or recorded on site.") % numbers),
            (_("Secondary data"), _("%(other)s of %(all)s are estimates or come from elsewhere.") % numbers),
            (_("Emission factors"), _factor_counts_by_source(content)),
        ]
    )
    rows = []
    for line in lines:
        if line.filled or line.note or not content.is_primary(line):
            rows.append(Row([content.line_label(line.id), quality_text(line.quality), _source_note(content, line)]))
    if rows:
        columns = [Column(_("Line"), 3), Column(_("Source, type and year"), 3), Column(_("Note"), 4)]
        yield Table(columns, rows, _("Secondary data, filled gaps and notes"))


def _mixes(content: Content, lines: list[Line]) -> Iterator[Block]:
    yield Paragraph(_("Several suppliers or routes are averaged, weighted by their shares."))
    rows = []
    for line in lines:
        if rest := rest_of_mix(line, content.rule):
            rows.append(Row([content.line_label(line.id), percent(1 - line.unlisted_share), rest]))
    if rows:
        columns = [
            Column(_("Line"), 3),
            Column(_("Listed shares"), 1.3, numeric=True),
            Column(_("How the rest is treated"), 6),
        ]
        yield Table(columns, rows, _("Suppliers or routes whose shares add up to under 100%"))


def formulas(content: Content) -> Iterator[Block]:
    for formula in content.rule.report.formulas:
        yield Formula(local(formula.formula), local(formula.meaning), formula.number)
    yield Paragraph(_("Each line is calculated as follows, in kg CO₂e for one functional unit."))
    yield Formula(
        "E = s × (A × EF + m × d × EF_{t} + m_{g} × GWP_{g})",
        _(
            "A is the amount, converted to the unit of its factor EF. Each transport leg adds mass m times "
            "distance d times its factor. A direct emission adds its mass times its GWP; a removal counts negative."
        ),
    )
    results = content.result.lines | content.result.benefit_lines
    counted = [content.lines[key] for key, line in results.items() if line.counted or line.terms]
    if any(line.content for line in counted):
        yield Paragraph(
            _(
                "Where a line states a content, such as its dry matter or concentration, its factors, gas or "
                "supplying process take the amount times that content. Its transport takes the whole mass."
            )
        )
    yield Formula(
        "s = N / Q × a",
        _(
            "The scale s of a process is the need N of one functional unit, divided by the output Q, times "
            "the allocation share a. Needs of linked processes are solved together, loops included."
        ),
    )
    if any(process.co_products for process in content.result.processes.values()):
        yield Formula(
            "s = N / Q × a + Σ (N_{j} / M_{j} × a_{j})",
            _(
                "Where co-products are drawn too, each adds its need, divided by the mass M that is made of it, "
                "times its own allocation share."
            ),
        )
    mixed = [line for line in counted if line.mix]
    if mixed:
        yield from _mixes(content, mixed)
    if any(content.study.factors[key].fuel for key in content.result.factors):
        yield Formula(
            "EF_{CO₂} = NCV × CC × OF × 44/12 × 1000",
            _("A fuel's factor, from calorific value (GJ), carbon content (t C/GJ) and oxidation rate."),
        )


def _gases_stated_as_elements(content: Content) -> list[str]:
    gases: set[str | None] = set()
    for line in content.result.lines.values():
        gases.update(term.gas for term in line.terms)
    for key in content.result.factors:
        gases.update(content.rule.gwp_set.name(gas) for gas in content.study.factors[key].gases)
    return [gas for gas in MOLAR_RATIOS if gas in gases]


def _derivation(gwp_set: GwpSet, gas: str) -> str:
    """Empty for a gas that has a value of its own."""
    if gas in MOLAR_RATIOS:
        whole_gas, _kg_per_kg = gwp_set.measure(gas)
        return f"{MOLAR_RATIOS[gas]} × {whole_gas} ({plain(gwp_set.weight(whole_gas))})"
    addends = []
    for part, share in gwp_set.parts.get(gas, {}).items():
        addends.append(f"{plain(100 * share, 6)}% {part} ({plain(gwp_set.part_weight(part))})")
    return " + ".join(addends)


def _gwp_notes(gwp_set: GwpSet, gases: list[str]) -> Iterator[str]:
    if any(gas in gwp_set.parts for gas in gases):
        yield _("A blend is the sum of its parts by mass, each at the GWP in brackets.")
    if any(gas in MOLAR_RATIOS for gas in gases):
        yield _("A gas that is stated as its nitrogen or carbon is converted by molar mass.")
    blend_parts: list[str] = []
    for gas in gases:
        blend_parts.extend(gwp_set.parts.get(gas, {}))
    for part in distinct(blend_parts):
        if part in gwp_set.stand_ins:
            values = {"report": gwp_set.key, "gas": part, "source": gwp_set.stand_ins[part].source.rstrip(".")}
            yield _("IPCC %(report)s has no value here for %(gas)s; it is taken from: %(source)s.") % values


def gwp(content: Content) -> Iterator[Block]:
    gwp_set = content.rule.gwp_set
    text = _(
        "The impact category is climate change, by 100-year global warming potentials from %(source)s. "
        "A factor published in CO₂e is taken as it is."
    )
    yield Paragraph(text % {"source": gwp_set.source})
    emitted = [gas for gas in content.result.gases if gas != CO2E]
    gases = distinct(["CO2", "CH4", "N2O", *emitted, *_gases_stated_as_elements(content)])
    columns = [Column(_("Gas")), Column("GWP100", 1, numeric=True)]
    rows = [Row([gas, plain(gwp_set.values[gas], 7)]) for gas in gases]
    notes = sentences(_gwp_notes(gwp_set, gases))
    if notes:
        columns.append(Column(_("How it is derived"), 4))
        for row, gas in zip(rows, gases, strict=True):
            row.cells.append(_derivation(gwp_set, gas))
    yield Table(columns, rows, _("Global warming potentials used"))
    if notes:
        yield Paragraph(notes, "note")


def _score_row(content: Content, name: str, part: Scored, *, sensitive: bool = False) -> Row:
    share = percent(part.share)
    if sensitive:
        share += " *"
    link = ("line", part.weakest.line) if part.weakest else None
    return Row([name, share, score(part.quality), content.weakest_text(part.weakest)], link=link)


def score_table(content: Content) -> Table:
    result = content.result
    rows = [Row([_("Unit processes")], "group")]
    for key, process in result.processes.items():
        if process.quality:
            rows.append(_score_row(content, content.processes[key].name, process, sensitive=process.sensitive))
    rows.append(Row([_("Stages")], "group"))
    for key, stage in result.stages.items():
        rows.append(_score_row(content, content.stage_name(key), stage))
    if content.hides_score:
        weakest = _("No overall score is given while a factor is missing, since losing a factor can raise it.")
    else:
        weakest = content.weakest_text(result.weakest)
    rows.append(Row([_("Whole study"), "", score(result.shown_quality), weakest], "total"))
    columns = [
        Column(_("Part"), 3),
        Column(_("Share"), 1.1, numeric=True),
        Column(_("Score"), 0.8, numeric=True),
        Column(_("Datum that holds it down"), 5),
    ]
    return Table(columns, rows, _("Data-quality scores"))


def quality(content: Content) -> Iterator[Block]:
    rule = content.rule
    texts = [_("Each datum is marked from 1 to 5 for its source, type and age, and scores the mean of the three.")]
    if rule.combine == "minimum":
        texts.append(
            _("A line takes the lowest score among its datum and factors, and a process the lowest of its lines.")
        )
    else:
        texts.append(_("A line takes the mean score of its datum and factors, and a process the mean of its lines."))
    if content.is_first_method:
        texts.append(
            _("Stages and the study average their processes by absolute footprint. Each level is rounded half up.")
        )
    else:
        texts.append(
            _(
                "The study averages its processes by absolute footprint. A stage is scored from what is counted "
                "in it: a line with only the factors that it uses there, and a process from only those lines. "
                "The stage averages these by their absolute footprint there. Each level is rounded half up."
            )
        )
    yield Paragraph(sentences([*texts, own_choice_note(content, "scores")]))
    yield score_table(content)
    if rule.sensitive_share is not None:
        note = _("* Sensitive: over %(share)s of the footprint.") % {"share": percent(rule.sensitive_share)}
        yield Paragraph(sentences([note, own_choice_note(content, "sensitive")]), "note")


PARTS = {"data_sources": data_sources, "formulas": formulas, "gwp": gwp, "quality": quality}
