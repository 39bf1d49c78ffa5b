"""The ECS rollup: each function's availabilities, MTBM and MDT, against its requirements."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from xlavail.analysis import boolean, exact
from xlavail.analysis.doubts import implausible, untimed
from xlavail.analysis.partings import partings
from xlavail.analysis.results import ROUNDING, Result, verdicts
from xlavail.analysis.rows import RowFigures, chances, row_figures
from xlavail.core.domains import HOURS_PER_YEAR
from xlavail.errors import listed
from xlavail.model.structure import Structure, structure_of
from xlavail.model.system import Function, Model
from xlavail.notes import caution
from xlavail.wording import say_hours

# Like ROUNDING, for a mean of many times.
MDT_ROUNDING = 1e-11
# A true mean down time this far above Max MDT is worth a caution, where the chapter's MDT is within it.
MDT_CAUTION = 1.01
FLATTERED = (
    " meets its Max MDT by the chapter's method, which counts only the switchovers of a redundant row. Its real "
    "outages "
    "last "
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Rollup(Result):
    """`causes` has the hours a year that each function would gain if an item were never down, the largest first."""

    functions: pd.DataFrame
    items: pd.DataFrame
    causes: pd.DataFrame

    @property
    def has_requirement(self) -> "pd.Series[bool]":
        return self.functions[["required_availability", "max_mdt"]].notna().any(axis=1)

    @property
    def is_judged(self) -> bool:
        return bool(self.has_requirement.any())

    @property
    def missed(self) -> bool:
        """Also where a requirement cannot be tested."""
        return not self.functions["meets"][self.has_requirement].fillna(False).all()


def roll_up(model: Model) -> Rollup:
    rows, structure = row_figures(model.items), structure_of(model)
    figures, causes = [], []
    down = np.abs(np.expm1(rows.log_availability))
    for function in model.functions:
        members = structure.series_items(structure.tops[function.name])
        found, birnbaum = _by_logic(structure, function, rows) if members is None else _in_series(members, rows)
        figures.append({"name": function.name} | found)
        causes += [
            (function.name, model.items[item].id, model.items[item].name, birnbaum[item] * down[item] * HOURS_PER_YEAR)
            for item in sorted(birnbaum)
        ]
    functions = pd.DataFrame(figures)
    lacking, notes = untimed(model, structure, functions["name"])
    functions.loc[lacking, ["mean_down_time", "mtbm", "mdt"]] = np.nan
    required = np.array([function.required_availability for function in model.functions], dtype=float)
    max_mdt = np.array([function.max_mdt for function in model.functions], dtype=float)
    short = functions["availability"] < required - ROUNDING
    slow = functions["mdt"] > max_mdt * (1 + MDT_ROUNDING)
    untested = lacking & ~np.isnan(max_mdt)
    functions = functions.assign(
        hours_down_per_year=functions["unavailability"] * HOURS_PER_YEAR,
        required_availability=required,
        max_mdt=max_mdt,
        meets_availability=verdicts(~short, ~np.isnan(required)),
        meets_mdt=verdicts(~slow, ~np.isnan(max_mdt) & ~untested),
        meets=verdicts(~short & ~slow, ~np.isnan(np.fmax(required, max_mdt)) & (short | ~untested)),
    )
    items = pd.DataFrame(
        {
            "id": [item.id for item in model.items],
            "failure_rate": rows.failure_rate,
            "mtbm": rows.mtbm,
            "unit_mdt": rows.unit_mdt,
            **{measure: np.exp(logs) for measure, logs in rows.logarithms.items()},
            "outage_rate": rows.outage_rate,
            "outage_length": rows.outage_length,
            "standby_mtbf": rows.standby_mtbf,
        }
    )
    times = ["failure_rate", "mtbm", "unit_mdt", "outage_rate", "outage_length", "standby_mtbf"]
    items.loc[[not item.timed for item in model.items], times] = np.nan
    flattered = functions[~slow & (functions["mean_down_time"] > max_mdt * MDT_CAUTION)]
    notes += tuple(
        caution("flattered-mdt", f"{name}{FLATTERED}{say_hours(hours)} h on average.")
        for name, hours in zip(flattered["name"], flattered["mean_down_time"], strict=True)
    )
    if untested.any():
        notes += (
            caution("untested-requirement", f"The Max MDT of {listed(functions['name'][untested])} was not tested."),
        )
    ranked = pd.DataFrame(causes, columns=["function", "id", "name", "hours_down_per_year"])
    return Rollup(
        functions=functions,
        items=items,
        causes=ranked.sort_values("hours_down_per_year", ascending=False, kind="stable"),
        notes=model.notes + partings(model, "rollup") + notes + implausible(model, functions),
    )


def _in_series(members: list[int], rows: RowFigures) -> tuple[dict[str, float], dict[int, float]]:
    rates, logarithms = rows.outage_rate[members], rows.log_availability[members]
    unavailability = abs(np.expm1(logarithms.sum()))
    birnbaum = np.exp(logarithms.sum() - logarithms)
    frequency = rows.frequency[members] @ birnbaum
    return {
        **{measure: np.exp(logs[members].sum()) for measure, logs in rows.logarithms.items()},
        "unavailability": unavailability,
        "mean_down_time": unavailability / frequency if frequency else 0.0,
        "mtbm": 1 / rates.sum(),
        "mdt": rates @ rows.outage_length[members] / rates.sum(),
    }, dict(zip(members, birnbaum.tolist(), strict=True))


def _by_logic(structure: Structure, function: Function, rows: RowFigures) -> tuple[dict[str, float], dict[int, float]]:
    diagram = exact.diagram_of(structure, function)
    long_run = exact.long_run(diagram, rows)
    return {
        **{measure: boolean.chance_up(diagram, *chances(logs)) for measure, logs in rows.logarithms.items()},
        "unavailability": long_run.unavailability,
        "mean_down_time": long_run.mean_down_time,
        "mtbm": long_run.mean_up_time,
        "mdt": long_run.mean_down_time,
    }, {item: measures.birnbaum for item, measures in long_run.importance.items()}
