"""The distributions of lives and jobs, each with a mean of 1."""

from functools import lru_cache

import numpy as np
import scipy

from xlavail.core.domains import Floats
from xlavail.simulation.layout import EXPONENTIAL, FIXED, LOGNORMAL, WEIBULL

_AGES = np.concatenate([[0], np.geomspace(1e-8, 0.2, 90), np.arange(0.24, 6, 0.04), np.geomspace(6, 1e5, 45)])


def excess(distribution: int, shape: Floats | float, age: Floats) -> Floats:
    """E[max(0, X - age)], which is the integral of the survival function from `age` on.

    >>> excess(FIXED, 1, np.array([0.25, 2])).tolist()
    [0.75, 0.0]
    """
    if distribution == EXPONENTIAL:
        return np.exp(-age)
    if distribution == WEIBULL:
        hazard = (age * scipy.special.gamma(1 + 1 / shape)) ** shape
        return np.where(hazard < 1e-12, 1 - age, scipy.special.gammaincc(1 / shape, hazard))
    if distribution == LOGNORMAL:
        score = np.log(age) / shape + shape / 2
        return np.asarray(scipy.special.ndtr(shape - score) - age * scipy.special.ndtr(-score))
    return np.maximum(0, 1 - age)


def variance(distributions: Floats, shapes: Floats) -> Floats:
    weibull = np.expm1(scipy.special.gammaln(1 + 2 / shapes) - 2 * scipy.special.gammaln(1 + 1 / shapes))
    kinds = [distributions == kind for kind in (EXPONENTIAL, WEIBULL, LOGNORMAL)]
    return np.select(kinds, [np.ones_like(shapes), weibull, np.expm1(shapes**2)])


def renewals(distribution: int, shape: float, age: Floats) -> Floats:
    """The mean number of failures by `age`, from new, if each is mended at once."""
    if distribution == EXPONENTIAL:
        return age
    if distribution == FIXED:
        return np.floor(age)
    return np.asarray(np.interp(age, _AGES, _renewal_function(distribution, shape)) + np.maximum(0, age - _AGES[-1]))


@lru_cache(256)
def _renewal_function(distribution: int, shape: float) -> Floats:
    """Solves F(t) = ∫ (1 - F(t - s)) dM(s) for an M that is straight between the ages, where the integral is exact."""
    ages = _AGES[1:]
    if distribution == WEIBULL:
        failed = -np.expm1(-((ages * scipy.special.gamma(1 + 1 / shape)) ** shape))
    else:
        failed = scipy.special.ndtr(np.log(ages) / shape + shape / 2)
    surviving = np.diff(excess(distribution, shape, np.maximum(0, ages[:, None] - _AGES)), axis=1)
    rates = scipy.linalg.solve_triangular(
        surviving + 1e-300 * np.eye(len(ages)), failed, lower=True, check_finite=False
    )
    return np.maximum.accumulate(np.nan_to_num(np.concatenate([[0], np.cumsum(rates * np.diff(_AGES))])))
