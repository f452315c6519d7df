"""The kind of each imported row: as the user says, or else as the file does."""

from cfpweb.engine.text import say
from cfpweb.engine.vocabulary import FLOWS
from cfpweb.tabular.asking import SKIP, Choice, leave_out
from cfpweb.tabular.kinds import OUTPUT, stated_kind
from cfpweb.tabular.reading import Reading
from cfpweb.tabular.remarks import as_produced
from cfpweb.tabular.rows import Row
from cfpweb.tabular.words import folded

KIND = "kind."


def kind_key(row: Row) -> str:
    """By name, so that it can be remembered for the next file."""
    return f"{KIND}{row.words[:200]}"


def _explicit_kind(row: Row, row_answer: str, block_answer: str) -> str | None:
    """The user's word for the row comes first, then the file's, then the user's word for the whole block."""
    if row_answer in FLOWS or row_answer == OUTPUT:
        return row_answer
    kind_in_file = stated_kind(row)
    if kind_in_file:
        return kind_in_file
    if block_answer == OUTPUT:
        return OUTPUT
    if block_answer in FLOWS and row.kind != OUTPUT:
        return block_answer
    return None


def settle_kinds(reading: Reading, product: str) -> tuple[list[Row], set[Row]]:
    """The rows to import, and those among them whose kind is stated rather than inferred."""
    answers = reading.interview.answers
    rows = []
    rows_with_stated_kind = set()
    for row in reading.rows:
        row_answer = answers.get(kind_key(row), "")
        if row_answer == SKIP:
            row.skip(say("Left out by you"))
            continue
        rows.append(row)
        if row.words == folded(product) and not row.block.is_ours:
            row.kind = OUTPUT
            as_produced(row)
        kind = _explicit_kind(row, row_answer, answers.get(f"{row.block.key}.flow", ""))
        if kind:
            row.kind = kind
            rows_with_stated_kind.add(row)
    return rows, rows_with_stated_kind


def ask_treatment(row: Row) -> None:
    choices = [Choice(flow, label) for flow, label in FLOWS.items() if flow.startswith("waste:")]
    choices += [Choice("material:raw", say("It is no waste, but a raw material")), leave_out()]
    text = say("Say how this waste is treated: %(row)s.", row=row.described)
    row.cells.interview.choose(kind_key(row), [row.cell()], text, choices)
