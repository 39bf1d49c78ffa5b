"""Allocation: the failure rate or the repair time that each row must reach, for every requirement to be met.

Each requirement has the one factor on its rows at which it is just met, and a row takes the strictest of its factors.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from xlavail.analysis.partings import ABOUT_RULES
from xlavail.analysis.results import Result
from xlavail.analysis.rollup import Rollup, roll_up
from xlavail.analysis.turning_shares import advice_on_shares
from xlavail.core.domains import Floats
from xlavail.core.roots import crossing
from xlavail.decisions.equal_shares import equal_factors
from xlavail.decisions.goals import ASKED, HEADERS, Goal, goals_of
from xlavail.decisions.levers import LEAST, MOST, Lever, Levers
from xlavail.decisions.obstacles import obstacle
from xlavail.errors import listed
from xlavail.model import checks
from xlavail.model.system import Item, Model
from xlavail.notes import Kind, Note, caution, remark

Method: TypeAlias = Literal["proportional", "equal"]
_TOLERANCE = 1e-10
# Rounding the MTBFs shifts the mix of outages, so repair times that are cut for a Max MDT get this much to spare.
_MDT_RESERVE = 1e-3
_MOST_ROUNDS = 5
_FIGURES = ("availability", "mean_up_time", "mean_down_time", "mission_availability")
_PERFECT = {"rate": "never failed", "repair": "were repaired in no time"}


@dataclass(frozen=True, kw_only=True, eq=False)
class Allocation(Result):
    """`requirements` has the factor that each one needs, or what stands in its way. `meets` is of the allocation."""

    by: Lever
    method: Method
    margin: float
    meets: bool | None
    requirements: pd.DataFrame
    functions: pd.DataFrame
    items: pd.DataFrame
    is_judged: bool = field(default=True, repr=False)

    @property
    def missed(self) -> bool:
        return not self.meets


@dataclass(frozen=True)
class Allocated:
    """The `model` has the result's figures as they are printed, and `rolled_up` is of that."""

    result: Allocation
    model: Model
    rolled_up: Rollup


def allocate_model(
    model: Model, by: Lever, method: Method, margin: float, progress: Callable[[float], None] | None = None
) -> Allocated:
    model = _with_pm_times(model)
    levers = Levers(model)
    work = _Allocator(levers, goals_of(levers.trials.worked, levers.trials.structure, margin))
    work.allocate(by, method, progress or (lambda _: None))
    exact, printed = levers.scaled(work.factors), levers.scaled(work.factors, rounded=True)
    today, allocated, rolled_up = map(roll_up, (model, exact, printed))
    functions = today.functions[[*ASKED, *_FIGURES]].join(allocated.functions[[*_FIGURES]].add_prefix("allocated_"))
    functions = functions.assign(meets_today=today.functions["meets"], meets=rolled_up.functions["meets"])
    verdicts = functions["meets"][rolled_up.has_requirement]
    result = Allocation(
        by=by,
        method=method,
        margin=margin,
        meets=False if work.blocked or not verdicts.all() else None if verdicts.isna().any() else True,
        requirements=work.requirements(),
        functions=functions,
        items=work.items(exact),
        notes=(*map(_as_allocated, rolled_up.notes), *_new_slips(model, printed), *work.notes(by, exact)),
    )
    return Allocated(result, printed, rolled_up)


def _with_pm_times(model: Model) -> Model:
    """A blank PM time is the MTTR, and would be cut with it."""
    blank = [item.mtbpm and item.timed and item.pm_time is None for item in model.items]
    items = (replace(x, pm_time=x.mttr) if is_blank else x for x, is_blank in zip(model.items, blank, strict=True))
    return replace(model, items=tuple(items)) if any(blank) else model


def _new_slips(today: Model, allocated: Model) -> list[Note]:
    known = checks.check(today)
    return [caution(x.code, f"As allocated: {x.text}") for x in checks.check(allocated) if x not in known]


def _as_allocated(note: Note) -> Note:
    """Its figures could be taken for today's."""
    if note.code not in ABOUT_RULES:
        return note
    advice = " A larger --margin can leave room for this." * (note.kind is Kind.CAUTION)
    return Note(note.kind, note.code, f"As allocated: {note.text}{advice}", note.place)


class _Allocator:
    def __init__(self, levers: Levers, goals: list[Goal]) -> None:
        self.levers, self.goals, self.factors = levers, goals, levers.unchanged()
        self.needs: dict[Goal, tuple[Lever, float]] = {}
        self.blocked: dict[Goal, Lever] = {}
        self.set_by = np.full(len(levers.free), None, dtype=object)

    def allocate(self, by: Lever, method: Method, progress: Callable[[float], None]) -> None:
        """Where no failure rate can bring a mean down time within its limit, the repair times are cut instead."""
        levers, strictest = self.levers, np.full(len(self.levers.free), np.inf)
        of_length = [goal for goal in self.goals if goal.kind == "mdt"]
        by_repair = [
            goal
            for goal in of_length * (by == "rate")
            if levers.value(goal, levers.moved(self.factors, by, levers.rows(goal), LEAST)) > goal.limit
        ]
        self._shorten_repairs(by_repair)
        for number, goal in enumerate(goal for goal in self.goals if goal not in by_repair):
            progress(number / len(self.goals))
            rows, shape = levers.rows(goal), self._shape(goal, by, method)
            if 0 < (factor := self._solved(goal, by, shape)) < math.inf:
                self.set_by[rows[factor * shape < strictest[rows]]] = goal.function.name
                strictest[rows] = np.minimum(strictest[rows], factor * shape)
        self._settle(by, strictest)
        for rows in map(levers.rows, self.blocked):  # what misses anyway is not made worse
            eased = rows[(strictest[rows] > 1) & np.isfinite(strictest[rows])]
            strictest[eased], self.set_by[eased] = np.inf, None
        self._settle(by, strictest)
        for _ in range(_MOST_ROUNDS):
            if not self._shorten_repairs(of_length):
                break

    def _settle(self, by: Lever, strictest: Floats) -> None:
        """The factors change the mix of outages, which may bring a Max MDT within reach after all."""
        levers, self.factors[by] = self.levers, np.where(np.isfinite(strictest), strictest, 1)
        for goal in [goal for goal in self.blocked if goal.kind == "mdt" and by == "rate"]:
            shortest = levers.moved(self.factors, "repair", levers.rows(goal), LEAST)
            if levers.value(goal, shortest) <= goal.limit * (1 - _MDT_RESERVE):
                del self.blocked[goal], self.needs[goal]

    def _shape(self, goal: Goal, by: Lever, method: Method) -> Floats:
        rows = self.levers.rows(goal)
        if method == "proportional" or goal.kind == "mdt" or not len(rows):
            return np.ones(len(rows))
        allowed = goal.limit if goal.kind == "availability" else None
        return equal_factors(self.levers, by, self.levers.top(goal), rows, allowed)

    def _solved(self, goal: Goal, lever: Lever, shape: Floats | float, reserve: float = 0) -> float:
        """The factor on `shape`, and on the factors so far: 0 if none will do, and infinite if any will."""
        levers, limit = self.levers, goal.limit * (1 - reserve) + 1e-300

        def excess(factor: float) -> float:
            value = levers.value(goal, levers.moved(self.factors, lever, levers.rows(goal), factor * shape))
            return math.log(value / limit + 1e-300)

        factor = 0 if excess(1) > 0 and excess(LEAST) > 0 else crossing(excess, LEAST, MOST, _TOLERANCE)
        step = _TOLERANCE
        while 0 < factor < math.inf and excess(factor := factor * (1 - step)) > 0:
            step = min(0.5, 8 * step)
        earlier = self.needs.get(goal, (None, 1))
        self.needs[goal] = lever, factor * (earlier[1] if earlier[0] == lever and earlier[1] < math.inf else 1)
        self.blocked |= {} if factor else {goal: lever}
        return factor

    def _shorten_repairs(self, goals: list[Goal]) -> bool:
        """For each of those Max MDTs that is missed so far. Says whether there was one."""
        levers, goals = self.levers, [goal for goal in goals if goal not in self.blocked]
        tried = [self.factors, levers.as_rounded(self.factors)] if goals else []
        missed = [goal for goal in goals if any(levers.value(goal, factors) > goal.limit for factors in tried)]
        strictest = np.ones(len(levers.free))
        for goal in missed:
            if factor := min(1 - _MDT_RESERVE, self._solved(goal, "repair", 1, _MDT_RESERVE)):
                strictest[levers.rows(goal)] = np.minimum(strictest[levers.rows(goal)], factor)
                self.set_by[levers.rows(goal)] = [name or goal.function.name for name in self.set_by[levers.rows(goal)]]
        self.factors["repair"] = self.factors["repair"] * strictest
        return bool(missed)

    def requirements(self) -> pd.DataFrame:
        rows = []
        for goal in self.goals:
            lever, factor = self.needs.get(goal, (None, math.nan))
            text, ids = self._obstacle(goal) if goal in self.blocked else (None, [])
            rows.append((goal.function.name, HEADERS[goal.kind], goal.required, lever, factor or math.nan, text, ids))
        keys = ["function", "requirement", "required", "lever", "factor", "obstacle", "in_the_way"]
        return pd.DataFrame(rows, columns=keys)

    def _obstacle(self, goal: Goal) -> tuple[str, list[str]]:
        levers, lever = self.levers, self.blocked[goal]
        best = levers.scaled(levers.moved(self.factors, lever, levers.rows(goal), LEAST))
        fixed = {item.id for item, free in zip(best.items, levers.free, strict=True) if not free}

        def why(item: Item) -> str:
            kept = {
                "ALDT": lever == "repair" and item.aldt,
                "preventive work": item.mtbpm,
                "Switchover": lever == "repair" and item.switchover and item.is_redundant,
                "Induced rate": item.induced_rate,
                "Start failure": item.start_failure,
            }
            return (
                "Fixed" if item.row_id in fixed else f"its {listed(name for name in kept if kept[name]) or 'failures'}"
            )

        even_if = f"even if the items{' that are not Fixed' * bool(fixed)} {_PERFECT[lever]}"
        how = " by one factor on all its items, beside the other requirements" * (goal.kind == "mdt")
        return obstacle(goal, best, roll_up(best), how, even_if, why)

    def items(self, exact: Model) -> pd.DataFrame:
        """A row that only an impossible requirement speaks of is asked for nothing."""
        levers, unanswered = self.levers, np.zeros(len(exact.items), dtype=bool)
        for goal in self.blocked:
            unanswered[levers.rows(goal)] = True
        unanswered &= pd.isna(self.set_by)

        def column(model: Model, key: str) -> Any:
            figures = [getattr(x, key) if x.timed or key == "availability" else None for x in model.items]
            return np.where(unanswered & (model is exact), np.nan, np.array(figures, dtype=float))

        keys = {"mtbf": "mtbf_required", "mttr": "mttr_allowed", "availability": "availability_required"}
        rows = {"id": [x.id for x in exact.items], "name": [x.name for x in exact.items], "fixed": ~levers.free}
        for key, asked in keys.items():
            rows |= {key: column(levers.model, key), asked: column(exact, key)}
        return pd.DataFrame(rows | {"set_by": self.set_by})

    def notes(self, by: Lever, exact: Model) -> tuple[Note, ...]:
        notes = []
        if names := [goal.function.label for goal, (lever, factor) in self.needs.items() if lever != by and factor]:
            text = f"Failure rates alone cannot meet the Max MDT of {listed(names)}, so repair times were cut too."
            notes.append(remark("mdt-by-repair", text))
        if loose := [
            goal.function.label for goal, (_, factor) in self.needs.items() if factor == math.inf and goal.kind != "mdt"
        ]:
            text = f"{listed(dict.fromkeys(loose))}: a requirement holds however bad the items that are not Fixed are."
            notes.append(remark("not-binding", text))
        for goal in (goal for goal in self.goals if goal.kind == "mdt" and goal not in self.blocked):
            rows = [exact.items[row] for row in self.levers.trials.rows_of(self.levers.top(goal))]
            if slow := [item.id for item in rows if item.mttr + item.aldt > goal.limit]:
                text = (
                    f"The {goal} holds for {goal.function.label} at these MTBFs, but better ones can break it: a "
                    f"repair of {listed(slow, 5)} takes longer, and would weigh more. Roll up what is delivered."
                )
                notes.append(caution("mdt-mix", text))
        if advice := advice_on_shares(exact):
            text = "Where no share is given, the allocation takes redundant units to fail independently."
            notes.append(caution("no-share", f"{text} {advice}"))
        return tuple(notes)
