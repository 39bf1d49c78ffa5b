"""What `analyze --uncertainty` says and shows."""

import math
from typing import Any

import pandas as pd

from xlavail.analysis.margins import FARTHEST
from xlavail.analysis.uncertainty import Uncertainty
from xlavail.formula.writer import styles
from xlavail.formula.writer.charts import Axis, Chart, Curve
from xlavail.report.forms import AMOUNT, AVAILABILITY, GAIN, TARGET, Form
from xlavail.report.parts import Page, Part, Show, Table
from xlavail.wording import say_chance

_CHANCE = Form(lambda value: _percent(value), styles.SHARE)
_FUNCTIONS = (
    Show("label", "Function"),
    Show("chance_to_meet", "Chance that it meets", _CHANCE, "all its requirements, given the doubt about the rates."),
    Show("required_availability", "Required", TARGET),
    Show("availability", "At the given rates", AVAILABILITY),
    Show("percentile_5", "5th percentile", AVAILABILITY, "there is a 5% chance that the availability is lower."),
    Show("percentile_50", "Median", AVAILABILITY),
    Show("percentile_95", "95th percentile", AVAILABILITY),
    Show("mean", "Mean", AVAILABILITY, brief=False),
    Show("margin", "Margin", AMOUNT, "the verdict turns if every failure rate is this many times the given one."),
)
_EACH = (
    Show("label", "Function"),
    Show("chance_to_meet_availability", "Required availability", _CHANCE),
    Show("chance_to_meet_mdt", "Max MDT", _CHANCE),
    Show("chance_to_meet_mission", "Required mission availability", _CHANCE),
)
_SWINGS = (
    Show("label", "Function", brief=False),
    Show("name", "Item or part type"),
    Show("hours_down_low", "Hours down a year, if low", AMOUNT),
    Show("hours_down_high", "If high", AMOUNT),
    Show("less", "Change, if low", GAIN, brief=False),
    Show("more", "Change, if high", GAIN, brief=False),
)


class UncertaintyReport:
    """It speaks of the function that is least likely to meet; or else of the first that is in doubt."""

    def __init__(self, found: Uncertainty, functions: pd.DataFrame, required: dict[str, float | None]) -> None:
        figures = pd.DataFrame([found.functions[name] for name in functions["name"]], functions.index, dtype=float)
        self.found, figures["margin"] = found, figures["margin"].map(_rounded_down)
        self.rows = functions.join(figures).assign(required_availability=functions["name"].map(required).astype(float))
        is_sure = ~self.rows["name"].isin(found.swings["function"])
        ranked = self.rows.assign(is_sure=is_sure).sort_values(["chance_to_meet", "margin", "is_sure"], kind="stable")
        self.focus: dict[Any, Any] = ranked.iloc[0].to_dict()
        swings = found.swings.merge(
            self.rows[["name", "label", "hours_down_per_year"]].rename(columns={"name": "function"})
        )
        swings = swings.sort_values("function", key=lambda names: names != self.focus["name"], kind="stable")
        now = swings["hours_down_per_year"]
        self.swings = swings.assign(less=swings["hours_down_low"] - now, more=swings["hours_down_high"] - now)
        self.own = self.swings[self.swings["function"] == self.focus["name"]]

    @property
    def answer(self) -> str:
        focus, words = self.focus, []
        if not math.isnan(focus["chance_to_meet"]):
            words.append(
                f"The chance that {focus['label']} meets its requirements is {_percent(focus['chance_to_meet'])}."
            )
        if len(self.own):
            low, high = say_chance(focus["percentile_5"], -1), say_chance(focus["percentile_95"], 1)
            whose = "Its availability" if words else f"The availability of {focus['label']}"
            words.append(f"{whose} is between {low} and {high}, with a chance of 90%.")
            words.append(f"The doubt that matters most to its downtime is about {self.own['name'].iloc[0]}.")
        if not math.isnan(margin := focus["margin"]):
            words.append(_about_margin("It" if words else focus["label"], margin))
        return (
            " ".join(words) or "There is no doubt to work out: give some rows an Error factor, or give a requirement."
        )

    def parts(self) -> list[Part]:
        count, names = len(self.own), f"swing.name[0:{len(self.own)}]"
        bars = [
            Curve(f"At its {n}th percentile", names, f"swing.{key}[0:{count}]")
            for n, key in ((5, "less"), (95, "more"))
        ]
        axis = Axis("Change in hours down a year, if that one failure rate is low or high")
        title = f"Whose doubt matters to {self.focus['label'][:60]}"
        several = self.rows[[show.key for show in _EACH[1:]]].notna().sum(axis=1) > 1
        return [
            Table("doubt", self.rows, _FUNCTIONS, brief=60, levels=self.rows["level"].tolist()),
            *[Chart(title, Axis(""), axis, bars, "bars", rows=9 + count, stacked=True)] * bool(count),
            Table("each", self.rows[several], _EACH, "The chance of meeting each requirement", brief=40),
            Table("most", self.own, _SWINGS[1:4], title, brief=5),
        ]

    def pages(self) -> list[Page]:
        about = (
            "Each failure rate at its 5th percentile (low) and its 95th (high), with the others as given. The "
            f"percentiles on Summary come from {self.found.trials or 0:,} trials, with all the doubts drawn together."
        )
        return [Page("Doubts", "Whose doubt matters", about, [Table("swing", self.swings, _SWINGS)])] * bool(
            len(self.swings)
        )


def _rounded_down(margin: float) -> float:
    scale = 10 ** max(2, 2 - math.floor(math.log10(margin))) if 0 < margin < math.inf else 0
    return float(math.floor(margin * scale) / scale) if scale else margin


def _about_margin(subject: str, margin: float) -> str:
    if math.isinf(margin):
        return f"{subject} would meet even with failure rates {FARTHEST:,.0f} times the given ones."
    if margin == 0:
        return f"{subject} misses at the given rates, and lower ones alone cannot mend that."
    factor = f"{margin:,.12g}"
    if margin == 1:  # as it was rounded down
        return f"{subject} only just meets: failure rates 1% above the given ones would make it miss."
    if margin > 1:
        return f"{subject} meets until all its failure rates are {factor} times the given ones."
    return f"{subject} misses at the given rates, and would meet if they were all {factor} times those."


def _percent(chance: float) -> str:
    """Trials cannot show that a thing is certain."""
    return "over 99.9%" if chance > 0.999 else "under 0.1%" if chance < 0.001 else f"{chance:.1%}"
