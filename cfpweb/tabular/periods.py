"""Days, months, quarters and years, as ledgers write them in a cell or inside a title."""

import re
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from cfpweb.tabular.grid import Cell, as_text
from cfpweb.tabular.words import folded, simplified

_NUMERALS = ["一", "二", "三", "四", "五", "六", "七", "八", "九", "十", "十一", "十二"]
_ENGLISH_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_MONTH_NAME = (
    r"(?<![a-z])(?P<name>jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    r"|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)(?![a-z])"
)
_YEAR = r"(?<![\d.])(?P<year>(?:19|20)\d\d)(?!\d)"
_YEAR_BEFORE = r"(?:(?<!\d)(?P<year>(?:19|20)\d\d|1[01]\d(?=年)|[23]\d(?=年)) ?(?:年度?|[-/.])? ?)?"
_MONTH_NUMBER = r"\d{1,2}|十[一二]?|[一二三四五六七八九]"
_FORMS = [
    re.compile(form)
    for form in (
        rf"{_YEAR} ?[年/.-] ?(?P<month>\d\d?) ?[月/.-] ?(?P<day>\d\d?)(?!\d) ?日?(?:[ t][\d:]+)?",
        r"(?<!\d)(?P<year>1[01]\d)[/.](?P<month>\d\d)(?:[/.](?P<day>\d\d))?(?!\d)",
        rf"{_YEAR_BEFORE}(?P<month>\d\d?) ?月? ?[-~—至到] ?(?P<last>\d\d?) ?月份?",
        rf"{_YEAR_BEFORE}(?<!\d)(?P<month>{_MONTH_NUMBER}) ?月份?(?:(?P<day>\d\d?)[日号])?",
        rf"{_YEAR_BEFORE}第?(?P<quarter>[1-4一二三四]) ?季度?",
        rf"{_YEAR_BEFORE}(?<![a-z])q(?P<quarter>[1-4])(?!\d)(?:[ /-]?(?P<after>20\d\d))?",
        rf"{_YEAR_BEFORE}(?P<half>[上下]半年|(?<![a-z])h[12](?![a-z\d]))",
        rf"{_YEAR}[-/.](?P<month>\d\d?)(?![\d.])",
        rf"(?<![\d/.-])(?P<month>\d\d?)[-/.]{_YEAR}",
        rf"(?:(?P<day>\d\d?)[ -])?{_MONTH_NAME}\.?(?: \d\d?,)?(?:[ '/-]?(?P<year>20\d\d|\d\d)(?!\d))?",
        rf"(?:fy ?)?{_YEAR}(?![a-z.]| ?[件个台片只套吨袋箱瓶]) ?(?:年度?)?",
        r"(?<!\d)(?:民国)?(?P<year>1[01]\d|[23]\d)年度?",
    )
]
_DIGITS_ONLY = re.compile(r"(?P<year>20\d\d)(?P<month>\d\d)(?P<day>\d\d)?")
_YEAR_LAST = re.compile(r"(\d\d?)[/.-](\d\d?)[/.-](20\d\d)(?:[ t][\d:]+)?")
_MONTH_AND_DAY = re.compile(r"(0?[1-9]|1[0-2])[/-]([0-3]?\d)")
_RANGE = re.compile(r" ?(?:[~—–至到]+|-|to) ?")


class When(NamedTuple):
    """What is not stated is 0. A quarter is its first month, with a length of 3."""

    year: int = 0
    month: int = 0
    day: int = 0
    length: int = 1  # In months.

    @property
    def is_year(self) -> bool:
        return self.length == 12

    @property
    def ordinal(self) -> int:
        return self.year * 12 + self.month


def _number(text: str | None) -> int:
    if not text:
        return 0
    if text in _NUMERALS:
        return _NUMERALS.index(text) + 1
    return int(text)


def _full_year(year: int) -> int:
    if 0 < year < 100:
        return year + 2000
    if 100 <= year < 200:
        return year + 1911  # Taiwan counts from 1912.
    return year


def _matched_period(match: re.Match[str]) -> When | None:
    parts = match.groupdict()
    year = _full_year(_number(parts.get("year") or parts.get("after")))
    if quarter := _number(parts.get("quarter")):
        return When(year, 3 * quarter - 2, length=3)
    if half := parts.get("half"):
        first_month = 1 if half in ("上半年", "h1") else 7
        return When(year, first_month, length=6)
    if parts.get("name"):
        month = _ENGLISH_MONTHS.index(parts["name"][:3]) + 1
    elif parts.get("month"):
        month = _number(parts["month"])
    else:
        return When(year, length=12)
    last_month = _number(parts.get("last")) or month
    day = _number(parts.get("day"))
    if not 1 <= month <= last_month <= 12 or day > 31:
        return None
    length = last_month - month + 1
    if length == 12:
        return When(year, length=12)
    return When(year, month, day, length)


@lru_cache(maxsize=4096)
def when_in(title: str) -> tuple[When | None, str]:
    """The period that a title names, and the rest of the title."""
    text = simplified(title).casefold()
    for form in _FORMS:
        match = form.search(text)
        if not match:
            continue
        if when := _matched_period(match):
            return when, f"{text[: match.start()]} {text[match.end() :]}".strip()
    return None, text


def _billing_period(first: When, last: When) -> When:
    """A billing period belongs to the month in which most of it lies."""
    if not (first.year and first.month and last.month):
        return first
    start = date(first.year, first.month, 1) + timedelta((first.day or 1) - 1)
    end = date(last.year or first.year, last.month, 1) + timedelta((last.day or 28) - 1)
    middle = start + (end - start) / 2
    months = round((end - start).days / 30.4)
    if months >= 12:
        return When(middle.year, length=12)
    if months <= 1:
        return When(middle.year, middle.month)
    return When(start.year, start.month, length=months)


def day_comes_first(cells: list[Cell]) -> bool | None:
    """Whether dates such as 01/02/2025 begin with the day, if one of them shows it."""
    for cell in cells:
        match = _YEAR_LAST.fullmatch(as_text(cell))
        if not match:
            continue
        if int(match[1]) > 12:
            return True
        if int(match[2]) > 12:
            return False
    return None


def _period_of_number(number: int, title: str) -> When | None:
    """A bare number is a month or a quarter only under a title that says so."""
    words = folded(title)
    if 1 <= number <= 4 and re.search("季|quarter", words):
        return When(0, 3 * number - 2, length=3)
    if 1 <= number <= 12 and re.search("月|期间|month|period", words):
        return When(0, number)
    if 100 <= number < 130 and "年" in words:
        return When(_full_year(number), length=12)
    if 36526 <= number < 55000 and re.search("日期|时间|月|date|month", words):
        day = date(1899, 12, 30) + timedelta(number)  # A spreadsheet's day number that has lost its format.
        return When(day.year, day.month, day.day)
    return None


def _date_with_year_last(match: re.Match[str], day_first: bool | None) -> When:
    """The month stays unknown unless the column shows which number it is."""
    if day_first:
        day, month, year = map(int, match.groups())
    else:
        month, day, year = map(int, match.groups())
    if day_first is None or month > 12:
        month = 0
    return When(year, month, day)


def _period_in_words(text: str) -> When | None:
    """One period or a range of two, with nothing else beside it."""
    when, rest = when_in(text)
    if when is None:
        return None
    if range_mark := _RANGE.match(rest):
        last, remainder = when_in(rest[range_mark.end() :])
        if last and not remainder:
            return _billing_period(when, last)
        return when
    other_words = re.sub(r"\(.*\)|份|度|账单|月", "", rest).strip()
    return None if other_words else when


@lru_cache(maxsize=4096)
def when_of(cell: Cell, title: str = "", day_first: bool | None = None) -> When | None:
    """The period that a whole cell is."""
    if isinstance(cell, date):
        return When(cell.year, cell.month, cell.day)
    text = simplified(as_text(cell)).casefold().strip()
    if not text or len(text) > 60:
        return None
    if text.isdecimal():
        when = _period_of_number(int(text), title)
        if when:
            return when
    if match := _DIGITS_ONLY.fullmatch(text):
        return _matched_period(match)
    if match := _YEAR_LAST.fullmatch(text):
        return _date_with_year_last(match, day_first)
    match = _MONTH_AND_DAY.fullmatch(text)
    if match and re.search("日期|date", title.lower()):
        return When(0, int(match[1]), int(match[2]))
    return _period_in_words(text)
