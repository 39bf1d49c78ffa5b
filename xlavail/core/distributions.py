"""The distributions of lives and jobs, each with a mean of 1."""

import numpy as np
import scipy

from xlavail.core.domains import Floats

# In the order of `model.system.Distribution`.
KINDS = EXPONENTIAL, WEIBULL, LOGNORMAL, FIXED = range(4)


def ended(distribution: int, shape: Floats | float, age: Floats) -> Floats:
    """P(X ≤ age).

    >>> ended(FIXED, 1, np.array([0.25, 2])).tolist()
    [0.0, 1.0]
    """
    if distribution == EXPONENTIAL:
        return -np.expm1(-age)
    if distribution == WEIBULL:
        return np.asarray(-np.expm1(-((age * scipy.special.gamma(1 + 1 / shape)) ** shape)))
    if distribution == LOGNORMAL:
        return np.asarray(scipy.special.ndtr(np.log(age) / shape + shape / 2))
    return (age >= 1).astype(float)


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
