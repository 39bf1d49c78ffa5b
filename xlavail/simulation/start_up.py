"""Whether a run, which starts with new units and full shelves, is long enough to stand for the long run."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlavail.core import distributions
from xlavail.core.domains import Floats
from xlavail.simulation import layout
from xlavail.simulation.estimate.equipment import WEEK, Equipment, Moments
from xlavail.simulation.estimate.functions import Estimate
from xlavail.simulation.intervals import Evidence

# The start matters if it is worth this share of the downtime. A run that will do keeps it to half of that.
_MATTERS = 0.1
# Below this share the estimate cannot tell it from nothing.
_NOTHING = 0.002
# A verdict must hold even if the start is worth so many times what was estimated.
_SAFETY = 1.5
# A cause is named if the model without it loses this share of the effect.
_A_CAUSE = 0.3
_STEPS_IN_A_DOUBLING, _DOUBLINGS_BEFORE = 3, 10

_WITHOUT: dict[str, Callable[[Equipment], Equipment]] = {
    "life": lambda equipment: equipment.changed(life=layout.EXPONENTIAL),
    "shelf": lambda equipment: equipment.changed(pool=-1),
    "preventive": lambda equipment: equipment.changed(mtbpm=math.inf),
    "crew": lambda equipment: equipment.changed(crew=-1),
}


@dataclass(frozen=True)
class TooShort:
    """`causes` are among life, shelf, preventive, crew and repair; runs of `hours` would do."""

    flatters: bool
    causes: tuple[str, ...]
    hours: float


class StartUp:
    """A pool with no resupply has no long run. Its stock is meant for the run's hours, so it is left out here."""

    def __init__(self, estimate: Estimate, hours: float) -> None:
        equipment = estimate.equipment
        resupplied = np.isfinite(equipment.lead_time[:, 0])
        equipment = equipment.changed(pool=np.where(resupplied, equipment.rows["pool"], -1))
        self.estimate, self.hours, self.runs_down = replace(estimate, equipment=equipment), hours, not resupplied.all()
        doublings = math.ceil(math.log2(3000 * np.clip(_slowest(equipment) / hours, 1, 1e12)))
        steps = np.arange(-_DOUBLINGS_BEFORE * _STEPS_IN_A_DOUBLING, doublings * _STEPS_IN_A_DOUBLING + 1)
        self.lengths = hours * 2 ** (steps / _STEPS_IN_A_DOUBLING)
        self.own_length = _DOUBLINGS_BEFORE * _STEPS_IN_A_DOUBLING
        self.long_run, self.shortfalls = self._shortfalls(self.estimate)

    def too_short(
        self, function: int, evidence: Evidence, required: float, exact: float, late: float
    ) -> TooShort | None:
        """`exact` is the long-run availability, and `late` the unavailability in the runs' second half."""
        shortfalls = self.shortfalls[function, self.own_length :]
        long_run = self.long_run[function]
        if self.runs_down:
            long_run = max(long_run, evidence.expected.unavailability + shortfalls[0])
        shares = shortfalls / np.maximum(1e-300, np.maximum(long_run, long_run - shortfalls))
        # A crew with hardly time for its work settles more slowly than the estimate has it, but that shows in the runs.
        rising = len(self.estimate.equipment.crews) and not self.runs_down and evidence.runs >= 10
        if queueing := bool(rising and late - evidence.mean > max(4 * evidence.error, shares[0] * late, 0)):
            shares = np.fmax(shares, 2 * (1 - evidence.mean / late) * self.hours / self.lengths[self.own_length :])
            shares[0] = 1 - evidence.mean / late
        share = float(shares[0])
        if abs(share) < _MATTERS and not (abs(share) > _NOTHING and _turns(evidence, required, exact, share)):
            return None

        settled = 1 - exact if exact == exact else evidence.likeliest * _growth(share)
        margin = abs(1 - required - settled) / settled if settled else math.nan
        allowed = np.fmin(_MATTERS / 2, np.maximum(margin / 4, _NOTHING))
        too_much = np.flatnonzero(np.abs(shares) > allowed).max(initial=0)
        hours = self.lengths[min(self.own_length + too_much + 1, len(self.lengths) - 1)]
        sign, shortfall = np.sign(shortfalls[0]), abs(shortfalls[0])
        causes = [cause for cause, rest in self._without.items() if sign * rest[function] < (1 - _A_CAUSE) * shortfall]
        return TooShort(share > 0, tuple(causes or ["crew" if queueing else "repair"]), _round_hours(hours))

    def _shortfalls(self, estimate: Estimate) -> tuple[Floats, Floats]:
        """Each function's long-run unavailability, and by how much the mean of a run of each length is less."""
        edges = np.append(0, self.lengths)
        hours_down = estimate.chances_down(Moments(edges[:-1], edges[1:], np.zeros(len(self.lengths)))) * np.diff(edges)
        last = _STEPS_IN_A_DOUBLING
        long_run = hours_down[:, -last:].sum(axis=1) / (edges[-1] - edges[-1 - last])
        return long_run, long_run[:, None] - np.cumsum(hours_down, axis=1) / self.lengths

    @cached_property
    def _without(self) -> dict[str, Floats]:
        """The run's shortfall with each cause taken out of the model."""
        equipment, found = self.estimate.equipment, {}
        for cause, take_out in _WITHOUT.items():
            if not np.array_equal((without := take_out(equipment)).rows, equipment.rows):
                found[cause] = self._shortfalls(replace(self.estimate, equipment=without))[1][:, self.own_length]
        return found


@np.errstate(all="ignore")
def _slowest(equipment: Equipment) -> float:
    """The longest time over which anything in the model remembers the start."""
    column = equipment.column
    ages = equipment.life[:, None] * (1 + distributions.variance(column("life"), column("life_shape")))
    jobs = equipment.repair_time * (1 + distributions.variance(column("repair"), column("repair_shape")))
    times = np.hstack(
        [
            np.where((column("life") != layout.EXPONENTIAL) | (column("crew") >= 0), ages + WEEK, 0),
            np.where(np.isfinite(column("mtbpm")), column("mtbpm"), 0),
            jobs + equipment.delay + equipment.lead_time + column("switchover"),
        ]
    )
    return float(np.nanmax(times))


def _growth(share: float) -> float:
    """The long run's downtime over the run's, if their difference is this share of the larger."""
    return 1 / max(1 - share, 1e-12) if share > 0 else 1 + share


def _turns(evidence: Evidence, required: float, exact: float, share: float) -> bool:
    """Whether there is a verdict, and the long run might not bear it out."""
    meets, (low, high) = evidence.meets(required), evidence.interval
    if meets is None or meets != (share > 0):
        return False
    if exact == exact:
        return meets != (exact >= required)
    return meets != ((high if meets else low) * _growth(_SAFETY * share) <= 1 - required)


def _round_hours(hours: float) -> float:
    """Up to 1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(hours))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= hours * (1 - 1e-9))
