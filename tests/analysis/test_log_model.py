"""A log's Equipment sheet gives back the downtime that was observed."""

import numpy as np
import pandas as pd
import pytest

import xlavail
from tests.support.files import CASES
from tests.support.office import rows_below, values

YEAR = {"start": "2025-01-01", "end": "2026-01-01"}


@pytest.fixture
def book(tmp_path):
    return tmp_path / "field.xlsx"


def log_of(rows):
    log = pd.DataFrame(rows, columns=["Asset", "Start", "Duration (h)", "Type"])
    return log.assign(Start=pd.Timestamp("2025-01-01") + pd.to_timedelta((log["Start"] * 60).round(), "min"))


def hours_down(result):
    return 8760 * (1 - result.functions["availability"][0])


def equipment(book):
    return {row["ID"]: row for row in rows_below(values(book)["Equipment"], "ID")}


def codes(notes):
    return {note.code for note in notes}


@pytest.mark.parametrize(("case", "observed"), [("nofail", 26.5), ("shutdown", 106)])
def test_every_engine_gives_back_what_was_observed(book, case, observed):
    assert xlavail.demonstrate(CASES / "verdicts" / f"{case}.csv", **YEAR, output=book).downtime_hours == observed
    rolled_up = xlavail.rollup(book)
    assert [hours_down(rolled_up), hours_down(xlavail.analyze(book))] == pytest.approx([observed] * 2, rel=0.005)
    assert hours_down(xlavail.simulate(book, hours=87600, workers=1)) == pytest.approx(observed, rel=0.03)
    assert rolled_up.cautions == ()


def test_a_shared_shutdown_leaves_each_asset_its_own_failures(book):
    shown = xlavail.demonstrate(CASES / "verdicts" / "shutdown.csv", **YEAR, output=book)
    rows = equipment(book)
    assert [(rows[name]["MTBF (h)"], rows[name]["MTTR (h)"]) for name in "ABCDE"] == [(8758, 2)] * 5
    assert [rows["Shared outages"][key] for key in ("MTBPM (h)", "PM time (h)")] == [(8760 - 96) / 12, 8]
    assert "shared-outages" in codes(shown.notes)


def test_an_asset_that_never_failed_shows_its_lower_bound(book):
    shown = xlavail.demonstrate(CASES / "verdicts" / "nofail.csv", **YEAR, output=book)
    assert f"at least {8759.75 / -np.log(0.05):,.2f} h" in equipment(book)["B3"]["Basis"]
    assert "never-failed" in codes(shown.notes) - codes(shown.cautions)


def random_rows(rng, habits):
    assets = [f"Unit {n}" for n in range(rng.integers(2, 9))]

    def stops(names, count, mean, kind, stagger=0):
        return [
            (name, start + rng.uniform(0, stagger), length * rng.uniform(0.7, 1), kind)
            for start, length in zip(rng.uniform(0, 8700, count), rng.exponential(mean, count) + 0.1, strict=True)
            for name in names
            if rng.random() < 0.8 or name == names[0]
        ]

    rows = [("Idle", 100.0, 0, "Failure"), *stops(["Inspected"], 3, 1, "Planned")]
    for asset in assets if "own" in habits else ():
        rows += stops([asset], rng.integers(0, 12), 60 if "long" in habits else 4, "Failure")
        rows += stops([asset], rng.integers(0, 4), 4, "Planned")
    if "shutdowns" in habits:
        rows += stops(assets, 6, 30, "Planned", stagger=2)
    if "cuts" in habits:
        rows += stops(assets, 4, 10, "Failure")
    if "cascades" in habits:
        rows += stops(assets, 4, 20, "Failure", stagger=1)
    if "opportunities" in habits:
        rows += [("Inspected", start, length, "Planned") for _, start, length, kind in rows if kind == "Failure"]
    return rows


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "habits",
    ["own", "own long", "shutdowns", "own shutdowns", "own cuts", "own opportunities", "own long shutdowns cascades"],
)
def test_random_logs_roll_up_to_a_count_minute_by_minute(book, habits, seed):
    rows, down = random_rows(np.random.default_rng(seed), habits.split()), np.zeros(8760 * 60, dtype=bool)
    for _, start, length, _ in rows:
        down[round(start * 60) : round(start * 60) + round(length * 60)] = True
    shown = xlavail.demonstrate(log_of(rows), **YEAR, output=book)
    assert hours_down(xlavail.rollup(book)) == pytest.approx(down.sum() / 60, rel=0.031)
    assert ("never-failed" in codes(shown.cautions)) == (habits == "shutdowns")


def in_turn(share):
    return log_of([(f"Station {n % 4}", n * 87.6, share * 87.6, "Failure") for n in range(100)])


def test_stops_that_never_overlap_count_running_hours(book):
    assert "running-hours" in codes(xlavail.demonstrate(in_turn(0.3), **YEAR, output=book).notes)
    assert hours_down(xlavail.rollup(book)) == pytest.approx(0.3 * 8760)
    assert [row["MTTR (h)"] for row in equipment(book).values()] == pytest.approx([0.3 * 87.6] * 4)


def test_a_caution_where_the_rollup_cannot_come_close(book):
    cautions = xlavail.demonstrate(in_turn(0.9), **YEAR, fleet=True, output=book).cautions
    rolled_up = hours_down(xlavail.rollup(book))
    assert rolled_up == pytest.approx(8760 * (1 - (1 - 0.9 / 4) ** 4))
    assert [f"{rolled_up:,.2f} h" in note for note in cautions if note.code == "rollup-differs"] == [True]


@pytest.mark.parametrize(
    ("rows", "observed"),
    [
        ([("A", 5.5, 0, "Failure")], 0),
        ([("A", 9000.5, 3, "Failure")], 0),
        ([("A", -5.5, 9000, "Failure"), ("B", 50, 2, "Failure")], 8760),
        ([("A", -5.5, 9000, "Planned")], 8760),
        ([("shared  OUTAGES", 5.5, 8, "Failure"), ("B", 5.5, 8, "Failure")], 8),
    ],
)
def test_odd_logs_still_make_a_model(book, rows, observed):
    xlavail.demonstrate(log_of(rows), **YEAR, output=book)
    assert hours_down(xlavail.rollup(book)) == pytest.approx(observed, rel=1e-5)
