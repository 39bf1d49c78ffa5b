"""The columns of the model's tables: what readers look for and what workbooks write."""

from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias, get_args

from xlavail.core.domains import (
    GROUP_SIZE,
    NON_NEGATIVE,
    OPEN_PROBABILITY,
    POSITIVE,
    POSITIVE_PROBABILITY,
    PROBABILITY,
    Domain,
)
from xlavail.model.system import Distribution, Redundancy

# Written into every workbook as a custom document property: the earliest format that has all the workbook's columns.
# Readers refuse one later than FORMAT_VERSION.
FORMAT_PROPERTY = "xlavail format"
FORMAT_VERSION = 2
# Ends the header of a user's own column that might be taken for one of ours. It came with format 2.
NOT_USED = " (not used)"

UNIT_LABELS = {"time": " (h)", "rate": " (per hour)"}

# "workbook" is the live formulas of a rollup workbook or template.
Engine: TypeAlias = Literal["rollup", "workbook", "analyze", "simulate"]
EVERY_ENGINE: tuple[Engine, ...] = get_args(Engine)

# "time" is converted to hours and "rate" to per hour; a "fraction" may be a percentage; "clock" is a time of day.
Kind: TypeAlias = Literal["text", "choice", "number", "time", "rate", "fraction", "clock", "date", "money"]


@dataclass(frozen=True)
class Column:
    """`key` is the dataclass field that the column fills. `also` has other headers for it, best first."""

    key: str
    header: str
    kind: Kind
    help: str
    domain: Domain = NON_NEGATIVE
    choices: tuple[str, ...] = ()
    needed: bool = False
    can_be_none: bool = False  # a blank assumes nothing, so a word such as "never" is as good as one
    endless: bool = False  # and so is an infinite figure
    also: str = ""
    # The ideas of readers/vocabulary.py that any other header must have: alternatives between bars, and after a "+"
    # those that it may have besides. An alternative that ends in "?" is only a likely meaning.
    words: str = ""
    instead: tuple[str, ...] = ()  # the keys of columns that can stand in for this one
    minutes: bool = False  # "m" can only be minutes here
    engines: tuple[Engine, ...] = ()  # of a model's column: those whose results follow it
    since: int = 1  # the format that it came with

    def named(self, key: str) -> "Column":
        """The same kind of figure, for a flag of another name."""
        return replace(self, key=key)

    @property
    def synonyms(self) -> list[str]:
        return self.also.split(", ") if self.also else []


def cell_of(row: object, key: str) -> Any:
    """What a row of the model has in that column, as its sheet would show it."""
    derived = key == "mtbf" and getattr(row, "availability", None)
    if derived or (key in ("mttr", "aldt") and not getattr(row, "timed", True)):
        return None
    value = getattr(row, key, None)
    return "; ".join(value) if isinstance(value, tuple) else value


def _for(engines: tuple[Engine, ...], *columns: Column) -> tuple[Column, ...]:
    return tuple(replace(column, engines=engines) for column in columns)


def _choice(key: str, header: str, help: str, choices: Any, also: str, words: str = "") -> Column:
    return Column(key, header, "choice", help, choices=get_args(choices), can_be_none=True, also=also, words=words)


# fmt: off
FAILURE_RATE = Column(
    "failure_rate", "Failure rate", "rate", "Failures of one unit per hour, in place of its MTBF.", POSITIVE,
    can_be_none=True, also="λ, Lambda, Rate, Failure rate λ, FR, Fail rate, FPMH, FIT, FITs",
    words="lambda | failure rate | outage rate? + count", instead=("mtbf", "availability"))
MTBF = Column(
    "mtbf", "MTBF", "time", "Mean time between failures of one unit.", POSITIVE, can_be_none=True, endless=True,
    also="MTTF, MTBCM, Mean time between failures, Mean time between failure, Mean time to failure, Unit MTBF",
    words="mtbf | between failure | time link failure | failure interval", instead=("failure_rate", "availability"))
MTTR = Column(
    "mttr", "MTTR", "time", "Mean hands-on time to repair one unit.",
    also="Mean time to repair, Mean time to restore, Repair time, Mean repair time, Mct",
    words="mttr | repair time | repair duration | outage duration | failure duration | mean outage time | mdt? | "
    "outage time? + maintenance", instead=("repair_rate",))
REPAIR_RATE = Column(
    "repair_rate", "Repair rate", "rate", "Repairs of one unit per hour, in place of its MTTR.", POSITIVE,
    can_be_none=True, also="μ, Mu", words="mu | repair rate", instead=("mttr",))
HEADCOUNT = Domain(1, 1e6, whole=True)
_SHAPE = "Weibull's β or lognormal's σ."

EQUIPMENT = (
    *_for(
        EVERY_ENGINE,
        Column("id", "ID", "text", "A short name, used in logic. Blank: the name.",
               also="Tag, Tag no, Tag number, Equipment ID, Item ID, Asset ID, Identifier, Code, Ref"),
        Column("name", "Name", "text", "What the equipment is. Blank: the ID.",
               also="Equipment name, Item name, Equipment, Component, Item, Asset, Nomenclature, Part, Description"),
        Column("parent", "Parent", "text", "The ID of the assembly that this row belongs to.", can_be_none=True,
               also="Parent ID, Parent item, Parent assembly, Next higher assembly, NHA, Part of, Belongs to, "
               "Übergeordnet, Übergeordnete Baugruppe, Père, Padre", since=2),
        Column("functions", "Function", "text", "The functions that need this row in series, separated by ;",
               also="Functions, Function name"),
        Column("total", "Total", "number", "Identical units installed. Blank: 1.", GROUP_SIZE,
               also="Qty, Quantity, Count, Installed, n, Total qty, Total quantity, Total units, Qty total, "
               "Qty installed, Quantity installed, Units installed, Installed units, Number installed, "
               "Number of units, No of units, Of units, Units, Unit count, No off, Qty per system",
               words="count | total"),
        Column("required", "Required", "number", "Units that must work. Blank: all of them.", GROUP_SIZE,
               also="Needed, k, Req, Reqd, Qty required, Qty reqd, Quantity required, Required qty, "
               "Required quantity, Units required, Units needed, Required units, Number required, No required, "
               "Min required, Qty needed, Qty req, Number needed, Min qty", words="required + count least id"),
        _choice("redundancy", "Redundancy", "active (or blank): all units run. standby: spares wait and do not fail.",
                Redundancy, also="Redundancy type, Redundancy mode", words="redundancy + type"),
        MTBF,
        FAILURE_RATE,
        Column("availability", "Availability", "fraction", "Of one unit, in place of its MTBF. The MTTR is then "
               "optional.", OPEN_PROBABILITY, can_be_none=True, words="availability",
               instead=("mtbf", "failure_rate"), since=2),
        MTTR,
        Column("aldt", "ALDT", "time", "Administrative and logistics delay before work starts. Blank: 0.",
               also="MLDT, Delay, Delay time, Logistics delay, Logistic delay, Logistics delay time, "
               "Administrative and logistics delay, Administrative logistics delay time", words="aldt | delay"),
        Column("mtbpm", "MTBPM", "time", "Time between preventive maintenance jobs. Blank: none.", POSITIVE,
               can_be_none=True, endless=True,
               also="PM interval, Maintenance interval, Preventive maintenance interval",
               words="mtbpm | preventive interval | maintenance interval | between preventive"),
        Column("pm_time", "PM time", "time", "Length of a preventive maintenance job. Blank: the MTTR.",
               can_be_none=True, also="PM duration, Preventive maintenance time, Mpt",
               words="preventive time | preventive duration + maintenance"),
        Column("switchover", "Switchover", "time", "Outage while a spare unit takes over. Blank: 0.",
               can_be_none=True, also="Switchover time, Switch time, Failover, Failover time, ST", words="switch"),
        Column("duty_cycle", "Duty cycle", "fraction", "Share of the time that a unit works. Blank: 1.", PROBABILITY,
               also="Duty, Utilisation, Utilization", words="duty + cycle"),
    ),
    *_for(
        ("simulate",),
        _choice("life", "Life", "Distribution of the time to failure.", Distribution,
                also="Life distribution, Failure distribution"),
        Column("life_shape", "Life shape", "number", _SHAPE, POSITIVE, can_be_none=True),
        _choice("repair", "Repair", "Distribution of the repair time.", Distribution, also="Repair distribution"),
        Column("repair_shape", "Repair shape", "number", _SHAPE, POSITIVE, can_be_none=True),
        Column("crew", "Crew", "text", "A row of Crews. Blank: someone is always free.", can_be_none=True),
        Column("crew_size", "Crew size", "number", "People that a job takes. Blank: 1.", HEADCOUNT),
        Column("spare_pool", "Spare pool", "text", "A row of Spares. Blank: a spare is always there.",
               can_be_none=True, also="Spares pool, Pool"),
        Column("priority", "Priority", "number", "Higher is repaired first. Blank: 0.", Domain(-1e9, 1e9)),
    ),
    Column("induced_rate", "Induced rate", "rate", "Failures from the environment, per calendar hour. Blank: 0.",
           can_be_none=True, also="Induced failure rate", engines=EVERY_ENGINE),
    Column("induced_by_maintenance", "Induced by maintenance", "fraction",
           "Chance that a job fails the unit again. Blank: 0.", Domain(0, 1, open_high=True), can_be_none=True,
           engines=("simulate",)),
    *_for(
        EVERY_ENGINE,
        Column("common_cause", "Common cause", "text", "A name for rows that can all fail from one cause. Blank, with "
               "a share: the row's own units.", can_be_none=True, since=2,
               also="Common cause group, Common-cause failure group, CCF group, CCCG"),
        Column("common_share", "Common cause share", "fraction", "The β factor: the share of a unit's failures that "
               "take its whole group down. Blank: none.", Domain(0, 1, open_high=True), can_be_none=True, since=2,
               also="Beta factor, β factor, CCF beta, CCF β, CCF share, CCF fraction, Common cause beta, "
               "Common cause factor, Common cause fraction"),
        Column("start_failure", "Start failure", "fraction", "Chance that a unit fails to take over when called. "
               "Blank: 0.", Domain(0, 1, open_high=True), can_be_none=True, since=2,
               also="Failure to start, Fail to start, Fails to start, Start failure probability, "
               "Probability of failure to start"),
    ),
    replace(REPAIR_RATE, engines=("rollup", "analyze", "simulate")),  # a workbook gets it as the MTTR
)

FUNCTIONS = (
    *_for(
        EVERY_ENGINE,
        Column("name", "Function", "text", "The function's name.", needed=True, also="Function name, Functions, Name",
               words="function | name"),
        Column("logic", "Logic", "text", "When it works: SERIES(PWR, PARALLEL(A, B), KOFN(2, C, D, E))",
               also="Works when"),
        Column("fails_when", "Fails when", "text", "When it fails: OR(PWR, AND(A, B), ATLEAST(2, C, D, E))",
               also="Fault tree"),
    ),
    Column("required_availability", "Required availability", "fraction",
           "The least operational availability allowed. Blank: no requirement.", POSITIVE_PROBABILITY, can_be_none=True,
           also="Availability, Ao, Required Ao, Ao required, Min availability, Target availability, Target, "
           "Availability requirement, Requirement, Ao requirement, SLA, Ao target, Availability target, "
           "Allocated availability, Soll-Verfügbarkeit, Geforderte Verfügbarkeit, Disponibilité requise, "
           "Disponibilidad requerida", words="availability + required least most",
           engines=("rollup", "workbook", "simulate")),
    Column("max_mdt", "Max MDT", "time", "The longest mean down time allowed. Blank: no requirement.",
           can_be_none=True, endless=True, also="MDT, Maximum MDT, Required MDT, MDT max, MDT requirement",
           words="mdt | mean outage time + required most", engines=("rollup", "workbook")),
    Column("mission_time", "Mission time", "time", "Hours of operation to get through. Blank: no mission.", POSITIVE,
           can_be_none=True, also="Mission duration, Mission length, Countdown time", engines=EVERY_ENGINE, since=2),
    Column("allowed_downtime", "Allowed downtime", "time", "For all outages of the mission together. Blank: 0.",
           also="Allowed down time, Downtime allowed, Allowable downtime, Allowed hold, Hold time",
           engines=EVERY_ENGINE, since=2),
    Column("mission_target", "Required mission availability", "fraction", "The least chance allowed that the outages "
           "fit. Blank: no requirement.", POSITIVE_PROBABILITY, can_be_none=True,
           also="Mission availability, Mission availability required, Mission target, Mission availability target, "
           "Mission availability requirement, Target mission availability, Min mission availability",
           engines=EVERY_ENGINE, since=2),
)
REQUIREMENTS = FUNCTIONS[3:]

# Each of these is read only by the command that asks for it. To all others it is one of the user's own columns.
UNIT_COST = Column("unit_cost", "Unit cost", "money", "For optimize: what one more unit costs.", can_be_none=True,
                   also="Unit price, Cost, Price, Cost each, Price each, Cost per unit, Price per unit", since=2)
ON_REQUEST = (
    Column("error_factor", "Error factor", "number", "For uncertainty: the failure rate's 95th percentile over its "
           "median. Blank: no doubt.", Domain(1, 100), can_be_none=True, also="EF", since=2),
    Column("part_type", "Part type", "text", "For uncertainty: rows of one type are wrong together.", can_be_none=True,
           since=2),
    Column("fixed", "Fixed", "choice", "For allocate: yes leaves the row as it is.", choices=("yes", "no"),
           can_be_none=True, since=2),
    UNIT_COST,
    Column("max_total", "Max total", "number", "For optimize: the most units that fit. Blank: no more.", GROUP_SIZE,
           can_be_none=True, also="Maximum total, Max units, Maximum units, Max quantity, Max qty", since=2),
)
SPARE_COST = replace(UNIT_COST, help="For optimize: what a spare costs. Blank: as the dearest unit that uses it.")

# The columns of Equipment that only an assembly's row fills.
ASSEMBLY = (
    Column("children_needed", "Children needed", "number", "Of an assembly: how many of its children must work. "
           "Blank: all.", Domain(1, 1e6, whole=True), can_be_none=True, engines=EVERY_ENGINE, since=2,
           also="Children required, Needed children, Required children, Min children, Benötigte Kinder, Enfants "
           "requis, Enfants nécessaires, Hijos necesarios"),
    *(replace(column, help=f"Of an assembly. {column.help}", words="", since=2, also=", ".join(
        word for word in column.synonyms if word not in ("Availability", "Ao", "SLA", "MDT", "Target", "Requirement")))
      for column in REQUIREMENTS),
)

CREWS = _for(
    ("simulate",),
    Column("name", "Crew", "text", "The crew's name.", needed=True, also="Crew name, Name, Team"),
    Column("people", "People", "number", "People on a shift. Blank: 1.", HEADCOUNT, also="Size, Headcount, Staff"),
    Column("shift_start", "Shift start", "clock", "Hour of the day. Blank: 0.", Domain(0, 24, open_high=True)),
    Column("shift_hours", "Shift hours", "time", "Length of a shift. Blank: 24.", Domain(0, 24, open_low=True),
           also="Shift length"),
    Column("days_per_week", "Days per week", "number", "Counted from Monday. Blank: 7.", Domain(1, 7, whole=True)),
    Column("setup_time", "Setup time", "time", "Spent once in each shift of packaged work. Blank: 0.",
           can_be_none=True, also="Setup"),
    Column("min_backlog", "Min backlog", "time", "Work that must gather before a shift is called. Blank: 0.",
           can_be_none=True, also="Minimum backlog"),
)

SPARES = _for(
    ("simulate",),
    Column("name", "Pool", "text", "The pool's name.", needed=True, also="Spare pool, Name"),
    Column("stock", "Stock", "number", "Spares on the shelf at the start.", Domain(0, 1e6, whole=True), needed=True,
           also="Qty, Quantity, On hand"),
    Column("lead_time", "Lead time", "time", "Each demand orders one more at once. Blank: no resupply.",
           can_be_none=True, endless=True),
)
# fmt: on

# Each table of a model: the field of `Model` that has its rows, and its columns.
TABLES = {
    "Equipment": ("items", EQUIPMENT),
    "Functions": ("functions", FUNCTIONS),
    "Crews": ("crews", CREWS),
    "Spares": ("spares", SPARES),
}
