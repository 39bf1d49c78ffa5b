"""The result of `optimize`: the shopping list, the way there, and what it brings."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from xlavail.analysis.missions import assess_missions
from xlavail.analysis.partings import ABOUT_RULES
from xlavail.analysis.results import Result, verdicts
from xlavail.analysis.rollup import Rollup, roll_up
from xlavail.analysis.turning_shares import with_turning_shares
from xlavail.core.domains import HOURS_PER_YEAR, Floats, Mask
from xlavail.decisions import steps
from xlavail.decisions.buyer import Buyer
from xlavail.decisions.choices import Choice, Choices, Plans
from xlavail.decisions.clock import Clock
from xlavail.decisions.goals import ASKED
from xlavail.decisions.outlook import Figures, Outlook
from xlavail.model import checks
from xlavail.notes import Note, remark
from xlavail.wording import say_money

_MOST_BEYOND, _MOST_MISSIONS_CHARTED, _MOST_CURVES = 12, 60, 6
# A purchase that saves less than this share of the downtime is hardly worth its money.
_SLIGHT = 1e-3


@dataclass(frozen=True, kw_only=True, eq=False)
class Purchase(Result):
    """`meets` is None where nothing is required, or a simulation cannot decide.

    `curve` starts with nothing bought, and has a row for each purchase, in order; then some that are not `in_plan`.
    Its figures are those of the function `focus`; `availabilities` has those of some that miss today, by name.
    """

    meets: bool | None
    cost: float
    proven_cheapest: bool
    spend: float | None
    focus: str
    simulated_hours: float | None
    simulated_runs: int | None
    obstacles: list[str]
    plan: pd.DataFrame
    curve: pd.DataFrame
    functions: pd.DataFrame
    pools: pd.DataFrame
    is_judged: bool = field(repr=False)

    @property
    def missed(self) -> bool:
        return self.is_judged and not self.meets


def purchase_of(buyer: Buyer) -> Purchase:
    rolled_up = roll_up(buyer.improved)
    plans, loads = np.array([0 * buyer.plan, buyer.plan]), buyer.loads
    is_whole = tuple(loads.outlook.functions) == buyer.model.functions
    outlook = loads.outlook if is_whole else Outlook(buyer.choices, buyer.model.functions)
    functions = _functions(buyer, outlook.of_functions(plans), rolled_up)
    judged, ratios = functions["meets"][rolled_up.has_requirement], loads.exact(plans[0]) * loads.weights
    focus, trial = int(loads.function_of[ratios.argmax()]), buyer.trial
    meets = False if not judged.all() else None if judged.isna().any() or judged.empty else True
    curve = _curve(buyer, focus)
    outdated = [x for x in checks.check(buyer.model) if x.code != "idle-switchover"]  # no purchase counts a transfer
    notes = (rolled_up if meets is False else with_turning_shares(buyer.improved, rolled_up)).notes
    notes = tuple(dict.fromkeys((*(note for note in notes if note not in outdated), *checks.check(buyer.improved))))
    return Purchase(
        meets=meets,
        cost=buyer.choices.cost(buyer.plan),
        proven_cheapest=buyer.proven and (buyer.spend is not None or meets is True),
        spend=buyer.spend,
        focus=loads.outlook.functions[focus].name,
        simulated_hours=trial.simulation.hours if trial else None,
        simulated_runs=trial.simulation.runs if trial else None,
        obstacles=buyer.obstacles,
        plan=_shopping_list(buyer.choices, buyer.plan),
        curve=curve,
        functions=functions,
        pools=_pools(buyer, outlook.fill_rates(plans)),
        is_judged=not judged.empty,
        notes=(
            *(x for x in notes if not (trial and x.code in ABOUT_RULES)),
            *buyer.notes,
            *_slight_steps(buyer, curve),
        ),
    )


def _functions(buyer: Buyer, figures: Figures, rolled_up: Rollup) -> pd.DataFrame:
    """A function meets if it does by the calculation, by the rollup of the improved model, and in any simulation."""
    functions, loads = rolled_up.functions[ASKED].copy(), buyer.loads
    today = assess_missions(buyer.model, buyer.model.functions).functions
    for column, (suffix, plain) in enumerate((("_today", today), ("", rolled_up.functions))):
        missions = plain["mission_availability"]
        judged = dict(
            zip((x.name for x in loads.missions.values()), loads.mission_chances(column * buyer.plan), strict=True)
        )
        functions[f"availability{suffix}"] = np.exp(-figures.loss[:, column])
        functions[f"hours_down_per_year{suffix}"] = -np.expm1(-figures.loss[:, column]) * HOURS_PER_YEAR
        lengths = pd.Series(figures.mean_down_time[:, column])
        functions[f"mean_down_time{suffix}"] = lengths.where(rolled_up.functions["mean_down_time"].notna())
        functions[f"mission_availability{suffix}"] = functions["name"].map(judged).astype(float).fillna(missions)

    def any_of(goals: Mask) -> "pd.Series[bool]":
        return functions["name"].isin(
            [goal.function.name for goal, is_so in zip(loads.goals, goals, strict=True) if is_so]
        )

    missed = any_of(loads.exact(buyer.plan) > loads.limits) | rolled_up.functions["meets"].eq(False).fillna(False)
    is_open = rolled_up.functions["meets"].isna() | buyer.is_in_doubt
    keys = ["availability", "interval", "mission_availability", "mission_interval"]
    simulated = buyer.trial.simulation.functions[keys] if buyer.trial else pd.DataFrame(None, functions.index, keys)
    if buyer.trial:
        missed, is_open = (
            missed | any_of(buyer.trial.least > loads.limits),
            is_open | any_of(buyer.trial.most > loads.limits),
        )
    meets = verdicts(~missed, rolled_up.has_requirement & (missed | ~is_open))
    runs = buyer.trial.simulation.functions if buyer.trial else None
    length = np.nan if runs is None else runs["hours_down"] / runs["outages"].where(runs["outages"] > 0)
    return functions.join(simulated.assign(mean_down_time=length).add_prefix("simulated_")).assign(meets=meets)


def _kind(choice: Choice) -> str:
    return "spare" if choice.is_spare else "unit"


def _shopping_list(choices: Choices, plan: Plans) -> pd.DataFrame:
    """`buy` is more than `add` for a row within identical copies."""
    lines = [
        (_kind(x), x.name, x.label, add, x.now, x.now + add, count, x.price, cost)
        for x, add, count, cost in zip(
            choices.all, plan.tolist(), choices.counts(plan).tolist(), choices.costs(plan).tolist(), strict=True
        )
        if add
    ]
    return pd.DataFrame(lines, columns=["kind", "name", "label", "add", "now", "then", "buy", "unit_cost", "cost"])


def _curve(buyer: Buyer, focus: int) -> pd.DataFrame:
    """A step's hours saved are those of the function that it does most for."""
    loads, choices, plan = buyer.loads, buyer.choices, buyer.plan
    outlook, weights, seconds = loads.outlook, loads.function_weights, Clock(buyer.clock.seconds / 6, None).left
    within = steps.in_order(outlook, weights, 0 * plan, plan, seconds)
    beyond = steps.in_order(outlook, weights, plan, np.minimum(choices.most, plan + 3), seconds)
    now, then = outlook.of_functions(np.array([0 * plan, plan])).loss.T
    is_near = (beyond[2] @ weights > _SLIGHT * (then @ weights)) & (np.cumsum(beyond[1]) - beyond[1] <= within[1].sum())
    more = min(_MOST_BEYOND, int(np.cumprod(is_near).sum()))
    chosen = within[0] + beyond[0][:more]
    costs, saved = np.append(within[1], beyond[1][:more]), np.vstack([within[2], beyond[2][:more]])
    losses = np.maximum(0, now - np.cumsum(np.vstack([0 * now, saved]), axis=0))
    losses[len(within[0])] = then
    helped = (saved * weights).argmax(axis=1)
    hours = np.diff(np.expm1(-losses), axis=0)[np.arange(len(helped)), helped] * HOURS_PER_YEAR
    missing = np.flatnonzero(now > loads.limits[: len(now)])[:_MOST_CURVES]
    names = [outlook.functions[number].name for number in missing]
    bought = [choices.all[number] for number in chosen]
    curve = pd.DataFrame(
        {
            "cost": np.append(0, np.cumsum(costs)).round(9),
            "availability": np.exp(-losses[:, focus]),
            "availabilities": [dict(zip(names, row, strict=True)) for row in np.exp(-losses[:, missing]).tolist()],
            "in_plan": np.arange(len(losses)) <= len(within[0]),
            "kind": [None, *map(_kind, bought)],
            "name": [None, *(choice.name for choice in bought)],
            "label": [None, *(choice.label for choice in bought)],
            "step_cost": [np.nan, *costs],
            "function": [None, *(outlook.functions[number].name for number in helped)],
            "hours_saved": [np.nan, *hours],
            "mission_availability": np.nan,
        }
    )
    if (function := outlook.functions[focus]) in loads.missions.values() and len(curve) <= _MOST_MISSIONS_CHARTED:
        plans = np.cumsum(np.array([-1, *chosen])[:, None] == np.arange(len(plan)), axis=0)
        place = [*loads.missions.values()].index(function)
        curve["mission_availability"] = [loads.mission_chances(each)[place] for each in plans]
    return curve


def _slight_steps(buyer: Buyer, curve: pd.DataFrame) -> tuple[Note, ...]:
    """Money that is spent only because it is there."""
    steps_in_plan = curve[curve["in_plan"]]
    down = 1 - steps_in_plan["availability"]
    enough = steps_in_plan["cost"][down <= down.iloc[-1] * (1 + _SLIGHT)].iloc[0]
    if buyer.spend is None or len(buyer.loads.goals) > 1 or enough == steps_in_plan["cost"].iloc[-1]:
        return ()
    return (
        remark("slight-steps", f"What is bought after the first {say_money(enough)} saves under 0.1% of the downtime."),
    )


def _pools(buyer: Buyer, fill_rates: dict[str, Floats]) -> pd.DataFrame:
    lines = [
        (old.name, old.stock, new.stock, old.lead_time, *fill_rates[old.name])
        for old, new in zip(buyer.model.spares, buyer.improved.spares, strict=True)
        if old.name in fill_rates
    ]
    return pd.DataFrame(lines, columns=["name", "stock_today", "stock", "lead_time", "fill_rate_today", "fill_rate"])
