"""Goods in and out: issues rather than receipts, with returns netted, and no stock taken for use."""

import re

from cfpweb.engine.text import say
from cfpweb.tabular.rows import Row, by_item
from cfpweb.tabular.totals import drop_rows, is_kept_by_user
from cfpweb.tabular.words import first_matching_key, folded, says

_BACK = ("return", "refund", "reversal")
_RETURNED = re.compile(r"[(（\-\s]*(退料|退货|退库|退回|红冲|冲红|returns?|returned)[)）]?", re.IGNORECASE)
_USED = re.compile("消耗|耗用|使用|consum|used")


def _negate(row: Row) -> None:
    row.value = -row.value
    row.working = f"-{row.term}" if row.working else ""
    row.months = {month: -figure for month, figure in row.months.items()}


def _movement(row: Row) -> str:
    header = row.block.header
    money = header.first("money")
    if row.is_dated and money and not header.all("movement") and (row.cells.value_or_none(row.index, money) or 0) < 0:
        return "reversal"
    for column in header.all("movement"):
        if found := _in_words(folded(row.cells.text(row.index, column))):
            return found
    for column in header.all("note"):  # Only where the remark is no more than that.
        text = folded(row.cells.text(row.index, column))
        found = _in_words(text) if not re.search(r"\d|[含未无扣不]|^no", text) else ""
        if (found in _BACK and len(text) <= 16) or (found and len(text) <= 4):
            return found
    return ""


def _in_words(text: str) -> str:
    if re.search("期初|年初|上年结|opening", text):
        return "opening"
    if says("stock", text):
        return "closing"
    return first_matching_key("movements", text) or ("issue" if _USED.search(text) else "")


def _net(rows: list[Row], moves: dict[Row, str], counted: str) -> list[Row]:
    """One item's rows. `counted` is the movement that is its amount."""
    back = {"issue": ("return", "reversal"), "purchase": ("refund", "return", "reversal")}.get(counted, _BACK)
    forward = [row for row in rows if moves[row] in (counted, "") or is_kept_by_user(row)]
    stocks = [row for row in rows if moves[row] in ("opening", "closing")]
    if counted != "purchase" or len(stocks) != 2 or moves[stocks[0]] == moves[stocks[1]]:
        stocks = []
    if counted == "issue" and forward and all(row.value <= 0 for row in forward):
        for row in forward:  # As an ERP signs what leaves the store.
            _negate(row)
    kept = []
    for row in rows:
        is_back = moves[row] in back or (row in stocks and moves[row] == "closing")
        if is_back and row.value > 0:
            _negate(row)
        if is_back or row in stocks or moves[row] in (counted, "") or is_kept_by_user(row):
            row.is_dated = True
            if stocks:
                row.months = {}
            kept.append(row)
        elif moves[row] in ("purchase", "refund"):
            row.skip(say("A purchase; what was issued is counted"))
        else:
            row.skip(say("Stock or a transfer, not use"))
    return kept


def net_movements(rows: list[Row]) -> list[Row]:
    names = {row.words for row in rows}
    moves = {}
    for row in rows:
        bare = _RETURNED.sub("", row.name)
        if bare != row.name and folded(bare) in names and not row.is_from_title:
            row.name, moves[row] = bare, "reversal"
        else:
            moves[row] = "" if row.is_total else _movement(row)
    kinds = set(moves.values())
    is_journal = rows and (rows[0].block.header.all("movement") or any(row.is_dated for row in rows))
    if not kinds & set(_BACK) and not (is_journal and kinds - {""}):
        return rows
    counted = next((kind for kind in ("issue", "purchase") if kind in kinds), "")
    kept = {row for own in by_item(rows) for row in _net(own, moves, counted)}
    return [row for row in rows if row in kept]


def drop_stock_rows(rows: list[Row]) -> list[Row]:
    def is_stock(row: Row) -> bool:
        return any(says("stock", folded(label)) for label in row.cells.labels(row.index) or [row.name])

    stock = [row for row in rows if not row.block.header.all("movement") and is_stock(row)]
    return drop_rows(rows, stock, say("Stock or a transfer, not use"))
