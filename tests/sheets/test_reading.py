import io
import json
import zipfile
from datetime import date
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
import xlwt
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.units import in_usual_unit, ratio
from cfpweb.tabular.reading import read_table
from tests.processes import cfpweb
from tests.sheets.books import book

TABLES = Path(__file__).parent / "tables"
EXPECTED = json.loads((TABLES / "expected.json").read_text("utf-8"))
MONTHS = ",".join(f"{n}月" for n in range(1, 13))


def read(data):
    return read_table(data.encode() if isinstance(data, str) else data)


def rows(data):
    reading = read(data)
    assert reading.problems == []
    return [(row.name, *in_usual_unit(row.amount, row.unit)) for row in reading.rows]


def refused(data):
    return [problem.cell.rpartition("!")[2] for problem in read(data).problems]


@pytest.mark.parametrize("name", EXPECTED)
def test_the_examples_through_the_command(name, tmp_path):
    done, want = cfpweb(tmp_path, "read-table", TABLES / name, "--json"), EXPECTED[name]
    if "refused_naming" in want:
        assert (done.returncode, done.stdout) == (2, "")
        assert [line.split("!")[1][:2] for line in done.stderr.splitlines()] == want["refused_naming"]
        return
    for row, right in zip(json.loads(done.stdout)["rows"], want["rows"], strict=True):
        assert (row["name"], row["amount"] * ratio(row["unit"], right["unit"])) == (
            right["name"],
            pytest.approx(right["amount"]),
        )


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "gbk", "gb18030", "utf-16", "utf-16-le", "utf-16-be", "cp950"]
)
@pytest.mark.parametrize("mark", [",", "\t", ";"])
def test_encodings_and_delimiters(encoding, mark):
    text = "單位,名稱,數量\r\n公噸,樹脂,1.5\r\n度,電力,20\r\n".replace(",", mark)
    assert rows(text.encode(encoding)) == [("樹脂", 1.5, "t"), ("電力", 20, "kWh")]


@pytest.mark.parametrize(
    "text",
    [
        "物料名称,消耗量,单位\nA,2,t",
        "Unit,Qty,Item\nt,2,A",
        "No.,Material Name,Annual consumption,UOM,Unit price\n1,A,2,tonnes,9",
        "序号,原辅材料,年用量（吨）,金额\n1,A,2,900",
        "品名,用量/t\nA,2",
        "Name,Amount [t]\nA,2",
        "name,amount_t\nA,2",
        "名称,消耗量（单位：吨）\nA,2",
        "名称,消耗量（万）,单位\nA,0.0002,吨",
        "原料台账,\n单位：吨,\n名称,数量\nA,2",
        "名称,数量\nA,2吨",
        "名称,数量\nA（t）,2",
        "名称,数量\nA/吨,2",
        "名称,数量(t),单位\nA,2 T,吨",
        "名称,数量\n,（t）\nA,2",
        "名称,消耗,\n,数量,单位\nA,2,t",
        "废物种类,废物名称,单位,处理、消耗及排放量（功能单位）\n包装,A,t,2",
        "A\t2\tt",
        "sep=;\n名称;数量;单位\nA;2;t",
        "标题\n\n\n名称,数量,单位\n一、原料\nA,2,t\n……,,kg\nB,-,kg\nC,/,kg\n"
        "名称,数量,单位\n小计,2,t\n合 计：,2,\n制表人：甲,审核：乙,",
        "序号,名称,数量,单位\n1,A,2,t\n合计,,2,t",
    ],
)
def test_ways_to_say_two_tonnes(text):
    assert rows(text) == [("A", 2, "t")]


@pytest.mark.parametrize(
    ("cell", "amount"),
    [
        ('"1,234,567.5"', 1234567.5),
        ("1 234", 1234),
        ("１２．５", 12.5),
        ("1.2E-3", 0.0012),
        ("1.5×10^3", 1500),
        ("2×10⁻³", 0.002),
        ("1.2万", 12000),
        ("3千", 3000),
        ("5千克", 5),
        ("0", 0),
    ],
)
def test_numbers(cell, amount):
    assert rows(f"名称,数量,单位\nA,{cell},kg") == [("A", amount, "kg")]


@pytest.mark.parametrize(
    "cell",
    [
        "若干",
        "#VALUE!",
        "10³",
        "-4",
        "12-15",
        "约12",
        "<5",
        "5%",
        '"1,5"',
        "1.2.3",
        "1e999",
        "NaN",
        "=1+1",
        "2025/1/1",
        "(5)",
    ],
)
def test_what_is_no_number_is_refused_by_cell(cell):
    assert refused(f"名称,数量,单位\nA,1,kg\nB,{cell},kg") == ["B3"]


@pytest.mark.parametrize(
    ("text", "cells"),
    [
        ("名称,数量\nA,2", ["B2"]),
        ("名称,数量,单位\nA,2,\nB,2,石", ["C2", "C3"]),
        ("名称,数量,单位\nA,2 kg,t", ["C2"]),
        ("名称,数量(kg),单位\nA,2,t", ["C2"]),
        ("名称,数量,单位\n,2,t\n……,3,t", ["A2", "A3"]),
        ("名称,单位,数量\nA,kg,11,000", ["D2"]),
        ("名称,2024年用量,2025年用量,单位\nA,1,2,t", ["B1", "C1"]),
        ("名称;数量;单位\nA;1,500;t", ["B2"]),
        ("名称;上期读数;本期读数;倍率;单位\nA;1,5;2,5;1.200;kWh", ["D2"]),
        ("名称;数量;单位\nA;1.500;t\nB;2,5;t", ["B2"]),
        ("名称,数量,单位,运输距离（英里）\nA,1,t,5", ["D2"]),
        ("名称,数量,单位,日期\nA,1,t,01/02/2025", ["D2"]),
        (f"名称,单位,{MONTHS},合计\nA,t,{'1,' * 12}13", ["O2"]),
        ("甲,乙,丙\nA,1,t", ["B1"]),
        ("", ["A1"]),
    ],
)
def test_what_is_ambiguous_is_refused(text, cells):
    assert refused(text) == cells


def test_a_decimal_comma_is_told_from_the_other_amounts():
    assert [row[1] for row in rows("Name;Amount;Unit\nA;1,500;t\nB;1.234,5;t")] == [1.5, 1234.5]
    assert [row[1] for row in rows("Name;Amount;Unit\nA;1,500;t\nB;2.5;t")] == [1500, 2.5]


@pytest.mark.parametrize(
    "months",
    [
        MONTHS,
        ",".join(map(str, range(1, 13))),
        "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec",
        ",".join(f"2025-{n:02}" for n in range(1, 13)),
    ],
)
def test_months_are_summed_and_a_blank_one_is_flagged(months):
    (row,) = read(f"名称,单位,{months},Total\nA,t,{'0.1,' * 11}-,1.1").rows
    assert (row.amount, [note.en for note in row.notes]) == (1.1, ["No figure for month 12."])


@pytest.mark.parametrize("written", ["2025年1月2日", "2025/1/2", "2025.1.2", "２０２５-01-02"])
def test_dates(written):
    (row,) = read(f"制表人：甲  制表日期：{written}\n名称,数量,单位,日期\nA,1,t,{written}").rows
    assert (row.more["date"], row.block.labels["prepared_by"]) == (date(2025, 1, 2), "甲")


def test_several_sheets_and_merged_cells():
    first = [["名称", "数量", "单位"], ["A", 1, "t"], ["B", 2]]
    raw = book(
        {"一": first, "说明": [["请如实填写"]], "旧": first, "二": [["能源种类", "消耗量(万度)"], ["电力", 1.5]]},
        {"一": ["C2:C3"]},
        hidden="旧",
    )
    assert rows(raw) == [("A", 1, "t"), ("B", 2, "t"), ("电力", 15000, "kWh")]
    assert [each.text.en for each in read(raw).skipped] == ["A hidden sheet"]
    assert refused(book({"一": [*first[:2], ["B", None, "t"]]}, {"一": ["B2:B3"]})) == ["B3"]


def test_cells_that_only_look_like_numbers():
    raised = CellRichText("10", TextBlock(InlineFont(vertAlign="superscript"), "3"))
    cells = ["=1+1", raised, date(2025, 1, 2), True]
    assert refused(book({"一": [["名称", "数量", "单位"], *(["A", cell, "t"] for cell in cells)]})) == [
        "B2",
        "B3",
        "B4",
        "B5",
    ]


def test_a_formula_counts_only_with_its_saved_value():
    with xlsxwriter.Workbook(raw := io.BytesIO()) as written:
        sheet = written.add_worksheet()
        for n, row in enumerate([["名称", "单位", "数量"], ["A", "t"], ["B", "t"]]):
            sheet.write_row(n, 0, row)
        sheet.write_formula("C2", "=1+1", None, 2)
        sheet.write_formula("C3", "=1+1")
    assert ([row.amount for row in read(raw.getvalue()).rows], refused(raw.getvalue())) == ([2], ["C3"])


def test_xls():
    written = xlwt.Workbook()
    sheet = written.add_sheet("一")
    for r, row in enumerate([["名称", "数量", "单位"], ["A", 1.5], ["B", "2"], ["C", None, "t"]]):
        for c, value in enumerate(row):
            sheet.write(r, c, value) if value else None
    sheet.write_merge(1, 2, 2, 2, "吨")
    sheet.row(3).set_cell_error(1, 0x0F)
    written.save(raw := io.BytesIO())
    assert ([(row.amount, row.unit) for row in read(raw.getvalue()).rows], refused(raw.getvalue())) == (
        [(1.5, "吨"), (2, "吨")],
        ["B4"],
    )


def swollen():
    with zipfile.ZipFile(raw := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", b" " * 101 * 2**20)
    return raw.getvalue()


def far_away():
    written = openpyxl.Workbook()
    written.active["A900000"] = "x"
    written.save(raw := io.BytesIO())
    return raw.getvalue()


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b"x" * 21 * 2**20, "larger than 20 MB"),
        (swollen, "Unpacked"),
        (lambda: b"a,1\n" * 50_001, "over 50,000 rows"),
        (far_away, "over 50,000 rows"),
        (lambda: b"a," * 300, "200 columns"),
        (lambda: book({"a": [[1]]})[:500], "cannot be opened"),
        (lambda: b"\xd0\xcf\x11\xe0 locked", "cannot be opened"),
        (lambda: b"<html><table>", "web page"),
        (lambda: b'a,b\n"open,1\n', "quotation mark"),
    ],
)
def test_limits_and_broken_files(make, cause):
    with pytest.raises(InvalidValueError, match=cause):
        read(make())


def test_a_name_that_cannot_be_stored_is_not_called_missing():
    (problem,) = read("名称,数量,单位\nA\x1bB,1,t").problems
    assert (problem.cell, problem.text.en) == ("A2", "The text holds a control character. Type it again.")
