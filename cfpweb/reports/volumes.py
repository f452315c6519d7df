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
from cfpweb.reports.typesetting import PlacedHeading, Typesetter

CELLS = 3000  # In a volume.
_LETTERS_PER_CELL = 50  # So many cost about as much as a cell.


class Place(NamedTuple):
    block: int
    row: int


class _Volume(NamedTuple):
    pdf: bytes
    headings_by_page: list[list[PlacedHeading]]
    remaining_blocks: list[Block]


def _costs(blocks: list[Block]) -> Iterator[tuple[Place, float]]:
    """What each row of a table, and each other block, costs to lay out, in cells."""
    for block_number, block in enumerate(blocks):
        if isinstance(block, Table):
            for row_number, row in enumerate(block.rows):
                yield Place(block_number, row_number), len(row.cells) + row.text_length / _LETTERS_PER_CELL
        elif isinstance(block, Paragraph):
            yield Place(block_number, 0), 1 + len(block.text) / _LETTERS_PER_CELL
        else:
            yield Place(block_number, 0), 1


def volume_end(blocks: list[Block]) -> Place | None:
    """None if they fit in one."""
    total_cost = 0.0
    for place, cost in _costs(blocks):
        if total_cost > CELLS:
            return place
        total_cost += cost
    return None


def _split(blocks: list[Block], place: Place | None) -> tuple[list[Block], list[Block]]:
    """The blocks before the place, and those from it on."""
    if place is None:
        return blocks, []
    before = blocks[: place.block]
    block = blocks[place.block]
    after = blocks[place.block + 1 :]
    if isinstance(block, Table) and place.row:
        before.append(replace(block, rows=block.rows[: place.row]))
        block = replace(block, rows=block.rows[place.row :], caption="")
    return before, [block, *after]


def _places_on(page: Page) -> set[Place]:
    places = set()
    for box in page._page_box.descendants():
        if box.element is None:
            continue
        if mark := box.element.get("data-at"):
            block, row = mark.split()
            places.add(Place(int(block), int(row)))
    return places


def _last_clean_break(pages: list[Page]) -> int | None:
    """The last page, other than the first, that does not continue a row or a block from the page before."""
    for n in range(len(pages) - 1, 0, -1):
        places = _places_on(pages[n])
        if places and places.isdisjoint(_places_on(pages[n - 1])):
            return n
    return None


def _headings_on(page: Page, headings: list[Heading]) -> list[PlacedHeading]:
    placed = []
    for heading in headings:
        if heading.anchor in page.anchors:
            _left, top, *_corner = page.anchors[heading.anchor]
            placed.append(PlacedHeading(heading, int(top)))
    return placed


def _first_volume(typesetter: Typesetter, blocks: list[Block]) -> _Volume:
    end = volume_end(blocks)
    first_blocks, remaining_blocks = _split(blocks, end)
    layout = typesetter.volume(first_blocks)
    pages = layout.pages
    if end is not None:  # The last page is part empty, so the next volume starts with what is on it.
        cut = _last_clean_break(pages)
        if cut is not None:
            _kept_blocks, remaining_blocks = _split(blocks, min(_places_on(pages[cut])))
            pages = pages[:cut]
    headings = [block for block in first_blocks if isinstance(block, Heading)]
    headings_by_page = [_headings_on(page, headings) for page in pages]
    for page in pages:
        page.anchors = {}
        page.bookmarks = []
    return _Volume(layout.copy(pages).write_pdf(), headings_by_page, remaining_blocks)


def _lay_under_frame(frame_pdf: bytes, volume_pdfs: list[bytes]) -> bytes:
    volumes = [pikepdf.open(io.BytesIO(pdf)) for pdf in volume_pdfs]
    body_pages: list[pikepdf.Page] = []
    for volume in volumes:
        body_pages.extend(volume.pages)
    buffer = io.BytesIO()
    with pikepdf.open(io.BytesIO(frame_pdf)) as frame:
        empty_pages = frame.pages[-len(body_pages) :]
        for empty_page, body_page in zip(empty_pages, body_pages, strict=True):
            # The frame's pages share their resources, so each gets a copy to hold its own underlay.
            objects = {**empty_page.Resources.get("/XObject", {})}
            empty_page.Resources = pikepdf.Dictionary({**empty_page.Resources, "/XObject": objects})
            empty_page.add_underlay(body_page, None)
        frame.save(buffer, object_stream_mode=pikepdf.ObjectStreamMode.generate)
    return buffer.getvalue()


def render_in_volumes(typesetter: Typesetter) -> bytes:
    volume_pdfs = []
    headings_by_page = []
    blocks = typesetter.document.body
    while blocks:
        volume = _first_volume(typesetter, blocks)
        volume_pdfs.append(volume.pdf)
        headings_by_page.extend(volume.headings_by_page)
        blocks = volume.remaining_blocks
        gc.collect(0)
    frame_pdf = typesetter.report([], empty_pages=headings_by_page).write_pdf()
    return _lay_under_frame(frame_pdf, volume_pdfs)
