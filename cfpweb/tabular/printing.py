"""A reading as the command line prints it."""

from typing import Any

from cfpweb.engine.units import in_usual_unit
from cfpweb.tabular.basis import Basis
from cfpweb.tabular.reading import Reading
from cfpweb.tabular.rows import Row


def _printed_basis(basis: Basis) -> dict[str, Any]:
    if not basis.unit:
        return {"amount": 1, "unit": "functional unit" if basis.functional else "unit"}
    amount, unit = in_usual_unit(basis.amount, basis.unit)
    return {"amount": amount, "unit": unit}


def _printed_months(row: Row) -> dict[str, float]:
    months = {}
    for (year, month), value in sorted(row.months.items()):
        label = f"{year}-{month:02}" if year else f"{month:02}"
        amount, _unit = in_usual_unit(float(value), row.unit)
        months[label] = amount
    return months


def _printed_row(row: Row, language: str) -> dict[str, Any]:
    amount, unit = in_usual_unit(row.amount, row.unit)
    fields: dict[str, Any] = {"name": row.name, "amount": amount, "unit": unit, "kind": row.kind}
    if row.basis and row.basis.amount:
        fields["per"] = _printed_basis(row.basis)
    fields.update(row.more)
    fields["cell"] = row.cell()
    fields["cells"] = row.source_cells
    if row.working:
        fields["working"] = row.working
    if row.months:
        fields["months"] = _printed_months(row)
    fields["notes"] = [note.pick(language) for note in row.notes]
    return fields


def printed(reading: Reading, language: str) -> dict[str, list[dict[str, Any]]]:
    rows = [_printed_row(row, language) for row in reading.rows]
    skipped = [
        {"cell": remark.cell, "text": remark.about, "reason": remark.text.pick(language)} for remark in reading.skipped
    ]
    return {"rows": rows, "skipped": skipped}


def problem_lines(reading: Reading, language: str) -> list[str]:
    lines = [f"{refusal.cell}: {refusal.text.pick(language)}" for refusal in reading.refusals]
    for question in reading.questions:
        lines.append(f"{', '.join(question.cells)}: {question.in_full.pick(language)} (--answer {question.key}=…)")
    return [" ".join(line.split()) for line in lines]
