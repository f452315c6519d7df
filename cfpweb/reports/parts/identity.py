"""Who and what the report is about: the parts that print what the consultant wrote."""

from collections.abc import Callable, Iterator

from django.utils.translation import gettext as _

from cfpweb.engine.descriptions import FIELDS
from cfpweb.engine.numbers import significant
from cfpweb.engine.sources import reference
from cfpweb.engine.vocabulary import OUTCOMES
from cfpweb.language import join, local
from cfpweb.reports.blocks import FACT_COLUMNS, Block, Paragraph, Photo, Row, Table, facts
from cfpweb.reports.content import NOTHING, Content, distinct, stacked
from cfpweb.reports.parts.electricity import grid_mix_statement


def _field_text(content: Content, path: str) -> str:
    """Empty only where the field is both unfilled and optional."""
    written = str(content.study.described(path) or "").strip()
    if not written:
        return _("(Not yet provided)") if path in content.rule.report.required else ""
    if FIELDS[path].shape == "outcome":
        return local(OUTCOMES[written])
    return written


def field_table(content: Content, *paths: str) -> Iterator[Table]:
    """One table of the fields that have something to show, or none."""
    pairs = []
    for path in paths:
        if text := _field_text(content, path):
            pairs.append((local(FIELDS[path].label), text))
    if pairs:
        yield facts(pairs)


def _text_fields(group: str) -> list[str]:
    return [path for path, field in FIELDS.items() if path.startswith(f"{group}.") and field.shape != "photo"]


def organization(content: Content) -> Iterator[Block]:
    return field_table(content, *_text_fields("organization"))


def product(content: Content) -> Iterator[Block]:
    yield from field_table(content, *_text_fields("product"))
    if content.study.product.photo:
        yield Photo(content.study.product.photo, local(FIELDS["product.photo"].label))
    else:
        yield from field_table(content, "product.photo")


def assessor(content: Content) -> Iterator[Block]:
    return field_table(content, *_text_fields("assessor"))


def verification(content: Content) -> Iterator[Block]:
    tables = list(field_table(content, *_text_fields("verification")))
    if tables:
        yield from tables
    else:
        yield Paragraph(_("No third-party verification of this report is recorded."), "note")


def _prose_part(*names: str, labelled: bool = False) -> Callable[[Content], Iterator[Block]]:
    """A part that prints these fields of the report as paragraphs."""

    def part(content: Content) -> Iterator[Block]:
        for name in names:
            path = f"report.{name}"
            text = _field_text(content, path)
            if not text:
                continue
            if labelled:
                yield Paragraph(local(FIELDS[path].label), "label")
            yield Paragraph(text)

    return part


def standard(content: Content) -> Iterator[Block]:
    yield Paragraph(_("The footprint is quantified according to %(standard)s.") % {"standard": content.standard})


def validity(content: Content) -> Iterator[Block]:
    return field_table(content, "report.number", "report.date", "report.valid_until", "report.traceability")


def _references(content: Content) -> list[str]:
    texts = [content.standard, content.rule.gwp_set.source]
    for key in content.result.factors:
        texts.append(local(reference(content.study.factors[key].citation.strip())))
    texts.extend(content.study.report.references.splitlines())
    return distinct(text for text in texts if text)


def references(content: Content) -> Iterator[Block]:
    yield Paragraph("\n".join(f"[{n}] {text}" for n, text in enumerate(_references(content), 1)))


def _party_rows(content: Content, title: str, group: str) -> Iterator[Row]:
    yield Row([title], "group")
    for path in _text_fields(group):
        if FIELDS[path].shape == "line":
            yield Row([local(FIELDS[path].label), _field_text(content, path) or NOTHING])


def _assessment_rows(content: Content) -> Iterator[Row]:
    study = content.study
    result = content.result
    total = f"{significant(result.total)} {content.unit}"
    stages = join(f"{content.stage_name(key)} {significant(stage.footprint)}" for key, stage in result.stages.items())
    formulas = join(f"({formula.number})" for formula in content.rule.report.formulas)
    method = _("Activity data × emission factor × GWP100 (IPCC %(report)s), by formulas %(numbers)s.")
    entries = [
        (_("Product information"), [study.product.name, study.product.model, study.product.description]),
        (_("System boundary"), [content.boundary, content.period, study.report.geography]),
        (_("Calculation method"), [method % {"report": result.gwp, "numbers": formulas}]),
        (_("Carbon footprint"), [total, stages, grid_mix_statement(content)]),
        (_("Management and keeping"), [study.report.management]),
        (_("References"), _references(content)[:2]),
        (local(FIELDS["report.supporting"].label), [study.report.supporting]),
        (local(FIELDS["report.remarks"].label), [study.report.remarks]),
    ]
    yield Row([_("Assessment")], "group")
    for label, texts in entries:
        yield Row([label, stacked(texts) or NOTHING])


def report_form(content: Content) -> Iterator[Block]:
    """The whole report on one form."""
    rows = [
        *_party_rows(content, _("Applicant"), "organization"),
        *_party_rows(content, _("Assessing body"), "assessor"),
        *_assessment_rows(content),
    ]
    yield Table(list(FACT_COLUMNS), rows, local(content.rule.report.title), "report_form")


PARTS = {
    "organization": organization,
    "product": product,
    "assessor": assessor,
    "verification": verification,
    "standard": standard,
    "validity": validity,
    "references": references,
    "report_form": report_form,
    "purpose": _prose_part("purpose"),
    "data_collection": _prose_part("data_collection"),
    "scenarios": _prose_part("scenarios", labelled=True),
    "additional": _prose_part("additional", labelled=True),
    "management": _prose_part("management"),
    "supporting": _prose_part("supporting", labelled=True),
    "remarks": _prose_part("remarks", labelled=True),
    "notes": _prose_part("management", "references", "supporting", "remarks", labelled=True),
}
