"""Outages so rare that the runs may have missed them, yet so long that they matter.

The spread of the runs cannot show those. The model's estimate can: it says how many outages of each length a run has.
"""

import math
from dataclasses import dataclass

import numpy as np

from xlavail.core.domains import Floats
from xlavail.simulation.estimate.equipment import Moments
from xlavail.simulation.estimate.functions import Estimate
from xlavail.simulation.statistics import NONE_SEEN, NORMAL_REACH

# The estimate is rough, so an interval allows for this many times the outages that it gives.
_SAFETY = 2
# Outages count for less, by a factor of e, for each so many as long that the runs should have met.
_FEW = 8
_LENGTHS = 40
# The parts of a run, finer at its start, for early failures, and at its end, for empty shelves.
_PARTS = np.array([0, 0.03, 0.3, 0.6, 0.8, 0.92, 0.98, 1])
_TILTS = np.geomspace(1, 1e4, 100)[:, None]


@dataclass(frozen=True)
class Outages:
    """How many of each length a run has. Lengths are shares of a run, and the longest come first."""

    counts: Floats
    lengths: Floats

    @property
    def unavailability(self) -> float:
        return float(self.counts @ self.lengths)

    @property
    def variance(self) -> float:
        """Of one run's unavailability, if outages come as a Poisson stream."""
        return float(self.counts @ self.lengths**2)

    def unmet(self, runs: float) -> "Outages":
        """The longest, of which so many runs are as likely as not to meet none."""
        return Outages(np.diff(np.minimum(np.cumsum(self.counts), math.log(2) / runs), prepend=0), self.lengths)

    def reach(self, runs: float, error: float) -> float:
        """By how much the mean of the runs may fall short of the true unavailability, given its standard error.

        This is Chernoff's bound for the rare outages and normal noise together, at the level that is exact for noise
        alone. Of outages that are very rare, it comes to their mean downtime: the runs can miss no more than all.
        """
        # An outage's length is shared between two neighbours, so the next shorter ones may be just as long.
        as_long = np.cumsum(self.counts) + np.append(self.counts[1:], 0)
        counts = _SAFETY * runs * self.counts * np.exp(-runs * as_long / _FEW)
        sizes = self.lengths / runs
        if not (scale := counts @ sizes + error) > 1e-100:
            return 0.0
        tilts = _TILTS / scale
        cumulants = (tilts * error) ** 2 / 2 + (np.expm1(-tilts * sizes) + tilts * sizes) @ counts[:, None]
        return float(((NORMAL_REACH**2 / 2 + cumulants) / tilts).min())

    def bound_if_none(self, runs: float) -> float:
        """The most unavailability that runs with no outage leave room for. It takes only lengths from the estimate."""
        return NONE_SEEN / runs * self.unavailability / self.counts.sum() if self.counts.any() else math.inf

    def more_than(self, other: "Outages") -> "Outages":
        """What is left when outages of the same length cancel."""
        return Outages(np.maximum(0, self.counts - other.counts), self.lengths)

    def longer_than(self, other: "Outages") -> "Outages":
        """What is left of each outage when it is set against the other's of the same rank."""
        ranks = [np.cumsum(each.counts) for each in (self, other)]
        edges = np.unique(np.concatenate([[0], *ranks]))
        own, others = (np.append(self.lengths, 0)[np.searchsorted(each, edges[1:])] for each in ranks)
        order = np.argsort(others - own, kind="stable")[: np.count_nonzero(own > others)]
        return Outages(np.diff(edges)[order], (own - others)[order])


def outages_of(estimate: Estimate, hours: float) -> list[Outages]:
    """For each function. The share of a run with more than w hours of an outage still to come falls, as w grows, at the
    rate of the outages that are longer than w."""
    longer = np.append(np.geomspace(hours, min(0.01, hours / 1000), _LENGTHS), 0)
    edges = (hours - longer[1:, None]) * _PARTS
    moments = Moments(edges[:, :-1].ravel(), edges[:, 1:].ravel(), np.repeat(longer[1:], len(_PARTS) - 1))
    chances = estimate.chances_down(moments).reshape(-1, _LENGTHS, len(_PARTS) - 1)
    shares = (chances * np.diff(edges)).sum(axis=2) / hours
    as_long = np.maximum.accumulate(np.maximum(0, np.diff(shares, prepend=0) / -np.diff(longer / hours)), axis=1)
    return [Outages(counts, longer[:-1] / hours) for counts in np.diff(as_long, prepend=0)]
