"""Bytes as text, in the encodings that Chinese office programs write."""

import codecs
import re
from contextlib import suppress

import webencodings

from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.text import say

_OPENING_BYTES = 2**16
_DECLARATION = re.compile(r"""<(?:meta|\?xml)\s[^<>]*?(?:charset|encoding)\s*=\s*["']?([\w-]+)""", re.IGNORECASE)


def _wide_encoding(raw: bytes) -> str | None:
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if b"\0" in raw and len(raw) % 2 == 0:  # UTF-16 with no mark: its line ends tell the byte order.
        return "utf-16-le" if raw[0::2].count(b"\n") >= raw[1::2].count(b"\n") else "utf-16-be"
    return None


def _encodings(raw: bytes, declared: str) -> list[str]:
    if wide := _wide_encoding(raw):
        return [wide]
    if raw.startswith(codecs.BOM_UTF8):
        return ["utf-8"]
    # Declarations are often wrong, while other text is hardly ever valid UTF-8. So that comes first.
    encodings = ["utf-8"]
    known = webencodings.lookup(declared)
    if known and known.name in ("gbk", "gb18030"):  # Also declared as gb2312, by files with rarer characters.
        return [*encodings, "gb18030"]
    if known and not known.name.startswith(("utf-", "x-", "replacement")):
        encodings.append(known.codec_info.name)
    if any(word.encode("cp950") in raw for word in ("單位", "名稱")):
        return [*encodings, "cp950"]
    return [*encodings, "gb18030"]


def opening(raw: bytes) -> str:
    """The start of a file, decoded well enough to see its markup."""
    return raw[:_OPENING_BYTES].decode(_wide_encoding(raw) or "utf-8", "replace").lstrip("\ufeff")


def declared_charset(raw: bytes) -> str:
    found = _DECLARATION.search(opening(raw))
    return found[1] if found else ""


def decode(raw: bytes, declared: str = "") -> str:
    for encoding in _encodings(raw, declared):
        with suppress(UnicodeDecodeError):
            return raw.decode(encoding).lstrip("\ufeff")
    raise InvalidValueError(say("The file is not text in UTF-8, UTF-16 or GB18030. Save it as UTF-8."))
