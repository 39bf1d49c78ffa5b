"""What every report on a model shows alike: its functions in order, and their missions."""

import pandas as pd

from xlavail.model.structure import tree_order
from xlavail.model.system import Model
from xlavail.report.forms import AVAILABILITY, NUMBER, TARGET, VERDICT, verdict_words
from xlavail.report.parts import Show, Table

MISSION_VERDICT = Show("mission_verdict", "Mission", VERDICT)


def arranged(model: Model, functions: pd.DataFrame) -> pd.DataFrame:
    """With `label`, `mission_verdict` and `level`. A breakdown is a tree, each function with its parts beneath.

    Otherwise the top-level functions come first; then those with requirements; then the rest, each after its user.
    """
    names, own = functions["name"].tolist(), {function.name: function for function in model.functions}
    known = {*names}
    parents = {name: parent for name, parent in zip(names, functions["parent"], strict=True) if parent in known}
    order = tree_order(names, parents)
    if not model.assemblies:
        order = [
            (row, 0) for row, depth in sorted(order, key=lambda x: x[1] and 1 + (not own[names[x[0]]].is_required))
        ]
    words = verdict_words(functions["meets_mission"], functions["required_mission_availability"])
    missions = [word if own[name].mission_target else None for name, word in zip(names, words, strict=True)]
    rows = functions.assign(
        label=[own[name].label for name in names], mission_verdict=pd.Series(missions, functions.index)
    )
    return rows.iloc[[row for row, _ in order]].assign(level=[depth for _, depth in order])


def mission_table(functions: pd.DataFrame, *more: Show) -> Table:
    columns = (
        Show("label", "Function"),
        Show("mission_verdict", "Verdict", VERDICT),
        *(more or [Show("mission_availability", "Mission availability", AVAILABILITY)]),
        Show("required_mission_availability", "Required", TARGET),
        Show("mission_time", "Mission time (h)", NUMBER),
        Show("allowed_downtime", "Allowed downtime (h)", NUMBER),
        Show("breakers", "Likeliest to break it"),
    )
    heading = "The chance that a mission's outages fit in the downtime allowed"
    return Table("mission", functions[functions["mission_time"].notna()], columns, heading, 40)


def breakers(functions: pd.DataFrame, causes: pd.DataFrame) -> "pd.Series[str]":
    """For each function, the three items most likely to break its mission."""
    first = causes.groupby("function").head(3)
    texts = pd.Series([f"{name} ({chance:.2g})" for name, chance in first[["name", "chance"]].to_numpy()], first.index)
    return functions["name"].map(texts.groupby(first["function"]).agg(", ".join))
