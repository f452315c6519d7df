"""The fonts that come with the install: Noto Sans SC, and DejaVu Sans for what it lacks, such as ₂ and ☑."""

from functools import cache
from pathlib import Path

import matplotlib
from matplotlib.ft2font import FT2Font

from cfpweb import paths

FILES = {
    "Noto Sans SC": paths.CHINESE_FONT,
    "DejaVu Sans": Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf"),
}


@cache
def _printable_characters() -> frozenset[str]:
    characters = set("\t\n\r")
    for file in FILES.values():
        characters.update(chr(code) for code in FT2Font(str(file)).get_charmap())
    return frozenset(characters)


def printable(text: str) -> str:
    """Spell out a character that neither font has, rather than print an empty box."""
    missing = set(text) - _printable_characters()
    if not missing:
        return text
    return text.translate({ord(char): f"[U+{ord(char):04X}]" for char in missing})
