"""Common cause and start failure in the plain workbook and the template, recalculated by LibreOffice."""

import openpyxl
import pandas as pd
import pytest

import xlavail
from tests.support.dependence import dependent_breakdown
from tests.support.files import MODELS
from tests.support.office import named, recalculate, rows_below, values
from tests.support.rollups import (
    halve_the_mtbfs,
    is_live_and_is_the_model,
    made_and_recalculated,
    put,
    shows,
    shows_missions,
    summary_rows,
    together,
)
from tests.support.typing_in import typed_into
from xlavail.readers.models import read_model
from xlavail.sheets.rollup.template.book import unworked

ASKED = ["Required availability", "Mission time", "Allowed downtime", "Required mission availability"]


def with_missions(rows):
    assemblies = rows.index[rows["MTBF"].isna()][:3]
    rows.loc[assemblies, ASKED] = [[0.99, 40, allowed, 0.95] for allowed in (1, 0.25, 5)[: len(assemblies)]]
    return {"Equipment": rows}


def seeded(seed, named_groups):
    rows = dependent_breakdown(seed, most_items=25, sizes=(2, 4)).drop(columns="Level")
    return with_missions(rows if named_groups else rows.assign(**{"Common cause": None}))


# Every way in which the template carries a common cause.
BY_HAND = pd.DataFrame(
    [
        ["ALL", None, None, None, None, None, None, None, None, None, None, None],
        ["TRAIN", "ALL", None, 3, 2, None, None, None, None, None, None, None],
        ["PUMP", "TRAIN", None, 1, 1, None, 900, 6, 2, None, 0.1, None],
        ["VALVE", "TRAIN", None, 1, 1, None, 2000, 2, None, None, 0.2, None],
        ["VOTE", "ALL", 2, None, None, None, None, None, None, None, None, None],
        ["S1", "VOTE", None, 1, 1, None, 500, 1, 4, "Sensors", 0.3, None],
        ["S2", "VOTE", None, 1, 1, None, 700, 6, None, "sensors", None, None],
        ["S3", "VOTE", None, 2, 1, None, 300, 2, None, None, 0.1, 0.05],
        ["FANS", "ALL", None, 3, 2, "standby", 400, 5, 1, "Dust", 0.02, 0.1],
        ["FILTER", "ALL", None, 1, 1, None, 4000, 0, 3, "Dust", 0.02, None],
    ],
    columns=[
        "ID",
        "Parent",
        "Children needed",
        "Total",
        "Required",
        "Redundancy",
        "MTBF",
        "MTTR",
        "ALDT",
        "Common cause",
        "Common cause share",
        "Start failure",
    ],
)
CASES = [with_missions(BY_HAND), *(seeded(seed, named_groups=seed % 2) for seed in range(4))]


def double_the_shares(book):
    for header in ("Common cause share", "Start failure"):
        for column in (cell.column for cell in book["Equipment"][4] if cell.value == header):
            for (cell,) in book["Equipment"].iter_rows(5, None, column, column):
                cell.value = cell.value and cell.value * 2


@pytest.fixture(scope="module")
def books(tmp_path_factory, small_template):
    change = together(halve_the_mtbfs, double_the_shares)
    return made_and_recalculated(CASES, tmp_path_factory.mktemp("dependence"), small_template, change)


@pytest.mark.parametrize("case", range(len(CASES)))
def test_the_workbook_recalculates_to_the_command_and_is_the_model(books, case):
    assert is_live_and_is_the_model(books[case], CASES[case])
    assert openpyxl.load_workbook(books[case].made).custom_doc_props["xlavail format"].value == 2


@pytest.mark.parametrize("case", range(len(CASES)))
def test_the_template_has_the_commands_figure_or_none(books, case):
    book, result = values(books[case].template), xlavail.rollup(CASES[case])
    left, rows = unworked(read_model(CASES[case], {})), summary_rows(book)
    assert [name for name, row in rows.items() if row["Verdict"] == "RUN XLAVAIL"] == left
    for function in (row for row in result.to_dict()["functions"] if row["name"] not in left):
        assert rows[function["name"]]["Operational Ao"] == pytest.approx(function["availability"], rel=1e-10)
    if not left:
        assert shows(book, result) and shows_missions(book, result)
        focus = book["Downtime"]["A4"].value.removeprefix("The largest causes in ").partition(",")[0]
        causes = result.causes[result.causes["function"] == focus].head(4)
        shown = rows_below(book["Downtime"], "Rank")[: len(causes)]
        assert [row["Hours down a year"] for row in shown] == pytest.approx([*causes["hours_down_per_year"]], rel=1e-5)
    assert case or (
        not left and "Common cause: Sensors" in [row["Item"] for row in rows_below(book["Downtime"], "Rank")]
    )


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (put("Equipment", 3, **{"Common cause share": 0.2}), "different shares"),
        (put("Equipment", 5, **{"Common cause share": 0.2}), "share was added"),
        (put("Equipment", 2, **{"Common cause": "Other"}), "Common cause has changed"),
    ],
)
def test_a_change_to_the_groups_blanks_the_verdict(tmp_path, edit, words):
    xlavail.rollup(MODELS / "dependent", output=tmp_path / "made.xlsx")
    book = values(*recalculate(typed_into(tmp_path / "made.xlsx", tmp_path / "changed.xlsx", edit)))
    assert (words in book["Summary"]["A3"].value, named(book, "Answer")) == (True, None)


def test_a_column_that_is_added_to_the_workbook_blanks_its_verdict(tmp_path):
    def add(book):
        book["Equipment"].cell(4, book["Equipment"].max_column + 1, "Common cause share")

    xlavail.rollup(MODELS / "ground-station", output=tmp_path / "made.xlsx")
    book = values(*recalculate(typed_into(tmp_path / "made.xlsx", tmp_path / "changed.xlsx", add)))
    assert "a column was added" in book["Summary"]["A3"].value
