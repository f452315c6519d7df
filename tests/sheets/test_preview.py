"""The preview settles anything without a second upload, and remembers what lasts."""

import io
from pathlib import Path

import openpyxl
import pytest

from cfpweb.sheets.answers import setting
from tests.samples import line, process, study
from tests.sheets.books import book
from tests.sheets.steps import imported, preview, problems, rows
from tests.visitor import text, tree

KETTLE = Path(__file__).parent / "kettle"


def press(person, page, label, where=""):
    """The first button with these words."""
    buttons = tree(page).xpath(f"//main{where}//button[@name='set']")
    button = next(each for each in buttons if label in (each.get("aria-label") or each.text_content()))
    return person.submit(page, {"set": button.get("value")})


def saved(person, page):
    assert problems(page) == []
    return person.submit(page, {"save": ""})


def marked(page, mark):
    return tree(page).xpath(f"//td[contains(@class, '{mark}')]/@data-cell")


@pytest.fixture
def kettle(start):
    return start("general", "台")


def test_a_basis_that_the_file_does_not_state_is_asked_and_not_the_tables(kettle, consultant):
    assert kettle.processes.get(sheet__key="1").totals
    page = preview(consultant, kettle, "名称,数量,单位\n钢,186,g", "1")
    assert "What are these amounts for?" in problems(page)[0]
    assert not tree(page).xpath("//button[@name='save']")
    page = press(consultant, page, "钢 186 g for each 1 台")
    assert "For 1 台 of Thing: 186 g of materials." in text(page)
    saved(consultant, page)
    assert not kettle.lines.get().process.totals


def test_amounts_for_ten_thousand_pieces_come_to_one_functional_unit(start, consultant):
    target = start("pearl-mask")
    imported(consultant, target, "物料名称,单耗(kg/万片)\n甘油,12", "A.3")
    glycerol = target.lines.get()
    assert (glycerol.amount, glycerol.process.totals, glycerol.source["working"]) == (0.0012, False, "12 ÷ 10000")


def test_a_basis_in_another_dimension_asks_for_the_ratio(kettle, consultant):
    page = preview(consultant, kettle, "名称,每吨产品消耗,单位\n电,500,kWh")
    (key,) = tree(page).xpath("//*[@data-question]/@data-question")
    assert "above zero" in problems(consultant.submit(page, {key: "0"}))[0]
    saved(consultant, consultant.submit(page, {key: "0.002"}))
    assert rows(kettle) == [("电", "energy:electricity", 1, "kWh")]


def test_a_stated_basis_can_be_overruled(kettle, consultant):
    page = press(consultant, preview(consultant, kettle, "名称,年用量,单位\n钢,5,kg"), "Change this")
    saved(consultant, consultant.submit(page, {"0-0.basis": "100 台"}))
    assert (kettle.lines.get().amount, kettle.lines.get().process.totals) == (0.05, False)


def test_rows_on_another_basis_get_a_process_of_their_own_and_find_it_again(stored, consultant):
    target, ledger = stored(study(process("p", line("a"), table="3"))), "名称,年消耗量,单位\n钢,800,t\n"
    saved(consultant, press(consultant, preview(consultant, target, ledger, "3"), "of their own"))
    imported(consultant, target, ledger.replace("800", "900"), "3")
    assert [(each.amount, each.process.totals) for each in target.lines.order_by("pk")][1:] == [(900, True)]
    assert not target.lines.get(name="a").process.totals


def test_the_files_output_serves_all_its_totals(kettle, consultant):
    parts, power = (
        [["物料名称", "年用量(t)"], ["钢", 5]],
        [["月份", "电(kWh)", "产量(台)"], ["1月", 9, 40], ["2月", 8, 60]],
    )
    imported(consultant, kettle, book({"物料": parts, "能源": power}))
    assert {(each.process.sheet.key, each.process.output["amount"]) for each in kettle.lines.all()} == {
        ("1", 100),
        ("3", 100),
    }


def test_the_sheet_is_shown_with_its_used_cells_and_its_reasons(kettle, consultant):
    page = preview(consultant, kettle, "名称,单位,年用量,金额\n<b>钢</b>,t,3,900\n铝,t,1,800\n合计,t,4,1700")
    assert marked(page, "used") == ["C2", "C3"]
    assert "A total" in tree(page).xpath("//tr[@class='left-out']")[0].text_content()
    assert tree(page).xpath("//td[@data-cell='A2']")[0].text == "<b>钢</b>"
    assert marked(press(consultant, page, "Skip 3"), "used") == ["C2"]
    assert marked(press(consultant, page, "Count it 4"), "used") == ["C2", "C4"]


def test_bad_cells_are_mended_in_place_and_the_line_says_so(kettle, consultant):
    page = preview(consultant, kettle, "名称,年用量,单位\n钢,若干,t\n铝,#REF!,t\n铜,2,石")
    assert marked(page, "troubled") == ["B2", "B3", "C4"]
    page = consultant.submit(page, {"cell.0.1.1": "12"})
    page = consultant.submit(press(consultant, page, "Skip the row"), {"address": "c4", "content": "kg"})
    saved(consultant, page)
    assert rows(kettle) == [("钢", "material:raw", 12, "t"), ("铜", "material:raw", 2, "kg")]
    assert kettle.lines.get(name="钢").source["working"] == "12 [B2: 若干 → 12]"


@pytest.mark.parametrize(
    "typed",
    [{"address": "nowhere"}, {"address": "B2", "content": "\0"}, {"set": "[1"}, {"set": setting("0-0.1", "x" * 2000)}],
)
def test_a_bad_answer_changes_nothing(typed, kettle, consultant):
    page = consultant.submit(preview(consultant, kettle, "名称,年用量,单位\n钢,3,t"), typed)
    assert marked(page, "used") == ["B2"]


def test_a_header_can_be_pointed_at_and_its_columns_named(kettle, consultant):
    page = press(consultant, preview(consultant, kettle, "甲,1,2\n钢,7,3\n铝,8,4"), "Header 1")
    page = consultant.submit(page, {"0-0.0": "name", "0-0.2": "amount"})
    page = press(consultant, press(consultant, page, "钢 3 kg"), "The whole period")
    saved(consultant, page)
    assert rows(kettle) == [("钢", "material:raw", 3, "kg"), ("铝", "material:raw", 4, "kg")]


def test_a_hidden_sheet_can_be_read(kettle, consultant):
    raw = book({"说明": [["见下页"]], "数据": [["名称", "年用量(t)"], ["钢", 5]]}, hidden="数据")
    saved(consultant, press(consultant, press(consultant, preview(consultant, kettle, raw), "数据"), "Read this sheet"))
    assert rows(kettle) == [("钢", "material:raw", 5, "t")]


def test_roles_units_and_kinds_are_remembered_and_nothing_else(kettle, consultant):
    ledger = "2025年消耗台账\n名称,甲,乙\n钢,7,3\n渣料,8,4\n铝,9,若干\n铜,9,6"
    page = press(consultant, preview(consultant, kettle, ledger), "乙: 钢")
    page = press(consultant, consultant.submit(page, {"cell.0.4.2": "5"}), "钢 3 t")
    page = consultant.submit(press(consultant, page, "Skip 6"), {"kind.渣料": "waste:landfill"})
    saved(consultant, page)

    again = preview(consultant, kettle, ledger.replace("若干", "50").replace(",4", ",40"))
    assert "imported before" in text(again)
    saved(consultant, again)
    assert [row[1:] for row in rows(kettle)] == [
        ("material:raw", 3, "t"), ("waste:landfill", 40, "t"), ("material:raw", 50, "t"), ("material:raw", 6, "t")
    ]  # fmt: skip
    assert "No unit is given" in problems(preview(consultant, kettle, ledger.replace("若干", "5") + "\n电,1,2"))[0]
    assert "Which figure" in problems(consultant.submit(preview(consultant, kettle, ledger), {"forget": ""}))[0]


def test_a_year_is_never_replayed_nor_anything_for_another_enterprise(stored, kettle, consultant):
    saved(consultant, press(consultant, preview(consultant, kettle, "名称,2021年,2022年,单位\n钢,1,2,t"), "2022"))
    assert "several years" in problems(preview(consultant, kettle, "名称,2022年,2023年,单位\n钢,2,3,t"))[0]
    saved(consultant, press(consultant, preview(consultant, kettle, "名称,年用量\n铝,1"), "铝 1 t"))
    assert problems(preview(consultant, kettle, "名称,年用量\n铝,2")) == []
    stranger = stored(study(process("p", line("a"))))
    assert stranger.product.enterprise != kettle.product.enterprise
    assert "No unit" in problems(preview(consultant, stranger, "名称,年用量\n铝,2"))[0]


def test_a_line_leads_back_to_its_cells_and_keeps_its_months(kettle, consultant):
    imported(consultant, kettle, (KETTLE / "ledger.xlsx").read_bytes(), name="台账.xlsx")
    power = kettle.lines.get(name="外购电力")
    assert (power.source["file"], power.source["cells"], power.months["2025-02"]) == ("台账.xlsx", "B4:B15", 6.5)
    assert power.process.output == {"name": "Thing", "amount": 240, "unit": "万台"}

    opened = openpyxl.load_workbook(io.BytesIO(consultant.client.get(f"/studies/{kettle.pk}/workbook/").content))
    opened.save(raw := io.BytesIO())
    assert "nothing new" in text(preview(consultant, kettle, raw.getvalue()))
    page = preview(consultant, kettle, "名称,年用量,单位\n外购电力,150,万kWh", "3", name="改.csv")
    saved(consultant, press(consultant, page, "Replace it"))
    power.refresh_from_db()
    assert (power.source["file"], power.source["cells"], power.months) == ("改.csv", "B2", {})


def test_a_missing_month_and_one_outside_the_period_are_pointed_out(kettle, consultant):
    bills = "\n".join(f"2025-{month:02},100" for month in range(2, 13))
    assert "No figure for 2025-01" in text(preview(consultant, kettle, f"月份,电(kWh)\n{bills}"))
    page = preview(consultant, kettle, f"月份,电(kWh)\n{bills}\n2026-01,100")
    assert "outside the study's period" in problems(page)[0]
    assert "1,200 kWh of electricity" in text(press(consultant, page, "Count them all"))


def test_a_second_file_of_other_months_can_join_the_first(kettle, consultant):
    imported(consultant, kettle, "月份,电(kWh)\n2025-01,10\n2025-02,20", name="first.csv")
    page = preview(consultant, kettle, "月份,电(kWh)\n2025-02,21\n2025-03,30", name="second.csv")
    saved(consultant, press(consultant, page, "Keep those months"))
    power = kettle.lines.get()
    assert (power.amount, power.months) == (61, {"2025-01": 10, "2025-02": 21, "2025-03": 30})
    assert "first.csv" in power.source["working"]


def test_a_second_workshops_file_can_add_to_the_first_and_is_then_updated_alone(kettle, consultant):
    imported(consultant, kettle, "名称,年用量(kWh)\n电,5000", name="一车间.csv")
    page = preview(consultant, kettle, "名称,年用量(kWh)\n电,3000", name="二车间.csv")
    saved(consultant, press(consultant, page, "Count both"))
    imported(consultant, kettle, "名称,年用量(kWh)\n电,3100", name="二车间.csv")
    assert [row[2] for row in rows(kettle)] == [5000, 3100]


def test_the_same_power_under_another_name_is_asked_about(kettle, consultant):
    imported(consultant, kettle, "名称,年用量(万kWh)\n电,126.6")
    assert "may be the same" in problems(preview(consultant, kettle, "名称,年用量(kWh)\n电力,1266000"))[0]
    assert "Both will count" in text(preview(consultant, kettle, "名称,年用量(kWh)\n光伏,6000"))


@pytest.mark.parametrize(
    ("answer", "outputs"), [("file's rows", [100, 100]), ("are there", [50, 50]), ("own", [100, 50])]
)
def test_another_output_does_not_rescale_the_rows_unasked(answer, outputs, kettle, consultant):
    imported(consultant, kettle, "名称,年度数量,单位\n电,900,kWh\n产量,100,台", "3")
    page = preview(consultant, kettle, "名称,年度数量,单位\n柴油,2,t\n产量,50,台", "3")
    saved(consultant, press(consultant, page, answer))
    assert [each.process.output["amount"] for each in kettle.lines.order_by("pk")] == outputs


def test_an_output_in_another_dimension_asks_for_the_ratio(kettle, consultant):
    page = preview(consultant, kettle, "名称,年度数量,单位\n电,900,kWh\n产量,2,t", "3")
    saved(consultant, consultant.submit(page, {"0-0.per.t": "0.001"}))
    assert kettle.lines.get().process.output["conversion"] == {"amount": 1000, "unit": "台"}


def test_a_bags_weight_is_its_conversion_until_the_unit_changes(kettle, consultant):
    page = preview(consultant, kettle, "名称,规格,年用量,单位\n面粉,25kg/袋,40,袋\n盐,,,kg")
    assert "1 t of materials" in text(page)
    assert "left out: 盐 (A3)" in " ".join(text(page).split())
    saved(consultant, page)
    assert kettle.lines.get().conversion == {"amount": 25, "unit": "kg"}
    imported(consultant, kettle, "名称,年用量,单位\n面粉,8,t")
    assert kettle.lines.get().conversion is None


def long_list(amount=1):
    return "名称,年用量(kg)\n" + "\n".join(f"零件 {n},{amount}" for n in range(600))


def test_a_large_file_is_not_read_again_to_be_saved(kettle, consultant, monkeypatch):
    page = preview(consultant, kettle, long_list())
    monkeypatch.delattr("cfpweb.sheets.views.read_table")
    saved(consultant, page)
    assert kettle.lines.count() == 600


def test_a_large_files_plan_is_dropped_when_the_study_or_an_answer_changes(kettle, consultant):
    first, second = preview(consultant, kettle, long_list(1)), preview(consultant, kettle, long_list(2))
    assert "preview has changed" in text(consultant.submit(first, {"save": "", "kind.零件0": "energy:fuel"}))
    imported(consultant, kettle, "名称,年用量(kg)\n零件 1,9")
    assert "preview has changed" in text(consultant.submit(second, {"save": ""}))
    assert kettle.lines.count() == 1


def test_two_halves_of_a_year_can_sum_their_outputs_too(kettle, consultant):
    imported(consultant, kettle, "月份,电(kWh),产量(台)\n2025-01,10,4\n2025-02,20,5", name="first.csv")
    page = preview(consultant, kettle, "月份,电(kWh),产量(台)\n2025-03,30,6\n2025-04,30,5", name="second.csv")
    saved(consultant, press(consultant, press(consultant, page, "Keep those months"), "Their sum"))
    assert (kettle.lines.get().amount, kettle.lines.get().process.output["amount"]) == (90, 20)


def test_the_studys_product_is_its_output_and_a_plants_power_is_production(start, consultant):
    target = start("pu-leather")
    imported(consultant, target, "名称,年度数量,单位\n电,900,kWh\nThing,2,t")
    power = target.lines.get()
    assert (power.process.stage, power.process.output["amount"]) == ("production", 2)
