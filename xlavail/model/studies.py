"""The inputs of the three paper studies: a set of requirements, a mission's phases and a ring."""

from dataclasses import dataclass, field, replace

from xlavail.core import ring
from xlavail.core.domains import FAILURE_COUNT, OPEN_PROBABILITY, POSITIVE, POSITIVE_COUNT
from xlavail.errors import Place
from xlavail.model.columns import FAILURE_RATE, MTBF, MTTR, REPAIR_RATE, Column


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """The defaults are those of the KSC paper's launch example."""

    name: str = "Scenario"
    hours: float
    reliability: float
    availability: float
    mttr: float | None = None
    parts: int = 2000
    max_failures: int = 2
    confidence: float = 0.98
    defaulted: tuple[str, ...] = field(default=(), compare=False)  # the fields that were not given


@dataclass(frozen=True, kw_only=True)
class Phase:
    name: str = "Mission"
    rate: float
    hours: float
    mttr: float | None = None
    budget: float = 0.0
    target: float | None = None
    place: Place = field(default=Place(), compare=False)


@dataclass(frozen=True, kw_only=True)
class Ring:
    units: int
    kill: int
    rate: float
    mttr: float
    stress: float = 1.0


# What the workbooks call their inputs, by which they are also read back.
SCENARIO_LABELS = {
    "hours": "Period t (h)",
    "reliability": "Reliability R",
    "availability": "Availability A",
    "mttr": "Affordable MTTR (h)",
    "parts": "Parts count N",
    "max_failures": "Failures allowed r",
    "confidence": "Probability of success P",
}
PHASE_LABELS = {
    "name": "Phase",
    "rate": "Failure rate (per hour)",
    "hours": "Operating time (h)",
    "mttr": "MTTR (h)",
    "budget": "Allowed downtime (h)",
    "target": "Target",
}

# fmt: off
HOURS = Column("hours", "Hours", "time", "Length of the period.", POSITIVE, needed=True,
               also="t, Time, Period, Duration, Mission time, Mission duration, Operating time, Operating hours",
               words="duration | interval | time")

SCENARIOS = (
    Column("name", "Scenario", "text", "What the requirements are for.", also="Name, Case"),
    HOURS,
    Column("reliability", "Reliability", "fraction", "Chance of no failure in the period.", OPEN_PROBABILITY,
           needed=True, also="R, System reliability, Required reliability", words="reliability + required"),
    Column("availability", "Availability", "fraction", "Inherent availability required.", OPEN_PROBABILITY,
           needed=True, also="A, Ai, Ao, System availability, Required availability",
           words="availability + required"),
    Column("mttr", "MTTR", "time", "The longest mean repair time that the schedule can afford. Blank: no limit.",
           POSITIVE, can_be_none=True, endless=True, also="Affordable MTTR, Max MTTR, MTTR limit, Mean time to repair",
           words="mttr | repair time | repair duration + most"),
    Column("parts", "Parts", "number", "Critical parts in series.", POSITIVE_COUNT,
           also="N, Parts count, Part count, Elements"),
    Column("max_failures", "Max failures", "number", "Most failures that the period can absorb.", FAILURE_COUNT,
           also="Failures, Maximum failures, Failures allowed, Allowed failures"),
    Column("confidence", "Confidence", "fraction", "Probability wanted of no more failures than that.",
           OPEN_PROBABILITY, also="P, Probability, Probability of success"),
)

TARGET = Column("target", "Target", "fraction", "Mission availability required. Blank: none.", OPEN_PROBABILITY,
                can_be_none=True, also="Required availability, Target availability, Availability, Requirement")

PHASES = (
    Column("name", "Phase", "text", "The phase, or the equipment in it.", also="Name, Equipment"),
    replace(FAILURE_RATE, key="rate", help="Failures per hour.", instead=("mtbf",)),
    replace(MTBF, instead=("rate",)),
    replace(HOURS, help="Operating time. The clock stops during repair."),
    replace(MTTR, help="Mean time to repair.", domain=POSITIVE, can_be_none=True, endless=True),
    REPAIR_RATE,
    Column("budget", "Allowed downtime", "time", "For all repairs together. 0 or blank: no maintenance.",
           can_be_none=True, also="Budget, tc, Repair budget, Downtime budget, Time constraint, Total repair time"),
    Column("maintainable", "Maintainable", "choice", "No: it is allowed no downtime.", choices=("yes", "no"),
           also="Repairable"),
    TARGET,
)

RING = (
    Column("units", "Units", "number", "Identical units around the ring.", POSITIVE_COUNT, needed=True),
    Column("kill", "Kill", "number", "Units down that stop the ring.", ring.KILL, needed=True),
    Column("rate", "Failure rate", "rate", "Failures of one unit per hour.", POSITIVE, needed=True),
    replace(MTTR, help="Mean time to repair one unit. Each failed unit has its own crew.", domain=POSITIVE,
            needed=True),
    Column("stress", "Stress", "number", "How many times as often a failed unit's two neighbours fail.", POSITIVE),
)
# fmt: on
