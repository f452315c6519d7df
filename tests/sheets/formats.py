"""Small files in each format that the table reader opens.

The folder `ledgers` holds one made-up ledger. XlsxWriter wrote it, and LibreOffice 7.4 saved that again in four
formats. `web-page.xls` and `excel-xml.xls` are typed in the manner of Excel 2003.
"""

import io
import zipfile
from email.message import EmailMessage
from pathlib import Path

import xlsxwriter
import xlwt

LEDGERS = Path(__file__).parent / "ledgers"
SHEET_PART = "xl/worksheets/sheet1.xml"
_ODF = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "style", "table", "text")
)


def zipped(parts):
    with zipfile.ZipFile(raw := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return raw.getvalue()


def unzipped(raw):
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def web_archive(pages, charset="utf-8", encoding="quoted-printable"):
    """The pages by their file names."""
    message = EmailMessage()
    message["MIME-Version"] = "1.0"
    message["X-Document-Type"] = "Workbook"
    for name, text in pages.items():
        location = f"Content-Location: file:///C:/ledger.files/{name}"
        message.add_related(text, subtype=name.split(".")[1], charset=charset, cte=encoding, headers=[location])
    return message.as_bytes()


def ledger(name):
    if name == "web-archive.xls":
        return web_archive({"sheet001.html": ledger("web-page.xls").decode()})
    if name == "libreoffice.fods":  # The styles and the content under one root.
        parts = unzipped(ledger("libreoffice.ods"))
        styles = parts["styles.xml"].partition(b"<office:styles>")[2].partition(b"</office:styles>")[0]
        styles = b"<office:styles>" + styles + b"</office:styles><office:automatic-styles>"
        flat = parts["content.xml"].replace(b"office:document-content", b"office:document")
        return flat.replace(b"<office:automatic-styles>", styles)
    return (LEDGERS / name).read_bytes()


def xlsx(rows, after="", strings="", prolog=""):
    """From the XML of its rows."""
    namespace = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
    parts = unzipped(ledger("xlsxwriter.xlsx"))
    parts[SHEET_PART] = f"{prolog}<worksheet {namespace}><sheetData>{rows}</sheetData>{after}</worksheet>"
    parts["xl/worksheets/sheet2.xml"] = f"<worksheet {namespace}><sheetData/></worksheet>"
    parts["xl/sharedStrings.xml"] = f"<sst {namespace}>{strings}</sst>"
    return zipped(parts)


def excel_xml(*tables, prolog=""):
    namespace = "urn:schemas-microsoft-com:office:spreadsheet"
    sheets = "".join(f'<Worksheet ss:Name="{n}"><Table>{rows}</Table></Worksheet>' for n, rows in enumerate(tables))
    return f'{prolog}<Workbook xmlns="{namespace}" xmlns:ss="{namespace}">{sheets}</Workbook>'.encode()


def fods(*tables, prolog="", styles="", root="document"):
    sheets = "".join(f'<table:table table:name="{n}">{rows}</table:table>' for n, rows in enumerate(tables))
    styles = f"<office:automatic-styles>{styles}</office:automatic-styles>"
    body = f"<office:body><office:spreadsheet>{sheets}</office:spreadsheet></office:body>"
    return f"{prolog}<office:{root} {_ODF}>{styles}{body}</office:{root}>".encode()


def ods(*tables, **more):
    content = fods(*tables, root="document-content", **more)
    return zipped({"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": content})


def ods_cell(text="", repeated=1, more=""):
    content = f"<text:p>{text}</text:p>" if text else ""
    return f'<table:table-cell table:number-columns-repeated="{repeated}" {more}>{content}</table:table-cell>'


def ods_row(*cells, repeated=1, more=""):
    return f'<table:table-row table:number-rows-repeated="{repeated}" {more}>{"".join(cells)}</table:table-row>'


def written_xlsx(sheets, code="General", **options):
    """Each sheet is its cells, by row and column."""
    with xlsxwriter.Workbook(raw := io.BytesIO(), options) as book:
        shown_as = book.add_format({"num_format": code})
        for cells in sheets:
            sheet = book.add_worksheet()
            for (row, column), value in cells.items():
                sheet.write(row, column, value, shown_as)
    return raw.getvalue()


def written_xls(sheets, code="General", date_1904=False):
    book = xlwt.Workbook()
    book.dates_1904 = date_1904
    for n, cells in enumerate(sheets):
        sheet = book.add_sheet(str(n))
        for (row, column), value in cells.items():
            sheet.write(row, column, value, xlwt.easyxf(num_format_str=code))
    book.save(raw := io.BytesIO())
    return raw.getvalue()
