"""Assembles a report from its rule's outline, and numbers its headings, tables and figures."""

from collections.abc import Iterator, Mapping
from itertools import count

from django.utils.translation import gettext as _

from cfpweb import language
from cfpweb.engine import Fault, StudyError
from cfpweb.engine.numbers import significant
from cfpweb.engine.rules import Chapter
from cfpweb.engine.text import say
from cfpweb.language import local
from cfpweb.reports.blocks import Block, Document, Figure, Heading, KeyFigure, Paragraph, Table, facts
from cfpweb.reports.content import NOTHING, Content, score
from cfpweb.reports.parts import PARTS
from cfpweb.reports.parts.electricity import has_claims
from cfpweb.reports.parts.results import conclusion, stages


def _chinese_numeral(number: int) -> str:
    tens, ones = divmod(number, 10)
    digits = ["", *"一二三四五六七八九"]
    if tens == 0:
        return digits[ones]
    if tens == 1:
        return f"十{digits[ones]}"
    return f"{digits[tens]}十{digits[ones]}"


def _blocks_of_parts(content: Content, chapter: Chapter) -> list[Block]:
    """What stands between a chapter's heading and its first section."""
    for name in chapter.parts:
        if name not in PARTS:
            raise StudyError([Fault(say("The rule names an unknown report part “%(part)s”.", part=name), "rule")])
    blocks: list[Block] = []
    for name in chapter.parts:
        blocks.extend(PARTS[name](content))
    repeated_heading = Paragraph(local(chapter.title), "label")
    return [block for block in blocks if block != repeated_heading]


def _chapter_blocks(content: Content, chapter: Chapter, label: str, path: tuple[int, ...]) -> Iterator[Block]:
    """The path is the chapter's number at each level, such as (3, 2) for section 3.2."""
    prefix = "annex-" if chapter.annex else "section-"
    anchor = prefix + "-".join(map(str, path))
    is_first_annex = chapter.annex and path == (1,)
    yield Heading(len(path), label + local(chapter.title), anchor, new_page=is_first_annex)
    blocks = _blocks_of_parts(content, chapter)
    yield from blocks
    if not blocks and not chapter.sections:
        yield Paragraph(_("None."))
    for number, section in enumerate(chapter.sections, 1):
        section_path = (*path, number)
        yield from _chapter_blocks(content, section, _number_label(content, section_path), section_path)


def _number_label(content: Content, path: tuple[int, ...]) -> str:
    in_chinese_style = content.rule.report.numbering == "chinese" and language.current() == "zh"
    if not in_chinese_style:
        return ".".join(map(str, path)) + "\u2002"
    if len(path) == 1:
        return f"{_chinese_numeral(path[0])}、"
    return f"{path[-1]}、"


def _named_parts(chapters: list[Chapter]) -> Iterator[str]:
    for chapter in chapters:
        yield from chapter.parts
        yield from _named_parts(chapter.sections)


def _chapters(content: Content) -> list[Chapter]:
    """The outline's, and what no report may lack. That follows the last chapter, so that none changes its number."""
    chapters = content.rule.report.chapters
    named = set(_named_parts(chapters))
    added = []
    if "electricity" not in named and has_claims(content):
        added.append(Chapter(title=say("Treatment of electricity"), parts=["electricity"]))
    if "balances" not in named:
        added.append(Chapter(title=say("Mass balances"), parts=["balances"]))
    end = len(chapters)
    while end > 0 and chapters[end - 1].annex:
        end -= 1
    return [*chapters[:end], *added, *chapters[end:]]


def _number_tables_and_figures(blocks: list[Block], fixed_numbers: Mapping[str, str]) -> None:
    """One that has its number already, or gets it from the rule, takes none from the sequence."""
    table_numbers = count(1)
    figure_numbers = count(1)
    for block in blocks:
        if not isinstance(block, Table | Figure) or not block.caption:
            continue
        number = block.number or fixed_numbers.get(block.key)
        if isinstance(block, Table):
            block.number = _("Table %(number)s") % {"number": number or next(table_numbers)}
        else:
            block.number = _("Figure %(number)s") % {"number": number or next(figure_numbers)}


def _body(content: Content) -> list[Block]:
    chapter_numbers = count(1)
    annex_numbers = count(1)
    blocks: list[Block] = []
    for chapter in _chapters(content):
        if chapter.annex:
            number = next(annex_numbers)
            label = _("Annex %(number)s") % {"number": number} + "\u2002"
        else:
            number = next(chapter_numbers)
            label = _number_label(content, (number,))
        blocks.extend(_chapter_blocks(content, chapter, label, (number,)))
    _number_tables_and_figures(blocks, content.rule.report.labels)
    return blocks


def headline(content: Content) -> list[KeyFigure]:
    result = content.result
    figures = [KeyFigure(_("Carbon footprint"), significant(result.total), content.unit)]
    if content.certified:
        label = _("With grid-mix electricity")
        if content.grid_mix_total is None:
            figures.append(KeyFigure(label, NOTHING, _("cannot be given without a grid factor")))
        else:
            figures.append(KeyFigure(label, significant(content.grid_mix_total), content.unit))
    if result.benefit_lines:
        figures.append(KeyFigure(_("Benefits"), significant(result.benefits), content.unit))
        figures.append(KeyFigure(_("Net of benefits"), significant(result.net), content.unit))
    scale = _("not shown while a factor is missing") if content.hides_score else _("out of 5")
    figures.append(KeyFigure(_("Data-quality score"), score(result.shown_quality), scale))
    return figures


def _draft_reason(content: Content, unissued: bool) -> str:
    severities = [finding.severity for finding in content.result.findings if finding.blocks]
    if severities:
        text = _("Draft, not for issue. Errors: %(errors)s. Warnings not yet justified: %(warnings)s.")
        return text % {"errors": severities.count("error"), "warnings": severities.count("warning")}
    if unissued:
        return _("Draft. Only the issued PDF is the report.")
    return ""


def _summary(content: Content) -> list[Block]:
    pairs = [
        (_("Functional unit"), content.functional_unit_with_mass),
        (_("System boundary"), content.boundary),
        (_("Period"), content.period),
        (_("Standard"), content.standard),
    ]
    if uncertainty := content.result.uncertainty:
        ends = {"start": significant(uncertainty.p2_5), "end": significant(uncertainty.p97_5)}
        interval = _("%(start)s to %(end)s") % ends  # A dash would run into a minus sign.
        pairs.append((_("95% interval"), f"{interval} {content.unit}"))
    charts = [block for block in stages(content) if isinstance(block, Figure)]
    return [*conclusion(content), facts(pairs), *charts, *PARTS["issues"](content)]


def _running_header(report_number: str, title: str, *, is_draft: bool) -> str:
    parts = [report_number, title]
    if is_draft:
        parts.insert(0, _("DRAFT"))
    return " · ".join(part for part in parts if part)


def build(content: Content, *, unissued: bool = False, public_url: str = "") -> Document:
    """In the active language."""
    study = content.study
    title = local(content.rule.report.title)
    draft = _draft_reason(content, unissued)
    return Document(
        language="zh-CN" if language.current() == "zh" else "en",
        title=title,
        product=study.product.name,
        standard=content.standard,
        cover=[
            (_("Product name"), study.product.name),
            (_("Product model"), study.product.model),
            (_("Manufacturer"), study.organization.name),
            (_("Report number"), study.report.number),
            (_("Issued by"), study.assessor.name),
            (_("Date"), str(study.report.date or "")),
        ],
        seal=content.rule.report.seal,
        draft=draft,
        logo=study.assessor.logo,
        public_url=public_url,
        header=_running_header(study.report.number, title, is_draft=bool(draft)),
        headline=headline(content),
        summary=_summary(content),
        body=_body(content),
    )
