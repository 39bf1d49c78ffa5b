"""Confidence bounds from field data."""

from xlavail.catalog.arguments import HOURS
from xlavail.catalog.entry import Arg, Entry
from xlavail.core import bounds
from xlavail.core.domains import FAILURE_COUNT, OPEN_PROBABILITY, POSITIVE

FAILURES = Arg("failures", "failures", "Failures seen.", FAILURE_COUNT)
CONFIDENCE = Arg(
    "confidence",
    "confidence",
    f"Two-sided confidence. Blank: {bounds.CONFIDENCE}.",
    OPEN_PROBABILITY,
    blank=bounds.CONFIDENCE,
    optional=True,
)

ENTRIES = (
    Entry(
        "MTBF_BOUNDS",
        'Spills the lower and upper chi-square bound on an MTBF. With no failure, the upper is "infinite".',
        (
            HOURS.but(symbol="hours", help="Operating hours of all units together.", domain=POSITIVE),
            FAILURES,
            CONFIDENCE,
            Arg(
                "ended_by",
                "ended_by",
                "What ended the observation. Blank: time.",
                kind="choice",
                choices=("time", "failure"),
                blank=0,
                optional=True,
            ),
        ),
        bounds.mtbf_bounds,
        example="19520, 7, 0.8",
        expected=[[1658.3248535, 5011.8534]],
        native="""LET(tail, (1-confidence)/2, HSTACK(2*hours/CHISQ.INV(1-tail, 2*failures+IF(ended_by="time", 2, 0)),
            IF(failures=0, "infinite", 2*hours/CHISQ.INV(tail, 2*failures))))""",
        no_answer="an observation that ended_by a failure has at least one",
        spills=True,
        may_be_infinite=True,
    ),
    Entry(
        "AVAIL_BOUNDS",
        "Spills the lower and upper F bound on an availability. The lower is 0 if no repair was seen.",
        (
            Arg("uptime", "uptime", "Total hours up.", POSITIVE),
            Arg("downtime", "downtime", "Total hours down."),
            FAILURES,
            CONFIDENCE,
        ),
        bounds.avail_bounds,
        example="999, 1, 1, 0.95",
        expected=[[0.96242774566, 0.99997433397]],
        native="""LET(factor, IF(failures=0, 1, F.INV((1+confidence)/2, 2*failures, 2*failures)),
            HSTACK(IF(failures*downtime=0, 0, uptime/(uptime+downtime*factor)), uptime/(uptime+downtime/factor)))""",
        spills=True,
    ),
)
