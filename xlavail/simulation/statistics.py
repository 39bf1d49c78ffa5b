"""95% confidence intervals for what runs add up."""

import math
from statistics import NormalDist

import numpy as np
import scipy

from xlavail.simulation import layout

CONFIDENCE = 0.95
_TAIL = (1 - CONFIDENCE) / 2
# The half width of a normal interval, in standard errors; and the most events to be expected where none was seen.
NORMAL_REACH = NormalDist().inv_cdf(1 - _TAIL)
NONE_SEEN = -math.log(_TAIL)


def standard_error(squares: float, runs: int) -> float:
    return math.sqrt(max(0, squares) / (runs - 1) / runs) if runs > 1 else math.nan


def amount_interval(mean: float, error: float, runs: float) -> list[float]:
    """For the mean of an amount that is never negative, and often 0 but now and then large.

    Such a mean is skewed, and the usual symmetric interval misses it far too often. A gamma distribution of the same
    mean and error has that skew; with many events it becomes the usual interval.
    """
    if runs < 2:
        return [0.0, math.inf]
    if error <= 1e-9 * mean or mean <= 0:
        return [mean, mean]
    widened = error * float(scipy.special.stdtrit(runs - 1, _TAIL) / scipy.special.ndtri(_TAIL))
    shape, scale = (mean / widened) ** 2, widened**2 / mean
    return [scale * float(scipy.special.gammaincinv(shape + more, tail)) for more, tail in ((0, _TAIL), (1, 1 - _TAIL))]


def share_interval(mean: float, error: float, runs: float) -> list[float]:
    """For the mean of a share of the time.

    Where no run had any, all that is known is how few runs can have some: the bound takes those to have nothing else.
    """
    if mean > 0.5:
        low, high = share_interval(1 - mean, error, runs)
        return [1 - high, 1 - low]
    if mean <= 0:
        return [0.0, -math.expm1(math.log(1 - CONFIDENCE) / runs)]
    low, high = amount_interval(mean, error, runs)
    return [low, min(1.0, high)]


def proportion_interval(count: int, runs: int) -> list[float]:
    """Clopper and Pearson's."""
    low = scipy.special.betaincinv(count, runs - count + 1, _TAIL) if count else 0.0
    high = scipy.special.betaincinv(count + 1, runs - count, 1 - _TAIL) if count < runs else 1.0
    return [float(low), float(high)]


def unavailability_quantile(bins: np.ndarray, share: float) -> float:
    """The unavailability that this share of the runs did not exceed, rounded up to the edge of its bin."""
    index = int(np.searchsorted(np.cumsum(bins[: layout.BINS]), share * bins[: layout.BINS].sum()))
    return float(layout.BIN_RATIO ** (index + 1 - layout.BINS)) if index else 0.0


def grouped_interval(means: np.ndarray, sizes: np.ndarray) -> tuple[float, list[float]]:
    """The mean of groups of runs, and Student's interval for it."""
    mean, groups = float(np.average(means, weights=sizes)), len(means)
    if groups < 2:
        return mean, [-math.inf, math.inf]
    error = math.sqrt(np.sum((sizes * (means - mean)) ** 2) * groups / (groups - 1)) / sizes.sum()
    reach = float(scipy.special.stdtrit(groups - 1, 1 - _TAIL) * error)
    return mean, [mean - reach, mean + reach]
