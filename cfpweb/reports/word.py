"""The report as a Word document, built on Word's own styles so that it can be finished there."""

import io
from typing import Any, NamedTuple

import docx
from django.utils.translation import gettext as _
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT, WD_TAB_LEADER
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Cm, Pt, RGBColor
from PIL import Image

from cfpweb.engine.descriptions import photo_bytes
from cfpweb.reports import blocks, drawing

WIDTH_CM = 17.0
CENTRE = WD_ALIGN_PARAGRAPH.CENTER


class _TextStyle(NamedTuple):
    size: float  # In points, as is the space.
    colour: str
    space_after: int


_TEXT_STYLES = {
    "Normal": _TextStyle(10.5, drawing.INK, 6),
    "Title": _TextStyle(28, drawing.ACCENT, 12),
    "Subtitle": _TextStyle(13, drawing.MUTED, 48),
    "Heading 1": _TextStyle(15, drawing.ACCENT, 8),
    "Heading 2": _TextStyle(12, drawing.ACCENT, 6),
    "TOC Heading": _TextStyle(15, drawing.ACCENT, 8),
    "Caption": _TextStyle(9.5, drawing.INK, 4),
    "Cover": _TextStyle(12, drawing.INK, 14),
    "Note": _TextStyle(9, drawing.MUTED, 6),
    "Table Text": _TextStyle(8.5, drawing.INK, 2),
    "Table Figure": _TextStyle(8.5, drawing.INK, 2),
    "toc 1": _TextStyle(10.5, drawing.INK, 2),
    "toc 2": _TextStyle(10, drawing.MUTED, 1),
}
_FONT_BY_SCRIPT = {"ascii": "Calibri", "hAnsi": "Calibri", "eastAsia": "Microsoft YaHei"}


def _add_element(parent: Any, tag: str, **attributes: str) -> Any:
    element = OxmlElement(tag, {qn(f"w:{name}"): value for name, value in attributes.items()})
    parent.append(element)
    return element


def _field_mark(paragraph: Any, kind: str) -> None:
    _add_element(paragraph.add_run().element, "w:fldChar", fldCharType=kind)


def _open_field(paragraph: Any, instruction: str) -> None:
    _field_mark(paragraph, "begin")
    _add_element(paragraph.add_run().element, "w:instrText").text = instruction
    _field_mark(paragraph, "separate")


def _bookmark_name(heading: blocks.Heading) -> str:
    return heading.anchor.replace("-", "_")


def _define_style(file: Any, name: str, text_style: _TextStyle) -> Any:
    style = file.styles[name] if name in file.styles else file.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
    style.font.size = Pt(text_style.size)
    style.font.italic = False
    style.font.color.rgb = RGBColor.from_string(text_style.colour.removeprefix("#"))
    style.paragraph_format.space_after = Pt(text_style.space_after)
    fonts = style.element.get_or_add_rPr().get_or_add_rFonts()
    fonts.attrib.clear()  # The template's theme fonts would override ours.
    for script, font in _FONT_BY_SCRIPT.items():
        fonts.set(qn(f"w:{script}"), font)
    return style


def _define_styles(file: Any) -> dict[str, Any]:
    styles = {name: _define_style(file, name, text_style) for name, text_style in _TEXT_STYLES.items()}
    styles["Table Figure"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    for name in ("Table Text", "Table Figure"):
        styles[name].paragraph_format.space_before = Pt(2)
    styles["Caption"].paragraph_format.alignment = CENTRE
    styles["toc 2"].paragraph_format.left_indent = Cm(0.7)
    for name in ("toc 1", "toc 2"):
        styles[name].paragraph_format.tab_stops.add_tab_stop(Cm(WIDTH_CM), WD_TAB_ALIGNMENT.RIGHT, WD_TAB_LEADER.DOTS)
    return styles


def _add_borders(grid: Any) -> None:
    borders = _add_element(grid._tbl.tblPr, "w:tblBorders")
    grid._tbl.tblPr.find(qn("w:tblLayout")).addprevious(borders)  # The schema fixes their order.
    for side in ("top", "left", "bottom", "right", "insideH", "insideV"):
        _add_element(borders, f"w:{side}", val="single", sz="4", color=drawing.RULE.removeprefix("#"))


def _header_rows(table: blocks.Table) -> list[blocks.Row]:
    rows = []
    if table.heading:
        rows.append(blocks.Row([table.heading], "group"))
    if table.has_header:
        rows.append(blocks.Row([column.title for column in table.columns], "head"))
    return rows


def _add_row(grid: Any, row: blocks.Row, style_ids: list[str], *, repeats_on_each_page: bool = False) -> None:
    grid_row = grid.add_row()
    cells = grid_row.cells
    if repeats_on_each_page:
        _add_element(grid_row._tr.get_or_add_trPr(), "w:tblHeader")
    if row.style == "group":
        cells[0].merge(cells[-1])
    for cell, text, style_id in zip(cells, row.cells, style_ids, strict=False):
        paragraph = cell.paragraphs[0]
        paragraph._p.style = style_id  # The public setter searches all styles for each cell.
        run = paragraph.add_run(text)
        if row.style:
            run.bold = True
            _add_element(cell._tc.get_or_add_tcPr(), "w:shd", val="clear", color="auto", fill="EAF2F0")


class _Writer:
    def __init__(self, document: blocks.Document) -> None:
        self.report = document
        self.file = docx.Document()
        self.styles = _define_styles(self.file)

    def set_up_pages(self) -> None:
        section = self.file.sections[0]
        section.page_width = Cm(21)
        section.page_height = Cm(29.7)
        section.left_margin = section.right_margin = Cm(2)
        section.different_first_page_header_footer = True
        header = section.header.paragraphs[0]
        header.text = self.report.header
        header.style = self.styles["Note"]
        footer = section.footer.paragraphs[0]
        footer.alignment = CENTRE
        _open_field(footer, "PAGE")
        _field_mark(footer, "end")

    def set_properties(self) -> None:
        for language in self.file.styles.element.iter(qn("w:lang")):
            language.set(qn("w:eastAsia"), "zh-CN")
        properties = self.file.core_properties
        properties.title = self.report.title
        properties.author = ""
        properties.comments = ""

    def add_cover(self) -> None:
        report = self.report
        if report.logo:
            self._add_photo(report.logo, height_cm=1.8)
        self._add_text(report.title, "Title").paragraph_format.space_before = Pt(130)
        self._add_text(report.standard, "Subtitle")
        for label, value in report.cover:
            line = self._add_text(f"{label}\t{value}", "Cover")
            line.paragraph_format.left_indent = Cm(4.5)
            line.paragraph_format.first_line_indent = Cm(-4.5)
        if report.seal:
            self._add_text(_("(Seal)"), "Note").alignment = WD_ALIGN_PARAGRAPH.RIGHT
        if report.draft:
            warning = self._add_text("").add_run(report.draft)
            warning.font.color.rgb = RGBColor(0xB0, 0x30, 0x20)

    def add_summary(self) -> None:
        self._add_text(_("Summary"), "TOC Heading").paragraph_format.page_break_before = True
        self._add_table(blocks.facts([(label, f"{figure} {unit}") for label, figure, unit in self.report.headline]))
        for block in self.report.summary:
            self.add_block(block)

    def add_contents(self) -> None:
        self._add_text(_("Contents"), "TOC Heading").paragraph_format.page_break_before = True
        for n, heading in enumerate(self.report.contents):
            entry = self._add_text("", f"toc {min(heading.level, 2)}")
            if n == 0:
                _open_field(entry, r'TOC \o "1-2" \h \z')
            entry.add_run(heading.text + "\t")
            _open_field(entry, f"PAGEREF {_bookmark_name(heading)} \\h")  # Word knows the page; we cannot.
            _field_mark(entry, "end")
        _field_mark(entry, "end")  # Of the TOC field.
        settings = self.file.settings.element
        update_on_opening = _add_element(settings, "w:updateFields", val="true")
        settings.find(qn("w:compat")).addprevious(update_on_opening)

    def add_block(self, block: blocks.Block) -> None:
        match block:
            case blocks.Heading():
                self._add_heading(block)
            case blocks.Paragraph():
                self._add_paragraph(block)
            case blocks.Table():
                self._add_table(block)
            case blocks.Figure():
                self._add_image(drawing.render(block.draw, "png"), WIDTH_CM)
                self._add_text(f"{block.number}\u2002{block.caption}", "Caption")
            case blocks.Photo():
                self._add_photo(block.uri, height_cm=7)
                self._add_text(block.label, "Caption")
            case blocks.Ticks():
                self._add_ticks(block)
            case blocks.Formula():
                self._add_formula(block)

    def _add_text(self, text: str, style: str = "Normal") -> Any:
        return self.file.add_paragraph(text, self.styles[style])

    def _add_centred_paragraph(self) -> Any:
        """It stays with the caption or note that follows it."""
        paragraph = self._add_text("")
        paragraph.alignment = CENTRE
        paragraph.paragraph_format.keep_with_next = True
        return paragraph

    def _add_heading(self, heading: blocks.Heading) -> None:
        paragraph = self.file.add_heading(heading.text, heading.level)
        position = self.report.contents.index(heading)
        paragraph.paragraph_format.page_break_before = heading.new_page or position == 0
        _add_element(paragraph._p, "w:bookmarkStart", id=str(position), name=_bookmark_name(heading))
        _add_element(paragraph._p, "w:bookmarkEnd", id=str(position))

    def _add_paragraph(self, block: blocks.Paragraph) -> None:
        style = "Note" if block.style in ("note", "before") else "Normal"
        paragraph = self._add_text("", style)
        run = paragraph.add_run(block.text)
        run.bold = True if block.style in ("label", "lead") else None  # None leaves it to the style.
        paragraph.paragraph_format.keep_with_next = block.style in ("label", "before")

    def _add_table(self, table: blocks.Table) -> None:
        if table.caption:
            self._add_text(f"{table.number}\u2002{table.caption}", "Caption").paragraph_format.keep_with_next = True
        grid = self.file.add_table(0, len(table.columns), "Table Grid")
        grid.autofit = False
        _add_borders(grid)
        for column, share in zip(grid.columns, table.shares, strict=True):
            column.width = Cm(WIDTH_CM * share)
        style_names = ["Table Figure" if column.numeric else "Table Text" for column in table.columns]
        style_ids = [self.styles[name].style_id for name in style_names]
        for row in _header_rows(table):
            _add_row(grid, row, style_ids, repeats_on_each_page=True)
        for row in table.rows:
            _add_row(grid, row, style_ids)
        self._add_text("", "Table Text")

    def _add_image(self, data: bytes, width_cm: float) -> None:
        self._add_centred_paragraph().add_run().add_picture(io.BytesIO(data), Cm(width_cm))

    def _add_photo(self, uri: str, height_cm: float) -> None:
        # python-docx knows fewer kinds of JPEG than Pillow does.
        png = io.BytesIO()
        with Image.open(io.BytesIO(photo_bytes(uri))) as image:
            image.thumbnail((1200, 1200))
            image.convert("RGBA").save(png, "PNG")
            width_cm = min(9, height_cm * image.width / image.height)
        self._add_image(png.getvalue(), width_cm)

    def _add_ticks(self, ticks: blocks.Ticks) -> None:
        boxes = []
        for name, ticked in ticks.boxes:
            box = "☑" if ticked else "☐"
            boxes.append(f"{box}\u00a0{name}")
        self._add_text("\u2003".join(boxes))

    def _add_formula(self, formula: blocks.Formula) -> None:
        paragraph = self._add_centred_paragraph()
        for text, subscript in formula.runs:
            paragraph.add_run(text).font.subscript = subscript
        paragraph.add_run(f"\u2003({formula.number})" if formula.number else "")
        self._add_text(formula.meaning, "Note")


def render_word(document: blocks.Document) -> bytes:
    writer = _Writer(document)
    writer.set_up_pages()
    writer.set_properties()
    writer.add_cover()
    writer.add_summary()
    writer.add_contents()
    for block in document.body:
        writer.add_block(block)
    buffer = io.BytesIO()
    writer.file.save(buffer)
    return buffer.getvalue()
