"""Arguments that functions of several categories share."""

import math

from xlavail.catalog.entry import Arg
from xlavail.core.domains import POSITIVE, PROBABILITY

FAILURE_RATE = Arg("failure_rate", "λ", "Failure rate of one unit, per hour.")
REPAIR_RATE = Arg("repair_rate", "μ", "Repair rate, per hour: 1 / MTTR.")
HOURS = Arg("hours", "t", "Length of the period, in hours.")
HOURS_OR_LONG_RUN = Arg("hours", "t", "Hours since the start. Blank: the long run.", blank=math.inf, optional=True)
AVAILABILITY = Arg("availability", "A", "Availability, such as 0.99 or 99%.", PROBABILITY)
MTBF = Arg("mtbf", "mtbf", "Mean time between failures, in hours.", POSITIVE)
MTTR = Arg("mttr", "mttr", "Mean time to repair, in hours.")
AVAILS = Arg("avails", "avails", "A range of availabilities.", PROBABILITY, "numbers")
