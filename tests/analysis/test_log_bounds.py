"""The bounds from a log whose repairs are not exponential."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import xlavail
from benchmarks import log_calibration
from tests.support.files import CASES
from tests.support.office import differences, edited, named, recalculate, rows_below, values

YEAR = {"start": "2025-01-01", "end": "2026-01-01"}


def log_of(hours, asset="A", kind="Failure", first="2025-01-02", every="8h"):
    starts = pd.date_range(first, periods=len(hours), freq=every) + pd.to_timedelta(np.cumsum([0, *hours[:-1]]), "h")
    return pd.DataFrame({"Start": starts.round("s"), "Duration (h)": hours, "Asset": asset, "Type": kind})


def codes(result):
    return {note.code for note in result.notes}


def f_bounds(uptime, downtime, failures):
    return 1 / (1 + stats.f.ppf([0.95, 0.05], 2 * failures, 2 * failures) * downtime / uptime)


def test_blips_do_not_hide_one_long_outage():
    result = xlavail.demonstrate(CASES / "verdicts" / "one-long-plus-blips.csv", **YEAR, target=0.99)
    assert (result.verdict, result.fleet["verdict"], *result.assets["verdict"]) == ("undecided",) * 3
    assert (result.failures, result.effective_failures, result.longest_failure_hours) == (21, 1, 40)
    assert result.availability_bounds[0] == pytest.approx(8719.6 / (8719.6 + 19 * 40.4))
    assert result.mttr_bounds == pytest.approx(40.4 / 21 / stats.expon.ppf([0.95, 0.05]))
    assert {"wider-bounds", "long-tail"} <= codes(result)


@pytest.mark.parametrize("long", [[40], [40, 40, 40], [5, 12, 20, 31, 70]])
@pytest.mark.parametrize("blips", [10, 500])
def test_blips_never_raise_the_lower_bound(long, blips):
    alone, both = (xlavail.demonstrate(log_of(hours), **YEAR) for hours in (long, long + [0.005] * blips))
    assert both.availability_bounds[0] <= alone.availability_bounds[0]


def test_the_gamma_bounds_count_where_they_are_the_wider():
    hours = np.array([40] + [0.5] * 900)
    result = xlavail.demonstrate(log_of(hours), **YEAR)
    most, least = (
        stats.gamma.ppf(chance, d.sum() ** 2 / (d @ d), scale=d @ d / d.sum())
        for chance, d in ((0.95, np.append(hours, 40)), (0.05, hours))
    )
    assert result.availability_bounds == pytest.approx([8270 / (8270 + most), 8270 / (8270 + least)])


@pytest.mark.parametrize("count", [1, 2, 10, 300])
def test_exponential_repairs_keep_the_f_bounds(count):
    hours = np.round(stats.expon.ppf((np.arange(count) + 0.5) / count), 2) + 0.01
    result = xlavail.demonstrate(log_of(hours), **YEAR, target=0.9)
    assert result.availability_bounds == pytest.approx(f_bounds(8760 - hours.sum(), hours.sum(), count))
    assert not {"wider-bounds", "long-tail"} & codes(result) and ("few-failures" in codes(result)) == (count < 30)


def test_a_long_planned_stop_widens_nothing():
    log = pd.concat([log_of([1, 2, 3] * 4), log_of([300], kind="Planned", first="2025-06-01")])
    assert xlavail.demonstrate(log, **YEAR).effective_failures == 12


def test_one_assets_blips_do_not_hide_anothers_long_outage():
    log = pd.concat([log_of([40]), log_of([0.02] * 50, "B", first="2025-03-01")])
    result = xlavail.demonstrate(log, **YEAR, target=0.99, fleet=True)
    assert (result.verdict, result.effective_failures, result.fleet["effective_failures"]) == ("undecided", 1, 1)
    assert result.assets["effective_failures"].tolist() == [1, 50]


def test_a_failure_of_the_whole_fleet_is_one_event():
    def fleet(apart):
        starts = pd.date_range("2025-02-01 08:00", periods=40, freq=apart)
        log = pd.DataFrame({"Start": starts, "Duration (h)": 40, "Asset": [f"Lift {n}" for n in range(40)]})
        return xlavail.demonstrate(log, **YEAR, target=0.99, fleet=True)

    assert [fleet(apart).verdict for apart in ("20s", "5D")] == ["undecided", "demonstrated"]
    assert fleet("20s").fleet["availability_bounds"][0] == pytest.approx(f_bounds(8720, 40, 1)[0])


def test_failures_on_one_date_by_chance_are_not_one_event():
    rng = np.random.default_rng(0)
    days = pd.Timestamp("2025-01-01") + pd.to_timedelta(rng.integers(0, 365, 700), "D")
    log = pd.DataFrame(
        {"Date": days.astype(str), "Duration (h)": rng.uniform(1, 2, 700), "Asset": rng.integers(0, 99, 700)}
    )
    fleet = xlavail.demonstrate(log, **YEAR, fleet=True).fleet
    assert fleet["effective_failures"] == fleet["failures"] > 650


@pytest.mark.parametrize("sigma", [None, 1.5])
def test_the_bounds_hold_a_known_availability(sigma):
    ours, plain = log_calibration.scores(log_calibration.demonstrated(sigma, 100, seeds=300))
    assert ours.passes and plain.passes == (sigma is None)
    assert ours.width < plain.width * (2.5 if sigma else 1.05)


def test_the_wider_bounds_are_live(tmp_path):
    log = pd.concat(
        [
            log_of([40] + [0.02] * 20),
            log_of([40] + [0.5] * 800, "B", first="2025-02-01"),
            log_of([1, 2, 3], "C", first="2025-01-20"),
            log_of([5], "A", "Planned", "2025-12-20"),
            log_of([5], "D", "Planned", "2025-12-25"),
        ]
    )
    xlavail.demonstrate(log, **YEAR, target=0.9, output=(saved := tmp_path / "log.xlsx"))
    same, changed = recalculate(
        edited(saved, tmp_path / "same.xlsx"), edited(saved, tmp_path / "changed.xlsx", Confidence=0.99, Target=0.94)
    )
    assert differences(saved, same) == []
    shown, book = xlavail.demonstrate(log, **YEAR, target=0.94, confidence=0.99), values(changed)
    assert named(book, "Answer") == shown.answer
    summary = {row[0]: row[1:3] for row in book["Summary"].iter_rows(values_only=True)}
    found = [summary["Its lower bound"], summary["Its upper bound"]]
    assert np.transpose(found) == pytest.approx(
        np.array([shown.availability_bounds, shown.fleet["availability_bounds"]]), rel=1e-9
    )
    for row, asset in zip(rows_below(book["Assets"], "Asset"), shown.assets.itertuples(), strict=True):
        assert [row["Its lower bound"], row["Its upper bound"]] == pytest.approx(asset.availability_bounds, rel=1e-9)
        assert row["Target is"] == asset.verdict.upper()
