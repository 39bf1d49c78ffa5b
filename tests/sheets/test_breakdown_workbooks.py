"""Breakdowns and missions in the plain workbook and the template, recalculated by LibreOffice."""

import random

import openpyxl
import pandas as pd
import pytest

import xlavail
from tests.support.breakdowns import every_figure, random_breakdown
from tests.support.files import MODELS, ROOT
from tests.support.office import header_cell, named, recalculate, rows_below, values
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

PAD = ROOT / "workbooks" / "inputs" / "launch-pad.csv"


def seeded(seed):
    rng = random.Random(seed)
    while True:
        rows = random_breakdown(rng, *((6, 2), (2, 6), (3, 4))[seed % 3], every_figure).drop(columns="Level")
        if len(rows) <= 30 and len(assemblies := rows.index[rows["MTBF"].isna()]) <= 12:
            break
    asked = ["Required availability", "Mission time", "Allowed downtime", "Required mission availability"]
    rows.loc[assemblies[:4], asked] = [[0.99, 40, allowed, 0.95] for allowed in (1, 0.25, 0, 5)[: len(assemblies)]]
    return {"Equipment": rows}


def shared():
    """Functions that need assemblies, and several roots."""
    rows = pd.read_csv(PAD).drop(columns="Notes")[1:]
    rows["Parent"] = rows["Parent"].mask(rows["Parent"] == "PAD")
    roots = {"Equipment": rows.copy()}
    rows["Function"] = rows["ID"].map({"TRAIN": "Tanking", "LEAK": "Tanking", "NET": "Tanking"})
    functions = pd.DataFrame(
        [{"Function": "Tanking", "Required availability": 0.9999, "Mission time": 4, "Allowed downtime": 1}]
    )
    return [roots, {"Equipment": rows, "Functions": functions}]


CASES = [
    *map(seeded, range(3)),
    *shared(),
    {"Equipment": pd.read_csv(MODELS / "breakdown" / "Equipment.csv").iloc[:, :11]},
]
CASES[-1]["Equipment"]["Availability"] = CASES[-1]["Equipment"]["Availability"].map({"99.9%": 0.999})


@pytest.fixture(scope="module")
def books(tmp_path_factory, small_template):
    return made_and_recalculated(CASES, tmp_path_factory.mktemp("breakdowns"), small_template, halve_the_mtbfs)


@pytest.mark.parametrize("case", range(len(CASES)))
def test_the_workbook_recalculates_to_the_command_and_is_the_model(books, case):
    assert is_live_and_is_the_model(books[case], CASES[case])


@pytest.mark.parametrize("case", range(len(CASES)))
def test_the_template_works_out_a_breakdown_by_itself(books, case):
    book, result = values(books[case].template), xlavail.rollup(CASES[case])
    assert shows(book, result) and shows_missions(book, result)
    assert read_model(books[case].template, {}) == read_model(CASES[case], {})
    focus = (
        book["Downtime"]["A4"].value.removeprefix("The largest causes in ").partition(",")[0].split()[-1].strip("()")
    )
    causes = result.causes["hours_down_per_year"][result.causes["function"] == focus].head(3).tolist()
    shown = [row["Hours down a year"] for row in rows_below(book["Downtime"], "Rank")]
    assert shown[: len(causes)] == pytest.approx(causes, rel=1e-5)


def chain(count):
    return together(*(put("Equipment", 7 + n, ID=f"L{n}", Parent=f"L{n - 1}" if n else "PLANT") for n in range(count)))


FAULTS = {
    "unknown": (put("Equipment", 3, Parent="POWR"), "row 7: No row has that Parent"),
    "loop": (put("Equipment", 1, Parent="POWER"), "form a loop"),
    "both": (put("Equipment", 2, MTBF=100), "row 6: This row has both children and figures"),
    "too_many": (put("Equipment", 2, **{"Children needed": 3}), "Children needed is more than"),
    "on_an_item": (put("Equipment", 3, **{"Required availability": 0.9}), "Only an assembly"),
    "percent": (put("Equipment", 1, **{"Required mission availability": 99}), "Required mission availability must be"),
    "no_time": (put("Equipment", 1, **{"Mission time": None}), "Give a Mission time"),
    "copies": (put("Equipment", 1, Total=2), "row 10: This row is in each copy"),
    "deep": (together(chain(7), put("Equipment", 13, MTBF=9, MTTR=1)), "more than 6 levels"),
    "vote": (
        together(
            put("Equipment", 2, **{"Children needed": 2}),
            *(put("Equipment", 7 + n, ID=f"U{n}", Parent="POWER", MTBF=9, MTTR=1) for n in range(4)),
        ),
        "all but up to 3",
    ),
}
SHARING = {
    "twice": put("Equipment", 1, Function="Monitoring"),
    "named": put("Equipment", 6, Function="Monitoring; POWER"),
}
PLAIN_FAULTS = {
    "moved": (put("Equipment", 4, Parent="POWER"), "row 8: Parent has changed"),
    "needed": (put("Equipment", 3, **{"Children needed": 2}), "Children needed has changed"),
    "figures": (put("Equipment", 2, MTTR=3), "an assembly has no figures"),
    "new_mission": (put("Equipment", 2, **{"Mission time": 3}), "a mission was added"),
    "option": (lambda book: [book["Options"].cell(8, n, x) for n, x in ((1, "target"), (2, 0.9999))], "Options"),
}


@pytest.fixture(scope="module")
def changed(tmp_path_factory, small_template):
    folder, pad = tmp_path_factory.mktemp("changed"), ROOT / "workbooks" / "launch-pad.xlsx"
    edits = {
        name: (small_template, edit) for name, edit in ({name: x[0] for name, x in FAULTS.items()} | SHARING).items()
    }
    edits |= {name: (pad, edit) for name, (edit, _) in PLAIN_FAULTS.items()}
    paths = recalculate(*(typed_into(source, folder / f"{name}.xlsx", edit) for name, (source, edit) in edits.items()))
    return {path.stem: values(path) for path in paths}


@pytest.mark.parametrize("fault", FAULTS | PLAIN_FAULTS)
def test_a_fault_blanks_the_verdict_and_is_named(changed, fault):
    assert (FAULTS | PLAIN_FAULTS)[fault][1] in changed[fault]["Summary"]["A3"].value
    assert not named(changed[fault], "Answer")


@pytest.mark.parametrize("case", SHARING)
def test_a_row_that_is_needed_in_two_ways_is_never_counted_twice(changed, case):
    assert named(changed[case], "Answer").startswith("NO VERDICT")
    assert not any(row["Operational Ao"] for row in summary_rows(changed[case]).values())


def test_the_tree_folds():
    book = openpyxl.load_workbook(ROOT / "workbooks" / "launch-pad.xlsx")
    top = header_cell(book["Summary"], "Verdict").row
    assert [book["Summary"].row_dimensions[top + n].outlineLevel for n in (1, 2, 3, 4)] == [0, 1, 2, 1]
    assert [book["Equipment"].row_dimensions[4 + n].outlineLevel for n in (1, 2, 3, 4)] == [0, 1, 2, 3]
    assert not book["Summary"].sheet_properties.outlinePr.summaryBelow


@pytest.mark.parametrize("redundancy", ["active", "standby"])
def test_every_small_group_has_the_same_mission_in_formulas(tmp_path, redundancy):
    """A workbook is saved only if its formulas agree with the analysis. Some sizes have formulas of their own."""
    sizes = [(required, total) for total in (1, 2, 3) for required in range(1, total + 1)]
    rows = pd.DataFrame(sizes, columns=["Required", "Total"]).assign(MTBF=700, MTTR=30, Redundancy=redundancy)
    rows["ID"], rows["Function"] = [f"X{n}" for n in rows.index], [f"F{n}" for n in rows.index]
    functions = rows[["Function"]].assign(**{"Mission time": 72, "Allowed downtime": 4})
    result = xlavail.rollup({"Equipment": rows, "Functions": functions}, output=tmp_path / "book.xlsx")
    assert shows_missions(values(tmp_path / "book.xlsx"), result)


def test_a_result_with_no_model_says_so():
    with pytest.raises(xlavail.InputError, match="Use the model that it was made from"):
        xlavail.rollup(ROOT / "workbooks" / "station-simulation.xlsx")
