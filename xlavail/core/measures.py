"""The availability measures of AT-3 and the KSC paper."""

import numpy as np
import scipy

from xlavail.core.domains import HOURS_PER_YEAR, Floats


def availability(up: Floats, down: Floats) -> Floats:
    """Inherent or operational availability, according to what the two times count."""
    return up / (up + down)


def achieved_avail(operating: Floats, corrective: Floats, preventive: Floats) -> Floats:
    return availability(operating, corrective + preventive)


def point_avail(failure_rate: Floats, repair_rate: Floats, hours: Floats) -> Floats:
    rate = failure_rate + repair_rate
    return np.where(rate == 0, 1, (repair_rate + failure_rate * np.exp(-rate * hours)) / rate)


def interval_avail(failure_rate: Floats, repair_rate: Floats, start: Floats, end: Floats) -> Floats:
    rate = failure_rate + repair_rate
    mean_decay = np.exp(-rate * start) * scipy.special.exprel(-rate * (end - start))
    return np.where(rate == 0, 1, (repair_rate + failure_rate * mean_decay) / rate)


def annual_downtime(availability: Floats) -> Floats:
    return HOURS_PER_YEAR * (1 - availability)
