"""What a workbook says after a change that its formulas cannot follow, such as an added row."""

import shutil

import pandas as pd
import pytest

import xlavail
from tests.support.calc import open_calc, private_settings
from tests.support.files import ROOT
from tests.support.office import edited, header_cell, named, recalculate, text_of, values
from tests.support.typing_in import typed_into

WORKBOOKS = ROOT / "workbooks"


@pytest.fixture(scope="module")
def calc(tmp_path_factory):
    with open_calc(private_settings(tmp_path_factory.mktemp("calc"))) as tell:
        yield tell


@pytest.mark.parametrize(
    ("book", "sheet", "below"),
    [
        ("stanzel-lcc-lut", "Summary", "Phase"),
        ("stanzel-lcc-lut", "Summary", "Umbilical tower (LUT) last 7 h"),
        ("ksc-scenarios", "Scenarios", "Scenario"),
        ("launch-pad", "Equipment", "ID"),
        ("launch-pad", "Equipment", "CLOCK"),
        ("launch-pad", "Options", "Runs"),
    ],
)
def test_a_row_inserted_at_either_end(calc, tmp_path, book, sheet, below):
    calc("show", shutil.copy(WORKBOOKS / f"{book}.xlsx", tmp_path / "copy.xlsx").as_uri())
    first = calc("state")["sheets"][0]
    calc("select", first)
    ((before,), (answer,)) = calc("read", "A3:A4")
    calc("select", sheet)
    calc("insert_row", below)
    calc("select", first)
    ((problem,), (after,)) = calc("read", "A3:A4")
    assert (before, bool(answer), after) == ("", True, "")
    assert "added or removed" in problem or sheet in problem


def test_a_phase_typed_below_the_last_is_left_to_the_command(tmp_path):
    def add(book):
        for column, value in enumerate(("Hold", 0.01, 10, 2, 1)):
            header_cell(book["Summary"], "Phase").offset(4, column).value = value

    typed = edited(WORKBOOKS / "stanzel-lcc-lut.xlsx", tmp_path / "typed.xlsx", add)
    book = values(*recalculate(typed))
    assert ("room for 3 phases" in book["Summary"]["A3"].value, named(book, "Answer")) == (True, None)
    assert xlavail.mission(typed).phases["name"].tolist()[3:] == ["Hold"]


def test_a_changed_figure_marks_what_was_saved_as_it_stood(calc, tmp_path):
    def halve(book):
        header_cell(book["Equipment"], "MTBF (h)").offset(row=4).value /= 2

    saved = WORKBOOKS / "launch-pad.xlsx"
    calc("show", typed_into(saved, tmp_path / "changed.xlsx", halve).as_uri())
    shown = " ".join(str(line) for (line,) in calc("read", "A1:A22"))
    for words in ("The cautions above are for the inputs as saved", "the causes of downtime are not shown"):
        assert words in shown and words not in text_of(saved, "Summary")


@pytest.mark.parametrize("share", [None, 0])
def test_a_miss_that_is_edited_until_it_meets_gets_the_caution_on_common_causes(tmp_path, share):
    def improve(book):
        header_cell(book["Equipment"], "MTBF (h)").offset(row=1).value = 5000

    rows = pd.DataFrame([{"ID": "P", "Total": 2, "Required": 1, "MTBF": 500, "MTTR": 10, "Common cause share": share}])
    assert xlavail.rollup(rows, target=0.9999, output=tmp_path / "saved.xlsx").missed
    assert "fail together" not in text_of(tmp_path / "saved.xlsx", "Summary")
    book = values(*recalculate(typed_into(tmp_path / "saved.xlsx", tmp_path / "changed.xlsx", improve)))
    assert named(book, "Answer").startswith("MEETS")
    assert ("fail together" in (named(book, "Caution") or "")) == (share is None)
