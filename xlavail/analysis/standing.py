"""Which alternative of a trade study to favour: the least downtime, among those that miss no requirement."""

from dataclasses import dataclass

import pandas as pd

from xlavail.analysis.comparison import Comparison
from xlavail.analysis.rollup import is_short, is_slow
from xlavail.core.domains import HOURS_PER_YEAR
from xlavail.errors import listed
from xlavail.wording import say_hours

_TIE = 1e-6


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
    least = sound.index[sound <= sound.min() * (1 + _TIE)].tolist()
    alike = [name for name in _like_the_first(result) if name in sound]
    figure = f"{say_hours(sound.min())} h a year" + ", adding up the top-level functions" * (len(hours) > 1)
    if len(alike) > 1 and least[0] in alike:
        words = f"The runs cannot tell {_both(alike)} apart. The least downtime is {figure}."
    elif len(least) > 1:
        words = f"{_both(least)} tie for the least downtime: {figure}."
    elif len(sound) == 1:
        claim = "is shown to meet every requirement" if is_shown else "may yet meet every requirement"
        words = f"Only {least[0]} {claim}. It is down {figure}."
    else:
        words = f"{least[0]} has the least downtime: {figure}, against {say_hours(sound.max())} h for {sound.idxmax()}."
    words += f" Left out: {faults}" * bool(misses)
    words += f" Undecided on a requirement{', and left out' * is_shown}: {listed(undecided)}." * bool(undecided)
    return Standing(hours, words, False)


def _both(names: list[str]) -> str:
    return f"{listed(names[:-1])} and {names[-1]}"


def _judged(result: Comparison) -> pd.DataFrame:
    """A function with no requirement in one alternative is held to the strictest that it has in the others."""
    rows = result.functions.assign(key=result.functions["name"].str.casefold())
    required = rows["required_availability"].fillna(rows.groupby("key")["required_availability"].transform("max"))
    most = rows["max_mdt"].fillna(rows.groupby("key")["max_mdt"].transform("min"))
    low = high = rows["availability"]
    hours = rows["hours_down_per_year"]
    if result.runs:
        low, high = (rows["simulated_interval"].str[end] for end in (0, 1))
        hours = (1 - rows["simulated_availability"]) * HOURS_PER_YEAR
    untested = most.notna() & rows["mean_down_time"].isna()
    unsure = rows["simulated_meets"].isna() & rows["required_availability"].notna() if result.runs else False
    return rows.assign(
        hours=hours,
        misses=is_short(high, required) | is_slow(rows["mean_down_time"], most),
        open=is_short(low, required) | untested | unsure,
    )


def _like_the_first(result: Comparison) -> list[str]:
    """Those whose simulated differences from it may all be chance."""
    if not result.runs:
        return []
    ends = result.functions["simulated_difference_interval"].dropna()
    apart = {*result.functions["alternative"][ends.index[[not low <= 0 <= high for low, high in ends]]]}
    return [name for name in result.alternatives if name not in apart]
