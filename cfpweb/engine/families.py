"""Families of products, what one kg of each can take, and the family that a product's name points to."""

import re
import unicodedata
from functools import cache
from typing import Any

import opencc
import yaml
from pydantic import BaseModel, ConfigDict

from cfpweb import paths
from cfpweb.engine.numbers import plain
from cfpweb.engine.text import Text, say

OTHER = "other"
OTHER_INTENSIVE = "other_intensive"

# A bolt can be of titanium and a cup of gold, but a milk tea is not of pearls.
_MADE_OF_ANYTHING = {
    "base_metals",
    "ceramics",
    "chemicals",
    "machines",
    "metal_goods",
    "plastic_goods",
    "steel",
    "textiles",
}

_HAN = "\u4e00-\u9fff"
_BRACKETS = re.compile(r"[(\[【〔][^()\[\]【】〔〕]*[)\]】〕]")
_CLAUSE_BREAK = re.compile(r"[,;:、|]|\s[-–/]\s|—")
_ENGLISH_TAIL = re.compile(r"\s(?:for|with|without|in|from|made)\s.*")
_MODEL_OR_SIZE = re.compile(
    r"(?<![a-z0-9.*×/+%#-])(?=[a-z.*×/+%#-]*\d)[a-z0-9.*×/+%#-]+"
    r"(?:毫升|毫米|厘米|公斤|千克|公升|英寸|千瓦|[升克吨斤寸吋米瓦匹度号型级段])?"
)
_PACKED_IN = re.compile(r"[,;][^,;]*\b(?:bottle|can|jar|carton|bag|pouch|drum)s?$|\s[杯瓶罐袋盒桶箱散]装$")
_CHINESE_QUALIFIER = re.compile(r".*(?:[装型色味级款版]|系列|连包)")
_LATIN_QUALIFIERS = {
    "grade",
    "type",
    "model",
    "class",
    "series",
    "pro",
    "max",
    "plus",
    "mini",
    "ultra",
    "cem",
    "iii",
    "gsm",
}

Tokens = tuple[str, ...]  # English words and single Chinese characters.


class Range(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    low: float = 0
    high: float
    source: str


class Family(BaseModel):
    """Every range is for one kg of product, and has no margin."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    key: str
    name: Text
    words: tuple[str, ...]
    footprint: Range  # kg CO2e, cradle to gate.
    energy: Range  # MJ that the plant itself uses.
    water: Range  # Litres withdrawn.
    materials: Range  # kg of raw and auxiliary materials.
    use: Range  # kWh over the product's life.
    wet: bool = False  # Water can be much of its mass.
    grows: bool = False  # Its mass can come from air, soil or water.
    farmed: bool = False  # It may be grown, from next to no materials.
    fabricated: bool = False  # Shaped and put together from solids, which keep their mass.
    intensive: bool = False

    def shortfall(self, amount: float, unit: str, least: float) -> Text:
        return say(
            "That is %(amount)s %(unit)s for each kg of product, while “%(family)s” take at least %(least)s.",
            amount=plain(amount, 3),
            unit=unit,
            family=self.name,
            least=plain(least, 3),
        )


@cache
def _table() -> dict[str, Any]:
    text = (paths.FIXTURES / "ranges" / "families.yaml").read_text("utf-8")
    table: dict[str, Any] = yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    return table


@cache
def families() -> dict[str, Family]:
    return {key: Family(key=key, **fields) for key, fields in _table()["families"].items()}


@cache
def reach_km() -> dict[str, float]:
    """The longest single route by each mode: `truck` is within China, and `road` across borders."""
    return {mode: float(reach["km"]) for mode, reach in _table()["reach_km"].items()}


def family_of(name: str) -> Family:
    """The family of the name's head noun.

    When unsure it is `other`, or `other_intensive` if the name mentions gold, a chip or the like.
    """
    folded = _fold(name)
    head = _head_noun(folded)
    family = _family_by_word()[head] if head else families()[OTHER]
    for mentioned in _intensive_families_in(_tokens(folded), beside=head):
        if mentioned is not family and _casts_doubt(mentioned, family, head):
            return families()[OTHER_INTENSIVE]
    return family


def _casts_doubt(mentioned: Family, family: Family, head: Tokens) -> bool:
    if family.key == OTHER:
        return True
    if mentioned.key == "semiconductors":  # Names what a tray or a machine is for, not what it is made of.
        return False
    if family.intensive:
        return mentioned.footprint.high > family.footprint.high
    return family.key in _MADE_OF_ANYTHING or len("".join(head)) == 1


@cache
def _simplifier() -> opencc.OpenCC:
    return opencc.OpenCC("t2s")


def _fold(name: str) -> str:
    return str(_simplifier().convert(unicodedata.normalize("NFKC", name).lower()))


def _singular(word: str) -> str:
    """A stem that the singular and the plural share; it need not be a word."""
    if len(word) < 4 or word.endswith("ss"):
        return word
    stem = word.removesuffix("s")
    if stem.endswith("ie"):
        return stem.removesuffix("ie") + "y"
    if stem.endswith(("oe", "xe", "che", "she", "sse")):
        return stem.removesuffix("e")
    return stem


def _tokens(folded: str) -> Tokens:
    return tuple(_singular(token) for token in re.findall(f"[a-z]+|[{_HAN}]", folded))


@cache
def _family_by_word() -> dict[Tokens, Family]:
    by_word = {}
    for family in families().values():
        for word in family.words:
            by_word[_tokens(word.lower())] = family
    return by_word


@cache
def _longest_word() -> int:
    return max(len(word) for word in _family_by_word())


def _word_at_end(tokens: Tokens) -> Tokens:
    for length in range(min(len(tokens), _longest_word()), 0, -1):
        if tokens[-length:] in _family_by_word():
            return tokens[-length:]
    return ()


def _intensive_families_in(tokens: Tokens, beside: Tokens) -> list[Family]:
    """Reads from the end, so that a longer word hides the one inside it: 珍珠棉 holds no pearls."""
    intensive_families = []
    end = len(tokens)
    while end > 0:
        word = _word_at_end(tokens[max(0, end - _longest_word()) : end])
        if not word:
            end -= 1
            continue
        family = _family_by_word()[word]
        if word != beside and family.intensive:
            intensive_families.append(family)
        end -= len(word)
    return intensive_families


def _is_chinese(text: str) -> bool:
    return re.search(f"[{_HAN}]", text) is not None


def _is_grade_or_unit(token: str) -> bool:
    if _is_chinese(token):
        return False
    return len(token) <= 2 or token in map(_singular, _LATIN_QUALIFIERS)


def _last_noun(phrase: str) -> Tokens:
    """The word that ends a phrase, but for grades and units such as “Pro”, “II” or “kg”."""
    tokens = list(_tokens(phrase))
    while tokens:
        word = _word_at_end(tuple(tokens[-_longest_word() :]))
        if word:
            return word
        last = tokens.pop()
        if not _is_grade_or_unit(last):
            break
    return ()


def _is_chinese_qualifier(phrase: str) -> bool:
    return not _last_noun(phrase) and _CHINESE_QUALIFIER.fullmatch(phrase) is not None


def _nouns(clause: str) -> list[Tokens]:
    """The noun of each phrase, empty where it is unknown. Only in Chinese does a space end a phrase."""
    if not _is_chinese(clause):
        return [_last_noun(_ENGLISH_TAIL.sub("", clause))]
    phrases = re.split(f"(?<=[{_HAN}])\\s+(?=[{_HAN}])", clause.strip())
    while len(phrases) > 1 and _is_chinese_qualifier(phrases[-1]):
        phrases.pop()
    return [_last_noun(phrase) for phrase in phrases]


def _head_noun(folded: str) -> Tokens:
    """The last noun of the first clause, provided that no other phrase names another family."""
    bare = _MODEL_OR_SIZE.sub(" ", _BRACKETS.sub(" ", folded))
    bare = _PACKED_IN.sub("", bare.strip())
    clauses = [_nouns(clause) for clause in _CLAUSE_BREAK.split(bare) if _tokens(clause)]
    if not clauses:
        return ()
    named_families = set()
    for nouns in clauses:
        named_families |= {_family_by_word()[noun].key for noun in nouns if noun}
    if len(named_families) > 1:
        return ()
    return clauses[0][-1]
