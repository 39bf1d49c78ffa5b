"""Each row of equipment as one block, by the ECS chapter."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from xlavail.core import redundancy, rollups
from xlavail.core.domains import Floats, Mask
from xlavail.errors import InputError
from xlavail.model.system import Item


@dataclass(frozen=True, kw_only=True, eq=False)
class RowFigures:
    """One value a row. From an availability's logarithm, both A and 1 - A follow with all their digits.

    `outage_rate` and `outage_length` are the chapter's, which for a row with spare units count every switchover and
    nothing else. `frequency` is the exact number of outages per calendar hour, of those that last. `standby_mtbf` is
    NaN for a row that has no idle spares. `running_out` is how often a row runs out of units, for each hour up.
    """

    failure_rate: Floats
    mtbm: Floats
    unit_mdt: Floats
    log_availability: Floats
    log_ecs_availability: Floats
    log_inherent_availability: Floats
    log_achieved_availability: Floats
    outage_rate: Floats
    outage_length: Floats
    frequency: Floats
    running_out: Floats
    standby_mtbf: Floats

    @cached_property
    def chances(self) -> tuple[list[float], list[float]]:
        return chances(self.log_availability)

    @property
    def logarithms(self) -> dict[str, Floats]:
        """Of the four availabilities, each under the name that the availability has in a result."""
        return {
            "availability": self.log_availability,
            "ecs_availability": self.log_ecs_availability,
            "inherent_availability": self.log_inherent_availability,
            "achieved_availability": self.log_achieved_availability,
        }


@np.errstate(all="ignore")
def row_figures(items: Sequence[Item]) -> RowFigures:
    def column(name: str) -> Floats:
        return np.array([getattr(item, name) for item in items], dtype=float)

    total, required, mttr, switchover = map(column, ("total", "required", "mttr", "switchover"))
    is_redundant = required < total
    standby = is_redundant & np.array([item.redundancy == "standby" for item in items])
    failure_rate = rollups.duty_rate(1 / column("mtbf"), column("duty_cycle")) + column("induced_rate")
    preventive_rate = np.nan_to_num(1 / column("mtbpm"))
    jobs = failure_rate + preventive_rate
    # A unit's hours down for each hour up: from repairs, with preventive maintenance, and with delays too.
    inherent = failure_rate * mttr
    achieved = inherent + preventive_rate * np.where(np.isnan(column("pm_time")), mttr, column("pm_time"))
    operational = achieved + jobs * column("aldt")
    switching = np.where(is_redundant, jobs * switchover, 0)

    def enough_units(down: Floats) -> Floats:
        return _log_enough_units(required, total, standby, down)

    log_switched = -required * np.log1p(switching)
    log_enough = enough_units(operational + standby * switching)
    unit_mdt = operational / jobs
    log_availability = log_switched + log_enough
    standby_repairs = 1 / (unit_mdt + switchover)
    critical = np.where(
        standby,
        np.nan_to_num(-np.expm1(log_enough) * (total - required + 1) * standby_repairs / (required * jobs)),
        _exactly(required, total, operational),
    )
    switchovers = np.where(switching > 0, np.exp(log_enough), 0)
    figures = {
        "failure_rate": failure_rate,
        "mtbm": 1 / jobs,
        "unit_mdt": unit_mdt,
        "log_availability": log_availability,
        "log_ecs_availability": np.where(is_redundant, log_switched, log_enough),
        "log_inherent_availability": enough_units(inherent),
        "log_achieved_availability": enough_units(achieved),
        "outage_rate": required * jobs,
        "outage_length": np.where(is_redundant, switchover, unit_mdt),
        "frequency": required * jobs * np.exp(log_switched) * (critical * (unit_mdt + switching > 0) + switchovers),
    }
    running_out = required * jobs * critical * np.exp(-log_enough)
    for index in np.flatnonzero(~np.isfinite(list(figures.values())).all(axis=0))[:1]:
        raise InputError(items[index].place.says("the row's figures are too large or too small to work with."))
    spare_mtbf = np.full(len(items), np.nan)
    if standby.any():
        k, n, rate, repairs = (x[standby] for x in (required, total, jobs, np.minimum(standby_repairs, 1e300)))
        spare_mtbf[standby] = redundancy.standby_mtbf(k, n, rate, repairs, np.array(np.inf), np.ones(()))
    return RowFigures(**figures, running_out=running_out, standby_mtbf=spare_mtbf)


def chances(logarithms: Floats) -> tuple[list[float], list[float]]:
    """Availabilities and unavailabilities."""
    return np.exp(logarithms).tolist(), np.abs(np.expm1(logarithms)).tolist()


def _log_enough_units(required: Floats, total: Floats, standby: Mask, down: Floats) -> Floats:
    up = redundancy.kofn_avail(required, total, 1 / (1 + down))
    short = redundancy.kofn_avail(total - required + 1, total, down / (1 + down))
    logarithm = np.where(short < 0.5, np.log1p(-short), np.log(up))
    if standby.any():
        odds = redundancy.standby_odds(required[standby], total[standby], down[standby], np.ones(()), np.array(np.inf))
        logarithm[standby] = -np.log1p(1 / odds)
    return np.where(required == total, -total * np.log1p(down), logarithm)


def _exactly(required: Floats, total: Floats, down: Floats) -> Floats:
    """The chance that just `required` active units are up, so that the next failure stops the row."""
    spares = total - required
    log_ways = -np.log(total + 1) - scipy.special.betaln(required + 1, spares + 1)
    return np.asarray(np.exp(log_ways + scipy.special.xlogy(spares, down) - total * np.log1p(down)))
