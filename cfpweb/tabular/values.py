"""One cell as a number, a unit or a date. What could be read two ways is refused."""

import re
from datetime import date
from functools import lru_cache

from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.numbers import MULTIPLES, narrowed, not_a_number, split_number
from cfpweb.engine.text import say
from cfpweb.tabular.basis import read_rate
from cfpweb.tabular.grid import Broken, Cell, Grid, as_text

DATE = r"(\d{4}) ?[年/.-] ?(\d{1,2}) ?[月/.-] ?(\d{1,2}) ?日?"
_SURE_COMMA = re.compile(r"[+-]?(\d+,(\d{1,2}|\d{4,})|(0|\d{4,}),\d{3}|\d{1,3}(\.\d{3})+,\d+)(?![\d,.]).*")
_SURE_POINT = re.compile(r"[+-]?(\d+\.(\d{1,2}|\d{4,})|(0|\d{4,})\.\d{3}|\d{1,3}(,\d{3})+\.\d+)(?![\d,.]).*")
_FIGURE = re.compile(r"[+-]?[¥$€£]?[+-]?\.?\d[\d,.' ]*(?:[eE][+-]?\d+| ?[×xX*] ?10\S+)?[%-]?\s*(.*)", re.DOTALL)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([,.])\d{3}(?![\d,.]).*")


def is_blank(cell: Cell) -> bool:
    if isinstance(cell, str):
        return not cell[:1].isalnum() and not narrowed(cell).strip("-/\\—–―")
    return cell is None


def decimal_mark(grid: Grid, columns: set[int]) -> str:
    """A semicolon file may use a decimal comma. Its amounts show which it does; "" if they do not."""
    if grid.delimiter != ";":
        return "."
    texts = [narrowed(as_text(cell)) for row in grid.rows for n, cell in enumerate(row) if n in columns]
    comma, point = (any(map(pattern.fullmatch, texts)) for pattern in (_SURE_COMMA, _SURE_POINT))
    return "" if comma == point else "," if comma else "."


def is_figure(cell: Cell) -> bool:
    """Whether it is meant as a number, even one that will be refused: 12, 12个, 85%, ¥3,200 or 1,5."""
    return isinstance(cell, float) or (isinstance(cell, str) and _is_figure(cell))


@lru_cache(maxsize=16384)
def _is_figure(text: str) -> bool:
    match = _FIGURE.fullmatch(_minus_first(narrowed(text)))
    return match is not None and (not match[1] or match[1] in MULTIPLES or read_rate(match[1]) is not None)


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


def read_signed(cell: Cell, mark: str = ".") -> tuple[float, str]:
    """The unit may be a rate, such as g/片."""
    if isinstance(cell, Broken):
        raise InvalidValueError(cell.cause)
    if isinstance(cell, float):
        amount, unit = cell, ""
    elif isinstance(cell, str):
        text = narrowed(cell)
        if (either := _EITHER.fullmatch(text)) and (not mark or (mark, either[1]) == (",", ".")):
            raise InvalidValueError(
                say("“%(value)s” could be a decimal or thousands. Write it without grouping.", value=cell)
            )
        if mark == "," and re.fullmatch(r"[+-]?(\d+|[\d ]+|\d{1,3}(\.\d{3})+)(,\d+)?(?![\d,.]).*", text):
            text = re.sub(r"^[-+\d., ]+", lambda number: number[0].replace(".", "").replace(",", "."), text)
        amount, unit = split_number(_minus_first(text))
        if unit and not read_rate(unit):
            raise not_a_number(cell)
    else:
        raise not_a_number(cell)
    return amount + 0.0, unit


@lru_cache(maxsize=16384)
def unit_after_name(name: str) -> tuple[str, str]:
    """钢管（t）, 钢管/t or 钢管, t."""
    match = re.fullmatch(r"(.+?)\s*(?:[(（\[【]([^()（）]+)[)）\]】]|[/／,，]\s*([^/／,，()（）]+))", name, re.DOTALL)
    unit = (match[2] or match[3]).strip() if match else ""
    return (match[1], unit) if match and read_rate(unit) else (name, "")


def read_date(cell: Cell) -> date:
    """Year first, so never ambiguous. A bare year or month stands for its first day."""
    if isinstance(cell, date):
        return cell
    text = narrowed(as_text(cell))
    match = re.fullmatch(rf"{DATE}(?:[ T][\d:]+)?", text) or re.fullmatch(
        r"(\d{4}) ?(?:年度?|(?:[年/.-](\d{1,2})月?))?()", text
    )
    try:
        if match and 1900 <= int(match[1]) <= 2200:
            return date(int(match[1]), int(match[2] or 1), int(match[3] or 1))
    except ValueError:
        pass
    raise InvalidValueError(say("“%(value)s” is not a date. Write it like 2025-12-31.", value=text))
