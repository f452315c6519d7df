"""A reading as the command line prints it."""

from typing import Any

from cfpweb.engine.units import in_usual_unit
from cfpweb.tabular.basis import Basis
from cfpweb.tabular.reading import Reading
from cfpweb.tabular.rows import Row


def _per(basis: Basis) -> dict[str, Any]:
    if not basis.unit:
        return {"amount": 1, "unit": "functional unit" if basis.functional else "unit"}
    amount, unit = in_usual_unit(basis.amount, basis.unit)
    return {"amount": amount, "unit": unit}


def _row(row: Row, language: str) -> dict[str, Any]:
    amount, unit = in_usual_unit(row.amount, row.unit)
    found = {"name": row.name, "amount": amount, "unit": unit, "kind": row.kind}
    if row.basis and row.basis.amount:
        found["per"] = _per(row.basis)
    found |= row.more | {"cell": row.cell(), "cells": row.source_cells}
    if row.working:
        found["working"] = row.working
    if row.months:
        months = {
            f"{year}-{month:02}" if year else f"{month:02}": value
            for (year, month), value in sorted(row.months.items())
        }
        found["months"] = {month: in_usual_unit(float(value), row.unit)[0] for month, value in months.items()}
    return found | {"notes": [note.pick(language) for note in row.notes]}


def printed(reading: Reading, language: str) -> dict[str, list[dict[str, Any]]]:
    skipped = [{"cell": each.cell, "text": each.about, "reason": each.text.pick(language)} for each in reading.skipped]
    return {"rows": [_row(row, language) for row in reading.rows], "skipped": skipped}


def problem_lines(reading: Reading, language: str) -> list[str]:
    lines = [f"{each.cell}: {each.text.pick(language)}" for each in reading.refusals]
    for question in reading.questions:
        lines.append(f"{', '.join(question.cells)}: {question.in_full.pick(language)} (--answer {question.key}=…)")
    return [" ".join(line.split()) for line in lines]
