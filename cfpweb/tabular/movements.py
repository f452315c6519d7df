"""Goods in and out: issues rather than receipts, with returns netted, and no stock taken for use."""

import re

from cfpweb.engine.text import say
from cfpweb.tabular.rows import Row, by_item
from cfpweb.tabular.totals import drop_rows
from cfpweb.tabular.words import first_matching_key, folded, says

_RETURNS = ("return", "refund", "reversal")
_RETURNED = re.compile(r"[(（\-\s]*(退料|退货|退库|退回|红冲|冲红|returns?|returned)[)）]?", re.IGNORECASE)
_USED = re.compile("消耗|耗用|使用|consum|used")


def _negate(row: Row) -> None:
    row.value = -row.value
    row.working = f"-{row.term}" if row.working else ""
    row.months = {month: -figure for month, figure in row.months.items()}


def _movement_in_words(text: str) -> str:
    if re.search("期初|年初|上年结|opening", text):
        return "opening"
    if says("stock", text):
        return "closing"
    if movement := first_matching_key("movements", text):
        return movement
    return "issue" if _USED.search(text) else ""


def _movement_in_note(note: str) -> str:
    """Only where the remark is no more than that."""
    if re.search(r"\d|[含未无扣不]|^no", note):
        return ""
    movement = _movement_in_words(note)
    longest = 16 if movement in _RETURNS else 4
    return movement if len(note) <= longest else ""


def _has_negative_money(row: Row) -> bool:
    column = row.block.header.first("money")
    if column is None:
        return False
    money = row.cells.value_or_none(row.index, column)
    return money is not None and money < 0


def _movement_of(row: Row) -> str:
    if row.is_dated and not row.block.header.all("movement") and _has_negative_money(row):
        return "reversal"
    for text in row.texts("movement"):
        if movement := _movement_in_words(folded(text)):
            return movement
    for note in row.texts("note"):
        if movement := _movement_in_note(folded(note)):
            return movement
    return ""


def _balancing_stocks(rows: list[Row], movements: dict[Row, str]) -> list[Row]:
    """The opening and the closing stock, if there is just one of each."""
    stocks = [row for row in rows if movements[row] in ("opening", "closing")]
    if len(stocks) == 2 and movements[stocks[0]] != movements[stocks[1]]:
        return stocks
    return []


def _net_item(rows: list[Row], movements: dict[Row, str], counted: str) -> list[Row]:
    """One item's rows. `counted` is the movement that is its amount."""
    returns = ("return", "reversal") if counted == "issue" else _RETURNS
    stocks = _balancing_stocks(rows, movements) if counted == "purchase" else []
    forward = {row for row in rows if movements[row] in (counted, "") or row.is_kept_by_user}
    if counted == "issue" and all(row.value <= 0 for row in forward):
        for row in forward:  # As an ERP signs what leaves the store.
            _negate(row)
    kept = []
    for row in rows:
        movement = movements[row]
        is_taken_off = movement in returns or (row in stocks and movement == "closing")
        if is_taken_off and row.value > 0:
            _negate(row)
        if is_taken_off or row in stocks or row in forward:
            row.is_dated = True
            if stocks:
                row.months = {}
            kept.append(row)
        elif movement in ("purchase", "refund"):
            row.skip(say("A purchase; what was issued is counted"))
        else:
            row.skip(say("Stock or a transfer, not use"))
    return kept


def _read_movements(rows: list[Row]) -> dict[Row, str]:
    """钢板(退料) beside 钢板 is a reversal, and takes that name."""
    names = {row.words for row in rows}
    movements = {}
    for row in rows:
        bare_name = _RETURNED.sub("", row.name)
        if bare_name != row.name and folded(bare_name) in names and not row.is_from_title:
            row.name = bare_name
            movements[row] = "reversal"
        elif row.is_total:
            movements[row] = ""
        else:
            movements[row] = _movement_of(row)
    return movements


def net_movements(rows: list[Row]) -> list[Row]:
    movements = _read_movements(rows)
    present = set(movements.values()) - {""}
    if not present:
        return rows
    is_journal = rows[0].block.header.all("movement") or any(row.is_dated for row in rows)
    if not is_journal and present.isdisjoint(_RETURNS):
        return rows
    if "issue" in present:
        counted = "issue"
    elif "purchase" in present:
        counted = "purchase"
    else:
        counted = ""
    kept = set()
    for item_rows in by_item(rows):
        kept.update(_net_item(item_rows, movements, counted))
    return [row for row in rows if row in kept]


def _is_stock(row: Row) -> bool:
    labels = row.labels or [row.name]
    return any(says("stock", folded(label)) for label in labels)


def drop_stock_rows(rows: list[Row]) -> list[Row]:
    stock = [row for row in rows if not row.block.header.all("movement") and _is_stock(row)]
    return drop_rows(rows, stock, say("Stock or a transfer, not use"))
