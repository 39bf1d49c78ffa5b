"""What `allocate` says and shows."""

from functools import partial
from typing import Any

import pandas as pd

from xlavail.core.domains import HOURS_PER_YEAR
from xlavail.decisions.allocation import Allocated, Allocation
from xlavail.errors import listed
from xlavail.formula.writer.charts import Axis, Chart, Curve
from xlavail.model.system import Model
from xlavail.report.forms import AMOUNT, AVAILABILITY, NUMBER, TARGET, VERDICT, verdict_words
from xlavail.report.functions import arranged
from xlavail.report.parts import Report, Show, Table
from xlavail.report.specifications import ASKED, specifications
from xlavail.wording import UNDECIDED, rounded_down, rounded_up

_MOST_BARS = 10
_KEPT_DIGITS = 7  # of a figure that stays as it is, and may have come from a division
_FUNCTIONS = (
    Show("label", "Function"),
    Show("today", "Today", VERDICT),
    Show("verdict", "As allocated", VERDICT),
    Show("required_availability", "Required Ao", TARGET),
    Show("availability", "Ao today", AVAILABILITY),
    Show("allocated_availability", "Ao allocated", AVAILABILITY),
    Show("hours", "Hours down a year, today", AMOUNT, brief=False),
    Show("allocated_hours", "Hours allocated", AMOUNT, brief=False),
    Show("allocated_mean_up_time", "MTBF allocated (h)", AMOUNT),
    Show("allocated_mean_down_time", "Mean down time allocated (h)", AMOUNT),
    Show("max_mdt", "Max MDT", NUMBER),
)
_MISSIONS = (
    Show("label", "Function"),
    Show("required_mission_availability", "Required", TARGET),
    Show("mission_availability", "Today", AVAILABILITY),
    Show("allocated_mission_availability", "As allocated", AVAILABILITY),
)
_ITEMS = (
    Show("id", "Item"),
    Show("title", "Name"),
    Show("mtbf", "MTBF today (h)", AMOUNT),
    ASKED[0],
    Show("mttr", "MTTR today (h)", AMOUNT),
    ASKED[1],
    Show("availability", "Availability today", TARGET),
    ASKED[2],
    Show("set_by", "Set by"),
)


def allocation_report(model: Model, found: Allocated) -> Report[Allocation]:
    result, printed = found.result, found.rolled_up.functions
    asked = found.rolled_up.has_requirement
    functions = result.functions.assign(
        today=verdict_words(result.functions["meets_today"], asked),
        verdict=verdict_words(result.functions["meets"], asked),
        meets_mission=printed["meets_mission"],
        hours=(1 - result.functions["availability"]) * HOURS_PER_YEAR,
        allocated_hours=(1 - result.functions["allocated_availability"]) * HOURS_PER_YEAR,
    )
    functions, items = arranged(model, functions), _as_printed(found)
    labels = dict(zip(functions["name"], functions["label"], strict=True))
    count = min(len(functions), _MOST_BARS)
    bars = [
        Curve(label, f"function.label[0:{count}]", f"function.{key}[0:{count}]")
        for label, key in (("Today", "hours"), ("Allocated", "allocated_hours"))
    ]
    chart = Chart("Hours down a year", Axis(""), Axis("", low=0), bars, "bars", 10 + count)
    missions = functions[functions["mission_availability"].notna()]
    return Report(
        result,
        _answer(result, functions, labels),
        [
            Table("function", functions, _FUNCTIONS, brief=40, levels=functions["level"].tolist()),
            Table("mission", missions, _MISSIONS, "Mission availability", 20),
            Table("item", items, _ITEMS, "What one unit of each item must reach", 60),
            *[chart] * (len(functions) > 1),
        ],
        lambda: specifications(model, found, functions["name"].tolist(), items, _reason(result, labels)),
        "Allocation",
        "bad" if result.meets is False else "",
        "No formula allocates, so these figures are plain values.",
    )


def _as_printed(found: Allocated) -> pd.DataFrame:
    items, rows = found.result.items, found.model.items
    figures = {
        key: pd.Series([getattr(row, source) for row in rows], dtype=float).where(items[key].notna())
        for key, source in (
            ("mtbf_required", "mtbf"),
            ("mttr_allowed", "mttr"),
            ("availability_required", "availability"),
        )
    }
    figures["mtbf_required"] = figures["mtbf_required"].map(partial(rounded_up, digits=_KEPT_DIGITS), "ignore")
    figures["mttr_allowed"] = figures["mttr_allowed"].map(partial(rounded_down, digits=_KEPT_DIGITS), "ignore")
    return items.assign(
        **figures,
        title=items["name"].where(items["name"] != items["id"]),
        set_by=items["set_by"].mask(items["fixed"], "Fixed"),
    )


def _answer(result: Allocation, functions: pd.DataFrame, labels: dict[str, str]) -> str:
    if len(obstacles := result.requirements["obstacle"].dropna()):
        more = f" {len(obstacles) - 2:,} more requirements cannot be met." * (len(obstacles) > 2)
        return " ".join(obstacles[:2]) + more
    moved = result.items.dropna(subset="set_by")
    if moved.empty:
        return "No requirement binds an item that is not Fixed, so there is nothing to allocate."
    missing = functions["label"][functions["meets_today"].eq(False).fillna(False)]
    words = [f"As it stands, {listed(missing, 3)} {'misses' if len(missing) == 1 else 'miss'}."]
    is_open = (functions["today"] == UNDECIDED).any()
    words = (
        words if len(missing) else ["Today none is known to miss." if is_open else "Today every requirement is met."]
    )
    whose = "the items that are not Fixed" if result.items["fixed"].any() else "the items"
    asks = [
        _range("MTBFs at least", moved["mtbf_required"] / moved["mtbf"], rounded_up),
        _range("MTTRs at most", moved["mttr_allowed"] / moved["mttr"], rounded_down),
    ]
    goal = listed((labels[name] for name in dict.fromkeys(moved["set_by"])), 3)
    reserve = f", with {100 * result.margin:.10g}% of the allowed downtime in reserve"
    need = " and ".join(filter(None, asks)) or "the availabilities below"
    words.append(f"For {goal} to meet{reserve * bool(result.margin)}, {whose} need {need}.{_reason(result, labels)}")
    if result.meets is not True:
        words.append(
            "Not every requirement is met by that." if result.meets is False else "Some requirements cannot be tested."
        )
    return " ".join(words)


def _range(what: str, ratios: "pd.Series[float]", rounded: Any) -> str:
    ratios = ratios[(ratios - 1).abs() > 1e-12].dropna()
    ends = dict.fromkeys(f"{rounded(end, 3):,.12g}" for end in (ratios.min(), ratios.max())) if len(ratios) else ()
    name, _, bound = what.partition(" ")
    return f"{name} of {bound + ' ' if len(ends) == 1 else ''}{' to '.join(ends)} times today's" if ends else ""


def _reason(result: Allocation, labels: dict[str, str]) -> str:
    """Which of its requirements is the strictest, where one function with several sets all the figures."""
    names, asked = result.items["set_by"].dropna().unique(), result.requirements
    own = asked[asked["function"].isin(names)]
    if len(names) > 1 or len(own) < 2 or result.method != "proportional" or (own["lever"] != result.by).any():
        return ""
    return f" They are set by the {own['requirement'].iloc[own['factor'].argmin()]} of {labels[names[0]]}."
