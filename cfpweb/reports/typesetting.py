"""From blocks to WeasyPrint's pages."""

import base64
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

import segno
from django.template.loader import render_to_string
from weasyprint import CSS, HTML
from weasyprint import Document as Pages
from weasyprint.text.fonts import FontConfiguration
from weasyprint.urls import URLFetcher, URLFetcherResponse

from cfpweb import paths
from cfpweb.reports import drawing, fonts
from cfpweb.reports.blocks import Block, Document, Figure, Heading
from cfpweb.reports.content import COLOURS


class PlacedHeading(NamedTuple):
    heading: Heading
    top: int  # Pixels from the top of its page.


class Fetcher(URLFetcher):
    """Gives the renderer its fonts and the document's own embedded pictures, and nothing else."""

    def __init__(self) -> None:
        super().__init__(allowed_protocols={"data"}, allow_redirects=False)

    def fetch(self, url: str, headers: Any = None) -> URLFetcherResponse:
        files = {f"font:{n}": file for n, file in enumerate(fonts.FILES.values())}
        if url in files:
            return URLFetcherResponse(url, files[url].read_bytes())
        return super().fetch(url, headers)


@cache
def _stylesheet_and_fonts() -> tuple[CSS, FontConfiguration]:
    rules = [f'@font-face {{ font-family: "{name}"; src: url("font:{n}") }}' for n, name in enumerate(fonts.FILES)]
    # Classes, since each style attribute gets a computed style of its own.
    rules += [f".ink-{colour[1:]} {{ color: {colour} }}" for colour in {*COLOURS.values(), drawing.ACCENT}]
    text = "".join(rules) + (paths.STATIC / "reports" / "report.css").read_text("utf-8")
    configuration = FontConfiguration()
    return CSS(string=text, font_config=configuration, url_fetcher=Fetcher()), configuration


class Typesetter:
    def __init__(self, document: Document) -> None:
        self.document = document
        self._figure_uris: dict[tuple[str, str], str] = {}  # Kept, since the summary repeats a chart.

    def report(self, body: list[Block], empty_pages: Sequence[list[PlacedHeading]] = ()) -> Pages:
        """The cover, the summary and the contents, and then this body, or pages that hold only these headings."""
        context: dict[str, object] = {
            "summary": self._with_figure_uris(self.document.summary),
            "body": self._with_figure_uris(body),
            "leaves": empty_pages,
        }
        if url := self.document.public_url:
            context["qr"] = segno.make(url, error="m").svg_data_uri(border=0, omitsize=True)
        return self._lay_out("reports/report.html", context)

    def volume(self, blocks: list[Block]) -> Pages:
        """Bare pages, without header or footer."""
        bare = CSS(string=(paths.STATIC / "reports" / "volume.css").read_text("utf-8"), url_fetcher=Fetcher())
        return self._lay_out("reports/volume.html", {"pieces": self._with_figure_uris(blocks)}, [bare])

    def _figure_uri(self, figure: Figure) -> str:
        key = (figure.key, figure.caption)
        if key not in self._figure_uris:
            svg = drawing.render(figure.draw, "svg", outlines=False)
            self._figure_uris[key] = "data:image/svg+xml;base64," + base64.b64encode(svg).decode()
        return self._figure_uris[key]

    def _with_figure_uris(self, blocks: list[Block]) -> Iterator[tuple[Block, str]]:
        for block in blocks:
            uri = self._figure_uri(block) if isinstance(block, Figure) else ""
            yield block, uri

    def _lay_out(self, template: str, context: dict[str, object], more_stylesheets: Sequence[CSS] = ()) -> Pages:
        html = fonts.printable(render_to_string(template, {"document": self.document, "paper": True, **context}))
        stylesheet, configuration = _stylesheet_and_fonts()
        source = HTML(string=html, url_fetcher=Fetcher())
        return source.render(stylesheets=[stylesheet, *more_stylesheets], font_config=configuration)
