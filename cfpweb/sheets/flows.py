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


def settle_kinds(reading: Reading, product: str) -> tuple[list[Row], set[Row]]:
    """The rows to import, and those among them whose kind is stated rather than inferred."""
    answers, kept, stated = reading.interview.answers, [], set()
    for row in reading.rows:
        own, for_the_block = answers.get(kind_key(row), ""), answers.get(f"{row.block.key}.flow", "")
        if own == SKIP:
            row.skip(say("Left out by you"))
            continue
        kept.append(row)
        if row.words == folded(product) and not row.block.is_ours:
            row.kind = OUTPUT
            as_produced(row)
        kind = own if own in FLOWS or own == OUTPUT else stated_kind(row)
        if not kind and (for_the_block == OUTPUT or (for_the_block in FLOWS and row.kind != OUTPUT)):
            kind = for_the_block
        if kind:
            row.kind = kind
            stated.add(row)
    return kept, stated


def ask_treatment(row: Row) -> None:
    choices = [Choice(flow, label) for flow, label in FLOWS.items() if flow.startswith("waste:")]
    choices += [Choice("material:raw", say("It is no waste, but a raw material")), leave_out()]
    text = say("Say how this waste is treated: %(row)s.", row=row.described)
    row.cells.interview.choose(kind_key(row), [row.cell()], text, choices)
