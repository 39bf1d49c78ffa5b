"""Availability measures, after AT-3 and the KSC paper."""

from xlavail.catalog.arguments import AVAILABILITY, FAILURE_RATE, HOURS, MTBF, MTTR, REPAIR_RATE
from xlavail.catalog.entry import Arg, AtMost, Entry
from xlavail.core import measures
from xlavail.core.domains import HOURS_PER_YEAR

ENTRIES = (
    Entry(
        "INHERENT_AVAIL",
        "Inherent availability Ai: failures and hands-on repair only.",
        (MTBF, MTTR),
        measures.availability,
        example="950, 50",
        expected=0.95,
        native="mtbf/(mtbf+mttr)",
    ),
    Entry(
        "ACHIEVED_AVAIL",
        "Achieved availability Aa, from total times: adds preventive maintenance, leaves out delays.",
        (
            Arg("operating", "operating", "Total operating time, in hours."),
            Arg("corrective", "corrective", "Total corrective maintenance time, in hours."),
            Arg("preventive", "preventive", "Total preventive maintenance time, in hours."),
        ),
        measures.achieved_avail,
        example="960, 15, 25",
        expected=0.96,
        native="operating/(operating+corrective+preventive)",
        no_answer="operating, corrective and preventive are all 0",
    ),
    Entry(
        "OPERATIONAL_AVAIL",
        "Operational availability Ao: from MTBM and MDT, from MTBM and switchover time, or from totals.",
        (
            Arg("up", "up", "Mean time between maintenance, or total uptime, in hours."),
            Arg("down", "down", "Mean down time, switchover time or total downtime, in hours."),
        ),
        measures.availability,
        example="2325, 7.5",
        expected=0.99678457,
        native="up/(up+down)",
        no_answer="up and down are both 0",
    ),
    Entry(
        "POINT_AVAIL",
        "Chance that a unit that starts up is up at time t.",
        (FAILURE_RATE, REPAIR_RATE, HOURS.but(help="Hours since the start.")),
        measures.point_avail,
        example="0.01, 0.1, 10",
        expected=0.93935192,
        native="LET(s, failure_rate+repair_rate, IF(s=0, 1, (repair_rate+failure_rate*EXP(-s*hours))/s))",
    ),
    Entry(
        "INTERVAL_AVAIL",
        "Mean availability from t1 to t2 of a unit that starts up at time 0.",
        (
            FAILURE_RATE,
            REPAIR_RATE,
            Arg("from_hours", "t1", "Start of the interval, in hours."),
            Arg("to_hours", "t2", "End of the interval, in hours."),
        ),
        measures.interval_avail,
        example="0.01, 0.1, 0, 10",
        expected=0.96422553,
        native="""LET(s, failure_rate+repair_rate, w, s*(to_hours-from_hours),
            IF(s=0, 1, (repair_rate+failure_rate*EXP(-s*from_hours)*IF(w=0, 1, MAINTAINABILITY(w,1)/w))/s))""",
        rules=(AtMost(("from_hours",), "to_hours"),),
    ),
    Entry(
        "ANNUAL_DOWNTIME",
        f"Hours down in a year of {HOURS_PER_YEAR:,} hours.",
        (AVAILABILITY,),
        measures.annual_downtime,
        example="0.999",
        expected=8.76,
        native=f"{HOURS_PER_YEAR}*(1-availability)",
    ),
)
