"""The product's output, where an imported file gives it."""

from cfpweb.engine.numbers import plain
from cfpweb.engine.text import say
from cfpweb.engine.units import ratio, same_quantity
from cfpweb.sheets.filling import same_number
from cfpweb.studies.models import UnitProcess
from cfpweb.tabular.asking import Choice, Question
from cfpweb.tabular.basis import typed_count
from cfpweb.tabular.rows import Row

OF_THE_FILE = "file"
OF_THE_TABLE = "table"
BOTH = "both"
APART = "apart"


def has_another_output(process: UnitProcess, amount: float, unit: str) -> bool:
    output = process.output
    if not output.get("amount"):
        return False
    return not same_quantity(output["amount"], output["unit"], amount, unit)


def sum_of_outputs(process: UnitProcess, row: Row) -> float | None:
    """In the row's unit, as for two halves of a year."""
    step = ratio(process.output["unit"], row.unit)
    if not step:
        return None
    return process.output["amount"] * step + row.amount


def ask_whose_output(process: UnitProcess, row: Row) -> str:
    """A new output would rescale every row that is there already."""
    words = {"old": f"{plain(process.output['amount'])} {process.output['unit']}", "new": row.quantity}
    choices = [
        Choice(OF_THE_TABLE, say("%(old)s, for the file's rows too", **words)),
        Choice(OF_THE_FILE, say("%(new)s, for the rows that are there too", **words)),
        Choice(APART, say("Put these rows in a process of their own")),
    ]
    total = sum_of_outputs(process, row)
    if total:
        choices.insert(0, Choice(BOTH, say("Their sum: %(amount)s", amount=f"{plain(total, 10)} {row.unit}")))
    text = say(
        "“%(name)s” has an output of %(old)s, and the file says %(new)s. Which holds?", name=process.name, **words
    )
    return row.cells.interview.choose(f"{row.block.key}.output.{process.key}", [row.cell("amount")], text, choices)


def _ask_conversion(process: UnitProcess, row: Row, unit: str) -> dict[str, object] | None:
    study = process.study
    functional = study.functional_unit
    text = say(
        "The output is in %(unit)s. How many %(unit)s are one functional unit (%(functional)s)?",
        unit=unit,
        functional=study.unit_text,
    )
    question = Question(f"{row.block.key}.per.{unit}", [row.cell("amount")], text, example="0.25")
    count = row.cells.interview.type_in(question, typed_count)
    if not count:
        return None
    return {"amount": functional["amount"] / float(count), "unit": functional["unit"]}


def set_output(process: UnitProcess, row: Row, amount: float, unit: str, name: str = "") -> None:
    """Nothing is set while its conversion is asked for."""
    old = process.output
    if same_number(old.get("amount"), amount) and old.get("unit") == unit:
        return
    name = name or old.get("name") or process.study.product.name
    output = old | {"name": name, "amount": amount, "unit": unit}
    if old.get("unit") != unit:
        output.pop("conversion", None)  # It was of the old unit.
    converts = ratio(unit, process.study.functional_unit["unit"]) or "conversion" in output
    if process.use == UnitProcess.Use.UNIT and process.totals and not converts:
        conversion = _ask_conversion(process, row, unit)
        if conversion is None:
            return
        output["conversion"] = conversion
    process.output = output


def take_output(process: UnitProcess, row: Row) -> None:
    name_column = row.block.header.first("name")
    name = ""
    if name_column and name_column.was == "product" and not row.is_from_title:  # 产品产量 is no product's name.
        name = row.name
    set_output(process, row, row.amount, row.unit, name)
