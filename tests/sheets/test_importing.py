import io

import openpyxl
import pytest
from django.utils import translation

from cfpweb.engine import schema
from cfpweb.studies.documents import snapshot
from tests.samples import DEMO_NAMES, demo, everything, line, process, random_study, study
from tests.sheets.books import book
from tests.sheets.steps import LEDGER, edited, imported, preview, problems, rows, workbook
from tests.visitor import result_of, text, tree


def test_nothing_is_saved_before_the_preview_and_nothing_twice(start, clerk_of):
    target = start("pearl-mask")
    clerk = clerk_of(target)
    assert "To add: 2. To change: 0" in text(preview(clerk, target, LEDGER, "A.3"))
    assert rows(target) == []
    imported(clerk, target, LEDGER, "A.3")
    assert "nothing new" in text(preview(clerk, target, LEDGER, "A.3"))
    page = preview(clerk, target, LEDGER.replace("1.5", "1.7"), "A.3")
    assert "To add: 0. To change: 1. The same as before: 1" in text(page)
    clerk.submit(page, {"save": ""})
    assert rows(target) == [("甘油", "material:raw", 1.7, "吨"), ("电力", "energy:electricity", 2, "万度")]
    assert target.events.filter(kind="line").count() == 3


def test_two_rows_of_one_name_stay_two(start, consultant):
    target, twice = start("general", "kg"), "名称,年用量,单位\n钢,1,t\n钢,2,t\n"
    imported(consultant, target, twice)
    assert "nothing new" in text(preview(consultant, target, twice))
    assert [row[2] for row in rows(target)] == [1, 2]


def test_one_bad_cell_saves_nothing(start, consultant):
    target = start("general", "kg")
    page = preview(consultant, target, LEDGER + "树脂,若干,kg\n退货,-3,kg\n")
    assert [each.split()[0] for each in problems(page)] == ["B4", "B5"]
    consultant.post(page.wsgi_request.path, {"save": "", "seen": page.context["seen"]})
    assert rows(target) == []


def test_a_column_can_be_corrected(start, consultant):
    target = start("general", "kg")
    page = preview(consultant, target, "2025年消耗台账\n名称,年用量,其他,单位\n钢,10,8,t\n")
    column = tree(page).xpath("//select[@aria-label='年用量' or @aria-label='其他']/@name")
    page = consultant.submit(page, {column[0]: "none", column[1]: "amount", "save": ""})
    assert "The preview has changed" in text(page)
    assert rows(target) == []
    consultant.submit(page, {"save": ""})
    assert rows(target) == [("钢", "material:raw", 8, "t")]


def test_totals_are_not_mixed_into_amounts_per_unit(stored, consultant):
    target = stored(study(process("p", line("a"), table="3")))
    page = preview(consultant, target, "名称,年消耗量,单位\n钢,800,t\n", "3")
    assert "one has totals" in problems(page)[0]


def test_a_waste_with_no_treatment_is_asked_about(start, consultant):
    page = preview(consultant, start("general", "kg"), "废弃物名称,年产生量,单位\n边角料,3,t\n")
    assert "how this waste is treated" in problems(page)[0]


def test_a_file_that_is_no_table_is_refused_in_words(start, consultant):
    assert "cannot be opened" in text(preview(consultant, start("general", "kg"), b"PK\x03\x04 cut short"))


def test_a_distance_becomes_a_leg_and_the_output_is_read(start, consultant):
    target = start("pearl-mask")
    sheet = [["产品产出"], ["产品名称", "产量", "单位"], ["面膜", 100, "万片"], []]
    sheet += [["物料名称", "年消耗量", "单位", "运输方式", "运输距离（km）"], ["甘油", 2, "吨", "汽运", 300]]
    imported(consultant, target, book({"生产": sheet}), "A.3")
    saved = target.lines.get()
    assert [(leg["mode"], leg["distance_km"]) for leg in saved.transport] == [("truck", 300)]
    assert (saved.process.totals, saved.process.output["amount"], saved.process.output["unit"]) == (True, 100, "万片")


@pytest.mark.parametrize("language", ["en", "zh-hans"])
@pytest.mark.parametrize("name", [*DEMO_NAMES, "everything"])
def test_a_workbook_imports_back_unchanged(name, language, stored, consultant):
    target = stored(everything("=1+1 <b>") if name == "everything" else demo(name))
    consultant.client.cookies["django_language"] = language
    with translation.override(language):
        page = preview(consultant, target, workbook(consultant, target))
    assert problems(page) == []
    assert (page.context["steps"], page.context["others"]) == ([], [])
    assert page.context["unchanged"] == target.lines.count()


@pytest.mark.parametrize("seed", range(12))
def test_random_studies_survive_the_workbook(seed, stored, consultant):
    data = random_study(seed)
    source, empty = stored(data), stored(data | {"processes": [], "factors": {}})
    raw = workbook(consultant, source)
    assert "nothing new" in text(preview(consultant, source, raw))
    imported(consultant, empty, raw)
    assert result_of(empty).total == pytest.approx(result_of(source).total, rel=1e-12)
    assert sorted(rows(empty)) == sorted(rows(source))
    assert "nothing new" in text(preview(consultant, empty, raw))


def test_the_visible_cell_wins_over_the_workbooks_hidden_structure(stored, consultant):
    data = study(process("p", line("steel", 3)))
    raw = edited(workbook(consultant, stored(data)), steel=5)
    imported(consultant, empty := stored(data | {"processes": [], "factors": {}}), raw)
    assert result_of(empty).total == 10


def test_a_blank_workbook_has_lists_and_hints_and_can_be_filled_in(start, clerk_of):
    target = start("pearl-mask")
    raw = workbook(clerk := clerk_of(target), target, "?blank")
    opened = openpyxl.load_workbook(io.BytesIO(raw))
    assert [sheet.title[:3] for sheet in opened if sheet.sheet_state == "visible"] == [f"A.{n}" for n in range(1, 6)]
    rules = opened.worksheets[2].data_validations.dataValidation
    assert any(rule.type == "list" for rule in rules)
    assert any(rule.prompt for rule in rules)
    imported(clerk, target, edited(raw, Electricity=1200))
    assert rows(target) == [("Electricity", "energy:electricity", 1200, "kWh")]


def test_a_clerks_workbook_names_no_factor(stored, consultant, clerk_of):
    target = stored(study(process("p", line("a"))))

    def cells(person):
        opened = openpyxl.load_workbook(io.BytesIO(workbook(person, target)))
        return str([row for sheet in opened for row in sheet.values])

    assert "co2e" in cells(consultant)
    assert "co2e" not in cells(clerk_of(target))


def test_exports_keep_text_as_text(stored, consultant):
    target = stored(study(process("p", line("a", name="=SUM(1,2)", note="@x"), table="3")))
    opened = openpyxl.load_workbook(io.BytesIO(workbook(consultant, target)))
    assert {c.data_type for sheet in opened for row in sheet.rows for c in row if c.value == "=SUM(1,2)"} == {"s"}
    raw, before = consultant.get(f"/studies/{target.pk}/tables/3/csv/").content, schema.document(snapshot(target.pk)[1])
    assert raw.startswith(b"\xef\xbb\xbf")
    assert b"'=SUM(1,2)" in raw
    assert "nothing new" in text(preview(consultant, target, raw, "3"))
    assert schema.document(snapshot(target.pk)[1]) == before
