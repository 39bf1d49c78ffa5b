"""Sums weighted by Poisson probabilities, in a bounded number of terms whatever the mean."""

from collections.abc import Callable

import numpy as np
import scipy

from xlavail.core.domains import Floats


def probability(count: Floats, mean: Floats) -> Floats:
    """Chance of exactly `count` >= 1 events, in Loader's saddle-point form, which keeps its digits at a large mean."""
    excess = count - mean
    deviance = count * np.log1p(excess / mean) - excess
    root = 0.5 * np.log(2 * np.pi * count)
    square = count * count
    stirling_error = np.where(
        count < 30,
        scipy.special.gammaln(count + 1) - count * (np.log(count) - 1) - root,
        (1 / 12 - (1 / 360 - (1 / 1260 - 1 / 1680 / square) / square) / square) / count,
    )
    return np.asarray(np.exp(-deviance - stirling_error - root))


def weighted_sum(term: Callable[[Floats], Floats], mean: Floats, peak: Floats) -> Floats:
    """The sum over j >= 1 of Poisson(j; mean) * term(j), for a smooth `term` and a product that peaks near `peak`.

    The sum covers twelve standard deviations on each side. A wide peak is sampled three times to a standard
    deviation: on so smooth a curve that trapezoidal rule is exact to rounding, and it needs at most 140 terms.
    `term` gets the j along a new first axis.
    """
    spread = np.sqrt(peak)
    first = np.maximum(1, np.floor(peak - 12 * spread))
    stride = np.maximum(1, np.floor(spread / 3))
    steps = np.arange(np.max((peak + 12 * spread + 25 - first) / stride, initial=1))
    if np.all(stride == 1):  # then all start at 1 too, and one column of counts serves them all
        first = stride = np.ones((1,) * np.ndim(peak))
    counts = first + np.multiply.outer(steps, stride)
    return np.asarray(stride * np.sum(probability(counts, mean) * term(counts), axis=0))
