"""Brings the Chinese catalogue in step with the source, and lists what is not yet translated."""

import io
import sys
from collections.abc import Iterator
from contextlib import redirect_stderr

from babel.messages.catalog import Catalog
from babel.messages.extract import DEFAULT_KEYWORDS, extract
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po, write_po
from django.utils.translation.template import templatize

from cfpweb import paths

CATALOGUE = paths.LOCALE / "zh_Hans" / "LC_MESSAGES" / "django.po"
KEYWORDS = DEFAULT_KEYWORDS | {"say": None, "gettext_lazy": None}


def source_messages() -> Iterator[str]:
    sources = [file.read_text("utf-8") for file in sorted(paths.PACKAGE.rglob("*.py"))]
    for file in sorted(paths.TEMPLATES.rglob("*.html")):
        # What templatize leaves between the calls is not valid Python, so each line is read apart.
        sources += [line.strip() for line in templatize(file.read_text("utf-8")).splitlines() if "(" in line]
    messages = []
    with redirect_stderr(io.StringIO()):  # Babel takes an f-string among say()'s values for a message.
        for source in sources:
            for _line, message, _comments, _context in extract("python", io.BytesIO(source.encode()), KEYWORDS):
                messages.append(str(message))
    return iter(messages)


def translations() -> dict[str, str]:
    with CATALOGUE.open("rb") as file:
        return {str(message.id): str(message.string) for message in read_po(file) if message.id}


def write(known: dict[str, str]) -> list[str]:
    catalogue = Catalog("zh_Hans", project="cfpweb", fuzzy=False)
    for message in sorted(set(source_messages())):
        entry = catalogue.add(message, known.get(message, ""))
        if "%(" not in message:  # A bare 5% is no placeholder.
            entry.flags.clear()
    with CATALOGUE.open("wb") as po, CATALOGUE.with_suffix(".mo").open("wb") as mo:
        po.write(b'msgid ""\nmsgstr ""\n"Language: zh_Hans\\n"\n"Content-Type: text/plain; charset=utf-8\\n"\n\n')
        write_po(po, catalogue, width=0, omit_header=True)
        write_mo(mo, catalogue)
    return [str(message.id) for message in catalogue if not message.string]


if __name__ == "__main__":
    untranslated = write(translations())
    if untranslated:
        print("\n".join(untranslated))
        sys.exit(1)
    print("Everything is translated.")
