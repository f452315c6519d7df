"""Numbers as people type and read them, and comparisons that float noise cannot tip."""

import math
import re
from collections.abc import Iterable
from decimal import ROUND_HALF_UP, Decimal

from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.text import say

MULTIPLES = {"千": 10**3, "万": 10**4, "萬": 10**4, "亿": 10**8, "億": 10**8, "仟": 10**3}

# Not NFKC, which would turn 10³ into 103.
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {ord("−"): ord("-")}
_FULL_WIDTH |= dict.fromkeys(map(ord, "\u00a0\u2009\u202f\u3000"), ord(" ")) | {ord("’"): ord("'")}
_WHOLE = r"[1-9]\d{0,2}(?P<gap>[, '])\d{3}(?:(?P=gap)\d{3})*(?!\d)|\d+"
_NUMBER = re.compile(
    rf"(?P<digits>[+-]?(?:(?:{_WHOLE})(?:\.\d*)?|\.\d+))"
    r"(?:[eE](?P<e>[+-]?\d{1,4})| ?[×xX*] ?10(?:\^(?P<caret>[+-]?\d{1,4})|(?P<raised>⁻?[⁰¹²³⁴-⁹]{1,4})))?",
    re.ASCII,
)
_LOWERED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")


def narrowed(typed: str) -> str:
    return typed.translate(_FULL_WIDTH).strip()


def not_a_number(typed: object) -> InvalidValueError:
    return InvalidValueError(say("“%(value)s” is not a number. Write it like 1250.5.", value=typed))


def split_number(typed: str) -> tuple[float, str]:
    """The number that a text begins with, times a 万 or 千 that ends it; and whatever else follows."""
    text = narrowed(typed)
    match = _NUMBER.match(text)
    if not match:
        raise not_a_number(typed)
    exponent = (match["e"] or match["caret"] or match["raised"] or "0").translate(_LOWERED)
    digits = re.sub("[, ']", "", match["digits"])
    number = Decimal(digits).scaleb(int(exponent))
    rest = text[match.end() :].strip()
    value = float(number * MULTIPLES.get(rest, 1))
    has_underflowed = value == 0 and number != 0
    if has_underflowed or not math.isfinite(value):
        raise InvalidValueError(say("This number is too large or too small."))
    if rest in MULTIPLES:
        return value, ""
    return value, rest


def parse_number(typed: str) -> float:
    value, rest = split_number(typed)
    if rest:
        raise not_a_number(typed)
    return value


def _decimal(value: float) -> Decimal:
    # Twelve digits drop the binary noise that would round 2.675 down.
    return Decimal(f"{value:.12g}")


def significant(value: float, digits: int = 4) -> str:
    """Round half up for display. Whole digits are kept, and nothing small prints as zero."""
    if value == 0:
        return "0"
    exact = _decimal(value)
    rounded = exact.quantize(Decimal(1).scaleb(exact.adjusted() - digits + 1), ROUND_HALF_UP)
    if not -6 <= rounded.adjusted() < 12:
        return f"{rounded:.{digits - 1}E}"
    places = max(0, digits - 1 - rounded.adjusted())
    return f"{exact.quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP):,f}"


def plain(value: float, digits: int = 15) -> str:
    """A number as it was entered: no padding zeros, and an exponent only at the extremes."""
    number = Decimal(f"{value + 0.0:.{digits}g}").normalize()
    return f"{number:,f}" if -6 <= number.adjusted() < 15 else f"{number:E}"


def percent(share: float | None) -> str:
    if share is None:
        return "—"
    if 0 < abs(share) < 0.001 or abs(share) > 1e9:
        return f"{significant(share * 100, 2)}%"
    return f"{_decimal(share * 100 + 0.0).quantize(Decimal('0.1'), ROUND_HALF_UP)}%"


def round_score(value: float) -> float:
    return float(_decimal(value).quantize(Decimal("0.1"), ROUND_HALF_UP))


def add_up(values: Iterable[float]) -> float:
    """Sum in any order to the same value; what is left of an exact cancellation is zero."""
    terms = list(values)
    total = math.fsum(terms)
    if abs(total) <= 1e-14 * sum(map(abs, terms)):
        return 0.0
    return total


def over(value: float, limit: float) -> bool:
    return value > limit and not math.isclose(value, limit, rel_tol=1e-11)


def at_least(value: float, limit: float) -> bool:
    return not over(limit, value)
