"""The ECS chapter's maintenance times, and independent blocks in series and in parallel."""

import numpy as np

from xlavail.core.domains import Floats

# The share of its failure rate that a unit keeps while idle: the Rome Air Development Center's rule of thumb.
IDLE_FACTOR = 0.1


def mtbm(mtbpm: Floats, mtbcm: Floats) -> Floats:
    """`mtbpm` is infinite where there is no preventive maintenance.

    >>> int(mtbm(2491, 35000))
    2325
    """
    return mtbcm / (1 + mtbcm / mtbpm)


def mdt(mttr: Floats, aldt: Floats) -> Floats:
    return mttr + aldt


def duty_rate(failure_rate: Floats, duty: Floats, idle_factor: Floats | float = IDLE_FACTOR) -> Floats:
    return failure_rate * (duty + (1 - duty) * idle_factor)


def weighted_mttr(rates: Floats, times: Floats) -> Floats:
    return np.asarray(np.sum(rates * times) / np.sum(rates))


def series_avail(avails: Floats) -> Floats:
    return np.asarray(np.prod(avails))


def parallel_avail(avails: Floats) -> Floats:
    return np.asarray(np.abs(np.expm1(np.sum(np.log1p(-avails)))))


def series_mtbm(mtbms: Floats) -> Floats:
    return np.asarray(1 / np.sum(1 / mtbms))


def series_mdt(mtbms: Floats, mdts: Floats) -> Floats:
    return weighted_mttr(1 / mtbms, mdts)
