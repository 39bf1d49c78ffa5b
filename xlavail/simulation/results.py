"""From the totals of the runs to the tables of results."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from xlavail.analysis.doubts import implausible
from xlavail.analysis.nodes import AO, Nodes, function_blocks
from xlavail.analysis.partings import can_part, partings
from xlavail.analysis.results import Result
from xlavail.analysis.rows import row_figures
from xlavail.errors import LimitError
from xlavail.model.structure import structure_of
from xlavail.model.system import Crew, Model
from xlavail.notes import caution
from xlavail.simulation import layout, statistics
from xlavail.simulation.batches import Totals
from xlavail.simulation.cautions import cautions, slow_repairs
from xlavail.simulation.intervals import Evidence
from xlavail.simulation.plan import Plan
from xlavail.simulation.settings import RUNS, Settings
from xlavail.simulation.start_up import StartUp


@dataclass(frozen=True, kw_only=True, eq=False)
class Simulation(Result):
    """Counts and hours are means for one run, and each interval is a 95% confidence interval.

    A function's `meets` is missing while its interval has the requirement inside it; `runs_to_decide` is then about
    how many runs in all would give a verdict. `hours_for_long_run` is given where a run is too short to stand for it.
    """

    hours: float
    runs: int
    seed: int
    budget: float | None
    precision_reached: bool | None
    unit_failures: float
    functions: pd.DataFrame
    crews: pd.DataFrame
    spares: pd.DataFrame
    items: pd.DataFrame
    over_time: pd.DataFrame


class Tallies:
    def __init__(self, plan: Plan, totals: Totals) -> None:
        self.plan, self.totals, self.hours = plan, totals, plan.hours

    def error(self, index: int) -> float:
        return statistics.standard_error(self.totals.squares[index], self.totals.runs)

    def amount(self, name: str, index: int, scale: float = 1) -> dict[str, Any]:
        mean, error = self.totals.mean[index] * scale, self.error(index) * scale
        return {name: mean, f"{name}_interval": statistics.amount_interval(mean, error, self.totals.runs)}

    def count(self, name: str, index: int) -> dict[str, Any]:
        """Of events that the runs may have missed altogether."""
        if self.totals.mean[index] or self.totals.runs < 2 or not self.plan.is_random:
            return self.amount(name, index)
        return {name: 0.0, f"{name}_interval": [0.0, statistics.NONE_SEEN / self.totals.runs]}

    def share(self, index: int) -> tuple[float, list[float]]:
        mean = min(1.0, self.totals.mean[index] / self.hours)
        return mean, statistics.share_interval(mean, self.error(index) / self.hours, self.totals.runs)

    @cached_property
    def evidence(self) -> list[Evidence]:
        """On each function's unavailability."""
        mean, runs = self.totals.mean, self.totals.runs
        return [
            Evidence(
                runs=runs,
                mean=min(1.0, mean[tally + layout.DOWNTIME] / self.hours),
                error=self.error(tally + layout.DOWNTIME) / self.hours,
                seen=round(mean[tally + layout.OUTAGES] * runs),
                expected=expected,
            )
            for tally, expected in zip(self.plan.state.functions["tally"], self.plan.expected, strict=True)
        ]

    def late_unavailability(self, function: int) -> float:
        """In the second half of a run."""
        first = self.plan.state.functions["tally"][function] + layout.BY_PERIOD
        return float(2 * self.totals.mean[first + layout.PERIODS // 2 : first + layout.PERIODS].sum() / self.hours)

    def widest_interval(self) -> float:
        """The farthest that an end of any function's interval is from its availability."""
        return max(abs(end - each.mean) for each in self.evidence for end in each.interval)


def summarise(model: Model, tallies: Tallies, settings: Settings, reached: bool | None = None) -> Simulation:
    plan, totals, hours, budget = tallies.plan, tallies.totals, tallies.hours, settings.budget
    state, evidence = plan.state, tallies.evidence
    functions = pd.DataFrame(
        {"name": function.name} | _function(tallies, number, budget, function.name in plan.inexact)
        for number, function in enumerate(model.functions)
    ).assign(exact_availability=_exact(model))
    functions["required_availability"] = required = np.array([f.required_availability for f in model.functions], float)
    meets = [each.meets(least) for each, least in zip(evidence, required, strict=True)]
    functions["meets"] = pd.array(meets, "boolean")
    most_runs = min(RUNS.high, settings.event_limit // plan.events)
    functions["runs_to_decide"] = pd.array(
        [
            each.runs_to_decide(least, most_runs) if verdict is None and not math.isnan(least) else None
            for each, least, verdict in zip(evidence, required, meets, strict=True)
        ],
        "Int64",
    )
    start_up = StartUp(plan.estimate, hours)
    short = [
        start_up.too_short(number, evidence[number], required[number], exact, tallies.late_unavailability(number))
        for number, exact in enumerate(functions["exact_availability"])
    ]
    functions["hours_for_long_run"] = [each.hours if each else math.nan for each in short]
    notes = (*model.notes, *slow_repairs(model, functions, totals.runs), *cautions(plan, functions, evidence, short))
    if reached is False:
        text = f"The precision was not reached in {totals.runs:,} runs. Raise the cap with --runs."
        notes += (caution("precision-not-reached", text),)
    verdicts = {name: met for name, met in zip(functions["name"], meets, strict=True) if met is not None}
    rows = totals.mean[state.rows["tally"][:, None] + np.arange(layout.ROW_TALLIES)]
    items = pd.DataFrame(rows, columns=[*layout.CAUSES, "failures"])
    items.insert(0, "hours_down", rows[:, : layout.FAILURES].sum(axis=1))
    items.insert(0, "id", [item.id for item in model.items])
    return Simulation(
        hours=hours,
        runs=totals.runs,
        seed=settings.seed,
        budget=budget,
        precision_reached=reached,
        unit_failures=float(items["failures"].sum()),
        functions=functions,
        crews=pd.DataFrame(
            {"name": crew.name}
            | tallies.amount("person_hours", tally)
            | tallies.amount("utilisation", tally, 1 / _on_call(crew, hours))
            for crew, tally in zip(model.crews, state.crews["tally"], strict=True)
        ),
        spares=pd.DataFrame(
            {"name": pool.name}
            | tallies.count("demands", tally + layout.DEMANDS)
            | tallies.count("stock_outs", tally + layout.STOCK_OUTS)
            for pool, tally in zip(model.spares, state.pools["tally"], strict=True)
        ),
        items=items.sort_values("hours_down", ascending=False, kind="stable", ignore_index=True),
        over_time=_over_time(model, tallies, state.functions["tally"]),
        notes=notes + partings(model, "simulate", hours=hours, verdicts=verdicts) + implausible(model, functions),
    )


def _function(tallies: Tallies, number: int, budget: float | None, inexact: bool) -> dict[str, Any]:
    hours, runs = tallies.hours, tallies.totals.runs
    tally, bins = tallies.plan.state.functions["tally"][number], tallies.totals.bins[number]
    down, (low, high) = tallies.evidence[number].mean, tallies.evidence[number].interval
    critical, critical_interval = (math.nan, None) if inexact else tallies.share(tally + layout.CRITICAL)
    state = tallies.plan.state
    if not inexact and state.nodes["healthy"][state.functions["top"][number]] == 1:  # critical whenever it is up
        critical_interval = [1 - high, 1 - low]
    error, kept = tallies.error(tally + layout.DOWNTIME) / hours, int(bins[layout.BINS])
    return {
        "availability": 1 - down,
        "unavailability": down,
        "standard_error": error,
        "interval": [1 - high, 1 - low],
        "standard_deviation": error * math.sqrt(runs),
        **{f"percentile_{n}": 1 - statistics.unavailability_quantile(bins, 1 - n / 100) for n in (5, 50, 95)},
        **tallies.count("outages", tally + layout.OUTAGES),
        "zero_fault_tolerant": critical,
        "zero_fault_tolerant_interval": critical_interval,
        "within_budget": math.nan if budget is None else kept / runs,
        "within_budget_interval": None if budget is None else statistics.proportion_interval(kept, runs),
        "hours_down": down * hours,
        **{cause: tallies.totals.mean[tally + layout.BY_CAUSE + n] for n, cause in enumerate(layout.CAUSES)},
    }


def _over_time(model: Model, tallies: Tallies, starts: Any) -> pd.DataFrame:
    """Each function's mean availability in each of the equal periods, which ends at `hours`."""
    length, runs = tallies.hours / layout.PERIODS, tallies.totals.runs
    indices = (starts[:, None] + layout.BY_PERIOD + np.arange(layout.PERIODS)).ravel()
    return pd.DataFrame(
        {
            "function": np.repeat([function.name for function in model.functions], layout.PERIODS),
            "hours": np.tile(length * np.arange(1, layout.PERIODS + 1), len(starts)),
            "availability": np.clip(1 - tallies.totals.mean[indices] / length, 0, 1),
            "standard_error": [
                statistics.standard_error(squares, runs) / length for squares in tallies.totals.squares[indices]
            ],
        }
    )


def _on_call(crew: Crew, hours: float) -> float:
    """The person-hours that the crew's shifts have in the period. The last shift of a week may reach into the next."""
    weeks, rest = divmod(hours, 24 * 7)
    starts = [24 * day + crew.shift_start for day in range(-1, 7) if day % 7 < crew.days_per_week]
    in_rest = sum(max(0, min(rest, start + crew.shift_hours) - max(0, start)) for start in starts)
    return crew.people * (weeks * crew.days_per_week * crew.shift_hours + in_rest) or math.inf


def _exact(model: Model) -> Any:
    """The long-run availability, where the rollup's formulas follow just the rules that the simulation does."""
    if any(item.life == "fixed" or can_part(item) for item in model.items):
        return math.nan
    structure = structure_of(model)
    try:
        nodes = Nodes(structure, function_blocks(model.functions, structure), row_figures(model.items))
        return np.exp(nodes.figures[AO, [*structure.tops.values()]])
    except LimitError:
        return math.nan
