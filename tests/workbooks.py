"""Workbooks as Excel writes them, made without GDAL."""

import zipfile
from xml.sax.saxutils import escape

OFFICE = "http://schemas.openxmlformats.org"
MAIN = f'xmlns="{OFFICE}/spreadsheetml/2006/main"'


def xlsx_cell(place, text):
    try:
        return f'<c r="{place}"><v>{float(text.replace(",", ".")):.17g}</v></c>'
    except ValueError:
        return f'<c r="{place}" t="inlineStr"><is><t>{escape(text)}</t></is></c>'


def write_xlsx(path, cut=None, **sheets):
    """As Excel does: numbers as numbers of 17 digits, and nothing for empty cells and rows."""
    with zipfile.ZipFile(path, "w") as book:
        entries = links = ""
        for index, (name, rows) in enumerate(sheets.items(), 1):
            entries += f'<sheet name="{name}" sheetId="{index}" r:id="r{index}"/>'
            target = f"worksheets/sheet{index}.xml"
            links += f'<Relationship Id="r{index}" Type="/worksheet" Target="{target}"/>'
            data = ""
            for number, row in enumerate(rows, 1):
                cells = [xlsx_cell(f"{chr(65 + i)}{number}", c) for i, c in enumerate(row) if c]
                data += f'<row r="{number}">{"".join(cells)}</row>' if cells else ""
            sheet = f"<worksheet {MAIN}><sheetData>{data}</sheetData></worksheet>"
            book.writestr(f"xl/{target}", sheet[:cut])
        kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
        book.writestr("[Content_Types].xml", f'<Types><Override ContentType="{kind}"/></Types>')
        book.writestr("xl/_rels/workbook.xml.rels", f"<Relationships>{links}</Relationships>")
        book.writestr(
            "xl/workbook.xml",
            f'<workbook {MAIN} xmlns:r="{OFFICE}/officeDocument/2006/relationships">'
            f"<sheets>{entries}</sheets></workbook>",
        )
    return path
