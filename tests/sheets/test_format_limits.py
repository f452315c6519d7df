"""Every format holds the same limits, follows no entity, and says so when a file is damaged."""

import random
import struct
from contextlib import suppress

import pytest

from cfpweb.engine.errors import InvalidValueError
from cfpweb.tabular.formats import read_grids
from cfpweb.tabular.grid import MAX_COLUMNS, MAX_MB, MAX_ROWS, MAX_UNPACKED_MB
from tests.sheets.formats import (
    SHEET_PART,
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

TOO_MANY, UNPACKED, DAMAGED = "over 50,000 rows or 200 columns", "Unpacked, the file", "may be damaged"
LEDGERS = [
    "xlsxwriter.xlsx",
    "libreoffice.xls",
    "libreoffice.ods",
    "libreoffice.fods",
    "excel-xml.xls",
    "web-page.xls",
    "web-archive.xls",
]


def refusal(raw):
    with pytest.raises(InvalidValueError) as caught:
        read_grids(raw)
    return caught.value.text.en


# Each of these makes a file whose sheets have one cell, in that row and column, counted from 1.


def far_in_xlsx(row, column, sheets=1):
    return written_xlsx([{(row - 1, column - 1): "x"}] * sheets)


def far_in_xls(row, column, sheets=1):
    return written_xls([{(row - 1, column - 1): "x"}] * sheets)


def far_in_excel_xml(row, column, sheets=1):
    return excel_xml(*[f'<Row ss:Index="{row}"><Cell ss:Index="{column}"><Data>x</Data></Cell></Row>'] * sheets)


def far_in_ods(row, column, sheets=1, write=ods):
    return write(*[ods_row(repeated=row - 1) + ods_row(ods_cell(repeated=column - 1), ods_cell("x"))] * sheets)


def far_in_fods(row, column, sheets=1):
    return far_in_ods(row, column, sheets, fods)


def far_in_web_page(row, column, sheets=1):
    return (f"<table>{'<tr>' * row}{'<td>' * column}x</table>" * sheets).encode()


def far_in_web_archive(row, column, sheets=1):
    return web_archive({"a.html": far_in_web_page(row, column, sheets).decode()}, encoding="base64")


def far_in_csv(row, column):
    return ("\r" * (row - 1) + "," * (column - 1) + "x").encode()


WITH_SHEETS = [far_in_xlsx, far_in_xls, far_in_excel_xml, far_in_ods, far_in_fods, far_in_web_page, far_in_web_archive]


@pytest.mark.parametrize("write", [*WITH_SHEETS, far_in_csv])
def test_the_last_row_and_column(write):
    (grid,) = read_grids(write(MAX_ROWS, MAX_COLUMNS))
    assert grid.cell(MAX_ROWS - 1, MAX_COLUMNS - 1) == "x"
    assert TOO_MANY in refusal(write(MAX_ROWS + 1, 2))
    assert TOO_MANY in refusal(write(2, MAX_COLUMNS + 1))


@pytest.mark.parametrize("write", WITH_SHEETS)
def test_the_rows_of_all_sheets_count_together(write):
    assert TOO_MANY in refusal(write(MAX_ROWS // 2 + 1, 2, sheets=2))


def test_empty_rows_after_a_csvs_data_do_not_count():
    assert read_grids(b"a,1\r\n" + b",\r\n" * 65_535)[0].rows == [["a", "1"]]


@pytest.mark.parametrize("name", LEDGERS)
def test_the_size_of_the_file(name):
    assert "larger than 20 MB" in refusal(ledger(name).ljust(MAX_MB * 2**20 + 1))


@pytest.mark.parametrize(("name", "part"), [("xlsxwriter.xlsx", SHEET_PART), ("libreoffice.ods", "content.xml")])
def test_the_unpacked_size_even_if_the_archive_understates_it(name, part):
    parts = unzipped(ledger(name))
    parts[part] += b" " * MAX_UNPACKED_MB * 2**20
    raw = zipped(parts)
    assert UNPACKED in refusal(raw)
    assert DAMAGED in refusal(raw.replace(struct.pack("<I", len(parts[part])), struct.pack("<I", 50_000)))


@pytest.mark.parametrize("write", [ods, fods])
@pytest.mark.parametrize(("rows", "columns"), [(10**12, 1), (1, 10**12), (MAX_ROWS, MAX_COLUMNS)])
def test_a_filled_cell_repeated_past_the_limits(write, rows, columns):
    assert TOO_MANY in refusal(write(ods_row(ods_cell("x", columns), repeated=rows)))


def test_a_long_text_counts_each_time_that_it_is_used():
    long = "料" * 30_000
    assert UNPACKED in refusal(ods(ods_row(ods_cell(long, 100), repeated=5000)))
    uses = ("<row>" + '<c t="s"><v>0</v></c>' * 100 + "</row>") * 100
    assert UNPACKED in refusal(xlsx(uses, strings=f"<si><t>{long}</t></si>"))
    assert UNPACKED in refusal(xlsx(uses, strings=f"<si>{'<r><t/></r>' * 30_000}</si>"))


@pytest.mark.parametrize(
    "write",
    [
        lambda many: xlsx(f"<row>{many}</row>"),
        lambda many: xlsx(f"<row/>{many}<row/>"),
        lambda many: ods(ods_row(many)),
        lambda many: excel_xml(f"<Row>{many}</Row>"),
    ],
    ids=["xlsx", "xlsx between rows", "ods", "excel xml"],
)
def test_millions_of_empty_elements_are_not_held_in_memory(write):
    assert TOO_MANY in refusal(write("<c/>" * 3_000_000))


def test_as_many_elements_in_rows_are_read():
    assert read_grids(xlsx("<row><c><v>1</v></c></row>" + f"<row>{'<d/>' * 100}</row>" * 22_000))[0].rows == [[1]]


def test_nor_are_millions_of_open_tags():
    assert TOO_MANY in refusal(b"<table><tr><td>x" + b"<b>" * 3_000_000)
    assert TOO_MANY in refusal(b"<table><tr><td>x" + b"<b>" * 100_000 + b"</i>" * 1_000_000)


def test_nor_the_empty_rows_of_many_xls_sheets():
    assert TOO_MANY in refusal(written_xls([{(65_535, 0): None}] * 100))


@pytest.mark.parametrize(
    "raw",
    [
        b"<table><tr><td colspan=999999999999 rowspan=999999999999>x</table>",
        xlsx('<row><c t="str"><v>x</v></c></row>', '<mergeCells><mergeCell ref="A1:XFD1048576"/></mergeCells>'),
        excel_xml('<Row><Cell ss:MergeAcross="999999999999" ss:MergeDown="999999999999"><Data>x</Data></Cell></Row>'),
        ods(ods_row(ods_cell("x", more='table:number-columns-spanned="999999999" table:number-rows-spanned="999999"'))),
    ],
    ids=["web page", "xlsx", "excel xml", "ods"],
)
def test_a_huge_merge_ends_with_the_sheet(raw):
    grid = read_grids(raw)[0]
    assert (grid.rows, len(grid.merged)) == ([["x"]], MAX_COLUMNS - 1)


@pytest.mark.parametrize(
    "raw",
    [
        b"<table><tr><td colspan=999999999>x<td>y</table>",
        b"<table><tr><td colspan=200 rowspan=0>x<tr><td>y</table>",
        xlsx('<row r="50000"><c><v>1</v></c></row>', '<mergeCells><mergeCell ref="A1:GR50000"/></mergeCells>'),
    ],
    ids=["beside", "beneath", "all of a sheet"],
)
def test_what_a_huge_merge_takes_past_the_limits(raw):
    assert TOO_MANY in refusal(raw)


@pytest.mark.parametrize(
    "raw",
    [
        b"<table><col span=999999999 hidden><tr hidden><td>x</table>",
        xlsx('<row hidden="1"><c><v>1</v></c></row>', '<cols><col min="1" max="999999999" hidden="1"/></cols>'),
        excel_xml(
            '<Column ss:Hidden="1" ss:Span="999999999"/>'
            '<Row ss:Hidden="1" ss:Span="999999999"><Cell><Data>x</Data></Cell></Row>'
        ),
    ],
    ids=["web page", "xlsx", "excel xml"],
)
def test_what_is_hidden_ends_with_the_sheet(raw):
    grid = read_grids(raw)[0]
    assert (grid.hidden_rows, grid.hidden_columns) == ({0}, {0})


@pytest.fixture(params=["external entity", "external DTD", "parameter entity", "internal entity", "expansion"])
def doctype(request, tmp_path):
    """Each would give the entity `e` a text with the word "planted"."""
    (text := tmp_path / "text.txt").write_text("planted")
    (dtd := tmp_path / "entities.dtd").write_text('<!ENTITY e "planted">')
    levels = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    return {
        "external entity": f'<!DOCTYPE a [<!ENTITY e SYSTEM "{text.as_uri()}">]>',
        "external DTD": f'<!DOCTYPE a SYSTEM "{dtd.as_uri()}">',
        "parameter entity": f'<!DOCTYPE a [<!ENTITY % p SYSTEM "{dtd.as_uri()}"> %p;]>',
        "internal entity": '<!DOCTYPE a [<!ENTITY e "planted">]>',
        "expansion": f'<!DOCTYPE a [<!ENTITY e0 "planted">{levels}<!ENTITY e "&e9;">]>',
    }[request.param]


@pytest.mark.parametrize(
    "write",
    [
        lambda doctype: xlsx('<row><c t="str"><v>&e;</v></c></row>', prolog=doctype),
        lambda doctype: zipped(
            unzipped(xlsx('<row><c t="s"><v>0</v></c></row>'))
            | {"xl/sharedStrings.xml": f"{doctype}<sst><si><t>&e;</t></si></sst>"}
        ),
        lambda doctype: ods(ods_row(ods_cell("&e;")), prolog=doctype),
        lambda doctype: fods(ods_row(ods_cell("&e;")), prolog=doctype),
        lambda doctype: excel_xml("<Row><Cell><Data>&e;</Data></Cell></Row>", prolog=doctype),
        lambda doctype: excel_xml("", prolog=doctype).replace(b'Name="0"', b'Name="&e;"'),
    ],
    ids=["xlsx", "xlsx's strings", "ods", "fods", "excel xml", "an attribute"],
)
def test_xml_with_entities_is_refused(write, doctype):
    said = refusal(write(doctype))
    assert "not a spreadsheet" in said or DAMAGED in said


def test_a_web_page_keeps_an_entity_as_it_is_typed(doctype):
    (grid,) = read_grids(f"{doctype}<html><table><tr><td>&e;<td>1</table></html>".encode())
    assert grid.rows[-1] == ["&e;", "1"]
    assert "planted" not in str(grid.rows)


@pytest.mark.parametrize("name", LEDGERS)
@pytest.mark.parametrize("share", [0.6, 0.7, 0.8])
def test_a_file_that_was_cut_short(name, share):
    raw = ledger(name)
    end = int(len(raw) * share)
    if raw.startswith(b"<"):  # Between two characters, and within a row.
        end = raw.index(b"</", end)
    assert DAMAGED in refusal(raw[:end])


def test_a_web_page_cut_short_within_an_amount():
    page = "<table><tr><td>名称</td><td>年消耗量</td></tr><tr><td>聚丙烯</td><td>12"
    assert DAMAGED in refusal(page.encode())


@pytest.mark.parametrize("part", [SHEET_PART, "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/sharedStrings.xml"])
def test_a_workbook_with_a_part_lost_or_cut_short(part):
    parts = unzipped(ledger("xlsxwriter.xlsx"))
    assert DAMAGED in refusal(zipped(parts | {part: parts[part][:-30]}))
    del parts[part]
    assert DAMAGED in refusal(zipped(parts))


def test_an_xls_whose_sectors_form_a_circle():
    raw = bytearray(ledger("libreoffice.xls"))
    (table,) = struct.unpack_from("<i", raw, 60)  # The sector that links the short sectors.
    struct.pack_into("<i", raw, 512 * (table + 1) + 4, 0)
    assert DAMAGED in refusal(bytes(raw))


@pytest.mark.parametrize("name", LEDGERS)
def test_damage_anywhere_raises_no_other_error(name):
    chance, whole = random.Random(1), ledger(name)
    for _ in range(150):
        raw = bytearray(whole)
        for _ in range(3):
            raw[chance.randrange(len(raw))] = chance.randrange(256)
        with suppress(InvalidValueError):
            read_grids(bytes(raw))


@pytest.mark.parametrize(
    ("raw", "cause"),
    [
        (zipped({"word/document.xml": "<document/>"}), "save it again as xlsx"),
        (zipped({"content.xml": b"\x8f\x02 encrypted"}), "have a password"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(2000), "have a password"),
        (b'<?xml version="1.0"?><orders><order/></orders>', "not a spreadsheet"),
        (fods().replace(b"office:spreadsheet", b"office:text"), "not a spreadsheet"),
        (b"<html><body>Please log in.</body></html>", "no table with data"),
        (b'<html><frameset><frame src="ledger.files/sheet001.htm"></frameset></html>', "folder beside it"),
        (b'a,b\n"open,1\n', "quotation mark"),
        (b"\x89PNG\r\n\x1a\n\xff\xff\xff", "not text"),
    ],
    ids=range(9),
)
def test_what_is_no_spreadsheet_is_named(raw, cause):
    assert cause in refusal(raw)
