"""Template tags for report tables, on page and on paper."""

from collections.abc import Mapping
from html import escape

from django import template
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


def _row(row: Row, table: Table, links: Links | None) -> str:
    cells = [escape(text) for text in row.cells]
    if row.link and links and row.link in links:
        cells[0] = f'<a href="{escape(links[row.link])}">{cells[0]}</a>'
    if row.colour:
        cells[0] = f'<span class="dot" style="background: {escape(row.colour)}"></span>{cells[0]}'
    if row.style == "group":
        return f'<tr class="group"><td colspan="{len(table.columns)}">{cells[0]}</td></tr>'
    tags = ('<td class="number">' if column.numeric else "<td>" for column in table.columns)
    return f'<tr class="{row.style}">{"".join(f"{tag}{text}</td>" for tag, text in zip(tags, cells, strict=True))}</tr>'


@register.simple_tag
def table_rows(table: Table, links: Links | None) -> SafeString:
    """In Python, since a template loop is too slow for thousands of rows."""
    return mark_safe("".join(_row(row, table, links) for row in table.rows))
