"""A one-row list whose formatting runs to the sheet's last row: python -m benchmarks.reading"""

import tempfile
import zipfile
from functools import partial
from pathlib import Path

import openpyxl
from python_calamine import CalamineWorkbook

import xlavail
from benchmarks.timing import best_times, report, report_ratio

LAST_ROW, COLUMNS = 1_048_576, "ABCDEFGH"


def write_list(path):
    book = openpyxl.Workbook()
    book.active.append(["ID", "Name", "Total", "Required", "MTBF", "MTTR", "ALDT", "Source"])
    book.active.append(["P1", "Pump", 2, 1, 8000, 12, 6, "vendor"])
    book.active["E2"].number_format = "#,##0"
    book.save(path)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    row = '<row r="{0}">' + "".join(f'<c r="{column}{{0}}" s="1"/>' for column in COLUMNS) + "</row>"
    empty = "".join(map(row.format, range(3, LAST_ROW + 1))).encode()
    sheet = "xl/worksheets/sheet1.xml"
    parts[sheet] = (
        parts[sheet].replace(b"</sheetData>", empty + b"</sheetData>").replace(b"A1:H2", b"A1:H%d" % LAST_ROW)
    )
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


with tempfile.TemporaryDirectory() as folder:
    path = Path(folder, "list.xlsx")
    write_list(path)
    ours, peer = best_times(
        partial(xlavail.rollup, path),
        lambda: CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python(),
        repeats=3,
    )
    report_ratio("rollup / python-calamine reading the values", ours, peer, most=2)
    report("rollup", f"{ours:.2f} s", "< 5 s", ours < 5)
