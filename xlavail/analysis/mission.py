"""A mission's availability by the published and the exact method, phase by phase."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from xlavail.analysis.results import ROUNDING, Result, any_missed, verdicts
from xlavail.core import mission
from xlavail.core.domains import Floats, Mask
from xlavail.model.studies import Phase
from xlavail.notes import caution

# The methods part when they differ by more than this share of the chance of failure (or of success, if smaller).
TOLERANCE = 0.05
# Smaller differences than this are a spreadsheet's rounding.
NOISE = 1e-12
METHODS_PART = caution(
    "methods-part",
    "The two methods part here. The published series takes the sum of several repair times to be exponential, which "
    "it is not. Sign on the exact figure, unless the requirement names the report.",
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Mission(Result):
    """A name that ends in `_exact` is by the exact method; its twin is by the published series."""

    availability: float
    availability_exact: float
    reliability: float
    methods_part: bool
    target: float | None
    meets: bool | None
    meets_exact: bool | None
    phases: pd.DataFrame

    @property
    def is_judged(self) -> bool:
        return self.target is not None or bool(self.phases["target"].notna().any())

    @property
    def missed(self) -> bool:
        return False in (self.meets, self.meets_exact) or any_missed(self.phases["meets"], self.phases["meets_exact"])


@np.errstate(all="ignore")
def assess_mission(phases: Sequence[Phase], target: float | None) -> Mission:
    frame = pd.DataFrame(map(vars, phases)).drop(columns="place").astype({"mttr": float, "target": float})
    rate, hours, mttr, budget, own_target = frame.iloc[:, 1:].to_numpy(float).T
    repair_rate = np.nan_to_num(1 / mttr)
    frame["reliability"] = mission.reliability(rate, hours)
    frame["equipment_availability"] = mission.equipment_avail(rate, hours, repair_rate, budget)
    totals = []
    for suffix, exact in (("", np.zeros(())), ("_exact", np.ones(()))):
        availability = mission.mission_avail(rate, hours, repair_rate, budget, exact)
        totals.append(float(availability.prod()))
        # A phase must meet its own target, and its part of the mission's with the other phases as they are.
        others = np.array([np.delete(availability, position).prod() for position in range(len(phases))])
        needed = np.fmax(own_target, (target or np.nan) / others)
        allowed = mission.rate_max(np.where(needed < 1, needed, 1), hours, repair_rate, budget, exact)
        frame["availability" + suffix] = availability
        frame["meets" + suffix] = verdicts(availability >= own_target - ROUNDING, ~np.isnan(own_target))
        frame["rate_max" + suffix] = np.where(needed < 1, allowed, np.nan)
    frame["methods_part"] = _part(frame["availability"].to_numpy(), frame["availability_exact"].to_numpy())
    meets = [None if target is None else total >= target - ROUNDING for total in totals]
    split = (frame["meets"] != frame["meets_exact"]).any() or meets[0] != meets[1]
    parted = bool(frame["methods_part"].any()) or meets[0] != meets[1]
    return Mission(
        notes=(METHODS_PART,) * bool(parted or split),
        availability=totals[0],
        availability_exact=totals[1],
        reliability=float(frame["reliability"].to_numpy().prod()),
        methods_part=parted,
        target=target,
        meets=meets[0],
        meets_exact=meets[1],
        phases=frame,
    )


def _part(published: Floats, exact: Floats) -> Mask:
    return np.asarray(np.abs(published - exact) > TOLERANCE * np.minimum(exact, 1 - exact) + NOISE)
