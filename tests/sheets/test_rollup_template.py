"""The rollup template in LibreOffice, against `xlavail rollup` on the same rows."""

import random
import re

import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.escape import unescape

import xlavail
from tests.support.files import CASES, MODELS, ROOT
from tests.support.models import random_list
from tests.support.office import named, recalculate, rows_below, same, text_of, values
from tests.support.rollups import filled_with, put, shows, summary_rows, together
from tests.support.typing_in import typed_into
from xlavail.readers.models import read_model
from xlavail.sheets.rollup.template import book as template_book

TEMPLATE = ROOT / "templates" / "rollup.xlsx"
MODELS_TYPED = [
    (random_list(random.Random(1)), 1),
    (random_list(random.Random(2), 30), 2),
    (random_list(random.Random(3), 300), 1),
]


@pytest.fixture(scope="module")
def filled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("filled")
    typed = [typed_into(TEMPLATE, folder / f"{n}.xlsx", filled_with(*case)) for n, case in enumerate(MODELS_TYPED)]
    return list(zip(typed, recalculate(*typed), strict=True))


@pytest.mark.parametrize("case", range(len(MODELS_TYPED)))
def test_a_filled_template_equals_the_command_and_is_a_model(filled, case):
    model, (typed, saved) = MODELS_TYPED[case][0], filled[case]
    assert shows(values(saved), xlavail.rollup(model))
    assert same(named(values(saved), "Answer"), xlavail.rollup(model).answer)
    assert read_model(typed, {}) == read_model(model, {})
    again = xlavail.rollup(saved).functions
    pd.testing.assert_frame_equal(again, xlavail.rollup(model).functions, rtol=1e-12)


FAULTS = {
    "half": (put("Equipment", 6, ID="NEW"), "Equipment, row 10: Give an MTBF, a failure rate or an availability."),
    "no_mttr": (put("Equipment", 1, MTTR=None), "row 5: Give an MTTR."),
    "zero": (put("Equipment", 2, MTBF=0), "row 6: MTBF must be a number above 0."),
    "text": (put("Equipment", 2, MTTR="4 h"), "MTTR must be a number"),
    "required": (put("Equipment", 2, Required=2), "Required is more than Total."),
    "fraction": (put("Equipment", 2, Total=1.5), "Total must be a whole number"),
    "twin": (put("Equipment", 2, ID="tape "), "row 6: Another row has this ID."),
    "misspelt": (put("Equipment", 3, Function="Archive; Ingst"), "row 7: A function is not on the Functions sheet"),
    "twice": (put("Equipment", 3, Function="Archive; archive"), "or is named twice."),
    "unassigned": (put("Equipment", 3, Function=None), "Name a function, or a parent."),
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


SLIPS = {
    "no_spare": (put("Equipment", 2, Redundancy="standby"), "ROBOT is standby, but has no spare unit"),
    "misplaced": (put("Equipment", 2, Availability=0.999), "A requirement belongs on the Functions sheet."),
    "in_series_too": (put("Functions", 1, Logic="PARALLEL(TAPE, ROBOT)"), "its redundancy has no effect"),
    "unused": (
        together(put("Functions", 3, Function="Top", Logic="SERIES(NET)"), put("Equipment", 2, Function=None)),
        "No function needs ROBOT",
    ),
}
STILL_LIVE = {
    "grown": together(
        put("Equipment", 7, Name="UPS", Function="Search;Ingest", MTBF=5e4, MTTR=3),
        put("Functions", 4, Function="Search"),
    ),
    "namesakes": together(*(put("Equipment", row, Name="Rack") for row in range(1, 6))),
    "by_chapter": lambda book: book["Options"].cell(5, 2, "chapter"),
}


@pytest.fixture(scope="module", autouse=True)
def little_room():
    """The shipped template is tried at its full size. Those that the tests write need only a few rows."""
    with pytest.MonkeyPatch.context() as patch:
        for name, size in (("ROWS", 14), ("FUNCTIONS", 5), ("ASSEMBLIES", 9), ("LINES", 24)):
            patch.setattr(template_book, name, size)
        yield


@pytest.fixture(scope="module")
def changed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("changed")
    station = xlavail.template("rollup", folder / "station.xlsx", model=MODELS / "ground-station")
    edits = {name: edit for name, (edit, _) in (FAULTS | SLIPS).items()} | STILL_LIVE | {"as_filled": None}
    paths = recalculate(*(typed_into(station, folder / f"{name}.xlsx", edit) for name, edit in edits.items()))
    return {path.stem: path for path in paths}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_faulty_row_is_flagged_and_blocks_the_verdict(changed, fault):
    book = values(changed[fault])
    assert FAULTS[fault][1] in book["Summary"]["A3"].value
    assert not named(book, "Answer") and not summary_rows(book)


@pytest.mark.parametrize("slip", SLIPS)
def test_a_slip_gets_a_caution_under_the_verdict(changed, slip):
    assert SLIPS[slip][1] in named(values(changed[slip]), "Caution")
    assert SLIPS[slip][1] not in named(values(changed["as_filled"]), "Caution")


@pytest.mark.parametrize("case", [*STILL_LIVE, "as_filled"])
def test_a_template_filled_by_the_command_stays_live(changed, case):
    result = xlavail.rollup(changed[case])
    assert shows(values(changed[case]), result)
    assert result.judged_by == ("chapter" if case == "by_chapter" else "exact")


def test_items_of_one_name_are_told_apart(changed, tmp_path):
    answer = xlavail.rollup(changed["namesakes"], output=tmp_path / "plain.xlsx").answer
    assert "downtime is Rack (" in answer
    assert [named(values(path), "Answer") for path in (changed["namesakes"], tmp_path / "plain.xlsx")] == [answer] * 2


@pytest.mark.parametrize(("share", "redundancy"), [(None, "active"), (0, "active"), (0, "standby")])
def test_what_may_defeat_redundancy_gets_a_caution(tmp_path, share, redundancy):
    unit = {"Parent": "Top", "MTBF": 1000, "MTTR": 1, "Common cause share": share}
    backup = {"ID": "B", "Total": 2, "Required": 1, "Redundancy": redundancy, "Start failure": 0.05}
    rows = [{"ID": "Top", "Children needed": 1, "Required availability": 0.99}, unit | {"ID": "A"}, unit | backup]
    sheet = text_of(xlavail.template("rollup", tmp_path / "filled.xlsx", model=pd.DataFrame(rows)), "Summary")
    assert ("No Common cause share is given for A and 1 more" in sheet) == (share is None)
    assert sheet.count("write active under Redundancy") == (redundancy == "standby")


def test_logic_never_shows_the_answer_for_a_series(changed):
    book = values(changed["in_series_too"])
    row = summary_rows(book)["Archive"]
    assert (row["Verdict"], row["Operational Ao"] or None) == ("RUN XLAVAIL", None)
    assert not named(book, "Answer").startswith("MEETS")


@pytest.mark.slow
def test_a_template_is_filled_with_the_whole_model(tmp_path):
    for name in ("pairs-crewed", "bridge"):
        path = xlavail.template("rollup", tmp_path / f"{name}.xlsx", model=MODELS / name)
        assert read_model(path, {}) == read_model(MODELS / name, {})
    assert "The template cannot work out" in text_of(path, "Summary")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_each_needed_figure_typed_back_meets_the_requirement(tmp_path, seed):
    model = random_list(random.Random(seed), 6)
    model["Equipment"]["Function"], model["Functions"] = "F", pd.DataFrame({"Function": ["F"]})
    (now,) = xlavail.rollup(model).to_dict()["functions"]
    limits = {"Required availability": 1 - 0.85 * now["unavailability"], "Max MDT": 0.93 * now["mean_down_time"]}
    model["Functions"] = model["Functions"].assign(**limits)
    book, tried = values(xlavail.template("rollup", tmp_path / "gaps.xlsx", model=model)), 0
    for sheet, key in (("Availability gaps", "meets_availability"), ("MDT gaps", "meets_mdt")):
        for row in rows_below(book[sheet], "Item"):
            for header, value in row.items():
                if "needed" in str(header) and isinstance(value, int | float):
                    equipment = model["Equipment"].astype(object)
                    chosen = equipment["ID"] == unescape(row["Item"])
                    equipment.loc[chosen, header.replace(" needed", "")] = value
                    equipment.loc[chosen & ("MTBF" in header), "Failure rate (per hour)"] = None
                    assert xlavail.rollup(model | {"Equipment": equipment}).functions[key][0], (row, header)
                    tried += 1
    assert tried


def test_the_gap_of_preventive_work_is_in_its_pm_time(tmp_path):
    path = xlavail.template("rollup", tmp_path / "pm.xlsx", model=CASES / "verdicts" / "gap-pm")
    row = rows_below(values(path)["Availability gaps"], "Item")[0]
    # 0.99 = 1 / (1 + 2/10000 + t/500) / (1 + 4/2000) at t = 3.9424
    assert (row["MTTR needed (h)"], row["PM time needed (h)"]) == ("cannot alone", 3.94)


def test_templates_are_protected_except_for_their_inputs():
    for kind in ("requirements", "mission", "ring"):
        for sheet in openpyxl.load_workbook(ROOT / "templates" / f"{kind}.xlsx"):
            assert sheet.protection.sheet and not sheet.protection.password
            validated = [area for rule in sheet.data_validations.dataValidation for area in rule.sqref]
            for cell in (cell for row in sheet.iter_rows() for cell in row):
                assert cell.protection.locked != any(cell.coordinate in area for area in validated)


def test_a_filled_template_says_that_it_ignores_its_spares(tmp_path):
    path = xlavail.template("rollup", tmp_path / "filled.xlsx", model=ROOT / "workbooks" / "inputs" / "station")
    assert re.search("Caution: The template keeps .*Spare pool.* take no account", text_of(path, "Summary"))
