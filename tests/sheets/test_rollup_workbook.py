"""The rollup workbook and template in LibreOffice, against `xlavail rollup` on the same rows."""

import random

import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.escape import unescape

import xlavail
from tests.support.files import MODELS, ROOT
from tests.support.models import AWKWARD_NAMES, as_text, logic_model, random_list, random_logic
from tests.support.office import differences, edited, header_cell, named, recalculate, rows_below, values
from xlavail.model.columns import FORMAT_VERSION
from xlavail.readers.models import read_model
from xlavail.sheets.rollup import logic

TEMPLATE = ROOT / "templates" / "rollup.xlsx"
COLUMNS = {
    "Operational Ao": "availability",
    "ECS Ao": "ecs_availability",
    "Inherent Ai": "inherent_availability",
    "Achieved Aa": "achieved_availability",
    "MTBM (h)": "mtbm",
    "MDT (h)": "mdt",
    "Hours down a year": "hours_down_per_year",
}


def put(sheet, row, **cells):
    """Types into a model's sheet. Rows count from the first below the header; headers may leave out their unit."""

    def edit(book):
        headers = {cell.value.partition(" (")[0]: cell for cell in book[sheet][4] if cell.value}
        for header, value in cells.items():
            cell = headers[header.partition(" (")[0]].offset(row=row)
            cell.value = None if pd.isna(value) else value
            if isinstance(value, str):  # as typing into a text cell does
                cell.value, cell.data_type = value.replace("_x", "_x005F_x"), "s"

    return edit


def together(*edits):
    return lambda book: [edit(book) for edit in edits]


def filled_with(model, gap=1):
    def edit(book):
        for sheet, table in model.items():
            for row in book[sheet].iter_rows(min_row=5, max_row=7, max_col=book[sheet].max_column - 1):
                for cell in row:
                    cell.value = None
            for position, row in enumerate(table.to_dict("records")):
                put(sheet, 1 + gap * position, **row)(book)

    return edit


def shows(book, result):
    rows = [
        row
        for row in book["Summary"].iter_rows(min_row=header_cell(book["Summary"], "Verdict").row, values_only=True)
        if row[0]
    ]
    for row, function in zip(rows[1:], result.to_dict()["functions"], strict=True):
        shown = dict(zip(rows[0], row, strict=True))
        assert unescape(shown["Function"]) == function["name"]
        assert shown["Verdict"].split()[0] == {True: "MEETS", False: "MISSES", None: "no"}[function["meets"]]
        assert [shown[header] for header in COLUMNS] == pytest.approx(
            [function[key] for key in COLUMNS.values()], rel=1e-7, abs=1e-10
        )
    return True


MODELS_TYPED = [
    (random_list(random.Random(1)), 1),
    (random_list(random.Random(2), 30), 2),
    (random_list(random.Random(3), 300), 1),
]


@pytest.fixture(scope="module")
def filled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("filled")
    typed = [edited(TEMPLATE, folder / f"{n}.xlsx", filled_with(*case)) for n, case in enumerate(MODELS_TYPED)]
    return list(zip(typed, recalculate(*typed), strict=True))


@pytest.mark.parametrize("case", range(len(MODELS_TYPED)))
def test_a_filled_template_equals_the_command_and_is_a_model(filled, case):
    model, (typed, saved) = MODELS_TYPED[case][0], filled[case]
    assert shows(values(saved), xlavail.rollup(model))
    assert read_model(typed, {}) == read_model(model, {})
    again = xlavail.rollup(saved).functions
    pd.testing.assert_frame_equal(again, xlavail.rollup(model).functions, rtol=1e-12)


FAULTS = {
    "half": (put("Equipment", 6, ID="NEW"), "Equipment, row 10: Give an MTBF or a failure rate."),
    "no_mttr": (put("Equipment", 1, MTTR=None), "row 5: Give an MTTR."),
    "zero": (put("Equipment", 2, MTBF=0), "row 6: MTBF must be a number above 0."),
    "text": (put("Equipment", 2, MTTR="4 h"), "MTTR must be a number"),
    "required": (put("Equipment", 2, Required=2), "Required is more than Total."),
    "fraction": (put("Equipment", 2, Total=1.5), "Total must be a whole number"),
    "twin": (put("Equipment", 2, ID="tape "), "row 6: Another row has this ID."),
    "misspelt": (put("Equipment", 3, Function="Archive; Ingst"), "row 7: A function is not on the Functions sheet."),
    "twice": (put("Equipment", 3, Function="Archive; archive"), "SRV names a function twice."),
    "unassigned": (put("Equipment", 3, Function=None), "Name a function."),
    "choice": (put("Equipment", 1, Redundancy="spare"), "Redundancy must be active or standby."),
    "error": (lambda book: book["Equipment"].cell(5, 7, "=1/0"), "row 5: A cell holds an error."),
    "header": (lambda book: book["Equipment"].cell(4, 9, "MTTR (days)"), "A header on Equipment was changed."),
    "below": (put("Equipment", 40, ID="X"), "more rows than this workbook has room for"),
    "percent": (
        put("Functions", 1, **{"Required availability": 99.8}),
        "Functions, row 5: Required availability must be",
    ),
    "idle": (put("Functions", 3, Function="Search"), "No equipment names this function."),
}


@pytest.fixture(scope="module")
def changed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("changed")
    station, bridge = ROOT / "workbooks" / "ecs-ground-station.xlsx", folder / "bridge.xlsx"
    xlavail.rollup(MODELS / "bridge", output=bridge)
    edits = {name: (station, edit) for name, (edit, _) in FAULTS.items()}
    edits["grown"] = (
        station,
        together(
            put("Equipment", 7, Name="UPS", Function="Search;Ingest", MTBF=5e4, MTTR=3),
            put("Functions", 4, Function="Search"),
        ),
    )
    edits["typed_logic"] = (station, put("Functions", 2, Logic="PARALLEL(RAID, ROBOT)"))
    edits["bridge_mtbf"] = (bridge, put("Equipment", 5, MTBF=100))
    edits["bridge_logic"] = (bridge, put("Functions", 1, Logic="SERIES(A, B)"))
    paths = recalculate(*(edited(source, folder / f"{name}.xlsx", edit) for name, (source, edit) in edits.items()))
    return {path.stem: path for path in paths}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_faulty_row_is_flagged_and_blocks_the_verdict(changed, fault):
    summary = values(changed[fault])["Summary"]
    assert FAULTS[fault][1] in summary["A3"].value
    assert [value for row in summary.iter_rows(min_row=4, values_only=True) for value in row if value][:1] == [
        "Function"
    ]
    assert rows_below(summary, "Verdict") == []


@pytest.mark.parametrize("case", ["grown", "bridge_mtbf"])
def test_a_generated_rollup_stays_live(changed, case):
    assert shows(values(changed[case]), xlavail.rollup(changed[case]))


def test_the_bridge_after_an_mtbf_is_changed(changed):
    a, e = 0.95, 100 / 150
    expected = e * (1 - (1 - a) ** 2) ** 2 + (1 - e) * (1 - (1 - a * a) ** 2)
    assert rows_below(values(changed["bridge_mtbf"])["Summary"], "Verdict")[0]["Operational Ao"] == pytest.approx(
        expected, rel=1e-12
    )


@pytest.mark.parametrize("case", ["typed_logic", "bridge_logic"])
def test_new_logic_never_shows_a_series_or_stale_answer(changed, case):
    book = values(changed[case])
    row = rows_below(book["Summary"], "Verdict")[-1]
    assert (row["Verdict"], row["Operational Ao"] or None) == ("RUN XLAVAIL", None)
    assert named(book, "Answer").startswith("NO VERDICT")


def logic_cases():
    rng = random.Random(5)
    mtbfs = {f"U{n}": 10 ** rng.uniform(1, 2) for n in range(70)}
    texts = [
        as_text(random_logic(rng, list(mtbfs))),
        as_text(random_logic(rng, tuple(mtbfs)[:8])),
        "SERIES(U1, SERIES(U2, U1))",
    ]
    texts += [f"PARALLEL(U69, SERIES({', '.join(list(mtbfs)[:69])}))"]
    for text in texts:
        model = logic_model(text, mtbfs, mttr=5, **{"Required availability": 0.999})
        model["Equipment"] = model["Equipment"].assign(
            Total=[1, 2, 3, 1, 3] * 14,
            Required=1,
            Redundancy=["active", "standby"] * 35,
            Switchover=[0, 0, 0.1, 0, 0.2, 0, 0] * 10,
        )
        yield model


def test_generated_rollups_show_the_result_and_recalculate_to_it(tmp_path, monkeypatch):
    models = [random_list(random.Random(7), 25), MODELS / "pairs-crewed", *logic_cases()]
    paths = [tmp_path / f"{n}.xlsx" for n in range(len(models))]
    for model, path in zip(models, paths, strict=True):
        result = xlavail.rollup(model, output=path)
        assert shows(values(path), result)
        assert read_model(path, {}) == read_model(model, {})
    monkeypatch.setattr(logic, "MOST_STEPS", 3)
    stored = tmp_path / "stored.xlsx"
    result = xlavail.rollup(MODELS / "bridge", output=stored)
    assert shows(values(stored), result)
    assert "plain values" in values(stored)["Summary"]["A6"].value
    bare = [edited(path, path.with_stem(path.stem + "-bare")) for path in (*paths, stored)]
    *again, stale = recalculate(*bare, edited(stored, tmp_path / "stale.xlsx", put("Equipment", 1, MTTR=49)))
    assert [differences(*pair) for pair in zip((*paths, stored), again, strict=True)] == [[]] * len(again)
    assert named(values(stale), "Answer").startswith("NO VERDICT")


def test_an_mdt_that_has_lost_its_digits_gives_no_verdict(tmp_path):
    model = logic_model("PARALLEL(A, B)", {"A": 1e5, "B": 1e5}, mttr=8, **{"Max MDT": 1})
    model["Equipment"] = model["Equipment"].assign(Total=2, Required=1)
    assert xlavail.rollup(model, output=tmp_path / "rare.xlsx").functions["mdt"][0] == pytest.approx(2)
    (row,) = rows_below(values(tmp_path / "rare.xlsx")["Summary"], "Verdict")
    assert (row["Verdict"], row["MDT (h)"]) == ("RUN XLAVAIL", "too rare")


def test_an_mdt_that_flatters_gets_a_caution(tmp_path):
    equipment = pd.DataFrame(
        {"ID": ["PLC", "Fans"], "Total": [1, 8], "Required": [1, 7], "MTBF": [5e4, 2e4], "MTTR": [24, 2]}
    )
    model = {"Equipment": equipment, "Functions": pd.DataFrame([{"Function": "F", "Max MDT": 4}])}
    result = xlavail.rollup(model, output=tmp_path / "out.xlsx")
    assert result.functions["mean_down_time"][0] == pytest.approx(xlavail.analyze(model).functions["mean_down_time"][0])
    assert not result.missed and "last 23.68 h" in result.cautions[0]
    assert "last 23.68 h" in named(values(tmp_path / "out.xlsx"), "Caution")


def gap_cases():
    station = {name: pd.read_csv(MODELS / "ground-station" / f"{name}.csv") for name in ("Equipment", "Functions")}
    station["Functions"] = station["Functions"].assign(
        **{"Required availability": [0.99935, 0.9999], "Max MDT": [0.45, 1]}
    )
    bridge = {name: pd.read_csv(MODELS / "bridge" / f"{name}.csv") for name in ("Equipment", "Functions")}
    bridge["Equipment"]["ALDT"], bridge["Functions"]["Required availability"] = 0, 0.996
    return [station, bridge]


@pytest.mark.parametrize("model", gap_cases())
def test_each_figure_said_to_close_a_gap_closes_it_exactly(tmp_path, model):
    xlavail.rollup(model, output=tmp_path / "gaps.xlsx")
    book, outcomes = values(tmp_path / "gaps.xlsx"), set()
    table = [
        {"function": row[0], "id": row[1], "mtbf": row[3], "time": row[5], "of_mdt": sheet == "MDT gaps"}
        for sheet in ("Availability gaps", "MDT gaps")
        for row in book[sheet].iter_rows(min_row=6, values_only=True)
    ]
    for row in (row for row in table if row["id"]):
        for key, extreme in (("mtbf", 1e15), ("time", 0)):
            equipment = model["Equipment"].set_index("ID").astype({"MTBF": float, "MTTR": float, "ALDT": float})
            value, item = extreme if row[key] == "cannot alone" else row[key], equipment.loc[row["id"]]
            switches = row["of_mdt"] and item["Required"] < item["Total"]
            changes = (
                {"MTBF": value} if key == "mtbf" else {"Switchover": value} if switches else {"MTTR": value, "ALDT": 0}
            )
            equipment.loc[row["id"], list(changes)] = list(changes.values())
            after = xlavail.rollup(model | {"Equipment": equipment}).functions.set_index("name").loc[row["function"]]
            margin = (
                after["max_mdt"] - after["mdt"]
                if row["of_mdt"]
                else after["availability"] - after["required_availability"]
            )
            assert margin < 0 if row[key] == "cannot alone" else abs(margin) < 1e-10, (row, key)
            outcomes.add(row[key] == "cannot alone")
    assert outcomes == {True, False}


def test_users_text_stays_text(tmp_path):
    table = pd.DataFrame(
        {"ID": AWKWARD_NAMES, "Function": AWKWARD_NAMES, "MTBF": range(100, 100 + len(AWKWARD_NAMES)), "MTTR": 1}
    )
    result = xlavail.rollup(table, output=tmp_path / "names.xlsx")
    assert result.functions["mtbm"].tolist() == pytest.approx(table["MTBF"].tolist())
    cells = [
        cell for sheet in openpyxl.load_workbook(tmp_path / "names.xlsx") for row in sheet.iter_rows() for cell in row
    ]
    assert not [cell for cell in cells if cell.data_type == "f" and ("@x" in cell.value or cell.value == "=1+1")]
    assert shows(values(*recalculate(edited(tmp_path / "names.xlsx", tmp_path / "bare.xlsx"))), result)


def test_templates_are_protected_except_for_their_inputs():
    for kind in ("requirements", "mission", "ring"):
        for sheet in openpyxl.load_workbook(ROOT / "templates" / f"{kind}.xlsx"):
            assert sheet.protection.sheet and not sheet.protection.password
            validated = [area for rule in sheet.data_validations.dataValidation for area in rule.sqref]
            for cell in (cell for row in sheet.iter_rows() for cell in row):
                assert cell.protection.locked != any(cell.coordinate in area for area in validated)


def test_a_workbook_from_a_later_release_is_refused(cli):
    def later(book):
        book.custom_doc_props["xlavail format"].value = FORMAT_VERSION + 1

    assert cli("rollup", edited(ROOT / "workbooks" / "ecs-ground-station.xlsx", "later.xlsx", later)).refused(
        "Upgrade xlavail"
    )
