"""Reading a table in tests. Lines of a text may be parted by " / ", to keep a small table on one line."""

from cfpweb.engine.numbers import plain
from cfpweb.engine.units import in_usual_unit
from cfpweb.tabular.reading import read_table


def read(data, answers=None, **options):
    return read_table(data.replace(" / ", "\n").encode() if isinstance(data, str) else data, answers, **options)


def said(reading):
    """As "面粉 30 t; 食盐 2 t"."""
    assert [(each.cell, each.text.en) for each in reading.problems] == []
    amounts = ((row.name, *in_usual_unit(row.amount, row.unit)) for row in reading.rows)
    return "; ".join(f"{name} {plain(amount, 8).replace(',', '')} {unit}" for name, amount, unit in amounts)


def answered(data, words):
    """The reading after the only open question gets the choice that has these words, or else has them typed in."""
    (question,) = read(data).questions
    chosen = [choice.value for choice in question.choices if words in choice.label.en]
    assert chosen or question.example
    return read(data, {question.key: chosen[0] if chosen else words})
