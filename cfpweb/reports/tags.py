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
    """For the cover and the running header, whose room is fixed. The body has the whole text."""
    return fit(text, width)


@register.simple_tag
def dot(colour: str) -> SafeString:
    """SVG, since the site's security policy allows no style attribute."""
    return format_html(
        '<svg class="dot" viewBox="-1 -1 2 2" aria-hidden="true"><circle r="1" fill="{}"/></svg>', colour
    )


_BLANKS = re.compile("(?:<td(?: class=number)?>(?=<t|$)){2,}")


def _row(row: Row, table: Table, first: str, attributes: str = "") -> str:
    """In Python, since a template loop is too slow for thousands of rows."""
    start = f'<tr class="{row.style}"{attributes}>' if row.style else f"<tr{attributes}>"
    if row.style == "group":
        return f'{start}<td colspan="{len(table.columns)}">{first}'
    tags = ("<td class=number>" if column.numeric else "<td>" for column in table.columns)
    return start + "".join(map(str.__add__, tags, [first, *map(escape, row.cells[1:])]))


@register.simple_tag
def table_rows(table: Table, links: Links | None) -> SafeString:
    def first(row: Row) -> str:
        text = escape(row.cells[0])
        if row.link and links and row.link in links:
            text = f'<a href="{escape(links[row.link])}">{text}</a>'
        return f"{dot(row.colour)}{text}" if row.colour else text

    return mark_safe("".join(_row(row, table, first(row)) for row in table.rows))


@register.simple_tag
def paper_rows(table: Table, position: int) -> SafeString:
    """Each row says where it is from. An id would do, but WeasyPrint shares no style under one."""
    rows = []
    for n, row in enumerate(table.rows):
        mark = f'<span class="ink-{escape(row.colour[1:])}">●</span> ' if row.colour else ""
        rows.append(_row(row, table, mark + escape(row.cells[0]), f' data-at="{position} {n}"'))
    # Every cell costs layout time, so empty neighbours become one.
    return mark_safe(_BLANKS.sub(lambda run: f"<td colspan={run[0].count('<')}>", "".join(rows)))
