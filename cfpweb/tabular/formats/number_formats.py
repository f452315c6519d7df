"""What one of Excel's number formats says beyond the digits: a unit, a currency, a scale, or a date without its day."""

import operator
import re
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import lru_cache
from itertools import groupby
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


class _Token(NamedTuple):
    kind: str
    text: str


@dataclass(frozen=True)
class _Section:
    """The part of a format for some of the values, such as the negative ones."""

    condition: tuple[str, float] | None = None
    before: str = ""
    after: str = ""
    power: int = 0  # Of ten, by which the screen multiplies the value.
    has_digits: bool = True
    between: tuple[tuple[int, str], ...] = ()  # Text among the digits, by how many of them follow it.

    def shown(self, value: float) -> str | None:
        before, after = self.before, self.after
        if not self.has_digits:
            return before if before.strip("-–—－/ ") else None
        if value < 0:  # The number brings its own sign.
            before, after = re.sub("[-−]", "", before), after.removesuffix("-")
            if re.search("[(（]", before):
                before, after = re.sub("[(（]", "", before), re.sub("[)）]([^)）]*)$", r"\1", after)
        before, after = before.strip(), after.rstrip()
        if not (before or after or self.power or self.between):
            return None
        return before + self._digits(value) + after

    def _digits(self, value: float) -> str:
        if self.power:
            value = float(Decimal(repr(value)).scaleb(self.power))
        digits = f"{value + 0.0:.15g}"
        if self.between and digits.isdigit():
            digits = digits.zfill(self.between[0][0] + 1)
            for following, text in self.between:
                digits = digits[:-following] + text + digits[-following:]
        return digits


@dataclass(frozen=True)
class NumberFormat:
    sections: tuple[_Section, ...] = ()  # None at all if the format adds nothing to any number.
    calendar: frozenset[str] = frozenset()  # Which of "year", "month", "day", "time" and "elapsed" it shows.

    @property
    def adds_text(self) -> bool:
        """A unit, a currency or a per cent sign, so that a bare number cannot be what it shows."""
        return bool(self.sections and (self.sections[0].before or self.sections[0].after))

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
        usual = [(">=", 0.0)] if len(self.sections) == 2 else [(">", 0.0), ("<", 0.0)]
        for section, default in zip(self.sections[:-1], usual, strict=False):
            comparison, bound = section.condition or default
            if _COMPARISONS[comparison](value, bound):
                return section
        last = self.sections[-1]
        if last.condition and not _COMPARISONS[last.condition[0]](value, last.condition[1]):
            return _Section()
        return last


GENERAL = NumberFormat()


@lru_cache(maxsize=1024)
def number_format(code: str) -> NumberFormat:
    code = _NAMED.get(code.lower(), code)[:_MAX_LENGTH]
    parts: list[list[_Token]] = [[]]
    for found in _TOKEN.finditer(code):
        kind = str(found.lastgroup)
        if found[0] == ";":
            parts.append([])
        elif kind not in ("padding", "colour"):
            parts[-1].append(_Token(kind, found[kind]))
    if calendar := _calendar(parts[0]):
        return NumberFormat(calendar=calendar)
    if len(parts) > 1 and _Token("general", "@") in parts[-1]:  # That section is for text.
        parts.pop()
    sections = tuple(map(_section, parts[:3]))
    if all(section == _Section() for section in sections):
        return GENERAL
    return NumberFormat(sections)


def _calendar(tokens: list[_Token]) -> frozenset[str]:
    kinds = {token.kind for token in tokens}
    if "elapsed" in kinds:
        return frozenset({"elapsed"})
    if kinds & _NUMERAL:  # Then letters are a unit that lacks its quotes, as in 0 kWh.
        return frozenset()
    letters = "".join(token.text[0].lower() for token in tokens if token.kind in ("letters", "seconds"))
    letters = re.sub("hm|ms", "h", letters)  # Beside hours or seconds, an m is minutes.
    meanings = {"y": "year", "e": "year", "m": "month", "d": "day", "a": "day", "h": "time", "s": "time"}
    return frozenset(meanings[letter] for letter in letters)


def _section(tokens: list[_Token]) -> _Section:
    condition = _condition(tokens)
    numerals = [n for n, token in enumerate(tokens) if token.kind in _NUMERAL]
    if not numerals:
        return _Section(condition, before=_text(tokens).strip(), has_digits=False)
    before, after = _text(tokens[: numerals[0]]), _text(tokens[numerals[-1] + 1 :])
    if not any(token.kind == "digits" and token.text.strip("?") for token in tokens):
        before = re.sub("[-–—]\\s*$", "", before) if tokens[numerals[0]].kind == "digits" else before  # "-"?? for zero.
    if sign := _currency_at_end(tokens, after):
        before, after = before + sign, after.replace(sign, "").strip()
    between = _between(tokens[numerals[0] : numerals[-1] + 1])
    power = 2 * tokens.count(_Token("mark", "%")) - 3 * _scaling_commas(tokens[numerals[0] :])
    if len(between) == 1 and between[0][1] == ".":  # A point drawn among whole digits, the usual way to show 万.
        power, between = power - between[0][0], ()
    return _Section(condition, before.replace("+", "").strip(), after.rstrip(), power, between=between)


def _condition(tokens: list[_Token]) -> tuple[str, float] | None:
    for token in tokens:
        bound = token.text.lstrip("<>=")
        if token.kind == "condition" and (comparison := token.text.removesuffix(bound)) in _COMPARISONS:
            return comparison, float(bound)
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
    runs = [list(run) for _, run in groupby(tokens, lambda token: token == _Token("mark", ","))]
    for n in range(1, len(runs), 2):
        is_last = n + 1 == len(runs)
        if runs[n - 1][-1].kind in _NUMERAL and (is_last or runs[n + 1][0].kind != "digits"):
            count += len(runs[n])
    return count


def _between(tokens: list[_Token]) -> tuple[tuple[int, str], ...]:
    if _Token("mark", ".") in tokens:
        tokens = tokens[: tokens.index(_Token("mark", "."))]
    following = 0
    texts: dict[int, str] = {}
    for token in reversed(tokens):
        if token.kind == "digits":
            following += len(token.text)
        elif token.kind in _LITERAL and following and token.text.strip(" \xa0,'"):  # Those only group.
            texts[following] = token.text + texts.get(following, "")
    return tuple(sorted(texts.items(), reverse=True))
