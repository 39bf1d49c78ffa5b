"""The ECS rollup: each function's availabilities and mean times, against its requirements."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
import pandas as pd

from xlavail.analysis import boolean, exact
from xlavail.analysis.diagrams import Diagram
from xlavail.analysis.doubts import implausible, untimed
from xlavail.analysis.results import ROUNDING, Result, verdicts
from xlavail.analysis.rows import RowFigures, chances, row_figures
from xlavail.core.domains import HOURS_PER_YEAR
from xlavail.errors import InputError, listed
from xlavail.model.engines import unhonoured
from xlavail.model.structure import structure_of
from xlavail.model.system import Model
from xlavail.notes import Note, caution
from xlavail.wording import say_chance, say_hours

# By the true Ao and mean down time; or by the chapter's, which count only the switchovers of a redundant item.
Basis: TypeAlias = Literal["exact", "chapter"]
JUDGED_BY: dict[Basis, tuple[str, str]] = {
    "exact": ("availability", "mean_down_time"),
    "chapter": ("ecs_availability", "mdt"),
}
# Like ROUNDING, for a mean of many times.
MDT_ROUNDING = 1e-11
FLATTERED = (
    " meets its requirements only by the chapter's figures, which count nothing but the switchovers of a redundant "
    "item. Its true Ao is "
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Rollup(Result):
    """`causes` has the hours a year that each function would gain if an item were never down, the largest first.

    `gaps` has changes to one figure of one item, each of which would meet a missed requirement by itself.
    """

    judged_by: Basis
    functions: pd.DataFrame
    items: pd.DataFrame
    causes: pd.DataFrame
    gaps: pd.DataFrame = field(default_factory=pd.DataFrame)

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


def is_short(availability: Any, required: Any) -> Any:
    return availability < required - ROUNDING


def is_slow(down_time: Any, most: Any) -> Any:
    return down_time > most * (1 + MDT_ROUNDING)


def roll_up(model: Model, basis: Basis = "exact") -> Rollup:
    if basis not in JUDGED_BY:
        raise InputError(f"--verdict must be {' or '.join(get_args(Basis))}.")
    rows, structure = row_figures(model.items), structure_of(model)
    figures, causes, parents = [], [], structure.parents()
    down = np.abs(np.expm1(rows.log_availability))
    for function in model.functions:
        members = structure.series_items(structure.tops[function.name])
        found, birnbaum = in_series(members, rows) if members else by_logic(exact.diagram_of(structure, function), rows)
        figures.append({"name": function.name, "parent": parents.get(function.name)} | found)
        causes += [
            (function.name, model.items[item].id, model.items[item].name, birnbaum[item] * down[item] * HOURS_PER_YEAR)
            for item in sorted(birnbaum)
        ]
    functions = pd.DataFrame(figures)
    lacking, notes = untimed(model, structure, functions["name"])
    functions.loc[lacking, ["mean_up_time", "mean_down_time", "mtbm", "mdt"]] = np.nan
    functions["hours_down_per_year"] = functions["unavailability"] * HOURS_PER_YEAR
    functions["required_availability"] = np.array([f.required_availability for f in model.functions], dtype=float)
    functions["max_mdt"] = np.array([function.max_mdt for function in model.functions], dtype=float)
    functions = functions.assign(**_verdicts(functions, basis))
    notes += _doubts(functions) + implausible(model, functions)
    ranked = pd.DataFrame(causes, columns=["function", "id", "name", "hours_down_per_year"])
    return Rollup(
        judged_by=basis,
        functions=functions,
        items=_items(model, rows),
        causes=ranked.sort_values("hours_down_per_year", ascending=False, kind="stable"),
        notes=model.notes + unhonoured(model, "rollup") + notes,
    )


def in_series(members: list[int], rows: RowFigures) -> tuple[dict[str, float], dict[int, float]]:
    """A function's figures, and each item's Birnbaum importance."""
    rates, logarithms = rows.outage_rate[members], rows.log_availability[members]
    unavailability = abs(np.expm1(logarithms.sum()))
    birnbaum = np.exp(logarithms.sum() - logarithms)
    frequency = rows.frequency[members] @ birnbaum
    return {
        **{measure: np.exp(logs[members].sum()) for measure, logs in rows.logarithms.items()},
        "unavailability": unavailability,
        "mean_up_time": np.exp(logarithms.sum()) / frequency if frequency else math.inf,
        "mean_down_time": unavailability / frequency if frequency else 0.0,
        "mtbm": 1 / rates.sum(),
        "mdt": rates @ rows.outage_length[members] / rates.sum(),
    }, dict(zip(members, birnbaum.tolist(), strict=True))


def by_logic(diagram: Diagram, rows: RowFigures) -> tuple[dict[str, float], dict[int, float]]:
    long_run = exact.long_run(diagram, rows)
    return {
        **{measure: boolean.chance_up(diagram, *chances(logs)) for measure, logs in rows.logarithms.items()},
        "unavailability": long_run.unavailability,
        "mean_up_time": long_run.mean_up_time,
        "mean_down_time": long_run.mean_down_time,
        "mtbm": long_run.mean_up_time,
        "mdt": long_run.mean_down_time,
    }, {item: measures.birnbaum for item, measures in long_run.importance.items()}


def _verdicts(functions: pd.DataFrame, basis: Basis) -> dict[str, Any]:
    availability, down_time = (functions[key] for key in JUDGED_BY[basis])
    required, most = functions["required_availability"], functions["max_mdt"]
    short, slow, untested = is_short(availability, required), is_slow(down_time, most), most.notna() & down_time.isna()
    return {
        "meets_availability": verdicts(~short, required.notna()),
        "meets_mdt": verdicts(~slow, most.notna() & ~untested),
        "meets": verdicts(~short & ~slow, (required.notna() | most.notna()) & (short | ~untested)),
    }


def _doubts(functions: pd.DataFrame) -> tuple[Note, ...]:
    truly = pd.Series(_verdicts(functions, "exact")["meets"])
    flattered = functions[(functions["meets"] & ~truly).fillna(False)]
    notes = []
    for name, ao, hours in flattered[["name", "availability", "mean_down_time"]].itertuples(index=False):
        lasting = "" if math.isnan(hours) else f", and its outages last {say_hours(hours)} h on average"
        notes.append(caution("flattered", f"{name}{FLATTERED}{say_chance(ao)}{lasting}."))
    if untested := functions["name"][functions["max_mdt"].notna() & functions["meets_mdt"].isna()].tolist():
        notes.append(caution("untested-requirement", f"The Max MDT of {listed(untested)} was not tested."))
    return tuple(notes)


def _items(model: Model, rows: RowFigures) -> pd.DataFrame:
    timed = np.where([item.timed for item in model.items], 1, np.nan)
    return pd.DataFrame(
        {
            "id": [item.id for item in model.items],
            "failure_rate": rows.failure_rate * timed,
            "mtbm": rows.mtbm * timed,
            "unit_mdt": rows.unit_mdt * timed,
            **{measure: np.exp(logs) for measure, logs in rows.logarithms.items()},
            "outage_rate": rows.outage_rate * timed,
            "outage_length": rows.outage_length * timed,
            "standby_mtbf": rows.standby_mtbf * timed,
        }
    )
