"""The file that rows are imported from, as evidence and the rows' sources name it."""

import re
from hashlib import sha256
from pathlib import PurePath
from typing import NamedTuple

from cfpweb.sheets.models import Upload

_LONGEST_NAME = 255


class SourceFile(NamedTuple):
    name: str
    sha256: str


def _extensions(data: bytes) -> tuple[str, ...]:
    """Those under which this content opens, the usual one first. Plants' systems export anything as .xls."""
    if data.startswith(b"PK\x03\x04"):
        if b"content.xml" in data:
            return ("ods",)
        return ("xlsx", "xlsm", "xltx", "et")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return ("xls", "et")
    start = data[:2000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").lower()
    if start.startswith((b"<?xml", b"<workbook", b"<office:document")) and b"<html" not in start:
        return ("xml", "xls", "fods")
    if re.search(rb"^mime-version:", start, re.MULTILINE):
        return ("mht", "mhtml", "xls")
    if start.startswith(b"<"):
        return ("html", "htm", "xls")
    if b"\t" in start:
        return ("txt", "tsv", "csv", "xls")
    return ("csv", "txt", "tsv", "xls")


def source_file(upload: Upload) -> SourceFile:
    """The content decides how a file is read, so its name may lack the extension that opens it."""
    data = bytes(upload.data)
    name = upload.name
    extensions = _extensions(data)
    if PurePath(name).suffix[1:].lower() not in extensions:
        name = f"{name}.{extensions[0]}"
    return SourceFile(name[-_LONGEST_NAME:], sha256(data).hexdigest())
