"""Green certificates in a plant's table: they cover power that another row may hold already."""

from cfpweb.engine.text import say
from cfpweb.tabular.asking import COUNT, Choice
from cfpweb.tabular.kinds import ELECTRICITY, supply_in_name
from cfpweb.tabular.rows import Row, digits
from cfpweb.tabular.supplies import LESS
from cfpweb.tabular.words import says


def _ask_whether_included(certified: Row, bought: Row) -> None:
    covered = certified.value_in(bought.unit)
    if covered > bought.value:
        certified.notes.append(say("The study has “%(row)s” too. Both will count.", row=bought.described))
        return
    choices = [Choice(LESS, say("Take it off %(row)s", row=bought.described)), Choice(COUNT, say("Count both"))]
    text = say(
        "Do the certificates “%(row)s” cover power that “%(other)s” includes?",
        row=certified.described,
        other=bought.described,
    )
    key = f"{certified.block.key}.certified.{certified.index}.{certified.column.index}"
    if certified.cells.interview.choose(key, [certified.cell("amount")], text, choices) == LESS:
        bought.working = f"{bought.term} − {digits(covered)}"
        bought.months = {}
        bought.value -= covered
        bought.places += certified.places


def _is_plants_power(row: Row) -> bool:
    return row.kind == ELECTRICITY and row.dimension == "energy" and not row.block.is_ours


def _is_certificate(row: Row) -> bool:
    return supply_in_name(row.name) == "contract" and says("certificates", row.words)


def ask_about_certificates(rows: list[Row]) -> None:
    power_rows = [row for row in rows if _is_plants_power(row)]
    for certified in filter(_is_certificate, power_rows):
        grid_rows = [row for row in power_rows if not supply_in_name(row.name) and row.basis == certified.basis]
        if grid_rows:
            largest = max(grid_rows, key=lambda row: row.value_in("kWh"))
            _ask_whether_included(certified, largest)
