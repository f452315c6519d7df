"""What a row's free name says of its gas. A wrong proposal is worse than none, so any doubt gives none."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache

import opencc

from cfpweb.engine.gases import AS_ELEMENT, GwpSet, fold, gwp_fixture, gwp_set

# What the vocabulary has in their places.
GAS = "§"
POLLUTANT = "¤"
LONGEST_NAME = 300  # A longer one is prose, and plainly names nothing.

_SETS = ("AR6", "AR4")
_FUELS = ("propane", "butane")
_R_NUMBER = re.compile(r"rc?\d.*")
# 295/80R22.5 and KF-R32-01 are models.
_CODE_BEFORE = re.compile(r"([a-z0-9]|(?<![a-z])(?!hfc)[a-z]{1,3}-)$")
_CODE_AFTER = re.compile(r"[a-z0-9]|[.-]\d")
_NUMBER_WITHOUT_R = re.compile(r"(冷媒|制冷剂|雪种) ?([1-5]\d\d[a-c])(?![a-z])")
_UNIT_BEFORE = re.compile(r"(?<![a-z])(t|kg|g)$")
_REPEATED_GAS = re.compile(rf"{GAS}([\s/,(-]*{GAS}\)?)+")


@dataclass(frozen=True)
class _Mentions:
    named: frozenset[str]
    units: frozenset[str]  # Gases that the amount is only stated in.
    rest: str  # The name, with a mark for each gas that is named.
    is_by_number: bool  # Only R numbers name it.


@cache
def _pattern(key: str) -> re.Pattern[str]:
    return re.compile(gwp_fixture("words")[key], re.VERBOSE | re.ASCII)


def _has_words(key: str, text: str) -> bool:
    return _pattern(key).search(text) is not None


@cache
def _simplifier() -> opencc.OpenCC:
    return opencc.OpenCC("t2s")


def _normalised(name: str) -> str:
    text = unicodedata.normalize("NFKC", name).lower()
    text = re.sub(rf"[\s\0{GAS}{POLLUTANT}]+", " ", text).strip()
    text = re.sub("[‐‒–—−]", "-", text).translate(str.maketrans("【】[]", "()()"))
    if text.isascii():
        return text
    return _NUMBER_WITHOUT_R.sub(r"\1r\2", _simplifier().convert(text))


@cache
def _spellings() -> dict[str, str]:
    """Of every set, so that a gas is seen where the rule's own set lacks it. N2O-N is read as N2O and more words."""
    spellings: dict[str, str] = {}
    for key in _SETS:
        for spelling, gas in gwp_set(key).names.items():
            if gas not in AS_ELEMENT:
                spellings.setdefault(spelling, gas)
    return spellings


@cache
def _spelling_prefixes() -> set[str]:
    prefixes = set()
    for spelling in _spellings():
        for length in range(1, len(spelling) + 1):
            prefixes.add(spelling[:length])
    return prefixes


def _is_part_of_a_compound(before: str, written: str, after: str) -> bool:
    if not written.endswith(("烷", "烯", "ane", "ene")):
        return False
    return _has_words("compound_before", before) or _pattern("compound_after").match(after) is not None


def _is_part_of_a_code(before: str, written: str, after: str) -> bool:
    if written[0].isascii() and _CODE_BEFORE.search(before) and not _UNIT_BEFORE.search(before):
        return True
    return written[-1].isascii() and _CODE_AFTER.match(after) is not None


def _stands_alone(before: str, written: str, after: str) -> bool:
    if _is_part_of_a_compound(before, written, after):
        return False
    if re.match(r"co[ -]2", written):  # As in "CO 2 kg".
        return False
    return not _is_part_of_a_code(before, written, after)


def _spelling_at(text: str, start: int) -> str:
    """The longest that begins here, as it is written."""
    longest = ""
    spelling = ""
    for end in range(start + 1, len(text) + 1):
        character = text[end - 1]
        if character in " -" and spelling:
            continue
        spelling += character
        if spelling not in _spelling_prefixes():
            break
        if spelling in _spellings() and _stands_alone(text[:start], text[start:end], text[end:]):
            longest = text[start:end]
    return longest


def _is_only_a_unit(text: str, start: int, end: int) -> bool:
    """Whether the gas written there is only what the amount is stated in."""
    return _has_words("stated_as", text[:start]) and not _pattern("as_element").match(text, end)


@lru_cache(maxsize=8192)
def _mentions(name: str) -> _Mentions:
    text = _pattern("lookalikes").sub(" ~", _normalised(name))
    named = []
    units = set()
    rest = ""
    position = 0
    while position < len(text):
        written = _spelling_at(text, position)
        if not written:
            rest += text[position]
            position += 1
            continue
        end = position + len(written)
        if _is_only_a_unit(text, position, end):
            units.add(_spellings()[fold(written)])
        else:
            named.append(fold(written))
            rest += GAS
        position = end
    return _Mentions(
        named=frozenset(_spellings()[spelling] for spelling in named),
        units=frozenset(units),
        rest=_REPEATED_GAS.sub(GAS, rest),
        is_by_number=all(_R_NUMBER.fullmatch(spelling) for spelling in named),
    )


def _r_number_is_a_refrigerant(rest: str) -> bool:
    """`rest` is the name around the number, which may as well be a model's."""
    if _has_words("equipment", rest):
        return False
    without_mass_units = re.sub(r"(?<![a-z])k?g\b", "", rest)
    has_letters = re.search(r"[^\W\d]", without_mass_units)
    return not has_letters or _has_words("refrigeration", rest) or _has_words("escape", rest)


def _is_doubtful(gas: str, mentions: _Mentions) -> bool:
    rest = mentions.rest
    if _has_words("not_its_mass", rest) or _has_words("other_gases", rest):
        return True
    if gas != "CO2" and _has_words("as_co2", rest):
        return True
    marked = _pattern("pollutants").sub(POLLUTANT, rest)
    if POLLUTANT in marked and not _has_words("source", marked):
        return True
    if mentions.is_by_number:
        return not _r_number_is_a_refrigerant(rest)
    return gas in _FUELS and not _has_words("refrigeration", rest)


@lru_cache(maxsize=8192)
def _plainly_named(name: str) -> str | None:
    mentions = _mentions(name)
    if not mentions.named or len(mentions.named | mentions.units) > 1:
        return None
    (gas,) = mentions.named
    if _is_doubtful(gas, mentions):
        return None
    if _has_words("as_nitrogen", mentions.rest):
        return f"{gas}-N"  # No set has CH4-N, so such a name gives none.
    if _has_words("as_carbon", mentions.rest):
        return f"{gas}-C"
    return gas


def gas_in_name(name: str, gwp: GwpSet) -> str | None:
    """The one gas whose mass a row of this name states, as the set calls it."""
    if len(name) > LONGEST_NAME:
        return None
    exact = gwp.find(name)
    if exact and exact not in _FUELS:
        return exact
    gas = _plainly_named(name)
    return gwp.find(gas) if gas else None


def mentions_a_gas(name: str) -> bool:
    """Even in passing, or one that has no GWP here."""
    mentions = _mentions(name[:LONGEST_NAME])
    return bool(mentions.named) or _has_words("other_gases", mentions.rest)


@lru_cache(maxsize=8192)
def is_plain_pollutant(name: str) -> bool:
    """Plainly no greenhouse gas, as NOx or 粉尘. 废气 may hold one."""
    if len(name) > LONGEST_NAME or mentions_a_gas(name):
        return False
    mentions = _mentions(name)
    if "CO2" in mentions.units or _has_words("families", mentions.rest):
        return False
    marked = _pattern("pollutants").sub(POLLUTANT, mentions.rest)
    return _has_words("about_a_pollutant", marked) and not _has_words("beside_a_pollutant", marked)
