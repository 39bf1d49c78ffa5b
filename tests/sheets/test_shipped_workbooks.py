"""The committed examples and templates: current, and the same when a spreadsheet calculates them from nothing."""

import math
import re
import zipfile
from xml.etree import ElementTree

import openpyxl
import pytest

import xlavail
from tests.support.files import ROOT
from tests.support.office import differences, edited, recalculate, same
from xlavail.sheets.templates import TEMPLATES

SHIPPED = sorted([*ROOT.glob("workbooks/*.xlsx"), *ROOT.glob("templates/*.xlsx")])
# These two need the add-in or Excel 365, and have tests of their own.
NATIVE = [path for path in SHIPPED if path.stem not in ("self-test", "functions")]


@pytest.fixture(scope="module")
def remade(tmp_path_factory):
    folder = tmp_path_factory.mktemp("remade")
    xlavail.examples(folder / "workbooks")
    (folder / "templates").mkdir()
    for kind in TEMPLATES:
        xlavail.template(kind, folder / "templates" / f"{kind}.xlsx")
    return folder


@pytest.fixture(scope="module")
def recalculated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bare")
    return dict(zip(NATIVE, recalculate(*(edited(path, folder / path.name) for path in NATIVE)), strict=True))


def elements(path):
    with zipfile.ZipFile(path) as archive:
        for name in sorted(set(archive.namelist()) - {"docProps/app.xml"}):
            yield from (
                (name, e.tag, e.attrib, e.text or "") for e in ElementTree.fromstring(archive.read(name)).iter()
            )


def same_formula(ours, fresh):
    """The last digits of a result that stands in a formula depend on the processor."""
    ours, fresh = (re.split(r"(\d+\.\d+(?:[Ee][-+]?\d+)?)", formula) for formula in (ours, fresh))
    numbers = zip(map(float, ours[1::2]), map(float, fresh[1::2]), strict=True)
    return ours[::2] == fresh[::2] and all(math.isclose(a, b, rel_tol=1e-9) for a, b in numbers)


def test_formulas_may_differ_only_by_rounding():
    assert same_formula("IF(A1=0,0.998635167401605,0)", "IF(A1=0,0.9986351674016015,0)")
    for other in ("IF(A2=0,1.5E-13,0)", "IF(A1=0,1.5E-12,0)", "IF(A1=0,1.5001E-13,0)", "IF(A1=0,1.5E-13,0.5)"):
        assert not same_formula("IF(A1=0,1.5E-13,0)", other)


@pytest.mark.slow
def test_the_same_files_are_shipped_as_are_made(remade):
    def listing(root):
        return {path.relative_to(root) for name in ("workbooks", "templates") for path in (root / name).rglob("*")}

    assert listing(remade) == listing(ROOT)
    for path in remade.rglob("*.csv"):
        assert path.read_bytes() == (ROOT / path.relative_to(remade)).read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.stem)
def test_is_not_stale(remade, path):
    for ours, fresh in zip(elements(path), elements(remade / path.relative_to(ROOT)), strict=True):
        alike = ours[3] == fresh[3]
        if not alike and ours[1].endswith("}f"):
            alike = same_formula(ours[3], fresh[3])
        elif ours[1].endswith("}v") and all(re.fullmatch(r"[-+\d.e]+", side[3]) for side in (ours, fresh)):
            alike = same(float(ours[3]), float(fresh[3]))
        assert ours[:3] == fresh[:3] and alike, "remake them as docs/architecture.md says"


@pytest.mark.parametrize("path", NATIVE, ids=lambda path: path.stem)
def test_recalculates_to_its_cached_values(recalculated, path):
    assert differences(path, recalculated[path]) == []


def test_a_copy_to_recalculate_has_every_formula_and_no_result(tmp_path):
    def read(path, **options):
        book = openpyxl.load_workbook(path, **options)
        return {(s.title, c.coordinate): c for s in book for row in s.iter_rows() for c in row if c.value is not None}

    source = ROOT / "workbooks" / "ksc-launch.xlsx"
    cells, copy = read(source), edited(source, tmp_path / "bare.xlsx")
    formulas = {place for place, cell in cells.items() if cell.data_type == "f"}
    assert formulas == {place for place, cell in read(copy).items() if cell.data_type == "f"} != set()
    assert read(copy, data_only=True).keys() == cells.keys() - formulas
    assert differences(source, copy)


def test_an_error_or_a_stray_value_is_a_difference(tmp_path):
    for name, row in {"ours": [1, None, "#NUM!", 0, 2], "theirs": [1 + 1e-7, "#DIV/0!", "#N/A", None, 2, "x"]}.items():
        book = openpyxl.Workbook()
        book.active.append(row)
        book.save(tmp_path / f"{name}.xlsx")
    found = differences(tmp_path / "ours.xlsx", tmp_path / "theirs.xlsx")
    assert sorted(address for _, address, *_ in found) == ["A1", "B1", "C1", "D1", "F1"]
