"""A long report, laid out some pages at a time: WeasyPrint holds a whole layout in memory, at 25 kB a cell.

The volumes' pages are then laid under the empty pages of a frame, which has the front matter, the running
header, the page numbers and the bookmarks.
"""

import gc
import io
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import pikepdf
from weasyprint import Page

from cfpweb.reports.blocks import Block, Heading, Paragraph, Table
from cfpweb.reports.typesetting import Typesetter

CELLS = 3000  # In a volume.
_LETTERS = 50  # Cost about as much as a cell.


class Place(NamedTuple):
    block: int
    row: int


def _weights(blocks: list[Block]) -> Iterator[tuple[Place, float]]:
    for n, block in enumerate(blocks):
        if isinstance(block, Table):
            for m, row in enumerate(block.rows):
                yield Place(n, m), len(row.cells) + sum(map(len, row.cells)) / _LETTERS
        else:
            yield Place(n, 0), 1 + (len(block.text) / _LETTERS if isinstance(block, Paragraph) else 0)


def volume_end(blocks: list[Block]) -> Place | None:
    """None if they fit in one."""
    load = 0.0
    for place, weight in _weights(blocks):
        if load > CELLS:
            return place
        load += weight
    return None


def _split(blocks: list[Block], place: Place) -> tuple[list[Block], list[Block]]:
    before, (block, *after) = blocks[: place.block], blocks[place.block :]
    if isinstance(block, Table) and place.row:
        before.append(replace(block, rows=block.rows[: place.row]))
        block = replace(block, rows=block.rows[place.row :], caption="")
    return before, [block, *after]


def _places(page: Page) -> set[Place]:
    marks = {box.element.get("data-at") for box in page._page_box.descendants() if box.element is not None}
    return {Place(*map(int, mark.split())) for mark in marks if mark}


def _volume(setter: Typesetter, blocks: list[Block]) -> tuple[bytes, list[list[tuple[Heading, int]]], list[Block]]:
    """Its PDF, each page's headings with their height, and the blocks that are left."""
    end = volume_end(blocks)
    head = _split(blocks, end)[0] if end else blocks
    laid = setter.volume(head)
    pages = laid.pages
    if end:  # The last page is part empty, so the next volume starts with what is on it.
        for n in range(len(pages) - 1, 0, -1):
            if (places := _places(pages[n])) and not places & _places(pages[n - 1]):
                pages, end = pages[:n], min(places)
                break
    headings = [block for block in head if isinstance(block, Heading)]
    found = [[(h, int(page.anchors[h.anchor][1])) for h in headings if h.anchor in page.anchors] for page in pages]
    for page in pages:
        page.anchors, page.bookmarks = {}, []
    return laid.copy(pages).write_pdf(), found, _split(blocks, end)[1] if end else []


def render_in_volumes(setter: Typesetter) -> bytes:
    files, leaves, rest = [], [], setter.document.body
    while rest:
        file, headings, rest = _volume(setter, rest)
        files.append(file)
        leaves += headings
        gc.collect(0)
    volumes = [pikepdf.open(io.BytesIO(file)) for file in files]
    with pikepdf.open(io.BytesIO(setter.report([], leaves=leaves).write_pdf())) as frame:
        for leaf, page in zip(frame.pages[-len(leaves) :], (p for each in volumes for p in each.pages), strict=True):
            leaf.Resources = pikepdf.Dictionary({**leaf.Resources, "/XObject": {**leaf.Resources.get("/XObject", {})}})
            leaf.add_underlay(page, None)
        frame.save(buffer := io.BytesIO(), object_stream_mode=pikepdf.ObjectStreamMode.generate)
    return buffer.getvalue()
