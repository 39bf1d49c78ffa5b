"""Sheets of an .ods, .xls or .xlsb workbook.

python-calamine gives the values. It gives an error as a blank and knows no number formats, and either could change a
figure in silence, so those are looked up apart.
"""

import datetime
import io
import re
import struct
import zipfile
from collections.abc import Iterator
from typing import Any, Literal, TypeAlias
from xml.etree import ElementTree

from openpyxl.utils.datetime import to_excel

from xlavail.errors import FileError, Place
from xlavail.notes import Note, caution
from xlavail.readers import workbooks
from xlavail.readers.grid import Grid, stripped
from xlavail.readers.workbooks import WIDEST_TABLE, Workbook

# A cell's row and column, and its error, its number format, or the last row that it is merged down to.
_Detail: TypeAlias = tuple[int, int, Literal["error", "format", "merged"], Any]


class OtherWorkbook(Workbook):
    def __init__(self, place: Place, data: bytes, kind: Literal["ods", "xls", "xlsb"]) -> None:
        try:
            import python_calamine
        except ImportError:
            raise FileError(place.says(f"an .{kind} workbook cannot be read here. Save it as .xlsx.")) from None
        self.data, self.kind = data, kind
        self.book = python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.sheets = {
            sheet.name: sheet.visible == python_calamine.SheetVisibleEnum.Visible
            for sheet in self.book.sheets_metadata
            if sheet.typ == python_calamine.SheetTypeEnum.WorkSheet
        }
        super().__init__(place, self.book.workbook_properties.custom_properties)

    def sheet_names(self, hidden: bool) -> list[str]:
        return [name for name, visible in self.sheets.items() if hidden or visible]

    def grid(self, name: str, most_rows: int, head_only: bool = False) -> Grid:
        place = Place(self.place.file, name)
        with workbooks.errors_explained(self.place):
            sheet = self.book.get_sheet_by_name(name)
            found = sheet.to_python(skip_empty_area=False, nrows=most_rows + 1)
            if len(found) > most_rows and not head_only:
                raise workbooks.too_long(place, most_rows)
            rows = [[*map(_value, row[:WIDEST_TABLE])] for row in found]
            details = [] if head_only else list(self._details(name, len(rows)))
        details += [(top, left, "merged", bottom) for (top, left), (bottom, _) in sheet.merged_cell_ranges or ()]
        for row, column, what, detail in details:
            if what == "merged":
                workbooks.fill_down(rows, row, detail, column)
            elif row < len(rows) and column < len(rows[row]):
                cell = rows[row][column]
                formatted = what == "format" and type(cell) is float
                rows[row][column] = (
                    workbooks.as_formatted(cell, detail) if formatted else detail if what == "error" else cell
                )
        return Grid(place, rows, plain=self.generated, notes=self._doubts(place))

    def _details(self, name: str, height: int) -> Iterator[_Detail]:
        if self.kind == "xls":
            return _xls_details(self.data, name)
        with zipfile.ZipFile(io.BytesIO(self.data)) as archive:
            if self.kind == "ods":
                return _ods_details(archive.read("content.xml"), name, height)
            return _xlsb_details(archive, self.book.sheet_names.index(name))

    def _doubts(self, place: Place) -> tuple[Note, ...]:
        """The formats of an .xlsb cannot be traced to their cells."""
        if self.kind != "xlsb":
            return ()
        with zipfile.ZipFile(io.BytesIO(self.data)) as archive:
            styles = archive.read("xl/styles.bin") if "xl/styles.bin" in archive.namelist() else b""
        formats = (body[6:].decode("utf-16-le", "replace") for kind, body in _records(styles) if kind == _FORMAT)
        units = sorted({unit for code in formats if (unit := workbooks.unit_of(code)) not in ("", "%")})
        text = f"some cells show a unit by their format ({', '.join(units)}), which was not applied. Save it as .xlsx."
        return (caution("unread-formats", text, place),) if units else ()


def _value(cell: Any) -> Any:
    if isinstance(cell, str):
        return stripped(cell)
    if isinstance(cell, datetime.date) and cell.year == 1900:  # a day or more, shown as h:mm
        moment = cell if isinstance(cell, datetime.datetime) else datetime.datetime.combine(cell, datetime.time())
        return datetime.timedelta(days=to_excel(moment))
    return float(cell) if type(cell) is int else cell


def _xls_details(data: bytes, name: str) -> Iterator[_Detail]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, on_demand=True, logfile=io.StringIO())
    sheet = book.sheet_by_name(name)
    codes = [
        book.format_map[style.format_key].format_str if style.format_key in book.format_map else ""
        for style in book.xf_list
    ]
    for row in range(sheet.nrows):
        for column, cell in enumerate(sheet.row(row)):
            if cell.ctype == xlrd.XL_CELL_ERROR:
                yield row, column, "error", xlrd.error_text_from_code.get(cell.value, "#N/A")
            elif cell.ctype == xlrd.XL_CELL_NUMBER and codes[cell.xf_index]:
                yield row, column, "format", codes[cell.xf_index]


def _ods_details(content: bytes, name: str, height: int) -> Iterator[_Detail]:
    def attributes(element: ElementTree.Element) -> dict[str, str]:
        """By their local names. Of the two value types, LibreOffice's own comes last, and alone knows of errors."""
        return {key.rpartition("}")[2]: value for key, value in element.attrib.items()}

    sheet = next(
        t for t in ElementTree.fromstring(content).iterfind(".//{*}table") if attributes(t).get("name") == name
    )
    top = 0
    for line in sheet.iterfind(".//{*}table-row"):
        rows, left = range(top, min(height, top + int(attributes(line).get("number-rows-repeated", 1)))), 0
        top = rows.stop
        for cell in line:
            given, shown = attributes(cell), "".join(text for p in cell.iterfind("{*}p") for text in p.itertext())
            columns = range(left, min(WIDEST_TABLE, left + int(given.get("number-columns-repeated", 1))))
            left, kind = columns.stop, given.get("value-type")
            unit = re.sub(r"^[-+\d\s.,'’]*(?:E[+-]\d+)?", "", shown) if kind == "float" else ""
            for row, column in ((row, column) for row in rows for column in columns) if kind else ():
                if kind == "error":
                    yield row, column, "error", shown
                elif kind == "percentage" or unit:
                    yield row, column, "format", "0%" if kind == "percentage" else f'0"{unit}"'
                if int(given.get("number-rows-spanned", 1)) > 1:
                    yield row, column, "merged", row + int(given["number-rows-spanned"]) - 1


# The kinds of record in an .xlsb that are needed here.
_ROW, _ERROR, _FORMULA_ERROR, _FORMAT, _SHEET, _MERGED = 0, 3, 11, 44, 156, 176


def _xlsb_details(archive: zipfile.ZipFile, number: int) -> Iterator[_Detail]:
    entry = [body for kind, body in _records(archive.read("xl/workbook.bin")) if kind == _SHEET][number]
    relation = entry[12 : 12 + 2 * int.from_bytes(entry[8:12], "little")].decode("utf-16-le")
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.bin.rels"))
    target = next(link.attrib["Target"] for link in links if link.attrib["Id"] == relation)
    details: list[_Detail] = []
    row = 0
    for kind, body in _records(archive.read(target[1:] if target.startswith("/") else f"xl/{target}")):
        if kind == _ROW:
            row = int.from_bytes(body[:4], "little")
        elif kind in (_ERROR, _FORMULA_ERROR):
            details.append((row, int.from_bytes(body[:4], "little"), "error", "#VALUE!"))
        elif kind == _MERGED:
            top, bottom, left, _ = struct.unpack("<4I", body[:16])
            details.append((top, left, "merged", bottom))
    return iter(details)


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Each starts with its kind and its length, seven bits to a byte."""
    position = 0

    def number() -> int:
        nonlocal position
        value = shift = 0
        while True:
            byte, position = data[position], position + 1
            value, shift = value | (byte & 0x7F) << shift, shift + 7
            if byte < 0x80:
                return value

    while position < len(data):
        kind, length = number(), number()
        yield kind, data[position : position + length]
        position += length
