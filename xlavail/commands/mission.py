"""The mission command: Stanzel's mission availability."""

from dataclasses import replace
from typing import Annotated, Unpack

import pandas as pd

from xlavail.analysis.mission import Mission, assess_mission
from xlavail.api.command import command
from xlavail.api.options import FormulaKind, Output
from xlavail.model import studies
from xlavail.readers.options import Option, Reading
from xlavail.readers.sources import Input, Source
from xlavail.readers.studies import Quantity, read_flags, read_phases
from xlavail.report.forms import AVAILABILITY, LIMIT, TARGET, VERDICT, verdict_words
from xlavail.report.parts import Report, Show, Table
from xlavail.sheets.mission import answer_for, mission_book

_COLUMNS = (
    Show("name", "Phase"),
    Show("target", "Target", TARGET),
    Show(
        "availability", "Published", AVAILABILITY, "the chance that all repairs fit in the time allowed, by the report."
    ),
    Show("verdict", "", VERDICT),
    Show("rate_max", "Rate allowed", LIMIT, "the most failures per hour that meet the targets, rounded down."),
    Show("availability_exact", "Exact", AVAILABILITY),
    Show("verdict_exact", "", VERDICT),
    Show("rate_max_exact", "Rate allowed", LIMIT),
)


@command("Requirements", "Working out the mission")
def mission(
    phases: Annotated["Input | None", Option("A table with one phase a row, in place of the figures.", "FILE")] = None,
    *,
    rate: Annotated[Quantity, Option("Failures per hour, λ.", in_sheet=False)] = None,
    hours: Annotated[Quantity, Option("Operating time, T.", in_sheet=False)] = None,
    mttr: Annotated[Quantity, Option("Mean time to repair.", in_sheet=False)] = None,
    budget: Annotated[Quantity, Option("Time allowed for all repairs together, tc.", in_sheet=False)] = None,
    target: Annotated[Quantity, Option("Availability required of the whole mission.")] = None,
    output: Output = None,
    formulas: FormulaKind = "native",
    **reading: Unpack[Reading],
) -> Report[Mission]:
    """The chance that a mission's repairs fit in the time allowed (Stanzel).

    Give one phase as figures, or a table of phases. `target` is the whole mission's.
    """
    flags = {"rate": rate, "hours": hours, "mttr": mttr, "budget": budget}
    rows, saved, notes = read_phases(None if phases is None else Source(phases, reading), flags)
    result = assess_mission(
        rows, read_flags((studies.TARGET,), {"target": saved if target is None else target}).get("target")
    )
    result = replace(result, notes=(*notes, *result.notes))
    lines = result.to_dict()["phases"]
    whole = result.to_dict() | {"name": "Whole mission"}
    if len(lines) > 1 or (result.target and lines[0]["target"]):
        lines.append(whole)
    elif result.target:
        lines = [lines[0] | whole | {"name": lines[0]["name"]}]
    table = pd.DataFrame(lines)
    words = {f"verdict{by}": verdict_words(table[f"meets{by}"], table["target"]) for by in ("", "_exact")}
    shown = Table("phase", table.assign(**words), _COLUMNS, brief=101)
    return Report(result, answer_for(result), [shown], book=lambda: mission_book(rows, result, formulas))
