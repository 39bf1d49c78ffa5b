"""Trade studies."""

import numpy as np
import pandas as pd
import pytest

import xlavail
from tests.support.files import MODELS, ROOT

INPUTS = ROOT / "workbooks" / "inputs"
BASE = pd.DataFrame({"ID": ["A", "B"], "MTBF": [100, 300], "MTTR": [10, 20]})
FASTER = BASE.assign(MTTR=[9, 20])


def test_side_by_side_with_what_differs(tmp_path):
    extra = pd.concat([BASE, pd.DataFrame([{"ID": "C", "MTBF": 99, "MTTR": 1}])])
    result = xlavail.compare({"base": BASE, "faster": FASTER, "extra": extra}, output=tmp_path / "study.xlsx").to_dict()
    base = 100 / 110 * 300 / 320
    assert [row["availability"] for row in result["functions"]] == pytest.approx([base, base * 110 / 109, base * 0.99])
    assert result["functions"][2]["difference"] == pytest.approx(-0.01 * base)
    assert [(row["row"], row["column"], row["values"]) for row in result["differences"]] == [
        ("A", "MTTR", [10, 9, 10]),
        ("C", "(the row)", ["absent", "absent", "present"]),
    ]


@pytest.mark.slow
def test_common_random_numbers_give_a_narrow_interval_that_covers_the_difference():
    def exact(table):
        times = np.linspace(0, 1000, 20_001)
        curves = [xlavail.point_avail(1 / row.MTBF, 1 / row.MTTR, times) for row in table.itertuples()]
        return (np.prod(curves, axis=0)[1:] + np.prod(curves, axis=0)[:-1]).mean() / 2

    truth = exact(FASTER) - exact(BASE)
    rows = [
        xlavail.compare([BASE, FASTER[::-1]], simulate=True, hours=1000, runs=300, seed=seed).functions.iloc[1]
        for seed in range(60)
    ]
    assert 52 <= sum(low <= truth <= high for low, high in (row["simulated_difference_interval"] for row in rows)) < 60
    assert all(np.ptp(row["simulated_difference_interval"]) < np.ptp(row["simulated_interval"]) / 3 for row in rows)


def test_the_command_with_crews_and_spares(cli):
    result = cli(
        "compare", INPUTS / "station", INPUTS / "station-more-spares", "--simulate", "--hours", "10 years", "--json"
    ).json
    alone = xlavail.simulate(INPUTS / "station-more-spares", hours=87600)
    assert result["alternatives"] == ["station", "station-more-spares"]
    assert result["functions"][1]["simulated_availability"] == pytest.approx(
        alone.functions["availability"][0], rel=1e-12
    )
    assert result["resources"][1]["person_hours"] == pytest.approx(alone.crews["person_hours"].sum())
    assert result["resources"][1]["stock_outs_difference_interval"][1] < 0


def test_refusals(cli):
    assert cli("compare", MODELS / "bridge").refused("at least two")
    assert cli("compare", MODELS / "bridge", MODELS / "ground-station").refused("no function in common")
    assert cli("compare", MODELS / "bridge", MODELS / "bridge", "--hours", 1).refused("--hours needs --simulate")
    assert cli("compare", MODELS / "bridge", MODELS / "bridge", "--simulate").refused("--hours is missing")
    assert "2: bridge" in cli("compare", MODELS / "bridge", MODELS / "bridge", "-o", "same.xlsx").out


@pytest.mark.parametrize("easier", [{"Mission time": 10}, {"Allowed downtime": 4}])
def test_an_easier_mission_does_not_win(easier):
    def design(mtbf, mttr, **changes):
        asked = {"Mission time": 100, "Allowed downtime": 1, "Required mission availability": 0.97} | changes
        return pd.DataFrame([{"ID": "Top"} | asked, {"ID": "A", "Parent": "Top", "MTBF": mtbf, "MTTR": mttr}])

    result = xlavail.compare({"sound": design(5000, 20), "lax": design(1000, 2, **easier)})
    assert result.functions["meets"].all() and not xlavail.rollup(design(1000, 2)).functions["meets"][0]
    assert result.answer.startswith("Only sound is shown to meet")
    assert "uneven-requirements" in {note.code for note in result.cautions}


@pytest.mark.parametrize("shift", [8, 24])
def test_a_simulation_tells_of_waits_that_break_a_max_mdt(shift):
    model = {
        "Equipment": pd.DataFrame([{"ID": "A", "Function": "F", "MTBF": 1000, "MTTR": 2, "Crew": "Day"}]),
        "Functions": pd.DataFrame([{"Function": "F", "Max MDT": 4}]),
        "Crews": pd.DataFrame([{"Crew": "Day", "Shift hours": shift}]),
    }
    cautions = xlavail.simulate(model, hours=8760, runs=50, workers=1).cautions
    assert any("against its Max MDT of 4 h" in note for note in cautions) == (shift == 8)


def test_a_simulated_max_mdt_counts():
    def site(days, hours):
        return {
            "Equipment": pd.DataFrame([{"ID": "P", "MTBF": 2000, "MTTR": 4, "Crew": "Fitters"}]),
            "Functions": pd.DataFrame([{"Function": "F", "Required availability": 0.9, "Max MDT": 5}]),
            "Crews": pd.DataFrame([{"Crew": "Fitters", "Shift hours": hours, "Days per week": days}]),
        }

    result = xlavail.compare({"days": site(5, 8), "always": site(7, 24)}, simulate=True, hours=87_600)
    assert result.functions["simulated_mean_down_time"][1] == pytest.approx(4, rel=0.03)
    assert "Only always is shown to meet" in result.answer and "days misses in F" in result.answer


def test_downtime_outside_the_common_functions_is_told():
    inside = pd.concat([pd.DataFrame([{"ID": "S"}]), BASE.assign(Parent="S")], ignore_index=True)
    beside = pd.concat([inside, pd.DataFrame([{"ID": "C", "MTBF": 9, "MTTR": 1}])], ignore_index=True)
    assert "leaves out the downtime of System in b" in xlavail.compare({"a": inside, "b": beside}).answer


@pytest.mark.parametrize("crew", [None, "Fitters"])
def test_outages_that_a_short_run_cuts_off_pass_no_max_mdt(crew):
    def site(mttr):
        return {
            "Equipment": pd.DataFrame([{"ID": "P", "MTBF": 2000, "MTTR": mttr, "Crew": crew}]),
            "Functions": pd.DataFrame([{"Function": "F", "Max MDT": 100}]),
            "Crews": pd.DataFrame([{"Crew": "Fitters"}]),
        }

    result = xlavail.compare({"slow": site(120), "fast": site(90)}, simulate=True, hours=500, runs=20_000)
    assert result.functions["simulated_mean_down_time"][0] < 100 and "slow misses in F" in result.answer
    assert not any("does not test" in note for note in result.notes)
