"""A plan simulated, where the model has crews, spares or other distributions."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlavail.core.domains import HOURS_PER_YEAR, Floats, Mask
from xlavail.decisions.goals import Goal, loss
from xlavail.model.breakdown import unfolded
from xlavail.model.common_causes import with_common_causes
from xlavail.model.system import Model
from xlavail.notes import Note, caution, remark
from xlavail.simulation.down_times import down_times
from xlavail.simulation.missions import with_missions
from xlavail.simulation.plan import make_plan
from xlavail.simulation.results import Simulation
from xlavail.simulation.runner import simulate_model
from xlavail.simulation.settings import Settings
from xlavail.wording import say_chance, say_hours

# The second simulation is made only if the first leaves a doubt.
_EVENTS = 4e6, 6e7
_FEWEST_RUNS, _MOST_RUNS = 40, 2_000_000
# A run is this many times the longest wait or repair, so that starting new hardly counts.
_SETTLED = 200
AGREEMENT = 0.1
RANKS = {True: 0, None: 1, False: 2}  # of the verdicts, from the best
_MISSION_AGREEMENT = 1.25  # times the chance of failing
_BLIND = (
    "The search does not see the waits for a crew, so another plan may meet it. Try more units in the rows that wait, "
    "or longer shifts, with xlavail compare --simulate."
)


def needs_simulating(model: Model) -> bool:
    return any(
        x.timed and (x.crew or x.spare_pool or x.induced_by_maintenance or (x.life, x.repair) != ("exponential",) * 2)
        for x in model.items
    )


@dataclass(frozen=True)
class Trial:
    """By goal: the loss that the simulation found, and the ends of its interval.

    For a Max MDT, they are the share by which the outages are too long.
    """

    simulation: Simulation
    losses: Floats
    least: Floats
    most: Floats

    def verdict(self, limits: Floats) -> bool | None:
        return False if (self.least > limits).any() else None if (self.most > limits).any() else True

    def is_sharp(self, scale: Floats) -> Mask:
        """By goal: whether the interval is narrow beside that."""
        return ~(self.most - self.least > AGREEMENT * scale)


def simulated(model: Model, goals: Sequence[Goal], limits: Floats, hours: float | None) -> Trial:
    """With the same seed each time, so that plans differ by what they buy and hardly by chance.

    The requirements are for the long run. If `hours` are too short to stand for it, longer runs are made too, in which
    a pool with no resupply is never empty. The plan must then pass both.
    """
    model = with_common_causes(unfolded(model))
    long_run = _long_run(model)
    trial = _trial(model, goals, limits, hours or long_run)
    is_short = trial.simulation.functions["hours_for_long_run"].notna().any() or np.isinf(trial.most).any()
    if trial.simulation.hours >= long_run or not is_short:
        return trial
    finite = {pool.name for pool in model.spares if pool.lead_time is None}
    items = tuple(replace(x, spare_pool=None) if x.spare_pool in finite else x for x in model.items)
    longer = _trial(replace(model, items=items), goals, limits, long_run)
    is_worse = RANKS[longer.verdict(limits)] > RANKS[trial.verdict(limits)]
    return longer if is_worse or items == model.items else trial


def _trial(model: Model, goals: Sequence[Goal], limits: Floats, hours: float) -> Trial:
    events = make_plan(model, hours, None).events
    for budget in _EVENTS:
        settings = Settings(hours=hours, runs=int(np.clip(budget / events, _FEWEST_RUNS, _MOST_RUNS)))
        found = simulate_model(model, settings)
        more = int(min(_MOST_RUNS, budget / sum(item.total for item in model.items))) if budget > _EVENTS[0] else None
        found = with_missions(found, model, replace(settings, runs=more))
        trial = Trial(found, *np.array([*_losses(model, found, goals)]).T)
        if (
            trial.verdict(limits) is not None
            and trial.is_sharp(trial.losses)[[x.kind == "availability" for x in goals]].all()
        ):
            break
    return trial


def _long_run(model: Model) -> float:
    waits = {pool.name: pool.lead_time or 0 for pool in model.spares}
    longest = max(item.mttr + item.aldt + waits.get(item.spare_pool or "", 0) for item in model.items)
    oldest = max((1 / item.own_rate for item in model.items if item.life != "exponential"), default=0)
    return HOURS_PER_YEAR * math.ceil(max(10, (_SETTLED * longest + _SETTLED / 4 * oldest) / HOURS_PER_YEAR))


def _losses(model: Model, found: Simulation, goals: Sequence[Goal]) -> Iterator[list[float]]:
    rows = found.functions.set_index("name").to_dict("index")
    lengths = down_times(model, found).to_dict("index")
    for goal in goals:
        if goal.kind == "mdt":
            yield [hours / (goal.limit or 1e-9) - 1 for hours in lengths[goal.function.name].values()]
            continue
        keys = ("mission_availability", "mission_interval") if goal.kind == "mission" else ("availability", "interval")
        mean, (low, high) = map(rows[goal.function.name].__getitem__, keys)
        yield [loss(mean), loss(high), loss(low)]


def on_the_length(trial: Trial, hours: float | None) -> Iterator[Note]:
    yield from (note for note in trial.simulation.notes if note.code == "short-run")
    if hours and trial.simulation.hours > hours:
        text = f"Runs of {hours:,g} h are too short to stand for the long run, so they were made longer"
        yield remark("longer-runs", f"{text}: {trial.simulation.hours:,.0f} h.")


def agreement(trial: Trial, goals: Sequence[Goal], calculated: Floats) -> Iterator[Note]:
    """Where the calculation is not shown to be within 10% of the simulation. The figures are by goal."""
    too_short = {*trial.simulation.functions.dropna(subset="hours_for_long_run")["name"]}
    for number, goal in ((number, goal) for number, goal in enumerate(goals) if goal.kind == "availability"):
        ours, theirs, least, most = (-np.expm1(-x[number]) for x in (calculated, trial.losses, trial.least, trial.most))
        if abs(ours - theirs) <= AGREEMENT * theirs and most - least <= 2 * AGREEMENT * theirs:
            continue
        hours = [say_hours(HOURS_PER_YEAR * each) for each in (ours, theirs, least, most)]
        text = "With the plan, {} is down {} h a year by calculation, and {} h simulated ({} to {}).".format(
            goal.function.label, *hours
        )
        if least <= ours * (1 + AGREEMENT) and ours * (1 - AGREEMENT) <= most and most - least > AGREEMENT * theirs:
            yield remark("not-checked", f"{text} Outages are too rare to show that the calculation is within 10%.")
        else:
            advice = ", but the runs are short" if goal.function.name in too_short else ": go by the simulation"
            yield caution("not-within-10", f"{text} The calculation is not within 10%{advice}.")


def cautious_missions(trial: Trial, goals: Sequence[Goal], calculated: Floats, paid_for: Mask) -> Iterator[Note]:
    """Where money goes to a mission that the simulation finds much safer than the calculation does."""
    for number in np.flatnonzero(paid_for & (calculated > _MISSION_AGREEMENT * trial.most)).tolist():
        if (goal := goals[number]).kind == "mission":
            ours, theirs = (say_chance(math.exp(-x[number])) for x in (calculated, trial.losses))
            text = (
                f"With the plan, the mission availability of {goal.function.label} is {ours} by calculation, and "
                f"{theirs} simulated. The calculation is on the safe side, so a cheaper plan may do: simulate one."
            )
            yield caution("not-within-10", text)


def slow_repairs(trial: Trial, goals: Sequence[Goal]) -> Iterator[Note]:
    for goal, excess, least, most in zip(goals, trial.losses.tolist(), trial.least, trial.most, strict=True):
        if goal.kind != "mdt" or not (least > 0 or most > 0):
            continue
        if excess <= 0 or math.isnan(excess):
            yield caution(
                "few-outages", f"The simulation saw too few whole outages of {goal.function.label} to test its {goal}."
            )
        else:
            text = f"Simulated, an outage of {goal.function.label} lasts {say_hours(goal.limit * (1 + excess))} h"
            yield caution("slow-repairs", f"{text} on average, against its {goal}. {_BLIND}")
