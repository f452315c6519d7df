"""From the bytes of a spreadsheet to grids. The content decides the format, not the name."""

import io
import re
import zipfile

from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.text import say
from cfpweb.tabular.formats.charsets import decode, opening
from cfpweb.tabular.formats.delimited import read_delimited
from cfpweb.tabular.formats.excel_xml import read_excel_xml
from cfpweb.tabular.formats.ods import read_flat_ods, read_ods
from cfpweb.tabular.formats.safe_xml import NO_SPREADSHEET, as_utf8
from cfpweb.tabular.formats.web_page import read_web_archive, read_web_page
from cfpweb.tabular.formats.xls import read_xls
from cfpweb.tabular.formats.xlsx import read_xlsx
from cfpweb.tabular.grid import MAX_MB, Grid, check_unpacked_size

_ROOT = re.compile(r"(?:\s|<\?.*?>|<!--.*?-->|<![^>]*>|%[\w.-]+;|\]\s*>)*+<(?:[\w.-]+:)?([A-Za-z_][\w.-]*)", re.DOTALL)
# A bare fragment may open with a line of text, but not with delimited cells that happen to hold markup.
_WEB_PAGE = re.compile(r'\s*+[^<,;\t"]*+(?=<).*?<(?:html|body|table|frameset)[\s>]', re.DOTALL | re.IGNORECASE)
_WEB_ARCHIVE = re.compile(r"(?:[\w-]+:.*\n(?:[ \t].*\n)*+)*?MIME-Version:", re.IGNORECASE)
_WEB_ROOTS = {"html", "head", "meta", "style", "body", "table"}


def read_grids(raw: bytes) -> list[Grid]:
    """Raises InvalidValueError for a file that cannot be opened, or is past a limit."""
    if len(raw) > MAX_MB * 2**20:
        raise InvalidValueError(say("The file is larger than %(size)s MB.", size=MAX_MB))
    try:
        if raw.startswith(b"PK\x03\x04"):
            return _read_archive(raw)
        if raw.startswith(b"\xd0\xcf\x11\xe0"):
            return read_xls(raw)
        return _read_text(raw)
    except InvalidValueError:
        raise
    except Exception as error:  # A damaged file can fail anywhere.
        cause = say("The file cannot be opened. It may be damaged or have a password; save it again as xlsx.")
        raise InvalidValueError(cause) from error


def _read_archive(raw: bytes) -> list[Grid]:
    archive = zipfile.ZipFile(io.BytesIO(raw))
    check_unpacked_size(sum(entry.file_size for entry in archive.infolist()))
    if "content.xml" in archive.namelist():
        return read_ods(archive)
    return read_xlsx(archive)


def _root_tag(text: str) -> str:
    """Empty if the text does not open with markup."""
    match = _ROOT.match(text)
    return match[1].lower() if match else ""


def _read_text(raw: bytes) -> list[Grid]:
    start = opening(raw)
    if _WEB_ARCHIVE.match(start):
        return read_web_archive(raw)
    root = _root_tag(start)
    if root == "workbook":
        return read_excel_xml(as_utf8(raw))
    if root == "document":
        return read_flat_ods(as_utf8(raw))
    if root in _WEB_ROOTS or _WEB_PAGE.match(start):
        return read_web_page(raw)
    if root:
        raise InvalidValueError(NO_SPREADSHEET)
    return read_delimited(decode(raw))
