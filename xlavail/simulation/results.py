"""From the totals of the runs to the tables of results."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from xlavail.analysis.results import Result, verdicts
from xlavail.analysis.rollup import roll_up
from xlavail.errors import LimitError, listed
from xlavail.model.system import Crew, Item, Model
from xlavail.notes import Note, caution
from xlavail.simulation import layout, statistics
from xlavail.simulation.batches import Totals
from xlavail.simulation.plan import Plan


@dataclass(frozen=True, kw_only=True, eq=False)
class Simulation(Result):
    """Counts and hours are means for one run, and each interval is a 95% confidence interval.

    A function's `meets` is missing while its interval has the requirement inside it.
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
        self.plan, self.totals, self.hours = plan, totals, float(plan.state.clock["hours"][0])

    def error(self, index: int) -> float:
        return statistics.standard_error(self.totals.squares[index], self.totals.runs)

    def amount(self, name: str, index: int, scale: float = 1) -> dict[str, Any]:
        mean, error = self.totals.mean[index] * scale, self.error(index) * scale
        return {name: mean, f"{name}_interval": statistics.amount_interval(mean, error, self.totals.runs)}

    def share(self, index: int, least_error: float = 0) -> tuple[float, list[float]]:
        mean, error = min(1.0, self.totals.mean[index] / self.hours), max(self.error(index) / self.hours, least_error)
        return mean, statistics.share_interval(mean, error, self.totals.runs)

    def unavailability(self, function: int) -> tuple[float, list[float]]:
        index = self.plan.state.functions["tally"][function] + layout.DOWNTIME
        return self.share(index, self.plan.rare[function].least_error(self.totals.runs))

    def widest_interval(self) -> float:
        """The farthest that an end of any function's interval is from its availability."""
        shares = map(self.unavailability, range(len(self.plan.rare)))
        return max(max(mean - low, high - mean) for mean, (low, high) in shares)


def summarise(
    model: Model, plan: Plan, totals: Totals, seed: int, budget: float | None, reached: bool | None
) -> Simulation:
    state, tallies = plan.state, Tallies(plan, totals)
    hours = tallies.hours
    functions = pd.DataFrame(
        {"name": function.name} | _function(tallies, number, budget, function.name in plan.inexact)
        for number, function in enumerate(model.functions)
    ).assign(exact_availability=_exact(model))
    functions["required_availability"] = required = np.array([f.required_availability for f in model.functions], float)
    low, high = np.array(functions["interval"].tolist()).T
    functions["meets"] = verdicts(low >= required, (low >= required) | (high < required))
    rows = totals.mean[state.rows["tally"][:, None] + np.arange(layout.ROW_TALLIES)]
    items = pd.DataFrame(rows, columns=[*layout.CAUSES, "failures"])
    items.insert(0, "hours_down", rows[:, : layout.FAILURES].sum(axis=1))
    items.insert(0, "id", [item.id for item in model.items])
    return Simulation(
        hours=hours,
        runs=totals.runs,
        seed=seed,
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
            | tallies.amount("demands", tally + layout.DEMANDS)
            | tallies.amount("stock_outs", tally + layout.STOCK_OUTS)
            for pool, tally in zip(model.spares, state.pools["tally"], strict=True)
        ),
        items=items.sort_values("hours_down", ascending=False, kind="stable", ignore_index=True),
        over_time=_over_time(model, tallies, state.functions["tally"]),
        notes=model.notes + _cautions(model, functions, plan, totals.runs, reached),
    )


def _function(tallies: Tallies, number: int, budget: float | None, inexact: bool) -> dict[str, Any]:
    hours, runs = tallies.hours, tallies.totals.runs
    tally, bins = tallies.plan.state.functions["tally"][number], tallies.totals.bins[number]
    down, (low, high) = tallies.unavailability(number)
    critical, critical_interval = (math.nan, None) if inexact else tallies.share(tally + layout.CRITICAL)
    error, kept = tallies.error(tally + layout.DOWNTIME) / hours, int(bins[layout.BINS])
    return {
        "availability": 1 - down,
        "unavailability": down,
        "standard_error": error,
        "interval": [1 - high, 1 - low],
        "standard_deviation": error * math.sqrt(runs),
        **{f"percentile_{n}": 1 - statistics.unavailability_quantile(bins, 1 - n / 100) for n in (5, 50, 95)},
        **tallies.amount("outages", tally + layout.OUTAGES),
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

    def is_plain(item: Item) -> bool:
        standby = item.is_redundant and item.redundancy == "standby"
        timed = item.life == "fixed" or (item.life != "exponential" and (standby or item.induced_rate))
        shared = item.crew or item.spare_pool or item.mtbpm or item.induced_by_maintenance
        return not (timed or shared or (item.is_redundant and item.switchover) or (standby and item.required > 1))

    try:
        return roll_up(model).functions["availability"] if all(map(is_plain, model.items)) else math.nan
    except LimitError:
        return math.nan


def _cautions(model: Model, functions: pd.DataFrame, plan: Plan, runs: int, reached: bool | None) -> tuple[Note, ...]:
    found = {}
    if any(function.max_mdt for function in model.functions):
        found["untested-requirement"] = "simulate does not test Max MDT: xlavail rollup does."
    if never := functions["name"][functions["unavailability"] == 0].tolist():
        found["no-outage"] = (
            f"No outage of {listed(never)} was seen in {runs:,} runs: go by the interval's lower end, not by 1."
        )
    outages = functions["outages"] * runs
    if seldom := functions["name"][(outages > 0) & (outages < 20) & (runs > 1)].tolist():
        found["few-outages"] = (
            f"Fewer than 20 outages of {listed(seldom)} were seen, so the interval is rough. Use more runs."
        )
    least_errors = np.array([rare.least_error(runs) for rare in plan.rare])
    if widened := functions["name"][(outages >= 20) & (least_errors > 1.5 * functions["standard_error"])].tolist():
        found["rare-outages"] = (
            f"The interval of {listed(widened)} allows for rare, long outages that the runs have hardly met."
        )
    if plan.inexact:
        found["too-many-cut-sets"] = (
            f"The cut sets of {listed(plan.inexact)} are too many to follow. Availability is still exact to the "
            "rules, but zero fault tolerance is left out, and the queue counts a shared item once for each place where "
            "it stands."
        )
    if reached is False:
        found["precision-not-reached"] = f"The precision was not reached in {runs:,} runs. Raise the cap with --runs."
    return tuple(caution(code, text) for code, text in found.items())
