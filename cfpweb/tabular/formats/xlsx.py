"""The workbook of Excel 2007 and later.

Its XML is read directly. openpyxl streams neither hidden rows nor a formula together with its value, and is slower.
"""

import posixpath
import re
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple
from zipfile import ZipFile

from openpyxl.utils import column_index_from_string, range_boundaries

from cfpweb.tabular.formats.number_formats import BUILT_IN, number_format
from cfpweb.tabular.formats.safe_xml import Element, attributes, elements, is_on, is_zero, local_name
from cfpweb.tabular.formats.sheet import PLAIN, UNSAVED, Book, Run, Sheet, Style, Value, error_cell
from cfpweb.tabular.grid import Grid

_ESCAPES = {"_x005F_": "_", "_x0009_": "\t", "_x000A_": "\n", "_x000D_": ""}


class _Link(NamedTuple):
    kind: str
    path: str


def read_xlsx(archive: ZipFile) -> list[Grid]:
    return _Workbook(archive).grids()


class _Workbook:
    def __init__(self, archive: ZipFile) -> None:
        self.archive = archive
        self.parts = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        self.book = Book()
        self.tabs: list[dict[str, str]] = []
        self.zero_is_unsaved = False
        path = _path_of("officeDocument", self._links("")) or "xl/workbook.xml"
        self._read_settings(path)
        self.links = self._links(path)
        self.styles = self._styles(_path_of("styles", self.links) or "xl/styles.xml")
        strings_path = _path_of("sharedStrings", self.links) or "xl/sharedstrings.xml"
        self.strings = [_text(item) for item in self._elements(strings_path, "si")]

    def grids(self) -> list[Grid]:
        if not self.tabs or not self.links:
            raise ValueError("The archive holds no workbook.")
        grids = []
        paths_read = set()
        for tab in self.tabs:
            link = self.links.get(tab.get("id", ""))
            if link is None or link.kind != "worksheet":
                continue
            if link.path in paths_read:  # A part is read once, or a small file could name it a million times.
                continue
            if link.path not in self.parts:
                raise ValueError("A sheet is missing from the archive.")
            paths_read.add(link.path)
            hidden = tab.get("state", "visible") != "visible"
            grids.append(self._sheet(link.path).finish(tab["name"], hidden=hidden))
        return grids

    def _elements(self, path: str, *names: str) -> Iterator[Element]:
        if path not in self.parts:
            return
        tags = ["{*}" + name for name in names]
        with self.archive.open(self.parts[path]) as part:
            yield from elements(part, *tags)

    def _links(self, path: str) -> dict[str, _Link]:
        folder, name = posixpath.split(path)
        links = {}
        for link in self._elements(posixpath.join(folder, "_rels", f"{name}.rels"), "Relationship"):
            target = posixpath.normpath(posixpath.join(folder, link.get("Target", "")))
            links[link.get("Id")] = _Link(posixpath.basename(link.get("Type", "")), target.lstrip("/").lower())
        return links

    def _read_settings(self, path: str) -> None:
        for element in self._elements(path, "sheet", "workbookPr", "calcPr"):
            if local_name(element) == "sheet":
                self.tabs.append(attributes(element))
            if is_on(element.get("date1904")):
                self.book.from_1904 = True
            # Programs that write formulas without calculating them save 0, and ask for a calculation on opening.
            if is_on(element.get("fullCalcOnLoad")):
                self.zero_is_unsaved = True

    def _styles(self, path: str) -> dict[str, Style]:
        codes = {str(number): code for number, code in BUILT_IN.items()}
        styles = {}
        for root in self._elements(path, "styleSheet"):
            for custom_format in root.iterfind("{*}numFmts/{*}numFmt"):
                codes[custom_format.get("numFmtId")] = custom_format.get("formatCode", "")
            fonts = root.iterfind("{*}fonts//{*}font")
            struck_fonts = {str(n) for n, font in enumerate(fonts) if _is_struck(font)}
            for n, record in enumerate(root.iterfind("{*}cellXfs/{*}xf")):
                indent = int(float(attributes(record.find("{*}alignment")).get("indent", 0)))
                cell_format = number_format(codes.get(record.get("numFmtId"), "General"))
                styles[str(n)] = Style(cell_format, record.get("fontId", "0") in struck_fonts, indent)
        return styles

    def _sheet(self, path: str) -> Sheet:
        sheet = Sheet(self.book)
        row = -1
        for element in self._elements(path, "row", "col", "mergeCell"):
            name = local_name(element)
            if name == "row" and local_name(element.getparent()) == "sheetData":
                number = element.get("r")  # From 1. Without it, the row follows the one before.
                row = row + 1 if number is None else int(float(number)) - 1
                self._read_row(sheet, row, element)
            elif name == "col" and _is_hidden(element, size_attribute="width"):
                first = int(element.get("min"))
                last = int(element.get("max", first))
                sheet.hide_columns(first - 1, last - first + 1)
            elif name == "mergeCell":
                left, top, right, bottom = range_boundaries(element.get("ref", ""))
                if left and top and right and bottom:
                    sheet.merge(top - 1, left - 1, bottom - top + 1, right - left + 1)
        return sheet

    def _read_row(self, sheet: Sheet, row: int, element: Element) -> None:
        if _is_hidden(element, size_attribute="ht"):
            sheet.hide_rows(row)
        column = -1
        for cell in element:
            address = cell.get("r")
            if address:
                column = column_index_from_string(address.rstrip("0123456789")) - 1
            else:
                column += 1
            if len(cell):
                sheet.put(row, column, self._value(cell), self.styles.get(cell.get("s", "0"), PLAIN))

    def _value(self, cell: Element) -> Value:
        kind = cell.get("t", "n")
        saved = None
        is_formula = False
        for child in cell:
            name = local_name(child)
            if name == "is":
                return _text(child)
            if name == "v":
                saved = child.text
            elif name == "f":
                is_formula = True
        if kind == "n":
            return self._number(saved, is_formula)
        if not saved:
            return None
        if kind == "s":
            return self.strings[int(saved)]
        if kind == "e":
            return error_cell(saved)
        if kind == "b":
            return str(is_on(saved))
        if kind == "d" and re.match(r"\d{4}-", saved):
            return date.fromisoformat(saved[:10])
        return _unescaped(saved)

    def _number(self, saved: str | None, is_formula: bool) -> Value:
        if not saved:
            return UNSAVED if is_formula else None
        try:
            number = float(saved)
        except ValueError:  # Exports call any text a number. It then stays text.
            return saved
        if is_formula and number == 0 and self.zero_is_unsaved:
            return UNSAVED
        return number


def _path_of(kind: str, links: dict[str, _Link]) -> str | None:
    for link in links.values():
        if link.kind == kind:
            return link.path
    return None


def _is_hidden(row_or_column: Element, size_attribute: str) -> bool:
    return is_on(row_or_column.get("hidden")) or is_zero(row_or_column.get(size_attribute))


def _is_struck(font: Element) -> bool:
    strike = font.find("{*}strike")
    return strike is not None and is_on(strike.get("val", "1"))


def _unescaped(text: str | None) -> str:
    """Excel escapes a line's end, and the underscore of what only looks like such an escape."""
    if not text:
        return ""
    if "_x" not in text:
        return text
    return re.sub("|".join(_ESCAPES), lambda escape: _ESCAPES[escape[0]], text)


def _text(item: Element) -> str | list[Run]:
    if len(item) == 1 and local_name(item[0]) == "t":
        return _unescaped(item[0].text)
    runs = [Run(_unescaped(item.findtext("{*}t")))]
    for run in item.iterfind("{*}r"):
        text = _unescaped(run.findtext("{*}t"))
        font = run.find("{*}rPr")
        if font is None:
            runs.append(Run(text))
        else:
            raised = attributes(font.find("{*}vertAlign")).get("val") == "superscript"
            runs.append(Run(text, _is_struck(font), raised))
    return runs
