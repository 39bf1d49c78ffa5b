"""Alternative designs side by side: what each achieves, and what differs in their inputs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any

import pandas as pd

from xlavail.analysis.partings import ABOUT_RULES
from xlavail.analysis.results import Result
from xlavail.analysis.rollup import roll_up
from xlavail.errors import InputError, listed
from xlavail.model.breakdown import equipment_rows, function_rows
from xlavail.model.columns import ASSEMBLY, TABLES, cell_of
from xlavail.model.system import Model
from xlavail.notes import caution, gathered


@dataclass(frozen=True, kw_only=True, eq=False)
class Comparison(Result):
    """Differences are from the first alternative. `resources` and the last four are filled only by a simulation."""

    alternatives: list[str]
    functions: pd.DataFrame
    differences: pd.DataFrame
    resources: pd.DataFrame = field(default_factory=pd.DataFrame)
    hours: float | None = None
    runs: int | None = None
    seed: int | None = None
    budget: float | None = None


def compare_models(models: Mapping[str, Model], simulated: bool) -> Comparison:
    rollups = {name: roll_up(model) for name, model in models.items()}
    kept = [
        "name",
        "parent",
        "availability",
        "unavailability",
        "hours_down_per_year",
        "mdt",
        "mean_down_time",
        "required_availability",
        "max_mdt",
        "meets",
        "mission_availability",
        "mission_time",
        "allowed_downtime",
        "required_mission_availability",
        "meets_mission",
    ]
    functions = pd.concat([rollup.functions[kept].assign(alternative=name) for name, rollup in rollups.items()])
    keys = functions["name"].str.casefold()
    functions = functions.iloc[pd.Series(pd.factorize(keys)[0]).argsort(kind="stable")].reset_index(drop=True)
    keys = functions["name"].str.casefold()
    baseline = (
        functions["unavailability"]
        .where(functions["alternative"] == next(iter(models)))
        .groupby(keys)
        .transform("first")
    )
    functions["difference"] = baseline - functions["unavailability"]
    if keys.value_counts().max() < len(models):
        raise InputError(f"The alternatives have no function in common: {listed(functions['name'].unique())}.")
    lacking = functions["name"][keys.map(keys.value_counts()) < len(models)].unique()
    # What a rollup takes no account of, the simulation does.
    notes = gathered(
        {name: [n for n in each.notes if not (simulated and n.code in ABOUT_RULES)] for name, each in rollups.items()}
    )
    notes += (caution("uneven-functions", f"Not every alternative has {listed(lacking)}."),) * bool(len(lacking))
    limits = functions.groupby(keys)[
        ["required_availability", "max_mdt", "mission_time", "allowed_downtime", "required_mission_availability"]
    ]
    uneven = functions["name"][(limits.transform("nunique", dropna=False) > 1).any(axis=1)].unique()
    text = f"The alternatives have different requirements for {listed(uneven)}. The answer holds all to the strictest."
    notes += (caution("uneven-requirements", text),) * bool(len(uneven))
    return Comparison(
        alternatives=list(models),
        functions=functions[["name", "alternative", *kept[1:], "difference"]],
        differences=pd.DataFrame(_differences(list(models.values())), columns=["table", "row", "column", "values"]),
        notes=notes,
    )


def _differences(models: list[Model]) -> Iterator[tuple[str, str, str, list[Any]]]:
    for table, (attribute, columns) in TABLES.items():
        identity = columns[0].key
        rows_of = {"Equipment": equipment_rows, "Functions": function_rows}.get(table, attrgetter(attribute))
        by_name = [{getattr(row, identity).casefold(): row for row in rows_of(model)} for model in models]
        for key, named in {key: row for rows in by_name for key, row in rows.items()}.items():
            rows, name = [each.get(key) for each in by_name], getattr(named, identity)
            if None in rows:
                yield table, name, "(the row)", ["absent" if row is None else "present" for row in rows]
            for column in (*columns[1:], *ASSEMBLY * (table == "Equipment")):
                values = [cell_of(row, column.key) for row in rows]
                if len({value for value, row in zip(values, rows, strict=True) if row is not None}) > 1:
                    yield table, name, column.header, values
