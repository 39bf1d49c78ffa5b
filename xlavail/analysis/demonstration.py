"""Demonstrated availability: what an outage log shows, and how surely."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from xlavail.analysis.results import Result
from xlavail.core import bounds
from xlavail.core.domains import Floats, Mask
from xlavail.errors import listed
from xlavail.model.log import SECONDS_PER_HOUR, Log


@dataclass(frozen=True, kw_only=True, eq=False)
class Demonstration(Result):
    """The overall figures take the system to be down while any asset is. `assets` has the same for each on its own."""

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
    assets: pd.DataFrame
    months: pd.DataFrame
    causes: pd.DataFrame
    adjusted_rows: pd.DataFrame

    @property
    def missed(self) -> bool:
        return self.verdict not in (None, "demonstrated")


@np.errstate(all="ignore")
def demonstrate_log(log: Log, target: float | None, confidence: float) -> Demonstration:
    first, last = log.period
    inside = np.flatnonzero(((log.ends > first) | (log.starts >= first)) & ((log.starts < last) | (log.ends <= last)))
    inside = inside[np.argsort(log.starts[inside])]
    starts, ends = (np.clip(times[inside], first, last) - first for times in (log.starts, log.ends))
    planned = log.planned[inside]

    def figures(groups: Any, count: int) -> pd.DataFrame:
        return _figures(starts, ends, planned, groups, count, (last - first) / SECONDS_PER_HOUR, target, confidence)

    overall: dict[Any, Any] = figures(np.zeros(len(inside), dtype=np.int8), 1).to_dict("records")[0]
    assets = figures(log.assets.codes[inside], len(log.assets.categories))
    assets.insert(0, "asset", log.assets.categories)
    outages, hours = _totals(starts, ends, log.causes.codes[inside], len(log.causes.categories))
    causes = pd.DataFrame({"cause": log.causes.categories, "outages": outages, "downtime_hours": hours})
    notes = [log.period_note] * bool(log.period_note)
    notes += [f"{len(log.starts) - len(inside):,} rows are outside the period."] * (len(inside) < len(log.starts))
    for (fault, action), rows in log.adjusted.groupby(["fault", "action"])["row"]:
        notes.append(f"Where the outage {fault}: {action}. Rows {listed(rows, 20)}.")
    return Demonstration(
        start=_moment(first, log.zone),
        end=_moment(last, log.zone),
        confidence=confidence,
        target=target,
        **overall,
        assets=assets.sort_values("downtime_hours", ascending=False, kind="stable", ignore_index=True),
        months=_months(log, starts, ends, planned),
        causes=causes[causes["outages"] > 0].sort_values(
            "downtime_hours", ascending=False, kind="stable", ignore_index=True
        ),
        adjusted_rows=log.adjusted,
        notes=(*log.notes, *notes),
    )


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


def _figures(
    starts: Floats,
    ends: Floats,
    planned: Mask,
    groups: Any,
    count: int,
    hours: float,
    target: float | None,
    confidence: float,
) -> pd.DataFrame:
    """Planned work is taken as given, so only the failures' share of the downtime is uncertain."""
    outages, downtime = _totals(starts, ends, groups, count)
    failures, repairing = _totals(starts[~planned], ends[~planned], groups[~planned], count)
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
