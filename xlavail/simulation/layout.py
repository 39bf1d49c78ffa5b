"""The arrays that the event loop works on. In each record, what the model fixes comes before what a run changes."""

from typing import Any, NamedTuple

import numpy as np

# Distributions, in the order of `model.system.Distribution`.
EXPONENTIAL, WEIBULL, LOGNORMAL, FIXED = range(4)

# Why a unit is down, from the nearest to its return to the farthest; then why a row may be; then a unit that is up.
CAUSES = ("repair", "preventive", "waiting_for_crew", "waiting_for_spare", "delay", "switchover")
REPAIR, PREVENTIVE, AWAITING_CREW, AWAITING_SPARE, DELAY, SWITCHOVER, UP = range(7)
# The events of a trace, after those of a unit that enters one of the states above.
FAILS, DUE, TAKES_OVER, SWITCHED, CALLED, STOOD_DOWN, FUNCTION_IS = range(7, 14)

OFF, SETTING_UP, ON = range(3)

# Where each figure is among a function's, a row's and a pool's tallies for one run.
PERIODS = 40
DOWNTIME, OUTAGES, ON_THE_BRINK, BY_CAUSE = range(4)
BY_PERIOD = BY_CAUSE + len(CAUSES)
FUNCTION_TALLIES = BY_PERIOD + PERIODS
FAILURES = len(CAUSES)
ROW_TALLIES = FAILURES + 1
DEMANDS, STOCK_OUTS, POOL_TALLIES = range(3)

# A run's unavailability is counted in one of these bins: 0, or up to each power of this ratio below 1.
BINS, BIN_RATIO = 1000, 1.02

# A waiting job's place in the queue is one number: its priority's rank, then its margin, then its ticket.
MARGIN_SHIFT, RANK_SHIFT = 32, 52
NO_JOB = 1 << 62
MOST_PRIORITIES = 1000
MOST_UNITS = 500_000


def _record(floats: str, integers: str, *more: tuple[Any, ...]) -> np.dtype[Any]:
    return np.dtype([*((name, "f8") for name in floats.split()), *((name, "i8") for name in integers.split()), *more])


ROW = _record(
    "life_scale life_shape repair_scale repair_shape mttr pm_time mtbpm aldt switchover induced_rate induced_chance",
    "life repair first total required standby has_roles crew crew_size pool rank functions functions_end tally "
    "up spares switching head tail",
    ("down", "i8", (SWITCHOVER,)),
)
# `place` is in its row's list of spare units or its crew's list of jobs; `next` follows it in its row's queue.
UNIT = _record(
    "first_pm work_left", "row state in_service preventive place next ticket", ("key", "u8"), ("streams", "u8", (3,))
)
# The first nodes are the rows. Any other is the least, or the sum, of its children.
NODE = _record("", "is_sum children children_end parents parents_end healthy margin dirty")
FUNCTION = _record("since last_down last_up", "top tally margin culprit cause")
CREW = _record(
    "shift_start shift_hours setup_time min_backlog backlog since until",
    "people days always_on first tally state free waiting jobs functions_down flagged",
)
POOL = _record("lead_time", "stock first tally demands")
CLOCK = _record(
    "hours budget now", "root leaves pm_slots row_slots crew_slots packaged most_events ticket waiting flagged traced"
)
EVENT = _record("time", "kind subject")


class State(NamedTuple):
    clock: Any
    rows: Any
    units: Any
    nodes: Any
    functions: Any
    crews: Any
    pools: Any
    links: Any  # the children and parents of nodes, and the functions of rows
    serves: Any  # by crew and function
    lists: Any  # each row's spare units, then each crew's jobs
    orders: Any  # when each pool's latest orders arrive
    times: Any  # the agenda
    slots: Any
    dirty: Any  # nodes to work out again
    first_job: Any  # by node and crew: the place in the queue of the best job below it, and that job's row
    flagged: Any  # crews with something new to consider
    tally: Any
    trace: Any
