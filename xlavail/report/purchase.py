"""What `optimize` says and shows."""

import math
from dataclasses import replace
from typing import Any

import pandas as pd

from xlavail.core.domains import HOURS_PER_YEAR
from xlavail.decisions.purchase import Purchase
from xlavail.errors import listed
from xlavail.formula.writer import styles
from xlavail.formula.writer.charts import Axis, Chart, Curve
from xlavail.model.system import Model
from xlavail.report.forms import AMOUNT, AVAILABILITY, COUNT, NUMBER, ROUGH, SHARE, TARGET, VERDICT, Form, verdict_words
from xlavail.report.functions import arranged
from xlavail.report.parts import Page, Report, Show, Table, with_interval
from xlavail.wording import MEETS, MISSES, UNDECIDED, counted, say_chance, say_hours, say_money

_KEYS = ("availability", "mission_availability")
_MONEY = Form(say_money, styles.MONEY)
_LIST = (
    Show("what", "Buy"),
    Show("name", "ID"),
    Show("now", "Has", COUNT),
    Show("then", "Gets to", COUNT),
    Show("buy", "To buy", COUNT),
    Show("unit_cost", "Unit cost", _MONEY),
    Show("cost", "Cost", _MONEY),
)
_FUNCTIONS = (
    Show("label", "Function"),
    Show("verdict", "With the plan", VERDICT),
    Show("required_availability", "Required Ao", TARGET),
    Show("availability_today", "Ao today", AVAILABILITY),
    Show("availability", "Ao with the plan", AVAILABILITY),
    *with_interval(Show("simulated_availability", "Simulated", AVAILABILITY), "simulated_interval"),
    Show("hours_down_per_year_today", "Hours down a year, today", AMOUNT, brief=False),
    Show("hours_down_per_year", "With the plan", AMOUNT, brief=False),
    Show("slowest", "Mean down time (h)", AMOUNT),
    Show("simulated_slowest", "Simulated", ROUGH),
    Show("max_mdt", "Max MDT", NUMBER),
)
_MISSIONS = (
    Show("label", "Function"),
    Show("required_mission_availability", "Required", TARGET),
    Show("mission_availability_today", "Today", AVAILABILITY),
    Show("mission_availability", "With the plan", AVAILABILITY),
    *with_interval(Show("simulated_mission_availability", "Simulated", AVAILABILITY), "simulated_mission_interval"),
)
_POOLS = (
    Show("name", "Pool"),
    Show("stock_today", "Stock today", COUNT),
    Show("fill_rate_today", "Fill rate today", SHARE),
    Show("stock", "Stock with the plan", COUNT),
    Show("fill_rate", "Fill rate with the plan", SHARE, "the share of the demands that find a spare on the shelf."),
)
_STEPS = (
    Show("what", "Buy one more"),
    Show("status", "In the plan"),
    Show("step_cost", "Cost", _MONEY),
    Show("hours_saved", "Hours saved a year", AMOUNT),
    Show("helped", "For"),
    Show("per_hour", "Cost of an hour saved a year", AMOUNT),
    Show("cost", "Spent so far", _MONEY),
    Show("availability", "Availability", AVAILABILITY),
    Show("required", "Required", TARGET),
    Show("hours", "Hours down a year", AMOUNT),
    Show("allowed", "Allowed", AMOUNT),
    Show("mission_availability", "Mission availability", AVAILABILITY),
    Show("mission_required", "Required", TARGET),
)


def purchase_report(model: Model, result: Purchase) -> Report[Purchase]:
    functions = result.functions
    asked = functions[["required_availability", "max_mdt", "required_mission_availability"]].notna().any(axis=1)
    functions = functions.assign(
        verdict=verdict_words(functions["meets"], asked),
        meets_mission=None,
        slowest=functions["mean_down_time"].where(functions["max_mdt"].notna()),
        simulated_slowest=functions["simulated_mean_down_time"].where(functions["max_mdt"].notna()),
    )
    functions = arranged(model, functions)
    focus = functions.set_index("name").to_dict("index")[result.focus]
    focus["about_mission"] = _is_about_mission(focus, result.curve)
    steps, charts = _steps(result, functions, focus), _charts(result, focus)
    several, together = _several(result, functions)
    charts.insert(int(focus["about_mission"]), together) if together else None
    plan = result.plan.assign(
        what=_what(result.plan),
        name=result.plan["name"] if (result.plan["name"] != result.plan["label"]).any() else None,
    )
    if len(plan) > 1:
        plan = pd.concat([plan, pd.DataFrame([{"what": "In all", "cost": result.cost}])], ignore_index=True)
    about = (
        "The plan's purchases, and then what more money would buy. The best value comes first, counting the downtime "
        "of each function that it helps as a share of what that is allowed. The availability is that of "
        f"{focus['label']}, by calculation. The first few steps need not be the best plan for their cost."
    )
    return Report(
        result,
        _answer(result, functions, focus),
        [
            Table("buy", plan, _LIST, "Shopping list", 60),
            *charts[:1],
            Table("function", functions, _FUNCTIONS, "What it brings", 40, functions["level"].tolist()),
            Table(
                "mission", functions[functions["mission_availability"].notna()], _MISSIONS, "Mission availability", 20
            ),
            Table("pool", result.pools, _POOLS, "Spares", 40),
        ],
        lambda: [
            Page(
                "Steps",
                "Each purchase, and what it saves",
                about,
                [Table("step", steps, _STEPS), *charts[1:], *several],
            )
        ],
        "What to buy",
        "good" if result.meets else "bad" if result.meets is False else "",
        "No formula searches for a plan, so these figures are plain values.",
    )


def _what(rows: pd.DataFrame) -> "pd.Series[Any]":
    return rows["label"].mask(rows["kind"] == "spare", "Spare: " + rows["label"].astype(object).fillna(""))


def _answer(result: Purchase, functions: pd.DataFrame, focus: dict[Any, Any]) -> str:
    bought = [
        f"{row['buy']:,} × {row['label']}" + " (spare)" * (row["kind"] == "spare")
        for row in result.plan.to_dict("records")
    ]
    what = listed(bought, 6) if len(bought) <= 6 else counted(int(result.plan["buy"].sum()), "item") + " as listed"
    words = [f"{ ({True: MEETS, False: MISSES, None: UNDECIDED}[result.meets]) }."] * result.is_judged
    words += result.obstacles[:2]
    if result.spend is not None:
        best = "The best" if result.proven_cheapest else "The best found"
        words.append(
            f"{best} for {say_money(result.spend)} is to buy {what or 'nothing'}"
            + f", for {say_money(result.cost)}." * bool(what)
        )
        words[-1] = words[-1].rstrip(".") + "."
    elif not what:
        words.append(
            "Nothing need be bought."
            if result.meets
            else "Nothing that can be bought helps."
            if result.meets is False and (result.obstacles or result.simulated_runs is None)
            else "By calculation, nothing need be bought."
        )
    elif result.meets is False:
        words.append(f"It comes nearest with {what}, for {say_money(result.cost)}.")
    else:
        words.append(f"Buy {what}, for {say_money(result.cost)}.")
        words.append(
            "That is proven to be the cheapest plan."
            if result.proven_cheapest
            else "That is the cheapest plan found, and is not proven the cheapest."
        )
    if what:
        keys = [key for key in _KEYS if focus[f"{key}_today"] < focus[f"required_{key}"]]
        words += [_change(focus, key, bool(result.meets)) for key in keys or [_KEYS[focus["about_mission"]]]]
        words += _slower(functions)
    return " ".join([*words, *_about_simulation(result, functions)])


def _change(focus: dict[Any, Any], key: str, meets: bool) -> str:
    now, then = say_chance(focus[f"{key}_today"], -_is_near(focus, key)), say_chance(focus[key], -(not meets))
    if not pd.isna(simulated := focus[f"simulated_{key}"]):
        then += f" by calculation, and to {say_chance(simulated, -1)} by simulation"
    required = "" if pd.isna(least := focus[f"required_{key}"]) else f", against a required {TARGET.say(least)}"
    return f"The {key.replace('_', ' ')} of {focus['label']} goes from {now} to {then}{required}."


def _slower(functions: pd.DataFrame) -> list[str]:
    """A purchase that does away with short outages leaves the long ones."""
    limits = functions[["max_mdt", "mean_down_time_today"]].max(axis=1, skipna=False)
    return [
        f"It lengthens the mean down time of {row['label']}, from {say_hours(row['mean_down_time_today'])} h to "
        f"{say_hours(row['mean_down_time'])} h, against a Max MDT of {NUMBER.say(row['max_mdt'])} h."
        for row in functions[functions["mean_down_time"] > limits * 1.001].head(2).to_dict("records")
    ]


def _is_near(focus: dict[Any, Any], key: str) -> bool:
    """Whether today's figure misses, but would be rounded up to its requirement."""
    today = focus[f"{key}_today"]
    return bool(today < focus[f"required_{key}"] <= float(say_chance(today)))


def _about_simulation(result: Purchase, functions: pd.DataFrame) -> list[str]:
    if result.simulated_runs is None or not result.is_judged or result.obstacles:
        return []
    names = {word: listed(functions["label"][functions["verdict"] == word], 3) for word in (MISSES, UNDECIDED)}
    if result.meets:
        return ["The simulation confirms that it meets."]
    if result.meets is None:
        return [f"It meets by calculation, but a simulation leaves {names[UNDECIDED]} in doubt."]
    return [f"With the model's crews and spares, {names[MISSES]} still misses."] * (result.spend is None)


def _is_about_mission(focus: dict[Any, Any], curve: pd.DataFrame) -> bool:
    """Whether its mission takes more purchases to meet than its availability; or as many, and is further away."""
    steps = [int((curve[key] < focus[f"required_{key}"]).sum()) for key in _KEYS]
    shares = [(1 - focus[f"{key}_today"]) / (1 + 1e-15 - focus[f"required_{key}"]) for key in _KEYS]
    if steps[0] != steps[1] and curve["mission_availability"].notna().any():
        return steps[1] > steps[0]
    return not (math.isnan(shares[1]) or shares[1] <= shares[0])


def _steps(result: Purchase, functions: pd.DataFrame, focus: dict[Any, Any]) -> pd.DataFrame:
    curve, labels = result.curve, dict(zip(functions["name"], functions["label"], strict=True))
    return curve.assign(
        what=_what(curve).fillna("As it stands"),
        status=curve["in_plan"].map({True: "yes", False: "no"}).where(curve["name"].notna()),
        helped=curve["function"].map(labels) if (curve["function"].dropna() != result.focus).any() else None,
        per_hour=curve["step_cost"] / curve["hours_saved"].where(curve["hours_saved"] > 0),
        required=focus["required_availability"],
        hours=(1 - curve["availability"]) * HOURS_PER_YEAR,
        allowed=(1 - focus["required_availability"]) * HOURS_PER_YEAR,
        mission_required=focus["required_mission_availability"]
        if curve["mission_availability"].notna().any()
        else None,
    )


def _charts(result: Purchase, focus: dict[Any, Any]) -> list[Chart]:
    """The first is of the requirement that costs most to meet."""
    last, charts = int(result.curve["in_plan"].sum()), []
    kinds = [
        ("Availability", "availability", "required", "required_availability"),
        ("Hours down a year", "hours", "allowed", "required_availability"),
    ]
    if result.curve["mission_availability"].notna().any():
        mission = "Mission availability", "mission_availability", "mission_required", "required_mission_availability"
        kinds.insert(0 if focus["about_mission"] else 1, mission)
    for title, key, limit, asked in kinds if len(result.curve) > 1 else ():
        curves = [Curve("The plan, step by step", f"step.cost[0:{last}]", f"step.{key}[0:{last}]")]
        ends = f"[{last - 1}:{len(result.curve)}]"
        curves += [Curve("More than the plan", f"step.cost{ends}", f"step.{key}{ends}", dashed=True)] * (
            last < len(result.curve)
        )
        curves += [Curve("Requirement", "step.cost", f"step.{limit}", limit=True)] * (not math.isnan(focus[asked]))
        side = Axis("", log=result.curve["availability"].max() < 1) if key == "hours" else Axis("", high=1)
        chart = Chart(
            f"{title} of {focus['label'][:60]}, against cost", Axis("Cost", "#,##0", low=0), side, curves, rows=16
        )
        charts.append(replace(chart, markers=len(result.curve) <= 60))
    return charts


def _several(result: Purchase, functions: pd.DataFrame) -> tuple[list[Table], Chart | None]:
    """Where more than one function misses its availability today, a curve for each."""
    figures, own = pd.DataFrame([*result.curve["availabilities"]]), functions.set_index("name")
    if figures.shape[1] < 2 or len(figures) < 2:
        return [], None
    rows, columns, curves = result.curve[["cost"]].copy(), [Show("cost", "Spent so far", _MONEY)], []
    for n, name in enumerate(map(str, figures)):
        label = own["label"][name][:60]
        rows[f"up{n}"], rows[f"least{n}"] = figures[name], own["required_availability"][name]
        columns += [Show(f"up{n}", label, AVAILABILITY), Show(f"least{n}", "Required", TARGET)]
        curves.append(Curve(label, "each.cost", f"each.up{n}", colour=n))
        curves.append(Curve(f"{label}: required", "each.cost", f"each.least{n}", dashed=True, colour=n))
    title = f"Availability against cost. The plan ends at {say_money(result.cost)}."
    chart = Chart(title, Axis("Cost", "#,##0", low=0), Axis("", high=1), curves, rows=17)
    return [Table("each", rows, columns, "Each function that misses today")], chart
