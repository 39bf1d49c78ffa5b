"""The ECS rollup: each function's availabilities, MTBM and MDT, against its requirements."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from xlavail.analysis import boolean, exact
from xlavail.analysis.results import ROUNDING, Result, any_missed, verdicts
from xlavail.analysis.rows import RowFigures, chances, row_figures, unhonoured
from xlavail.core.domains import HOURS_PER_YEAR
from xlavail.model.structure import Structure, structure_of
from xlavail.model.system import Function, Model

# Like ROUNDING, for a mean of many times.
MDT_ROUNDING = 1e-11
# A true mean down time this far above Max MDT is worth a caution, where the chapter's MDT is within it.
MDT_CAUTION = 1.01


@dataclass(frozen=True, kw_only=True, eq=False)
class Rollup(Result):
    functions: pd.DataFrame
    items: pd.DataFrame

    @property
    def missed(self) -> bool:
        return any_missed(self.functions["meets"])


def roll_up(model: Model) -> Rollup:
    rows, structure = row_figures(model.items), structure_of(model)
    figures = []
    for function in model.functions:
        members = structure.series_items(structure.tops[function.name])
        found = _by_logic(structure, function, rows) if members is None else _in_series(members, rows)
        figures.append({"name": function.name} | found)
    functions = pd.DataFrame(figures)
    required = np.array([function.required_availability for function in model.functions], dtype=float)
    max_mdt = np.array([function.max_mdt for function in model.functions], dtype=float)
    short = functions["availability"] < required - ROUNDING
    slow = functions["mdt"] > max_mdt * (1 + MDT_ROUNDING)
    functions = functions.assign(
        hours_down_per_year=functions["unavailability"] * HOURS_PER_YEAR,
        required_availability=required,
        max_mdt=max_mdt,
        meets_availability=verdicts(~short, ~np.isnan(required)),
        meets_mdt=verdicts(~slow, ~np.isnan(max_mdt)),
        meets=verdicts(~short & ~slow, ~np.isnan(np.fmax(required, max_mdt))),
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
    flattered = functions[~slow & (functions["mean_down_time"] > max_mdt * MDT_CAUTION)]
    cautions = tuple(
        f"Caution: {name} meets its Max MDT by the chapter's method, which counts only the switchovers of a redundant "
        f"row. Its real outages last {hours:.3g} h on average."
        for name, hours in zip(flattered["name"], flattered["mean_down_time"], strict=True)
    )
    return Rollup(functions=functions, items=items, notes=model.notes + unhonoured(model, "rollup") + cautions)


def _in_series(members: list[int], rows: RowFigures) -> dict[str, float]:
    rates, logarithms = rows.outage_rate[members], rows.log_availability[members]
    unavailability = abs(np.expm1(logarithms.sum()))
    frequency = rows.frequency[members] @ np.exp(logarithms.sum() - logarithms)
    return {
        **{measure: np.exp(logs[members].sum()) for measure, logs in rows.logarithms.items()},
        "unavailability": unavailability,
        "mean_down_time": unavailability / frequency if frequency else 0.0,
        "mtbm": 1 / rates.sum(),
        "mdt": rates @ rows.outage_length[members] / rates.sum(),
    }


def _by_logic(structure: Structure, function: Function, rows: RowFigures) -> dict[str, float]:
    diagram = exact.diagram_of(structure, function)
    long_run = exact.long_run(diagram, rows)
    return {
        **{measure: boolean.chance_up(diagram, *chances(logs)) for measure, logs in rows.logarithms.items()},
        "unavailability": long_run.unavailability,
        "mean_down_time": long_run.mean_down_time,
        "mtbm": long_run.mean_up_time,
        "mdt": long_run.mean_down_time,
    }
