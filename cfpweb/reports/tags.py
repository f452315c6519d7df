"""Template tags for report tables, on page and on paper."""

import re
from collections.abc import Mapping
from html import escape

from django import template
from django.utils.html import format_html
from django.utils.safestring import SafeString, mark_safe

from cfpweb.reports.blocks import Row, Table
from cfpweb.reports.wrapping import fit

register = template.Library()

Links = Mapping[tuple[str, str], str]


@register.filter
def css_percent(share: float) -> str:
    return f"{share:.2%}"


@register.filter
def shorten(text: str, width: int) -> str:
    """For the cover and the running header, whose width is fixed. The body has the whole text."""
    return fit(text, width)


@register.simple_tag
def dot(colour: str) -> SafeString:
    """SVG, since the site's security policy allows no style attribute."""
    return format_html(
        '<svg class="dot" viewBox="-1 -1 2 2" aria-hidden="true"><circle r="1" fill="{}"/></svg>', colour
    )


_EMPTY_CELLS = re.compile("(?:<td(?: class=number)?>(?=<t|$)){2,}")


def _row_html(row: Row, table: Table, first_cell_html: str, attributes: str = "") -> str:
    """In Python, since a template loop is too slow for thousands of rows."""
    html = f'<tr class="{row.style}"{attributes}>' if row.style else f"<tr{attributes}>"
    if row.style == "group":
        return f'{html}<td colspan="{len(table.columns)}">{first_cell_html}'
    cells = [first_cell_html, *map(escape, row.cells[1:])]
    for column, cell in zip(table.columns, cells, strict=False):
        tag = "<td class=number>" if column.numeric else "<td>"
        html += tag + cell
    return html


def _first_cell_on_page(row: Row, links: Links | None) -> str:
    html = escape(row.cells[0])
    if row.link and links and row.link in links:
        html = f'<a href="{escape(links[row.link])}">{html}</a>'
    if row.colour:
        html = f"{dot(row.colour)}{html}"
    return html


def _first_cell_on_paper(row: Row) -> str:
    html = escape(row.cells[0])
    if row.colour:
        html = f'<span class="ink-{escape(row.colour[1:])}">●</span> {html}'
    return html


def _one_wide_cell(empty_cells: re.Match[str]) -> str:
    return f"<td colspan={empty_cells.group().count('<')}>"


@register.simple_tag
def table_rows(table: Table, links: Links | None) -> SafeString:
    rows = [_row_html(row, table, _first_cell_on_page(row, links)) for row in table.rows]
    return mark_safe("".join(rows))


@register.simple_tag
def paper_rows(table: Table, position: int) -> SafeString:
    """Each row says where it is from. An id would do, but WeasyPrint shares no style under one."""
    rows = []
    for n, row in enumerate(table.rows):
        rows.append(_row_html(row, table, _first_cell_on_paper(row), f' data-at="{position} {n}"'))
    # Every cell costs layout time, so empty neighbours become one.
    return mark_safe(_EMPTY_CELLS.sub(_one_wide_cell, "".join(rows)))
