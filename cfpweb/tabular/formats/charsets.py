"""Bytes as text, in the encodings that Chinese office programs write."""

import codecs
import re
from contextlib import suppress

import webencodings

from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.text import say

_OPENING_BYTES = 2**16
_SEPARATORS = "\t\n,;<"
_UNLIKELY = re.compile("[\ue000-\uf8ff\ufffd\u3041-\u30fa]")  # Private use, no character, or kana.
_DECLARATION = re.compile(r"""<(?:meta|\?xml)\s[^<>]*?(?:charset|encoding)\s*=\s*["']?([\w-]+)""", re.IGNORECASE)


def _wide_encoding(raw: bytes) -> str | None:
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # With no mark, it is UTF-16 if most separators take two bytes. Other text may be padded with NULs.
    start = raw[:_OPENING_BYTES]
    separators = sum(start.count(byte) for byte in _SEPARATORS.encode())
    for encoding in ("utf-16-le", "utf-16-be"):
        text = start.decode(encoding, "replace")
        wide_separators = sum(text.count(separator) for separator in _SEPARATORS)
        if 2 * wide_separators > separators:
            return encoding
    return None


def _is_big5(raw: bytes) -> bool:
    """Read as GB18030, Big5 gives no error, but gives characters of private use."""
    if any(word.encode("cp950") in raw for word in ("單位", "名稱")):
        return True
    return _count_unlikely_characters(raw, "gb18030") > _count_unlikely_characters(raw, "cp950") + 1


def _count_unlikely_characters(raw: bytes, encoding: str) -> int:
    return len(_UNLIKELY.findall(raw[:_OPENING_BYTES].decode(encoding, "replace")))


def _encodings_to_try(raw: bytes, declared: str) -> list[str]:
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
    if _is_big5(raw):
        return [*encodings, "cp950"]
    return [*encodings, "gb18030"]


def opening(raw: bytes) -> str:
    """The start of a file, decoded well enough to see its markup."""
    encoding = _wide_encoding(raw) or "utf-8"
    return raw[:_OPENING_BYTES].decode(encoding, "replace").lstrip("\ufeff")


def declared_charset(raw: bytes) -> str:
    declaration = _DECLARATION.search(opening(raw))
    return declaration[1] if declaration else ""


def decode(raw: bytes, declared: str = "") -> str:
    for encoding in _encodings_to_try(raw, declared):
        with suppress(UnicodeDecodeError):
            return raw.decode(encoding).lstrip("\ufeff")
    raise InvalidValueError(say("The file is not text in UTF-8, UTF-16 or GB18030. Save it as UTF-8."))
