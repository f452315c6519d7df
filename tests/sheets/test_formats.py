"""What a person sees in a file reaches its grids, whatever the format."""

from datetime import date
from html import escape

import pytest

from cfpweb.tabular.formats import read_grids
from cfpweb.tabular.grid import Broken
from tests.sheets.formats import (
    excel_xml,
    fods,
    ledger,
    ods,
    ods_cell,
    ods_row,
    unzipped,
    web_archive,
    written_xls,
    written_xlsx,
    xlsx,
    zipped,
)

WORKBOOKS = [
    "xlsxwriter.xlsx",
    "libreoffice.xlsx",
    "libreoffice.xls",
    "libreoffice.ods",
    "libreoffice.fods",
    "excel-xml.xls",
]
MONEY = '_ "¥"* #,##0.00_ ;_ "¥"* \\-#,##0.00_ ;_ "¥"* "-"??_ ;_ @_ '
UNSAVED = "The formula has no saved value. Open the file in Excel or WPS, and save it again."


def first(raw):
    return read_grids(raw.encode() if isinstance(raw, str) else raw)[0]


def cells(grid):
    return [[cell.cause.en if isinstance(cell, Broken) else cell for cell in row] for row in grid.rows]


@pytest.mark.parametrize("name", [*WORKBOOKS, "web-page.xls", "web-archive.xls"])
def test_one_ledger_in_each_format(name):
    grid = first(ledger(name))
    assert cells(grid) == [
        ["2025年原辅材料台账"],
        ["名称", "年消耗量", "单位", "单价", "月份"],
        ["聚丙烯", 3.54, "吨", 8200.5, date(2025, 3, 1)],
        ["色母", 1200, None, None, date(2025, 3, 15)],
        ["旧料", 7, "kg"],
        ["纸箱", 40, "kg"],
        ["纯水", 12, "m³"],
        ["合格率", 0.85],
        ["损耗", "The cell holds the error #DIV/0!."],
    ]
    assert (grid.name, grid.hidden) == ("原料", False)
    assert grid.merged == {(0, 1): (0, 0), (0, 2): (0, 0), (0, 3): (0, 0), (0, 4): (0, 0), (3, 2): (2, 2)}
    assert (grid.hidden_rows, grid.hidden_columns) == ({4}, {3})
    assert (grid.struck, grid.indents) == ({(5, 0), (5, 1)}, {(3, 0): 2})
    assert grid.formatted == {(2, 1): "3.54吨", (2, 3): "¥8200.5", (2, 4): "2025-03", (7, 1): "85%"}


@pytest.mark.parametrize("name", WORKBOOKS)
def test_a_hidden_sheet(name):
    _shown, hidden = read_grids(ledger(name))
    assert (hidden.name, hidden.hidden, hidden.rows) == ("去年", True, [["聚丙烯", 3]])


def test_libreoffices_web_page_which_leaves_out_what_is_hidden():
    grid = first(ledger("libreoffice.html"))
    assert grid.rows[2] == ["聚丙烯", 3.54, "吨", date(2025, 3, 1)]
    assert (grid.spanning(3, 2), grid.struck) == ("吨", {(4, 0), (4, 1)})
    assert grid.formatted == {(2, 1): "3.54吨", (2, 3): "2025-03", (6, 1): "85%"}


def number_in_xlsx(code, value):
    return written_xlsx([{(0, 0): value}], code)


def number_in_xls(code, value):
    return written_xls([{(0, 0): value}], code)


def number_in_excel_xml(code, value):
    style = f'<Styles><Style ss:ID="a"><NumberFormat ss:Format="{escape(code)}"/></Style></Styles><Worksheet'
    raw = excel_xml(f'<Row><Cell ss:StyleID="a"><Data ss:Type="Number">{value}</Data></Cell></Row>')
    return raw.replace(b"<Worksheet", style.encode())


def number_in_web_page(code, value):
    escaped = "".join(f"\\{ord(character):04X}" for character in code)
    return f"""<table><tr><td style='mso-number-format:"{escaped}"' x:num="{value}">0</td></tr></table>"""


each_writer = pytest.mark.parametrize("write", [number_in_xlsx, number_in_xls, number_in_excel_xml, number_in_web_page])


@each_writer
@pytest.mark.parametrize(
    ("code", "value", "shown"),
    [
        ('0.0"吨"', 3.54, "3.54吨"),
        ("0.0吨", 3.54, "3.54吨"),
        ('General"吨"', 3.5, "3.5吨"),
        ('G/通用格式"吨"', 3.5, "3.5吨"),
        ("0\\ \\k\\g", -2, "-2 kg"),
        ("0 kWh", 2, "2 kWh"),
        ('0!.0,"万"', 123456, "12.3456万"),
        ('0"."0000"万吨"', 123456, "12.3456万吨"),
        ('#,##0,"千"', 12500, "12.5千"),
        ('[>=1000]0.0,"t";0"kg"', 1500, "1.5t"),
        ('[>=1000]0.0,"t";0"kg"', 15, "15kg"),
        ('0"月"', 3, "3月"),
        ("0.0%", 0.07, "7%"),
        ('0"%"', 5, "5%"),
        ("[$¥-804]#,##0.00", 5, "¥5"),
        ("#,##0.00\\ [$€-407]", 5, "€5"),
        (MONEY, -5, "¥-5"),
        (MONEY, 0, "¥0"),
        (MONEY.replace('"¥"', ""), 0, None),
        ("#,##0.00_);[Red]\\(#,##0.00\\)", -5, None),
        ("0.00E+00", 1200, None),
        ("# ?/?", 1.5, None),
        ("[DBNum1][$-804]General", 5, None),
        ("[DBNum1][$-804]常规", 5, None),
        ("@", 5, None),
    ],
)
def test_a_number_keeps_its_value_and_what_its_format_adds(write, code, value, shown):
    grid = first(write(code, value))
    assert (grid.rows, grid.formatted.get((0, 0))) == ([[value]], shown)


@each_writer
@pytest.mark.parametrize(
    ("code", "serial", "cell", "shown"),
    [
        ("yyyy/m/d\\ h:mm", 45717.5, date(2025, 3, 1), None),
        ('yyyy"年"m"月";@', 45717, date(2025, 3, 1), "2025-03"),
        ("mmm\\-yy", 45717, date(2025, 3, 1), "2025-03"),
        ('m"月"', 45717, date(2025, 3, 1), "3月"),
        ("h:mm", 0.5, "12:00:00", None),
        ("[h]:mm", 1.5, "1 day, 12:00:00", None),
        ("yyyy-mm-dd", 1e12, "The cell holds the error #VALUE!.", None),
    ],
)
def test_a_date_or_a_time_is_never_an_amount(write, code, serial, cell, shown):
    grid = first(write(code, serial))
    assert (cells(grid), grid.formatted.get((0, 0))) == ([[cell]], shown)


def test_a_chinese_date_format_that_the_file_names_by_its_number():
    assert first(written_xlsx([{(0, 0): 45717}], 57)).formatted == {(0, 0): "2025-03"}


@pytest.mark.parametrize("write", [written_xlsx, written_xls])
def test_dates_counted_from_1904(write):
    assert first(write([{(0, 0): 44255}], "yyyy-mm-dd", date_1904=True)).rows == [[date(2025, 3, 1)]]


@pytest.mark.parametrize(
    "raw",
    [
        xlsx("<row><c><f>1+1</f></c></row>"),
        written_xlsx([{(0, 0): "=1+1"}]),
        excel_xml('<Row><Cell ss:Formula="=1+1"/></Row>'),
        fods(ods_row(ods_cell(more='table:formula="of:=1+1"'))),
    ],
    ids=["xlsx", "xlsx that saves 0", "excel xml", "fods"],
)
def test_a_formula_that_was_never_calculated(raw):
    assert cells(first(raw)) == [[UNSAVED]]


def test_xlsx_as_other_programs_write_it():
    rows = (
        '<row><c t="inlineStr"><is><t>聚丙烯_x000D__x000A_粒料</t><rPh><t>ju</t></rPh></is></c><c><v>1E3</v></c></row>'
        '<row ht="0"><c t="d"><v>2025-03-01T00:00:00</v></c><c t="b"><v>1</v></c><c t="str"><f>A9</f><v/></c></row>'
    )
    parts = unzipped(xlsx(rows))
    grid = first(zipped({name.replace("/", "\\").upper(): content for name, content in parts.items()}))
    assert (grid.rows, grid.hidden_rows) == ([["聚丙烯\n粒料", 1000], [date(2025, 3, 1), "True"]], {1})


@pytest.mark.parametrize(
    "raw",
    [
        xlsx("<row><c><v>1</v></c><c><v>若干</v></c></row>"),
        excel_xml("<Row>" + "".join(f'<Cell><Data ss:Type="Number">{n}</Data></Cell>' for n in (1, "若干")) + "</Row>"),
    ],
    ids=["xlsx", "excel xml"],
)
def test_a_text_that_an_export_calls_a_number_stays_text(raw):
    assert first(raw).rows == [[1, "若干"]]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "gb18030", "utf-16"])
@pytest.mark.parametrize("name", ["excel-xml.xls", "web-page.xls", "libreoffice.fods"])
def test_a_wrong_declaration_of_the_encoding(name, encoding):
    assert read_grids(("\r\n" + ledger(name).decode()).encode(encoding)) == read_grids(ledger(name))


def test_a_declared_code_page():
    assert first("<meta charset=big5><table><td>樹脂<td>2</table>".encode("big5")).rows == [["樹脂", "2"]]


def test_repeated_cells_and_rows_of_ods():
    empty_rest = ods_row(ods_cell(repeated=16384), repeated=1_048_000, more='table:visibility="collapse"')
    filtered = ods_row(ods_cell("b"), more='table:visibility="filter"')
    grid = first(ods(ods_row(ods_cell(repeated=2), ods_cell("a", 2), repeated=2) + filtered + empty_rest))
    assert (grid.rows, grid.hidden_rows) == ([[None, None, "a", "a"], [None, None, "a", "a"], ["b"]], {2})


def test_a_collapsed_group_and_typed_spaces_of_ods():
    part = ods_row(ods_cell('<text:s text:c="2"/>b'))
    group = f'<table:table-row-group table:display="false">{part}</table:table-row-group>'
    grid = first(ods(ods_row(ods_cell("a")) + group))
    assert (grid.rows, grid.hidden_rows, grid.indents) == ([["a"], ["b"]], {1}, {(1, 0): 2})


@pytest.mark.parametrize(
    ("stated", "shown"),
    [('office:value-type="percentage"', "50%"), ('office:value-type="currency" office:currency="CNY"', "¥0.5")],
)
def test_the_type_of_an_ods_cell_stands_for_its_format(stated, shown):
    assert first(ods(ods_row(ods_cell(more=f'{stated} office:value="0.5"')))).formatted == {(0, 0): shown}


def test_the_dash_that_accountants_show_for_zero_is_no_sign_in_ods():
    styles = (
        '<n:number-style xmlns:n="urn:oasis:names:tc:opendocument:xmlns:datastyle:1.0" style:name="N">'
        '<n:text>-</n:text><n:number n:decimal-places="0" n:min-integer-digits="0"/></n:number-style>'
        '<style:style style:name="a" style:family="table-cell" style:data-style-name="N"/>'
    )
    zero = ods_cell("-", more='table:style-name="a" office:value-type="float" office:value="0"')
    grid = first(ods(ods_row(zero), styles=styles))
    assert (grid.rows, grid.formatted) == ([[0]], {})


@pytest.mark.parametrize(
    "page",
    [
        "<table><tr><th>名称<th>年消耗量<tr><td>聚丙烯<td>3.5</table>",
        "<table><tr><th>名称<th>年消耗量<tr><td>聚丙烯<td>3.5",
        "<table><tr><td>名称</td><td>年消耗量</td></tr><tr><td>聚丙烯</td><td>3.5</td></tr>",
        "<TABLE><TD><S></S><B>名称<TD><FONT>年消耗量</TR><TR><TD>聚丙烯</SPAN><TD>\n 3.5&nbsp;</TABLE>",
        "<html><body></body></html><html><table><tr><td>名称<td>年消耗量<tr><td>聚丙烯<td>3.5</table></html>",
        "<table><tr><td><table><tr><td>名称<td>年消耗量<tr><td>聚丙烯<td>3.5</table></td></tr></table>",
        "<table><tr><td>名称<td>年消耗量<tr><td><table><tr><td>聚丙烯</table><td>3.5</table>",
        "<table><tr><td>名称<td>年消耗量<tr><td>聚丙烯<i hidden>7</i><button>删除</button><td>3.5<script>1</script>",
    ],
    ids=range(8),
)
def test_web_pages_as_plants_systems_export_them(page):
    (grid,) = read_grids(page.encode())
    assert grid.rows == [["名称", "年消耗量"], ["聚丙烯", "3.5"]]


def test_each_table_of_a_page_is_a_sheet_under_the_text_before_it():
    page = (
        "<h1>原料</h1><p>单位：吨</p><table><tr><td>a<td>1</table><table><caption>能源</caption><tr><td>b<td>2</table>"
    )
    assert [(grid.name, grid.rows) for grid in read_grids(page.encode())] == [
        ("Sheet1", [["原料"], ["单位：吨"], ["a", "1"]]),
        ("Sheet2", [["能源"], ["b", "2"]]),
    ]


def test_what_a_pages_style_sheet_hides_strikes_and_indents():
    grid = first(
        "<style>.id {display: none} tr.void td {text-decoration: line-through} #old {visibility: collapse}"
        "@media print {td {display: none}}</style><table>"
        "<tr><td class=id>17<td>a<td>1<tr class=void><td class=id>18<td>b<td>2"
        "<tr id=old><td class=id>19<td>&nbsp;&nbsp;c<td><del>4</del> 3</table>"
    )
    assert grid.rows == [["17", "a", "1"], ["18", "b", "2"], ["19", "c", "3"]]
    assert (grid.hidden_rows, grid.hidden_columns, grid.indents) == ({2}, {0}, {(2, 1): 2})
    assert grid.struck == {(1, 0), (1, 1), (1, 2)}


@pytest.mark.parametrize(
    ("code", "text", "cell", "shown"),
    [
        ("0\\.0\\0022吨\\0022", "3.5", 3.5, "3.5吨"),
        ("0\\0022\\D842\\DFB7\\D842\\0022", "3", 3, "3𠮷\ufffd"),
        ("0%", "0.85", 0.85, "85%"),
        ("0%", "85%", "85%", None),
        ("\\@", "007", "007", None),
        ("0\\.0\\,", "12.5", "12.5", None),
    ],
)
def test_a_format_that_a_page_leaves_to_excel_to_apply(code, text, cell, shown):
    grid = first(f"""<table><tr><td style='mso-number-format:"{code}"'>{text}</td></tr></table>""")
    assert (grid.rows, grid.formatted.get((0, 0))) == ([[cell]], shown)


@pytest.mark.parametrize(("charset", "encoding"), [("utf-8", "base64"), ("gb2312", "quoted-printable")])
def test_a_web_archive_of_several_sheets(charset, encoding):
    names = "".join(f"<x:ExcelWorksheet><x:Name>{name}</x:Name></x:ExcelWorksheet>" for name in ("原料", "能源"))
    pages = {
        "ledger.html": f"<html><!--[if gte mso 9]><xml>{names}</xml><![endif]--><frameset></frameset></html>",
        "stylesheet.css": ".xl65 {text-decoration: line-through}",
        "tabstrip.html": "<table><tr><td>原料<td>能源</table>",
        "sheet001.html": "<table><tr><td class=xl65>纸箱<td>1</table>",
        "sheet002.html": "<table><tr><td>电力<td>2</table>",
    }
    assert [(grid.name, grid.rows, grid.struck) for grid in read_grids(web_archive(pages, charset, encoding))] == [
        ("原料", [["纸箱", "1"]], {(0, 0)}),
        ("能源", [["电力", "2"]], set()),
    ]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "gb18030", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("mark", [",", ";", "\t"])
def test_delimited_text(mark, end, encoding):
    lines = ["名称|年消耗量|备注", '聚丙烯|"1,200"|"甲""乙""\n丙"', "||", "　色母\u200b|'-3|"]
    grid = first(end.join(lines).replace("|", mark).encode(encoding))
    assert grid.rows == [["名称", "年消耗量", "备注"], ["聚丙烯", "1,200", '甲"乙"\n丙'], [], ["色母", "-3"]]
    assert (grid.delimiter, grid.indents) == (mark, {(3, 0): 1})


@pytest.mark.parametrize("encoding", ["utf-8", "gb18030"])
@pytest.mark.parametrize("padding", ["\0", "\0\0"])
def test_text_padded_with_nuls_is_not_taken_for_utf_16(padding, encoding):
    grid = first(f"名称,年消耗量\n聚丙烯{padding},3.5\n".encode(encoding))
    assert grid.rows == [["名称", "年消耗量"], ["聚丙烯", "3.5"]]


def test_a_space_after_each_comma_is_no_indent():
    grid = first('name, amount\n  steel, "1,200"')
    assert (grid.rows, grid.indents) == ([["name", "amount"], ["steel", "1,200"]], {(1, 0): 2})


def test_markup_in_a_delimited_cell_is_text():
    assert first("名称,备注\n聚丙烯,<table><td>1").rows == [["名称", "备注"], ["聚丙烯", "<table><td>1"]]
