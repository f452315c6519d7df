"""What the shipped tables say of their sources, in both languages. A user's own words are left as they are."""

import re
from functools import cache

from cfpweb.engine.library import CITED, citation, table
from cfpweb.engine.text import Text


@cache
def _english() -> dict[str, str]:
    """By whole cell and whole citation, so that no part of a user's text is ever replaced."""
    phrases = {row["zh"]: row["en"] for row in table("english")}
    english: dict[str, str] = {}
    for name in ("factors", "fuels", "steam", "parameters"):
        for row in table(name):
            for column in (*CITED, "licence"):
                cell = row[column]
                english[cell] = phrases.get(cell, cell)
            english[citation(row)] = ", ".join(english[row[column]] for column in CITED if row[column])
    for row in table("factors"):
        sentences = re.findall("[^。]+。?", row["note"])
        english[row["note"]] = " ".join(phrases.get(sentence, sentence) for sentence in sentences)
    return english


def source_text(text: str) -> Text:
    """For a citation or any of its parts, a licence, or a caution."""
    return Text(zh=text, en=_english().get(text, text))


def reference(text: str) -> Text:
    """A citation with its Chinese original, by which a reader can find the publication."""
    english = source_text(text).en
    is_translated = english not in (text, text.replace("，", ", "))
    return Text(zh=text, en=f"{english} [{text}]" if is_translated else english)


@cache
def regions() -> dict[str, Text]:
    return {row["key"]: Text(zh=row["zh"], en=row["en"]) for row in table("regions")}
