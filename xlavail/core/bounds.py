"""Two-sided confidence bounds from field data, for exponential times to failure and to repair."""

import numpy as np
import scipy

from xlavail.core.domains import Floats

CONFIDENCE = 0.9


def mtbf_bounds(hours: Floats, failures: Floats, confidence: Floats, ended_by_failure: Floats) -> Floats:
    """Lower and upper, by chi-square. With no failure the upper bound is infinite.

    >>> mtbf_bounds(19520, 7, 0.8, ended_by_failure=0).round(1).tolist()
    [1658.3, 5011.9]
    """
    tail = (1 - confidence) / 2
    most = scipy.special.gammainccinv(failures + 1 - ended_by_failure, tail)
    fewest = np.where(failures == 0, 0, scipy.special.gammaincinv(failures, tail))
    return np.array([hours / most, hours / fewest])


def avail_bounds(uptime: Floats, downtime: Floats, failures: Floats, confidence: Floats) -> Floats:
    """Lower and upper, by the F distribution of downtime over uptime.

    With no failure, or no downtime, nothing is known of how long a repair takes, so nothing above 0 is shown.
    """
    share = scipy.special.betaincinv(failures, failures, (1 - confidence) / 2)
    factor = (1 - share) / share
    bounds = np.array([uptime / (uptime + downtime * factor), uptime / (uptime + downtime / factor)])
    return np.where(failures * downtime == 0, [np.zeros_like(uptime), uptime / (uptime + downtime)], bounds)
