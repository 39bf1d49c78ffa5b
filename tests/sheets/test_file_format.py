"""Every kind of workbook keeps to the rules that Excel checks, and every released format still opens."""

import zipfile

import pandas as pd
import pytest

import xlavail
from tests.sheets.test_shipped_workbooks import SHIPPED
from tests.support.files import DATA, MODELS, ROOT
from tests.support.models import AWKWARD_NAMES, logic_model
from tests.support.ooxml import faults
from tests.support.saved import errors


@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.stem)
def test_shipped_workbook(path):
    assert faults(path) == []
    assert errors(path) == {}


@pytest.mark.slow
@pytest.mark.parametrize("formulas", ["addin", "lambda"])
def test_other_kinds_of_formula(tmp_path, formulas):
    for kind in ("requirements", "mission", "ring"):
        xlavail.template(kind, tmp_path / f"{kind}.xlsx", formulas=formulas)
    xlavail.rollup(MODELS / "ground-station", output=tmp_path / "rollup.xlsx", formulas=formulas)
    xlavail.demonstrate(
        ROOT / "workbooks" / "inputs" / "outage-log.csv", output=tmp_path / "log.xlsx", formulas=formulas
    )
    assert [faults(path) for path in tmp_path.iterdir()] == [[]] * 5


@pytest.mark.slow
def test_awkward_names_and_wide_logic(tmp_path):
    names = [*AWKWARD_NAMES, "x" * 3000, "a/b:c[d]", *(f"U{n}" for n in range(200))]
    quoted = [f'"{name}"' for name in names]
    model = logic_model(
        f"PARALLEL(SERIES({','.join(quoted)}), KOFN(20,{','.join(quoted[:40])}))", dict.fromkeys(names, 999)
    )
    model["Functions"]["Function"] = "=cmd|'/c calc'!A1 " + "y" * 300
    xlavail.rollup(model, output=tmp_path / "rollup.xlsx")
    xlavail.analyze(model, output=tmp_path / "analysis.xlsx")
    xlavail.simulate(model, hours=100, runs=10, output=tmp_path / "simulation.xlsx")
    xlavail.compare({"@a": model, "=b": model}, output=tmp_path / "study.xlsx")
    xlavail.markov(
        pd.DataFrame({"From": names[:-1], "To": names[1:], "Rate": 1}), up=names[:5], output=tmp_path / "chain.xlsx"
    )
    assert [faults(path) for path in tmp_path.iterdir()] == [[]] * 5


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b"_xlfn.GAMMA.INV", b"GAMMA.INV"),
        (b"<sheetData>", b"<drawing/><sheetData>"),
        (b"SUMPRODUCT(--(", b"SUMPRODUCT(IF("),
        (b'name="Hours"', b'name="HRS1"'),
        (b"Length of the period.", b"x" * 256),
        (b'name="Summary"', b'name="Sum/mary"'),
    ],
    ids=range(6),
)
def test_the_checks_can_fail(tmp_path, old, new):
    with (
        zipfile.ZipFile(ROOT / "workbooks" / "ksc-launch.xlsx") as source,
        zipfile.ZipFile(tmp_path / "bad.xlsx", "w") as bad,
    ):
        for name in source.namelist():
            bad.writestr(name, source.read(name).replace(old, new))
    assert faults(tmp_path / "bad.xlsx")


@pytest.mark.parametrize("name", ["rollup.xlsx", "rollup-saved-by-libreoffice.xlsx"])
def test_format_1_opens_whole(name):
    saved, source = DATA / "format-1" / name, DATA / "format-1" / "model"
    assert xlavail.compare([source, saved]).differences.empty
    assert (
        xlavail.simulate(saved, hours=1e4, runs=5).unit_failures
        == xlavail.simulate(source, hours=1e4, runs=5).unit_failures
    )


@pytest.mark.parametrize("name", ["rollup.xlsx", "template-saved-by-libreoffice.xlsx"])
def test_format_2_opens_whole(name):
    saved, source = DATA / "format-2" / name, DATA / "format-2" / "model.csv"
    assert xlavail.compare([source, saved]).differences.empty
    pd.testing.assert_frame_equal(xlavail.rollup(saved).functions, xlavail.rollup(source).functions)


@pytest.mark.parametrize("name", ["dependent-rollup.xlsx", "dependent-template-saved-by-libreoffice.xlsx"])
def test_format_2_keeps_its_common_causes_and_error_factors(name):
    saved, source = DATA / "format-2" / name, DATA / "format-2" / "dependent"
    assert xlavail.compare([source, saved]).differences.empty
    found, expected = (xlavail.analyze(each, uncertainty=True, trials=128).to_dict() for each in (saved, source))
    assert found["functions"] == expected["functions"]


PAD = DATA / "format-2" / "pad"


def test_format_2_keeps_costs_and_what_is_fixed():
    assert xlavail.optimize(PAD / "rollup.xlsx").cost == 20_000
    assert xlavail.allocate(PAD / "rollup.xlsx").items.equals(xlavail.allocate(PAD / "list.csv").items)


def test_format_2_plans_and_allocations_are_models():
    bought = xlavail.compare([PAD / "list.csv", PAD / "plan.xlsx"]).differences
    assert bought[["row", "column"]].to_numpy().tolist() == [["DELUGE", "Total"], ["CONSOLE", "Total"]]
    allocated = xlavail.compare([PAD / "list.csv", PAD / "allocation.xlsx"]).differences
    assert [new / old for old, new in allocated["values"]] == pytest.approx([1.327] * 16, rel=1e-3)


def test_format_2_logs_and_phases():
    assert xlavail.rollup(PAD / "log.xlsx").functions["unavailability"][0] == pytest.approx(1 - 0.99813, rel=0.03)
    phases = xlavail.mission(DATA / "format-2" / "mission.xlsx").phases
    assert (phases["budget"].tolist(), phases["availability"][0]) == ([1, 1, 0], pytest.approx(0.99496229))
