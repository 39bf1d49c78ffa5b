"""The columns of the model's tables: what readers look for and what workbooks write."""

from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

from xlavail.core.domains import (
    COUNT,
    GROUP_SIZE,
    NON_NEGATIVE,
    POSITIVE,
    POSITIVE_COUNT,
    POSITIVE_PROBABILITY,
    PROBABILITY,
    Domain,
)
from xlavail.model.system import Distribution, Redundancy

# Written into every workbook as a custom document property. Readers refuse a later version.
FORMAT_PROPERTY = "xlavail format"
FORMAT_VERSION = 1

# "time" is converted to hours and "rate" to per hour; a "fraction" may be a percentage; "clock" is a time of day.
Kind: TypeAlias = Literal["text", "choice", "number", "time", "rate", "fraction", "clock"]


@dataclass(frozen=True)
class Column:
    """`key` is the dataclass field that the column fills."""

    key: str
    header: str
    kind: Kind
    help: str
    domain: Domain = NON_NEGATIVE
    choices: tuple[str, ...] = ()
    needed: bool = False
    synonyms: tuple[str, ...] = ()


_DISTRIBUTIONS = get_args(Distribution)

EQUIPMENT = (
    Column("id", "ID", "text", "A short name, used in logic. Blank: the name."),
    Column("name", "Name", "text", "What the equipment is. Blank: the ID."),
    Column("functions", "Function", "text", "The functions that need this row in series, separated by ;"),
    Column("total", "Total", "number", "Identical units installed. Blank: 1.", GROUP_SIZE),
    Column("required", "Required", "number", "Units that must work. Blank: all of them.", GROUP_SIZE),
    Column(
        "redundancy",
        "Redundancy",
        "choice",
        "active: all units run. standby: spare units wait and do not fail. Blank: active.",
        choices=get_args(Redundancy),
    ),
    Column("mtbf", "MTBF", "time", "Mean time between failures of one unit.", POSITIVE),
    Column("failure_rate", "Failure rate", "rate", "Failures of one unit, in place of its MTBF.", POSITIVE),
    Column("mttr", "MTTR", "time", "Mean hands-on time to repair one unit.", needed=True),
    Column("aldt", "ALDT", "time", "Administrative and logistics delay before work starts. Blank: 0."),
    Column("mtbpm", "MTBPM", "time", "Time between preventive maintenance jobs. Blank: none.", POSITIVE),
    Column("pm_time", "PM time", "time", "Length of a preventive maintenance job. Blank: the MTTR."),
    Column("switchover", "Switchover", "time", "Outage while a spare unit takes over. Blank: 0."),
    Column(
        "duty_cycle", "Duty cycle", "fraction", "Share of the time that a unit works. Blank: 1.", PROBABILITY
    ),
    Column("life", "Life", "choice", "Distribution of the time to failure.", choices=_DISTRIBUTIONS),
    Column("life_shape", "Life shape", "number", "Weibull's β or lognormal's σ.", POSITIVE),
    Column("repair", "Repair", "choice", "Distribution of the repair time.", choices=_DISTRIBUTIONS),
    Column("repair_shape", "Repair shape", "number", "Weibull's β or lognormal's σ.", POSITIVE),
    Column("crew", "Crew", "text", "A row of Crews. Blank: someone is always free."),
    Column("crew_size", "Crew size", "number", "People that a job takes. Blank: 1.", POSITIVE_COUNT),
    Column("spare_pool", "Spare pool", "text", "A row of Spares. Blank: a spare is always there."),
    Column("priority", "Priority", "number", "Higher is repaired first. Blank: 0.", Domain(-1e9, 1e9)),
    Column(
        "induced_rate", "Induced rate", "rate", "Failures from the environment, per calendar hour. Blank: 0."
    ),
    Column(
        "induced_by_maintenance",
        "Induced by maintenance",
        "fraction",
        "Chance that a job fails the unit again. Blank: 0.",
        Domain(0, 1, open_high=True),
    ),
)

FUNCTIONS = (
    Column("name", "Function", "text", "The function's name.", needed=True),
    Column("logic", "Logic", "text", "When it works: SERIES(PWR, PARALLEL(A, B), KOFN(2, C, D, E))"),
    Column("fails_when", "Fails when", "text", "When it fails: OR(PWR, AND(A, B), ATLEAST(2, C, D, E))"),
    Column(
        "required_availability",
        "Required availability",
        "fraction",
        "The least operational availability allowed. Blank: no requirement.",
        POSITIVE_PROBABILITY,
    ),
    Column("max_mdt", "Max MDT", "time", "The longest mean down time allowed. Blank: no requirement."),
)

CREWS = (
    Column("name", "Crew", "text", "The crew's name.", needed=True),
    Column("people", "People", "number", "People on a shift. Blank: 1.", POSITIVE_COUNT),
    Column(
        "shift_start", "Shift start", "clock", "Hour of the day. Blank: 0.", Domain(0, 24, open_high=True)
    ),
    Column(
        "shift_hours", "Shift hours", "time", "Length of a shift. Blank: 24.", Domain(0, 24, open_low=True)
    ),
    Column(
        "days_per_week", "Days per week", "number", "Counted from Monday. Blank: 7.", Domain(1, 7, whole=True)
    ),
    Column("setup_time", "Setup time", "time", "Spent once in each shift of packaged work. Blank: 0."),
    Column("min_backlog", "Min backlog", "time", "Work that must gather before a shift is called. Blank: 0."),
)

SPARES = (
    Column("name", "Pool", "text", "The pool's name.", needed=True),
    Column("stock", "Stock", "number", "Spares on the shelf at the start.", COUNT, needed=True),
    Column("lead_time", "Lead time", "time", "Each demand orders one more at once. Blank: no resupply."),
)
