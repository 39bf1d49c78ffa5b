"""Demonstrated availability: what an outage log shows, and how surely."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from xlavail.analysis.doubts import LEAST_BELIEVED
from xlavail.analysis.results import Result
from xlavail.core import bounds
from xlavail.core.domains import Floats, Mask
from xlavail.model.log import SECONDS_PER_HOUR, Log
from xlavail.notes import Note, caution, reading, remark
from xlavail.wording import counted, say_chance


@dataclass(frozen=True, kw_only=True, eq=False)
class Demonstration(Result):
    """The overall figures take the system to be down while any asset is. `assets` has the same for each on its own,
    and `fleet` for all of them pooled. The `verdict` is on the one that `judged` names: "overall" or "fleet".
    """

    start: pd.Timestamp
    end: pd.Timestamp
    confidence: float
    target: float | None
    verdict: str | None
    availability: float
    availability_bounds: list[float]
    inherent_availability: float
    uptime_hours: float
    downtime_hours: float
    planned_hours: float
    outages: int
    failures: int
    mtbf: float
    mtbf_bounds: list[float]
    mttr: float
    mttr_bounds: list[float]
    judged: str
    fleet: dict[str, Any]
    assets: pd.DataFrame
    months: pd.DataFrame
    causes: pd.DataFrame
    adjusted_rows: pd.DataFrame

    @property
    def is_judged(self) -> bool:
        return self.target is not None

    @property
    def missed(self) -> bool:
        return self.verdict not in (None, "demonstrated")


@np.errstate(all="ignore")
def demonstrate_log(log: Log, target: float | None, confidence: float, fleet: bool = False) -> Demonstration:
    first, last = log.period
    hours = (last - first) / SECONDS_PER_HOUR
    rows, starts, ends = _inside(log, log.starts, log.ends)
    planned = log.planned[rows]
    overall = _sums(starts, ends, planned, np.zeros(len(rows), dtype=np.int8), 1).assign(hours=hours)
    own, *times = (
        _inside(log, log.starts - log.shifts, log.ends - log.shifts) if log.shifts.any() else (rows, starts, ends)
    )
    each = _sums(times[0], times[1], log.planned[own], log.assets.codes[own], len(log.assets.categories)).assign(
        hours=hours
    )
    pooled = pd.DataFrame({key: [each[key].sum()] for key in each})
    assets, in_series, as_fleet = (_figures(sums, target, confidence) for sums in (each, overall, pooled))
    assets.insert(0, "asset", log.assets.categories)
    totals: list[dict[Any, Any]] = [figures.to_dict("records")[0] for figures in (in_series, as_fleet)]
    outages, downtime = _totals(starts, ends, log.causes.codes[rows], len(log.causes.categories))
    causes = pd.DataFrame({"cause": log.causes.categories, "outages": outages, "downtime_hours": downtime})
    return Demonstration(
        start=_moment(first, log.zone),
        end=_moment(last, log.zone),
        confidence=confidence,
        target=target,
        **totals[0] | {"verdict": totals[fleet]["verdict"]},
        judged="fleet" if fleet else "overall",
        fleet={"assets": len(assets)} | totals[1],
        assets=assets.sort_values("downtime_hours", ascending=False, kind="stable", ignore_index=True),
        months=_months(log, starts, ends, planned),
        causes=causes[causes["outages"] > 0].sort_values(
            "downtime_hours", ascending=False, kind="stable", ignore_index=True
        ),
        adjusted_rows=log.adjusted,
        notes=(*log.notes, *_notes(log, len(own), totals[0]["availability"], totals[1]["availability"], fleet)),
    )


def _inside(log: Log, starts: Floats, ends: Floats) -> tuple[Any, Floats, Floats]:
    """The rows that are down for some of the period, in order; and their times from its start, clipped to it."""
    first, last = log.period
    rows = np.flatnonzero((ends > np.maximum(first, starts)) & (starts < last))
    rows = rows[np.argsort(starts[rows])]
    return rows, np.clip(starts[rows], first, last) - first, np.clip(ends[rows], first, last) - first


def _notes(log: Log, inside: int, overall: float, pooled: float, fleet: bool) -> list[Note]:
    instant, assets = int((log.starts == log.ends).sum()), len(log.assets.categories)
    outside, notes = len(log.starts) - instant - inside, []
    if instant:
        text = f"Stops of no length count as neither outages nor failures: {counted(instant, 'row')}."
        notes.append(reading("no-length", text) if inside or outside else caution("no-length", text))
    if outside and inside:
        notes.append(reading("outside-period", f"Outside the period, and so left out: {counted(outside, 'row')}."))
    elif outside:
        span = " to ".join(f"{_moment(time, log.zone):%Y-%m-%d}" for time in (log.starts.min(), log.ends.max()))
        notes.append(
            caution(
                "outside-period",
                f"Every outage is outside the period. The log runs from {span}: check --start and --end.",
            )
        )
    if fleet:
        text = f"The fleet is the {counted(assets, 'asset')} in the log. One that was never down is not among them."
        notes.append(
            remark("fleet", text) if assets > 1 else caution("fleet", f"{text} Name their column with --column Asset=.")
        )
    shown, explained = (
        pooled if fleet else overall,
        any(note.code in ("not-outages", "unit-assumed") for note in log.notes),
    )
    if (
        not fleet
        and assets > 1
        and (overall < LEAST_BELIEVED < pooled + 0.25 or (assets > 4 and overall < 0.9 < pooled))
    ):
        text = (
            f"Availability is {say_chance(overall)} because the system counts as down while any of its "
            f"{assets:,} assets "
            f"is. If they work apart from one another, give --fleet: pooled, they are up {say_chance(pooled)} of "
            "the time."
        )
        notes.append(caution("implausible", text, fix={"fleet": True}))
    elif shown < LEAST_BELIEVED and not explained:
        longest = int(np.argmax(log.ends - log.starts))
        dates = " to ".join(f"{_moment(times[longest], log.zone):%Y-%m-%d %H:%M}" for times in (log.starts, log.ends))
        text = f"An availability of {say_chance(shown)} is hard to believe. The longest outage runs from {dates}."
        notes.append(caution("implausible", " ".join((text, *log.doubts))))
    return notes


def _moment(seconds: float, zone: str | None) -> pd.Timestamp:
    return pd.Timestamp(round(seconds * 1000), unit="ms", tz=zone)


def _merged(starts: Floats, ends: Floats, groups: Any) -> tuple[Floats, Floats, Any]:
    """Outages of one group that overlap or touch, as one. They come in order of their starts."""
    order = np.argsort(groups, kind="stable")
    starts, groups = starts[order], groups[order]
    reach = pd.Series(ends[order]).groupby(groups).cummax().to_numpy()
    begins = np.ones(len(starts), dtype=bool)
    begins[1:] = (starts[1:] > reach[:-1]) | (groups[1:] != groups[:-1])
    return starts[begins], reach[np.roll(begins, -1)], groups[begins]


def _totals(starts: Floats, ends: Floats, groups: Any, count: int) -> tuple[Any, Floats]:
    """Each group's outages, and its hours down."""
    starts, ends, groups = _merged(starts, ends, groups)
    return np.bincount(groups, minlength=count), np.bincount(groups, ends - starts, count) / SECONDS_PER_HOUR


def _sums(starts: Floats, ends: Floats, planned: Mask, groups: Any, count: int) -> pd.DataFrame:
    outages, downtime = _totals(starts, ends, groups, count)
    failures, repairing = _totals(starts[~planned], ends[~planned], groups[~planned], count)
    return pd.DataFrame({"outages": outages, "downtime": downtime, "failures": failures, "repairing": repairing})


def _figures(sums: pd.DataFrame, target: float | None, confidence: float) -> pd.DataFrame:
    """Planned work is taken as given, so only the failures' share of the downtime is uncertain."""
    outages, downtime, failures, repairing, hours = (sums[key].to_numpy() for key in sums)
    uptime, planned_hours = np.maximum(0, hours - downtime), np.maximum(0, downtime - repairing)
    level = np.array(confidence)
    low, high = np.nan_to_num(
        1 / (1 / bounds.avail_bounds(uptime, repairing, failures, level) + planned_hours / uptime)
    )
    return pd.DataFrame(
        {
            "verdict": None
            if target is None
            else np.select([low >= target, high < target], ["demonstrated", "refuted"], "undecided"),
            "availability": uptime / hours,
            "availability_bounds": np.transpose([low, high]).tolist(),
            "inherent_availability": uptime / (uptime + repairing),
            "uptime_hours": uptime,
            "downtime_hours": downtime,
            "planned_hours": planned_hours,
            "outages": outages,
            "failures": failures,
            "mtbf": np.where(failures > 0, uptime / failures, np.nan),
            "mtbf_bounds": bounds.mtbf_bounds(uptime, failures, level, np.zeros(())).T.tolist(),
            "mttr": repairing / failures,
            "mttr_bounds": bounds.mtbf_bounds(repairing, failures, level, np.ones(())).T.tolist(),
        }
    )


def _months(log: Log, starts: Floats, ends: Floats, planned: Mask) -> pd.DataFrame:
    first, last = (_moment(seconds, log.zone).tz_localize(None) for seconds in log.period)
    months = pd.period_range(first, last - pd.Timedelta(1, "ms"), freq="M")
    inner = (
        months[1:]
        .to_timestamp()
        .tz_localize(log.zone, ambiguous=np.ones(len(months) - 1, dtype=bool), nonexistent="shift_forward")
    )
    edges = np.array([log.period[0], *(moment.timestamp() for moment in inner), log.period[1]]) - log.period[0]

    def hours_down(chosen: Mask) -> Floats:
        begun, ended, _ = _merged(starts[chosen], ends[chosen], np.zeros(chosen.sum(), dtype=np.int8))
        so_far = np.cumsum(ended - begun)
        times, totals = (
            np.column_stack([begun, ended]).ravel(),
            np.column_stack([so_far - (ended - begun), so_far]).ravel(),
        )
        return np.asarray(np.diff(np.interp(edges, np.append(0, times), np.append(0, totals))) / SECONDS_PER_HOUR)

    hours, downtime = np.diff(edges) / SECONDS_PER_HOUR, hours_down(np.ones_like(planned))
    return pd.DataFrame(
        {
            "month": months.astype(str),
            "hours": hours,
            "downtime_hours": downtime,
            "planned_hours": np.maximum(0, downtime - hours_down(~planned)),
            "availability": 1 - downtime / hours,
        }
    )
