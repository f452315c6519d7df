"""Fits text into a fixed width."""

import re
import unicodedata

from cfpweb.reports import fonts

# What stays together on a line: a Latin word or any one character, with the Chinese punctuation after it.
_WORD = re.compile(r"[!-~]{1,18}[、，）]?|.[、，）]?")


def _character_width(char: str) -> float:
    if unicodedata.east_asian_width(char) in "WF":
        return 2
    if char.isupper():
        return 1.3
    return 1.08


def text_width(text: str) -> float:
    """In half ems."""
    return sum(_character_width(char) for char in text)


def fit(text: str, width: int, lines: int = 1) -> str:
    """Wrap mixed Chinese and Latin text to a width in half ems, and cut what is left over."""
    one_line = " ".join(text.split())
    rows = [""]
    for word in _WORD.findall(fonts.printable(one_line)):
        if text_width(rows[-1] + word) <= width:
            rows[-1] += word
        elif len(rows) < lines:
            rows.append(word.lstrip())
        else:
            rows[-1] = rows[-1][:-1] + "…"
            break
    return "\n".join(row.strip() for row in rows)
