"""Alternatives simulated with common random numbers.

Run n of each alternative draws the same lives and repair times for the units that they have in common. So chance moves
them all alike, and the interval on a difference, taken between matching groups of runs, is narrower than their own.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from xlavail.analysis.comparison import Comparison
from xlavail.core.domains import Floats
from xlavail.model.breakdown import unfolded
from xlavail.model.columns import REQUIREMENTS
from xlavail.model.common_causes import with_common_causes
from xlavail.model.system import Model
from xlavail.notes import Note, gathered
from xlavail.simulation import layout, statistics
from xlavail.simulation.batches import run_batches
from xlavail.simulation.down_times import down_times
from xlavail.simulation.intervals import Evidence
from xlavail.simulation.missions import with_missions
from xlavail.simulation.plan import Plan
from xlavail.simulation.rare_outages import Outages
from xlavail.simulation.results import Simulation, Tallies, summarise
from xlavail.simulation.runner import prepare
from xlavail.simulation.settings import Settings

_GROUPS = 100
_RESOURCES = ("person_hours", "spares_used", "stock_outs")
_OWN = ("availability", "interval", "meets", "runs_to_decide", "hours_for_long_run")
_LENGTHS = ("mean_down_time", "mean_down_time_range")
_MISSION = ("mission_availability", "mission_interval", "meets_mission")
_BUDGET = ("within_budget", "within_budget_interval")


def add_simulation(comparison: Comparison, models: Mapping[str, Model], settings: Settings) -> Comparison:
    models = {name: with_common_causes(unfolded(model)) for name, model in models.items()}
    plans = {name: prepare(model, settings) for name, model in models.items()}
    results, groups, evidence = {}, {}, {}
    for number, (name, (plan, runs)) in enumerate(plans.items()):
        tallies, groups[name] = _in_groups(models[name], plan, runs, settings, (number, len(plans)))
        results[name] = with_missions(summarise(models[name], tallies, settings), models[name], settings)
        evidence[name] = dict(zip(results[name].functions["name"].str.casefold(), tallies.evidence, strict=True))
    first = next(iter(models))

    def against_first(name: str, key: str | int, prefix: str) -> dict[str, Any]:
        if name == first or key not in groups[first]:
            return {}
        changes = (groups[name][key] - groups[first][key]).to_numpy()
        difference, interval = statistics.grouped_interval(changes, groups[first][-1].to_numpy())
        if isinstance(key, str) and models[name] != models[first]:
            in_step = _but_for_durations(models[name]) == _but_for_durations(models[first])
            interval = _allowing_for_rare(difference, interval, evidence[name][key], evidence[first][key], in_step)
        elif prefix == "stock_outs_" and not changes.any() and _may_differ_in_stock_outs(models[name], models[first]):
            interval = [-statistics.NONE_SEEN / results[name].runs, statistics.NONE_SEEN / results[name].runs]
        return {f"{prefix}difference": difference, f"{prefix}difference_interval": interval}

    simulated = {
        (name, row["name"].casefold()): row | dict(zip(_LENGTHS, (mean, ends), strict=True))
        for name, found in results.items()
        for row, (mean, *ends) in zip(
            found.functions.to_dict("records"), down_times(models[name], found).to_numpy().tolist(), strict=True
        )
    }
    own = _OWN + _LENGTHS + _MISSION + _BUDGET * (settings.budget is not None)
    keys = zip(comparison.functions["alternative"], comparison.functions["name"].str.casefold(), strict=True)
    functions = [
        {f"simulated_{column}": simulated[name, key][column] for column in own} | against_first(name, key, "simulated_")
        for name, key in keys
    ]
    resources = []
    for name in models:
        row: dict[str, Any] = {"alternative": name}
        for index, key in enumerate(_RESOURCES):
            row |= {key: np.average(groups[name][index], weights=groups[name][-1])} | against_first(
                name, index, f"{key}_"
            )
        resources.append(row)
    columns = [f"simulated_{key}" for key in (*own, "difference", "difference_interval")]
    kinds = {"simulated_meets": "boolean", "simulated_meets_mission": "boolean", "simulated_runs_to_decide": "Int64"}
    return replace(
        comparison,
        functions=comparison.functions.join(pd.DataFrame(functions, columns=columns).astype(kinds)),
        resources=pd.DataFrame(resources),
        hours=settings.hours,
        runs=results[first].runs,
        seed=settings.seed,
        budget=settings.budget,
        notes=comparison.notes + gathered({name: _own_notes(result, models[name]) for name, result in results.items()}),
    )


def _own_notes(result: Simulation, model: Model) -> list[Note]:
    """Here a Max MDT does get a verdict."""
    return [
        note for note in result.notes[len(model.notes) :] if note.code not in ("slow-repairs", "untested-requirement")
    ]


def _allowing_for_rare(
    difference: float, interval: list[float], own: Evidence, base: Evidence, in_step: bool
) -> list[float]:
    """An outage of the baseline that the runs missed would raise the difference, and one of the other would lower it.

    Those that both have cancel. If the two are `in_step`, with the same failures, each only lasts longer in one.
    """
    if not (own.mean and base.mean):  # with no outage to go by, only each one's own bound says anything
        return [base.interval[0] - own.interval[1], base.interval[1] - own.interval[0]]
    if math.isinf(error := (interval[1] - difference) / statistics.NORMAL_REACH):
        return interval
    beyond = Outages.longer_than if in_step else Outages.more_than
    below = beyond(own.expected, base.expected).reach(own.runs, error)
    above = beyond(base.expected, own.expected).reach(own.runs, error)
    return [difference - below, difference + above]


def _may_differ_in_stock_outs(one: Model, other: Model) -> bool:
    def supply(model: Model) -> tuple[object, ...]:
        return set(model.spares), {item for item in model.items if item.spare_pool}

    return supply(one) != supply(other)


def _but_for_durations(model: Model) -> tuple[object, ...]:
    items = {replace(item, name="", mttr=0, aldt=0, pm_time=0, switchover=0) for item in model.items}
    unasked: dict[str, Any] = dict.fromkeys(column.key for column in REQUIREMENTS)
    logic = {replace(function, **unasked) for function in model.functions}
    return items, logic, set(model.crews), set(model.spares)


def _in_groups(
    model: Model, plan: Plan, runs: int, settings: Settings, turn: tuple[int, int]
) -> tuple[Tallies, pd.DataFrame]:
    """The tallies, and a row for each group of runs: functions by name, resources by position, and its size at -1."""
    state, totals, rows = plan.state, None, []
    for batch in run_batches(
        plan, settings.seed, runs, math.ceil(runs / _GROUPS), settings.workers, settings.scheduler
    ):
        totals = batch if totals is None else totals + batch
        availabilities: Floats = 1 - batch.mean[state.functions["tally"] + layout.DOWNTIME] / settings.hours
        tallies = (
            state.crews["tally"],
            state.pools["tally"] + layout.DEMANDS,
            state.pools["tally"] + layout.STOCK_OUTS,
        )
        rows.append([*availabilities, *(batch.mean[indices].sum() for indices in tallies), batch.runs])
        if settings.progress:
            settings.progress((turn[0] + totals.runs / runs) / turn[1])
    assert totals is not None
    columns = [*(function.name.casefold() for function in model.functions), *range(len(_RESOURCES)), -1]
    return Tallies(plan, totals), pd.DataFrame(rows, columns=columns)
