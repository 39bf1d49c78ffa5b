"""Demonstrated availability: what an outage log shows, and how surely."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from xlavail.analysis.doubts import LEAST_BELIEVED
from xlavail.analysis.failure_times import FailureTimes
from xlavail.analysis.outages import Outages, Spans, Stops
from xlavail.analysis.results import Result
from xlavail.analysis.trends import cumulative_failures, trend_notes, trends_of
from xlavail.core import bounds
from xlavail.core.domains import Floats
from xlavail.errors import listed
from xlavail.model.log import SECONDS_PER_HOUR, Log
from xlavail.notes import Note, caution, reading, remark
from xlavail.wording import counted, say_chance, say_hours

# With fewer failures, a log often has none of the long repairs that a heavy tail holds.
_FEW_FAILURES = 30
_SECONDS_PER_DAY = 24 * SECONDS_PER_HOUR


@dataclass(frozen=True, kw_only=True, eq=False)
class Demonstration(Result):
    """The overall figures take the system to be down while any asset is. `assets` has the same for each on its own,
    and `fleet` for all of them pooled. The `verdict` is on the one that `judged` names: "overall" or "fleet".

    Where `effective_failures` is less than `failures`, the bounds were widened for uneven repairs. `downtime_sd_hours`
    is the standard deviation of the failures' total downtime.

    A `trend` is None for too few failures; `trends_of` explains its keys. `cumulative_failures` has points to plot.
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
    effective_failures: int
    longest_failure_hours: float
    downtime_sd_hours: float
    mtbf: float
    mtbf_bounds: list[float]
    mttr: float
    mttr_bounds: list[float]
    trend: dict[str, Any] | None
    judged: str
    fleet: dict[str, Any]
    assets: pd.DataFrame
    months: pd.DataFrame
    causes: pd.DataFrame
    adjusted_rows: pd.DataFrame
    cumulative_failures: pd.DataFrame = field(repr=False)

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
    outages = Outages.inside(log)
    own = Outages.inside(log, shifted=False) if log.shifts.any() else outages
    together = outages.stops(outages.as_one, 1)
    apart = own.stops(log.assets.codes[own.rows], len(log.assets.categories))
    overall, each = (stops.sums().assign(hours=hours) for stops in (together, apart))
    pooled = pd.DataFrame({key: [each[key].max() if key == "longest" else each[key].sum()] for key in each})
    pooled["hours"] = hours * log.fleet_size
    if (each["failures"] > 0).sum() > 1:
        pooled["squares"] += _common_cause(apart.failed, last - first)
    assets, in_series, as_fleet = (_figures(sums, target, confidence) for sums in (each, overall, pooled))
    assets.insert(0, "asset", log.assets.categories)
    series_times, asset_times = (FailureTimes.of(stops, last - first) for stops in (together, apart))
    wholes = series_times, asset_times.pooled()
    for figures, trends in zip((assets, in_series, as_fleet), trends_of(asset_times, *wholes), strict=True):
        figures["trend"] = np.array(trends, dtype=object)
    totals: list[dict[Any, Any]] = [figures.to_dict("records")[0] for figures in (in_series, as_fleet)]
    stops, downtime = outages.totals(log.causes.codes[outages.rows], len(log.causes.categories))
    causes = pd.DataFrame({"cause": log.causes.categories, "outages": stops, "downtime_hours": downtime})
    return Demonstration(
        start=_moment(first, log.zone),
        end=_moment(last, log.zone),
        confidence=confidence,
        target=target,
        **totals[0] | {"verdict": totals[fleet]["verdict"]},
        judged="fleet" if fleet else "overall",
        fleet={"assets": log.fleet_size} | totals[1],
        assets=assets.sort_values("downtime_hours", ascending=False, kind="stable", ignore_index=True),
        months=_months(log, together),
        causes=causes[causes["outages"] > 0].sort_values(
            "downtime_hours", ascending=False, kind="stable", ignore_index=True
        ),
        adjusted_rows=log.adjusted,
        cumulative_failures=cumulative_failures(wholes[fleet], asset_times, assets),
        notes=(
            *log.notes,
            *_notes(log, len(own.rows), totals[0]["availability"], totals[1]["availability"], fleet),
            *_notes_on_bounds(totals, assets, fleet),
            *trend_notes(totals[fleet]["trend"], assets, fleet),
        ),
    )


def _common_cause(failures: Spans, period: float) -> float:
    """What the variance of a fleet's downtime gains from failures that begin in the same hour, beyond chance.

    One power cut that stops fifty assets is one event, not fifty. If most rows have one time
    of day, the log has only dates, and the day takes the hour's place.
    """
    starts, ends, _ = failures
    _, alike = np.unique(starts % _SECONDS_PER_DAY, return_counts=True)
    step = _SECONDS_PER_DAY if 2 * alike.max() > len(starts) else SECONDS_PER_HOUR
    lengths = (ends - starts) / SECONDS_PER_HOUR
    together, apart = (np.bincount((starts // step).astype(int), lengths) ** 2).sum(), (lengths**2).sum()
    return float(max(0, together - apart - (lengths.sum() ** 2 - apart) * min(1, step / period)))


def has_long_tail(failures: Any, effective_failures: Any) -> Any:
    """For exponential repairs, (Σd)² / Σd² is about half of the failures. Five or fewer show no tail."""
    return (failures > 5) & (3 * effective_failures <= failures)


def _notes_on_bounds(totals: list[dict[str, Any]], assets: pd.DataFrame, fleet: bool) -> list[Note]:
    judged, notes = totals[fleet], []
    failures, effective = judged["failures"], judged["effective_failures"]
    wholes = zip(("the assets in series", "the fleet"), totals, strict=True) if len(assets) > 1 else ()
    widened = [name for name, figures in wholes if figures["effective_failures"] < figures["failures"]]
    widened += assets["asset"][assets["effective_failures"] < assets["failures"]].tolist()
    if widened:
        which = f" for {listed(widened, 7)}" * (len(assets) > 1)
        text = (
            f"The bounds on availability and MTTR are wider than the F and chi-square bounds{which}: the downtime is "
            "spread over the failures more unevenly than exponential repairs would spread it."
        )
        notes.append(remark("wider-bounds", text))
    if has_long_tail(failures, effective):
        repairing = judged["downtime_hours"] - judged["planned_hours"]
        together = ", or failures that several assets had at once," * (fleet and len(assets) > 1)
        text = (
            f"A few long failures{together} make up much of the downtime: the longest took "
            f"{say_hours(judged['longest_failure_hours'])} h of {say_hours(repairing)} h. So the bounds count the "
            f"{failures:,} failures as {effective:,}. The lower bound may still be too high, if there are longer "
            "repairs that this log has not met."
        )
        notes.append(caution("long-tail", text))
    elif judged["verdict"] == "demonstrated" and failures < _FEW_FAILURES:
        text = (
            f"The verdict rests on {counted(failures, 'failure')}, too few to show whether a repair now and then takes "
            "far longer. If one can, the lower bound may be too high."
        )
        notes.append(remark("few-failures", text))
    return notes


def _notes_on_fleet(log: Log) -> list[Note]:
    """Each asset too many adds a whole period of uptime."""
    names = log.assets.categories
    text = f"The fleet is the {counted(log.fleet_size, 'asset')} in the log. One that was never down is not among them."
    if len(names) == 1:
        return [caution("fleet", f'{text} Give --column "Asset=its header".')]
    if log.unnamed:
        unnamed = listed(f'"{name}"' for name in log.unnamed)
        text += f" The rows under {unnamed} add their downtime, but no asset."
    if log.fleet_size == 1:
        return [caution("fleet", f"{text} Rows that overlap count twice. For one asset, leave out --fleet.")]
    notes = [remark("fleet", text)]
    spellings: dict[tuple[str, ...], list[str]] = {}
    for name in names:
        words = re.findall(r"\d+|[^\W\d_]+", re.sub(r"(?<=\D)[\W_]+(?=\D)", "", name.casefold()))
        spellings.setdefault(tuple(word.lstrip("0") for word in words), []).append(f'"{name}"')
    if twins := [" and ".join(alike[:3]) for alike in spellings.values() if len(alike) > 1]:
        text = (
            f"{listed(twins, 4)} are taken as different assets. If they are one, mend the spelling: the fleet is then "
            "smaller, and its availability lower."
        )
        notes.append(caution("near-names", text))
    return notes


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
    notes += _notes_on_fleet(log) if fleet else []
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


def _figures(sums: pd.DataFrame, target: float | None, confidence: float) -> pd.DataFrame:
    """Planned work is taken as given, so only the failures' share of the downtime is uncertain."""
    outages, downtime, failures, repairing, squares, longest, hours = (sums[key].to_numpy() for key in sums)
    uptime, planned_hours = np.maximum(0, hours - downtime), np.maximum(0, downtime - repairing)
    level, deviation = np.array(confidence), np.sqrt(squares)
    effective = bounds.effective_failures(failures, repairing, deviation)
    inherent = bounds.uneven_avail_bounds(uptime, repairing, failures, deviation, longest, level)
    low, high = np.nan_to_num(1 / (1 / inherent + planned_hours / uptime))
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
            "effective_failures": effective,
            "longest_failure_hours": longest,
            "downtime_sd_hours": deviation,
            "mtbf": np.where(failures > 0, uptime / failures, np.nan),
            "mtbf_bounds": bounds.mtbf_bounds(uptime, failures, level, np.zeros(())).T.tolist(),
            "mttr": repairing / failures,
            "mttr_bounds": bounds.mtbf_bounds(
                repairing * (effective / failures), effective, level, np.ones(())
            ).T.tolist(),
        }
    )


def _months(log: Log, stops: Stops) -> pd.DataFrame:
    first, last = (_moment(seconds, log.zone).tz_localize(None) for seconds in log.period)
    months = pd.period_range(first, last - pd.Timedelta(1, "ms"), freq="M")
    inner = (
        months[1:]
        .to_timestamp()
        .tz_localize(log.zone, ambiguous=np.ones(len(months) - 1, dtype=bool), nonexistent="shift_forward")
    )
    edges = np.array([log.period[0], *(moment.timestamp() for moment in inner), log.period[1]]) - log.period[0]

    def hours_down(spans: Spans) -> Floats:
        begun, ended, _ = spans
        so_far = np.cumsum(ended - begun)
        times, totals = (
            np.column_stack([begun, ended]).ravel(),
            np.column_stack([so_far - (ended - begun), so_far]).ravel(),
        )
        return np.asarray(np.diff(np.interp(edges, np.append(0, times), np.append(0, totals))) / SECONDS_PER_HOUR)

    hours, downtime = np.diff(edges) / SECONDS_PER_HOUR, hours_down(stops.down)
    return pd.DataFrame(
        {
            "month": months.astype(str),
            "hours": hours,
            "downtime_hours": downtime,
            "planned_hours": np.maximum(0, downtime - hours_down(stops.failed)),
            "availability": 1 - downtime / hours,
        }
    )
