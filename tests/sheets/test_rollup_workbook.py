"""The plain rollup workbook in LibreOffice, against `xlavail rollup` on the same rows; and how easy it is to follow."""

import random
import re
from functools import cache

import openpyxl
import pandas as pd
import pytest

import xlavail
from tests.support.files import CASES, MODELS, ROOT
from tests.support.models import AWKWARD_NAMES, as_text, logic_model, random_list, random_logic
from tests.support.office import differences, edited, header_cell, named, recalculate, same, text_of, values
from tests.support.rollups import put, shows, summary_rows, together
from tests.support.typing_in import typed_into
from xlavail.model.columns import FORMAT_VERSION
from xlavail.readers.models import read_model
from xlavail.sheets.rollup.plain import steps

STATION = ROOT / "workbooks" / "ecs-ground-station.xlsx"
REFERENCE = re.compile(r"(?:'([^']+)'!|(\w+)!)?(\$?[A-Z]{1,2}\$?\d+(?::\$?[A-Z]{1,2}\$?\d+)?)(?![\w(])")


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


def nested_case(seed):
    """Functions that use one another, and share items."""
    rng = random.Random(seed)
    model = random_list(rng, 10)
    names = [f"U{n}" for n in range(10)]
    functions = []
    for n in range(4):
        functions.append({"Function": f"G{n}", "Logic": as_text(random_logic(rng, tuple(names), 2))})
        names += [f"G{n}"] * 3
    equipment = model["Equipment"].drop(columns="Function").assign(ID=names[:10])
    return {"Equipment": equipment, "Functions": pd.DataFrame(functions).assign(**{"Required availability": 0.999})}


def refigured(seed):
    def edit(book):
        rng = random.Random(seed)
        for header in book["Equipment"][4]:
            if str(header.value).startswith(("MT", "ALDT", "Failure rate", "PM time", "Switchover", "Induced")):
                for (cell,) in book["Equipment"].iter_rows(5, None, header.column, header.column):
                    cell.value = cell.value and cell.value * rng.uniform(0.5, 2)
        by_availability = "Availability" in [cell.value for cell in book["Equipment"][4]]
        put("Equipment", 1, **{"Availability": 0.99} if by_availability else {"ALDT": 3, "MTBPM": 900})(book)
        put("Functions", 1, **{"Required availability": 0.9995, "Max MDT": None if by_availability else 3})(book)

    return edit


SEEDED = [
    *(random_list(random.Random(seed), rows) for seed, rows in ((7, 25), (8, 3), (9, 12))),
    MODELS / "pairs-crewed",
    MODELS / "gold-book",
    CASES / "verdicts" / "dblspace-name",
    *logic_cases(),
    *map(nested_case, range(2)),
]


@pytest.fixture(scope="module")
def seeded(tmp_path_factory):
    """Of each model: its result, its workbook, that recalculated, and that recalculated with other figures."""
    folder = tmp_path_factory.mktemp("seeded")
    paths = [folder / f"{n}.xlsx" for n in range(len(SEEDED))]
    results = [xlavail.rollup(model, output=path) for model, path in zip(SEEDED, paths, strict=True)]
    copies = [
        typed_into(path, path.with_stem(f"{n}-{name}"), edit)
        for n, path in enumerate(paths)
        for name, edit in (("bare", None), ("changed", refigured(n)))
    ]
    again = recalculate(*copies)
    return list(zip(results, paths, again[::2], again[1::2], strict=True))


@pytest.mark.parametrize("case", range(len(SEEDED)))
def test_a_workbook_shows_the_result_and_recalculates_to_it(seeded, case):
    result, path, again, _ = seeded[case]
    assert shows(values(again), result)
    assert same(named(values(again), "Answer"), result.answer)
    assert differences(path, again) == []
    assert read_model(path, {}) == read_model(SEEDED[case], {})


@pytest.mark.parametrize("case", range(len(SEEDED)))
def test_a_workbook_follows_its_figures(seeded, case):
    before, *_, changed = seeded[case]
    after = xlavail.rollup(changed)
    assert shows(values(changed), after)
    assert not after.functions["availability"].equals(before.functions["availability"])


REMAKE = "run: xlavail rollup"
FAULTS = {
    "added": (put("Equipment", 6, ID="NEW"), ["a row was added", REMAKE]),
    "total": (put("Equipment", 2, Total=2), ["Equipment, row 6: Total has changed", REMAKE]),
    "required": (put("Equipment", 1, Required=1), ["row 5: Required has changed"]),
    "function": (put("Equipment", 3, Function="Archive"), ["row 7: Function has changed"]),
    "choice": (put("Equipment", 2, Redundancy="standby"), ["Redundancy has changed"]),
    "logic": (put("Functions", 2, Logic="PARALLEL(RAID, ROBOT)"), ["Functions, row 6: Logic has changed", REMAKE]),
    "no_mttr": (put("Equipment", 1, MTTR=None), ["row 5: give an MTTR."]),
    "zero": (put("Equipment", 2, MTBF=0), ["row 6: MTBF must be a number above 0."]),
    "text": (put("Equipment", 2, MTTR="4 h"), ["MTTR must be a number"]),
    "header": (lambda book: book["Equipment"].cell(4, 9, "MTTR (days)"), ["a header was changed"]),
    "percent": (put("Functions", 1, **{"Required availability": 99.8}), ["row 5: Required availability must be"]),
}


@pytest.fixture(scope="module")
def changed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("changed")
    bridge, stored, fans = (folder / f"{name}.xlsx" for name in ("bridge", "stored", "fans"))
    xlavail.rollup(MODELS / "bridge", output=bridge)
    xlavail.rollup(CASES / "verdicts" / "mdt", output=fans)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(steps, "MOST_STEPS", 3)
        xlavail.rollup(MODELS / "bridge", output=stored)
    edits = {name: (STATION, edit) for name, (edit, _) in FAULTS.items()} | {
        "bridge_mtbf": (bridge, put("Equipment", 5, MTBF=100)),
        "stored_as_is": (stored, None),
        "stored_stale": (stored, put("Equipment", 1, MTTR=49)),
        "fans_chapter": (fans, lambda book: book["Options"].cell(5, 2, "chapter")),
        "fans_renamed": (fans, together(put("Equipment", 1, Name="Host"), put("Equipment", 1, MTTR=20))),
    }
    paths = recalculate(*(typed_into(source, folder / f"{name}.xlsx", edit) for name, (source, edit) in edits.items()))
    return {path.stem: path for path in paths}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_new_structure_or_a_bad_figure_blanks_the_verdict(changed, fault):
    book = values(changed[fault])
    assert all(words in book["Summary"]["A3"].value for words in FAULTS[fault][1])
    assert not named(book, "Answer")
    assert not any(row["Verdict"] or row["Operational Ao"] for row in summary_rows(book).values())


def test_the_bridge_after_an_mtbf_is_changed(changed):
    a, e = 0.95, 100 / 150
    expected = e * (1 - (1 - a) ** 2) ** 2 + (1 - e) * (1 - (1 - a * a) ** 2)
    (row,) = summary_rows(values(changed["bridge_mtbf"])).values()
    assert row["Operational Ao"] == pytest.approx(expected, rel=1e-12)


def test_logic_too_large_for_formulas_is_never_stale(changed):
    assert shows(values(changed["stored_as_is"]), xlavail.rollup(MODELS / "bridge"))
    assert "plain values" in text_of(changed["stored_as_is"], "Summary")
    assert not named(values(changed["stored_stale"]), "Answer")


def test_the_choice_of_the_chapters_figures_turns_the_verdict_with_a_caution(changed):
    book = values(changed["fans_chapter"])
    assert named(book, "Answer").startswith("MEETS") and "last 23.65 h" in named(book, "Caution")
    assert not xlavail.rollup(changed["fans_chapter"]).missed


def test_a_changed_figure_withdraws_the_gaps(changed):
    assert "largest cause of downtime is Host" in named(values(changed["fans_renamed"]), "Answer")
    assert "A figure has changed" in text_of(changed["fans_renamed"], "MDT gaps")


def test_a_rare_outage_keeps_its_mean_down_time(tmp_path):
    model = logic_model("PARALLEL(A, B)", {"A": 1e5, "B": 1e5}, mttr=8, **{"Max MDT": 1})
    model["Equipment"] = model["Equipment"].assign(Total=2, Required=1)
    xlavail.rollup(model, output=tmp_path / "rare.xlsx")
    row = summary_rows(values(tmp_path / "rare.xlsx"))["Top"]
    assert (row["Verdict"], row["Mean down time (h)"]) == ("MISSES MDT", pytest.approx(8 / 4))


def test_an_ao_is_a_few_short_visible_steps_from_its_inputs():
    book = openpyxl.load_workbook(STATION)

    @cache
    def steps(sheet, address):
        cell = book[sheet][address]
        assert book[sheet].sheet_state == "visible"
        if cell.data_type != "f":
            return 0
        assert len(cell.value) <= 160, cell.value
        sources = [
            (quoted or bare or sheet, openpyxl.worksheet.cell_range.CellRange(area.replace("$", "")))
            for quoted, bare, area in REFERENCE.findall(cell.value)
        ]
        cells = [book[title].cell(*place) for title, area in sources for place in area.cells]
        reached.update(source.parent.title for source in cells)
        return 1 + max(steps(c.parent.title, c.coordinate) for c in cells if c.parent.title != "Checks")

    reached, header = set(), header_cell(book["Summary"], "Operational Ao")
    assert 3 <= max(steps("Summary", header.offset(row).coordinate) for row in (1, 2)) <= 8
    assert "Equipment" in reached
    assert sum(cell.data_type == "f" for sheet in book for row in sheet.iter_rows() for cell in row) <= 1000


def test_a_pair_reads_as_a_pair_and_logic_is_not_expanded_again(tmp_path):
    equipment = pd.DataFrame({"ID": [*"ABC"], "Total": [2, 1, 1], "Required": 1, "MTBF": 1000, "MTTR": 5})
    functions = pd.DataFrame({"Function": ["Feed", "Top"], "Logic": ["SERIES(A, B)", "PARALLEL(Feed, C)"]})
    xlavail.rollup({"Equipment": equipment, "Functions": functions}, output=tmp_path / "pair.xlsx")
    book = openpyxl.load_workbook(tmp_path / "pair.xlsx")
    column = header_cell(book["Worksheets"], "Chance of enough units").column - 1
    lines = [(row[0], row[column]) for row in book["Worksheets"].iter_rows(values_only=True)]
    (pair,) = (formula for name, formula in lines if name == "A")
    assert re.search(r"1-\(1-\$?[A-Z]\$?\d+\)\^2", pair)
    assert "Logic" not in book.sheetnames and [*summary_rows(values(tmp_path / "pair.xlsx"))] == ["Top", "Feed"]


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
    assert shows(values(*recalculate(typed_into(tmp_path / "names.xlsx", tmp_path / "bare.xlsx"))), result)


def test_a_workbook_from_a_later_release_is_refused(cli):
    def later(book):
        book.custom_doc_props["xlavail format"].value = FORMAT_VERSION + 1

    assert cli("rollup", edited(STATION, "later.xlsx", later)).refused("Upgrade xlavail")
