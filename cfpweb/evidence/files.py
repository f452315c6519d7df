"""Which files are taken as evidence, and keeping them on disk."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from pathlib import Path

from cfpweb.datadir import write_whole
from cfpweb.engine.text import Text, say
from cfpweb.evidence.models import Evidence, evidence_folder, remove_file_if_unused

MAX_MB = 20
_ZIP = b"PK\x03\x04"
_OLE = b"\xd0\xcf\x11\xe0"
# How a file of each type may begin. Plants' systems often export text under the name .xls.
TYPES = {
    "pdf": (b"%PDF",), "ofd": (_ZIP,), "jpg": (b"\xff\xd8",), "jpeg": (b"\xff\xd8",), "png": (b"\x89PNG",),
    "xlsx": (_ZIP, _OLE), "docx": (_ZIP, _OLE), "doc": (_OLE,), "xls": (b"",), "csv": (b"",), "txt": (b"",),
    "ods": (_ZIP,), "tsv": (b"",), "xml": (b"",),
}  # fmt: skip


def _is_accepted(extension: str, data: bytes) -> bool:
    if extension in ("html", "htm"):  # A system's export of a ledger, and no other web page.
        return b"<table" in data.replace(b"\0", b"").lower()
    return data.startswith(TYPES.get(extension, ()))


@dataclass
class Attachment:
    name: str
    data: bytes

    @cached_property
    def digest(self) -> str:
        return sha256(self.data).hexdigest()

    @property
    def refusal(self) -> Text | None:
        if not 0 < len(self.data) <= MAX_MB * 2**20:
            return say("“%(name)s” is empty, or larger than %(size)s MB.", name=self.name, size=MAX_MB)
        if not _is_accepted(Path(self.name).suffix[1:].lower(), self.data):
            return say("“%(name)s” is not a file of an accepted type.", name=self.name)
        return None


@contextmanager
def stored_on_disk(attachments: Iterable[Attachment]) -> Iterator[None]:
    """Around a transaction, so that no lock waits for the disk. If either fails, the new files go again."""
    new_digests = []
    try:
        for attachment in attachments:
            file = evidence_folder() / attachment.digest
            if not file.exists():
                new_digests.append(attachment.digest)
            write_whole(file, attachment.data)  # Even if it is there, which mends a damaged one.
        yield
    except Exception:
        for digest in new_digests:
            remove_file_if_unused(digest)
        raise


def intact_content(evidence: Evidence) -> bytes | None:
    """None if its file is lost, or is not the one that was attached."""
    try:
        data = evidence.path.read_bytes()
    except OSError:
        return None
    if sha256(data).hexdigest() != evidence.sha256:
        return None
    return data
