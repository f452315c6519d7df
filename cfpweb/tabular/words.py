"""Text folded for comparison, and the vocabularies that it is compared with."""

import re
import unicodedata
from functools import cache, lru_cache

import opencc
import yaml

from cfpweb import paths

BRACKETS = re.compile(r"[(\[【]([^()\[\]【】]*)[)\]】]?")


@cache
def _simplifier() -> opencc.OpenCC:
    return opencc.OpenCC("t2s")


@lru_cache(maxsize=16384)
def simplified(text: str) -> str:
    """Narrow and in Simplified Chinese, with its case and spaces, which units need."""
    narrow = unicodedata.normalize("NFKC", text).replace("\0", "")
    return narrow if narrow.isascii() else _simplifier().convert(narrow)


@lru_cache(maxsize=16384)
def folded(text: str) -> str:
    return re.sub(r"[\s_]", "", simplified(text)).casefold()


def without_brackets(text: str) -> str:
    return BRACKETS.sub("", BRACKETS.sub("", text))


@cache
def _vocabulary() -> dict[str, dict[str, str]]:
    groups = {}
    for name in ("headers.yaml", "rows.yaml"):
        groups.update(yaml.safe_load((paths.FIXTURES / name).read_text("utf-8")))
    return groups


@cache
def patterns(group: str) -> dict[str, re.Pattern[str]]:
    return {key: re.compile(text) for key, text in _vocabulary()[group].items()}


@lru_cache(maxsize=16384)
def first_matching_key(group: str, words: str) -> str:
    """The key of the group's first pattern that occurs in these folded words, or ""."""
    for key, pattern in patterns(group).items():
        if pattern.search(words[:200]):
            return key
    return ""


def says(what: str, words: str) -> bool:
    """Whether a row's folded name has the words of a total, of sold power, and so on."""
    return patterns("rows")[what].search(words[:200]) is not None
