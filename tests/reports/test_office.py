import io

import docx
import formulas
import openpyxl
import pytest

from cfpweb.engine import calculate, parse_study
from tests.reports.reading import render
from tests.samples import CASE_NAMES, DEMO_NAMES, case, demo, everything, random_study, study

SAMPLES = {name: case(name) for name in CASE_NAMES} | {"all": everything(), "looped": random_study(1), "empty": study()}


def recalculated(book, folder):
    """The summary's figures, by the `formulas` package. Saving with openpyxl drops our own values."""
    book.save(folder / "book.xlsx")
    solved = formulas.ExcelModel().loads(str(folder / "book.xlsx")).finish().calculate()
    rows = [row for row in range(2, 12) if book["Summary"].cell(row, 2).data_type == "f"]
    return [solved[f"'[book.xlsx]SUMMARY'!B{row}"].value[0, 0] for row in rows]


@pytest.mark.parametrize("name", SAMPLES)
def test_the_workbook_recalculates_to_the_same_figures(name, tmp_path):
    result = calculate(parse_study(SAMPLES[name]))
    book = openpyxl.load_workbook(io.BytesIO(render(SAMPLES[name], "xlsx", "en")))
    stages = [stage.footprint for stage in result.stages.values()]
    assert recalculated(book, tmp_path) == pytest.approx([result.total, result.benefits, result.net, *stages], rel=1e-9)


def test_the_workbook_follows_its_amounts_factors_and_allocation(tmp_path):
    data = case("ultrasonic-flowmeter")
    book = openpyxl.load_workbook(io.BytesIO(render(data, "xlsx", "en")))
    parts, assembly = data["processes"][:2]
    book["Activity data"]["C2"] = parts["lines"][0]["amount"] = 3
    book["Activity data"]["E3"] = parts["lines"][1]["conversion"]["amount"] = 900
    book["Shares"]["C2"] = assembly["allocation"]["products"][0]["hours"] = 100
    book["Emission factors"]["D2"] = data["factors"]["cpcd-stainless-austenitic"]["co2e"] = 1
    book["Unit processes"]["B3"] = assembly["output"]["amount"] = 77
    assert recalculated(book, tmp_path)[0] == pytest.approx(calculate(parse_study(data)).total, rel=1e-9)


def test_users_text_never_becomes_a_formula():
    book = openpyxl.load_workbook(io.BytesIO(render(everything("=MARK(1)"), "xlsx")))
    assert {cell.data_type for sheet in book for row in sheet for cell in row if "MARK" in str(cell.value)} == {"s"}


@pytest.mark.parametrize("name", DEMO_NAMES)
def test_word_has_real_headings_tables_and_figures(name):
    file = docx.Document(io.BytesIO(render(demo(name), "docx", "en")))
    styles = [paragraph.style.name for paragraph in file.paragraphs]
    captions = [paragraph.text for paragraph in file.paragraphs if paragraph.style.name == "Caption"]
    assert styles.count("Heading 1") == styles.count("toc 1") >= 8
    assert styles.count("Heading 2") > 10
    assert len(file.inline_shapes) >= sum(text.startswith("Figure") for text in captions) >= 7
    assert len(file.tables) >= sum(text.startswith("Table") for text in captions) > 15
    total = f"{calculate(parse_study(demo(name))).total:.4g}"
    assert file.tables[0].cell(0, 1).text.startswith(total)


def test_word_marks_a_draft_and_keeps_text_as_text():
    file = docx.Document(io.BytesIO(render(everything("<w:p/>&"), "docx", "en")))
    assert file.sections[0].header.paragraphs[0].text.startswith("DRAFT · <w:p/>&")
