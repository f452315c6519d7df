"""The footprint, and its breakdowns."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from django.utils.translation import gettext as _

from cfpweb.engine.gases import CO2E
from cfpweb.engine.numbers import add_up, percent, plain, significant
from cfpweb.engine.result import TermResult
from cfpweb.engine.schema import Line
from cfpweb.engine.vocabulary import FLOWS, SOURCES
from cfpweb.language import local, sentences
from cfpweb.reports import origins
from cfpweb.reports.blocks import Block, Column, Figure, Paragraph, Row, Table
from cfpweb.reports.charts import Bar, bars
from cfpweb.reports.content import NOTHING, Content, distinct, measure
from cfpweb.reports.parts.electricity import grid_mix_statement

MOST_BARS = 12
MOST_LISTED = 300  # Terms in the inventory table, past which it is no overview.


def _table_and_chart(
    content: Content, *, key: str, first_title: str, caption: str, rows: list[Row], items: list[Bar]
) -> Iterator[Block]:
    columns = [Column(first_title, 4), Column(content.unit, 1.7, numeric=True), Column(_("Share"), 1.1, numeric=True)]
    yield Table(columns, rows, caption, key)
    if len(items) > MOST_BARS:
        items = sorted(items, key=lambda bar: -abs(bar.value))[:MOST_BARS]
    if items:
        yield Figure(bars(items, content.unit), caption, key)


def _bar_row(bar: Bar, link: tuple[str, str] | None = None) -> Row:
    return Row([bar.label, significant(bar.value), percent(bar.share)], colour=bar.colour, link=link)


def _total_row(content: Content, empty_cells: int = 0) -> Row:
    total = content.result.total
    share = 1 if total else None
    gap = [""] * empty_cells
    return Row([_("Total"), *gap, significant(total), percent(share)], "total")


def stages(content: Content) -> Iterator[Block]:
    items = []
    for key, stage in content.result.stages.items():
        items.append(Bar(content.stage_name(key), stage.footprint, stage.share, content.colour(key)))
    rows = [_bar_row(bar) for bar in items]
    rows.append(_total_row(content))
    caption = _("Footprint by life-cycle stage")
    yield from _table_and_chart(
        content, key="stages", first_title=_("Life-cycle stage"), caption=caption, rows=rows, items=items
    )
    if content.result.total < 0:
        note = _("The total is negative, so what lowers it has a positive share, and what raises it a negative one.")
        yield Paragraph(note, "note")


def processes(content: Content) -> Iterator[Block]:
    items = []
    rows = []
    for key, result in content.result.processes.items():
        process = content.processes[key]
        if result.stages or process.stage in content.study.stages:
            bar = Bar(process.name, result.footprint, result.share, content.colour(process.stage))
            items.append(bar)
            rows.append(_bar_row(bar, link=("process", key)))
    rows.append(_total_row(content))
    caption = _("Footprint by unit process")
    yield from _table_and_chart(
        content, key="processes", first_title=_("Unit process"), caption=caption, rows=rows, items=items
    )


def hotspots(content: Content) -> Iterator[Block]:
    if not content.result.hotspots:
        return
    items = []
    rows = []
    for key in content.result.hotspots:
        line = content.result.lines[key]
        bar = Bar(content.line_label(key), line.footprint, line.share, content.colour(line.stage))
        items.append(bar)
        rows.append(_bar_row(bar, link=("line", key)))
    caption = _("Largest contributors")
    yield from _table_and_chart(content, key="hotspots", first_title=_("Line"), caption=caption, rows=rows, items=items)


def gases(content: Content) -> Iterator[Block]:
    items = []
    rows = []
    for key, gas in content.result.gases.items():
        name = _("Given as CO₂e") if key == CO2E else key
        items.append(Bar(name, gas.footprint, gas.share))
        rows.append(Row([name, significant(gas.mass), plain(gas.gwp), significant(gas.footprint), percent(gas.share)]))
    rows.append(_total_row(content, empty_cells=2))
    columns = [
        Column(_("Gas"), 2),
        Column(_("Mass (kg)"), 1.5, numeric=True),
        Column("GWP", 1, numeric=True),
        Column(content.unit, 1.7, numeric=True),
        Column(_("Share"), 1.1, numeric=True),
    ]
    caption = _("Footprint by greenhouse gas")
    yield Table(columns, rows, caption)
    if len(items) > 1:
        yield Figure(bars(items[:MOST_BARS], content.unit), caption, "gases")


def breakdown(content: Content) -> Iterator[Block]:
    yield from processes(content)
    yield from hotspots(content)
    yield from gases(content)


def statements(content: Content) -> Iterator[Block]:
    columns = [Column(_("Origin"), 3), Column(content.unit, 1, numeric=True)]
    rows = [Row([label, significant(content.result.origins[key])]) for key, label in origins.labels(content).items()]
    yield Table(columns, rows, _("Separate statements under ISO 14067"))
    yield Paragraph(origins.note(content), "note")


def benefits(content: Content) -> Iterator[Block]:
    result = content.result
    if not result.benefit_lines:
        yield Paragraph(_("No benefit from carbon storage, by-products or water remediation is claimed."))
        return
    rows = []
    for key, line in result.benefit_lines.items():
        kind = local(FLOWS[content.lines[key].flow])
        rows.append(Row([content.line_label(key), kind, significant(line.footprint)], link=("line", key)))
    rows.append(Row([_("Benefits"), "", significant(result.benefits)], "total"))
    rows.append(Row([_("Carbon footprint"), "", significant(result.total)], "total"))
    rows.append(Row([_("Net of benefits"), "", significant(result.net)], "total"))
    columns = [Column(_("Line"), 3), Column(_("Kind"), 1.5), Column(content.unit, 1.3, numeric=True)]
    yield Table(columns, rows, _("Environmental benefits"))
    yield Paragraph(_("Benefits are stated apart. The net figure does not replace the footprint."), "note")


def conclusion(content: Content) -> Iterator[Block]:
    study = content.study
    values = {
        "producer": study.organization.name,
        "unit": content.functional_unit,
        "product": study.product.name,
        "first": content.stage_name(study.stages[0]),
        "last": content.stage_name(study.stages[-1]),
        "total": significant(content.result.total),
    }
    text = _(
        "%(unit)s of %(product)s, made by %(producer)s, has a carbon footprint of %(total)s kg CO₂e "
        "from “%(first)s” to “%(last)s”."
    )
    if len(study.stages) == 1:
        text = _(
            "%(unit)s of %(product)s, made by %(producer)s, has a carbon footprint of %(total)s kg CO₂e in “%(first)s”."
        )
    yield Paragraph(sentences([text % values, grid_mix_statement(content)]), "lead")


class _LineTerm(NamedTuple):
    line: Line
    term: TermResult


def _counted_terms(content: Content) -> Iterator[_LineTerm]:
    for key, result in content.result.lines.items():
        for term in result.terms:
            yield _LineTerm(content.lines[key], term)


def _group_by_factor(content: Content, terms: list[_LineTerm]) -> list[list[_LineTerm]]:
    groups: dict[tuple[str | None, str, bool], list[_LineTerm]] = {}
    for line, term in terms:
        is_credit = term.weight < 0
        key = (term.factor, content.term_name(line, term), is_credit)
        groups.setdefault(key, []).append(_LineTerm(line, term))
    return list(groups.values())


def _inventory_row(content: Content, terms: list[_LineTerm]) -> Row:
    """The sum of terms that share a factor."""
    first_line, first_term = terms[0]
    names = distinct(line.name for line, _term in terms)
    name = first_line.name
    if len(names) > 1:
        name = _("%(name)s and others (%(count)s)") % {"name": name, "count": len(names)}
    quantity = add_up(term.per_unit for _line, term in terms)
    footprint = add_up(term.footprint for _line, term in terms)
    activity = f"{name}: {measure(quantity, first_term.unit, 5)}"
    factor = f"{content.term_name(first_line, first_term)}: {plain(first_term.value, 7)} kg CO₂e/{first_term.unit}"
    return Row(["", activity, factor, significant(footprint)])


def _inventory_table(content: Content, terms: list[_LineTerm], *, summed: bool) -> Table:
    rows = []
    for key, stage in content.result.stages.items():
        rows.append(Row([content.stage_name(key), "", "", significant(stage.footprint)], "total", content.colour(key)))
        in_stage = [line_term for line_term in terms if line_term.term.stage == key]
        if summed:
            rows.extend(_inventory_row(content, group) for group in _group_by_factor(content, in_stage))
        else:
            rows.extend(_inventory_row(content, [line_term]) for line_term in in_stage)
    rows.append(Row([_("Total"), "", "", significant(content.result.total)], "total"))
    columns = [
        Column(_("Life-cycle stage"), 1.7),
        Column(_("Activity data"), 3.6),
        Column(_("Emission factor"), 4.2),
        Column(content.unit, 1.5, numeric=True),
    ]
    return Table(columns, rows, _("Life-cycle emission inventory"), "inventory")


def inventory(content: Content) -> Iterator[Block]:
    """Every counted term, by stage, for one functional unit."""
    terms = list(_counted_terms(content))
    summed = len(terms) > MOST_LISTED
    yield _inventory_table(content, terms, summed=summed)
    notes = [_("Activity data are per functional unit, after allocation and unit conversion.")]
    if any(line.content and term.kind != "leg" for line, term in terms):
        notes.append(_("Where a line states a content, they are its amount times that content, except for transport."))
    if summed:
        notes.append(_("Lines of one stage that share a factor are summed here; the annex calculates each."))
    yield Paragraph(sentences(notes), "note")


def gate(content: Content) -> Iterator[Block]:
    result = content.result
    before_gate = []
    after_gate = []
    for key, stage in result.stages.items():
        row = Row([content.stage_name(key), significant(stage.footprint)])
        if content.rule.stages[key].to_gate:
            before_gate.append(row)
        else:
            after_gate.append(row)
    rows = [
        *before_gate,
        Row([_("Cradle to gate"), significant(result.cradle_to_gate)], "total"),
        *after_gate,
        Row([_("Total"), significant(result.total)], "total"),
    ]
    columns = [Column(_("Term"), 3), Column(content.unit, 1, numeric=True)]
    yield Table(columns, rows, _("Cradle-to-gate footprint and total"))


def categories(content: Content) -> Iterator[Block]:
    rule_categories = content.rule.categories
    if rule_categories is None:
        return
    counted = [content.lines[key] for key, line in content.result.lines.items() if line.counted]
    line_counts = Counter(line.category or "" for line in counted)
    names = {key: local(name) for key, name in rule_categories.choices.items()}
    if "" in line_counts:
        names[""] = _("Other lines")
    footprints = content.result.categories
    rows = []
    for key, name in names.items():
        footprint = significant(footprints[key]) if key in footprints else NOTHING
        rows.append(Row([name, str(line_counts[key]), footprint]))
    label = local(rule_categories.label)
    columns = [Column(label, 3), Column(_("Lines"), 0.8, numeric=True), Column(content.unit, 1.2, numeric=True)]
    yield Table(columns, rows, _("Footprint by %(label)s, transport legs aside") % {"label": label.lower()})


def _source_cells(footprints: dict[str, float]) -> list[str]:
    return [significant(footprints[source]) if footprints.get(source) else NOTHING for source in SOURCES]


def sources(content: Content) -> Iterator[Block]:
    rows = []
    for key, process in content.result.processes.items():
        if process.sources:
            rows.append(Row([content.processes[key].name, *_source_cells(process.sources)]))
    rows.append(Row([_("Total"), *_source_cells(content.result.sources)], "total"))
    columns = [Column(_("Unit process"), 1.7)]
    columns += [Column(local(name), 1, numeric=True) for name in SOURCES.values()]
    yield Table(columns, rows, _("Footprint by emission source, in %(unit)s") % {"unit": content.unit})


PARTS = {
    "stages": stages,
    "breakdown": breakdown,
    "statements": statements,
    "benefits": benefits,
    "conclusion": conclusion,
    "inventory": inventory,
    "gate": gate,
    "categories": categories,
    "sources": sources,
}
