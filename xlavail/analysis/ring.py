"""One ring's availability, outages and modes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from xlavail.analysis.results import Result
from xlavail.core import ring as ssc
from xlavail.core.domains import HOURS_PER_YEAR, Floats
from xlavail.model.studies import Ring


@dataclass(frozen=True, kw_only=True, eq=False)
class RingResult(Result):
    availability: float
    unavailability: float
    hours_down_per_year: float
    mtbf: float
    mrt: float
    modes: pd.DataFrame


@np.errstate(all="ignore")
def assess_ring(ring: Ring) -> RingResult:
    odds = ssc.up_odds(*_arguments(ring))
    mrt = ssc.ring_mrt(np.array(ring.kill), np.array(1 / ring.mttr))
    return RingResult(
        availability=float(1 / (1 + 1 / odds)),
        unavailability=float(1 / (1 + odds)),
        hours_down_per_year=float(HOURS_PER_YEAR / (1 + odds)),
        mtbf=float(odds * mrt),
        mrt=float(mrt),
        modes=pd.DataFrame(ssc.ring_modes(*_arguments(ring)), columns=["rate", "coefficient"]),
    )


def _arguments(ring: Ring) -> list[Floats]:
    return [np.array(float(x)) for x in (ring.units, ring.kill, ring.rate, 1 / ring.mttr, ring.stress * ring.rate)]
