"""An allocation is judged by a rollup of the figures that it prints."""

import random

import openpyxl
import pandas as pd
import pytest

import xlavail
from tests.support.buying import LOGIC, random_model
from tests.support.dependence import dependent_breakdown
from tests.support.files import MODELS
from tests.support.office import header_cell, text_of
from tests.support.typing_in import typed_into
from xlavail import InputError


def test_the_reference_plant():
    result = xlavail.allocate(MODELS / "buying")
    assert (result.items["mtbf_required"] / result.items["mtbf"]).tolist() == pytest.approx([21.87046125] * 6, rel=1e-8)
    assert result.items["mttr_allowed"].equals(result.items["mttr"])
    assert result.functions.loc[0, ["availability", "allocated_availability"]].tolist() == pytest.approx(
        [0.9678300024, 0.9985]
    )


def table(sheet, first):
    rows = [*sheet.values]
    top = next(n for n, row in enumerate(rows) if row[0] == first)
    end = next((n for n, row in enumerate(rows) if n > top and row[1:] == (None,) * len(row[1:])), None)
    return pd.DataFrame(rows[top + 1 : end], columns=rows[top])


def typed_in(rows, path, by, slack):
    """From the workbook's first sheet. The rows that no requirement set stay as they are."""
    printed = table(openpyxl.load_workbook(path)["Summary"], "Item").set_index("Item")
    is_set = printed["Set by"].notna() & (printed["Set by"] != "Fixed")
    mtbf = printed["MTBF at least (h)"] * (1 - slack * (by == "rate") * is_set)
    mttr = printed["MTTR at most (h)"] * (1 + slack * (by == "repair") * is_set)
    return rows.assign(MTBF=rows["ID"].map(mtbf), MTTR=rows["ID"].map(mttr))


@pytest.mark.parametrize("method", ["proportional", "equal"])
@pytest.mark.parametrize("by", ["rate", "repair"])
@pytest.mark.parametrize("kind", LOGIC)
def test_as_printed_it_meets_and_a_hundredth_slacker_it_does_not(tmp_path, kind, by, method):
    rng = random.Random(kind + by + method)
    model = random_model(rng.random(), kind)
    rows = model["Equipment"].assign(ALDT=0, Fixed=[None, None, "no", "yes"])
    rows.loc[3, "MTBF"] *= 100_000
    functions = model["Functions"].assign(**{"Mission time": 100, "Allowed downtime": 4})
    today = xlavail.rollup({"Equipment": rows, "Functions": functions}).functions
    for column, key in (
        ("Required availability", "availability"),
        ("Required mission availability", "mission_availability"),
    ):
        functions[column] = 1 - (1 - today[key]) * rng.choice([0.3, 0.6, 1.1])
    result = xlavail.allocate(
        {"Equipment": rows, "Functions": functions}, by=by, method=method, output=tmp_path / "a.xlsx"
    )
    assert (result.meets, result.items["mtbf_required"][3], result.items["mttr_allowed"][3]) == (
        True,
        *rows.loc[3, ["MTBF", "MTTR"]],
    )
    assert not xlavail.rollup(tmp_path / "a.xlsx").missed
    verdicts = [
        xlavail.rollup({"Equipment": typed_in(rows, tmp_path / "a.xlsx", by, slack), "Functions": functions}).missed
        for slack in (0, 0.01)
    ]
    assert verdicts == [False, True]


@pytest.mark.parametrize("method", ["proportional", "equal"])
@pytest.mark.parametrize("seed", range(4))
def test_a_breakdown_with_copies_and_common_causes_is_just_met(tmp_path, seed, method):
    rows = (
        dependent_breakdown(seed)
        .drop(columns="Level")
        .assign(**{"Start failure": None, "MTBPM": None, "Induced rate": None})
    )
    target = 1 - 0.4 * xlavail.rollup(rows).functions["unavailability"][0]
    result = xlavail.allocate(rows, target=target, method=method, output=tmp_path / "a.xlsx")
    assert 1 - result.functions["allocated_availability"][0] == pytest.approx(1 - target, rel=1e-6)
    again = xlavail.rollup(tmp_path / "a.xlsx")
    assert (again.missed, again.is_judged) == (False, True)
    assert again.functions["unavailability"][0] == pytest.approx(1 - target, rel=0.01)


TREE = pd.DataFrame(
    [
        ["TOP", None, None, None],
        ["L", "TOP", None, None],
        ["R", "TOP", 900, 3],
        ["A", "L", 100, 1],
        ["B", "L", 7000, 9],
    ],
    columns=["ID", "Parent", "MTBF", "MTTR"],
)


def test_equal_gives_each_child_of_a_series_the_same_downtime(tmp_path):
    result = xlavail.allocate(TREE, target=0.999, method="equal", output=tmp_path / "a.xlsx")
    up = result.items["mtbf_required"] / (result.items["mtbf_required"] + result.items["mttr"])
    assert up.tolist() == pytest.approx([0.999**0.5, 0.999**0.25, 0.999**0.25], abs=1e-10)
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert table(book["Spec TOP"], "Item")["Item"].tolist() == ["L", "R"]
    asked = next(row[1] for row in book["Spec L"].values if row[0] == "Availability at least")
    own = table(book["Spec L"], "Item")
    assert (
        0.999**0.5 <= asked <= (own["MTBF at least (h)"] / (own["MTBF at least (h)"] + own["MTTR at most (h)"])).prod()
    )


def test_a_margin_shrinks_the_downtime_allowed():
    assert xlavail.allocate(TREE, target=0.999, margin="10%").functions["allocated_availability"][0] == pytest.approx(
        0.9991
    )


def test_a_fixed_assembly_that_breaks_the_requirement_alone_is_named(cli, tmp_path):
    TREE.assign(Fixed=[None, "yes", None, None, None]).to_csv(tmp_path / "tree.csv", index=False)
    run = cli("allocate", tmp_path / "tree.csv", "--target", 0.999, "--json")
    assert (run.json["meets"], run.json["requirements"][0]["in_the_way"]) == (False, ["A", "B"])
    assert f"only {100 / 101 * 7000 / 7009:.4f} of the time. In the way: A (Fixed), B (Fixed)." in run.json["answer"]
    assert [item["mtbf_required"] for item in run.json["items"]] == [None, 100, 7000]


def test_a_delay_that_no_repair_time_can_make_up_for_is_named():
    assert "In the way: A (its ALDT)" in xlavail.allocate(TREE, target=0.999, by="repair", aldt=1).answer


@pytest.mark.parametrize("by", ["rate", "repair"])
def test_a_max_mdt_goes_to_the_repair_times(tmp_path, by):
    rows = TREE.assign(**{"Max MDT": [0.5, *[None] * 4]})
    result = xlavail.allocate(rows, target=0.999, by=by, output=tmp_path / "a.xlsx")
    assert (result.meets, xlavail.rollup(tmp_path / "a.xlsx").missed) == (True, False)
    assert (result.items["mttr_allowed"] < result.items["mttr"]).all()


@pytest.mark.parametrize("by", ["rate", "repair"])
def test_a_row_with_an_availability_is_asked_for_another(tmp_path, by):
    rows = pd.DataFrame({"ID": ["Link", "Cloud"], "Availability": [0.99, 0.99], "MTTR": [None, 4]})
    result = xlavail.allocate(rows, target=0.999, by=by, output=tmp_path / "a.xlsx")
    assert result.items["availability_required"].tolist() == pytest.approx([0.999**0.5] * 2)
    assert 0.999 <= xlavail.rollup(tmp_path / "a.xlsx").functions["availability"][0] < 0.999002


def test_without_a_requirement_it_asks_for_one():
    with pytest.raises(InputError, match="--target is missing"):
        xlavail.allocate(TREE)


def with_max_mdt(slow_mtbf, most, required):
    rows = pd.DataFrame({"ID": ["A", "B"], "MTBF": [100, slow_mtbf], "MTTR": [5, 50], "Fixed": ["no", "yes"]})
    functions = pd.DataFrame(
        [{"Function": "F", "Logic": "SERIES(A, B)", "Max MDT": most, "Required availability": required}]
    )
    return {"Equipment": rows, "Functions": functions}


def test_a_max_mdt_that_rests_on_the_mix_of_outages_gets_a_caution():
    assert "a repair of B takes longer" in xlavail.allocate(with_max_mdt(2000, 12, 0.96)).cautions[0]


def test_a_max_mdt_that_the_allocated_rates_break_is_told_at_those_rates():
    result = xlavail.allocate(with_max_mdt(20_000, 7, 0.997))
    assert float(result.answer.partition("down for ")[2].split()[0]) > 7
    assert xlavail.allocate(with_max_mdt(20_000, 7, 0.997), by="repair").meets


TRAINS = pd.DataFrame(
    [
        {"ID": "TOP", "Required availability": 0.9999, "Mission time": 10, "Allowed downtime": 0},
        {"ID": "TRAIN", "Parent": "TOP", "Total": 2, "Required": 1},
        {"ID": "PUMP", "Parent": "TRAIN", "MTBF": 300, "MTTR": 20, "Common cause share": 0.05},
        {"ID": "VALVE", "Parent": "TRAIN", "MTBF": 900, "MTTR": 2},
    ]
)


def figures_on(sheet, label):
    return [row[1] for row in sheet.values if row[0] == label]


def test_a_specification_has_one_copy_and_all_that_its_figures_rest_on(tmp_path):
    xlavail.allocate(TRAINS, output=tmp_path / "a.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx")["Spec TRAIN"]
    parts = table(sheet, "Item")
    mtbf, mttr = parts["MTBF at least (h)"], parts["MTTR at most (h)"]
    assert figures_on(sheet, "MTBF at least (h)")[0] == pytest.approx(1 / (1 / mtbf).sum(), rel=1e-3)
    assert 1 - figures_on(sheet, "Availability at least")[0] == pytest.approx((mttr / mtbf).sum(), rel=0.01)
    assert parts["Common cause share at most"][0] == 0.05


@pytest.mark.parametrize("most", [None, 30])
def test_a_mean_down_time_is_a_limit_only_under_a_max_mdt(tmp_path, most):
    xlavail.allocate(TRAINS.assign(**{"Max MDT": [most, None, None, None]}), output=tmp_path / "a.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx")["Spec TRAIN"]
    assert len(figures_on(sheet, "Mean down time at most (h)")) == bool(most)


@pytest.mark.parametrize(
    ("chance", "header"), [(0.9, "Required availability"), (0.99999, "Required mission availability")]
)
def test_the_answer_names_the_strictest_requirement(chance, header):
    rows = TRAINS.assign(**{"Required mission availability": [chance, None, None, None]})
    assert f"They are set by the {header} of TOP." in xlavail.allocate(rows).answer


def test_a_caution_with_figures_says_that_they_are_the_allocations():
    result = xlavail.allocate(TRAINS.assign(**{"Induced by maintenance": [None, None, 0.4, None]}))
    assert any(note.startswith("As allocated: ") and "simulate would give" in note for note in result.cautions)


def test_a_rollup_workbooks_options_outlast_a_rollup_and_reach_the_allocation(tmp_path):
    def choose(book):
        for label, value in (("Margin", "10%"), ("By", "repair")):
            header_cell(book["Options"], label).offset(column=1).value = value

    xlavail.rollup(TRAINS, output=tmp_path / "a.xlsx")
    xlavail.rollup(typed_into(tmp_path / "a.xlsx", tmp_path / "b.xlsx", choose), output=tmp_path / "again.xlsx")
    result = xlavail.allocate(tmp_path / "again.xlsx")
    assert (result.by, result.functions["allocated_availability"][0]) == ("repair", pytest.approx(0.99991, abs=1e-9))


def test_a_specification_says_what_is_shared_and_has_its_groups_share(tmp_path):
    unit = {"MTBF": 2000, "MTTR": 8}
    rows = [
        {"ID": "TOP"},
        {"ID": "COOL", "Parent": "TOP", "Children needed": 1},
        {"ID": "P1", "Parent": "COOL", "Common cause": "Room"} | unit,
        {"ID": "P2", "Parent": "COOL"} | unit,
        {"ID": "PSU", "Parent": "TOP", "Function": "COOL", "Common cause": "Room"} | unit,
        {"ID": "FAN", "Parent": "TOP", "Common cause": "Room", "Common cause share": 0.1} | unit,
    ]
    xlavail.allocate(pd.DataFrame(rows), target=0.999, output=tmp_path / "a.xlsx")
    assert "1 of P1, P2 must work; and PSU must also work" in text_of(tmp_path / "a.xlsx", "Spec COOL")
    shares = table(openpyxl.load_workbook(tmp_path / "a.xlsx")["Spec COOL"], "Item")["Common cause share at most"]
    assert shares.fillna(0).tolist() == [0.1, 0, 0.1]


def test_a_row_given_by_its_availability_is_held_to_its_outages_too(tmp_path):
    rows = pd.DataFrame({"ID": ["WAN"], "Availability": [0.99], "MTTR": [8]})
    xlavail.allocate(rows, target=0.998, output=tmp_path / "a.xlsx")
    parts = table(openpyxl.load_workbook(tmp_path / "a.xlsx")["Spec System"], "Item")
    assert parts["MTBF at least (h)"][0] == pytest.approx(8 * 0.998 / 0.002, rel=1e-3)


def asking(rows, **required):
    return {"Equipment": pd.DataFrame(rows), "Functions": pd.DataFrame([{"Function": "F"} | required])}


def test_shorter_repairs_leave_preventive_work_as_it_is(tmp_path):
    model = asking([{"ID": "A", "MTBF": 1000, "MTTR": 10, "MTBPM": 2000}], **{"Required availability": 0.99})
    result = xlavail.allocate(model, by="repair", output=tmp_path / "asked.xlsx")
    assert result.items["mttr_allowed"][0] == pytest.approx(1000 * (1 / 0.99 - 1 - 10 / 2000), rel=1e-6)
    assert "PM time at most" in text_of(tmp_path / "asked.xlsx", "Spec F")


def test_equal_shares_can_bring_a_max_mdt_within_reach(tmp_path):
    rows = [{"ID": "A", "MTBF": 1000, "MTTR": 1}, {"ID": "C", "MTBF": 1000, "MTTR": 1, "ALDT": 30}]
    model = asking(rows, **{"Required availability": 0.99, "Max MDT": 10})
    assert xlavail.allocate(model).meets is False
    assert xlavail.allocate(model, method="equal", output=tmp_path / "asked.xlsx").meets
    assert xlavail.rollup(tmp_path / "asked.xlsx").functions["meets"].all()


def test_a_share_that_the_allocation_dilutes():
    both = {"MTBF": 1000, "MTTR": 10, "Common cause": "Room", "Common cause share": 0.1}
    model = asking([both | {"ID": "A", "Fixed": "yes"}, both | {"ID": "B"}], Logic="PARALLEL(A, B)")
    assert not xlavail.rollup(model).cautions
    assert "diluted-share" in {note.code for note in xlavail.allocate(model, target=0.9999).cautions}
