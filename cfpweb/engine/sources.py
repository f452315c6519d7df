"""What the shipped tables say of their sources, in both languages. A user's own words are left as they are."""

import re
from functools import cache

from cfpweb.engine.library import CITED, citation, table
from cfpweb.engine.text import Text


@cache
def _english() -> dict[str, str]:
    """By whole cell and whole citation, so that no part of a user's text is ever replaced."""
    phrases = {row["zh"]: row["en"] for row in table("english")}
    found: dict[str, str] = {}
    for row in (row for name in ("factors", "fuels", "steam", "parameters") for row in table(name)):
        found |= {row[key]: phrases.get(row[key], row[key]) for key in (*CITED, "licence")}
        found[citation(row)] = ", ".join(found[row[key]] for key in CITED if row[key])
    for row in table("factors"):
        found[row["note"]] = " ".join(phrases.get(each, each) for each in re.findall("[^。]+。?", row["note"]))
    return found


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
