"""Outage logs."""

import datetime
import random
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import stats

import xlavail
from tests.support.files import ROOT, sample
from tests.support.office import edited, named, recalculate, rows_below, text_of, values
from xlavail import udfs

EXAMPLE = ROOT / "workbooks" / "inputs" / "outage-log.csv"
YEAR = {"start": "2025-01-01", "end": "2026-01-01"}


def saved(text):
    Path("log.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
    return "log.csv"


@pytest.mark.parametrize("failures", [1, 7, 400])
def test_bounds_against_scipy_stats(failures):
    chi = [
        2000 / stats.chi2.ppf(p, df) for p, df in ((0.95, 2 * failures + 2), (0.05, 2 * failures), (0.95, 2 * failures))
    ]
    assert udfs.MTBF_BOUNDS(1000, failures) == [pytest.approx(chi[:2], rel=1e-10)]
    assert udfs.MTBF_BOUNDS(1000, failures, None, "failure") == [pytest.approx([chi[2], chi[1]], rel=1e-10)]
    ratios = stats.f.ppf([0.9, 0.1], 2 * failures, 2 * failures)
    assert udfs.AVAIL_BOUNDS(990, 10, failures, 0.8) == [pytest.approx(1 / (1 + ratios * 10 / 990), rel=1e-10)]


def test_bounds_with_no_failure():
    assert udfs.MTBF_BOUNDS(1000, 0) == [[pytest.approx(1000 / -np.log(0.05)), "infinite"]]
    assert xlavail.mtbf_bounds(1000, 0)[1] == np.inf
    assert udfs.MTBF_BOUNDS(1000, 0, 0.9, "failure") == "#NUM!"
    assert udfs.AVAIL_BOUNDS(1000, 0, 0) == udfs.AVAIL_BOUNDS(1000, 0, 2) == [[0, 1]]


SAME_OUTAGES = {
    "ISO": "Start,End|2024-05-02 23:30,2024-05-03 01:00|2024-05-13T09:00:00,2024-05-13T13:30:00.000",
    "American": "date_start,date_end|5/2/2024 11:30 PM,5/3/2024 1:00 AM|5/13/24 9:00,5/13/24 13:30",
    "European": "Begin;Finish|02.05.2024 23:30;03.05.2024 01:00|13/05/2024 09:00;13-05-2024 13:30",
    "month names": 'Start,End|2 May 2024 23:30,03-May-24 01:00|"Mon, May 13th, 2024 9:00 a.m.","May 13, 2024 1:30 pm"',
    "separate columns": "Start date,Start time,End date,End time|2024-05-02,23:30,2024-05-03,1:00|"
    "2024/5/13,9:00,,13:30",
    "a date and two times": "Date,Start,End|2024-05-02,23:30,01:00|2024-05-13,09:00,13:30",
    "only time columns": "Start time,End time|2024-05-02 23:30,2024-05-03 01:00|2024-05-13 09:00,2024-05-13 13:30",
    "durations": "Date,Time,Duration (min)|20240502,23:30,90|20240513,09:00,4.5 h",
    "an end or a duration": "Start,End,Downtime|2024-05-02 23:30,,1:30|2024-05-13 09:00,2024-05-13 13:30,4.5",
    "serial numbers": "Start,End|45414.979166667,45415.041666667|45425.375,45425.5625",
    "zones": "Start,End|2024-05-02T23:30Z,2024-05-03T03:00+02:00|2024-05-13 05:00 EDT,2024-05-13 08:30 -0500",
    "unsorted and overlapping": "Start,End|2024-05-13 10:00,2024-05-13 13:30|2024-05-02 23:30,2024-05-02 24:00|"
    "2024-05-03 00:00,2024-05-03 01:00|2024-05-13 09:00,2024-05-13 12:00",
    "a title and a total": "Outages in May||Start,End,Duration|2024-05-02 23:30,,1.5|2024-05-13 09:00,,4.5|Total,,6",
}


@pytest.mark.parametrize("kind", SAME_OUTAGES)
def test_ways_of_writing_the_same_outages(cli, kind):
    run = cli("demonstrate", saved(SAME_OUTAGES[kind]), "--json")
    assert [run.json[key] for key in ("downtime_hours", "outages", "uptime_hours")] == pytest.approx([6, 2, 248])
    assert run.json["start"].startswith("2024-05-02T23:30") and "starts with the first outage" in run.err


def test_real_dates_in_a_workbook_or_dataframe(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Start date", "Start time", "End", "Duration"])
    book.active.append([datetime.date(2024, 5, 2), datetime.time(23, 30), datetime.datetime(2024, 5, 3, 1), None])
    book.active.append([datetime.date(2024, 5, 13), datetime.time(9), None, datetime.timedelta(hours=4.5)])
    book.save(tmp_path / "log.xlsx")
    assert xlavail.demonstrate(tmp_path / "log.xlsx", end=datetime.date(2024, 5, 14)).uptime_hours == pytest.approx(
        258.5
    )
    starts = pd.to_datetime(["2024-03-31 01:00"]).tz_localize("Europe/Berlin")
    assert xlavail.demonstrate(pd.DataFrame({"Start": starts, "End": starts + pd.Timedelta("2h")})).downtime_hours == 2


def test_day_and_month_are_never_guessed(cli):
    log = saved("Start,End|01/02/2024 00:00,02/02/2024 00:00")
    assert cli("demonstrate", log).refused('"01/02/2024"', "--day-first or --month-first")
    assert [
        cli("demonstrate", log, flag, "--json").json["downtime_hours"] for flag in ("--day-first", "--month-first")
    ] == [24, 31 * 24]


def test_a_named_zone_follows_its_clock_changes(cli):
    log = saved("Start,End|2024-03-31 01:00,2024-03-31 04:00")
    assert cli("demonstrate", log, "--timezone", "Europe/Berlin", "--json").json["downtime_hours"] == 2
    assert cli(
        "demonstrate", saved("Start,End|2024-10-27 02:30,2024-10-27 04:00"), "--timezone", "Europe/Berlin"
    ).refused("twice")
    assert cli("demonstrate", log, "--timezone", "Mars/Olympus").refused("no zone")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Start,End|13/02/2024,02/14/2024", "has the day first, but"),
        ("Start,End|2024-02-30 10:00,2024-03-01 10:00", 'row 2, Start: "2024-02-30 10:00" is not a date'),
        ("Start,End|24-05-13 10:00,24-05-14 10:00", "is not a date"),
        ("Start,End|2024-02-01 10:00,2024-02-01 25:00", "no time of day"),
        ("Start,End|2024-02-01 10:00Z,2024-02-01 11:00", "has no time zone, but others do"),
        ("Start,End|2024-02-01 10:00 CST,2024-02-01 11:00 CST", "not unique"),
        ("Start,End|,2024-02-01 11:00", "no start date"),
        ("Start,End|2024-02-01,2024-02-01", "its length is unknown"),
        ("Start,End|12.5,14", "is not a date"),
        ("Start,Asset|2024-02-01 10:00,A", "no End or Duration column"),
    ],
)
def test_refusals(cli, text, words):
    assert cli("demonstrate", saved(text)).refused(words)


def test_dates_that_a_spreadsheet_half_converted():
    log = pd.DataFrame({"Start": [datetime.datetime(2024, 1, 5), "13/05/2024 10:00"], "Duration": 1})
    with pytest.raises(xlavail.InputError, match="swapped day and month"):
        xlavail.demonstrate(log)


def test_someone_elses_log_has_its_four_bad_rows_named(cli):
    run = cli("demonstrate", sample("lists/solar-work-orders.csv"))
    assert run.refused(
        *(
            f"row {n}, date_end: the outage {fault}"
            for n, fault in {3: "ends", 9: "has no", 12: "ends", 15: "has no"}.items()
        )
    )
    assert run.err.count(": the outage ") == 4 and run.err.endswith("--backwards skip --unfinished skip\n")


def test_flags_settle_bad_rows_and_the_report_lists_them(cli):
    log = saved("Start,End|2024-01-01 02:00,2024-01-01 01:00|2024-01-01 20:00,|2024-01-01 05:00,2024-01-01 07:00")
    assert cli("demonstrate", log).refused("row 2, End: the outage ends before", "row 3, End: the outage has no end")
    period = ("--start", "2024-01-01", "--end", "2024-01-02", "--json")
    kept = cli("demonstrate", log, "--backwards", "swap", "--unfinished", "extend", *period, "-o", "kept.xlsx")
    skipped = cli("demonstrate", log, "--backwards", "skip", "--unfinished", "skip", *period)
    assert [run.json["downtime_hours"] for run in (kept, skipped)] == [7, 2]
    assert [row["row"] for row in skipped.json["adjusted_rows"]] == [2, 3] and "--unfinished (row 3)" in skipped.err
    assert "start and end swapped, by --backwards (row 2)" in text_of("kept.xlsx", "Reading")


@pytest.mark.parametrize("seed", range(10))
def test_merging_against_a_count_minute_by_minute(seed):
    rng, origin, size = random.Random(seed), pd.Timestamp("2024-01-31 12:00"), 2000
    rows = [
        (
            start := rng.randrange(-10, 210) * 10,
            start + rng.randint(1, 12) * 10,
            rng.choice("AB"),
            rng.choice(["PM", "Unplanned"]),
        )
        for _ in range(30)
    ]
    log = pd.DataFrame(rows, columns=["Start", "End", "Asset", "Type"])
    log[["Start", "End"]] = log[["Start", "End"]].map(lambda minutes: origin + pd.Timedelta(minutes=minutes))
    result = xlavail.demonstrate(log, start=origin, end=origin + pd.Timedelta(minutes=size)).to_dict()

    def minutes(assets, kinds):
        return np.array(
            [any(a <= t < b for a, b, asset, kind in rows if asset in assets and kind in kinds) for t in range(size)]
        )

    for figures in (result | {"asset": "AB"}, *result["assets"]):
        down, failed = minutes(figures["asset"], ("PM", "Unplanned")), minutes(figures["asset"], ("Unplanned",))
        counts = [(np.diff(each.astype(int), prepend=0) == 1).sum() for each in (down, failed)]
        found = [figures[key] for key in ("downtime_hours", "planned_hours", "outages", "failures")]
        assert found == pytest.approx([down.sum() / 60, (down & ~failed).sum() / 60, *counts])
    down = minutes("AB", ("PM", "Unplanned"))
    assert [month["availability"] for month in result["months"]] == pytest.approx(
        [1 - down[:720].mean(), 1 - down[720:].mean()]
    )


def test_a_log_from_the_simulator_demonstrates_what_it_reported(tmp_path):
    simulated = xlavail.simulate(
        ROOT / "workbooks" / "inputs" / "station", hours=87600, runs=1, trace=tmp_path / "trace.csv"
    )
    origin, trace = pd.Timestamp("2024-01-01"), pd.read_csv(tmp_path / "trace.csv").query("Kind == 'function'")
    trace["Start"] = origin + pd.to_timedelta(trace["Hours"], "h")
    trace["End"] = trace.groupby("Name")["Start"].shift(-1)
    trace.query("Event == 'down'")[["Start", "End", "Name"]].rename(columns={"Name": "Asset"}).to_csv(
        tmp_path / "log.csv", index=False
    )
    shown = xlavail.demonstrate(
        tmp_path / "log.csv", start=origin, end=origin + pd.Timedelta(hours=87600), unfinished="extend"
    )
    both = shown.assets.merge(simulated.functions, left_on="asset", right_on="name")
    assert len(both) > 0 and both["availability_x"].tolist() == pytest.approx(both["availability_y"].tolist(), abs=1e-9)
    assert both["outages_x"].tolist() == both["outages_y"].tolist()


def test_verdicts(cli):
    runs = [cli("demonstrate", EXAMPLE, "--target", target, "--check", "--json") for target in ("95%", 0.987, 0.999)]
    assert [run.status for run in runs] == [0, 1, 1]
    assert [
        word in run.out for run, word in zip(runs, ('"demonstrated"', '"undecided"', '"refuted"'), strict=True)
    ] == [True] * 3
    assert xlavail.demonstrate(EXAMPLE, planned="corrective").failures == 4
    assert (
        xlavail.demonstrate(EXAMPLE, start="2020-01-01", end="2021-01-01", target=0.9, output="none.xlsx").verdict
        == "undecided"
    )


def test_the_workbook_is_live_and_feeds_the_rollup(tmp_path):
    workbook = tmp_path / "log.xlsx"
    xlavail.demonstrate(EXAMPLE, **YEAR, target=0.98, output=workbook)
    shown = xlavail.demonstrate(EXAMPLE, **YEAR, confidence=0.6, target=0.993)
    assert xlavail.rollup(workbook).items["availability"].tolist() == pytest.approx(
        shown.assets["availability"].tolist(), rel=1e-12
    )
    assert xlavail.simulate(workbook, hours=8760).unit_failures == pytest.approx(
        shown.assets["failures"].sum(), rel=0.05
    )
    book = values(*recalculate(edited(workbook, tmp_path / "changed.xlsx", Confidence=0.6, Target=0.993)))
    assert shown.verdict.upper() in named(book, "Answer")
    for row, asset in zip(rows_below(book["Assets"], "Asset"), shown.assets.itertuples(), strict=True):
        bounds = [row[key] for key in ("Its lower bound", "Its upper bound", "MTBF at least (h)", "MTBF at most (h)")]
        assert bounds == pytest.approx(asset.availability_bounds + asset.mtbf_bounds, rel=1e-9)


def test_an_outage_that_only_touches_the_period_is_outside_it():
    log = pd.DataFrame({"Start": ["2024-12-31 22:00", "2025-05-01 00:00", "2026-01-01 00:00"], "Duration": 2})
    assert xlavail.demonstrate(log, **YEAR).failures == 1


def test_outages_of_one_day_with_no_times_are_not_merged():
    result = xlavail.demonstrate(
        pd.DataFrame({"Date": ["2025-01-13"] * 3 + ["2025-03-13"], "Downtime": [8, 8, 7, 6]}), **YEAR
    )
    assert (result.failures, result.downtime_hours) == (4, pytest.approx(29))


def test_which_types_are_planned():
    planned = ["PM", "Preventative", "planned_outage", "Annual inspection"]
    failures = ["Unplanned", "Non-routine", "Preventable failure", "Failed inspection", "Corrective after PM", None]
    log = pd.DataFrame(
        {"Start": pd.date_range("2025-01-01", periods=10), "Duration": [1] * 4 + [10] * 6, "Type": planned + failures}
    )
    assert xlavail.demonstrate(log).planned_hours == 4


@pytest.mark.parametrize(("first", "last", "doubted"), [(-300, 200, True), (-300, 0, False), (100, 400, False)])
def test_time_that_is_still_to_come_is_not_taken_for_uptime_in_silence(first, last, doubted):
    """The last is a log that was invented, and lies in the future itself."""
    day = [datetime.date.today() + datetime.timedelta(days) for days in (first, first + 50, last)]
    log = pd.DataFrame({"Start": [f"{day[1]} 08:00"], "End": [f"{day[1]} 12:00"]})
    result = xlavail.demonstrate(log, start=str(day[0]), end=str(day[2]))
    assert any(note.code == "future-period" for note in result.cautions) == doubted


def test_a_reserve_shutdown_is_hardly_an_outage():
    kinds = ["Forced", "Reserve shutdown", "Derating"]
    log = pd.DataFrame({"Start": [f"2025-0{n}-20 08:00" for n in (1, 2, 3)], "Duration (h)": 5, "Type": kinds})
    assert any("Type!=Derating,Reserve shutdown" in note for note in xlavail.demonstrate(log, **YEAR).cautions)


def test_an_outage_with_no_asset_adds_no_machine_to_a_fleet(tmp_path):
    starts = pd.date_range("2025-02-01", periods=6, freq="30D")
    log = pd.DataFrame({"Start": starts, "Duration (h)": 10, "Asset": ["P1", "P2", None, "N/A", "Unknown", "TBD"]})
    result = xlavail.demonstrate(log, **YEAR, fleet=True, output=tmp_path / "fleet.xlsx")
    assert (result.fleet["assets"], result.fleet["availability"]) == (2, pytest.approx(1 - 60 / (2 * 8760)))
    assert named(values(*recalculate(tmp_path / "fleet.xlsx")), "Answer") == result.answer


@pytest.mark.parametrize(
    ("names", "alike"),
    [(["Pump 1", "Pump-01", "Fan"], True), (["WT_A", "wta", "Fan"], True), (["T1-11", "T11-1", "T111"], False)],
)
def test_a_fleet_with_one_asset_in_two_spellings(names, alike):
    log = pd.DataFrame({"Start": pd.date_range("2025-02-01", periods=3), "Duration (h)": 1, "Asset": names})
    assert any(note.code == "near-names" for note in xlavail.demonstrate(log, **YEAR, fleet=True).cautions) == alike
