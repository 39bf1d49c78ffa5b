"""The renewal function of a life with a mean of 1."""

from functools import lru_cache

import numpy as np
import scipy

from xlavail.core.distributions import EXPONENTIAL, FIXED, ended, excess
from xlavail.core.domains import Floats

_AGES = np.concatenate([[0], np.geomspace(1e-8, 0.2, 90), np.arange(0.24, 6, 0.04), np.geomspace(6, 1e5, 45)])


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
    failed = ended(distribution, shape, ages)
    surviving = np.diff(excess(distribution, shape, np.maximum(0, ages[:, None] - _AGES)), axis=1)
    rates = scipy.linalg.solve_triangular(
        surviving + 1e-300 * np.eye(len(ages)), failed, lower=True, check_finite=False
    )
    return np.maximum.accumulate(np.nan_to_num(np.concatenate([[0], np.cumsum(rates * np.diff(_AGES))])))
