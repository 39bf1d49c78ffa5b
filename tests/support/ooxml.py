"""The rules of Office Open XML, and Excel's own limits, whose breach makes Excel offer to repair a workbook."""

import itertools
import re
import zipfile
from xml.etree import ElementTree

from openpyxl.formula import Tokenizer
from openpyxl.utils import FORMULAE, coordinate_to_tuple
from openpyxl.worksheet.cell_range import CellRange

from xlavail.catalog.cells import CELL_FUNCTIONS

# From the schemas of ECMA-376: the order of each element's children, as far as xlavail writes them.
ORDER = {
    "worksheet": "sheetPr dimension sheetViews sheetFormatPr cols sheetData sheetProtection mergeCells "
    "conditionalFormatting dataValidations printOptions pageMargins pageSetup headerFooter drawing",
    "workbook": "workbookPr workbookProtection bookViews sheets definedNames calcPr",
    "styleSheet": "numFmts fonts fills borders cellStyleXfs cellXfs cellStyles dxfs tableStyles colors",
    "font": "b i sz color name family scheme",
    "c": "f v is",
    "ser": "idx order tx spPr invertIfNegative marker cat val xVal yVal smooth",
    "scaling": "logBase orientation max min",
}
NEWER = "BINOM.DIST CHISQ.INV F.INV GAMMA.DIST GAMMA.INV NORM.S.INV POISSON.DIST"
NEWEST = "_xlws.FILTER HSTACK ISOMITTED LAMBDA LET MAP REDUCE SEQUENCE TOCOL"
# Outside an array formula, these take only one cell of a range, even inside SUMPRODUCT.
NOT_FOR_ARRAYS = ("IF(", "IFERROR(", "N(", "CHOOSE(")


def faults(path):
    with zipfile.ZipFile(path) as archive:
        parts = {name: ElementTree.fromstring(archive.read(name)) for name in archive.namelist()}
    for part in parts.values():
        for element in part.iter():
            element.tag = element.tag.rpartition("}")[2]
    book = parts["xl/workbook.xml"]
    sheets = [sheet.get("name") for sheet in book.iter("sheet")]
    names = {name.get("name") for name in book.iter("definedName")}
    found = [*_order(parts), *_names(book, sheets)]
    for name in book.iter("definedName"):
        found += _formula(name.text, sheets, names, f"{NEWER} {NEWEST}")
    styles = len(parts["xl/styles.xml"].find("cellXfs"))
    for sheet in (part for part in parts.values() if part.tag == "worksheet"):
        found += _sheet(sheet, styles)
        shapes = {
            re.sub(r"(?<=[A-Z$])\d+", "1", f.text): f.text
            for tag in ("f", "formula", "formula1")
            for f in sheet.iter(tag)
        }
        found += [fault for text in shapes.values() for fault in _formula(text, sheets, names, NEWER)]
    return found[:10]


def _order(parts):
    for name, part in parts.items():
        for element in (element for element in part.iter() if element.tag in ORDER):
            order = ORDER[element.tag].split()
            places = [order.index(child.tag) if child.tag in order else -1 for child in element]
            if places != sorted(places) or -1 in places:
                yield f"{name}: the order in {element.tag}"


def _names(book, sheets):
    for name in sheets:
        if not re.fullmatch(r"[^\[\]:*?/\\']{1,31}", name) or [s.lower() for s in sheets].count(name.lower()) > 1:
            yield f"the sheet name {name}"
    defined = [
        (name.get("name"), name.get("localSheetId"), name.get("comment", "")) for name in book.iter("definedName")
    ]
    for name, scope, comment in defined:
        if not re.fullmatch(r"[A-Za-z_][\w.]{0,254}", name) or re.fullmatch(
            r"[A-Z]{1,3}\d+|R\d*C\d*|R|C", name.upper()
        ):
            yield f"the defined name {name}"
        if [(n.lower(), s) for n, s, _ in defined].count((name.lower(), scope)) > 1 or len(comment) > 255:
            yield f"the definition of {name}"
        if name.upper() in CELL_FUNCTIONS and name not in CELL_FUNCTIONS:
            yield f"{name} hides a function"


def _sheet(sheet, styles):
    places = [coordinate_to_tuple(cell.get("r")) for cell in sheet.iter("c")]
    if places != sorted(set(places)) or any(int(cell.get("s", 0)) >= styles for cell in sheet.iter("c")):
        yield "the order or style of cells"
    for cell in sheet.iter("c"):
        value = cell.findtext("v")
        if len(value or cell.findtext("is/t") or "") > 32_767 or (cell.find("f") is not None and value is None):
            yield f"the value of {cell.get('r')}"
        if value is not None and cell.get("t") is None and not re.fullmatch(r"-?[\d.]+(e[+-]\d+)?", value):
            yield f"the number in {cell.get('r')}"
    for kind, key in (("mergeCell", "ref"), ("dataValidation", "sqref")):
        areas = [CellRange(element.get(key)) for element in sheet.iter(kind)]
        yield from (f"{kind} {a} overlaps {b}" for a, b in itertools.combinations(areas, 2) if not a.isdisjoint(b))
    for rule in sheet.iter("dataValidation"):
        if max(len(rule.get("prompt", "")), len(rule.get("error", "")), len(rule.findtext("formula1", ""))) > 255:
            yield f"the length of the validation at {rule.get('sqref')}"
    yield from (
        f"another sheet in the rule {f.text}"
        for tag in ("formula", "formula1")
        for f in sheet.iter(tag)
        if "!" in f.text
    )
    yield from (f"the height of row {row.get('r')}" for row in sheet.iter("row") if float(row.get("ht", 0)) > 409)


def _formula(text, sheets, names, prefixed):
    if len(text) > 8192:
        yield f"the length of {text[:50]}"
    calls = []
    for token in Tokenizer("=" + text).items:
        if token.type == "FUNC" and token.subtype == "OPEN":
            calls.append(token.value)
            name = token.value[:-1]
            known = name.removeprefix("_xlfn.") in prefixed.split() if name.startswith("_xlfn.") else name in FORMULAE
            if len(calls) > 64 or not (known or name in CELL_FUNCTIONS):
                yield f"{name} in {text[:50]}"
        elif token.type == "FUNC":
            calls.pop()
        elif token.subtype == "TEXT" and len(token.value[1:-1].replace('""', '"')) > 255:
            yield f"the length of text in {text[:50]}"
        elif token.subtype == "RANGE":
            sheet, _, cells = token.value.rpartition("!")
            is_range = ":" in cells or cells == "Terms"
            if not (cells in names or re.fullmatch(r"_xl(pm|op)\.\w+|[$A-Z]*\d+(:[$A-Z]*\d+)?", cells)) or sheet.strip(
                "'"
            ) not in ("", *sheets):
                yield f"{token.value} in {text[:50]}"
            inner = calls[::-1][: calls[::-1].index("SUMPRODUCT(")] if "SUMPRODUCT(" in calls else calls[-1:]
            if is_range and calls and calls[-1] not in ("INDEX(", "ROWS(") and set(inner) & set(NOT_FOR_ARRAYS):
                yield f"{text[:80]} needs to be an array formula"
