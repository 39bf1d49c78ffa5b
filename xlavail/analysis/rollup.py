"""The ECS rollup: each function's availabilities and mean times, against its requirements."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from xlavail.analysis.doubts import implausible, untimed
from xlavail.analysis.missions import assess_missions
from xlavail.analysis.nodes import AO, FREQUENCY, RATE, TIME, Nodes, function_blocks
from xlavail.analysis.partings import partings
from xlavail.analysis.results import ROUNDING, Result, all_met, verdicts
from xlavail.analysis.rows import RowFigures, row_figures
from xlavail.analysis.shares import shares_of_parents
from xlavail.core.domains import HOURS_PER_YEAR, Floats
from xlavail.errors import listed
from xlavail.model.common_causes import with_common_causes
from xlavail.model.structure import parents_of, structure_of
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

    `mission_causes` has the chance that each item breaks a mission. `gaps` has changes to one figure of one item, each
    of which would meet a missed requirement by itself.
    """

    judged_by: Basis
    functions: pd.DataFrame
    items: pd.DataFrame
    causes: pd.DataFrame
    mission_causes: pd.DataFrame
    gaps: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def has_requirement(self) -> "pd.Series[bool]":
        return asks_long_run(self.functions) | self.functions["required_mission_availability"].notna()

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
    model = with_common_causes(model)
    rows, structure = row_figures(model.items), structure_of(model)
    nodes, parents = Nodes(structure, function_blocks(model.functions, structure), rows), parents_of(model, structure)
    functions = pd.DataFrame({"name": [*structure.tops]})
    functions["parent"] = pd.Series([*map(parents.get, structure.tops)], dtype=object)
    functions = functions.assign(**long_run(nodes.figures[:, [*structure.tops.values()]]))
    lacking, notes = untimed(model, structure, functions["name"])
    functions.loc[lacking, ["mean_up_time", "mean_down_time", "mtbm", "mdt"]] = np.nan
    functions["hours_down_per_year"] = functions["unavailability"] * HOURS_PER_YEAR
    functions["share_of_parent"] = functions["name"].map(shares_of_parents(model, nodes, rows, parents)).astype(float)
    functions["required_availability"] = np.array([f.required_availability for f in model.functions], dtype=float)
    functions["max_mdt"] = np.array([function.max_mdt for function in model.functions], dtype=float)
    missions = assess_missions(model, model.functions)
    functions = functions.assign(**long_run_verdicts(functions, basis)).join(missions.functions)
    notes += _doubts(functions) + missions.notes + implausible(model, functions)
    functions["meets"] = all_met(
        (functions["meets"], asks_long_run(functions)),
        (functions["meets_mission"], functions["required_mission_availability"].notna()),
    )
    return Rollup(
        judged_by=basis,
        functions=functions,
        items=_items(model, rows),
        causes=_causes(model, nodes),
        mission_causes=missions.causes,
        notes=model.notes + partings(model, "rollup") + notes,
    )


@np.errstate(all="ignore")
def long_run(figures: Floats) -> dict[str, Floats]:
    """From some nodes' figures. Only a series of items has the chapter's MTBM and MDT; others have the true ones."""
    up, down, frequency = np.exp(figures[AO]), np.abs(np.expm1(figures[AO])), figures[FREQUENCY]
    up_time, down_time = np.where(frequency > 0, up / frequency, math.inf), np.where(frequency > 0, down / frequency, 0)
    measures = ("availability", "ecs_availability", "inherent_availability", "achieved_availability")
    return {
        **dict(zip(measures, np.exp(figures[:FREQUENCY]), strict=True)),
        "unavailability": down,
        "mean_up_time": up_time,
        "mean_down_time": down_time,
        "mtbm": np.where(np.isnan(figures[RATE]), up_time, 1 / figures[RATE]),
        "mdt": np.where(np.isnan(figures[RATE]), down_time, figures[TIME] / figures[RATE]),
    }


def asks_long_run(functions: pd.DataFrame) -> "pd.Series[bool]":
    return functions[["required_availability", "max_mdt"]].notna().any(axis=1)


def _causes(model: Model, nodes: Nodes) -> pd.DataFrame:
    tops = nodes.structure.tops
    items, gains = (np.concatenate([each[top] for top in tops.values()]) for each in (nodes.items, nodes.gains))
    owners = np.repeat(np.arange(len(tops)), [len(nodes.items[top]) for top in tops.values()])
    order, items = np.lexsort((items, owners)), items.astype(np.intp)
    causes = pd.DataFrame(
        {
            "function": np.array([*tops], dtype=object)[owners[order]],
            **{
                key: np.array([getattr(x, key) for x in model.items], dtype=object)[items[order]]
                for key in ("id", "name")
            },
            "hours_down_per_year": gains[order] * HOURS_PER_YEAR,
        }
    )
    return causes.sort_values("hours_down_per_year", ascending=False, kind="stable")


def long_run_verdicts(functions: pd.DataFrame, basis: Basis) -> dict[str, Any]:
    availability, down_time = (functions[key] for key in JUDGED_BY[basis])
    required, most = functions["required_availability"], functions["max_mdt"]
    short, slow, untested = is_short(availability, required), is_slow(down_time, most), most.notna() & down_time.isna()
    return {
        "meets_availability": verdicts(~short, required.notna()),
        "meets_mdt": verdicts(~slow, most.notna() & ~untested),
        "meets": verdicts(~short & ~slow, (required.notna() | most.notna()) & (short | ~untested)),
    }


def _doubts(functions: pd.DataFrame) -> tuple[Note, ...]:
    truly = pd.Series(long_run_verdicts(functions, "exact")["meets"])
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
            "mtbm": timed / rows.jobs,
            "unit_mdt": rows.unit_mdt * timed,
            **{measure: np.exp(logs) for measure, logs in rows.logarithms.items()},
            "outage_rate": rows.outage_rate * timed,
            "outage_length": rows.outage_length * timed,
            "standby_mtbf": rows.standby_mtbf * timed,
        }
    )
