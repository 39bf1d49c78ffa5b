"""The rollup command: the ECS chapter's models."""

from typing import Annotated, Unpack

import pandas as pd

from xlavail.analysis.gaps import with_gaps
from xlavail.analysis.rollup import Basis, Rollup, asks_long_run, long_run_verdicts, roll_up
from xlavail.analysis.turning_shares import with_turning_shares
from xlavail.api.command import Button, command
from xlavail.api.options import Aldt, FormulaKind, ModelInput, Output, Target
from xlavail.model import targets
from xlavail.model.system import labels
from xlavail.readers.models import read_model
from xlavail.readers.options import Option, Reading
from xlavail.readers.studies import read_flags
from xlavail.report.forms import AMOUNT, AVAILABILITY, NUMBER, SHARE, TARGET, VERDICT, Form, verdict_words
from xlavail.report.functions import MISSION_VERDICT, arranged, breakers, mission_table
from xlavail.report.parts import Report, Show, Table
from xlavail.sheets.rollup.plain.book import rollup_book
from xlavail.sheets.rollup.summary import WAY_OUT, answer_for

_COLUMNS = (
    Show("label", "Function"),
    Show("parent", "Used in"),
    Show("verdict", "Verdict", VERDICT),
    MISSION_VERDICT,
    Show(
        "availability",
        "Ao",
        AVAILABILITY,
        "operational availability. Ai counts repairs alone, and Aa preventive work too.",
    ),
    Show("required_availability", "Required", TARGET),
    Show("hours_down_per_year", "Down (h/year)", AMOUNT),
    Show("share_of_parent", "Share", SHARE, "the part of its parent's downtime during which it is down too."),
    Show("mean_down_time", "Mean down (h)", AMOUNT),
    Show("max_mdt", "Max MDT", NUMBER),
    Show("mean_up_time", "Mean up (h)", AMOUNT),
    Show("inherent_availability", "Ai", AVAILABILITY),
    Show("achieved_availability", "Aa", AVAILABILITY),
)
_CHAPTER = Show("ecs_availability", "ECS Ao", AVAILABILITY), Show("mdt", "ECS MDT (h)", AMOUNT)
_GAPS = (
    Show("function", "Function"),
    Show("requirement", "To meet its"),
    Show("name", "Item"),
    Show("lever", "Change its"),
    Show("now", "From", Form(lambda value: f"{value:.12g}", NUMBER.cell)),
    Show("needed", "To", TARGET),
    Show("side_effects", "Side effect"),
)


@command("Systems", "Rolling up", buttons=[Button("Roll up", "AutoSum", 1)])
def rollup(
    model: ModelInput,
    *,
    aldt: Aldt = None,
    target: Target = None,
    verdict: Annotated[
        Basis,
        Option(
            "Judge by the true Ao and mean down time, or by those of NASA's ECS chapter.",
            elsewhere="only rollup follows it. This goes by the true Ao and mean down time.",
        ),
    ] = "exact",
    output: Output = None,
    formulas: FormulaKind = "native",
    **reading: Unpack[Reading],
) -> Report[Rollup]:
    """Roll an equipment list up into each function's availability and verdict."""
    required = read_flags((targets.TARGET,), {"target": target}).get("target")
    system = targets.with_target(read_model(model, reading, aldt), required)
    result = with_turning_shares(system, with_gaps(system, roll_up(system, verdict)))
    words = verdict_words(long_run_verdicts(result.functions, verdict)["meets"], asks_long_run(result.functions))
    functions = arranged(system, result.functions.assign(verdict=words))
    functions["breakers"] = breakers(functions, result.mission_causes)
    shown = max(60, (functions["parent"].isna() | result.has_requirement).sum())
    columns = [show for show in _COLUMNS if show.key != "parent" or not system.assemblies]
    gaps = result.gaps.dropna(subset="lever")
    gaps = gaps.assign(side_effects=gaps["side_effects"].where(gaps["side_effects"] != ""))
    beyond = result.gaps.groupby(["function", "requirement"], sort=False)["lever"].count()
    alone = [
        f"{name} cannot meet its {what} by one change to any of its largest causes of downtime."
        for name, what in beyond.index[beyond == 0]
    ]
    alone += [WAY_OUT] * bool(result.functions["meets"].eq(False).any())
    levels = functions["level"].tolist()
    parts = [
        Table("function", functions, [*columns, *_CHAPTER * (verdict == "chapter")], "", min(shown, 500), levels),
        mission_table(functions),
        Table("gap", gaps, _GAPS, "Any one of these changes would meet a missed requirement:", brief=15),
        Table("alone", pd.DataFrame({"text": alone}), [Show("text", "")], brief=50),
    ]
    return Report(
        result,
        answer_for(result, functions, labels(system.items)),
        parts,
        book=lambda: rollup_book(system, result, formulas),
    )
