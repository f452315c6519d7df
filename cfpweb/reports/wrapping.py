"""Fits text into a fixed room."""

import re
import unicodedata

from cfpweb.reports import fonts


def text_width(text: str) -> float:
    """In half ems."""
    return sum(2 if unicodedata.east_asian_width(char) in "WF" else 1.3 if char.isupper() else 1.08 for char in text)


def fit(text: str, width: int, lines: int = 1) -> str:
    """Wrap mixed Chinese and Latin text to a width in half ems, and cut what is left over."""
    rows = [""]
    for word in re.findall(r"[!-~]{1,18}[、，）]?|.[、，）]?", fonts.printable(" ".join(text.split()))):
        if text_width(rows[-1] + word) <= width:
            rows[-1] += word
        elif len(rows) < lines:
            rows.append(word.lstrip())
        else:
            rows[-1] = rows[-1][:-1] + "…"
            break
    return "\n".join(row.strip() for row in rows)
