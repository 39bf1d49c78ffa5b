"""A model's mission availability, against Stanzel's exact figure, a Monte Carlo of its own rules and the simulator."""

import math
import random

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import xlavail
from tests.support.breakdowns import every_figure, random_breakdown
from tests.support.files import MODELS


def mission(rows, hours, allowed, logic=None, required=None):
    function = {"Function": "F", "Logic": logic, "Mission time": hours, "Allowed downtime": allowed}
    equipment = pd.DataFrame(rows).assign(ID=[*"ABCDEFGH"[: len(rows)]], Function=None if logic else "F")
    return {"Equipment": equipment, "Functions": pd.DataFrame([function | {"Required mission availability": required}])}


def chance(model):
    return xlavail.rollup(model).functions["mission_availability"][0]


def monte_carlo(streams, hours, allowed, runs=400_000):
    """Each stream is a rate, a fixed time and the mean of an exponential one."""
    rng, total = np.random.default_rng(0), np.zeros(runs)
    for rate, fixed, mean in streams:
        counts = rng.poisson(rate * hours, runs)
        total += counts * fixed + mean * rng.standard_gamma(counts)
    share = np.mean(total <= allowed)
    return pytest.approx(share, abs=4 * math.sqrt(share * (1 - share) / runs))


@pytest.mark.parametrize("command", [xlavail.rollup, xlavail.analyze])
def test_the_countdown(command):
    result = command(MODELS / "countdown")
    (row,) = result.to_dict()["functions"]
    assert (row["mission_availability"], row["meets_mission"]) == (pytest.approx(0.9839433028, abs=1e-10), True)
    assert row["mission_bounds"] == pytest.approx([0.9823692041, 0.9841636016], abs=1e-10)
    assert result.mission_causes["name"].tolist() == ["Pump", "Valve panel", "Console"]
    assert "Likeliest to break it: Pump" in result.answer


@pytest.mark.parametrize("expected", [1e-6, 0.04, 2.5, 60, 5000])
@pytest.mark.parametrize("repairs", [0, 0.01, 2, 20, 70, 5100])
def test_one_unit_is_stanzels_exact_figure(expected, repairs):
    model = mission([{"MTBF": 100 / expected, "MTTR": 0.5, "MTBPM": 50}], 100, repairs / 2)
    assert chance(model) == pytest.approx(xlavail.mission_avail(expected / 100, 100, 2, repairs / 2, "exact"), abs=2e-9)


def test_fixed_outages_that_add_up_to_the_limit_fit():
    rows = [{"MTBF": 50, "MTTR": 0, "ALDT": 0.1}, {"MTBF": 100, "MTTR": 0, "ALDT": 0.2}]
    expected = sum(stats.poisson.pmf(n, 1) * stats.poisson.cdf(3 - 2 * n, 2) for n in (0, 1))
    assert chance(mission(rows, 100, 0.3)) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("seed", range(6))
def test_rows_in_series_against_a_monte_carlo_of_the_rules(seed):
    rng = random.Random(seed)
    rows = [
        {
            "Total": rng.randint(1, 3),
            "MTBF": rng.randint(100, 900),
            "MTTR": rng.choice([0, 0.1, 2]),
            "ALDT": rng.choice([0, 0.25, 1]),
        }
        for _ in range(4)
    ]
    streams = [(row["Total"] / row["MTBF"], row["ALDT"], row["MTTR"]) for row in rows]
    # One of two units: it switches over at each failure, and is out when the second fails during a repair of 20 h.
    rows.append({"Total": 2, "Required": 1, "MTBF": 200, "MTTR": 20, "Switchover": 0.5})
    streams += [(1 / 200, 0.5, 0), (2 * 0.1 / 1.2 / 200, 0, 10)]
    allowed = rng.choice([0.5, 1, 3])
    assert chance(mission(rows, 80, allowed)) == monte_carlo(streams, 80, allowed)


def test_an_item_that_all_branches_need_is_in_series():
    rows = [{"MTBF": 300, "MTTR": 0.3, "ALDT": 0.6}, {"MTBF": 100, "MTTR": 10}, {"MTBF": 200, "MTTR": 5}]
    b, c = 0.1, 0.025  # odds of being down
    streams = [(1 / 300, 0.6, 0.3), ((b / 200 + c / 100) / (1 + b + c), 0, 1 / (1 / 10 + 1 / 5))]
    found = [
        chance(mission(rows, 200, 1, text)) for text in ("PARALLEL(SERIES(A,B),SERIES(A,C))", "SERIES(A,PARALLEL(B,C))")
    ]
    assert found[0] == pytest.approx(found[1], abs=1e-12) and found[0] == monte_carlo(streams, 200, 1)


@pytest.mark.parametrize("seed", range(10))
def test_it_lies_within_the_live_bounds_and_is_not_clipped_to_them(seed):
    rows = random_breakdown(random.Random(seed), 3, 4, every_figure)
    rows.loc[0, ["Mission time", "Allowed downtime", "Children needed"]] = 100, 3, None
    row = xlavail.rollup(rows).functions.iloc[0]
    assert row["mission_bounds"][0] < row["mission_availability"] < row["mission_bounds"][1]


def test_many_short_outages_can_be_what_breaks_a_mission():
    result = xlavail.rollup(mission([{"MTBF": 1e5, "MTTR": 100}, {"MTBF": 2, "MTTR": 0.01}], 100, 0.6))
    assert result.mission_causes["id"].tolist() == ["B", "A"]


def test_a_missed_mission_is_a_miss(cli):
    model = mission([{"MTBF": 400, "MTTR": 2}], 24, 1, required=0.99)
    model["Functions"]["Required availability"] = 0.99
    result = xlavail.rollup(model)
    assert result.missed and result.answer.startswith("MISSES: F") and "against a required 0.99" in result.answer
    assert result.functions["meets_availability"][0]
    better = mission([{"MTBF": 400, "MTTR": 0.1, "ALDT": 0.2}], 24, 1, required=0.99)
    assert xlavail.compare({"slow": model, "quick": better}).answer.startswith("Only quick")


def test_what_is_lacking_is_said():
    assert "any outage breaks" in xlavail.rollup(mission([{"MTBF": 400, "MTTR": 2}], 24, None)).cautions[0]
    untested = xlavail.rollup(mission([{"MTBF": 400, "MTTR": 2}], None, 1, required=0.9))
    assert untested.missed and untested.answer.startswith("NO VERDICT") and "no Mission time" in untested.cautions[0]
    untimed = xlavail.rollup(mission([{"Availability": 0.999}], 24, 1, required=0.9))
    assert untimed.missed and "give an MTTR" in untimed.cautions[0]
    released = mission([{"MTBF": 99, "MTTR": 1}], "long", None)
    released["Functions"] = released["Functions"][["Function", "Mission time"]]
    assert xlavail.rollup(released).functions["availability"][0] == pytest.approx(0.99)


def test_the_mission_command_takes_a_model(cli):
    found = cli("mission", MODELS / "countdown", "--json", "--target", 0.99, "-o", "out.xlsx").json
    assert (found["availability_exact"], found["meets"]) == (pytest.approx(0.9839433028, abs=1e-10), False)
    assert [(phase["name"], phase["meets"]) for phase in found["phases"]] == [("Countdown", True)]
    assert cli("mission", MODELS / "breakdown").refused("no function has a Mission time")


def test_the_simulator_agrees_in_series_and_counts_the_wait_for_a_spare():
    row = xlavail.simulate(MODELS / "countdown", hours=100, runs=10).functions.iloc[0]
    assert row["mission_availability"] == pytest.approx(0.98394, abs=0.001) and row["meets_mission"] and row["meets"]
    model = mission([{"MTBF": 400, "MTTR": 0.1, "Spare pool": "P"}], 24, 1, required=0.99)
    model["Spares"] = pd.DataFrame([{"Pool": "P", "Stock": 0, "Lead time": 48}])
    result = xlavail.simulate(model, hours=100, runs=10)
    assert result.functions["mission_availability"][0] == pytest.approx(math.exp(-24 / 400), abs=0.002)
    assert result.answer.startswith("MISSES") and any(note.code == "mission-rules" for note in result.notes)
    assert any("mission" in note and "simulate" in note for note in xlavail.rollup(model).cautions)


def test_many_short_outages_of_a_redundant_part_do_not_hide_its_long_ones():
    rows = [{"MTBF": 500, "MTTR": 10}, {"MTBF": 100, "MTTR": 0.2}]
    ours = xlavail.rollup(model := mission(rows * 2, 2000, 8, "PARALLEL(SERIES(A,B),SERIES(C,D))")).functions.iloc[0]
    simulated = xlavail.simulate(model, hours=1, runs=1).functions.iloc[0]
    assert 1 - ours["mission_availability"] == pytest.approx(1 - simulated["mission_availability"], rel=0.1)
    assert ours["mission_bounds"][0] < simulated["mission_availability"] < ours["mission_bounds"][1]


def test_a_close_verdict_that_rests_on_overlapping_delays_gets_a_caution():
    pair = [{"Total": 2, "Required": 1, "MTBF": 3000, "MTTR": 0.5, "ALDT": 24}]  # the truth is 0.98898
    assert "mostly a fixed ALDT" in xlavail.rollup(mission(pair, 4000, 12, required=0.99)).cautions[0]
    assert "fixed ALDT" not in "".join(xlavail.rollup(mission(pair, 4000, 12, required=0.9)).cautions)


def test_a_system_that_is_never_up_does_not_get_through():
    rows = [
        {"ID": "T", "Total": 10_000, "Required": 9990, "Mission time": 24},
        {"ID": "A", "Parent": "T", "MTBF": 10, "MTTR": 20},
    ]
    assert chance(pd.DataFrame(rows)) == 0


@pytest.mark.parametrize("allowed", [0, 4, 30])
def test_what_breaks_a_mission_is_what_leaving_it_out_would_gain(allowed):
    rows = [{"MTBF": 100, "MTTR": 1}, {"MTBF": 1900, "MTTR": 24, "ALDT": 4}, {"MTBF": 100, "MTTR": 1}]
    causes = xlavail.rollup(mission(rows, 72, allowed)).mission_causes.set_index("id")["chance"]
    gains = [
        chance(mission(rows[:n] + rows[n + 1 :], 72, allowed)) - chance(mission(rows, 72, allowed)) for n in range(3)
    ]
    assert causes[["A", "B", "C"]].tolist() == pytest.approx(gains, rel=1e-6)


def test_many_short_outages_do_not_outrank_a_long_one():
    rows = [{"MTBF": 100, "MTTR": 1}, {"MTBF": 1900, "MTTR": 24, "ALDT": 4}]
    assert xlavail.rollup(mission(rows, 72, 4)).mission_causes["id"].tolist() == ["B", "A"]


def test_within_a_redundant_part_short_outages_get_no_blame():
    rows = [{"MTBF": 5, "MTTR": 0.05}, {"MTBF": 1200, "MTTR": 10}] * 2
    causes = xlavail.rollup(mission(rows, 24, 1, "PARALLEL(SERIES(A, B), SERIES(C, D))")).mission_causes
    assert causes.set_index("id")["chance"][["B", "D"]].sum() > 0.95 * causes["chance"].sum()
