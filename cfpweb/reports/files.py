"""Renders a report in any of its formats."""

from django.utils import translation

from cfpweb.engine import Result, Study
from cfpweb.language import DJANGO_CODES
from cfpweb.reports.formats import FORMATS


def render_report(
    study: Study,
    result: Result,
    form: str = "pdf",
    language: str = "zh",
    *,
    unissued: bool = False,
    public_url: str = "",
) -> bytes:
    """Open findings make a draft, and so does `unissued`. A public address is printed as a QR code."""
    # Imported late: each is slow to load, and only a PDF needs Pango.
    from cfpweb.reports.content import Content
    from cfpweb.reports.document import build

    with translation.override(DJANGO_CODES[language]):
        content = Content(study, result)
        if form == "pdf":
            from cfpweb.reports.pdf import render_pdf

            return render_pdf(build(content, unissued=unissued, public_url=public_url))
        if form == "docx":
            from cfpweb.reports.word import render_word

            return render_word(build(content, unissued=unissued))
        if form == "xlsx":
            from cfpweb.reports.workbook import render_workbook

            return render_workbook(content)
    raise ValueError(f"No report format {form!r}; there are {', '.join(FORMATS)}.")
