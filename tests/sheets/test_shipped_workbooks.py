"""The committed examples and templates: current, and the same when a spreadsheet calculates them from nothing."""

import re
import zipfile
from xml.etree import ElementTree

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


def test_the_same_files_are_shipped_as_are_made(remade):
    def listing(root):
        return {path.relative_to(root) for name in ("workbooks", "templates") for path in (root / name).rglob("*")}

    assert listing(remade) == listing(ROOT)
    for path in remade.rglob("*.csv"):
        assert path.read_bytes() == (ROOT / path.relative_to(remade)).read_bytes()


@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.stem)
def test_is_not_stale(remade, path):
    for ours, fresh in zip(elements(path), elements(remade / path.relative_to(ROOT)), strict=True):
        numbers = ours[1].endswith("}v") and all(re.fullmatch(r"[-+\d.e]+", side[3]) for side in (ours, fresh))
        alike = same(float(ours[3]), float(fresh[3])) if numbers else ours[3] == fresh[3]
        assert ours[:3] == fresh[:3] and alike, "remake them as docs/architecture.md says"


@pytest.mark.parametrize("path", NATIVE, ids=lambda path: path.stem)
def test_recalculates_to_its_cached_values(recalculated, path):
    assert differences(path, recalculated[path]) == []
