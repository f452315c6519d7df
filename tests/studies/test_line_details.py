"""What a line keeps beside its amount: material, source and months."""

import io
from hashlib import sha256

import docx
import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from cfpweb.engine import schema
from cfpweb.issuing.offers import supplier_factor
from tests.reports.reading import render
from tests.samples import demo, line, process, study
from tests.visitor import errors, text, tree

FILE = b"name,amount\nsteel,1200"
SOURCE = {"file": "ledger.csv", "sheet": "Stores", "cells": "B2:M2", "working": "=(25 − 10) × 80"}
SOURCE |= {"sha256": sha256(FILE).hexdigest()}
MONTHS = {f"2025-{n:02}": 100 for n in range(1, 13)}
KEYS = {"material": "SUS304", "specification": "0.5 mm", "assembly": "Body", "source": SOURCE, "months": MONTHS}
DATA = study(process("p", line("shell", 1200, **KEYS), stage="raw_materials"))


@pytest.fixture
def shell(stored):
    return stored(DATA).lines.get()


def url(row, page=""):
    return f"/studies/{row.study_id}/lines/{row.pk}/{page}"


@pytest.mark.parametrize("page", ["", "row/edit/"])
@pytest.mark.parametrize(
    ("typed", "amount", "months", "source"),
    [
        ({"material": "PP", "unit": "公斤"}, 1200, MONTHS, SOURCE),
        ({"amount": "1300"}, 1300, {}, None),
        ({"amount": ""}, 1200, MONTHS, SOURCE),
        ({"unit": "t"}, 1200, MONTHS, None),
        ({"amount": "1.2", "unit": "t"}, 1.2, dict.fromkeys(MONTHS, 0.1), None),
        ({"months.2025-03": "100.1"}, 1200.1, MONTHS | {"2025-03": 100.1}, None),
        ({"months.2025-03": "150", "amount": "1250"}, 1250, MONTHS | {"2025-03": 150}, None),
        ({"months.2025-03": "0", "months.2025-04": "200"}, 1200, MONTHS | {"2025-03": 0, "2025-04": 200}, None),
        ({f"months.{month}": "" for month in MONTHS}, 1200, {}, SOURCE),
    ],
)
def test_nothing_goes_stale(shell, consultant, page, typed, amount, months, source):
    assert errors(consultant.submit(consultant.get(url(shell, page)), typed)) == {}
    shell.refresh_from_db()
    assert (shell.amount, shell.months, shell.source, shell.assembly) == (amount, months, source, "Body")


@pytest.mark.parametrize(
    ("typed", "field", "cause"),
    [
        ({"months.2025-03": "150", "amount": "7"}, "amount", "add up to 1,250"),
        ({"months.2025-03": "-1"}, "months.2025-03", "negative"),
        ({"months.2025-03": "some"}, "months.2025-03", "not a number"),
        ({"months.2025-03": "1e308", "months.2025-04": "1e308"}, "amount", "finite"),
    ],
)
def test_months_that_are_refused(shell, consultant, typed, field, cause):
    assert cause in errors(consultant.edit_row(shell, typed))[field]
    shell.refresh_from_db()
    assert shell.months == MONTHS


def test_a_new_row_is_entered_by_the_months_of_its_table(shell, clerk_of):
    clerk, sheet = clerk_of(shell.study), shell.process.sheet
    sheet.period = {"start": "2024-12-01", "end": "2025-02-28"}
    sheet.save()
    assert not tree(clerk.get(sheet.get_absolute_url())).xpath("//input[starts-with(@name, 'months.')]")
    address = f"/studies/{shell.study_id}/processes/{shell.process_id}/rows/new/"
    page = clerk.get(address, section=sheet.table.section_for("material:raw").key, by_month="1")
    boxes = tree(page).xpath("//input[starts-with(@name, 'months.')]/@name")
    assert boxes == ["months.2024-12", "months.2025-01", "months.2025-02"]
    typed = {"name": "lid", "flow": "material:raw", "unit": "kg", "months.2024-12": "0.1", "months.2025-02": "0.2"}
    assert "No figure for 2025-01" in text(clerk.submit(page, typed))
    assert shell.study.lines.get(name="lid").amount == 0.3
    assert "outside the period: 2025-03 to 2025-12" in text(clerk.get(url(shell, "trace/")))


def test_the_history_keeps_the_old_values_in_words(shell, consultant):
    consultant.edit_row(shell, {"amount": "5", "material": "PP"})
    page = text(consultant.get(url(shell, "trace/")))
    for words in ["Made of: SUS304 → PP", "Imported from · File: ledger.csv → —", "Monthly figures · 2025-03: 100 → —"]:
        assert words in page
    assert SOURCE["sha256"] not in page


def test_the_trace_page_leads_to_the_file_once_this_study_has_it(shell, stored, consultant):
    def links(row):
        return tree(consultant.get(url(row, "trace/"))).xpath("//dl[contains(@class, 'source')]//a/@href")

    page = text(consultant.get(url(shell, "trace/")))
    assert all(words in page for words in ["SUS304", "0.5 mm", "Body", "Stores", "B2:M2", "× 80", "2025-12 100"])
    assert links(shell) == []
    consultant.post(url(shell, "evidence/"), {"files": SimpleUploadedFile("renamed.csv", FILE)})
    assert consultant.get(*links(shell)).content == FILE
    assert links(stored(DATA).lines.get()) == []


def test_material_and_specification_stand_beside_the_name(shell, consultant):
    shell.study.lines.update(factor=[])
    root = f"/studies/{shell.study_id}"
    for address in [shell.get_absolute_url(), f"{root}/factors/", f"{root}/factors/suggestions/"]:
        assert "SUS304 · 0.5 mm" in text(consultant.get(address))


def test_a_what_if_keeps_months_and_source_and_another_period_does_not(shell, consultant):
    def copied(page, typed):
        made = consultant.submit(consultant.get(f"/studies/{shell.study_id}/{page}/"), typed).context["study"]
        assert made != shell.study
        return made.lines.values_list("material", "months", "source").get()

    assert copied("copy", {"label": "lighter"}) == ("SUS304", MONTHS, SOURCE)
    assert copied("next", {}) == ("SUS304", {}, None)


def test_the_workbook_and_the_report_show_them():
    book = openpyxl.load_workbook(io.BytesIO(render(DATA, "xlsx", "en")))
    row = [cell.value for cell in book["Activity data"][2]]
    assert row[-7:] == ["SUS304", "0.5 mm", "Body", "ledger.csv", "Stores", "B2:M2", SOURCE["working"]]
    titles, figures = book["Monthly figures"].iter_rows(min_col=5, values_only=True)
    assert dict(zip(titles, figures, strict=True)) == MONTHS
    without = openpyxl.load_workbook(io.BytesIO(render(study(process("p", line("a"))), "xlsx", "en")))
    assert "Monthly figures" not in without
    tables = docx.Document(io.BytesIO(render(DATA, "docx", "en"))).tables
    assert "shell\nSUS304 · 0.5 mm" in [cell.text for table in tables for row in table.rows for cell in row.cells]


def test_a_buyer_sees_none_of_them(stored, consultant, quick_pdf):
    data = demo("pearl-mask")
    first = data["processes"][0]["lines"][0]
    first |= dict.fromkeys(["material", "specification", "assembly"], "SECRET")
    first |= {"source": {"file": "SECRET", "cells": "SECRET"}, "months": {"2019-07": first["amount"]}}
    report = consultant.issue(stored(data), publish="on")
    pages = [Client().get(report.public_path), consultant.get(f"/studies/{report.study_id}/issue/label.svg")]
    assert [page.status_code for page in pages] == [200, 200]
    shown = str([*(page.content for page in pages), report.facts, schema.document(supplier_factor(report))])
    assert "SECRET" not in shown and "2019-07" not in shown
