"""Asks for what a table leaves unsaid: a unit, the thing's name, or how many days a daily figure stands for."""

from cfpweb.engine.text import say
from cfpweb.engine.units import parse_unit
from cfpweb.engine.values import storable
from cfpweb.tabular.asking import SKIP, Choice, Question, as_written, leave_out
from cfpweb.tabular.basis import Rate, read_rate, typed_count
from cfpweb.tabular.cells import Cells
from cfpweb.tabular.formulas import Formula
from cfpweb.tabular.kinds import ELECTRICITY, FUEL, HEAT, WATER, kind_in_words
from cfpweb.tabular.rows import Row, digits
from cfpweb.tabular.series import Series
from cfpweb.tabular.words import folded

BY_ROW = "rows"


def _typed_unit(typed: str) -> Rate:
    if typed in (BY_ROW, SKIP):
        return Rate(typed)
    if rate := read_rate(typed):
        return rate
    parse_unit(typed)  # Which says what is wrong with it.
    return Rate(typed)


def _usual_units(formula: Formula, row: Row) -> tuple[str, ...]:
    kind = kind_in_words(row.words) or kind_in_words(folded(row.block.title))
    if formula.each:
        return ("g", "kg")
    if kind == ELECTRICITY and (row.is_from_title or formula.minus or len(row.name) < 3):
        return ("kWh", "万kWh", "MWh")
    if kind in (HEAT, FUEL, WATER) or formula.minus:
        return ("m3", "万m3", "t", "kg", "L", "GJ", "kWh")
    return ("个", "kg", "g", "t")


def ask_units(series: Series, formula: Formula, unitless: list[Row]) -> dict[Row, Rate | None]:
    """One question for them all, unless the answer is that they differ."""
    first = unitless[0]
    example = f"{first.name} {digits(first.value)}"
    choices = [Choice(unit, as_written(f"{example} {unit}")) for unit in _usual_units(formula, first)]
    if len({row.name for row in unitless}) > 1:
        choices.append(Choice(BY_ROW, say("It differs from row to row")))
    choices.append(leave_out())
    text = say("No unit is given for “%(row)s”. Which is it?", row=example)
    addresses = [row.cell("amount") for row in unitless[:10]]
    question = Question(f"{series.key}.unit", addresses, text, choices, example="m2")
    rate = first.cells.interview.type_in(question, _typed_unit)
    if rate and rate.unit == BY_ROW:
        return {row: _ask_unit_of_row(series, row) for row in unitless}
    return dict.fromkeys(unitless, rate)


def _ask_unit_of_row(series: Series, row: Row) -> Rate | None:
    text = say("In which unit is “%(row)s”?", row=f"{row.name} {digits(row.value)}")
    question = Question(f"{series.key}.unit:{row.words[:200]}", [row.cell("amount")], text, example="kg")
    return row.cells.interview.type_in(question, _typed_unit)


def scale_to_period(row: Row, every: str) -> bool:
    """Multiplies a daily or monthly rate up. False while that is being asked."""
    if not every:
        return True
    if every == "month" and (row.is_dated or len(row.months) > 1):
        return True  # Each month has its own figure, and they are added up.
    texts = {
        "month": say("“%(row)s” is for a month. How many such months has the period?", row=row.described),
        "day": say("“%(row)s” is for a day. How many such days has the period?", row=row.described),
        "hour": say("“%(row)s” is for an hour. How many such hours has the period?", row=row.described),
    }
    examples = {"month": "12", "day": "300", "hour": "7200"}
    question = Question(f"{row.block.key}.count.{every}", [row.cell("amount")], texts[every], example=examples[every])
    count = row.cells.interview.type_in(question, typed_count)
    if count is None:
        return False
    row.times(count, f"× {digits(count)}")
    row.months = {}
    return True


def ask_name(cells: Cells, series: Series, formula: Formula) -> str:
    """Blank while it is asked, and if the column is to be left out."""
    text = say("The table does not say what “%(title)s” is of. What is its name?", title=formula.title)
    address = cells.title_address(formula.plus[0])
    question = Question(f"{series.key}.name", [address], text, [leave_out()], example="电力")
    name = cells.interview.type_in(question, lambda typed: storable(typed[:200]))
    if name is None or name == SKIP:
        return ""
    return name
