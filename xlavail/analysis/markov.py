"""A Markov chain's availability: in the long run, over time, and to its first failure."""

import math
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from xlavail.analysis.results import Result
from xlavail.core import markov
from xlavail.core.domains import HOURS_PER_YEAR, Floats, Mask
from xlavail.errors import listed
from xlavail.model.chain import Chain
from xlavail.notes import Note, caution
from xlavail.wording import shell_word

_POINTS = 40
_SPLIT = caution(
    "several-fates",
    "The chain can end in different sets of states, from which it never returns. Its long-run figures are a mean "
    "over those fates, which no one system shows, and it has no mean up or down time.",
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Markov(Result):
    """The figures for a period are None, and `curve` is empty, unless `hours` was given."""

    availability: float
    unavailability: float
    mttf: float
    outages_per_year: float
    mean_up_time: float | None
    mean_down_time: float | None
    start: str
    hours: float | None = None
    point_availability: float | None = None
    interval_availability: float | None = None
    reliability: float | None = None
    states: pd.DataFrame
    curve: pd.DataFrame = field(default_factory=pd.DataFrame)


@np.errstate(all="ignore")
def solve_chain(chain: Chain, up: Mask, start: int, hours: float | None) -> Markov:
    chances = markov.long_run(chain.rates, start)
    availability, unavailability = markov.share(chances, up), markov.share(chances, ~up)
    fates = markov.reachable(chain.rates, int(chances.argmax()))
    is_split = chances.sum() - chances[fates].sum() > 1e-9  # it can end in either of two sets of states
    frequency = float((chances * up) @ (chain.rates @ ~up))
    states = pd.DataFrame({"state": chain.states, "up": up, "probability": chances})
    period = {}
    if hours is not None:
        curve, at_end = curve_of(chain, up, start, hours)
        states["probability_at_end"] = at_end
        period = {"hours": hours, "curve": curve, **curve.drop(columns="hours").iloc[-1].to_dict()}
    return Markov(
        availability=availability,
        unavailability=unavailability,
        mttf=markov.mttf(chain.rates, start, up),
        outages_per_year=frequency * HOURS_PER_YEAR,
        mean_up_time=availability / frequency if frequency and not is_split else None,
        mean_down_time=unavailability / frequency if frequency and not is_split else None,
        start=chain.states[start],
        states=states,
        notes=chain.notes + (_SPLIT,) * bool(is_split) + _starts_down(chain, up, start) + _doubts(chain, up, start),
        **period,  # type: ignore[arg-type]
    )


@np.errstate(all="ignore")
def curve_of(chain: Chain, up: Mask, start: int, hours: float) -> tuple[pd.DataFrame, Floats]:
    """The figures from 0 to `hours`, and the chance of each state at the end."""
    times = np.linspace(0, hours, _POINTS + 1)
    running = list(markov.over_time(chain.rates, start, times))
    curve = {
        "hours": times,
        "point_availability": [markov.share(chances, up) for chances, _ in running],
        "interval_availability": [markov.share(mean, up) for _, mean in running],
        "reliability": markov.reliability(chain.rates, start, up, times),
    }
    return pd.DataFrame(curve), running[-1][0]


def _starts_down(chain: Chain, up: Mask, start: int) -> tuple[Note, ...]:
    if up[start] or not up.any():
        return ()
    text = (
        f'The chain starts in "{chain.states[start]}", in which the system is down, so its MTTF and reliability are 0. '
        f"To start with it working, add --start {shell_word(chain.states[up.argmax()])}."
    )
    return (caution("starts-down", text),)


def _doubts(chain: Chain, up: Mask, start: int) -> tuple[Note, ...]:
    """Both are allowed, but both are also what a misspelt state looks like."""
    unreached = np.setdiff1d(np.arange(len(up)), markov.reachable(chain.rates, start))
    final = np.flatnonzero(chain.rates.sum(axis=1) == 0)
    return tuple(
        caution(
            "odd-state",
            f"{words}: {listed(chain.states[n] for n in states)}. If that is not meant, check the spelling.",
        )
        for words, states in (("Never reached from the start", unreached), ("Never left", final))
        if len(states)
    )


def telling_horizon(result: Markov) -> float:
    """A period over which A(t) shows its shape, for a chart when none was asked for."""
    scale = 8 * result.mean_down_time if result.mean_down_time else 3 * result.mttf
    return float(f"{scale:.1g}") if 0 < scale < math.inf else HOURS_PER_YEAR
