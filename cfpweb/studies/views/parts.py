"""The page for a form about one part of a table."""

from typing import Any

from django.forms import BaseForm
from django.http import HttpResponse

from cfpweb.accounts.models import Request
from cfpweb.language import local
from cfpweb.studies.models import Line, UnitProcess
from cfpweb.web.http import form_page


def part_page(request: Request, form: BaseForm, title: str, part: Line | UnitProcess, **context: Any) -> HttpResponse:
    """It names the part's table, and leads back to it."""
    sheet = part.process.sheet if isinstance(part, Line) else part.sheet
    back = part.get_absolute_url() if part.pk else sheet.get_absolute_url()
    lead = f"{sheet.key} {local(sheet.table.title)}"
    if isinstance(part, Line) and part.name != title:
        lead += f" · {part}"
    return form_page(request, form, title, study=part.study, sheet=sheet, lead=lead, back=back, **context)
