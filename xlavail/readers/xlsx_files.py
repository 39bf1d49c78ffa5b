"""Sheets of an .xlsx or .xlsm workbook, with what their formats and merged cells say."""

import datetime
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from io import BytesIO
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.utils import range_boundaries
from openpyxl.utils.datetime import to_excel
from openpyxl.utils.escape import unescape

from xlavail.errors import FileError, InputError, LimitError, Place
from xlavail.model.columns import FORMAT_PROPERTY, FORMAT_VERSION
from xlavail.readers.grid import Formatted, Grid, Unsaved
from xlavail.readers.units import is_unit

MOST_UNPACKED_BYTES = 2**30
_WIDEST_TABLE = 1000


class XlsxFile:
    def __init__(self, path: Path) -> None:
        self.place = Place(str(path))
        self.data = path.read_bytes()
        with self._errors_explained():
            with zipfile.ZipFile(BytesIO(self.data)) as archive:
                if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
                    raise LimitError(self.place.says("the workbook unpacks to more than the limit of 1 GB."))
                if "mimetype" in archive.namelist() or "xl/workbook.bin" in archive.namelist():
                    raise FileError(self.place.says("this kind of workbook cannot be read. Save it as .xlsx."))
            self.book: Any = self._open(data_only=True)
        properties = {item.name: item.value for item in self.book.custom_doc_props.props}
        self.generated = FORMAT_PROPERTY in properties
        if self.generated and str(properties[FORMAT_PROPERTY]).removesuffix(".0") not in _readable_versions():
            cause = f"it has format {properties[FORMAT_PROPERTY]}, from a later xlavail. Upgrade xlavail to read it."
            raise FileError(self.place.says(cause))

    def sheet_names(self, hidden: bool) -> list[str]:
        return [sheet.title for sheet in self.book.worksheets if hidden or sheet.sheet_state == "visible"]

    def grid(self, name: str, most_rows: int, head_only: bool = False) -> Grid:
        place = Place(self.place.file, name)
        rows: list[list[Any]] = []
        with self._errors_explained():
            for cells in _rows(self.book[name]):
                if head_only and len(rows) == most_rows:
                    return Grid(place, rows)
                rows.append([self._value(cell) for cell in cells[:_WIDEST_TABLE]])
                if len(rows) > most_rows and any(rows[-1]):
                    raise LimitError(
                        place.says(f"the sheet has more than {most_rows:,} rows, which is past the limit.")
                    )
            # A read-only sheet does not tell of its merged cells, and has formulas or their values but not both.
            with self.book[name]._get_source() as source:
                xml = source.read()
            if re.search(rb"<(?:\w+:)?f[ >]", xml):
                self._mark_unsaved(name, rows)
        for area in re.findall(rb"<(?:\w+:)?mergeCell [^>]*?ref=[\"']([A-Z]+\d+:[A-Z]+\d+)", xml):
            _fill_down(rows, area.decode())
        return Grid(place, [["" if cell is None else cell for cell in row] for row in rows], plain=self.generated)

    def _open(self, data_only: bool) -> Any:
        return openpyxl.load_workbook(BytesIO(self.data), read_only=True, data_only=data_only, keep_links=False)

    @contextmanager
    def _errors_explained(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about features that openpyxl would drop if it saved the file
                yield
        except InputError:
            raise
        except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
            cause = f"the file is damaged, or is not an Excel workbook ({error}). Open it and save it again."
            raise FileError(self.place.says(cause)) from error

    def _value(self, cell: Any) -> Any:
        """The cell as `Grid` holds it, but None where a formula may be waiting for its value."""
        value = cell.value
        if value is None:
            return "" if cell.data_type == "str" or not hasattr(cell, "row") else None
        if isinstance(value, str):
            return unescape(value).strip()
        if isinstance(value, datetime.datetime) and not re.search("[dy]", _codes(cell.number_format)):
            return datetime.timedelta(days=to_excel(value, self.book.epoch))  # a day or more, shown as h:mm
        if isinstance(value, bool) or not isinstance(value, int | float):
            return value
        unit = _unit_in(cell.number_format)
        return (
            Formatted(float(f"{value * 100:.15g}") if unit == "%" else value, unit.strip('"')) if unit else float(value)
        )

    def _mark_unsaved(self, name: str, rows: list[list[Any]]) -> None:
        formulas = {
            (row, column): Unsaved(str(getattr(cell.value, "text", cell.value)))
            for row, cells in enumerate(_rows(self._open(data_only=False)[name]))
            for column, cell in enumerate(cells[:_WIDEST_TABLE])
            if cell.data_type == "f"
        }
        # XlsxWriter saves a 0 for every formula, and asks the spreadsheet to calculate on opening.
        placeholders = self.book.calculation.fullCalcOnLoad and all(rows[r][c] == 0 for r, c in formulas)
        for (row, column), unsaved in formulas.items():
            if placeholders or rows[row][column] is None:
                rows[row][column] = unsaved


def _readable_versions() -> list[str]:
    return [str(version) for version in range(1, FORMAT_VERSION + 1)]


def _rows(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # some programs declare a smaller sheet than they write
    yield from sheet.iter_rows()


def _codes(number_format: str) -> str:
    return re.sub(r'"[^"]*"|\[[^\]]*\]|\\.', "", number_format).lower()


@cache
def _unit_in(number_format: str) -> str:
    """A percent sign that scales the number, or in quotation marks a unit that the format prints; or nothing."""
    if "%" in _codes(number_format):
        return "%"
    printed = "".join(a or b for a, b in re.findall(r'"([^"]*)"|\\(.)', number_format.split(";")[0])).strip()
    return f'"{printed}"' if is_unit(printed) else ""


def _fill_down(rows: list[list[Any]], area: str) -> None:
    """A cell merged down a column holds for each of its rows. One merged across is a title, and stays where it is."""
    left, top, _, bottom = (int(edge or 1) for edge in range_boundaries(area))
    if top > len(rows) or left > len(rows[top - 1]):
        return
    for row in rows[top:bottom]:
        row.extend([""] * (left - len(row)))
        row[left - 1] = rows[top - 1][left - 1]
