"""What the study covers: unit, boundary, processes, period, cut-off and allocation."""

from collections.abc import Iterable, Iterator

from django.utils.translation import gettext as _

from cfpweb.engine.numbers import percent, plain, significant
from cfpweb.engine.result import Exclusion
from cfpweb.engine.rules import OWN_CLAUSE
from cfpweb.engine.schema import Allocation, Process
from cfpweb.engine.vocabulary import BASES, FLOWS
from cfpweb.language import join, local, sentences
from cfpweb.reports import diagrams
from cfpweb.reports.blocks import Block, Column, Figure, Paragraph, Row, Table, Ticks
from cfpweb.reports.content import NOTHING, Content, distinct, measure, stacked
from cfpweb.reports.parts.identity import field_table


def own_choice_note(content: Content, topic: str) -> str:
    """Empty where the standard itself rules on the topic."""
    if topic in content.rule.own_choices:
        return _("The standard sets no such rule; this is cfpweb's choice.")
    return ""


def _flow_names(flows: Iterable[str]) -> str:
    """Away from their column, 气体 and 焚烧 need their kind beside them."""
    kinds = {"emission": _("Emission"), "waste": _("Waste")}
    names = []
    for flow in flows:
        kind, _colon, detail = flow.partition(":")
        name = local(FLOWS[flow])
        if kind in kinds and detail not in ("", "wastewater"):
            name = _("%(name)s (%(detail)s)") % {"name": kinds[kind], "detail": name.lower()}
        names.append(name)
    return join(distinct(names))


def functional_unit(content: Content) -> Iterator[Block]:
    values = {"unit": content.functional_unit, "product": content.study.product.name}
    texts = [_("All results refer to %(unit)s of %(product)s.") % values]
    if content.product_mass:
        texts.append(_("Its mass is %(mass)s, without packaging.") % {"mass": content.product_mass})
    yield Paragraph(sentences(texts))
    yield from field_table(content, "report.reference_flow")


def _stage_ticks(content: Content) -> Ticks:
    rule = content.rule
    inside = content.study.stages
    if rule.report.ticks:
        return Ticks([(local(tick.name), tick.stage in inside) for tick in rule.report.ticks])
    return Ticks([(local(stage.name), key in inside) for key, stage in rule.stages.items()])


def boundary(content: Content) -> Iterator[Block]:
    inside = content.study.stages
    outside = [content.stage_name(key) for key in content.rule.stages if key not in inside]
    ends_at_gate = all(content.rule.stages[key].to_gate for key in inside)
    texts = [_("The system boundary covers: %(stages)s.") % {"stages": content.boundary}]
    if outside:
        texts.append(_("Not covered: %(stages)s.") % {"stages": join(outside)})
    if outside or ends_at_gate:
        texts.append(_("The result is therefore a partial footprint, not that of the whole life cycle."))
    yield Paragraph(sentences(texts))
    yield _stage_ticks(content)
    yield Figure(diagrams.boundary(content), _("System boundary of the footprint"), "boundary")


def _process_row(content: Content, process: Process) -> Row:
    stage = content.stage_name(process.stage)
    if process.stage not in content.study.stages:
        stage += "\n" + _("Outside the boundary")
    flows = _flow_names(line.flow for line in process.lines) or NOTHING
    description = stacked([process.description, _("Flows: %(flows)s") % {"flows": flows}])
    return Row([process.name, stage, description], colour=content.colour(process.stage))


def processes(content: Content) -> Iterator[Block]:
    if drawn := diagrams.flow_processes(content):
        yield Figure(diagrams.process_flow(content), _("Process flow"), "flow")
        notes = [_("A solid arrow is a supply that the calculation follows; a dotted one shows only the order.")]
        if len(drawn) == diagrams.MOST_PROCESSES and len(content.result.processes) > len(drawn):
            notes.append(_("Only the ten largest processes are drawn."))
        yield Paragraph(sentences(notes), "note")
    columns = [Column(_("Unit process"), 2.2), Column(_("Stage"), 1.5), Column(_("Description"), 5)]
    rows = [_process_row(content, content.processes[key]) for key in content.result.processes]
    yield Table(columns, rows, _("Unit processes"))


def period(content: Content) -> Iterator[Block]:
    texts = [_("The data cover %(period)s.") % {"period": content.period}]
    if content.study.new_product:
        texts.append(_("Production began less than a year ago."))
    texts.append(_("The age of data is counted from %(year)s.") % {"year": content.study.assessment_year})
    yield Paragraph(sentences(texts))
    yield from field_table(content, "report.geography")


def cutoff(content: Content) -> Iterator[Block]:
    rule = content.rule.cutoff
    check = content.rule.findings.get("cutoff-over-limit")
    texts = []
    if check is not None and check.clause != OWN_CLAUSE:
        texts.append(_("The criteria follow clause %(clause)s of the standard.") % {"clause": check.clause})
    texts += [
        _("A process or line under 1% of the footprint may be left out, up to 5% in all."),
        _("Toxic and hazardous substances are never left out."),
    ]
    if rule.by == "mass_and_share":
        texts.append(
            _(
                "An auxiliary under 0.1% of the raw materials' mass may be left out, as may a solid waste "
                "under 1% of all solid waste. Buildings, equipment and staff facilities are not counted."
            )
        )
    if rule.always_listed:
        flows = [flow for flow in rule.always_listed if flow != "emission"]
        texts.append(_("Always listed: %(flows)s.") % {"flows": _flow_names(flows)})
    yield Paragraph(sentences([*texts, own_choice_note(content, "cutoff")]))
    yield from exclusions(content)


def _exclusion_row(content: Content, exclusion: Exclusion) -> Row:
    key = exclusion.subject
    if exclusion.about == "line":
        cells = [content.line_label(key), content.lines[key].excluded or ""]
    else:
        cells = [content.processes[key].name, content.processes[key].excluded or ""]
    if exclusion.quantified and exclusion.footprint is not None:
        cells += [significant(exclusion.footprint), percent(exclusion.size)]
    else:
        cells += [_("No factor"), NOTHING]
    return Row(cells, link=(exclusion.about, key))


def exclusions(content: Content) -> Iterator[Block]:
    if not content.result.exclusions:
        yield Paragraph(_("This study excludes no process or line that it lists."))
        return
    columns = [
        Column(_("Excluded"), 3),
        Column(_("Reason"), 4),
        Column(content.unit, 1.8, numeric=True),
        Column(_("Share"), 1.2, numeric=True),
    ]
    rows = [_exclusion_row(content, exclusion) for exclusion in content.result.exclusions]
    rows.append(Row([_("Total"), "", "", percent(content.result.excluded_share)], "total"))
    yield Table(columns, rows, _("What was cut off, and its effect"))


def _drawn_product_rows(content: Content, process: Process) -> Iterator[Row]:
    result = content.result.processes[process.id]
    output = process.output
    assert output is not None and process.allocation is not None, "reading refuses another supplier"
    assert result.need is not None, "a process with an output has a need"
    yield Row([process.name], "group")
    yield Row(
        [
            process.allocation.products[0].name,
            measure(result.need, output.unit, 7),
            measure(output.amount, output.unit),
            plain(result.allocation_share, 7),
            plain(result.need / output.amount * result.allocation_share, 7),
        ]
    )
    for co_product in content.drawn_co_products(process.id):
        yield Row(
            [
                co_product.name,
                measure(co_product.drawn_kg, "kg", 7),
                measure(co_product.made_kg, "kg"),
                plain(co_product.share, 7),
                plain(co_product.scale, 7),
            ]
        )
    yield Row([_("Scale"), "", "", "", plain(result.scale, 7)], "total")


def _drawn_co_products(content: Content) -> Iterator[Block]:
    rows: list[Row] = []
    for key, result in content.result.processes.items():
        if result.co_products:
            rows.extend(_drawn_product_rows(content, content.processes[key]))
    if not rows:
        return
    columns = [
        Column(_("Product"), 2),
        Column(_("Per functional unit"), 1.3, numeric=True),
        Column(_("Output"), 1.3, numeric=True),
        Column(_("Allocation share"), 1.3, numeric=True),
        Column(_("Part of the scale"), 1.3, numeric=True),
    ]
    yield Table(columns, rows, _("Processes whose co-products are drawn"))


def _allocation_row(content: Content, process: Process, allocation: Allocation) -> Row:
    basis = allocation.by
    products = "\n".join(f"{product.name}: {plain(getattr(product, basis))}" for product in allocation.products)
    share = percent(content.result.processes[process.id].allocation_share)
    return Row([process.name, local(BASES[basis]), products, share, allocation.grounds or NOTHING])


def allocation(content: Content) -> Iterator[Block]:
    rows = []
    for process in content.study.processes:
        if process.allocation and not process.excluded:
            rows.append(_allocation_row(content, process, process.allocation))
    if not rows:
        yield Paragraph(_("No process is shared with another product, so nothing is allocated."))
        return
    yield Paragraph(
        _(
            "Where a process makes several products, all its lines are shared among them on one basis. "
            "A physical basis is preferred to economic value."
        )
    )
    columns = [
        Column(_("Unit process"), 2),
        Column(_("Basis"), 1.3),
        Column(_("Products"), 2.4),
        Column(_("Share"), 1, numeric=True),
        Column(_("Grounds"), 3),
    ]
    yield Table(columns, rows, _("Allocation"))
    yield from _drawn_co_products(content)


PARTS = {
    "functional_unit": functional_unit,
    "boundary": boundary,
    "processes": processes,
    "period": period,
    "cutoff": cutoff,
    "allocation": allocation,
}
