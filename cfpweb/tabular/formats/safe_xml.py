"""Untrusted XML: streamed, with no DTD loaded and no entity resolved."""

import io
import re
from collections.abc import Iterator
from typing import IO, Any

from lxml import etree

from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.text import say
from cfpweb.tabular.formats.charsets import declared_charset, decode
from cfpweb.tabular.grid import check_size

Element = Any  # lxml has no type annotations.

NO_SPREADSHEET = say("This file is XML, but not a spreadsheet. Export the table as xlsx or CSV.")

_CHUNK_BYTES = 2**15
_ELEMENTS_BETWEEN_COUNTS = 100_000
_ELEMENTS_PER_ROW = 20


def as_utf8(raw: bytes) -> IO[bytes]:
    """libxml2 would refuse a wrong declaration of the encoding, and a blank line before it."""
    text = decode(raw, declared_charset(raw)).lstrip()
    return io.BytesIO(re.sub(r"\A<\?xml\s[^>]*>", "", text).encode())


def elements(source: IO[bytes], *tags: str) -> Iterator[Element]:
    """Each element with one of these tags, once it has ended. It is emptied when the next is asked for."""
    for n, element in enumerate(_ended_elements(source, tags)):
        # No spreadsheet has a DTD, and the entities left unresolved would be silent gaps in its cells.
        if n == 0 and element.getroottree().docinfo.doctype:
            raise InvalidValueError(NO_SPREADSHEET)
        yield element
        element.clear(keep_tail=True)
        earlier = element.getprevious()
        if earlier is not None and earlier.tag == element.tag:
            element.getparent().remove(earlier)


def _ended_elements(source: IO[bytes], tags: tuple[str, ...]) -> Iterator[Element]:
    """An element of four bytes takes over a hundred in memory, so only so many may wait there to be emptied."""
    parser = etree.XMLPullParser(
        tag=tags, resolve_entities=False, load_dtd=False, no_network=True, remove_comments=True, remove_pis=True
    )
    element = None
    in_memory = 0
    uncounted = 0
    while chunk := source.read(_CHUNK_BYTES):
        parser.feed(chunk)
        for _event, element in parser.read_events():
            yield element
        uncounted += chunk.count(b"<") - chunk.count(b"</")
        if uncounted > _ELEMENTS_BETWEEN_COUNTS:
            if element is None:  # Nothing has been emptied yet, and there is no element to reach the tree by.
                in_memory += uncounted
            else:
                in_memory = int(element.xpath("count(//*)"))
            uncounted = 0
            check_size(in_memory // _ELEMENTS_PER_ROW, 0)
    parser.close()
    for _event, element in parser.read_events():
        yield element


def local_name(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def attributes(element: Element | None) -> dict[str, str]:
    """By their names without a namespace, which hand-made exports often leave out."""
    if element is None:
        return {}
    return {name.rpartition("}")[2]: value for name, value in element.items()}


def is_on(flag: str | None) -> bool:
    return flag in ("1", "true")


def is_zero(size: str | None) -> bool:
    """Of a height or a width, with or without its unit."""
    return size is not None and re.fullmatch(r"0+(\.0*)?[a-z]*", size) is not None
