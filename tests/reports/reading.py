"""Reading a rendered report back."""

import io

from pypdf import PdfReader

from cfpweb.engine import calculate, parse_study
from cfpweb.reports.files import render_report


def render(data, form="pdf", language="zh"):
    study = parse_study(data)
    return render_report(study, calculate(study, draws=500), form, language)


def squeezed(text):
    return "".join(text.split())


def pdf_pages(raw):
    """Each page's text, without white space."""
    return [squeezed(page.extract_text()) for page in PdfReader(io.BytesIO(raw)).pages]
