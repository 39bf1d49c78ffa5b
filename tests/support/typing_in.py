"""Changing a few cells of a workbook that xlavail wrote, without the cost of loading and saving all its formulas."""

import zipfile
from xml.etree import ElementTree

from openpyxl.utils import coordinate_to_tuple

from tests.support.saved import Values, drop_results

MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
INPUT_SHEETS = ("Equipment", "Functions", "Options")


def typed_into(source, target, edit=None):
    """A copy with no cached values, after `edit` has changed cells on the model's sheets of an openpyxl workbook."""
    assert drop_results(source, target)
    book = Values(source)
    before = {title: _cells(book[title]) for title in INPUT_SHEETS}
    if edit:
        edit(book)
    with zipfile.ZipFile(target) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    for title, old in before.items():
        name, new = f"xl/worksheets/sheet{book.sheetnames.index(title) + 1}.xml", _cells(book[title])
        if changed := [address for address in new if new[address] != old.get(address, (None, False))]:
            sheet = ElementTree.fromstring(parts[name])
            sheet.remove(sheet.find(f"{MAIN}dimension"))
            for address in changed:
                _write(sheet.find(f"{MAIN}sheetData"), address, *new[address])
            ElementTree.register_namespace("", MAIN[1:-1])
            parts[name] = ElementTree.tostring(sheet)
    with zipfile.ZipFile(target, "w") as archive:
        for name, xml in parts.items():
            archive.writestr(name, xml)
    return target


def _cells(sheet):
    return {cell.coordinate: (cell.value, cell.data_type == "f") for row in sheet.iter_rows() for cell in row}


def _child(parent, tag, reference, order):
    found = parent.find(f"{MAIN}{tag}[@r='{reference}']")
    if found is None:
        found = ElementTree.SubElement(parent, MAIN + tag, r=reference)
        parent[:] = sorted(parent, key=lambda child: order(child.get("r")))
    return found


def _write(data, address, value, is_formula):
    cell = _child(_child(data, "row", str(coordinate_to_tuple(address)[0]), int), "c", address, coordinate_to_tuple)
    cell[:] = []
    cell.attrib.pop("t", None)
    if is_formula:
        ElementTree.SubElement(cell, f"{MAIN}f").text = value[1:]
    elif isinstance(value, str):
        cell.set("t", "inlineStr")
        text = ElementTree.SubElement(ElementTree.SubElement(cell, f"{MAIN}is"), f"{MAIN}t")
        text.text, text.attrib["{http://www.w3.org/XML/1998/namespace}space"] = value, "preserve"
    elif value is not None:
        ElementTree.SubElement(cell, f"{MAIN}v").text = repr(float(value))
