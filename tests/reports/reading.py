"""Reading a rendered report back."""

from pypdfium2 import PdfDocument

from cfpweb.engine import calculate, parse_study
from cfpweb.reports.files import render_report


def render(data, form="pdf", language="zh"):
    study = parse_study(data)
    return render_report(study, calculate(study, draws=500), form, language)


def squeezed(text):
    return "".join(text.split())


def page_texts(raw):
    with PdfDocument(raw) as pdf:
        texts = [page.get_textpage().get_text_range() for page in pdf]
    return [text.replace("\ufffe", "-") for text in texts]  # PDFium's mark for a hyphen that ends a line.


def pdf_pages(raw):
    """Each page's text, without white space."""
    return [squeezed(text) for text in page_texts(raw)]
