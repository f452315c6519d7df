"""What one of Excel's number formats says beyond the digits: a unit, a currency, a scale, or a date without its day."""

import operator
import re
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from openpyxl.styles.numbers import BUILTIN_FORMATS

# A file names these by number only. Those from 27 to 36 and from 50 are as a Chinese Excel shows them.
BUILT_IN = {
    **BUILTIN_FORMATS,
    44: r'_("$"* #,##0.00_);_("$"* \(#,##0.00\);_("$"* "-"??_);_(@_)',  # openpyxl's lacks the semicolons.
    **dict.fromkeys((27, 36, 50, 52, 57), 'yyyy"年"m"月"'),
    **dict.fromkeys((28, 29, 51, 53, 54, 58), 'm"月"d"日"'),
    **dict.fromkeys((30, 31), 'yyyy"年"m"月"d"日"'),
    **dict.fromkeys((32, 33, 34, 35, 55, 56), "h:mm:ss"),
}
# Excel's web pages and XML give these by name.
_NAMED = {
    **dict.fromkeys(("general number", "fixed", "standard", "scientific", "yes/no", "true/false", "on/off"), "General"),
    **dict.fromkeys(("general date", "long date", "medium date", "short date"), "yyyy-mm-dd"),
    **dict.fromkeys(("long time", "medium time", "short time"), "h:mm:ss"),
    "percent": "0%",
    "currency": "¤0",  # That of the computer which opens the file.
    "euro currency": "€0",
}
_MAX_LENGTH = 255  # Excel's own limit.
_TOKEN = re.compile(
    r"""  "(?P<quoted>[^"]*)"? | [\\!](?P<escaped>.) | (?P<padding>[_*].)
        | \[\$(?P<currency>[^\]-]*)[^\]]*\] | \[(?P<condition>[<>=]+\ *-?\d*\.?\d+)\] | \[(?P<elapsed>h+|m+|s+)\]
        | (?P<colour>\[[^\]]*\]) | (?P<general>General|G/通用格式|常规|@) | (?P<exponent>E[+-][0#]+)
        | (?P<fraction>[0#?]+/[\d#?]+) | (?P<seconds>s+\.0+|AM/PM|A/P) | (?P<digits>[0#?]+)
        | (?P<mark>[.,%;]) | (?P<letters>y+|m+|d+|h+|s+|a{3,}|e+) | (?P<bare>.)""",
    re.VERBOSE | re.IGNORECASE | re.DOTALL,
)
_LITERAL = {"quoted", "escaped", "currency", "bare", "letters"}
_NUMERAL = {"digits", "general", "fraction", "exponent"}
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_CURRENCY_SIGN = re.compile("[¥￥$€£₩₹₽¤]")
_CALENDAR_LETTERS = {"y": "year", "e": "year", "m": "month", "d": "day", "a": "day", "h": "time", "s": "time"}


class _Token(NamedTuple):
    kind: str
    text: str


_POINT = _Token("mark", ".")
_COMMA = _Token("mark", ",")
_PER_CENT = _Token("mark", "%")
_TEXT_PLACEHOLDER = _Token("general", "@")


class _Condition(NamedTuple):
    comparison: str
    bound: float

    def holds_for(self, value: float) -> bool:
        return _COMPARISONS[self.comparison](value, self.bound)


_POSITIVE = _Condition(">", 0.0)
_NEGATIVE = _Condition("<", 0.0)
_NOT_NEGATIVE = _Condition(">=", 0.0)


class _EmbeddedText(NamedTuple):
    """Text among the digits."""

    digits_after: int
    text: str


@dataclass(frozen=True)
class _Section:
    """The part of a format for some of the values, such as the negative ones."""

    condition: _Condition | None = None
    before: str = ""
    after: str = ""
    power: int = 0  # Of ten, by which the screen multiplies the value.
    has_digits: bool = True
    embedded: tuple[_EmbeddedText, ...] = ()  # From left to right.

    def shown(self, value: float) -> str | None:
        before = self.before
        after = self.after
        if not self.has_digits:
            return before if before.strip("-–—－/ ") else None
        if value < 0:  # The number brings its own sign.
            before, after = _without_negative_marks(before, after)
        before = before.strip()
        after = after.rstrip()
        if not (before or after or self.power or self.embedded):
            return None
        return before + self._digits(value) + after

    def _digits(self, value: float) -> str:
        if self.power:
            value = float(Decimal(repr(value)).scaleb(self.power))
        digits = f"{value + 0.0:.15g}"  # Adding zero turns -0 into 0.
        if self.embedded and digits.isdigit():
            digits = digits.zfill(self.embedded[0].digits_after + 1)
            for digits_after, text in self.embedded:
                digits = digits[:-digits_after] + text + digits[-digits_after:]
        return digits


def _without_negative_marks(before: str, after: str) -> tuple[str, str]:
    """The texts around a number, less a minus sign and an accountant's brackets."""
    before = re.sub("[-−]", "", before)
    after = after.removesuffix("-")
    if re.search("[(（]", before):
        before = re.sub("[(（]", "", before)
        after = re.sub("[)）]([^)）]*)$", r"\1", after)
    return before, after


@dataclass(frozen=True)
class NumberFormat:
    sections: tuple[_Section, ...] = ()  # None at all if the format adds nothing to any number.
    calendar: frozenset[str] = frozenset()  # Which of "year", "month", "day", "time" and "elapsed" it shows.

    @property
    def adds_text(self) -> bool:
        """A unit, a currency or a per cent sign, so that a bare number cannot be what it shows."""
        if not self.sections:
            return False
        first = self.sections[0]
        return bool(first.before or first.after)

    def shown_number(self, value: float) -> str | None:
        """All the digits with the format's text, or None where the plain number says as much."""
        if not self.sections:
            return None
        return self._section_for(value).shown(value)

    def shown_date(self, value: date) -> str | None:
        """None unless the format leaves out the day."""
        shown = self.calendar & {"year", "month", "day"}
        if shown == {"year", "month"}:
            return f"{value.year}-{value.month:02}"
        if shown == {"month"}:
            return f"{value.month}月"
        if shown == {"year"}:
            return f"{value.year}年"
        return None

    def _section_for(self, value: float) -> _Section:
        defaults = [_NOT_NEGATIVE] if len(self.sections) == 2 else [_POSITIVE, _NEGATIVE]
        for section, default in zip(self.sections[:-1], defaults, strict=False):
            condition = section.condition or default
            if condition.holds_for(value):
                return section
        last = self.sections[-1]
        if last.condition and not last.condition.holds_for(value):
            return _Section()
        return last


GENERAL = NumberFormat()


@lru_cache(maxsize=1024)
def number_format(code: str) -> NumberFormat:
    code = _NAMED.get(code.lower(), code)[:_MAX_LENGTH]
    parts = _tokens_by_section(code)
    if calendar := _calendar(parts[0]):
        return NumberFormat(calendar=calendar)
    if len(parts) > 1 and _TEXT_PLACEHOLDER in parts[-1]:  # That section is for text.
        parts.pop()
    sections = tuple(_section(tokens) for tokens in parts[:3])
    if all(section == _Section() for section in sections):
        return GENERAL
    return NumberFormat(sections)


def _tokens_by_section(code: str) -> list[list[_Token]]:
    sections: list[list[_Token]] = [[]]
    for match in _TOKEN.finditer(code):
        kind = str(match.lastgroup)
        if match.group() == ";":
            sections.append([])
        elif kind not in ("padding", "colour"):
            sections[-1].append(_Token(kind, match[kind]))
    return sections


def _calendar(tokens: list[_Token]) -> frozenset[str]:
    kinds = {token.kind for token in tokens}
    if "elapsed" in kinds:
        return frozenset({"elapsed"})
    if kinds & _NUMERAL:  # Then letters are a unit that lacks its quotes, as in 0 kWh.
        return frozenset()
    letters = "".join(token.text[0].lower() for token in tokens if token.kind in ("letters", "seconds"))
    letters = re.sub("hm|ms", "h", letters)  # Beside hours or seconds, an m is minutes.
    return frozenset(_CALENDAR_LETTERS[letter] for letter in letters)


def _section(tokens: list[_Token]) -> _Section:
    condition = _condition(tokens)
    numeral_positions = [n for n, token in enumerate(tokens) if token.kind in _NUMERAL]
    if not numeral_positions:
        return _Section(condition, before=_text(tokens).strip(), has_digits=False)
    start = numeral_positions[0]
    end = numeral_positions[-1] + 1
    before = _text(tokens[:start])
    after = _text(tokens[end:])
    if tokens[start].kind == "digits" and _digits_are_only_padding(tokens):  # As in "-"?? for zero.
        before = re.sub("[-–—]\\s*$", "", before)
    if sign := _currency_at_end(tokens, after):
        before += sign
        after = after.replace(sign, "").strip()
    power = 2 * tokens.count(_PER_CENT) - 3 * _scaling_commas(tokens[start:])
    embedded = _embedded_texts(tokens[start:end])
    if len(embedded) == 1 and embedded[0].text == ".":  # A point drawn among whole digits, the usual way to show 万.
        power -= embedded[0].digits_after
        embedded = ()
    return _Section(condition, before.replace("+", "").strip(), after.rstrip(), power, embedded=embedded)


def _digits_are_only_padding(tokens: list[_Token]) -> bool:
    digits = "".join(token.text for token in tokens if token.kind == "digits")
    return not digits.strip("?")


def _condition(tokens: list[_Token]) -> _Condition | None:
    for token in tokens:
        if token.kind != "condition":
            continue
        bound = token.text.lstrip("<>=")
        comparison = token.text.removesuffix(bound)
        if comparison in _COMPARISONS:
            return _Condition(comparison, float(bound))
    return None


def _text(tokens: list[_Token]) -> str:
    return "".join(token.text for token in tokens if token.kind in _LITERAL or token.text == "%")


def _currency_at_end(tokens: list[_Token], after: str) -> str:
    """Some countries write it after the number. It is given first, so that money always looks the same."""
    for token in tokens:
        if token.kind == "currency" and token.text and token.text in after:
            return token.text
    sign = after.strip(" \xa0)-")
    return sign if _CURRENCY_SIGN.fullmatch(sign) else ""


def _scaling_commas(tokens: list[_Token]) -> int:
    """A comma that no digit follows divides by a thousand. Any other only groups."""
    count = 0
    for position, token in enumerate(tokens):
        if token.kind not in _NUMERAL:
            continue
        end = position + 1
        while end < len(tokens) and tokens[end] == _COMMA:
            end += 1
        digits_follow = end < len(tokens) and tokens[end].kind == "digits"
        if not digits_follow:
            count += end - position - 1
    return count


def _embedded_texts(tokens: list[_Token]) -> tuple[_EmbeddedText, ...]:
    if _POINT in tokens:
        tokens = tokens[: tokens.index(_POINT)]
    digits_after = 0
    texts: dict[int, str] = {}
    for token in reversed(tokens):
        only_groups_digits = not token.text.strip(" \xa0,'")
        if token.kind == "digits":
            digits_after += len(token.text)
        elif token.kind in _LITERAL and digits_after > 0 and not only_groups_digits:
            texts[digits_after] = token.text + texts.get(digits_after, "")
    return tuple(_EmbeddedText(count, texts[count]) for count in sorted(texts, reverse=True))
