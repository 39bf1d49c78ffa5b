"""The compare command: a trade study."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Unpack

import pandas as pd

from xlavail.analysis.comparison import Comparison, compare_models
from xlavail.analysis.results import all_met, verdicts
from xlavail.analysis.standing import simulated_slowness, standing
from xlavail.api import options
from xlavail.api.command import Button, command
from xlavail.commands.simulate import RUN
from xlavail.core.domains import HOURS_PER_YEAR
from xlavail.errors import InputError
from xlavail.formula.writer.charts import Axis, Chart, Curve
from xlavail.readers.models import read_model
from xlavail.readers.options import Option, Reading
from xlavail.readers.sources import Input
from xlavail.readers.studies import read_flags
from xlavail.report.forms import (
    AMOUNT,
    AVAILABILITY,
    CHANCE,
    COUNT,
    GAIN,
    LONG_TEXT,
    NUMBER,
    ROUGH,
    TARGET,
    VERDICT,
    verdict_words,
)
from xlavail.report.parts import Figures, Page, Part, Report, Show, Table, with_interval
from xlavail.simulation.comparison import add_simulation
from xlavail.simulation.settings import FIGURES, Settings

_MOST_CHARTED = 12
_SIMULATED_LIMITS = ["required_availability", "required_mission_availability"]
_NAMES = Show("name", "Function"), Show("alternative", "Alternative"), Show("verdict", "Verdict", VERDICT)
_HOURS, _GAIN = Show("hours", "Hours down a year", AMOUNT), Show("gain", "Hours a year gained on the first", GAIN)
_ROLLED_UP = (
    *_NAMES,
    Show("availability", "Availability", AVAILABILITY),
    Show("required_availability", "Required", TARGET),
    _HOURS,
    _GAIN,
    Show("mean_down_time", "Mean down time (h)", AMOUNT),
    Show("max_mdt", "Max MDT", NUMBER),
    Show("mission_availability", "Mission availability", AVAILABILITY),
    Show("required_mission_availability", "Required of it", TARGET),
)
_SIMULATED = (
    *_NAMES,
    *with_interval(Show("simulated_availability", "Availability", AVAILABILITY), "simulated_interval"),
    replace(_HOURS, within="hours_interval"),
    *with_interval(_GAIN),
    Show("slowest", "Mean down time (h)", ROUGH),
    Show("max_mdt", "Max MDT", NUMBER),
    Show("simulated_mission_availability", "Mission availability", AVAILABILITY, within="simulated_mission_interval"),
    Show("required_mission_availability", "Required of it", TARGET),
    Show("simulated_runs_to_decide", "Runs to decide", COUNT),
)
_RESOURCES = {"person_hours": "Crew person-hours", "spares_used": "Spares used", "stock_outs": "Stock-outs"}


@command("Systems", "Comparing", buttons=[Button("Compare", "ViewSideBySide", 5, asks=["simulate"])])
def compare(
    models: Annotated[
        "Iterable[Input] | Mapping[str, Input]",
        Option("Two or more models. The first is the baseline.", "MODELS", repeats=True),
    ],
    *,
    simulate: Annotated[bool, Option("Simulate them too, with common random numbers.")] = False,
    hours: options.RunHours = None,
    runs: options.Runs = None,
    budget: options.Budget = None,
    seed: options.Seed = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    aldt: options.Aldt = None,
    output: options.Output = None,
    progress: options.Progress = None,
    **reading: Unpack[Reading],
) -> Report[Comparison]:
    """Set alternative designs side by side.

    Each is set against the first. A dict gives them their names.
    """
    named = dict(models) if isinstance(models, Mapping) else _named(list(models))
    if len(named) < 2:
        raise InputError("Give at least two models to compare.")
    given = {"hours": hours, "runs": runs, "budget": budget, "seed": seed, "workers": workers}
    settings = Settings(**read_flags(FIGURES, given), scheduler=scheduler, progress=progress) if simulate else None
    systems = {name: read_model(model, reading, aldt, timed=simulate) for name, model in named.items()}
    result = compare_models(systems, simulated=simulate)
    result = add_simulation(result, systems, settings) if settings else result
    is_inner = result.functions["parent"].notna().groupby(result.functions["name"].str.casefold()).transform("all")
    is_inner &= not any(system.assemblies for system in systems.values())  # a tree is in order already
    rows = result.functions.iloc[is_inner.argsort(kind="stable")].reset_index(drop=True)
    rolled_up = rows.assign(
        verdict=verdict_words(rows["meets"], rows[[*_SIMULATED_LIMITS, "max_mdt"]].notna().any(axis=1)),
        hours=rows["hours_down_per_year"],
        gain=rows["difference"] * HOURS_PER_YEAR,
    )
    parts: list[Part] = [
        Table("rollup", rolled_up, _ROLLED_UP, "By the rollup" + ", which leaves out crews and spares" * simulate, 40)
    ]
    if simulate:
        rows = _simulated(rows)
        used = (_NAMES[1], *(Show(key, label, ROUGH) for key, label in _RESOURCES.items()))
        defaults = [key for key in ("runs", "seed") if given[key] is None]
        parts[:0] = [Table("simulated", rows, _SIMULATED, "Simulated, with common random numbers", 40)]
        within = (*_NAMES[:2], *with_interval(Show("simulated_within_budget", "Chance", CHANCE)))
        if result.budget is not None:
            parts.insert(
                1,
                Table(
                    "budget", rows, within, f"The chance that a run's downtime stays within {result.budget:,g} h", 40
                ),
            )
        parts += [Table("used", result.resources, used, "In a run", 40), Figures(vars(result), RUN, defaults=defaults)]
    found = standing(result)
    sides = found.hours.set_axis([f"v{n}" for n in range(len(systems))], axis=1).reset_index(names="name")
    shown = min(len(sides), _MOST_CHARTED)
    bars = [
        Curve(name[:100], f"side.name[0:{shown}]", f"side.v{n}[0:{shown}]")
        for n, name in enumerate(result.alternatives)
    ]
    each = [Show(f"v{n}", name, ROUGH if simulate else AMOUNT) for n, name in enumerate(result.alternatives)]
    parts += [
        _differences(result),
        Chart(
            "Hours down a year", Axis(""), Axis("", low=0), bars, "bars", rows=9 + shown * len(bars) // 2 + len(bars)
        ),
        Table("side", sides, (_NAMES[0], *each), "Hours down a year, side by side"),
    ]
    plain = "The models are not in this workbook, so these figures are plain values."
    return Report(
        result, found.answer, parts, lambda: _pages(result), "Trade study", "bad" if found.all_miss else "", plain
    )


def _named(models: list[Input]) -> dict[str, Input]:
    """By their files' names, with as much of the path as tells them apart."""
    paths = [
        Path(m).resolve() if isinstance(m, str | os.PathLike) else Path(f"Model {n}") for n, m in enumerate(models, 1)
    ]
    for names in (
        [path.name if path.is_dir() else path.stem for path in paths],
        ["/".join(path.parts[-2:]) for path in paths],
        [f"{number}: {path.name}" for number, path in enumerate(paths, 1)],
    ):
        if len(set(names)) == len(names):
            break
    return dict(zip(names, models, strict=True))


def _simulated(rows: pd.DataFrame) -> pd.DataFrame:
    def in_hours(key: str) -> "pd.Series[Any]":
        return rows[key].map(lambda pair: [HOURS_PER_YEAR * end for end in pair], "ignore")

    asked, has_limit = rows[_SIMULATED_LIMITS].notna().any(axis=1), rows["max_mdt"].notna()
    slow, may_be_slow = simulated_slowness(rows, rows["max_mdt"])
    meets = all_met((rows["simulated_meets"], asked), (verdicts(~slow, has_limit & (slow | ~may_be_slow)), has_limit))
    return rows.assign(
        verdict=verdict_words(pd.Series(meets), asked | has_limit),
        slowest=rows["simulated_mean_down_time"].where(has_limit),
        hours=(1 - rows["simulated_availability"]) * HOURS_PER_YEAR,
        gain=rows["simulated_difference"] * HOURS_PER_YEAR,
        hours_interval=in_hours("simulated_interval"),
        gain_interval=in_hours("simulated_difference_interval"),
    )


def _differences(result: Comparison) -> Part:
    rows = result.differences
    values = {
        f"v{n}": ["(blank)" if x[n] in (None, "") else x[n] for x in rows["values"]]
        for n in range(len(result.alternatives))
    }
    columns = [Show(key, key.title()) for key in ("table", "row", "column")]
    columns += [Show(key, name, LONG_TEXT) for key, name in zip(values, result.alternatives, strict=True)]
    table = Table("input", rows.assign(**values), columns, "What differs in the inputs (hours, and rates per hour)", 40)
    return table if len(rows) else "The alternatives have the same inputs."


def _pages(result: Comparison) -> list[Page]:
    tables = [
        Table(
            key,
            result.resources,
            (_NAMES[1], Show(key, "In a run", ROUGH), *with_interval(Show(f"{key}_difference", "Difference", GAIN))),
            label,
        )
        for key, label in _RESOURCES.items()
    ]
    about = "Means for one run. A difference is from the first alternative."
    return [Page("Resources", "Crews and spares", about, tables)] if result.runs else []
