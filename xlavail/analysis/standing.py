"""Which alternative of a trade study to favour: the least downtime, among those that miss no requirement."""

import math
from dataclasses import dataclass
from typing import Any

import pandas as pd

from xlavail.analysis.comparison import Comparison
from xlavail.analysis.results import TIE
from xlavail.analysis.rollup import is_short, is_slow
from xlavail.core.domains import HOURS_PER_YEAR
from xlavail.errors import listed
from xlavail.wording import say_hours

_LEAST = ["required_availability", "required_mission_availability"]


@dataclass(frozen=True)
class Standing:
    """`hours` has a row for each top-level function that all alternatives have, and a column for each alternative."""

    hours: pd.DataFrame
    answer: str
    all_miss: bool


def standing(result: Comparison) -> Standing:
    rows = _judged(result)
    hours = rows.pivot(index="key", columns="alternative", values="hours")
    hours = hours.loc[rows["key"].unique(), result.alternatives].dropna()
    top_level = hours.index.isin(rows["key"][rows["parent"].isna()])
    hours = hours[top_level] if top_level.any() else hours
    unweighed = rows[rows["parent"].isna() & ~rows["key"].isin(hours.index)]
    partial = "".join(
        f" That leaves out the downtime of {listed(own, 3)} in {name}."
        for name, own in [*unweighed.groupby("alternative", sort=False)["name"]][:4]
    )
    totals, missing = hours.sum(), rows[rows["misses"]].groupby("alternative", sort=False)["name"]
    misses = [f"{name} misses in {listed(functions, 3)}" for name, functions in missing]
    faults = "; ".join(misses[:4]) + f"; and {len(misses) - 4} more miss" * (len(misses) > 4) + "."
    sound = totals.drop([*missing.groups])
    hours.index = pd.Index(rows.groupby("key")["name"].first()[hours.index])
    if sound.empty:
        return Standing(hours, f"No alternative meets every requirement. {faults}", True)
    undecided = [name for name in rows["alternative"][rows["open"]].unique() if name in sound]
    is_shown = len(undecided) < len(sound)
    sound = sound.drop(undecided) if is_shown else sound
    least = sound.index[sound <= sound.min() * (1 + TIE)].tolist()
    alike = [name for name in _like_the_first(result) if name in sound]
    figure = f"{say_hours(sound.min())} h a year" + ", adding up the top-level functions" * (len(hours) > 1)
    if len(alike) > 1 and least[0] in alike:
        words = f"The runs cannot tell {_both(alike)} apart. The least downtime is {figure}."
    elif len(least) > 1:
        words = f"{_both(least)} tie for the least downtime: {figure}."
    elif len(sound) == 1:
        shown = f"Only {least[0]} is shown to meet every requirement. It is down {figure}."
        words = shown if is_shown else ""
    else:
        words = f"{least[0]} has the least downtime: {figure}, against {say_hours(sound.max())} h for {sound.idxmax()}."
    words = words if is_shown else f"No alternative is shown to meet every requirement. {words}".strip()
    words += partial * bool(is_shown or len(sound) > 1)
    words += f" Left out: {faults}" * bool(misses)
    words += f" Undecided on a requirement{', and left out' * is_shown}: {listed(undecided)}." * bool(undecided)
    return Standing(hours, words, False)


def _both(names: list[str]) -> str:
    return f"{listed(names[:-1])} and {names[-1]}"


def _judged(result: Comparison) -> pd.DataFrame:
    """Each function is held to the strictest requirement that it has in any alternative, even in one that lacks it."""
    rows = result.functions.assign(key=result.functions["name"].str.casefold())
    groups = rows.groupby("key")
    required, mission = (groups[key].transform("max") for key in _LEAST)
    most, hours = groups["max_mdt"].transform("min"), rows["hours_down_per_year"]
    ends = {key: (rows[key], rows[key]) for key in ("availability", "mission_availability")}
    unsure: Any = False
    slow = is_slow(rows["mean_down_time"], most)
    if result.runs:
        intervals = zip(ends, ("simulated_interval", "simulated_mission_interval"), strict=True)
        ends = {key: _ends(rows[interval]) for key, interval in intervals}
        hours = (1 - rows["simulated_availability"]) * HOURS_PER_YEAR
        slow, may_be_slow = simulated_slowness(rows, most)
        unsure = may_be_slow | (rows["simulated_meets"].isna() & rows[_LEAST].notna().any(axis=1))
    (low, high), (mission_low, mission_high) = ends.values()
    untested = (most.notna() & rows["mean_down_time"].isna()) | (mission.notna() & mission_low.isna())
    allowed = rows["allowed_downtime"].fillna(0).where(rows["mission_time"].notna())
    is_easier = (rows["mission_time"] < groups["mission_time"].transform("max")) | (
        allowed > allowed.groupby(rows["key"]).transform("min")
    )
    untested |= mission.notna() & is_easier  # its figure is for another mission than the hardest
    asked = {*rows["key"][required.notna() | mission.notna() | most.notna()]}
    lacking = [name for name, own in rows.groupby("alternative")["key"] if not asked <= {*own}]
    return rows.assign(
        hours=hours,
        misses=is_short(high, required) | is_short(mission_high, mission) | slow,
        open=is_short(low, required)
        | is_short(mission_low, mission)
        | untested
        | unsure
        | rows["alternative"].isin(lacking),
    )


def simulated_slowness(rows: pd.DataFrame, most: "pd.Series[float]") -> tuple[Any, Any]:
    """Whether each misses that Max MDT, and whether it may. The rollup's miss stands unless the runs overturn it."""
    least, longest = _ends(rows["simulated_mean_down_time_range"])
    by_rollup = is_slow(rows["mean_down_time"], most) & ~(longest <= most)
    return by_rollup | is_slow(least, most), is_slow(longest, most)


def _ends(intervals: "pd.Series[Any]") -> tuple[Any, Any]:
    pairs = [pair if isinstance(pair, list) else [math.nan] * 2 for pair in intervals]
    return tuple(pd.DataFrame(pairs, intervals.index)[end] for end in (0, 1))  # type: ignore[return-value]


def _like_the_first(result: Comparison) -> list[str]:
    """Those whose simulated differences from it may all be chance."""
    if not result.runs:
        return []
    ends = result.functions["simulated_difference_interval"].dropna()
    apart = {*result.functions["alternative"][ends.index[[not low <= 0 <= high for low, high in ends]]]}
    return [name for name in result.alternatives if name not in apart]
