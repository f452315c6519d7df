"""From blocks to WeasyPrint's pages."""

import base64
from collections.abc import Iterator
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
from cfpweb.reports.blocks import Block, Document, Figure
from cfpweb.reports.content import COLOURS


class Fetcher(URLFetcher):
    """Gives the renderer its fonts and the document's own embedded pictures, and nothing else."""

    def __init__(self) -> None:
        super().__init__(allowed_protocols={"data"}, allow_redirects=False)

    def fetch(self, url: str, headers: Any = None) -> URLFetcherResponse:
        files = {f"font:{n}": file for n, file in enumerate(fonts.FILES.values())}
        return URLFetcherResponse(url, files[url].read_bytes()) if url in files else super().fetch(url, headers)


@cache
def _style() -> tuple[CSS, FontConfiguration]:
    rules = [f'@font-face {{ font-family: "{name}"; src: url("font:{n}") }}' for n, name in enumerate(fonts.FILES)]
    # Classes, since each style attribute gets a computed style of its own.
    rules += [f".ink-{colour[1:]} {{ color: {colour} }}" for colour in {*COLOURS.values(), drawing.ACCENT}]
    text = "".join(rules) + (paths.STATIC / "reports" / "report.css").read_text("utf-8")
    configuration = FontConfiguration()
    return CSS(string=text, font_config=configuration, url_fetcher=Fetcher()), configuration


class Typesetter:
    def __init__(self, document: Document) -> None:
        self.document = document
        self.pictures: dict[tuple[str, str], str] = {}  # The summary repeats a chart.

    def picture(self, figure: Figure) -> str:
        if (key := (figure.key, figure.caption)) not in self.pictures:
            svg = drawing.render(figure.draw, "svg", outlines=False)
            self.pictures[key] = "data:image/svg+xml;base64," + base64.b64encode(svg).decode()
        return self.pictures[key]

    def pieces(self, blocks: list[Block]) -> Iterator[tuple[Block, str]]:
        """Each block with its picture's address."""
        return ((block, self.picture(block) if isinstance(block, Figure) else "") for block in blocks)

    def pages(self, template: str, *more: CSS, **context: Any) -> Pages:
        html = fonts.printable(render_to_string(template, {"document": self.document, "paper": True, **context}))
        stylesheet, configuration = _style()
        source = HTML(string=html, url_fetcher=Fetcher())
        return source.render(stylesheets=[stylesheet, *more], font_config=configuration)

    def report(self, body: list[Block], **context: Any) -> Pages:
        """The cover, the summary and the contents, and then this body."""
        if url := self.document.public_url:
            context["qr"] = segno.make(url, error="m").svg_data_uri(border=0, omitsize=True)
        summary = self.pieces(self.document.summary)
        return self.pages("reports/report.html", summary=summary, body=self.pieces(body), **context)

    def volume(self, blocks: list[Block]) -> Pages:
        """Bare pages, without header or footer."""
        bare = CSS(string=(paths.STATIC / "reports" / "volume.css").read_text("utf-8"), url_fetcher=Fetcher())
        return self.pages("reports/volume.html", bare, pieces=self.pieces(blocks))
