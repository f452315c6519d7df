"""Finds a table's header, of one row or two, and what each column holds."""

import re
import unicodedata
from dataclasses import dataclass, field
from datetime import date
from functools import cache, lru_cache

import opencc
import yaml

from cfpweb import paths
from cfpweb.engine.numbers import MULTIPLES
from cfpweb.engine.units import is_unit
from cfpweb.tabular.grid import Cell, Grid, as_text

_MONTHS_ZH = ["一", "二", "三", "四", "五", "六", "七", "八", "九", "十", "十一", "十二"]
_MONTHS_EN = (
    "jan(uary)? feb(ruary)? mar(ch)? apr(il)? may june? july? aug(ust)? sep(t|tember)? "
    "oct(ober)? nov(ember)? dec(ember)?"
)
_BRACKETS = re.compile(r"[(\[【][^()\[\]【】]*[)\]】]?")
_PER_UNIT = re.compile(r"功能单位|functionalunit|perunit|单位产品|单耗")
_TOTALS = re.compile(r"统计期|总量|全年|年度|年总?(消耗|消费|用|耗|排放|产生|采购)|fortheperiod|annual|yearly")


@dataclass
class Column:
    index: int
    title: str
    field: str = ""  # Empty if it is not read.
    unit: str = ""
    hint: str = ""  # A unit that it mentions, but that a row's own may differ from.
    multiple: int = 1
    month: int = 0


@dataclass
class Header:
    row: int
    height: int  # 0 where there is none, and the columns are told by what they hold.
    columns: list[Column] = field(default_factory=list)

    def all(self, name: str) -> list[Column]:
        return [column for column in self.columns if column.field == name]

    @property
    def is_whole(self) -> bool:
        return bool(self.all("name") or self.all("product")) and bool(self.all("amount") or self.all("month"))

    @property
    def basis(self) -> str:
        """Whether the amounts are for one "unit" or are "totals", if the header says."""
        words = "".join(folded(column.title) for column in self.all("amount"))
        return "unit" if _PER_UNIT.search(words) else "totals" if _TOTALS.search(words) or self.all("month") else ""


@cache
def _simplifier() -> opencc.OpenCC:
    return opencc.OpenCC("t2s")


@lru_cache(maxsize=4096)
def folded(text: str) -> str:
    narrow = re.sub(r"[\s_\0]", "", unicodedata.normalize("NFKC", text)).casefold()
    return narrow if narrow.isascii() else _simplifier().convert(narrow)


@cache
def _patterns() -> dict[str, re.Pattern[str]]:
    return {
        key: re.compile(text)
        for key, text in yaml.safe_load((paths.FIXTURES / "headers.yaml").read_text("utf-8")).items()
    }


def _month(words: str) -> int:
    if match := re.fullmatch(
        r"(?:\d{4}年)?(\d{1,2}|[一-十]{1,2})月份?(?:.*量)?|\d{4}[-/.](\d{1,2})(?:[-/.]0?1)?", words
    ):
        number = match[1] or match[2]
        return _MONTHS_ZH.index(number) + 1 if number in _MONTHS_ZH else int(number) if number.isdecimal() else 0
    return next(
        (n for n, name in enumerate(_MONTHS_EN.split(), 1) if re.fullmatch(rf"{name}[-.]?(\d\d|\d{{4}})?", words)), 0
    )


def _field(words: str) -> str:
    patterns = _patterns()
    if words in ("物料/能源类别", "能源类别", "能源类型"):  # Not the kind of a row, though they end like one.
        return "weak_name"
    return next((key for key, pattern in patterns.items() if pattern.fullmatch(words)), "")


def column_for(index: int, title: str) -> Column:
    column, text = Column(index, " ".join(title.split())), unicodedata.normalize("NFKC", title)
    if len(title) > 100:
        return column
    words = folded(_BRACKETS.sub("", _BRACKETS.sub("", text))).strip(":*")
    pieces = [
        re.sub(r"^(单位|單位|unit|in )\s*:?", "", piece.strip(), flags=re.I).strip()
        for piece in re.split(r"[()\[\]【】/,\n]", text)
    ]
    pieces = list(filter(None, pieces))
    last = re.split(r"[\s_]+", pieces[0])[-1] if pieces else ""
    for bare in (
        words,
        words.partition("/")[0],
        words.partition(",")[0],
        words.removesuffix(folded(last)) if is_unit(last) else "",
    ):
        if bare and 1 <= (month := _month(bare)) <= 12:
            column.field, column.month = "month", month
        column.field = column.field or (_field(bare) if bare else "")
        if column.field:
            pieces += [last] if bare and bare == words.removesuffix(folded(last)) != words else []
            break
    for piece in pieces[bool(column.field) :]:
        if piece in MULTIPLES:
            column.multiple = MULTIPLES[piece]
        elif is_unit(piece) and not column.unit + column.hint:
            offers_a_choice = re.search(r"或|\bor\b", text)
            column.hint, column.unit = (piece, "") if offers_a_choice else ("", piece)
    return column


def _title(cell: Cell) -> str:
    return f"{cell:%Y-%m}" if isinstance(cell, date) else as_text(cell)


def _is_group(column: Column) -> bool:
    return bool(re.search("种类|kindof", folded(column.title)))


def _settled(header: Header) -> Header:
    """Gives the weaker words their meaning among the stronger ones."""
    for column in header.all("ignore"):
        column.field = ""
    for column in sorted(header.all("weak_name"), key=_is_group):
        if not header.all("name"):
            column.field = "name"
        elif folded(column.title) == "物料消耗" and not header.all("amount"):
            column.field = "amount"
        else:
            column.field = "group" if _is_group(column) else ""
    for column in header.all("product") if header.all("name") else ():
        column.field = ""
    for column in header.all("gas") if not header.all("name") else ():
        column.field = "name"
    for column in (
        header.all("amount") if header.all("month") else header.all("total") if not header.all("amount") else ()
    ):
        column.field = "total" if header.all("month") else "amount"
    return header


def _one_row(grid: Grid, row: int) -> Header:
    cells = grid.rows[row]
    titles = [(n, _title(cell)) for n, cell in enumerate(cells) if cell is not None]
    if [cell for cell in cells if isinstance(cell, float) or as_text(cell).isdecimal()] and not _counts_months(cells):
        return Header(row, 1)
    return _settled(
        Header(row, 1, [column_for(n, f"{title}月" if title.isdecimal() else title) for n, title in titles])
    )


def _counts_months(cells: list[Cell]) -> bool:
    return [as_text(cell) for cell in cells if as_text(cell).isdecimal()] == [str(n) for n in range(1, 13)]


def _two_rows(grid: Grid, row: int) -> Header | None:
    lower = grid.rows[row + 1] if row + 1 < len(grid.rows) else []
    months = _counts_months(lower)
    columns, above, understood = [], "", 0
    for n in range(max(len(grid.rows[row]), len(lower))):
        below = _title(grid.cell(row + 1, n))
        if below[:1].isdecimal() and not months and not _month(folded(below)):
            return None
        below += "月" * (months and below.isdecimal())
        above = _title(grid.spanning(row, n)) or (above if below else "")  # Text files lose their merged cells.
        top, bottom = column_for(n, above), column_for(n, below)
        if below and (is_unit(below.strip("()（）[]")) or below.strip("()（）") in MULTIPLES) and not bottom.field:
            column = column_for(n, f"{above}({below.strip('()（）[]')})")
        elif top.field == "month" and bottom.field in ("amount", ""):
            column = column_for(n, f"{above}({bottom.unit})")
        else:
            column = next(
                (c for c in (bottom, column_for(n, above + below)) if c.field and below), top if not below else bottom
            )
            column.unit, column.multiple = column.unit or top.unit, max(column.multiple, top.multiple)
            column.field = "" if top.field == "ignore" else column.field
        if below and top.field in ("name", "weak_name", "product") and not bottom.field:
            return None  # That is a row of data.
        understood += bool(below and column.field)
        column.title = " ".join(f"{above} {below}".split())
        columns += [column] if column.title else []
    return _settled(Header(row, 2, columns)) if understood else None


def header_at(grid: Grid, row: int) -> Header | None:
    single = _one_row(grid, row)
    if not any(column.field for column in single.columns) or (len(single.columns) < 2 and not grid.merged):
        return None
    below_is_whole = row + 1 < len(grid.rows) and _one_row(grid, row + 1).is_whole
    double = None if below_is_whole else _two_rows(grid, row)
    if double and double.is_whole:
        return double
    named = single.all("name") and sum(bool(column.field) for column in single.columns) > 1
    return single if single.is_whole or named else None
