"""The KSC paper's test of a set of requirements, with the exact ways out where it fails."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from xlavail.analysis.results import Result, any_missed, verdicts
from xlavail.core import requirements as ksc
from xlavail.core.domains import FAILURE_COUNT
from xlavail.model.studies import Scenario


@dataclass(frozen=True, kw_only=True, eq=False)
class Requirements(Result):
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
    return Requirements(
        scenarios=frame.assign(
            fits=verdicts(~too_long & ~too_many, ~np.isnan(mttr) | too_many),
            mtbf=ksc.mtbf_from_r(reliability, hours),
            mttr_max=allowed,
            part_rate=rate,
            success_probability=ksc.poisson_ok(parts, rate, hours, failures),
            parts_max=ksc.parts_max(rate, hours, failures, confidence),
            spares_needed=spares,
            higher_availability=np.where(too_long, ksc.avail_from_r(reliability, mttr, hours), np.nan),
            lower_reliability=np.exp(-parts * lower_rate * hours),
            lower_reliability_parts_max=ksc.parts_max(lower_rate, hours, failures, confidence),
            lower_reliability_spares_needed=np.where(countable, lower_spares, np.nan),
        )
    )
