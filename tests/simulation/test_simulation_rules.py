"""Each rule of the simulator, in a case with fixed times that can be followed by hand. Hour 0 is Monday 00:00."""

import csv

import pandas as pd
import pytest

import xlavail


def unit(name, mtbf, mttr, **more):
    return {"ID": name, "MTBF": mtbf, "MTTR": mttr, "Life": "fixed", "Repair": "fixed", **more}


@pytest.fixture
def run(tmp_path):
    def simulate(hours, *rows, logic=None, **tables):
        model = {"Equipment": pd.DataFrame(rows)} | {name: pd.DataFrame([row]) for name, row in tables.items()}
        if logic:
            model["Functions"] = pd.DataFrame([{"Function": "F", "Logic": logic}])
        result = xlavail.simulate(model, hours=hours, runs=3, trace=tmp_path / "trace.csv").to_dict()
        with (tmp_path / "trace.csv").open(encoding="utf-8-sig", newline="") as file:
            trace = list(csv.DictReader(file))

        def when(name, event):
            return [float(line["Hours"]) for line in trace if (line["Name"], line["Event"]) == (name, event)]

        return result | result["functions"][0] | {"when": when, "trace": trace}

    return simulate


def figures(result, *keys):
    return pytest.approx([result[key] for key in keys])


def test_a_unit_fails_waits_and_is_repaired(run):
    result = run(250, unit("A", 90, 6, ALDT=4))
    assert figures(result, "outages", "hours_down", "repair", "delay", "unit_failures", "standard_error") == [
        2,
        20,
        12,
        8,
        2,
        0,
    ]
    assert result["zero_fault_tolerant"] == pytest.approx(230 / 250)
    assert result["trace"][0] == {
        "Hours": "90",
        "Week": "1",
        "Day": "Thu",
        "Time": "18:00",
        "Kind": "unit",
        "Name": "A",
        "Unit": "1",
        "Event": "fails",
    }
    assert [row["availability"] for row in result["over_time"][13:17]] == pytest.approx([1, 0.4, 0, 1])


def test_an_outage_is_cut_off_at_the_end(run):
    assert figures(run(95, unit("A", 90, 10)), "outages", "hours_down") == [1, 5]


def test_a_24_hour_shift_never_pauses(run):
    result = run(200, unit("A", 100, 60, Crew="C"), Crews={"Crew": "C", "Shift start": 8, "Shift hours": 24})
    assert result["when"]("A", "up") == [160]
    with_setup = run(200, unit("A", 100, 60, Crew="C"), Crews={"Crew": "C", "Shift start": 8, "Setup time": 5})
    assert with_setup["when"]("A", "up") == [165]


def test_a_repair_across_a_weekend(run):
    """It fails on Friday at 14:00, gets 2 hours' work, and its last 3 on Monday from 08:00."""
    crew = {"Crew": "C", "People": 2, "Shift start": "8:00", "Shift hours": 8, "Days per week": 5}
    result = run(2 * 168 - 50, unit("A", 110, 5, Crew="C"), Crews=crew)
    assert result["when"]("A", "up") == [168 + 11]
    assert figures(result, "repair", "waiting_for_crew") == [5, 64]
    assert figures(result["crews"][0], "person_hours", "utilisation") == [5, 5 / (2 * 80)]


def test_a_job_that_ends_with_its_shift_is_done(run):
    crew = {"Crew": "C", "Shift start": 8, "Shift hours": 8}
    assert run(30, unit("A", 15.7, 0.3, Crew="C"), Crews=crew)["when"]("A", "up") == [16]


def test_a_night_shift_and_a_five_day_week_round_the_clock(run):
    assert run(5, unit("A", 3, 1, Crew="C"), Crews={"Crew": "C", "Shift start": 22, "Shift hours": 8})["when"](
        "A", "up"
    ) == [4]
    assert run(200, unit("A", 90, 40, Crew="C"), Crews={"Crew": "C", "Days per week": 5})["when"]("A", "up") == [178]


def test_a_stock_out_delays_the_repair(run):
    """The shelf's spare goes at 10, and its replacement comes at 110; that of the demand at 21 comes at 121."""
    result = run(130, unit("A", 10, 1, **{"Spare pool": "P"}), Spares={"Pool": "P", "Stock": 1, "Lead time": 100})
    assert result["when"]("A", "up") == [11, 111, 122]
    assert figures(result["spares"][0], "demands", "stock_outs") == [3, 1]
    assert figures(result, "waiting_for_spare") == [89]
    no_resupply = run(130, unit("A", 10, 1, **{"Spare pool": "P"}), Spares={"Pool": "P", "Stock": 1})
    assert no_resupply["waiting_for_spare"] == 130 - 21


def test_delay_then_spare_then_crew(run):
    row = unit("A", 1, 2, ALDT=2, Crew="C", **{"Spare pool": "P"})
    result = run(
        10.5,
        row,
        Spares={"Pool": "P", "Stock": 0, "Lead time": 3},
        Crews={"Crew": "C", "Shift start": 8, "Shift hours": 8},
    )
    assert figures(result, "delay", "waiting_for_spare", "waiting_for_crew", "repair") == [2, 3, 2, 2]


def test_simultaneous_failures_are_taken_by_priority(run):
    result = run(25, unit("A", 20, 3, Crew="C"), unit("B", 20, 1, Crew="C", Priority=1), Crews={"Crew": "C"})
    assert (result["when"]("B", "up"), result["when"]("A", "up"), result["outages"]) == ([21], [24], 1)


def test_simultaneous_events_make_no_outage_of_no_length_and_split_none(run):
    pair = [unit("B", 15, 2), unit("A", 10, 5)]
    assert figures(run(20, *pair, logic="PARALLEL(A, B)"), "outages", "hours_down") == [0, 0]
    assert figures(run(20, *pair[::-1], logic="SERIES(A, B)"), "outages", "hours_down") == [1, 7]


def test_the_queue_goes_by_remaining_redundancy_and_does_not_interrupt(run):
    """While the crew is on X, there fail: one of three, then one of two, then the only one."""
    rows = [
        unit(name, mtbf, mttr, Crew="C")
        for name, mtbf, mttr in (("X", 100, 10), ("T1", 101, 1), ("P1", 102, 1), ("S", 103, 1))
    ]
    rows += [unit(name, 1e6, 1) for name in ("T2", "T3", "P2")]
    result = run(120, *rows, logic="SERIES(S, PARALLEL(P1, P2), PARALLEL(T1, T2, T3))", Crews={"Crew": "C"})
    assert [result["when"](name, "up") for name in ("X", "S", "P1", "T1")] == [[110], [111], [112], [113]]


def test_a_unit_shared_by_two_branches(run):
    rows = [unit("PWR", 50, 2), unit("A", 30, 4), unit("B", 1e6, 1)]
    result = run(60, *rows, logic="PARALLEL(SERIES(PWR, A), SERIES(PWR, B))")
    assert figures(result, "outages", "hours_down", "zero_fault_tolerant") == [1, 2, 58 / 60]
    assert [(row["id"], row["hours_down"]) for row in result["items"]] == [("PWR", 2), ("A", 0), ("B", 0)]


def test_a_standby_unit_does_not_age_and_takes_time_to_switch(run):
    result = run(250, unit("G", 100, 10, Total=2, Required=1, Redundancy="standby", Switchover=0.5))
    assert result["when"]("G", "fails") == [100, 200]
    assert figures(result, "outages", "switchover", "zero_fault_tolerant") == [2, 1, 19 / 250]


def test_active_units_all_age(run):
    assert figures(run(150, unit("G", 100, 10, Total=2, Required=1)), "outages", "hours_down", "unit_failures") == [
        1,
        10,
        2,
    ]


def test_a_duty_cycle_stretches_life(run):
    assert run(150, unit("A", 55, 1, **{"Duty cycle": 0.5}))["when"]("A", "fails") == [100]


def test_preventive_maintenance_renews_and_units_take_turns(run):
    alone = run(350, unit("A", 120, 9, MTBPM=100, ALDT=5, **{"PM time": 2}))
    assert figures(alone, "unit_failures", "preventive", "outages") == [0, 6, 3]
    pair = run(160, unit("G", 1e6, 2, MTBPM=100, Total=2, Required=1))
    assert (pair["when"]("G", "taken out for preventive maintenance"), pair["outages"]) == ([50, 100, 150], 0)


def test_jobs_of_different_sizes(run):
    rows = [
        unit(name, at, 4, Crew="C", **{"Crew size": size})
        for name, at, size in (("A", 20, 1), ("B", 21, 2), ("D", 22, 1))
    ]
    result = run(35, *rows, Crews={"Crew": "C", "People": 2})
    assert [result["when"](name, "up") for name in "ABD"] == [[24], [28], [32]]
    assert figures(result["crews"][0], "person_hours") == [16]


def test_packaged_work_waits_for_a_backlog_unless_a_function_is_down(run):
    crew = {"Crew": "EVA", "People": 2, "Shift start": 8, "Shift hours": 8, "Setup time": 1.5, "Min backlog": 4}
    rows = [unit("A", 50, 2, Crew="EVA"), unit("B", 70, 3, Crew="EVA"), unit("D", 1e6, 1)]
    gathered = run(100, *rows, logic="PARALLEL(A, B, D)", Crews=crew)
    assert [gathered["when"](*what) for what in (("EVA", "shift called"), ("A", "up"), ("B", "up"))] == [
        [80],
        [83.5],
        [84.5],
    ]
    assert figures(gathered["crews"][0], "person_hours") == [2 * 1.5 + 5]
    assert run(65, *rows, logic="SERIES(A, PARALLEL(B, D))", Crews=crew)["when"]("A", "up") == [59.5]


def test_a_name_in_the_trace_is_never_a_formula(run):
    assert run(20, unit("=1+1", 10, 1))["trace"][0]["Name"] == "'=1+1"


def test_a_job_that_comes_to_the_front_is_started_by_those_who_are_free(run):
    """BIG needs both people and holds up S, until T fails and makes S the more urgent."""
    rows = [unit("L", 10, 100, Crew="C"), unit("BIG", 20, 5, Crew="C", **{"Crew size": 2}), unit("S", 30, 5, Crew="C")]
    rows += [unit("T", 40, 200), unit("B2", 999, 5)]
    result = run(74, *rows, logic="SERIES(PARALLEL(BIG, B2), PARALLEL(S, T))", Crews={"Crew": "C", "People": 2})
    assert result["when"]("S", "up") == [45]
