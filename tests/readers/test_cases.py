"""Small stand-ins for real lists and logs that were once misread, each with its answer worked out by hand."""

import math

import pytest

from tests.support.files import CASES

PERIOD = ("--start", "2024-03-01", "--end", "2024-03-11", "--json")


@pytest.fixture
def log(cli):
    return lambda name, *flags: cli("demonstrate", CASES / "reading" / name, *PERIOD, *flags)


@pytest.fixture
def equipment(cli):
    return lambda name, *flags: cli("rollup", CASES / "reading" / name, "--json", *flags)


def availability(run):
    return run.json["functions"][0]["availability"]


@pytest.mark.parametrize(
    ("name", "hours", "failures"),
    [
        ("date_cells_same_day.xlsx", 2, 4),
        ("unit_in_own_column.csv", 1.5, 3),
        ("duration_in_seconds.csv", 165 / 3600, 2),
        ("start_synonyms.csv", 6, 2),
        ("year_month_day_columns.csv", 1.5, 2),
        ("units_row_of_formats.xlsx", 6, 2),
        ("zero_length_rows.csv", 6, 2),
    ],
)
def test_a_log_is_right_at_the_first_try(log, name, hours, failures):
    result = log(name).json
    assert (result["failures"], result["cautions"]) == (failures, [])
    assert [result[key] for key in ("downtime_hours", "availability", "mtbf")] == pytest.approx(
        [hours, 1 - hours / 240, (240 - hours) / failures]
    )


def test_a_flag_does_not_undo_what_the_file_shows(log):
    assert log("units_row_of_formats.xlsx", "--column", "Duration=").json["downtime_hours"] == 6
    flags = ("--column", "Start=Stop Began", "--column", "Duration=Line Downtime Duration", "--column", "End=")
    assert log("unit_in_own_column.csv", *flags).json["downtime_hours"] == 1.5


def test_stops_of_no_length_get_a_note(log):
    assert "Stops of no length count as neither outages nor failures: 3 rows" in log("zero_length_rows.csv").err


def test_durations_that_contradict_the_dates(log):
    run = log("end_column_missed.csv")
    assert run.cautioned(" 9 h", " 18 h", "--column Duration=") and run.json["downtime_hours"] == 9
    assert log("end_column_missed.csv", "--column", "Duration=").json["downtime_hours"] == 18


def test_a_log_of_states(log):
    assert log("status_log_ok_rows.csv").cautioned("--where Type=Stop")
    for condition in ("Type=Stop", "type!=RUNNING,warning"):
        result = log("status_log_ok_rows.csv", "--where", condition).json
        assert (result["availability"], result["cautions"]) == (0.975, [])


def test_a_row_with_no_start(cli, log):
    refusal = log("no_start_rows.csv")
    assert refusal.refused("row 3, Start") and "--skip-bad-rows" in refusal.proposed
    run = cli(*refusal.proposed)
    assert run.cautioned("row 3") and run.json["availability"] == 0.975
    assert [row["row"] for row in run.json["adjusted_rows"]] == [3]


def test_a_fleet(log):
    run = log("fleet_overall_zero.csv", "--target", 0.2)
    assert run.cautioned("--fleet") and run.json["verdict"] == "refuted"
    assert {row["asset"]: row["availability"] for row in run.json["assets"]} == {"L1": 0.7, "L2": 0.6, "L3": 0.5}
    pooled = log("fleet_overall_zero.csv", "--target", 0.2, "--fleet").json
    assert [pooled["fleet"][key] for key in ("availability", "mtbf", "mttr")] == pytest.approx([0.6, 144, 96])
    assert (pooled["verdict"], pooled["cautions"]) == ("demonstrated", [])


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("quantity_reworded.csv", 50000 / 50004 * (100000 / 100004) ** 200 * (80000 / 80004) ** 6),
        ("repair_rate.csv", (50 / 51) ** 2),
        ("availability_only.csv", 0.9985005),
        ("group_id_taken_as_id.csv", math.prod(24 * days / (24 * days + 4) for days in (2000, 4000, 3000))),
    ],
)
def test_a_list_is_right_at_the_first_try(equipment, name, expected):
    run = equipment(name)
    assert (availability(run), run.json["cautions"]) == (pytest.approx(expected, rel=1e-12), [])


def test_items_are_named_by_the_column_that_tells_them_apart(equipment):
    assert [item["id"] for item in equipment("group_id_taken_as_id.csv").json["items"]] == ["Fan", "Valve", "Pump"]


def test_rates_per_year_with_no_unit(cli, equipment):
    flag = "Failure rate (per year)=lambda"
    assert equipment("rate_per_year_unlabelled.csv", "--column", "MTTR=r").cautioned("per hour was assumed", flag)
    assert availability(cli(*equipment("rate_per_year_unlabelled.csv").proposed)) == pytest.approx(0.999897, abs=5e-7)


def test_a_list_with_no_mttr(cli, equipment):
    proposed = equipment("no_mttr_column.csv").proposed
    assert "MTTR=4" in proposed and availability(cli(*proposed)) == pytest.approx(0.999620, abs=5e-7)
