"""One cell as a number, a unit or a date. What could be read two ways is refused."""

import re
from contextlib import suppress
from datetime import date
from functools import lru_cache

from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.numbers import MULTIPLES, narrowed, not_a_number, split_number
from cfpweb.engine.text import say
from cfpweb.tabular.basis import read_rate
from cfpweb.tabular.grid import Broken, Cell, Grid, as_text

DATE = r"(\d{4}) ?[年/.-] ?(\d{1,2}) ?[月/.-] ?(\d{1,2}) ?日?"
_DATE_AND_TIME = re.compile(rf"{DATE}(?:[ T][\d:]+)?")
_YEAR_OR_MONTH = re.compile(r"(\d{4}) ?(?:年度?|(?:[年/.-](\d{1,2})月?))?()")  # The empty group is the day.
_SURE_COMMA = re.compile(r"[+-]?(\d+,(\d{1,2}|\d{4,})|(0|\d{4,}),\d{3}|\d{1,3}(\.\d{3})+,\d+)(?![\d,.]).*")
_SURE_POINT = re.compile(r"[+-]?(\d+\.(\d{1,2}|\d{4,})|(0|\d{4,})\.\d{3}|\d{1,3}(,\d{3})+\.\d+)(?![\d,.]).*")
_FIGURE = re.compile(r"[+-]?[¥$€£]?[+-]?\.?\d[\d,.' ]*(?:[eE][+-]?\d+| ?[×xX*] ?10\S+)?[%-]?\s*(.*)", re.DOTALL)
_DECIMAL_OR_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([,.])\d{3}(?![\d,.]).*")


def is_blank(cell: Cell) -> bool:
    if isinstance(cell, str):
        return not cell[:1].isalnum() and not narrowed(cell).strip("-/\\—–―")
    return cell is None


def decimal_mark(grid: Grid, columns: set[int]) -> str:
    """A semicolon file may use a decimal comma. Its amounts show which it does; "" if they do not."""
    if grid.delimiter != ";":
        return "."
    texts = []
    for row in grid.rows:
        texts += [narrowed(as_text(cell)) for column, cell in enumerate(row) if column in columns]
    has_comma = any(_SURE_COMMA.fullmatch(text) for text in texts)
    has_point = any(_SURE_POINT.fullmatch(text) for text in texts)
    if has_comma == has_point:
        return ""
    return "," if has_comma else "."


def is_figure(cell: Cell) -> bool:
    """Whether it is meant as a number, even one that will be refused: 12, 12个, 85%, ¥3,200 or 1,5."""
    return isinstance(cell, float) or (isinstance(cell, str) and _is_figure(cell))


@lru_cache(maxsize=16384)
def _is_figure(text: str) -> bool:
    match = _FIGURE.fullmatch(_minus_first(narrowed(text)))
    if not match:
        return False
    suffix = match[1]
    return not suffix or suffix in MULTIPLES or read_rate(suffix) is not None


def read_quantity(cell: Cell, mark: str = ".") -> tuple[float, str]:
    amount, unit = read_signed(cell, mark)
    if amount < 0:
        raise negative(as_text(cell))
    return amount, unit


def negative(written: str) -> InvalidValueError:
    return InvalidValueError(say("It must not be negative, but is %(value)s.", value=written))


def _minus_first(text: str) -> str:
    """SAP puts the minus last, and accountants put the number in brackets."""
    return re.sub(r"^(?:([\d,.]+)-|\(([\d,.]+)\))$", r"-\1\2", text)


def _with_decimal_point(cell: str, mark: str) -> str:
    """Raises InvalidValueError where the file's decimal mark does not settle what 1.234 or 1,234 means."""
    text = narrowed(cell)
    if ambiguous := _DECIMAL_OR_THOUSANDS.fullmatch(text):
        separator = ambiguous[1]
        if not mark or (mark == "," and separator == "."):
            raise InvalidValueError(
                say("“%(value)s” could be a decimal or thousands. Write it without grouping.", value=cell)
            )
    if mark == "," and re.fullmatch(r"[+-]?(\d+|[\d ]+|\d{1,3}(\.\d{3})+)(,\d+)?(?![\d,.]).*", text):
        return re.sub(r"^[-+\d., ]+", lambda number: number[0].replace(".", "").replace(",", "."), text)
    return text


def read_signed(cell: Cell, mark: str = ".") -> tuple[float, str]:
    """The unit may be a rate, such as g/片."""
    if isinstance(cell, Broken):
        raise InvalidValueError(cell.cause)
    if isinstance(cell, float):
        return cell + 0.0, ""  # Adding zero turns -0.0 into 0.0.
    if not isinstance(cell, str):
        raise not_a_number(cell)
    amount, unit = split_number(_minus_first(_with_decimal_point(cell, mark)))
    if unit and not read_rate(unit):
        raise not_a_number(cell)
    return amount + 0.0, unit


@lru_cache(maxsize=16384)
def unit_after_name(name: str) -> tuple[str, str]:
    """钢管（t）, 钢管/t or 钢管, t."""
    match = re.fullmatch(r"(.+?)\s*(?:[(（\[【]([^()（）]+)[)）\]】]|[/／,，]\s*([^/／,，()（）]+))", name, re.DOTALL)
    if not match:
        return name, ""
    bare_name, in_brackets, after_separator = match.groups()
    unit = (in_brackets or after_separator).strip()
    if not read_rate(unit):
        return name, ""
    return bare_name, unit


def read_date(cell: Cell) -> date:
    """Year first, so never ambiguous. A bare year or month stands for its first day."""
    if isinstance(cell, date):
        return cell
    text = narrowed(as_text(cell))
    match = _DATE_AND_TIME.fullmatch(text) or _YEAR_OR_MONTH.fullmatch(text)
    if match:
        year, month, day = match.groups()
        if 1900 <= int(year) <= 2200:
            with suppress(ValueError):
                return date(int(year), int(month or 1), int(day or 1))
    raise InvalidValueError(say("“%(value)s” is not a date. Write it like 2025-12-31.", value=text))
