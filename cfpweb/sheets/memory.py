"""Remembers the roles, units and kinds given for an enterprise's layout, so that next year's file needs no question.

A corrected cell, a skipped row, a year, a basis and an output belong to one file, and are never replayed.
"""

import re
from collections import defaultdict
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
    titles = (
        f"{column.index}:{re.sub(r'20[0-9]{2}', '', folded(column.title))}"
        for column in block.header.columns
        if column.title
    )
    return sha256("|".join(titles).encode()).hexdigest()


def _names(block: Block) -> set[str]:
    """Where the columns name the things, the table's own title tells one such table from another."""
    column = block.header.first("name")
    if column is None:
        return {re.sub(r"\d", "", folded(block.title))[:200]}
    return {folded(str(cell))[:200] for cell in block.values(column)}


def _lasts(block: Block, key: str, answer: str) -> bool:
    of_a_year = {str(column.index) for column in block.header.columns if column.when and column.when.year}
    if _ROLE.fullmatch(key):
        return key not in of_a_year
    if _AMOUNT.fullmatch(key):
        return answer != SKIP and of_a_year.isdisjoint(answer.split("-"))
    return answer != SKIP and bool(_UNIT_OF_A_NAME.fullmatch(key) or _OF_ALL_ROWS.fullmatch(key))


def remember(study: Study, reading: Reading) -> None:
    answers, words = reading.interview.answers, defaultdict(set)
    for row in reading.rows:
        words[row.block].add(row.words[:200])
    for block in words:
        if not (signature := _signature(block)):
            continue
        own = {
            key.removeprefix(f"{block.key}."): answer
            for key, answer in answers.items()
            if key.startswith(f"{block.key}.")
        }
        lasting = {key: answer for key, answer in own.items() if _lasts(block, key, answer)}
        layout = Layout.objects.filter(enterprise=study.product.enterprise, signature=signature).first()
        if layout:  # The kinds of rows that only an earlier file had.
            lasting |= {
                key: kind
                for key, kind in layout.answers.items()
                if key.startswith(KIND) and key.removeprefix(KIND) not in words[block]
            }
        lasting |= {KIND + name: kind for name in words[block] if (kind := answers.get(KIND + name, SKIP)) != SKIP}
        if lasting or layout:
            layout = layout or Layout(enterprise=study.product.enterprise, signature=signature)
            layout.answers, layout.names = lasting, sorted(_names(block))[:MOST_NAMES]
            layout.save()


def recall(study: Study, reading: Reading) -> dict[str, str]:
    """Answers for the blocks of a file that was read without any."""
    signatures = {block: _signature(block) for block in reading.blocks}
    known = Layout.objects.filter(enterprise=study.product.enterprise, signature__in=set(signatures.values()))
    layouts, answers = {layout.signature: layout for layout in known}, {}
    for block, signature in signatures.items():
        if not (layout := layouts.get(signature)):
            continue
        names = _names(block)
        is_alike = len(names & set(layout.names)) >= len(names) / 2
        has_new_names = bool(names - set(layout.names))
        for key, answer in layout.answers.items():
            if key.startswith(KIND):
                answers[key] = answer
            elif _OF_ALL_ROWS.fullmatch(key) and (
                not is_alike or (has_new_names and key.endswith("unit") and answer != BY_ROW)
            ):
                continue
            elif _lasts(block, key, answer):
                answers[f"{block.key}.{key}"] = answer
    return answers | {RECALLED: "yes"} if answers else {}
