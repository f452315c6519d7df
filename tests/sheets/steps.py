"""Importing as a user does it."""

import io

import openpyxl
from django.core.files.uploadedfile import SimpleUploadedFile

from tests.visitor import tree

LEDGER = "名称,年消耗量,单位\n甘油,1.5,吨\n电力,2,万度\n"


def preview(person, target, raw, table="", name="data"):
    file = SimpleUploadedFile(name, raw.encode() if isinstance(raw, str) else raw)
    return person.post(f"/studies/{target.pk}/uploads/?table={table}", {"file": file})


def imported(person, target, raw, table="", name="data"):
    page = preview(person, target, raw, table, name)
    assert problems(page) == []
    return person.submit(page, {"save": ""})


def undo(person, target, made=None):
    """The latest that stands, unless one is given."""
    made = made or target.imports.filter(undone=False).first()
    return person.post(f"/studies/{target.pk}/imports/{made.pk}/undo/")


def problems(page):
    return [" ".join(each.text_content().split()) for each in tree(page).xpath("//*[@role='alert']//li")]


def rows(target):
    return [(each.name, each.flow, each.amount, each.unit) for each in target.lines.order_by("pk")]


def amounts(target):
    return list(target.lines.values_list("name", "amount"))


def workbook(person, target, query=""):
    return person.client.get(f"/studies/{target.pk}/workbook/{query}").content


def resaved(opened):
    opened.save(saved := io.BytesIO())
    return saved.getvalue()


def edited(raw, **amounts):
    """As a clerk would: types each amount beside its row's name."""
    opened = openpyxl.load_workbook(io.BytesIO(raw))
    endings = ("period)", "unit)")
    for sheet in opened:
        column = 0
        for row in sheet.iter_rows():
            column = next((n for n, cell in enumerate(row) if str(cell.value).endswith(endings)), column)
            for name in amounts.keys() & {cell.value for cell in row}:
                row[column].value = amounts.pop(name)
    assert not amounts
    return resaved(opened)
