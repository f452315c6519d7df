"""Remembers the roles, units and kinds given for an enterprise's layout, so that next year's file needs no question.

A corrected cell, a skipped row, a year, a basis and an output belong to one file, and are never replayed.
"""

import re
from collections import defaultdict
from collections.abc import Mapping
from hashlib import sha256

from cfpweb.sheets.answers import RECALLED
from cfpweb.sheets.flows import KIND
from cfpweb.sheets.models import Layout
from cfpweb.studies.models import Study
from cfpweb.tabular.asking import SKIP
from cfpweb.tabular.blocks import Block
from cfpweb.tabular.gaps import BY_ROW
from cfpweb.tabular.reading import Reading
from cfpweb.tabular.words import folded

MOST_NAMES = 2000
_ROLE = re.compile(r"\d+")
_AMOUNT = re.compile(r"(\d+\.)?(amount|returns|running|divisor|multiplier|loss|weight)")
_UNIT_OF_A_NAME = re.compile(r"(\d+\.)?unit:.*", re.DOTALL)
_OF_ALL_ROWS = re.compile(r"(\d+\.)?unit|flow")  # They hold only for a list of much the same things.


def _signature(block: Block) -> str:
    """Blank for a table without a header, which any other could be taken for."""
    if not block.header.height or block.is_ours:
        return ""
    titles = []
    for column in block.header.columns:
        if column.title:
            without_years = re.sub(r"20[0-9]{2}", "", folded(column.title))
            titles.append(f"{column.index}:{without_years}")
    return sha256("|".join(titles).encode()).hexdigest()


def _names(block: Block) -> set[str]:
    """Where the columns name the things, the table's own title tells one such table from another."""
    column = block.header.first("name")
    if column is None:
        return {re.sub(r"\d", "", folded(block.title))[:200]}
    return {folded(str(cell))[:200] for cell in block.values(column)}


def _holds_for_later_files(block: Block, key: str, answer: str) -> bool:
    year_columns = {str(column.index) for column in block.header.columns if column.when and column.when.year}
    if _ROLE.fullmatch(key):
        return key not in year_columns
    if answer == SKIP:
        return False
    if _AMOUNT.fullmatch(key):
        return year_columns.isdisjoint(answer.split("-"))
    return bool(_UNIT_OF_A_NAME.fullmatch(key) or _OF_ALL_ROWS.fullmatch(key))


def _lasting_answers(block: Block, answers: Mapping[str, str]) -> dict[str, str]:
    """Keyed without the block's own key, which differs from file to file."""
    prefix = f"{block.key}."
    lasting = {}
    for full_key, answer in answers.items():
        key = full_key.removeprefix(prefix)
        if full_key.startswith(prefix) and _holds_for_later_files(block, key, answer):
            lasting[key] = answer
    return lasting


def _remember_block(study: Study, block: Block, row_names: set[str], answers: Mapping[str, str]) -> None:
    signature = _signature(block)
    if not signature:
        return
    lasting = _lasting_answers(block, answers)
    layout = Layout.objects.filter(enterprise=study.product.enterprise, signature=signature).first()
    if layout:  # The kinds of rows that only an earlier file had.
        for key, kind in layout.answers.items():
            if key.startswith(KIND) and key.removeprefix(KIND) not in row_names:
                lasting[key] = kind
    for name in row_names:
        kind = answers.get(KIND + name, SKIP)
        if kind != SKIP:
            lasting[KIND + name] = kind
    if layout is None:
        if not lasting:
            return
        layout = Layout(enterprise=study.product.enterprise, signature=signature)
    layout.answers = lasting
    layout.names = sorted(_names(block))[:MOST_NAMES]
    layout.save()


def remember(study: Study, reading: Reading) -> None:
    names_by_block = defaultdict(set)
    for row in reading.rows:
        names_by_block[row.block].add(row.words[:200])
    for block, row_names in names_by_block.items():
        _remember_block(study, block, row_names, reading.interview.answers)


def _recall_block(block: Block, layout: Layout) -> dict[str, str]:
    names = _names(block)
    known_names = set(layout.names)
    is_alike = len(names & known_names) >= len(names) / 2
    has_new_names = bool(names - known_names)
    answers = {}
    for key, answer in layout.answers.items():
        if key.startswith(KIND):
            answers[key] = answer
            continue
        if _OF_ALL_ROWS.fullmatch(key):
            is_one_unit_for_all = key.endswith("unit") and answer != BY_ROW
            if not is_alike or (has_new_names and is_one_unit_for_all):
                continue
        if _holds_for_later_files(block, key, answer):
            answers[f"{block.key}.{key}"] = answer
    return answers


def recall(study: Study, reading: Reading) -> dict[str, str]:
    """Answers for the blocks of a file that was read without any."""
    signatures = {block: _signature(block) for block in reading.blocks}
    layouts = Layout.objects.filter(enterprise=study.product.enterprise, signature__in=set(signatures.values()))
    by_signature = {layout.signature: layout for layout in layouts}
    answers = {}
    for block, signature in signatures.items():
        if signature in by_signature:
            answers.update(_recall_block(block, by_signature[signature]))
    if answers:
        answers[RECALLED] = "yes"
    return answers
