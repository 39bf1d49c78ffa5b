"""The rollup command: the ECS chapter's models."""

from typing import Annotated, Unpack

from xlavail.analysis.rollup import Rollup, roll_up
from xlavail.api.command import command
from xlavail.api.options import Aldt, FormulaKind, ModelInput, Output
from xlavail.model.columns import FUNCTIONS
from xlavail.model.targets import with_target
from xlavail.readers.models import read_model
from xlavail.readers.options import Option, Reading
from xlavail.readers.studies import Quantity, read_flags
from xlavail.report.forms import AMOUNT, AVAILABILITY, TARGET, VERDICT, verdict_words
from xlavail.report.parts import Report, Show, Table
from xlavail.sheets.rollup.answer import answer_for
from xlavail.sheets.rollup.book import rollup_book

_TARGET = next(column for column in FUNCTIONS if column.key == "required_availability").named("target")
_COLUMNS = (
    Show("name", "Function"),
    Show("verdict", "Verdict", VERDICT),
    Show(
        "availability",
        "Ao",
        AVAILABILITY,
        "operational availability. Ai counts repairs alone, and Aa preventive work too.",
    ),
    Show("required_availability", "Required", TARGET),
    Show("hours_down_per_year", "Down (h/year)", AMOUNT),
    Show("mdt", "MDT (h)", AMOUNT, "mean down time."),
    Show("max_mdt", "Max MDT", AMOUNT),
    Show("mtbm", "MTBM (h)", AMOUNT, "mean time between maintenance."),
    Show("inherent_availability", "Ai", AVAILABILITY),
    Show("achieved_availability", "Aa", AVAILABILITY),
)


@command("Systems", "Rolling up")
def rollup(
    model: ModelInput,
    *,
    aldt: Aldt = None,
    target: Annotated[
        Quantity, Option("The availability required of top-level functions that have no requirement.")
    ] = None,
    output: Output = None,
    formulas: FormulaKind = "native",
    **reading: Unpack[Reading],
) -> Report[Rollup]:
    """Roll an equipment list up into each function's availability and verdict (ECS)."""
    required = read_flags((_TARGET,), {"target": target}).get("target")
    system = with_target(read_model(model, reading, aldt), required)
    result = roll_up(system)
    functions = result.functions.assign(verdict=verdict_words(result.functions["meets"], result.has_requirement))
    shown = Table("function", functions, _COLUMNS, brief=40)
    return Report(result, answer_for(result), [shown], book=lambda: rollup_book(system, result, formulas))
