"""What an .xlsx file has saved, read no further than a test looks."""

import re
import zipfile
from io import BytesIO
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
from openpyxl.utils import coordinate_to_tuple
from openpyxl.worksheet._reader import WorksheetReader
from python_calamine import CalamineWorkbook

# Text in a file has its "<" escaped, so these patterns meet only tags.
_FORMULA = re.compile(rb"<f[ >/]")
_RESULT = re.compile(rb'(<c r="\w+"(?: s="\d+")?)(?: t="\w+")?(><f>[^<]*</f>)<v\b[^>]*>[^<]*</v></c>')


class Values:
    """An openpyxl workbook of values, each of whose sheets is read when it is first asked for."""

    def __init__(self, path):
        self._book = openpyxl.load_workbook(BytesIO(Path(path).read_bytes()), read_only=True, data_only=True)
        self._book._read_only = False
        self._unread = {sheet.title: sheet for sheet in self._book}

    def __getitem__(self, title):
        if unread := self._unread.pop(title, None):
            place = self._book.index(unread)
            self._book.remove(unread)
            sheet = self._book.create_sheet(title, place)
            with unread._get_source() as xml:
                WorksheetReader(sheet, xml, unread._shared_strings, data_only=True, rich_text=False).bind_all()
            sheet.sheet_state, sheet.defined_names = unread.sheet_state, unread.defined_names
        return self._book[title]

    def __iter__(self):
        return (self[title] for title in self.sheetnames)

    def __contains__(self, title):
        return title in self._book

    def __getattr__(self, name):
        return getattr(self._book, name)

    @property
    def worksheets(self):
        return list(self)

    @property
    def active(self):
        return self[self._book.active.title]


def errors(path):
    """The cells that hold an error, by (sheet, row, column)."""
    found = {}
    with zipfile.ZipFile(path) as archive:
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        parts = {link.get("Id"): link.get("Target").rpartition("/")[2] for link in links}
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet"):
            (link,) = (value for key, value in sheet.items() if key.endswith("}id"))
            xml = archive.read(f"xl/worksheets/{parts[link]}")
            if b't="e"' in xml:
                for cell in ElementTree.fromstring(xml).iterfind(".//{*}c[@t='e']"):
                    found[sheet.get("name"), *coordinate_to_tuple(cell.get("r"))] = cell.findtext("{*}v")
    return found


def filled_cells(path):
    """Every value but blanks and empty text, by (sheet, row, column). calamine alone takes an error for a blank."""
    with CalamineWorkbook.from_path(path) as book:
        found = {
            (title, row, column): value
            for title in book.sheet_names
            for row, line in enumerate(book.get_sheet_by_name(title).to_python(skip_empty_area=False), 1)
            for column, value in enumerate(line, 1)
            if value != ""
        }
    return found | errors(path)


def drop_results(source, target):
    """Copies a workbook without the results of its formulas; or gives False, if xlavail did not write them so."""
    with zipfile.ZipFile(source) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    for name in (name for name in parts if name.startswith("xl/worksheets/")):
        parts[name], dropped = _RESULT.subn(lambda cell: cell[1] + cell[2] + b"</c>", parts[name])
        if dropped != len(_FORMULA.findall(parts[name])):
            return False
    with zipfile.ZipFile(target, "w") as archive:
        for name, xml in parts.items():
            archive.writestr(name, xml)
    return True
