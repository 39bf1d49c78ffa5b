"""The interval on a function's unavailability, from the runs and the outages that they may have missed."""

import math
from dataclasses import dataclass
from functools import cached_property

from xlavail.simulation import statistics
from xlavail.simulation.rare_outages import Outages

FEW_OUTAGES = 20
# Runs that decide even when their mean is this many standard errors nearer the requirement do so nine times in ten.
_BAD_LUCK = 1.28
# With such luck, runs also meet the long outages that it would typically take so many times as many to meet.
_MORE_MET = 4
# How far the estimate's unavailability is taken to be from the truth, as a share of it.
_ROUGHNESS = 0.3


@dataclass(frozen=True, kw_only=True)
class Evidence:
    """The mean unavailability of the runs, its standard error, the outages `seen` in all, and those `expected`."""

    runs: float
    mean: float
    error: float
    seen: float
    expected: Outages

    @property
    def interval_of_runs(self) -> list[float]:
        """What the runs alone would give."""
        return statistics.share_interval(self.mean, self.error, self.runs)

    @cached_property
    def interval(self) -> list[float]:
        low, high = self.interval_of_runs
        if self.runs < 2:
            return [low, high]
        allowed = self.mean + self.expected.reach(self.runs, self.error)
        if_none = min(self.expected.bound_if_none(self.runs), statistics.share_interval(0, 0, self.runs)[1])
        if not self.mean:
            high = if_none
        elif self.seen < statistics.NONE_SEEN and self.expected.counts.any():  # those few may have been short ones
            high = max(high, if_none)
        return [low, min(1.0, max(high, allowed))]

    def is_widened(self) -> bool:
        """Whether the outages that the runs may have missed add half again to its upper side."""
        return self.interval[1] - self.mean > 1.5 * (self.interval_of_runs[1] - self.mean)

    def meets(self, required: float) -> bool | None:
        low, high = self.interval
        return True if 1 - high >= required else False if 1 - low < required else None

    def runs_to_decide(self, required: float, most: float) -> int | None:
        """About how many runs in all would give a verdict; None if that is more than `most`."""
        runs, meets = max(2.0, self.runs), self.likeliest <= 1 - required
        while (runs := rounded_up(1.2 * runs)) <= most:
            if self._after(runs, _BAD_LUCK if meets else -_BAD_LUCK).meets(required) == meets:
                return runs
        return None

    @cached_property
    def likeliest(self) -> float:
        """The true unavailability, at a guess: the runs' and the estimate's, each weighted by its precision."""
        own = self.mean + self.expected.unmet(self.runs).unavailability
        estimated, noise = self.expected.unavailability, self._variance(math.inf) / self.runs
        weight = noise / (noise + (_ROUGHNESS * estimated) ** 2) if noise and estimated else 0
        low, high = self.interval
        return min(max(own + weight * (estimated - own), low), high)

    def _variance(self, runs: float) -> float:
        """Of one run, as so many runs would typically show it."""
        unmet = self.expected.unmet(runs).variance
        if self.seen < FEW_OUTAGES or self.runs < 2:
            return max(0, self.expected.variance - unmet)
        return self.error**2 * self.runs + max(0, self.expected.unmet(self.runs).variance - unmet)

    def _after(self, runs: float, errors: float) -> "Evidence":
        """What so many runs would show, with their mean that many standard errors above what is typical."""
        as_if = runs * (_MORE_MET if errors > 0 else 1)
        error = math.sqrt(self._variance(as_if) / runs)
        mean = min(max(self.likeliest - self.expected.unmet(as_if).unavailability + errors * error, 0), 1)
        seen = runs * (self.seen / self.runs or self.expected.counts.sum())
        if seen * as_if / runs < math.log(2) or not mean:
            mean = error = 0
        return Evidence(runs=runs, mean=mean, error=error, seen=seen, expected=self.expected)


def rounded_up(number: float) -> int:
    """To two digits.

    >>> rounded_up(43_210)
    44000
    """
    unit = 10 ** max(0, math.floor(math.log10(number)) - 1)
    return int(math.ceil(number / unit) * unit)
