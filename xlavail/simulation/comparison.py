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
from xlavail.model.system import Model
from xlavail.notes import gathered
from xlavail.simulation import layout, statistics
from xlavail.simulation.batches import run_batches
from xlavail.simulation.plan import Plan
from xlavail.simulation.results import Simulation, summarise
from xlavail.simulation.runner import prepare
from xlavail.simulation.settings import Settings

_GROUPS = 100
_RESOURCES = ("person_hours", "spares_used", "stock_outs")


def add_simulation(comparison: Comparison, models: Mapping[str, Model], settings: Settings) -> Comparison:
    plans = {name: prepare(model, settings) for name, model in models.items()}
    results, groups = {}, {}
    for number, (name, (plan, runs)) in enumerate(plans.items()):
        results[name], groups[name] = _in_groups(models[name], plan, runs, settings, (number, len(plans)))
    first = next(iter(models))

    def against_first(name: str, key: str | int, prefix: str) -> dict[str, Any]:
        if name == first or key not in groups[first]:
            return {}
        changes = (groups[name][key] - groups[first][key]).to_numpy()
        difference, interval = statistics.grouped_interval(changes, groups[first][-1].to_numpy())
        return {f"{prefix}difference": difference, f"{prefix}difference_interval": interval}

    simulated = {
        (name, row["name"].casefold()): row for name in models for row in results[name].functions.to_dict("records")
    }
    functions = []
    for name, key in zip(comparison.functions["alternative"], comparison.functions["name"].str.casefold(), strict=True):
        own, change = simulated[name, key], against_first(name, key, "simulated_")
        if change and 0 in (own["unavailability"], simulated[first, key]["unavailability"]):
            # With no outage to go by, only each one's own bound says anything.
            (low, high), (base_low, base_high) = own["interval"], simulated[first, key]["interval"]
            change["simulated_difference_interval"] = [low - base_high, high - base_low]
        functions.append({f"simulated_{k}": own[k] for k in ("availability", "interval", "meets")} | change)
    resources = []
    for name in models:
        row: dict[str, Any] = {"alternative": name}
        for index, key in enumerate(_RESOURCES):
            row |= {key: np.average(groups[name][index], weights=groups[name][-1])} | against_first(
                name, index, f"{key}_"
            )
        resources.append(row)
    columns = [f"simulated_{key}" for key in ("availability", "interval", "meets", "difference", "difference_interval")]
    return replace(
        comparison,
        functions=comparison.functions.join(
            pd.DataFrame(functions, columns=columns).astype({"simulated_meets": "boolean"})
        ),
        resources=pd.DataFrame(resources),
        hours=settings.hours,
        runs=results[first].runs,
        seed=settings.seed,
        notes=comparison.notes
        + gathered({name: result.notes[len(models[name].notes) :] for name, result in results.items()}),
    )


def _in_groups(
    model: Model, plan: Plan, runs: int, settings: Settings, turn: tuple[int, int]
) -> tuple[Simulation, pd.DataFrame]:
    """The result, and a row for each group of runs: functions by name, resources by position, and its size at -1."""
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
    return summarise(model, plan, totals, settings.seed, None, None), pd.DataFrame(rows, columns=columns)
