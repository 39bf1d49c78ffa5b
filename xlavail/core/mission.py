"""Stanzel's mission availability: the chance that all repairs together fit in a time budget.

Throughout, x = λT is the expected number of failures and y = μ·tc is the budget in mean repair times. The report takes
the sum of j repair times to be exponential; it is Erlang. `exact` chooses between the two.
"""

import numpy as np
import scipy

from xlavail.core import poisson, roots
from xlavail.core.domains import FAILURE_COUNT, Floats, Mask

MOST_FAILURES = FAILURE_COUNT.high
# With at most MOST_FAILURES failures, no larger y changes any digit of the exact method.
_AMPLE_BUDGET = 1e9
# Below this, and for a tiny y, scipy's noncentral chi-square drops terms that matter.
_DEEP_TAIL = 1e-20


def reliability(failure_rate: Floats, hours: Floats) -> Floats:
    return np.exp(-failure_rate * hours)


def maintainability(repair_rate: Floats, hours: Floats) -> Floats:
    return -np.expm1(-repair_rate * hours)


def equipment_avail(failure_rate: Floats, hours: Floats, repair_rate: Floats, budget: Floats) -> Floats:
    return np.exp(-failure_rate * hours * np.exp(-repair_rate * budget))


def mission_avail(failure_rate: Floats, hours: Floats, repair_rate: Floats, budget: Floats, exact: Floats) -> Floats:
    """
    >>> round(float(mission_avail(0.00245, 15, 2, 1, exact=False)), 8)
    0.99496229
    """
    return _chances(failure_rate * hours, repair_rate * budget, exact)[0]


def rate_max(target: Floats, hours: Floats, repair_rate: Floats, budget: Floats, exact: Floats) -> Floats:
    """Largest λ; also the longest T for a given λ, since only their product counts."""
    y = repair_rate * budget
    limit = MOST_FAILURES / hours + np.zeros(np.broadcast(target, y, exact).shape)
    rate, beyond = roots.boundary(lambda rate: _achieves(target, rate * hours, y, exact), limit)
    return np.where(hours == 0, np.inf, np.where(beyond == limit, np.nan, rate * (target < 1)))


def mttr_max(target: Floats, failure_rate: Floats, hours: Floats, budget: Floats, exact: Floats) -> Floats:
    y = downtime_budget(target, failure_rate, hours, np.ones(()), exact)
    return np.where(y == 0, np.inf, budget / y)


def downtime_budget(target: Floats, failure_rate: Floats, hours: Floats, repair_rate: Floats, exact: Floats) -> Floats:
    x = failure_rate * hours
    limit = np.full(np.broadcast(target, x, repair_rate, exact).shape, np.inf)
    _, budget = roots.boundary(lambda budget: ~_achieves(target, x, repair_rate * budget, exact), limit)
    needs_no_repair = _achieves(target, x, np.zeros(()), exact)
    return np.where(needs_no_repair, 0, np.where(budget == roots.LARGEST_FLOAT, np.inf, budget))


def _achieves(target: Floats, x: Floats, y: Floats, exact: Floats) -> Mask:
    """Compares the smaller of the two chances, which is the one that has all its digits."""
    success, failure = _chances(x, y, exact)
    return np.where(target == 1, x == 0, np.where(target < 0.5, success >= target, failure <= 1 - target))


def _chances(x: Floats, y: Floats, exact: Floats) -> tuple[Floats, Floats]:
    """The chances of success and of failure, each to full relative precision."""
    x, y = np.broadcast_arrays(x, y)
    if np.ndim(exact):
        x, y, exact = np.broadcast_arrays(x, y, exact)
        success, failure = np.where(exact == 1, _chances(x, y, np.ones(())), _chances(x, y, np.zeros(())))
        return success, failure
    failure = np.asarray(_exact_failure(x, y) if exact else _published_failure(x, y))
    success = np.asarray(1 - failure)
    small = success < 1e-3
    if small.any():
        success[small] = (_exact_success if exact else _published_success)(x[small], y[small])
    return success, failure


def _published_failure(x: Floats, y: Floats) -> Floats:
    return poisson.weighted_sum(lambda j: np.exp(-y / j), x, peak=x)


def _published_success(x: Floats, y: Floats) -> Floats:
    return np.exp(-x) + poisson.weighted_sum(lambda j: -np.expm1(-y / j), x, peak=x)


def _exact_failure(x: Floats, y: Floats) -> Floats:
    return scipy.special.chndtr(2 * x, 2, 2 * np.minimum(y, _AMPLE_BUDGET))


def _exact_success(x: Floats, y: Floats) -> Floats:
    tie = np.exp(-((np.sqrt(x) - np.sqrt(y)) ** 2)) * scipy.special.i0e(2 * np.sqrt(x * y))
    success: Floats = scipy.special.chndtr(2 * y, 2, 2 * x) + tie
    deep = ((success < _DEEP_TAIL) | (y < 1e-6)) & (
        np.sqrt(x) - np.sqrt(y) < 28
    )  # past 28 the answer is below the least float
    x, y = x[deep], y[deep]
    repaired = poisson.weighted_sum(lambda j: scipy.special.gammainc(j, y), x, peak=np.sqrt(x * y))
    success[deep] = np.exp(-x) + repaired
    return success
