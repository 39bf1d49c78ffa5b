"""The KSC paper's test of a set of requirements, with the exact ways out where it fails."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from xlavail.analysis.results import Result, any_missed, verdicts
from xlavail.core import requirements as ksc
from xlavail.core.domains import FAILURE_COUNT, Floats
from xlavail.model.studies import Scenario
from xlavail.wording import say_chance


@dataclass(frozen=True, kw_only=True, eq=False)
class Requirements(Result):
    """Each of a scenario's `ways_out` has the changes that end its conflict together, rounded to the safe side.

    `higher_availability` and `lower_reliability` are the exact limits, given only where that one change is enough.
    """

    scenarios: pd.DataFrame

    @property
    def is_judged(self) -> bool:
        return bool(self.scenarios["fits"].notna().any())

    @property
    def missed(self) -> bool:
        return any_missed(self.scenarios["fits"])


@np.errstate(all="ignore")
def assess_requirements(scenarios: Sequence[Scenario]) -> Requirements:
    frame = pd.DataFrame(scenarios).drop(columns="defaulted").astype({"mttr": float})
    hours, reliability, availability, mttr, parts, failures, confidence = frame.iloc[:, 1:].to_numpy(float).T
    allowed = ksc.mttr_max(reliability, availability, hours)
    rate = ksc.part_rate(reliability, hours, parts)
    spares = ksc.spares_needed(parts, rate, hours, confidence)
    too_long = allowed > mttr * (1 + ksc.TIE)
    too_many = spares > failures
    # The second way out: parts just so much worse that the availability holds at the affordable MTTR.
    lower_rate = np.where(too_long, (1 - availability) / (availability * mttr * parts), np.nan)
    countable = parts * lower_rate * hours <= FAILURE_COUNT.high
    lower_spares = ksc.spares_needed(parts, np.where(countable, lower_rate, 0), hours, confidence)
    higher = np.where(too_long, ksc.avail_from_r(reliability, mttr, hours), np.nan)
    lower = np.exp(-parts * lower_rate * hours)
    safe_higher, safe_lower = _as_typed(higher, 1), _as_typed(lower, -1)
    typed_rate = ksc.part_rate(np.nan_to_num(safe_lower, nan=1), hours, parts)
    typed_spares = ksc.spares_needed(parts, typed_rate, hours, confidence)
    ways_out = map(_ways_out, too_long, safe_higher, spares, safe_lower, typed_spares, failures)
    return Requirements(
        scenarios=frame.assign(
            fits=verdicts(~too_long & ~too_many, ~np.isnan(mttr) | too_many),
            mtbf=ksc.mtbf_from_r(reliability, hours),
            mttr_max=allowed,
            part_rate=rate,
            success_probability=ksc.poisson_ok(parts, rate, hours, failures),
            parts_max=ksc.parts_max(rate, hours, failures, confidence),
            spares_needed=spares,
            higher_availability=np.where(too_many, np.nan, higher),
            lower_reliability=np.where(countable & (lower_spares <= failures) & (lower > 0), lower, np.nan),
            lower_reliability_parts_max=ksc.parts_max(lower_rate, hours, failures, confidence),
            lower_reliability_spares_needed=np.where(countable, lower_spares, np.nan),
            ways_out=pd.Series([*ways_out]),
        )
    )


def _as_typed(chances: Floats, side: int) -> Floats:
    """NaN where the safe side is 0 or 1, which cannot be typed."""
    rounded = np.array([chance if np.isnan(chance) else float(say_chance(chance, side)) for chance in chances])
    return np.where((rounded > 0) & (rounded < 1), rounded, np.nan)


def _ways_out(
    too_long: bool, higher: float, spares: float, lower: float, lower_spares: float, failures: float
) -> list[dict[str, float]]:
    ways = [({"availability": higher}, spares), ({"reliability": lower}, lower_spares)] if too_long else [({}, spares)]
    usable = [(way, needed) for way, needed in ways if np.isfinite([*way.values(), needed]).all()]
    return [whole for way, n in usable if (whole := way | ({"max_failures": int(n)} if n > failures else {}))]
