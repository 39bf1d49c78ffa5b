"""The SSC ring."""

import math

from xlavail.catalog.arguments import FAILURE_RATE, HOURS, HOURS_OR_LONG_RUN, REPAIR_RATE
from xlavail.catalog.entry import Arg, AtMost, Entry
from xlavail.core import ring
from xlavail.core.domains import POSITIVE, POSITIVE_COUNT

UNITS = Arg("units", "n", "Units in the ring.", POSITIVE_COUNT)
KILL = Arg("kill_units", "kill", "Units down that stop the ring.", ring.KILL)
REPAIR = REPAIR_RATE.but(domain=POSITIVE)
STRESSED_RATE = Arg(
    "stressed_rate", "λs", "Failure rate of a failed unit's neighbours. Blank: λ.", blank=math.nan, optional=True
)
RING = (UNITS, KILL, FAILURE_RATE, REPAIR, STRESSED_RATE)
ENOUGH_UNITS = (AtMost(("kill_units",), "units"),)
_ODDS_DOWN = """REDUCE(0, SEQUENCE(kill_units), LAMBDA(odds_down, j, LET(stressed, MIN(2*(j-1), units-j+1),
    IF(j=1, 1, odds_down/(1+odds_down)) / (j*repair_rate)
    * (stressed*IF(stressed_rate="", failure_rate, stressed_rate) + (units-j+1-stressed)*failure_rate))))"""

ENTRIES = (
    Entry(
        "RING_AVAIL",
        "Availability of a ring that stops when kill units are down: stationary, or at time t from all up.",
        (*RING, HOURS_OR_LONG_RUN),
        ring.ring_avail,
        example="12, 3, 1, 10, 2",
        expected=0.891148325359,
        native=f'IF(hours="", 1/(1+{_ODDS_DOWN}), NA())',
        rules=ENOUGH_UNITS,
    ),
    Entry(
        "RING_MTBF",
        "Mean up time between the ring's outages.",
        RING,
        ring.ring_mtbf,
        example="12, 3, 1, 10, 2",
        expected=0.2728937729,
        native=f"1/(kill_units*repair_rate*{_ODDS_DOWN})",
        rules=ENOUGH_UNITS,
        no_answer="failure_rate (λ) or stressed_rate (λs) is 0, or the MTBF is too large to be a number",
    ),
    Entry(
        "RING_MRT",
        "Mean time until a stopped ring runs again.",
        (KILL, REPAIR),
        ring.ring_mrt,
        example="3, 10",
        expected=0.033333333,
        native="1/(kill_units*repair_rate)",
    ),
    Entry(
        "RING_MAINTAIN",
        "Chance that a stopped ring runs again within time t.",
        (KILL, REPAIR_RATE, HOURS.but(help="Hours since the ring stopped.")),
        ring.ring_maintain,
        example="3, 10, 0.1",
        expected=0.95021293,
        native="MAINTAINABILITY(kill_units*repair_rate,hours)",
    ),
    Entry(
        "RING_MODES",
        "Spills one row of decay rate r and coefficient c for each mode, slowest first: A(t) = A∞ + Σ c·exp(−r·t).",
        RING,
        ring.ring_modes,
        example="12, 2, 1, 10, 2",
        expected=[[14.841011, 0.41517586], [40.158989, -0.15343089]],
        rules=ENOUGH_UNITS,
        no_answer="repair_rate (μ) is so small that two modes cannot be told apart, or a rate is too large",
        spills=True,
    ),
)
