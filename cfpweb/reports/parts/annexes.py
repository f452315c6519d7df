"""The evidence: the filled data-collection tables, every factor, and every line's arithmetic."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from cfpweb.engine import rules
from cfpweb.engine.layout import place_processes, sections_of
from cfpweb.engine.numbers import add_up, plain, significant
from cfpweb.engine.schema import Factor, Line, Process, TableHeader
from cfpweb.engine.sources import source_text
from cfpweb.engine.vocabulary import SCOPES, STATEMENTS
from cfpweb.language import join, local, sentences
from cfpweb.reports.blocks import Block, Column, Paragraph, Row, Table
from cfpweb.reports.cells import cell
from cfpweb.reports.content import NOTHING, Content, measure, quality_text, score, stacked
from cfpweb.reports.lines import full_name, remarks
from cfpweb.reports.parts.scope import own_choice_note

SHORT_SECTION_ROWS = 8  # In a longer section, a column that would only repeat itself is said once.
_WIDTHS = {
    "name": 2.4,
    "amount": 1.6,
    "unit": 1.1,
    "category": 2.7,
    "flow": 2,
    "mode": 1.8,
    "gas": 1.7,
    "quality": 3.3,
    "group": 1.6,
    "distance": 1.6,
}


def _basis_note(process: Process) -> str:
    if output := process.output:
        values = {"name": output.name or process.name, "amount": measure(output.amount, output.unit)}
        texts = [_("Product output: %(name)s, %(amount)s. Amounts are totals for this output.") % values]
    else:
        texts = [_("Amounts are per functional unit.")]
    if process.excluded:
        texts.append(_("Excluded: %(reason)s") % {"reason": process.excluded})
    return sentences(texts)


def _process_tables(content: Content, table: rules.Table, process: Process) -> Iterator[Block]:
    yield Paragraph(process.name, "label")
    yield Paragraph(_basis_note(process), "before")
    for section, lines in sections_of(table, process.lines):
        if lines:
            yield _section_table(content, section, lines)


def _section_cell(content: Content, line: Line, column: str) -> str:
    if column != "name":
        return cell(line, column, content.rule)
    if line.excluded:
        return full_name(line) + "\n" + _("Excluded")
    return full_name(line)


def _section_table(content: Content, section: rules.Section, lines: list[Line]) -> Table:
    titles = {str(key): local(title) for key, title in section.columns.items()}
    heading = local(section.title)
    qualities = {quality_text(line.quality) for line in lines}
    if len(lines) > SHORT_SECTION_ROWS and len(qualities) == 1:
        heading += " · " + _("Source, type and year of every row: %(quality)s") % {"quality": qualities.pop()}
    else:
        titles["quality"] = _("Source, type and year")
    columns = []
    for key, title in titles.items():
        columns.append(Column(title, _WIDTHS.get(key, 1.3), numeric=key in ("amount", "distance")))
    rows = []
    for line in lines:
        rows.append(Row([_section_cell(content, line, key) for key in titles]))
    return Table(columns, rows, heading=heading)


def _lines_transported_in(content: Content, stage: str) -> list[Line]:
    """The lines that have a leg in this stage, each with its mass as its amount."""
    lines = []
    for process, line in content.study.lines():
        if line.mass_kg is None:
            continue
        leg_stages = [leg.stage or line.stage or process.stage for _path, leg in line.legs()]
        if stage in leg_stages:
            lines.append(line.model_copy(update={"amount": line.mass_kg, "unit": "kg", "usage": None, "content": None}))
    return lines


def _lines_without_section(
    content: Content, stage: str, section: rules.Section, table_key_by_process: dict[str, str]
) -> list[Line]:
    """The stage's lines that suit this section, and have none in their own process's table."""
    lines = []
    for process, line in content.study.lines():
        line_stage = line.stage or process.stage
        if line_stage != stage or line.flow not in section.flows:
            continue
        process_table = content.rule.tables_by_key[table_key_by_process[process.id]]
        if process_table.section_for(line.flow) is None:
            lines.append(line)
    return lines


def _entered_elsewhere(content: Content, table: rules.Table, table_key_by_process: dict[str, str]) -> Iterator[Block]:
    """Fills a transport or waste table from the rows of other tables that carry its data."""
    section_tables = []
    for section in table.sections:
        if section.flows == ["transport"]:
            lines = _lines_transported_in(content, table.stage)
        else:
            lines = _lines_without_section(content, table.stage, section, table_key_by_process)
        if lines:
            section_tables.append(_section_table(content, section, lines))
    if not section_tables:
        yield Paragraph(_("This table has no rows."), "note")
        return
    yield Paragraph(_("These rows are repeated from other tables, on those tables' basis. They count once."), "before")
    yield from section_tables


def _header_table(content: Content, table: rules.Table) -> Table:
    header = content.study.tables.get(table.key, TableHeader())
    period = header.period or content.study.period
    dates = _("%(start)s to %(end)s") % {"start": period.start, "end": period.end}
    columns = [Column(_("Prepared by")), Column(_("Prepared on")), Column(_("Period"), 1.5)]
    row = Row([header.prepared_by or NOTHING, str(header.prepared_on or NOTHING), dates])
    number = "" if table.key.isdigit() else table.key
    return Table(columns, [row], local(table.title), number=number, leads=True)


def collection_tables(content: Content) -> Iterator[Block]:
    if note := own_choice_note(content, "tables"):
        yield Paragraph(sentences([_("These tables follow the life-cycle stages."), note]), "note")
    table_key_by_process = place_processes(content.study)
    for table in content.rule.tables:
        processes = [process for process in content.study.processes if table_key_by_process[process.id] == table.key]
        if processes:
            yield _header_table(content, table)
            for process in processes:
                yield from _process_tables(content, table, process)
        elif table.stage in content.study.stages:
            yield _header_table(content, table)
            yield from _entered_elsewhere(content, table, table_key_by_process)


def _composition_text(factor: Factor) -> str:
    """Empty for a factor that is only given in CO₂e."""
    parts = [f"{gas} {plain(mass)} kg" for gas, mass in factor.gases.items()]
    if fuel := factor.fuel:
        combustion = f"{plain(fuel.ncv_gj)} GJ × {plain(fuel.carbon_t_per_gj)} t C/GJ × {plain(fuel.oxidation)}"
        if fuel.biogenic:
            combustion = _("%(fuel)s, whose CO₂ is biogenic") % {"fuel": combustion}
        parts.append(combustion)
    if parts and factor.co2e is not None:
        parts.append(f"{plain(factor.co2e)} kg CO₂e")
    return join(parts)


def _origins_text(factor: Factor) -> str:
    if not factor.origins:
        return ""
    not_fossil = factor.origins.model_dump(exclude_defaults=True)
    if not not_fossil:
        return ""
    co2e = factor.co2e or 0.0
    deductions = [-part for part in not_fossil.values()]
    parts = {"fossil": add_up([co2e, *deductions]), **not_fossil}
    listed = join(f"{local(STATEMENTS[origin])} {plain(part, 10)}" for origin, part in parts.items())
    return _("Parts of the %(value)s kg CO₂e: %(parts)s") % {"value": plain(co2e), "parts": listed}


def _factor_row(content: Content, key: str) -> Row:
    factor = content.study.factors[key]
    result = content.result.factors[key]
    name = [content.factor_name(key)]
    if factor.scope:
        name.append(local(SCOPES[factor.scope]))
    value = f"{plain(result.value, 10)}\nkg CO₂e/{factor.per}"
    source = [
        local(source_text(factor.citation)) or _("Not stated"),
        _composition_text(factor),
        _origins_text(factor),
        quality_text(factor.quality),
    ]
    return Row([stacked(name), value, stacked(source), score(result.quality)])


def factors(content: Content) -> Iterator[Block]:
    columns = [
        Column(_("Emission factor"), 3),
        Column(_("Value"), 1.8, numeric=True),
        Column(_("Source"), 5.4),
        Column(_("Score"), 0.8, numeric=True),
    ]
    rows = [_factor_row(content, key) for key in content.result.factors]
    yield Table(columns, rows, _("Emission factors used"))


def _line_row(content: Content, key: str) -> Row:
    line = content.lines[key]
    result = content.line_result(key)
    working = remarks(content, key)
    for term in result.terms:
        step = f"{content.term_name(line, term)}: {content.arithmetic(key, term)}"
        if len(result.terms) > 1:
            step += f" = {plain(term.footprint, 6)}"
        working.append(step)
    scores = f"{score(result.own_quality)} / {score(result.quality)}"
    cells = [full_name(line, content.entered_amount(line)), "\n".join(working), significant(result.footprint), scores]
    in_another_stage = result.stage != content.process_of[key].stage
    colour = content.colour(result.stage) if in_another_stage else ""
    return Row(cells, colour=colour, link=("line", key))


def _process_rows(content: Content, process: Process, lines: list[Line]) -> list[Row]:
    heading = _("%(name)s. Scale: %(scale)s") % {"name": process.name, "scale": content.scaling(process.id)}
    rows = [Row([heading], "group", content.colour(process.stage))]
    rows += [_line_row(content, line.id) for line in lines if not line.excluded]
    return rows


def _arithmetic_table(content: Content, rows: list[Row]) -> Table:
    columns = [
        Column(_("Line and amount entered"), 2.6),
        Column(_("Quantity × factor × share × scale"), 5.8),
        Column(content.unit, 1.5, numeric=True),
        Column(_("Score: datum / line"), 1.25, numeric=True),
    ]
    return Table(columns, rows, _("Calculation of each line"))


def arithmetic_of(content: Content, key: str) -> Table | None:
    """Of one line; None if the result does not have it."""
    if key not in content.result.lines and key not in content.result.benefit_lines:
        return None
    return _arithmetic_table(content, _process_rows(content, content.process_of[key], [content.lines[key]]))


def arithmetic(content: Content) -> Iterator[Block]:
    rows = []
    for key in content.result.processes:
        process = content.processes[key]
        rows.extend(_process_rows(content, process, process.lines))
    rows.append(Row([_("Total"), "", significant(content.result.total), ""], "total"))
    yield _arithmetic_table(content, rows)


PARTS = {"collection_tables": collection_tables, "factors": factors, "arithmetic": arithmetic}
