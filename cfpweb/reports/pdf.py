"""The report as PDF."""

import base64
import threading
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any

import segno
from django.template.loader import render_to_string
from weasyprint import CSS, HTML
from weasyprint import Document as Pages
from weasyprint.text.fonts import FontConfiguration
from weasyprint.urls import URLFetcher, URLFetcherResponse

from cfpweb import paths
from cfpweb.reports import drawing, fonts
from cfpweb.reports.blocks import Block, Document, Figure, Table

_ROWS = 150  # WeasyPrint's time grows faster than a table does.
_lock = threading.Lock()  # The cached fonts are not to be shared between threads.


class Fetcher(URLFetcher):
    """Gives the renderer its fonts and the document's own embedded pictures, and nothing else."""

    def __init__(self) -> None:
        super().__init__(allowed_protocols={"data"}, allow_redirects=False)

    def fetch(self, url: str, headers: Any = None) -> URLFetcherResponse:
        files = {f"font:{n}": file for n, file in enumerate(fonts.FILES.values())}
        return URLFetcherResponse(url, files[url].read_bytes()) if url in files else super().fetch(url, headers)


@cache
def _style() -> tuple[CSS, FontConfiguration]:
    faces = "".join(
        f'@font-face {{ font-family: "{name}"; src: url("font:{n}") }}' for n, name in enumerate(fonts.FILES)
    )
    text = faces + (paths.STATIC / "reports" / "report.css").read_text("utf-8")
    configuration = FontConfiguration()
    return CSS(string=text, font_config=configuration, url_fetcher=Fetcher()), configuration


def _pieces(blocks: list[Block]) -> Iterator[tuple[Block, str]]:
    """Each block with its picture's address, long tables cut into several."""
    for block in blocks:
        if isinstance(block, Table):
            yield replace(block, rows=block.rows[:_ROWS]), ""
            for start in range(_ROWS, len(block.rows), _ROWS):
                yield replace(block, rows=block.rows[start : start + _ROWS], caption=""), ""
        elif isinstance(block, Figure):
            svg = drawing.render(block.draw, "svg", outlines=False)
            yield block, "data:image/svg+xml;base64," + base64.b64encode(svg).decode()
        else:
            yield block, ""


def lay_out(document: Document) -> Pages:
    context: dict[str, Any] = {
        "document": document,
        "summary": _pieces(document.summary),
        "body": _pieces(document.body),
    }
    if document.public_url:
        context["qr"] = segno.make(document.public_url, error="m").svg_data_uri(border=0, omitsize=True)
    html = fonts.printable(render_to_string("reports/report.html", context))
    stylesheet, configuration = _style()
    return HTML(string=html, url_fetcher=Fetcher()).render(stylesheets=[stylesheet], font_config=configuration)


def render_pdf(document: Document) -> bytes:
    with _lock:
        return lay_out(document).write_pdf()
