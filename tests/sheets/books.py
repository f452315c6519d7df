import io

import openpyxl


def book(sheets, merged=None, hidden=""):
    written = openpyxl.Workbook()
    written.remove(written.active)
    for name, rows in sheets.items():
        sheet = written.create_sheet(name)
        sheet.sheet_state = "hidden" if name == hidden else "visible"
        for row in rows:
            sheet.append(row)
        for area in (merged or {}).get(name, []):
            sheet.merge_cells(area)
    written.save(raw := io.BytesIO())
    return raw.getvalue()


def retyped(raw, **names):
    opened = openpyxl.load_workbook(io.BytesIO(raw))
    for cell in (cell for sheet in opened for row in sheet.rows for cell in row):
        cell.value = names.get(cell.value, cell.value)
    opened.save(saved := io.BytesIO())
    return saved.getvalue()
